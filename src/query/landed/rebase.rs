//! Whether each commit of a branch has a counterpart of its own on the target.

use super::Try;
use super::graph::{Ancestry, Node};
use super::leaf::PathChange;
use super::search::Search;
use super::text::Match;
use super::topic::Topic;
use rustc_hash::FxHashSet;

impl Search<'_> {
    /// The counterpart of the last commit that changes anything, if all have one.
    pub fn rebased_at(&mut self, branch: &Topic) -> Try<Option<Node>> {
        let graph = self.graph;
        let (merges, plain): (Vec<Node>, Vec<Node>) =
            branch.commits.iter().partition(|&&node| graph.parents(node).len() > 1);
        // Work that cancels itself out has not landed, even if the target went through it too.
        if merges.is_empty() && self.work(&branch.bases, branch.tip)?.is_empty() {
            return Ok(None);
        }
        let (mut used, mut last) = (FxHashSet::default(), None);
        let (mut known, mut previous) = (graph.ancestry(&[]), None);
        for node in plain {
            let Some(parent) = graph.parent(node) else { return Ok(None) };
            // A counterpart may be an ancestor of the tip, through a later merge, but not of this.
            if previous.replace(node) != Some(parent) {
                known = graph.ancestry(&[node]);
            }
            let changes = self.cache.changes(Some(parent), node)?;
            if changes.is_empty() {
                continue;
            }
            let Some(counterpart) = self.counterpart(node, changes, &known, &used)? else {
                return Ok(None);
            };
            self.assume_apart(counterpart, node);
            used.insert(counterpart);
            last = Some(counterpart);
        }
        for node in merges {
            if !self.work(graph.parents(node), node)?.is_empty() {
                return Ok(None);
            }
        }
        Ok(last)
    }

    /// The earliest unused commit that makes `changes` and no others.
    fn counterpart(
        &mut self,
        node: Node,
        changes: Vec<PathChange>,
        known: &Ancestry,
        used: &FxHashSet<Node>,
    ) -> Try<Option<Node>> {
        let Some(mut claims) = self.claims(changes, node, known)? else { return Ok(None) };
        let candidates = claims.first().map(|claim| claim.trail.commits.clone());
        'candidates: for candidate in candidates.unwrap_or_default() {
            if self.index.count(candidate) != claims.len()
                || self.graph.parents(candidate).len() > 1
                || used.contains(&candidate)
                || claims.iter().any(|claim| claim.trail.commits.binary_search(&candidate).is_err())
                || self.graph.may_hide(known, candidate)
            {
                continue;
            }
            for claim in &mut claims {
                if !self.has(candidate, claim, Match::Exactly)? {
                    continue 'candidates;
                }
            }
            return Ok(Some(candidate));
        }
        Ok(None)
    }
}
