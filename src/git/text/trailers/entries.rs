//! Taking a block of trailers apart.

use super::TrailerSettings;
use crate::base::bytes::{is_space, trim};
use bstr::ByteSlice;

/// One item of a block.
pub(super) enum TrailerEntry<'a> {
    /// The key is spelled as configured. The value may run over several lines.
    Trailer { key: &'a [u8], value: &'a [u8] },
    /// A line of other text, without its newline.
    Other(&'a [u8]),
}

/// The entries of `block`, without its comments.
pub(super) fn split<'a>(
    block: &'a [u8],
    settings: &'a TrailerSettings,
) -> impl Iterator<Item = TrailerEntry<'a>> {
    let mut rest = block;
    std::iter::from_fn(move || {
        loop {
            let mut lines = rest.lines_with_terminator();
            let first = lines.next()?;
            let separator = settings.find_separator(first);
            let folded = lines.take_while(|line| separator.is_some() && is_indented(line));
            let text;
            (text, rest) = rest.split_at(first.len() + folded.map(<[u8]>::len).sum::<usize>());
            if settings.is_comment(text) {
                continue;
            }
            return Some(match separator {
                Some(at) => {
                    let key = trim(&text[..at]);
                    let key = settings.spelling(key).unwrap_or(key);
                    TrailerEntry::Trailer { key, value: trim(&text[at + 1..]) }
                }
                None => TrailerEntry::Other(text.strip_suffix(b"\n").unwrap_or(text)),
            });
        }
    })
}

/// Whether `line` would go on with the value of a trailer above it.
pub(super) fn is_indented(line: &[u8]) -> bool {
    line.first().is_some_and(|&byte| is_space(byte))
}
