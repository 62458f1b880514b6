//! Links each branch to the nearest one that has a claim on its commits, and breaks loops.

use super::claims::Claims;
use super::graph::{TopicGraph, TopicNode};
use super::member::Members;

/// Why a branch is taken for the parent, the weakest reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// The child has one of its commits.
    Commit,
    /// It was put on one of the child's commits.
    Marker,
    Upstream,
}

/// The way from a branch to its parent.
#[derive(Clone, Copy)]
pub struct ParentLink {
    pub parent: usize,
    pub reason: Reason,
    /// The commit that shows it. An upstream needs none.
    pub at: Option<TopicNode>,
}

/// Finds the branch that a commit was built on.
pub struct LinkFinder<'a> {
    graph: &'a TopicGraph,
    claims: &'a Claims,
    members: &'a Members,
    /// For each node, where a search goes on: at a claimed node, or where the ways to several part.
    shortcuts: Vec<Option<TopicNode>>,
}

impl<'a> LinkFinder<'a> {
    /// The shortcuts keep many branches on one long line from each walking all of it.
    pub fn new(graph: &'a TopicGraph, claims: &'a Claims, members: &'a Members) -> Self {
        let mut shortcuts = Vec::<Option<TopicNode>>::with_capacity(graph.commits.len());
        for (node, vertex) in graph.commits.iter().enumerate() {
            let mut below = vertex.parents.iter().filter_map(|&parent| shortcuts[parent]);
            let first = below.next();
            let is_stop = claims.is_claimed(node) || below.any(|other| Some(other) != first);
            shortcuts.push(if is_stop { Some(node) } else { first });
        }
        Self { graph, claims, members, shortcuts }
    }

    /// The nearest member, other than `asker` and `barred`, that owns one of the asker's commits.
    pub fn below(&self, asker: usize, barred: &[usize]) -> Option<ParentLink> {
        let tip = |member: usize| self.graph.node(&self.members[member].branch.id);
        let link = |node| {
            let parent =
                self.claims.owner(self.members, node, asker, barred).filter(|&it| it != asker)?;
            let is_marker = tip(parent) == Some(node) && !self.claims.is_made_by(node, parent);
            let reason = if is_marker { Reason::Marker } else { Reason::Commit };
            Some(ParentLink { parent, reason, at: Some(node) })
        };
        if self.members[asker].has_known_start() {
            return self.graph.nearest(tip(asker)?, |node| self.shortcuts[node], link);
        }
        // Without a reflog, a branch that it has merged may as well be its child.
        self.graph.first_parents(tip(asker)?).find_map(link)
    }

    /// In each loop of `links`, have the branch with the weakest link look further down.
    pub fn open_loops(&self, links: &mut [Option<ParentLink>]) {
        let mut barred = vec![Vec::new(); links.len()];
        let mut is_rooted = vec![false; links.len()];
        for start in 0..links.len() {
            while let Some(members) = find_loop(links, start, &mut is_rooted) {
                // Where a parent has merged its child, the parent's link is the higher one.
                let weakness = |&(member, link): &(usize, ParentLink)| {
                    let height = link.at.map(|node| self.graph.commits[node].height);
                    (link.reason, std::cmp::Reverse(height), member)
                };
                let Some((member, link)) = members.into_iter().min_by_key(weakness) else { break };
                barred[member].push(link.parent);
                links[member] = self.below(member, &barred[member]);
            }
        }
    }
}

/// The loop that the way down from `start` runs into. If there is none, that way is noted as rooted.
fn find_loop(
    links: &[Option<ParentLink>],
    start: usize,
    is_rooted: &mut [bool],
) -> Option<Vec<(usize, ParentLink)>> {
    let (mut way, mut places) = (Vec::new(), rustc_hash::FxHashMap::default());
    let mut at = start;
    while let Some(link) = links[at].filter(|_| !is_rooted[at]) {
        if let Some(first) = places.insert(at, way.len()) {
            return Some(way.split_off(first));
        }
        way.push((at, link));
        at = link.parent;
    }
    way.iter().for_each(|&(member, _)| is_rooted[member] = true);
    None
}
