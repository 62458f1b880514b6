//! The part of the commit-graph that a long walk will visit, copied in the order of the walk.
//!
//! The file is in the order of the ids, so a walk from child to parent waits for memory at every
//! commit. The copy is made breadth first, in short loops that wait for many commits at once.

use super::Commit;
use super::commit_graph::{CommitGraph, Edge};
use super::commit_set::{CommitSet, Numbering};
use crate::base::Result;
use std::cmp::Reverse;

/// Some commits with their ancestors, down to the first that are not above a floor.
pub struct Band {
    pub members: Numbering,
    /// Highest child first, with each child's together.
    edges: Vec<Edge>,
    /// The members whose parents were not followed.
    pub bottom: Vec<Commit>,
}

impl Band {
    /// Copy from `starts` down to generation `floor`.
    pub fn copy(graph: &CommitGraph, mut starts: Vec<Commit>, floor: u32) -> Result<Self> {
        let mut members = CommitSet::new(graph.len());
        starts.retain(|&start| members.insert(start));
        let (mut edges, mut bottom, mut wave) = (Vec::new(), Vec::new(), Vec::new());
        let mut next = starts;
        while !next.is_empty() {
            wave.extend(next.drain(..).map(|commit| (commit, graph.lineage(commit))));
            for (child, lineage) in wave.drain(..) {
                let (generation, edges_before) = (lineage.generation, edges.len());
                if generation > floor {
                    graph.each_parent(child, lineage, |parent| {
                        edges.push(Edge { generation, child, parent });
                        if members.insert(parent) {
                            next.push(parent);
                        }
                    })?;
                }
                if edges.len() == edges_before {
                    bottom.push(child);
                }
            }
        }
        let edges = highest_first(edges, floor);
        check_order(graph, &edges)?;
        Ok(Self { members: members.numbered(), edges, bottom })
    }

    /// Each member that is not at the bottom, with its parents, and before any of them.
    pub fn children_first(&self) -> impl Iterator<Item = (Commit, impl Iterator<Item = Commit>)> {
        let families = self.edges.chunk_by(|a, b| a.child == b.child);
        families.map(|edges| (edges[0].child, edges.iter().map(|edge| edge.parent)))
    }
}

/// A stable sort by counting, since each generation above `floor` has an edge or more.
fn highest_first(mut edges: Vec<Edge>, floor: u32) -> Vec<Edge> {
    let highest = edges.iter().map(|edge| edge.generation).max().unwrap_or(floor);
    let depth = |generation: u32| (highest - generation) as usize;
    if depth(floor) > edges.len() {
        // Only a damaged file leaves generations out.
        edges.sort_by_key(|edge| Reverse(edge.generation));
        return edges;
    }
    let mut places = vec![0u32; depth(floor)];
    edges.iter().for_each(|edge| places[depth(edge.generation)] += 1);
    let mut before = 0;
    for place in &mut places {
        before += std::mem::replace(place, before);
    }
    let mut sorted = edges.clone();
    for edge in edges {
        let place = &mut places[depth(edge.generation)];
        sorted[*place as usize] = edge;
        *place += 1;
    }
    sorted
}

/// A damaged file can put a parent before its child.
fn check_order(graph: &CommitGraph, edges: &[Edge]) -> Result<()> {
    let mut passed = CommitSet::new(graph.len());
    for edge in edges {
        passed.insert(edge.child);
        if passed.contains(edge.parent) {
            return Err(graph.damaged(edge.child));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::{Commit, Edge, highest_first};

    #[test]
    fn the_sort_keeps_a_childs_edges_together_even_if_generations_are_left_out() {
        for step in [1, 100_000_000] {
            let edges = [(2, 0), (2, 0), (3, 1), (2, 2), (1, 3)].map(|(level, child)| Edge {
                generation: 5 + level * step,
                child: Commit(child),
                parent: Commit(9),
            });
            let sorted = highest_first(edges.into(), 5);
            assert_eq!(Vec::from_iter(sorted.iter().map(|edge| edge.child.0)), [1, 0, 0, 2, 3]);
        }
    }
}
