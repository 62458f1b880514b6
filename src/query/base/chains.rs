//! The first-parent chains of the long-lived branches, read only as far back as is needed.
//!
//! ```text
//! a---b-------m   main      main has d too, but only develop has it on its chain.
//!      `--c--d--e develop   So a branch that was started at d was started on develop.
//! ```

use crate::base::Result;
use crate::git::history::{Commit, History, Marks};
use std::collections::BinaryHeap;

/// A chain is read in steps that double up to this length. It stops once a whole step is older
/// than needed, so that a few wrong dates do no harm.
const LONGEST_STEP: u32 = 64;

/// Where a commit is: on the first chain that came to it, so many commits below that one's tip.
#[derive(Clone, Copy)]
pub struct Spot {
    pub chain: u32,
    pub depth: u32,
}

/// The chains of some tips, which keep their order as numbers.
pub struct FirstParentChains {
    spots: Marks<Option<Spot>>,
    /// Where each chain ran into another.
    joins: Vec<Option<Spot>>,
    unread: BinaryHeap<Rest>,
}

/// The part of a chain that has not been read.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rest {
    /// The newest date in its last step.
    date: u64,
    chain: u32,
    depth: u32,
    next: Commit,
}

impl FirstParentChains {
    /// Nothing is read yet.
    pub fn new(history: &History, tips: impl Iterator<Item = Commit>) -> Self {
        let rest = |(chain, next)| Rest { date: u64::MAX, chain, depth: 0, next };
        let unread: BinaryHeap<_> = (0..).zip(tips).map(rest).collect();
        Self { spots: history.marks(), joins: vec![None; unread.len()], unread }
    }

    /// Read on until every chain is older than `date`.
    pub fn read_down_to(&mut self, history: &mut History, date: u64) -> Result<()> {
        while self.unread.peek().is_some_and(|rest| rest.date >= date)
            && let Some(rest) = self.unread.pop()
        {
            let rest = self.step(history, rest)?;
            self.unread.extend(rest);
        }
        Ok(())
    }

    /// What is left of the chain after one step, if anything.
    fn step(&mut self, history: &mut History, mut rest: Rest) -> Result<Option<Rest>> {
        let mut parents = Vec::new();
        rest.date = 0;
        for _ in 0..rest.depth.clamp(4, LONGEST_STEP) {
            if let Some(spot) = self.spots.get(rest.next) {
                // Grafts can make a chain run into itself.
                self.joins[rest.chain as usize] = Some(spot).filter(|it| it.chain != rest.chain);
                return Ok(None);
            }
            if !history.is_present(rest.next)? {
                return Ok(None);
            }
            self.spots.set(rest.next, Some(Spot { chain: rest.chain, depth: rest.depth }));
            rest.date = rest.date.max(history.date(rest.next)?);
            history.parents(rest.next, &mut parents)?;
            let Some(&parent) = parents.first() else { return Ok(None) };
            (rest.next, rest.depth) = (parent, rest.depth + 1);
        }
        Ok(Some(rest))
    }

    /// Where `commit` is, if it is on a part that has been read.
    pub fn spot(&self, commit: Commit) -> Option<Spot> {
        self.spots.get(commit)
    }

    /// Whether the chain with this number has `commit`.
    pub fn has(&self, chain: usize, commit: Commit) -> bool {
        let Some(wanted) = self.spot(commit) else { return false };
        let start = Spot { chain: chain as u32, depth: 0 };
        let way = std::iter::successors(Some(start), |spot| self.joins[spot.chain as usize]);
        way.take(self.joins.len())
            .any(|spot| spot.chain == wanted.chain && spot.depth <= wanted.depth)
    }
}
