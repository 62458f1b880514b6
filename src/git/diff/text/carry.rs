//! Carrying an edit over to another version of a text, even where the two conflict.

use super::super::leaf::{Bytes, ThreeWay};
use super::{Lines, part};
use crate::base::bytes::common_prefix;
use gix::diff::blob::{Hunk, Token};
use std::ops::Range;

/// `theirs`, with whatever it lacks of the edit from `base` to `ours`. A line that `theirs` added
/// stays, unless it is another wording of one that `ours` added in the same place, or deleted.
pub fn carry_over(ThreeWay { base, ours, theirs }: &ThreeWay<Bytes>) -> Vec<u8> {
    let (lines, [base, ours, theirs]) = Lines::of([base, ours, theirs]);
    let (our_hunks, their_hunks) = (lines.diff(&base, &ours), lines.diff(&base, &theirs));
    let (mut result, mut done) = (Vec::new(), 0);
    for region in regions(&our_hunks, &their_hunks) {
        result.extend(part(&base, &(done..region.start)));
        let ours = Passage::of(&ours, &our_hunks, &region);
        let theirs = Passage::of(&theirs, &their_hunks, &region);
        reconcile(&lines, &base, &ours, &theirs, &mut result);
        done = region.end;
    }
    result.extend(&base[done as usize..]);

    let mut text = Vec::new();
    for line in result {
        // What was the last line of one side need not be the last of the result.
        if text.last().is_some_and(|&byte| byte != b'\n') {
            text.push(b'\n');
        }
        text.extend_from_slice(lines.0[line]);
    }
    text
}

/// The ranges of the base that either side changed, joined where they touch.
fn regions(ours: &[Hunk], theirs: &[Hunk]) -> Vec<Range<u32>> {
    let mut regions: Vec<_> = ours.iter().chain(theirs).map(|hunk| hunk.before.clone()).collect();
    regions.sort_by_key(|range| range.start);
    regions.dedup_by(|next, joined| {
        let touches = next.start <= joined.end;
        if touches {
            joined.end = joined.end.max(next.end);
        }
        touches
    });
    regions
}

/// What one side made of a region.
struct Passage<'a> {
    lines: &'a [Token],
    /// For each line, the range of the base that it replaced. A line of the base has none.
    replaced: Vec<Option<Range<u32>>>,
    /// The ranges of the base that were replaced by nothing.
    deleted: Vec<Range<u32>>,
}

impl<'a> Passage<'a> {
    fn of(text: &'a [Token], hunks: &[Hunk], region: &Range<u32>) -> Self {
        let above = hunks.partition_point(|hunk| hunk.before.start < region.start);
        let through = hunks.partition_point(|hunk| hunk.before.start <= region.end);
        let moved = |line: u32, hunks: &[Hunk]| {
            hunks.last().map_or(line, |hunk| line - hunk.before.end + hunk.after.end)
        };
        let range = moved(region.start, &hunks[..above])..moved(region.end, &hunks[..through]);
        let mut replaced = vec![None; range.len()];
        for hunk in &hunks[above..through] {
            for line in hunk.after.clone() {
                replaced[(line - range.start) as usize] = Some(hunk.before.clone());
            }
        }
        let deleted = hunks[above..through].iter().filter(|hunk| hunk.after.is_empty());
        Self {
            lines: part(text, &range),
            replaced,
            deleted: deleted.map(|hunk| hunk.before.clone()).collect(),
        }
    }

    /// The lines in `range` that this side added.
    fn added(&self, range: Range<u32>) -> Vec<NewLine> {
        let line = |at: usize| {
            Some(NewLine { token: self.lines[at], replaced: self.replaced[at].clone()? })
        };
        range.filter_map(|at| line(at as usize)).collect()
    }
}

/// A line that one side added, and the range of the base that its hunk replaced.
struct NewLine {
    token: Token,
    replaced: Range<u32>,
}

/// Where the passages differ, a line of the base was removed by the other side, so only added
/// lines remain.
fn reconcile(
    lines: &Lines,
    base: &[Token],
    ours: &Passage,
    theirs: &Passage,
    result: &mut Vec<Token>,
) {
    let are_alike = |left: Token, right: Token| are_alike(lines.0[left], lines.0[right]);
    let is_rewording = |(theirs, ours): (&NewLine, &NewLine)| {
        overlap(&theirs.replaced, &ours.replaced)
            || (theirs.replaced == ours.replaced && are_alike(theirs.token, ours.token))
    };
    let is_deleted = |NewLine { token, replaced }: &NewLine| {
        ours.deleted.iter().filter(|deleted| overlap(deleted, replaced)).any(|deleted| {
            (deleted.start <= replaced.start && replaced.end <= deleted.end)
                || part(base, deleted).iter().any(|&old| are_alike(old, *token))
        })
    };
    let mut done = 0;
    for Hunk { before, after } in lines.diff(theirs.lines, ours.lines) {
        result.extend(part(theirs.lines, &(done..before.start)));
        done = before.end;
        let (mut kept, our_lines) = (theirs.added(before), ours.added(after));
        if kept.len() == our_lines.len() && kept.iter().zip(&our_lines).all(is_rewording) {
            kept.clear();
        }
        kept.retain(|line| !is_deleted(line));
        kept.extend(our_lines);
        kept.sort_by_key(|line| (line.replaced.start, !line.replaced.is_empty()));
        result.extend(kept.into_iter().map(|line| line.token));
    }
    result.extend(&theirs.lines[done as usize..]);
}

/// Whether some line is in both.
fn overlap(left: &Range<u32>, right: &Range<u32>) -> bool {
    left.start.max(right.start) < left.end.min(right.end)
}

/// Whether two lines differ in at most a third of the longer one.
fn are_alike(left: &[u8], right: &[u8]) -> bool {
    let start = common_prefix(left, right);
    let ends = left[start..].iter().rev().zip(right[start..].iter().rev());
    let end = ends.take_while(|(a, b)| a == b).count();
    (start + end) * 3 >= left.len().max(right.len()) * 2
}
