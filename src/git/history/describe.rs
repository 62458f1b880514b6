//! Walks in the order of `git log`: the nearest tag, and the newest commit that passes a test.

use super::{Commit, History};
use crate::base::Result;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// `git describe` weighs this many tags.
const CANDIDATES: usize = 10;

pub struct Description {
    pub tagged: Commit,
    /// Commits that the described one has and the tagged one lacks.
    pub distance: u32,
}

/// Newest first, and in order of arrival among equals. Each commit enters once.
#[derive(Default)]
struct DateQueue {
    heap: BinaryHeap<(u64, Reverse<usize>, Commit)>,
    /// For each commit met, the candidates known to reach it.
    met: FxHashMap<Commit, u32>,
    parents: Vec<Commit>,
}

impl DateQueue {
    fn push(&mut self, history: &mut History, commit: Commit, reached_by: u32) -> Result<()> {
        if !self.met.contains_key(&commit) {
            self.heap.push((history.date(commit)?, Reverse(self.met.len()), commit));
        }
        *self.met.entry(commit).or_default() |= reached_by;
        Ok(())
    }

    fn push_parents(
        &mut self,
        history: &mut History,
        commit: Commit,
        reached_by: u32,
    ) -> Result<()> {
        let mut parents = std::mem::take(&mut self.parents);
        history.parents(commit, &mut parents)?;
        parents.iter().try_for_each(|&parent| self.push(history, parent, reached_by))?;
        self.parents = parents;
        Ok(())
    }

    fn pop(&mut self) -> Option<(Commit, u32)> {
        self.heap.pop().map(|(_, _, commit)| (commit, self.met[&commit]))
    }

    fn all_reached_by(&self, candidates: u32) -> bool {
        self.heap.iter().all(|(_, _, commit)| self.met[commit] & candidates == candidates)
    }
}

impl History<'_> {
    /// The newest commit reachable from `tips` for which `test` holds.
    pub fn newest_matching(
        &mut self,
        tips: &[Commit],
        mut test: impl FnMut(&gix::oid) -> Result<bool>,
    ) -> Result<Option<Commit>> {
        let mut queue = DateQueue::default();
        tips.iter().try_for_each(|&tip| queue.push(self, tip, 0))?;
        while let Some((commit, _)) = queue.pop() {
            if test(&self.id(commit))? {
                return Ok(Some(commit));
            }
            queue.push_parents(self, commit, 0)?;
        }
        Ok(None)
    }

    /// The tag nearest to `start`. `tags` says of each tagged commit whether the tag is annotated.
    ///
    /// `tagged_objects` also counts those whose tags cannot be used. Git stops looking once it has
    /// met that many, and where it stops can decide between two tags.
    pub fn describe(
        &mut self,
        start: Commit,
        tags: &FxHashMap<Commit, bool>,
        tagged_objects: usize,
    ) -> Result<Option<Description>> {
        if tags.is_empty() || tags.contains_key(&start) {
            return Ok(tags.get(&start).map(|_| Description { tagged: start, distance: 0 }));
        }
        let mut queue = DateQueue::default();
        queue.push(self, start, 0)?;
        let mut found: Vec<Description> = Vec::new();
        let mut visited = 0;
        while found.len() < CANDIDATES.min(tagged_objects) {
            let Some((commit, mut reached_by)) = queue.pop() else { break };
            if tags.contains_key(&commit) {
                reached_by |= 1 << found.len();
                found.push(Description { tagged: commit, distance: visited });
            }
            visited += 1;
            for (number, candidate) in found.iter_mut().enumerate() {
                candidate.distance += u32::from(reached_by & 1 << number == 0);
            }
            // With one line left that the nearest tags all reach, no other tag can be nearer.
            let nearest = found.iter().map(|candidate| candidate.distance).min();
            let covered = |(number, candidate): (usize, &Description)| {
                Some(candidate.distance) != nearest || reached_by & 1 << number != 0
            };
            if queue.heap.is_empty()
                && found.iter().any(|candidate| tags[&candidate.tagged])
                && found.iter().enumerate().all(covered)
            {
                break;
            }
            queue.push_parents(self, commit, reached_by)?;
        }
        let Some((number, mut best)) =
            found.into_iter().enumerate().min_by_key(|(_, candidate)| candidate.distance)
        else {
            return Ok(None);
        };
        while !queue.all_reached_by(1 << number) {
            let Some((commit, reached_by)) = queue.pop() else { break };
            best.distance += u32::from(reached_by & 1 << number == 0);
            queue.push_parents(self, commit, reached_by)?;
        }
        Ok(Some(best))
    }
}
