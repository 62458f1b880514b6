//! Finding the paragraph of a message that holds its trailers.

use super::TrailerSettings;
use super::entries::is_indented;
use crate::base::bytes::trim;
use bstr::ByteSlice;

/// After the comment string, this marks where `git commit --verbose` put its diff.
const SCISSORS: &[u8] = b" ------------------------ >8 ------------------------";

/// How the lines start that git itself adds to a message.
const WRITTEN_BY_GIT: [&str; 2] = ["Signed-off-by: ", "(cherry picked from commit "];

/// The last paragraph of `message`, if it is not the first and counts as trailers; or else nothing.
pub(super) fn trailer_block<'a>(message: &'a [u8], settings: &TrailerSettings) -> &'a [u8] {
    let lines = authored_lines(message, settings);
    let is_blank = |line: &&[u8]| trim(line).is_empty();
    let last = lines.iter().rposition(|line| !is_blank(line) && !settings.is_comment(line));
    let Some(last) = last else { return &[] };
    let Some(gap) = lines[..last].iter().rposition(is_blank) else { return &[] };
    if !counts_as_trailers(&lines[gap + 1..=last], settings) {
        return &[];
    }
    let length = |lines: &[&[u8]]| lines.iter().map(|line| line.len()).sum();
    &message[length(&lines[..=gap])..length(&lines)]
}

/// The lines of `message` without what an editor's template leaves at the end: all from the
/// scissors on, comments, empty lines, and a merge's list of conflicts.
fn authored_lines<'a>(message: &'a [u8], settings: &TrailerSettings) -> Vec<&'a [u8]> {
    let is_scissors = |line: &[u8]| {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        line.strip_prefix(settings.comment.as_slice()) == Some(SCISSORS)
    };
    let mut lines: Vec<_> =
        message.lines_with_terminator().take_while(|line| !is_scissors(line)).collect();
    let (mut kept, mut is_in_conflicts) = (0, false);
    for (number, &line) in lines.iter().enumerate() {
        match line {
            b"\n" => {}
            _ if settings.is_comment(line) => {}
            b"Conflicts:\n" => is_in_conflicts = true,
            [b'\t', ..] if is_in_conflicts => {}
            _ => (kept, is_in_conflicts) = (number + 1, false),
        }
    }
    lines.truncate(kept);
    lines
}

/// Whether all of `paragraph` is trailers, or a quarter is and git wrote or was told of one.
fn counts_as_trailers(paragraph: &[&[u8]], settings: &TrailerSettings) -> bool {
    let (mut trailers, mut others) = (0, 0);
    let (mut has_known_key, mut is_in_trailer) = (false, false);
    for line in paragraph {
        if settings.is_comment(line) {
            is_in_trailer = false;
        } else if is_indented(line) {
            others += usize::from(!is_in_trailer);
        } else {
            let is_gits = WRITTEN_BY_GIT.iter().any(|start| line.starts_with_str(start));
            let key = settings.find_separator(line).map(|at| &line[..at]);
            has_known_key |= is_gits || key.is_some_and(|key| settings.is_configured(key));
            is_in_trailer = is_gits || key.is_some();
            *(if is_in_trailer { &mut trailers } else { &mut others }) += 1;
        }
    }
    others == 0 || (has_known_key && 4 * trailers >= trailers + others)
}
