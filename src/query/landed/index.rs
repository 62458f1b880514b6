//! Which of the target's commits changed each path, against their first parent.

use super::cache::Cache;
use super::graph::{Graph, Node, Reading};
use super::leaf::Leaf;
use super::unless_in_doubt;
use crate::base::{Result, parallel};
use crate::git::objects::Objects;
use std::hash::BuildHasher;
use std::ops::Range;

/// Neighbouring commits share trees, so each thread takes a long run.
const RUN: usize = 256;

#[derive(Clone, Copy)]
pub struct Touch {
    /// A hash of the path. A collision only nominates a commit in vain.
    key: u64,
    pub node: Node,
    /// What the commit left there.
    pub entry: Option<Leaf>,
}

pub struct PathIndex {
    touches: Vec<Touch>,
    /// How many paths each commit changed, from the target backwards.
    counts: Vec<usize>,
    end: Node,
}

fn key(path: &[u8]) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(path)
}

impl PathIndex {
    pub fn build(
        objects: &Objects,
        graph: &Graph,
        window: Range<Node>,
        advance: &(dyn Fn(usize) + Sync),
    ) -> Result<Self> {
        // Newest first, because packs store old trees as deltas against newer ones.
        let nodes: Vec<_> = window.clone().rev().collect();
        let store = || Cache::new(objects, graph);
        let runs = parallel::map_chunks(&nodes, RUN, store, |store, nodes| {
            let (mut touches, mut counts) = (Vec::new(), Vec::new());
            for &node in nodes {
                let start = touches.len();
                if graph.state(node) == Reading::Read {
                    let compared = store.compare(graph.parent(node), node, |path, _, entry| {
                        touches.push(Touch { key: key(path), node, entry })
                    });
                    if !unless_in_doubt(compared.map(|()| true))? {
                        touches.truncate(start);
                    }
                }
                counts.push(touches.len() - start);
            }
            advance(nodes.len());
            Ok((touches, counts))
        })?;
        let touches = Vec::with_capacity(runs.iter().map(|(touches, _)| touches.len()).sum());
        let mut index = Self { touches, counts: Vec::new(), end: window.end };
        for (touches, counts) in runs {
            index.touches.extend(touches);
            index.counts.extend(counts);
        }
        index.touches.sort_unstable_by_key(|touch| (touch.key, touch.node));
        Ok(index)
    }

    /// The commits from `start` on that changed `path`, in order.
    pub fn touches(&self, path: &[u8], start: Node) -> &[Touch] {
        let key = key(path);
        let first = self.touches.partition_point(|touch| (touch.key, touch.node) < (key, start));
        &self.touches[first..self.touches.partition_point(|touch| touch.key <= key)]
    }

    /// How many paths an indexed commit changed.
    pub fn count(&self, node: Node) -> usize {
        self.counts[(self.end - 1 - node) as usize]
    }
}
