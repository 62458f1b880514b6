//! Edits to a text, compared line by line, byte for byte and by position.

mod carry;
mod changed;
mod compare;
mod unified;

pub use carry::carry_over;
pub use changed::{ChangedLine, ChangedLines};
pub use compare::{Match, QuickCheck, compare};
pub use unified::unified;

use super::leaf::{Bytes, ThreeWay};
use bstr::ByteSlice;
use gix::diff::blob::{Algorithm, Diff, Hunk, Interner, NoSliderHeuristic, Token};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// The distinct lines of some texts, numbered.
struct Lines<'a>(Interner<&'a [u8]>);

impl<'a> Lines<'a> {
    fn of<const N: usize>(texts: [&'a [u8]; N]) -> (Self, [Vec<Token>; N]) {
        let mut lines = Self(Interner::new(texts[0].len() / 24));
        // The texts are much alike, so a line is mostly followed by what followed it before.
        let mut successors = Vec::new();
        let tokens = texts.map(|text| lines.number(text, &mut successors));
        (lines, tokens)
    }

    fn number(&mut self, mut text: &'a [u8], successors: &mut Vec<Option<Token>>) -> Vec<Token> {
        let mut tokens = Vec::<Token>::with_capacity(text.len() / 24);
        while !text.is_empty() {
            let previous = tokens.last().map(|token| token.0 as usize);
            let is_next =
                |&token: &Token| self.0[token].ends_with(b"\n") && text.starts_with(self.0[token]);
            let guess = previous.and_then(|previous| successors[previous]).filter(is_next);
            let token = guess.unwrap_or_else(|| {
                let end = text.find_byte(b'\n').map_or(text.len(), |end| end + 1);
                let token = self.0.intern(&text[..end]);
                successors.resize(self.0.num_tokens() as usize, None);
                if let Some(previous) = previous {
                    successors[previous] = Some(token);
                }
                token
            });
            text = &text[self.0[token].len()..];
            tokens.push(token);
        }
        tokens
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

/// Both edits together, or `None` if they touch and differ.
pub fn merge(ThreeWay { base, ours, theirs }: &ThreeWay<Bytes>) -> Option<Vec<u8>> {
    let (lines, [base, ours, theirs]) = Lines::of([base, ours, theirs]);
    let mut edits = Vec::new();
    for side in [&ours, &theirs] {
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
pub fn has_withdrawn(ThreeWay { base, ours, theirs }: &ThreeWay<Bytes>, draft: &[u8]) -> bool {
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
