//! The part of history outside the commit-graph that a walk has read so far, newest first.

use super::{Commit, History};
use crate::base::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The commits inside, and the frontier below them.
#[derive(Default)]
pub struct Region {
    /// Commits that were met but whose parents were not followed.
    frontier: BinaryHeap<(u64, Reverse<Commit>)>,
    inside: Vec<Commit>,
    /// For each commit met, its place in `inside` once it is there.
    met: FxHashMap<Commit, Option<u32>>,
    /// Whether some commit inside is dated before its parent.
    has_wrong_clock: bool,
}

impl Region {
    /// Put `commit` on the frontier, unless it is known or in the graph.
    pub fn meet(&mut self, history: &mut History, commit: Commit) -> Result<()> {
        if !history.in_graph(commit)
            && let std::collections::hash_map::Entry::Vacant(slot) = self.met.entry(commit)
        {
            slot.insert(None);
            self.frontier.push((history.date(commit)?, Reverse(commit)));
        }
        Ok(())
    }

    /// Take in the `count` newest commits of the frontier.
    pub fn grow(&mut self, history: &mut History, count: usize) -> Result<()> {
        let mut parents = Vec::new();
        for _ in 0..count {
            let Some((date, Reverse(commit))) = self.frontier.pop() else { break };
            self.met.insert(commit, Some(self.inside.len() as u32));
            self.inside.push(commit);
            history.parents(commit, &mut parents)?;
            for &parent in &parents {
                self.meet(history, parent)?;
                self.has_wrong_clock |= history.date(parent)? > date;
            }
        }
        Ok(())
    }

    /// Whether any commit met is dated before its parent. One dated far too early waits on the
    /// frontier to the end, hiding newer ones, so the frontier's parents are looked at too.
    pub fn has_wrong_clock(&mut self, history: &mut History) -> Result<bool> {
        let mut parents = Vec::new();
        for &(date, Reverse(commit)) in &self.frontier {
            history.parents(commit, &mut parents)?;
            for &parent in &parents {
                self.has_wrong_clock |= history.is_present(parent)? && history.date(parent)? > date;
            }
        }
        Ok(self.has_wrong_clock)
    }

    /// How many commits are inside.
    pub fn len(&self) -> usize {
        self.inside.len()
    }

    /// The commits that were met but not taken in.
    pub fn frontier(&self) -> impl ExactSizeIterator<Item = Commit> {
        self.frontier.iter().map(|&(_, Reverse(commit))| commit)
    }

    /// The date of the newest commit on the frontier.
    pub fn horizon(&self) -> Option<u64> {
        self.frontier.peek().map(|&(date, _)| date)
    }

    /// Whether each of `commits`, which lie inside, has the whole frontier among its ancestors.
    /// Then no commit still unread can be a descendant of one, whatever the dates say.
    pub fn is_fenced_below(
        &self,
        history: &mut History,
        commits: &[Commit],
        order: &[Commit],
    ) -> Result<bool> {
        let given: FxHashSet<_> = commits.iter().copied().collect();
        let (mut parents, mut lowest) = (Vec::new(), 0);
        // For each commit, the lowest given commits that reach it.
        let mut reached_by = FxHashMap::<Commit, u128>::default();
        for commit in order {
            history.parents(*commit, &mut parents)?;
            let mut bits = reached_by.remove(commit).unwrap_or(0);
            if given.contains(commit) && !parents.iter().any(|parent| given.contains(parent)) {
                let Some(bit) = 1u128.checked_shl(lowest) else { return Ok(false) };
                (bits, lowest) = (bits | bit, lowest + 1);
            }
            parents
                .iter()
                .filter(|_| bits != 0)
                .for_each(|&parent| *reached_by.entry(parent).or_default() |= bits);
        }
        Ok(self
            .frontier()
            .all(|commit| reached_by.get(&commit).map_or(0, |bits| bits.count_ones()) == lowest))
    }

    /// The commits inside, each before its parents, and otherwise newest first.
    pub fn children_first(&self, history: &mut History) -> Result<Vec<Commit>> {
        let place = |commit: &Commit| Some((*self.met.get(commit)?)? as usize);
        let mut parents = Vec::new();
        let mut children = vec![0u32; self.inside.len()];
        for &commit in &self.inside {
            history.parents(commit, &mut parents)?;
            parents.iter().filter_map(place).for_each(|parent| children[parent] += 1);
        }
        let mut order = Vec::with_capacity(self.inside.len());
        let mut ready = Vec::new();
        for next in 0..self.inside.len() {
            ready.extend((children[next] == 0).then_some(next));
            while let Some(at) = ready.pop() {
                order.push(self.inside[at]);
                history.parents(self.inside[at], &mut parents)?;
                for parent in parents.iter().filter_map(place) {
                    children[parent] -= 1;
                    ready.extend((children[parent] == 0 && parent < next).then_some(parent));
                }
            }
        }
        match children.iter().position(|&waiting| waiting > 0) {
            Some(at) => bail!(
                "grafts or replacements make a loop in the history above {}",
                history.id(self.inside[at])
            ),
            None => Ok(order),
        }
    }
}
