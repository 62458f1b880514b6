//! Work that a branch did and took back. Its net change does not show that, but if the target took
//! the work, then taking it back is a change that has to land too.

use super::Try;
use super::claim::Claim;
use super::graph::{Ancestry, Node};
use super::leaf::{Leaf, Path, PathChange};
use super::search::Search;
use super::text::{self, Match};
use super::topic::Topic;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub struct Withdrawal {
    /// From a draft of a path, in one of the branch's commits, to the version at the tip.
    pub claim: Claim,
    /// The version on the target that the draft was built on.
    base: Option<Leaf>,
    /// The commit of the target that took the draft, once one is found.
    taken: Option<Node>,
    examined: FxHashSet<Node>,
}

impl Search<'_> {
    pub fn withdrawals(&mut self, branch: &Topic, known: &Ancestry) -> Try<Vec<Withdrawal>> {
        let graph = self.graph;
        // For each commit, the latest of the target's commits that it contains.
        let mut forks = FxHashMap::<Node, Option<Node>>::default();
        let mut drafts = BTreeSet::new();
        for &node in &branch.commits {
            let parents = graph.parents(node);
            let fork = parents.iter().filter_map(|it| forks.get(it).copied().unwrap_or(Some(*it)));
            let fork = fork.max();
            forks.insert(node, fork);
            if node == branch.tip {
                break;
            }
            let mut added = None;
            for PathChange { path, new: draft, .. } in self.work(parents, node)? {
                let ours = self.cache.entry(Some(branch.tip), &path)?;
                let base = self.cache.entry(fork, &path)?;
                if draft == ours || draft == base {
                    continue;
                }
                // A file that was renamed since has the same drafts under its new name.
                if let (Some(entry), None) = (draft, ours) {
                    let added = match &mut added {
                        Some(added) => added,
                        None => added.insert(self.added(node, branch.tip)?),
                    };
                    if let Some((path, ours)) = self.most_like(&path, entry, added)?.cloned()
                        && ours != entry
                    {
                        drafts.insert((PathChange { path, old: draft, new: Some(ours) }, base));
                    }
                }
                drafts.insert((PathChange { path, old: draft, new: ours }, base));
            }
        }
        let withdrawal = |(change, base): (PathChange, _)| {
            let trail = self.trail(&change.path, branch.tip, known)?;
            Ok(Withdrawal {
                claim: Claim::new(change, trail),
                base,
                taken: None,
                examined: FxHashSet::default(),
            })
        };
        drafts.into_iter().map(withdrawal).collect()
    }

    /// The files that `new` has and `old` lacks.
    fn added(&mut self, old: Node, new: Node) -> Try<Vec<(Path, Leaf)>> {
        let changes = self.cache.changes(Some(old), new)?.into_iter();
        Ok(changes
            .filter(|it| it.old.is_none())
            .filter_map(|it| Some((it.path, it.new?)))
            .collect())
    }

    /// Whether `node` has every withdrawal of work that the target took. What the target took both
    /// after `node` and after the branch's last change, at `date`, is its own later edit.
    pub fn honours(&mut self, node: Node, withdrawals: &mut [Withdrawal], date: u64) -> Try<bool> {
        for number in 0..withdrawals.len() {
            let withdrawal = &mut withdrawals[number];
            if withdrawal.taken.is_none() {
                withdrawal.taken = self.taker(withdrawal, node, date)?;
            }
            if let Some(taken) = withdrawal.taken
                && !(taken <= node && self.has(node, &mut withdrawal.claim, Match::Holds)?)
            {
                withdrawals[..=number].rotate_right(1);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The first commit that shows the withdrawn work, of those up to `last` or up to `date`.
    pub fn taker(
        &mut self,
        withdrawal: &mut Withdrawal,
        last: Node,
        date: u64,
    ) -> Try<Option<Node>> {
        let (graph, trail) = (self.graph, &withdrawal.claim.trail);
        for &node in trail.commits.iter().filter(|&&at| at <= last || graph.date(at) <= date) {
            if !withdrawal.examined.insert(node) {
                continue;
            }
            let mut theirs = None;
            for path in trail.names_at(node) {
                theirs = theirs.or(self.cache.entry(Some(node), path)?);
            }
            if self.shows_draft(theirs, withdrawal)? {
                return Ok(Some(node));
            }
        }
        Ok(None)
    }

    fn shows_draft(&mut self, theirs: Option<Leaf>, withdrawal: &Withdrawal) -> Try<bool> {
        let (PathChange { old: draft, new: ours, .. }, base) =
            (&withdrawal.claim.change, withdrawal.base);
        let (Some(draft), Some(ours), Some(theirs)) = (*draft, *ours, theirs) else {
            // The draft added a file that is gone, or deleted one that is back.
            let is_dropped = ours.is_none() && base.is_none() && theirs.is_some();
            return Ok(is_dropped || theirs == *draft);
        };
        if is_taken(base.map(|base| base.mode), draft.mode, ours.mode, theirs.mode)
            || is_taken(base.map(|base| base.id), draft.id, ours.id, theirs.id)
        {
            return Ok(true);
        }
        if theirs.id == ours.id || draft.id == ours.id {
            return Ok(false);
        }
        let base = base.map(|base| self.cache.text(base)).transpose()?.flatten();
        Ok(self.cache.texts([draft, ours, theirs])?.is_some_and(|[draft, ours, theirs]| {
            text::has_withdrawn(&base.unwrap_or_default(), &draft, &ours, &theirs)
        }))
    }
}

fn is_taken<T: PartialEq>(base: Option<T>, draft: T, ours: T, theirs: T) -> bool {
    theirs == draft && draft != ours && base != Some(draft)
}
