//! Which tips contain a commit, and which are merged into one. Exact whatever the clocks said.
//!
//! One walk serves all tips. It remembers the answer for each commit, and generation numbers cut it
//! off. For `contains` with very many tips, one sweep through the commit-graph replaces it.

use super::paint::{EXCLUDED, LEFT, PaintScope, paint};
use super::{Commit, History, Marks};
use crate::base::Result;

const UNKNOWN: u8 = 0;
const VISITING: u8 = 1;
const NO: u8 = 2;
const YES: u8 = 3;

/// A walk waits for memory at every commit. With a tip for every this many commits of the graph, one
/// sweep through the file from front to back is faster.
const COMMITS_PER_TIP: usize = 16;
/// Fewer are quick either way, and a walk checks the file more closely.
const FEWEST_TIPS: usize = 100;

impl History<'_> {
    /// For each tip, whether `wanted` is among its ancestors or is the tip itself.
    pub fn contains(&mut self, tips: &[Commit], wanted: Commit) -> Result<Vec<bool>> {
        let ancestors = self.exclude_ancestors(tips, wanted)?;
        let mut answers = self.marks();
        answers.set(wanted, YES);
        // The graph is closed under parents, so nothing in it can contain a commit outside it.
        let floor = self.generation(wanted).unwrap_or(u32::MAX);
        let sweeps = self.in_graph(wanted) && self.repays_sweep(tips);
        if sweeps {
            for edge in self.graph.edges_above(floor)? {
                if answers.get(edge.parent) == YES {
                    answers.set(edge.child, YES);
                }
            }
        }
        let (mut stack, mut parents) = (Vec::new(), Vec::new());
        for &tip in tips {
            stack.push(tip);
            while let Some(&commit) = stack.last() {
                if answers.get(commit) >= NO {
                    stack.pop();
                } else if self.ends_walk(commit, floor, sweeps) || ancestors.get(commit) == EXCLUDED
                {
                    answers.set(commit, NO);
                } else {
                    self.parents(commit, &mut parents)?;
                    let with =
                        |answer| parents.iter().find(|&&parent| answers.get(parent) == answer);
                    match (with(YES), with(UNKNOWN)) {
                        (Some(_), _) => answers.set(commit, YES),
                        (None, None) => answers.set(commit, NO),
                        (None, Some(&parent)) => {
                            stack.push(parent);
                            answers.set(commit, VISITING)
                        }
                    };
                }
            }
        }
        Ok(tips.iter().map(|&tip| answers.get(tip) == YES).collect())
    }

    /// Outside the graph there are no generations to stop at. But no ancestor of `wanted` contains
    /// it, so mark enough of those as `EXCLUDED` to stop a walk from any of the tips.
    fn exclude_ancestors(&mut self, tips: &[Commit], wanted: Commit) -> Result<Marks<u8>> {
        if self.in_graph(wanted) {
            return Ok(Marks(Vec::new()));
        }
        self.read_ahead(tips)?;
        let mut starts = vec![(wanted, EXCLUDED)];
        starts.extend(tips.iter().map(|&tip| (tip, LEFT)));
        Ok(paint(self, starts, PaintScope::OutsideGraph)?.marks)
    }

    /// For each tip, whether it is reachable from any of `targets`.
    pub fn merged(&mut self, tips: &[Commit], targets: &[Commit]) -> Result<Vec<bool>> {
        let mut is_tip = self.marks::<bool>();
        let mut missing = tips.iter().filter(|&&tip| !is_tip.set(tip, true)).count();
        let mut in_stored_order = tips.to_vec();
        in_stored_order.sort_unstable();
        let floor = in_stored_order
            .iter()
            .filter_map(|&tip| self.generation(tip))
            .min()
            .unwrap_or(u32::MAX);
        let mut reached = self.marks::<bool>();
        // Breadth first, so that the walk ends early when all tips are near.
        let mut queue: std::collections::VecDeque<_> =
            targets.iter().copied().filter(|&target| !reached.set(target, true)).collect();
        let mut parents = Vec::new();
        while let Some(commit) = queue.pop_front().filter(|_| missing > 0) {
            missing -= usize::from(is_tip.get(commit));
            if !self.ends_walk(commit, floor, false) {
                self.parents(commit, &mut parents)?;
                queue.extend(parents.iter().filter(|&&parent| !reached.set(parent, true)));
            }
        }
        Ok(tips.iter().map(|&tip| reached.get(tip)).collect())
    }

    fn repays_sweep(&self, tips: &[Commit]) -> bool {
        tips.len() > FEWEST_TIPS.max(self.graph.len() as usize / COMMITS_PER_TIP)
    }

    /// A walk stops at `floor`, or where the graph begins if a sweep covers that.
    fn ends_walk(&self, commit: Commit, floor: u32, sweeps: bool) -> bool {
        self.in_graph(commit) && (sweeps || self.graph.generation(commit) <= floor)
    }
}
