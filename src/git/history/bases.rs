//! Where two lines of history meet.

use super::{Commit, History};
use crate::base::Result;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const LEFT: u8 = 1;
const RIGHT: u8 = 2;
/// An ancestor of a common ancestor.
const BELOW: u8 = 4;

impl History<'_> {
    /// The common ancestors of `left` and `right` that are not ancestors of another.
    pub fn merge_bases(&mut self, left: Commit, right: Commit) -> Result<Vec<Commit>> {
        let mut sides = FxHashMap::<Commit, u8>::default();
        let mut queue = BinaryHeap::new();
        let mut common = Vec::new();
        let mut parents = Vec::new();
        let mut next = vec![(left, LEFT), (right, RIGHT)];
        loop {
            for (commit, side) in next.drain(..) {
                let known = sides.entry(commit).or_default();
                if *known & side != side {
                    *known |= side;
                    queue.push((
                        self.generation(commit).unwrap_or(u32::MAX),
                        self.date(commit)?,
                        Reverse(commit),
                    ));
                }
            }
            if queue.iter().all(|(_, _, Reverse(commit))| sides[commit] & BELOW != 0) {
                break;
            }
            let Some((_, _, Reverse(commit))) = queue.pop() else { break };
            let mut side = sides[&commit];
            if side == LEFT | RIGHT {
                common.push(commit);
                side |= BELOW;
            }
            self.parents(commit, &mut parents)?;
            next.extend(parents.iter().map(|&parent| (parent, side)));
        }
        common.retain(|commit| sides[commit] & BELOW == 0);
        common.sort_unstable();
        common.dedup();
        if common.len() < 2 {
            return Ok(common);
        }
        // With wrong clocks, an ancestor of a base can be met first.
        let mut bases = Vec::new();
        for &candidate in &common {
            if self.contains(&common, candidate)?.into_iter().filter(|&contains| contains).count()
                == 1
            {
                bases.push(candidate);
            }
        }
        Ok(bases)
    }
}
