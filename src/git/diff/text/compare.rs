//! Whether a commit of the target has the edit that a branch made to a text.

use super::super::leaf::{Bytes, TwoEdits};
use super::{Lines, apply, follow, part, touching};
use bstr::ByteSlice;
use gix::diff::blob::{Hunk, Token};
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

/// How much of the branch's edit the commit has.
pub fn compare(TwoEdits { base, ours, before, after }: &TwoEdits<Bytes>) -> Match {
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

/// A quick way to rule out texts that lack an edit, without a diff for each.
pub struct QuickCheck {
    /// The longest lines that the edit adds.
    added: Vec<Vec<u8>>,
    /// Some hunks with the lines around them.
    passages: Vec<Sample>,
}

struct Sample {
    old: Vec<u8>,
    new: Vec<u8>,
}

impl QuickCheck {
    /// The check for the edit between two texts.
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
            .map(|hunk| Sample {
                old: passage(&base, &hunk.before),
                new: passage(&ours, &hunk.after),
            })
            .filter(|sample| !our_text.contains_str(&sample.old));
        Self {
            added: added.into_iter().take(SAMPLES).map(<[u8]>::to_vec).collect(),
            passages: passages.collect(),
        }
    }

    /// False if `text` plainly lacks the edit.
    pub fn passes(&self, text: &[u8]) -> bool {
        self.added.iter().all(|line| text.contains_str(line))
            && self
                .passages
                .iter()
                .all(|Sample { old, new }| !text.contains_str(old) || text.contains_str(new))
    }
}
