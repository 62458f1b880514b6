//! Edits to a text, compared line by line, byte for byte and by position.
//!
//! A branch turned `base` into `ours`. A commit of the target turned `before` into `after`.

mod carry;
mod unified;

pub use carry::carry_over;
pub use unified::unified;

use bstr::ByteSlice;
use gix::diff::blob::{Algorithm, Diff, Hunk, Interner, NoSliderHeuristic, Token};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// How much of an edit a commit has. Each level implies the ones before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    No,
    /// The result has the edit, whichever commit made it.
    Holds,
    /// This commit made the edit.
    Makes,
    /// This commit made the edit and did nothing else to the file.
    Exactly,
}

struct Lines<'a>(Interner<&'a [u8]>);

impl<'a> Lines<'a> {
    fn of<const N: usize>(texts: [&'a [u8]; N]) -> (Self, [Vec<Token>; N]) {
        let mut interner = Interner::new(texts[0].len() / 24);
        let tokens = texts
            .map(|text| text.lines_with_terminator().map(|line| interner.intern(line)).collect());
        (Self(interner), tokens)
    }

    fn join(&self, lines: &[Token]) -> Vec<u8> {
        bstr::concat(lines.iter().map(|&line| self.0[line]))
    }

    fn diff(&self, old: &[Token], new: &[Token]) -> Vec<Hunk> {
        let mut diff = Diff::default();
        diff.compute_with(Algorithm::Myers, old, new, self.0.num_tokens());
        diff.postprocess_with(old, new, NoSliderHeuristic);
        diff.hunks().collect()
    }
}

fn part<'a>(lines: &'a [Token], range: &Range<u32>) -> &'a [Token] {
    lines.get(range.start as usize..range.end as usize).unwrap_or_default()
}

/// The hunks whose old lines overlap or adjoin `range`.
fn touching<'a>(hunks: &'a [Hunk], range: &Range<u32>) -> &'a [Hunk] {
    let hunks = &hunks[hunks.partition_point(|hunk| hunk.before.end < range.start)..];
    &hunks[..hunks.partition_point(|hunk| hunk.before.start <= range.end)]
}

/// Where an old line is after `hunks`, unless they removed it.
fn follow(hunks: &[Hunk], line: u32) -> Option<u32> {
    let (above, below) = hunks.split_at(hunks.partition_point(|hunk| hunk.before.end <= line));
    let moved = above.last().map_or(line, |hunk| line - hunk.before.end + hunk.after.end);
    below.first().is_none_or(|hunk| hunk.before.start > line).then_some(moved)
}

/// Where `range` is inside a hunk that rewrote it and its neighbours line for line.
fn aligned(hunks: &[Hunk], range: &Range<u32>) -> Option<Range<u32>> {
    let [Hunk { before, after }] = touching(hunks, range) else { return None };
    let fits =
        before.len() == after.len() && before.start <= range.start && range.end <= before.end;
    fits.then(|| range.start - before.start + after.start..range.end - before.start + after.start)
}

/// The lines of `before` that `range` of `base` stands for. An insertion has two places where the
/// target inserted something too: above and below that.
fn places(range: &Range<u32>, drift: &[Hunk]) -> Option<[Range<u32>; 2]> {
    if !range.is_empty() {
        let overlaps = |hunk: &Hunk| hunk.before.start < range.end && range.start < hunk.before.end;
        let start = follow(drift, range.start)?;
        let place = start..start + range.len() as u32;
        return (!touching(drift, range).iter().any(overlaps)).then(|| [place.clone(), place]);
    }
    let above = range.start.checked_sub(1).map_or(Some(0), |line| Some(follow(drift, line)? + 1));
    let below = follow(drift, range.start);
    let first = above.or(below).or_else(|| Some(aligned(drift, range)?.start))?;
    Some([first, below.unwrap_or(first)].map(|line| line..line))
}

/// `lines` with each range replaced, if the ranges are in order.
fn apply<'a>(
    lines: &[Token],
    edits: impl Iterator<Item = (Range<u32>, &'a [Token])>,
) -> Option<Vec<Token>> {
    let (mut result, mut done) = (Vec::new(), 0);
    for (range, new) in edits {
        result.extend(lines.get(done..range.start as usize)?);
        result.extend(new);
        done = range.end as usize;
    }
    result.extend(lines.get(done..)?);
    Some(result)
}

pub fn compare(base: &[u8], ours: &[u8], before: &[u8], after: &[u8]) -> Match {
    let (lines, [base, ours, before, after]) = Lines::of([base, ours, before, after]);
    let (edit, drift) = (lines.diff(&base, &ours), lines.diff(&base, &before));
    let places: Vec<_> = edit.iter().map(|hunk| places(&hunk.before, &drift)).collect();
    let added = |hunk: &Hunk| part(&ours, &hunk.after);

    // Comparing results, not hunks, is immune to hunks that slide in repeated lines.
    if let Some(places) = places.iter().map(Option::as_ref).collect::<Option<Vec<_>>>() {
        for side in 0..2 {
            let edits = places.iter().map(|place| place[side].clone()).zip(edit.iter().map(added));
            if apply(&before, edits).is_some_and(|result| result == after) {
                return Match::Exactly;
            }
        }
    }

    let step = lines.diff(&before, &after);
    let total = if step.is_empty() { drift } else { lines.diff(&base, &after) };
    let has = |hunks: &[Hunk], range: &Range<u32>, new: &[Token]| {
        let is_same = |hunk: &Hunk| hunk.before == *range && part(&after, &hunk.after) == new;
        touching(hunks, range).iter().any(is_same)
            || (range.len() == new.len()
                && aligned(hunks, range).is_some_and(|range| part(&after, &range) == new))
    };
    let level = |(hunk, places): (&Hunk, &Option<[Range<u32>; 2]>)| {
        if places.iter().flatten().any(|place| has(&step, place, added(hunk))) {
            Match::Makes
        } else if has(&total, &hunk.before, added(hunk)) {
            Match::Holds
        } else {
            Match::No
        }
    };
    edit.iter().zip(&places).map(level).min().unwrap_or(Match::Makes)
}

