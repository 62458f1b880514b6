//! The part of history outside the commit-graph that a walk has read so far, newest first.

use super::{Commit, History};
use crate::base::Result;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Default)]
pub struct Region {
    /// Commits that were met but whose parents were not followed.
    frontier: BinaryHeap<(u64, Reverse<Commit>)>,
    inside: Vec<Commit>,
    /// For each commit met, its place in `inside` once it is there.
    met: FxHashMap<Commit, Option<u32>>,
}

impl Region {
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
            let Some((_, Reverse(commit))) = self.frontier.pop() else { break };
            self.met.insert(commit, Some(self.inside.len() as u32));
            self.inside.push(commit);
            history.parents(commit, &mut parents)?;
            parents.iter().try_for_each(|&parent| self.meet(history, parent))?;
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.inside.len()
    }

    pub fn frontier(&self) -> impl ExactSizeIterator<Item = Commit> {
        self.frontier.iter().map(|&(_, Reverse(commit))| commit)
    }

    /// The date of the newest commit on the frontier.
    pub fn horizon(&self) -> Option<u64> {
        self.frontier.peek().map(|&(date, _)| date)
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
