//! The walk behind merge bases and `--contains`: mark commits with the sides that reach them.
//!
//! Each commit passes its mark on to its parents, newest commit first. A commit whose mark grows is
//! visited again, which a wrong date can make necessary. The walk ends when every queued commit is
//! `EXCLUDED`, since all that lies below them is too.
//!
//! ```text
//! a---b---c   left     c is LEFT, d is RIGHT, and b is BOTH.
//!      `--d   right    a is a parent of a common ancestor, so it is EXCLUDED.
//! ```

use super::{Commit, History, Marks};
use crate::base::Result;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

// Marks combine with `|`.
pub const LEFT: u8 = 0b001;
pub const RIGHT: u8 = 0b010;
pub const BOTH: u8 = LEFT | RIGHT;
/// The commit and its ancestors cannot be part of the answer. It absorbs every other mark.
pub const EXCLUDED: u8 = 0b111;

/// Which commits a walk enters.
#[derive(Clone, Copy, PartialEq)]
pub enum PaintScope {
    All,
    OutsideGraph,
}

/// What a walk found.
pub struct Painted {
    pub marks: Marks<u8>,
    /// The commits marked `BOTH`: every merge base, and with wrong dates some of their ancestors.
    pub common: Vec<Commit>,
}

/// Walk down from `starts`, each with its first mark.
pub fn paint(
    history: &mut History,
    starts: Vec<(Commit, u8)>,
    scope: PaintScope,
) -> Result<Painted> {
    let (mut marks, mut is_queued) = (history.marks::<u8>(), history.marks::<bool>());
    let mut queue = BinaryHeap::new();
    // The number of queued commits that are not `EXCLUDED`.
    let mut open = 0usize;
    let (mut reached, mut parents, mut common) = (starts, Vec::new(), Vec::new());
    loop {
        for (commit, inherited) in reached.drain(..) {
            if scope == PaintScope::OutsideGraph && history.in_graph(commit) {
                continue;
            }
            let mark = marks.get(commit) | inherited;
            if marks.set(commit, mark) == mark {
                continue;
            }
            if mark == BOTH {
                common.push(commit);
            }
            let was_queued = is_queued.set(commit, true);
            if !was_queued {
                queue.push((history.date(commit)?, Reverse(commit)));
                open += usize::from(mark != EXCLUDED);
            } else if mark == EXCLUDED {
                open -= 1;
            }
        }
        let Some((_, Reverse(commit))) = queue.pop().filter(|_| open > 0) else { break };
        is_queued.set(commit, false);
        let mark = marks.get(commit);
        open -= usize::from(mark != EXCLUDED);
        let inherited = if mark == BOTH { EXCLUDED } else { mark };
        history.parents(commit, &mut parents)?;
        reached.extend(parents.iter().map(|&parent| (parent, inherited)));
    }
    common.retain(|&commit| marks.get(commit) == BOTH);
    Ok(Painted { marks, common })
}
