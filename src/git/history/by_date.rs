//! Visiting commits from the newest to the oldest.

use super::{Commit, History};
use crate::base::Result;
use gix::oid;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Commits that wait for a visit. Of those with one date, the first to come is the first to go.
#[derive(Default)]
pub(super) struct DateQueue {
    waiting: BinaryHeap<Waiting>,
    arrivals: u64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    date: u64,
    arrival: Reverse<u64>,
    commit: Commit,
}

impl DateQueue {
    /// Put `commit` behind all that are as new as it is.
    pub fn push(&mut self, history: &mut History, commit: Commit) -> Result<()> {
        self.arrivals += 1;
        let date = history.date(commit)?;
        self.waiting.push(Waiting { date, arrival: Reverse(self.arrivals), commit });
        Ok(())
    }

    /// Take the newest.
    pub fn pop(&mut self) -> Option<Commit> {
        self.waiting.pop().map(|next| next.commit)
    }

    /// In no particular order.
    pub fn commits(&self) -> impl Iterator<Item = Commit> {
        self.waiting.iter().map(|waiting| waiting.commit)
    }
}

impl History<'_> {
    /// The first commit that `is_wanted`, going back by date from all of `tips` at once.
    pub fn newest_matching(
        &mut self,
        tips: &[Commit],
        mut is_wanted: impl FnMut(&oid) -> Result<bool>,
    ) -> Result<Option<Commit>> {
        let (mut queue, mut met) = (DateQueue::default(), self.marks::<bool>());
        let mut next = tips.to_vec();
        loop {
            for &commit in next.iter().filter(|&&commit| !met.set(commit, true)) {
                queue.push(self, commit)?;
            }
            let Some(commit) = queue.pop() else { return Ok(None) };
            if is_wanted(&self.id(commit))? {
                return Ok(Some(commit));
            }
            self.parents(commit, &mut next)?;
        }
    }
}
