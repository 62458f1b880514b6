//! The verdicts that one command has found, so that no branch is searched for twice.

use super::landed::{BranchTip, Depth, Fork, Verdict};
use crate::git::history::Commit;
use rustc_hash::FxHashMap;

/// The verdicts by target and tip.
#[derive(Default)]
pub struct VerdictCache(FxHashMap<(Commit, Commit), Answer>);

struct Answer {
    fork: Fork,
    depth: Depth,
    verdict: Verdict,
}

impl VerdictCache {
    /// The verdict, if a search has gone at least as far as `depth`.
    pub fn get(&self, target: Commit, query: BranchTip, depth: Depth) -> Option<Verdict> {
        let known = self.0.get(&(target, query.tip))?;
        // Whether a branch has landed depends neither on `depth` nor on any fork but `OnOldTarget`.
        let proof_fork = |fork| Some(fork).filter(|fork| matches!(fork, Fork::OnOldTarget(_)));
        let is_proof = (depth == Depth::Proof || matches!(known.verdict, Verdict::Landed(_)))
            && proof_fork(known.fork) == proof_fork(query.fork);
        (is_proof || (known.fork == query.fork && known.depth >= depth)).then_some(known.verdict)
    }

    /// Remember what a search to `depth` found.
    pub fn insert(&mut self, target: Commit, query: BranchTip, depth: Depth, verdict: Verdict) {
        self.0.insert((target, query.tip), Answer { fork: query.fork, depth, verdict });
    }
}
