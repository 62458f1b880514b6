//! Git's wildcards.

use gix::glob::wildmatch::Mode;

fn matches_in(mode: Mode, pattern: &[u8], text: &[u8], ignore_case: bool) -> bool {
    let case = if ignore_case { Mode::IGNORE_CASE } else { Mode::empty() };
    gix::glob::wildmatch(pattern.into(), text.into(), mode | case)
}

/// `*` matches slashes too.
pub fn matches(pattern: &[u8], text: &[u8], ignore_case: bool) -> bool {
    matches_in(Mode::empty(), pattern, text, ignore_case)
}

/// Only `**` matches slashes.
pub fn matches_path(pattern: &[u8], text: &[u8], ignore_case: bool) -> bool {
    matches_in(Mode::NO_MATCH_SLASH_LITERAL, pattern, text, ignore_case)
}

pub fn is_special(byte: u8) -> bool {
    matches!(byte, b'*' | b'?' | b'[' | b'\\')
}

/// A pattern that matches only `text`.
pub fn escape(text: &[u8]) -> Vec<u8> {
    text.iter()
        .flat_map(|&byte| is_special(byte).then_some(b'\\').into_iter().chain([byte]))
        .collect()
}
