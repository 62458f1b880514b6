//! What each step of a search reads from: the graph, the index and the commits.

use super::commits::CommitReader;
use super::index::{PathIndex, Touch};
use crate::base::Result;
use crate::git::diff::Try;
use crate::git::diff::leaf::Leaf;
use crate::git::history::numbered::{Graph, Node};

/// One thread's view. The graph and the index are shared.
pub struct Search<'a> {
    pub graph: &'a Graph,
    pub index: &'a PathIndex<'a>,
    pub commits: CommitReader<'a>,
}

impl<'a> Search<'a> {
    /// What the target's commit `node` did to `path`, if anything.
    pub fn touch(&mut self, node: Node, path: &[u8]) -> Result<Option<&'a Touch>> {
        self.index.touch(&mut self.commits, path, node)
    }

    /// The leaf at `path` in a commit of the target. The index is quicker than the trees.
    pub fn entry(&mut self, node: Node, path: &[u8]) -> Try<Option<Leaf>> {
        match self.touch(node, path)? {
            Some(touch) => Ok(touch.new),
            None => self.commits.entry(Some(node), path),
        }
    }

    /// The same in its first parent.
    pub fn entry_before(&mut self, node: Node, path: &[u8]) -> Try<Option<Leaf>> {
        match self.touch(node, path)? {
            Some(touch) => Ok(touch.old),
            None => self.commits.entry(self.graph.parent(node), path),
        }
    }
}
