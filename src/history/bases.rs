//! Where lines of history meet: merge bases, and the branch that another was started from.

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

    /// Of `candidates`, the first whose first-parent line joins that of `tip` nearest to `tip`.
    pub fn likeliest_base(&mut self, tip: Commit, candidates: &[Commit]) -> Result<Option<usize>> {
        const NEVER: u32 = u32::MAX;
        // One more than the distance from `tip` at which a commit's line joins.
        let mut joins = self.marks::<u32>();
        let mut parents = Vec::new();
        let (mut next, mut distance) = (Some(tip), 0);
        while let Some(commit) = next.filter(|&commit| joins.get(commit) == 0) {
            distance += 1;
            joins.set(commit, distance);
            self.parents(commit, &mut parents)?;
            next = parents.first().copied();
        }
        let mut best = (NEVER, None);
        for (number, &candidate) in candidates.iter().enumerate() {
            let (mut line, mut next) = (Vec::new(), Some(candidate));
            while let Some(commit) = next.filter(|&commit| joins.get(commit) == 0) {
                joins.set(commit, NEVER);
                line.push(commit);
                self.parents(commit, &mut parents)?;
                next = parents.first().copied();
            }
            let join = next.map_or(NEVER, |commit| joins.get(commit));
            for commit in line {
                joins.set(commit, join);
            }
            if join < best.0 {
                best = (join, Some(number));
            }
        }
        Ok(best.1)
    }
}
