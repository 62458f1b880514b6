//! Whether each commit of a branch has a counterpart of its own on the target.

use super::claim::Claim;
use super::graph::{Ancestry, Node};
use super::leaf::PathChange;
use super::nominate::BATCH;
use super::search::Search;
use super::text::{ChangedLines, Match};
use super::topic::Topic;
use super::{Try, unless_in_doubt};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Which of the target's commits may still become counterparts.
struct Supply {
    last: Node,
    used: FxHashSet<Node>,
}

impl<'a> Search<'a> {
    /// The latest of the counterparts, if each commit that changes anything has one up to `last`.
    pub fn rebased_at(&mut self, branch: &Topic, last: Node) -> Try<Option<Node>> {
        let graph = self.graph;
        let (merges, plain): (Vec<Node>, Vec<Node>) =
            branch.commits.iter().partition(|&&node| graph.parents(node).len() > 1);
        // Work that cancels itself out has not landed, even if the target went through it too.
        if merges.is_empty() && self.work(&branch.bases, branch.tip)?.is_empty() {
            return Ok(None);
        }
        let mut supply = Supply { last, used: FxHashSet::default() };
        let (mut known, mut previous) = (Rc::new(graph.ancestry(&[])), None);
        for node in plain {
            let Some(parent) = graph.parent(node) else { return Ok(None) };
            // A counterpart may be an ancestor of the tip, through a later merge, but not of this.
            if previous.replace(node) != Some(parent) {
                known = Rc::new(graph.ancestry(&[node]));
            }
            let changes = self.work(&[parent], node)?;
            if changes.is_empty() {
                continue;
            }
            let Some(counterpart) = self.counterpart(node, &changes, &known, &supply)? else {
                return Ok(None);
            };
            self.assume_apart(counterpart, node);
            supply.used.insert(counterpart);
        }
        for node in merges {
            if !self.work(graph.parents(node), node)?.is_empty() {
                return Ok(None);
            }
        }
        Ok(supply.used.into_iter().max())
    }

    /// The first commit of the target that makes exactly the changes of `node`.
    pub fn copy_of(&mut self, node: Node) -> Try<Option<Node>> {
        let changes = self.work(self.graph.parents(node), node)?;
        if changes.is_empty() {
            return Ok(None);
        }
        let known = Rc::new(self.graph.ancestry(&[node]));
        let supply = Supply { last: self.graph.target(), used: FxHashSet::default() };
        self.counterpart(node, &changes, &known, &supply)
    }

    /// Whether `node` is a copy of a commit of `branch` other than `last`. Whoever made it need
    /// not have seen the later ones.
    pub fn is_early_pick(&mut self, node: Node, branch: &Topic, last: Node) -> Try<bool> {
        let copy = self.note(node)?;
        for &own in branch.commits.iter().filter(|&&own| own != last) {
            let original = self.note(own)?;
            if copy.author_line() == original.author_line()
                && copy.subject().starts_with(original.subject())
                && self.all_lines(node)? == self.all_lines(own)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn all_lines(&mut self, node: Node) -> Try<Vec<Rc<ChangedLines>>> {
        self.work(self.graph.parents(node), node)?.iter().map(|it| self.lines_of(it)).collect()
    }

    /// The earliest unused commit that makes `changes` and no others.
    fn counterpart(
        &mut self,
        node: Node,
        changes: &[PathChange],
        known: &Rc<Ancestry>,
        supply: &Supply,
    ) -> Try<Option<Node>> {
        let graph = self.graph;
        let mut claims = Claim::for_each(changes, node, known, &[]);
        let first = claims.len().min(BATCH);
        if !self.sort_by_cost(&mut claims[..first])? {
            return Ok(None);
        }
        for touch in self.touches_through(&mut claims[0].trail, supply.last)?.to_vec() {
            let candidate = touch.node;
            if graph.parents(candidate).len() <= 1
                && !supply.used.contains(&candidate)
                && !graph.may_hide(known, candidate)
                && self.makes_exactly(candidate, &mut claims)?
            {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// The cheap tests come first, for all claims.
    fn makes_exactly(&mut self, node: Node, claims: &mut [Claim<'a>]) -> Try<bool> {
        let mut touches = Vec::new();
        for claim in claims.iter_mut() {
            let Some(touch) = self.touch_at(&mut claim.trail, node)? else { return Ok(false) };
            touches.push(touch);
        }
        for (claim, touch) in claims.iter().zip(touches) {
            let PathChange { old, new, .. } = claim.change;
            let is_edit = old.is_some() && new.is_some();
            if is_edit && (old, new) != (touch.old, touch.new) {
                let ours = self.lines_of(&claim.change)?;
                if !unless_in_doubt(touch.lines(&mut self.cache).map(|lines| *lines == *ours))? {
                    return Ok(false);
                }
            }
        }
        for claim in claims.iter_mut() {
            if !self.has(node, claim, Match::Exactly)? {
                return Ok(false);
            }
        }
        Ok(self.work(self.graph.parents(node), node)?.len() == claims.len())
    }
}
