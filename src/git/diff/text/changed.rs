//! The lines that a change adds or removes, wherever they are. They are hashed and have no
//! position, so they can nominate a commit or suggest one, but prove nothing.

use crate::base::bytes::common_prefix;
use bstr::ByteSlice;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// Shorter lines, such as `}` or `else:`, are too common to tell one place from another.
const DISTINCTIVE_BYTES: u8 = 12;

/// A line that one version has more often than the other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChangedLine {
    /// A hash of the line without the blanks around it.
    words: u32,
    /// The length of the same, up to 255.
    pub length: u8,
    /// A hash of those blanks.
    spacing: u16,
    pub is_added: bool,
}

impl ChangedLine {
    fn new(line: &[u8], is_added: bool) -> Self {
        let (indent, rest) = line.split_at(line.len() - line.trim_ascii_start().len());
        let (words, end) = rest.split_at(rest.trim_ascii_end().len());
        Self {
            words: FxBuildHasher.hash_one(words) as u32,
            length: words.len().try_into().unwrap_or(u8::MAX),
            spacing: FxBuildHasher.hash_one((indent, end)) as u16,
            is_added,
        }
    }

    /// Whether it is long enough that few other edits would have it by chance.
    pub fn is_distinctive(self) -> bool {
        self.length >= DISTINCTIVE_BYTES
    }

    /// The line alone, whether added or removed.
    fn key(self) -> u64 {
        u64::from(self.words) << 24 | u64::from(self.length) << 16 | u64::from(self.spacing)
    }
}

/// The changed lines of one file, sorted, each once.
#[derive(PartialEq, Eq)]
pub struct ChangedLines(Box<[ChangedLine]>);

impl ChangedLines {
    /// Only counts matter, so any stretch that both texts have can be skipped unread. That makes
    /// this far quicker than a diff on a large file.
    pub fn between(mut old: &[u8], mut new: &[u8]) -> Self {
        let mut lines = Vec::new();
        while !old.is_empty() && !new.is_empty() && old != new {
            let common = old[..common_prefix(old, new)].rfind_byte(b'\n').map_or(0, |end| end + 1);
            (old, new) = (&old[common..], &new[common..]);
            let (old_end, new_end) = next_shared_line(old, new);
            collect(&old[..old_end], &new[..new_end], &mut lines);
            (old, new) = (&old[old_end..], &new[new_end..]);
        }
        if old != new {
            collect(old, new, &mut lines);
        }
        lines.sort_unstable_by_key(|line| line.key());
        let net = |same: &[ChangedLine]| {
            let added = same.iter().filter(|line| line.is_added).count();
            let is_added = added * 2 > same.len();
            (added * 2 != same.len()).then_some(ChangedLine { is_added, ..same[0] })
        };
        Self(lines.chunk_by(|a, b| a.key() == b.key()).filter_map(net).collect())
    }

    /// All of them.
    pub fn all(&self) -> &[ChangedLine] {
        &self.0
    }

    /// Those that are not blank, and changed in more than their blanks, without those.
    pub fn ignoring_blanks(&self) -> impl Iterator<Item = ChangedLine> {
        (self.0.chunk_by(|a, b| a.words == b.words))
            .filter(|same| {
                same.iter().all(|line| line.length > 0 && line.is_added == same[0].is_added)
            })
            .map(|same| ChangedLine { spacing: 0, ..same[0] })
    }

    /// Whether `line` changed in the same way here.
    pub fn has(&self, line: ChangedLine) -> bool {
        self.0.binary_search_by_key(&line.key(), |it| it.key()).is_ok_and(|at| self.0[at] == line)
    }
}

fn collect(old: &[u8], new: &[u8], lines: &mut Vec<ChangedLine>) {
    lines.extend(old.lines_with_terminator().map(|line| ChangedLine::new(line, false)));
    lines.extend(new.lines_with_terminator().map(|line| ChangedLine::new(line, true)));
}

/// Where the nearest distinctive line that both have starts in each, or else their ends.
fn next_shared_line(old: &[u8], new: &[u8]) -> (usize, usize) {
    let (mut old, mut new) = (Scan::new(old), Scan::new(new));
    while old.done < old.text.len() || new.done < new.text.len() {
        if let Some((here, there)) = old.step(&new) {
            return (here, there);
        }
        if let Some((here, there)) = new.step(&old) {
            return (there, here);
        }
    }
    (old.done, new.done)
}

struct Scan<'a> {
    text: &'a [u8],
    done: usize,
    /// Where each distinctive line so far first starts.
    seen: FxHashMap<&'a [u8], usize>,
}

impl<'a> Scan<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { text, done: 0, seen: FxHashMap::default() }
    }

    /// Read a line. If `other` has met it too, give its start here and there.
    fn step(&mut self, other: &Self) -> Option<(usize, usize)> {
        let (start, line) = (self.done, self.text[self.done..].lines_with_terminator().next()?);
        self.done += line.len();
        if line.trim_ascii().len() < DISTINCTIVE_BYTES.into() {
            return None;
        }
        self.seen.entry(line).or_insert(start);
        Some((start, *other.seen.get(line)?))
    }
}

#[cfg(test)]
mod tests {
    use super::{ChangedLine, ChangedLines};

    #[test]
    fn skipping_what_is_shared_gives_what_counting_every_line_gives() {
        let random = &mut fastrand::Rng::with_seed(1);
        let kinds =
            ["}\n", "\n", "a distinctive line\n", " a distinctive line\n", "and one more line\n"];
        for _ in 0..2000 {
            let mut text = || (0..random.usize(..12)).map(|_| kinds[random.usize(..5)]).collect();
            let (old, new): (Vec<_>, Vec<_>) = (text(), text());
            let count = |text: &[&str], line| text.iter().filter(|&&it| it == line).count();
            let changed = kinds.iter().filter(|&&line| count(&old, line) != count(&new, line));
            let mut expected: Vec<_> = changed
                .map(|&it| ChangedLine::new(it.as_bytes(), count(&old, it) < count(&new, it)))
                .collect();
            expected.sort();
            let found = ChangedLines::between(old.concat().as_bytes(), new.concat().as_bytes());
            assert!(found.all() == expected, "{old:?} {new:?}");
        }
    }
}
