//! Git's wildcards.

use gix::glob::wildmatch::Mode;

/// Whether the case of ASCII letters counts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Case {
    #[default]
    Exact,
    Ignored,
}

fn matches_in(mode: Mode, pattern: &[u8], text: &[u8], case: Case) -> bool {
    let case = if case == Case::Ignored { Mode::IGNORE_CASE } else { Mode::empty() };
    gix::glob::wildmatch(pattern.into(), text.into(), mode | case)
}

/// `*` matches slashes too.
pub fn matches(pattern: &[u8], text: &[u8], case: Case) -> bool {
    matches_in(Mode::empty(), pattern, text, case)
}

/// Only `**` matches slashes.
pub fn matches_path(pattern: &[u8], text: &[u8], case: Case) -> bool {
    matches_in(Mode::NO_MATCH_SLASH_LITERAL, pattern, text, case)
}

/// Whether `byte` has a meaning in a pattern.
pub fn is_special(byte: u8) -> bool {
    matches!(byte, b'*' | b'?' | b'[' | b'\\')
}

/// A pattern that matches only `text`.
pub fn escape(text: &[u8]) -> Vec<u8> {
    text.iter()
        .flat_map(|&byte| is_special(byte).then_some(b'\\').into_iter().chain([byte]))
        .collect()
}
