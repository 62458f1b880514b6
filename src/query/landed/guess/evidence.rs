//! Gives a commit points for how much it resembles a branch.
//!
//! | evidence | points |
//! |---|---|
//! | the share of the branch's changed lines that it changes too | up to 40 |
//! | the share of the files that either changes which both do | up to 40 |
//! | its message quotes a subject of the branch, or its subject shares words with one | up to 25 |
//! | an author of the branch wrote it, or its message has that author's address | 15 |
//! | it is the first commit since the branch's last work to change one of the files | 15 |
//! | it came within 7 days of that work, or within 60 | 25 or 10 |
//!
//! It needs 110 points, or three quarters of both the lines and the files. It also needs a sign that
//! this is the same work: a quarter of the lines, the same author with a similar subject, or a long
//! subject quoted in full. The points were fitted to the pull requests of psf/black and
//! tokio-rs/tokio, then rounded with vitejs/vite and python/mypy in view.

use crate::git::diff::text::{ChangedLine, ChangedLines};
use crate::query::landed::commit_text::CommitText;
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

/// In seconds.
pub const DAY: u64 = 24 * 60 * 60;
const ENOUGH_POINTS: usize = 110;
/// This share of both the lines and the files is enough, whoever committed them and when.
const ENOUGH_PERCENT: usize = 75;
/// A shorter subject, such as `fix`, says nothing.
const TELLING_SUBJECT_BYTES: usize = 10;

/// What a commit has in common with a branch. Shares are in percent.
pub struct Evidence {
    /// The share of the branch's changed lines that the commit changes too.
    pub lines: usize,
    /// The share of the files that either changes which both do.
    files: usize,
    /// Seconds from the branch's last work to the commit.
    pub delay: u64,
    /// Whether it is the first commit since then to change one of the files.
    pub is_first: bool,
    /// Whether an author of the branch wrote it, or is credited in its message.
    is_same_author: bool,
    /// The best likeness of its subject to one of the branch's.
    subject: usize,
    /// The length of the longest of the branch's subjects that its message quotes.
    quoted_bytes: usize,
}

impl Evidence {
    /// What the commits say about themselves, with all else as good as it could be.
    pub fn at_best(branch: &[CommitText], commit: &CommitText) -> Self {
        let is_same = |a: &[u8], b: &[u8]| !a.is_empty() && a.eq_ignore_ascii_case(b);
        let (name, email, message) = (commit.name(), commit.email(), commit.message());
        let is_author = |own: &CommitText| {
            is_same(own.name(), name)
                || is_same(own.email(), email)
                || contains(message, &[b"<", own.email(), b">"].concat())
        };
        let subjects = branch.iter().map(CommitText::subject);
        let subjects = subjects.filter(|subject| subject.len() >= TELLING_SUBJECT_BYTES);
        let quoted = subjects.clone().filter(|subject| contains(message, subject));
        let quoted_bytes = quoted.map(<[u8]>::len).max().unwrap_or(0);
        let theirs = words(commit.subject());
        let likeness = |ours: Vec<&[u8]>| {
            let is_shared = |word: &&&[u8]| theirs.binary_search_by(|it| order(it, word)).is_ok();
            percent(2 * ours.iter().filter(is_shared).count(), ours.len() + theirs.len())
        };
        Self {
            lines: 100,
            files: 100,
            delay: 0,
            is_first: true,
            is_same_author: branch.iter().any(is_author),
            subject: match quoted_bytes {
                0 => subjects.map(words).map(likeness).max().unwrap_or(0),
                _ => 100,
            },
            quoted_bytes,
        }
    }

    /// The branch changes `ours` files and the commit `theirs`, with at most `shared` in common.
    pub fn set_files(&mut self, ours: usize, theirs: usize, shared: usize) {
        let shared = shared.min(ours).min(theirs);
        self.files = percent(shared, ours + theirs - shared);
    }

    /// The points of a commit that is likely. Any other has none.
    pub fn points(&self) -> Option<usize> {
        let points = (40 * self.lines + 40 * self.files + 25 * self.subject) / 100
            + 15 * usize::from(self.is_same_author)
            + 15 * usize::from(self.is_first)
            + 15 * usize::from(self.delay < 7 * DAY)
            + 10 * usize::from(self.delay < 60 * DAY);
        // Someone's next commit to the same file has most of the points, so more is needed.
        let is_same_work = self.lines >= 25
            || (self.is_same_author && self.subject >= 60)
            || self.quoted_bytes >= 2 * TELLING_SUBJECT_BYTES;
        let is_enough = points >= ENOUGH_POINTS || self.lines.min(self.files) >= ENOUGH_PERCENT;
        (is_same_work && is_enough).then_some(points)
    }
}

/// Unlike `contains_str`, this prepares no searcher for a short message.
fn contains(message: &[u8], text: &[u8]) -> bool {
    memchr::memmem::find(message, text).is_some()
}

/// Each word once, in [`order`]. Numbers are left out, since a pull request's is no evidence.
fn words(subject: &[u8]) -> Vec<&[u8]> {
    const FILLERS: [&[u8]; 5] = [b"and", b"for", b"from", b"the", b"with"];
    let words = subject.split(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric());
    let words = words.filter(|word| word.len() > 2 && !word.iter().all(u8::is_ascii_digit));
    let mut words: Vec<_> =
        words.filter(|word| !FILLERS.iter().any(|it| it.eq_ignore_ascii_case(word))).collect();
    words.sort_unstable_by(|a, b| order(a, b));
    words.dedup_by(|a, b| a.eq_ignore_ascii_case(b));
    words
}

/// Shorter words first, and without regard to case.
fn order(a: &[u8], b: &[u8]) -> Ordering {
    let lower = u8::to_ascii_lowercase;
    a.len().cmp(&b.len()).then_with(|| a.iter().map(lower).cmp(b.iter().map(lower)))
}

/// `part` as a share of `whole`. Nothing has no share.
fn percent(part: usize, whole: usize) -> usize {
    (part * 100).checked_div(whole).unwrap_or(0)
}

/// The weight of a branch's changed lines, and of those that a commit changes too.
#[derive(Default)]
pub struct LineTally {
    all: usize,
    shared: usize,
    adds_any: bool,
    shares_an_addition: bool,
}

impl LineTally {
    /// Count one file. Indentation is ignored, and a removed line counts half.
    pub fn add(&mut self, ours: &ChangedLines, theirs: Option<&ChangedLines>) {
        const LONG_LINE_BYTES: u8 = 40;
        let theirs = theirs.into_iter().flat_map(ChangedLines::ignoring_blanks);
        let theirs: FxHashSet<ChangedLine> = theirs.collect();
        for line in ours.ignoring_blanks() {
            let weight =
                usize::from(line.length.min(LONG_LINE_BYTES)) * if line.is_added { 2 } else { 1 };
            self.all += weight;
            self.adds_any |= line.is_added;
            if theirs.contains(&line) {
                self.shared += weight;
                self.shares_an_addition |= line.is_added;
            }
        }
    }

    /// The shared part. To replace the same lines with others is a conflict, and counts nothing.
    pub fn percent(&self) -> usize {
        if self.adds_any && !self.shares_an_addition { 0 } else { percent(self.shared, self.all) }
    }
}
