//! A branch's own commits, and where it meets the target.

use super::graph::{Graph, Node, Reading};
use super::{Stop, Try};

/// A branch that is not merged.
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
        let (mut commits, mut forks) = (Vec::new(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        let mut stack = vec![(tip, graph.parents(tip).iter())];
        while let Some((node, parents)) = stack.last_mut() {
            match parents.next() {
                Some(&parent) if !seen.insert(parent) => {}
                Some(&parent) if graph.in_target(parent) => forks.push(parent),
                Some(&parent) => stack.push((parent, graph.parents(parent).iter())),
                None if graph.state(*node) != Reading::Read => return Err(Stop::Doubt),
                None => commits.extend(stack.pop().map(|(node, _)| node)),
            }
        }
        Ok(Self { tip, commits, bases: graph.independent(forks) })
    }
}
