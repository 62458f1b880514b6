//! Which commit of the target looks like the reviewed form of a branch.

use super::graph::Node;
use super::leaf::Leaf;
use super::search::Search;
use super::{Try, text, unless_in_doubt};
use crate::base::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// How many of the commits that share the most paths are compared by lines.
const NOMINEES: usize = 8;

impl Search<'_> {
    /// The commit that makes the most of the branch's changed lines, if that is at least half.
    pub fn likely(&mut self, tip: Node) -> Result<Option<Node>> {
        unless_in_doubt(self.most_alike(tip))
    }

    fn most_alike(&mut self, tip: Node) -> Try<Option<Node>> {
        let Some(branch) = self.related(tip) else { return Ok(None) };
        let known = self.graph.ancestry(&branch.bases);
        let changes = self.work(&branch.bases, tip)?;
        let mut shared_paths = FxHashMap::<Node, usize>::default();
        let mut ours = Vec::new();
        for change in &changes {
            let touches = self.index.touches(&change.path, known.floor());
            for touch in touches.iter().filter(|touch| !known.has(touch.node)) {
                *shared_paths.entry(touch.node).or_default() += 1;
            }
            ours.push(self.changed_lines(change.old, change.new)?);
        }
        let mut nominees: Vec<_> = shared_paths.into_iter().collect();
        nominees.sort_unstable_by_key(|&(node, count)| (Reverse(count), node));
        let (mut best, mut most) = (None, ours.iter().map(FxHashSet::len).sum::<usize>() / 2);
        for (node, _) in nominees.into_iter().take(NOMINEES) {
            let mut shared = 0;
            for (change, ours) in changes.iter().zip(&ours) {
                let before = self.cache.entry(self.graph.parent(node), &change.path)?;
                let after = self.cache.entry(Some(node), &change.path)?;
                shared += self.changed_lines(before, after)?.intersection(ours).count();
            }
            if shared > most {
                (best, most) = (Some(node), shared);
            }
        }
        Ok(best)
    }

    fn changed_lines(&mut self, old: Option<Leaf>, new: Option<Leaf>) -> Try<FxHashSet<Vec<u8>>> {
        let mut text = |leaf: Option<Leaf>| leaf.map(|leaf| self.cache.text(leaf)).transpose();
        let old = text(old)?.flatten().unwrap_or_default();
        let new = text(new)?.flatten().unwrap_or_default();
        let lines = text::gained(&old, &new).into_iter().chain(text::gained(&new, &old));
        Ok(lines.map(<[u8]>::to_vec).collect())
    }
}
