//! The difference between two texts, in the hunks of a unified diff.

use super::super::patch::{LineRole, LineSpan, PatchHunk, PatchLine};
use super::{Lines, part};
use gix::diff::blob::{Hunk, Token};
use std::ops::Range;

const CONTEXT: u32 = 3;

/// The hunks that turn `old` into `new`.
pub fn unified(old: &[u8], new: &[u8]) -> Vec<PatchHunk> {
    let (lines, [old, new]) = Lines::of([old, new]);
    let are_close =
        |above: &Hunk, below: &Hunk| below.before.start - above.before.end <= 2 * CONTEXT;
    let hunks = lines.diff(&old, &new);
    hunks.chunk_by(are_close).map(|edits| with_context(&lines, &old, &new, edits)).collect()
}

fn with_context(lines: &Lines, old: &[Token], new: &[Token], edits: &[Hunk]) -> PatchHunk {
    let (first, last) = (&edits[0], &edits[edits.len() - 1]);
    let above = first.before.start.min(CONTEXT);
    let below = (old.len() as u32 - last.before.end).min(CONTEXT);

    let mut out = Vec::new();
    let mut push = |role, text: &[Token], range: Range<u32>| {
        let line = |&token| PatchLine { role, text: lines.0[token].into() };
        out.extend(part(text, &range).iter().map(line));
    };
    let mut done = first.before.start - above;
    for edit in edits {
        push(LineRole::Context, old, done..edit.before.start);
        push(LineRole::Removed, old, edit.before.clone());
        push(LineRole::Added, new, edit.after.clone());
        done = edit.before.end;
    }
    push(LineRole::Context, old, done..done + below);
    PatchHunk {
        old: span(first.before.start - above..last.before.end + below),
        new: span(first.after.start - above..last.after.end + below),
        lines: out,
    }
}

fn span(range: Range<u32>) -> LineSpan {
    LineSpan { start: range.start + u32::from(!range.is_empty()), count: range.len() as u32 }
}
