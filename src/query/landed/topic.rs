//! A branch's own commits, and where it meets the target.

use crate::git::diff::{Stop, Try};
use crate::git::history::numbered::{Graph, Node, Reading};

/// A branch that is not merged, or the part of any branch after its fork.
pub struct Topic {
    pub tip: Node,
    /// The commits that the target lacks, parents first, in an order that only the tip decides.
    pub commits: Vec<Node>,
    /// The merge bases with the target. An unrelated history has none.
    pub bases: Vec<Node>,
}

impl Topic {
    /// The branch at `tip`, if it is all there and shares history with the target.
    pub fn related(graph: &Graph, tip: Node) -> Option<Self> {
        Self::of(graph, tip).ok().filter(|branch| !branch.bases.is_empty())
    }

    /// In doubt if part of the branch is cut off.
    pub fn of(graph: &Graph, tip: Node) -> Try<Self> {
        Self::until(graph, tip, |node| graph.in_target(node))
    }

    /// Only the commits after `fork`, which counts as a base. This branch may be merged.
    pub fn since(graph: &Graph, tip: Node, fork: Node) -> Try<Self> {
        let below = graph.ancestry(&[fork]);
        if below.has(tip) {
            return Ok(Self { tip, commits: Vec::new(), bases: vec![tip] });
        }
        let is_merged = graph.in_target(tip);
        Self::until(graph, tip, |node| below.has(node) || (!is_merged && graph.in_target(node)))
    }

    /// Whether history that was cut off could hold the branch's fork, or its landing.
    pub fn is_cut_off(graph: &Graph, tip: Node) -> bool {
        if graph.cuts().is_empty() {
            return false;
        }
        let Ok(branch) = Self::of(graph, tip) else { return true };
        let known = graph.ancestry(&branch.bases);
        graph.cuts().iter().any(|&cut| graph.in_target(cut) && !known.has(cut))
    }

    fn until(graph: &Graph, tip: Node, is_base: impl Fn(Node) -> bool) -> Try<Self> {
        let (mut commits, mut forks) = (Vec::new(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        let mut stack = vec![(tip, graph.parents(tip).iter())];
        while let Some((node, parents)) = stack.last_mut() {
            match parents.next() {
                Some(&parent) if !seen.insert(parent) => {}
                Some(&parent) if is_base(parent) => forks.push(parent),
                Some(&parent) => stack.push((parent, graph.parents(parent).iter())),
                None if graph.state(*node) != Reading::Read => return Err(Stop::Doubt),
                None => commits.extend(stack.pop().map(|(node, _)| node)),
            }
        }
        Ok(Self { tip, commits, bases: graph.independent(forks) })
    }
}
