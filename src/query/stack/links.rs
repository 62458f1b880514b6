//! From each branch to the local branch below it, with no loop.

use super::claims::{Claims, Local};
use super::outside::{Outside, Outsider};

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
pub struct Bond {
    pub parent: Local,
    pub reason: Reason,
    /// The commit that shows it. An upstream needs none.
    pub at: Option<Outsider>,
}

/// Finds the branch that a commit was built on.
pub struct Finder<'a> {
    graph: &'a Outside,
    claims: &'a Claims<'a>,
    /// Those of the local branches.
    tips: &'a [Option<Outsider>],
    /// For each node, where a search goes on: at a claimed node, or where the ways to several part.
    shortcuts: Vec<Option<Outsider>>,
}

impl<'a> Finder<'a> {
    /// The shortcuts keep many branches on one long line from each walking all of it.
    pub fn new(graph: &'a Outside, claims: &'a Claims, tips: &'a [Option<Outsider>]) -> Self {
        let mut shortcuts = Vec::<Option<Outsider>>::with_capacity(graph.vertices.len());
        for (node, vertex) in graph.vertices.iter().enumerate() {
            let mut below = vertex.parents.iter().filter_map(|&parent| shortcuts[parent]);
            let first = below.next();
            let is_stop = claims.is_claimed(node) || below.any(|other| Some(other) != first);
            shortcuts.push(if is_stop { Some(node) } else { first });
        }
        Self { graph, claims, tips, shortcuts }
    }

    /// The nearest branch, other than `asker` and `barred`, that owns a commit of `tip`.
    pub fn below(&self, tip: Outsider, asker: Option<Local>, barred: &[Local]) -> Option<Bond> {
        let link = |node| {
            let parent = self.claims.owner(node, asker, barred).filter(|&it| Some(it) != asker)?;
            let is_marker =
                self.tips[parent] == Some(node) && !self.claims.is_made_by(node, parent);
            let reason = if is_marker { Reason::Marker } else { Reason::Commit };
            Some(Bond { parent, reason, at: Some(node) })
        };
        self.graph.nearest(tip, |node| self.shortcuts[node], link)
    }

    /// In each loop of `links`, have the branch with the weakest link look further down.
    pub fn open_loops(&self, links: &mut [Option<Bond>]) {
        let mut barred = vec![Vec::new(); links.len()];
        let mut is_rooted = vec![false; links.len()];
        for start in 0..links.len() {
            while let Some(members) = find_loop(links, start, &mut is_rooted) {
                // Where a parent has merged its child, the parent's link is the higher one.
                let weakness = |&(member, link): &(Local, Bond)| {
                    let height = link.at.map(|node| self.graph.vertices[node].height);
                    (link.reason, std::cmp::Reverse(height), member)
                };
                let Some((member, link)) = members.into_iter().min_by_key(weakness) else { break };
                barred[member].push(link.parent);
                links[member] = self.tips[member]
                    .and_then(|tip| self.below(tip, Some(member), &barred[member]));
            }
        }
    }
}

/// The loop that the way down from `start` runs into. If there is none, that way is noted as rooted.
fn find_loop(
    links: &[Option<Bond>],
    start: Local,
    is_rooted: &mut [bool],
) -> Option<Vec<(Local, Bond)>> {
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
