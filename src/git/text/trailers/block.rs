//! Finding the paragraph of trailers, and cutting it into entries.

use super::Settings;
use crate::base::bytes::{is_space, trim};
use bstr::ByteSlice;

const SCISSORS: &[u8] = b" ------------------------ >8 ------------------------\n";
const WRITTEN_BY_GIT: [&str; 2] = ["Signed-off-by: ", "(cherry picked from commit "];

pub enum Entry<'a> {
    Trailer { key: &'a [u8], value: &'a [u8] },
    Other(&'a [u8]),
}

/// The last paragraph of `message`, if it is not the first and passes for trailers.
pub fn find<'a>(message: &'a [u8], settings: &Settings) -> &'a [u8] {
    let text = without_editor_notes(message, settings);
    let mut start = text.len();
    let mut tally = Tally::default();
    for line in text.lines_with_terminator().rev() {
        if settings.is_comment(line) {
            tally.orphan_indented_lines();
        } else if !trim(line).is_empty() {
            tally.count(line, settings);
        } else if tally.has_text() {
            tally.orphan_indented_lines();
            return if tally.passes() { &text[start..] } else { &[] };
        }
        start -= line.len();
    }
    &[]
}

/// Drop what an editing session leaves at the end: all below the scissors, and then comments,
/// empty lines and a list of conflicts.
fn without_editor_notes<'a>(message: &'a [u8], settings: &Settings) -> &'a [u8] {
    let mut notes = None;
    let mut in_conflicts = false;
    let mut offset = 0;
    for line in message.lines_with_terminator() {
        if line.strip_prefix(settings.comment.as_slice()) == Some(SCISSORS) {
            break;
        }
        let opens_conflicts = line == b"Conflicts:\n" && !settings.is_comment(line);
        in_conflicts |= opens_conflicts;
        if opens_conflicts || line == b"\n" || settings.is_comment(line) {
            // The first line is the subject, whatever it looks like.
            notes = notes.or((offset > 0).then_some(offset));
        } else if notes.is_some() && !(in_conflicts && line.starts_with(b"\t")) {
            (notes, in_conflicts) = (None, false);
        }
        offset += line.len();
    }
    &message[..notes.unwrap_or(offset)]
}

/// The lines of a paragraph, counted from the bottom up.
#[derive(Default)]
struct Tally {
    trailers: usize,
    others: usize,
    /// They count for nothing if a trailer turns up right above them.
    indented: usize,
    has_known_key: bool,
}

impl Tally {
    fn count(&mut self, line: &[u8], settings: &Settings) {
        let by_git = WRITTEN_BY_GIT.iter().any(|prefix| line.starts_with_str(prefix));
        let key = split(line, settings).map(|(key, _)| key);
        if is_indented(line) {
            self.indented += 1;
        } else if by_git || key.is_some() {
            self.trailers += 1;
            self.indented = 0;
            self.has_known_key |= by_git || key.is_some_and(|key| settings.alias(key).is_some());
        } else {
            self.others += 1;
            self.orphan_indented_lines();
        }
    }

    fn orphan_indented_lines(&mut self) {
        self.others += std::mem::take(&mut self.indented);
    }

    fn has_text(&self) -> bool {
        self.trailers + self.others + self.indented > 0
    }

    /// All trailers, or a quarter if one of them is known.
    fn passes(&self) -> bool {
        self.others == 0 || self.has_known_key && self.trailers * 3 >= self.others
    }
}

fn is_indented(line: &[u8]) -> bool {
    line.first().is_some_and(|&byte| is_space(byte))
}

/// What precedes and follows the separator, if `text` starts with a key and one.
fn split<'a>(text: &'a [u8], settings: &Settings) -> Option<(&'a [u8], &'a [u8])> {
    let end = text.find_byteset(&settings.separators)?;
    let key = &text[..end];
    let word = key.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'-').count();
    let is_key = word > 0 && key[word..].iter().all(|byte| matches!(byte, b' ' | b'\t'));
    is_key.then(|| (key, &text[end + 1..]))
}

/// Each trailer with its indented lines, and each other line. Comments are left out.
pub fn entries<'a>(block: &'a [u8], settings: &'a Settings) -> impl Iterator<Item = Entry<'a>> {
    let mut rest = block;
    std::iter::from_fn(move || {
        let mut lines = rest.lines_with_terminator();
        let first = lines.next()?;
        let mut length = first.len();
        if split(first, settings).is_some() {
            length += lines.take_while(|line| is_indented(line)).map(<[u8]>::len).sum::<usize>();
        }
        rest.split_off(..length)
    })
    .filter(|text| !settings.is_comment(text))
    .map(|text| match split(text, settings) {
        Some((key, value)) => Entry::Trailer { key: settings.spell(trim(key)), value: trim(value) },
        None => Entry::Other(text.strip_suffix(b"\n").unwrap_or(text)),
    })
}