/// A quick way to rule out texts that lack an edit, without a diff for each.
pub struct Sieve {
    /// The longest lines that the edit adds.
    added: Vec<Vec<u8>>,
    /// Some hunks with the lines around them, before and after.
    passages: Vec<[Vec<u8>; 2]>,
}

impl Sieve {
    pub fn new(base_text: &[u8], our_text: &[u8]) -> Self {
        const SAMPLES: usize = 8;
        const CONTEXT: u32 = 2;
        let (lines, [base, ours]) = Lines::of([base_text, our_text]);
        let hunks = lines.diff(&base, &ours);
        let added = hunks.iter().flat_map(|hunk| part(&ours, &hunk.after));
        let mut added: Vec<_> = added.map(|&line| lines.0[line]).collect();
        added.sort_by_key(|line| std::cmp::Reverse(line.len()));
        let passage = |text: &[Token], range: &Range<u32>| {
            let end = (range.end + CONTEXT).min(text.len() as u32);
            lines.join(part(text, &(range.start.saturating_sub(CONTEXT)..end)))
        };
        let passages = (hunks.iter().take(SAMPLES))
            .map(|hunk| [passage(&base, &hunk.before), passage(&ours, &hunk.after)])
            .filter(|[old, _]| !our_text.contains_str(old));
        Self {
            added: added.into_iter().take(SAMPLES).map(<[u8]>::to_vec).collect(),
            passages: passages.collect(),
        }
    }

    pub fn passes(&self, text: &[u8]) -> bool {
        self.added.iter().all(|line| text.contains_str(line))
            && self
                .passages
                .iter()
                .all(|[old, new]| !text.contains_str(old) || text.contains_str(new))
    }
}

/// Both edits together, or `None` if they touch and differ.
pub fn merge(base: &[u8], left: &[u8], right: &[u8]) -> Option<Vec<u8>> {
    let (lines, [base, left, right]) = Lines::of([base, left, right]);
    let mut edits = Vec::new();
    for side in [&left, &right] {
        let hunks = lines.diff(&base, side).into_iter();
        edits.extend(hunks.map(|hunk| (hunk.before, part(side, &hunk.after))));
    }
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    edits.dedup();
    if edits.windows(2).any(|pair| pair[0].0.end >= pair[1].0.start) {
        return None;
    }
    let merged = apply(&base, edits.into_iter())?;
    Some(lines.join(&merged))
}

/// Whether `theirs` has part of an edit from `base` to `draft` that `ours` no longer has.
pub fn has_withdrawn(base: &[u8], draft: &[u8], ours: &[u8], theirs: &[u8]) -> bool {
    let (lines, [base, draft, ours, theirs]) = Lines::of([base, draft, ours, theirs]);
    let [to_base, to_draft, to_theirs] = [&base, &draft, &theirs].map(|to| lines.diff(&ours, to));
    let shrinks = |hunk: &Hunk| hunk.after.len() < hunk.before.len();
    to_draft.iter().any(|hunk| {
        let (in_base, in_theirs) =
            (touching(&to_base, &hunk.before), touching(&to_theirs, &hunk.before));
        let added = |hunks: &[Hunk], to: &[Token]| -> FxHashSet<Token> {
            hunks.iter().flat_map(|hunk| part(to, &hunk.after)).copied().collect()
        };
        let (old, taken) = (added(in_base, &base), added(in_theirs, &theirs));
        let stays_deleted = |line| {
            follow(&to_base, line).is_some()
                && in_theirs.iter().any(|hunk| shrinks(hunk) && hunk.before.contains(&line))
        };
        part(&draft, &hunk.after).iter().any(|line| taken.contains(line) && !old.contains(line))
            || (shrinks(hunk) && hunk.before.clone().any(stays_deleted))
    })
}

/// The share of the larger text, in percent, that is made of lines that both have.
pub fn similarity(left: &[u8], right: &[u8]) -> u64 {
    let mut unmatched = FxHashMap::<&[u8], usize>::default();
    left.lines_with_terminator().for_each(|line| *unmatched.entry(line).or_default() += 1);
    let mut common = 0;
    for line in right.lines_with_terminator() {
        if let Some(count @ 1..) = unmatched.get_mut(line) {
            *count -= 1;
            common += line.len() as u64;
        }
    }
    common * 100 / left.len().max(right.len()).max(1) as u64
}

/// The lines that `new` has more often than `old`.
pub fn gained<'a>(old: &'a [u8], new: &'a [u8]) -> Vec<&'a [u8]> {
    let mut counts = FxHashMap::<&[u8], usize>::default();
    old.lines().for_each(|line| *counts.entry(line).or_default() += 1);
    let is_new = |line: &&'a [u8]| match counts.get_mut(*line) {
        Some(count @ 1..) => {
            *count -= 1;
            false
        }
        _ => true,
    };
    new.lines().filter(is_new).collect()
}
