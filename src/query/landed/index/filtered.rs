//! Finds the commits that changed one path with the help of changed-path filters, so that no tree
//! of the other commits is read.

use super::touch::{RunTouches, Touch};
use crate::base::Result;
use crate::git::diff::leaf::Path;
use crate::git::diff::unless_in_doubt;
use crate::git::history::bloom::{FilterList, PathKey};
use crate::git::history::changed_paths::ChangedPaths;
use crate::git::history::numbered::{Graph, Node, Reading};
use crate::query::landed::commits::CommitReader;
use elsa::sync::FrozenMap;
use std::ops::Range;

/// The filters of one run of commits, and the paths that have been looked up in it.
pub struct FilteredRun {
    nodes: Vec<Node>,
    filters: FilterList,
    paths: FrozenMap<Path, Box<PathLog>>,
}

struct PathLog {
    touches: Vec<Touch>,
    is_partial: bool,
}

impl FilteredRun {
    /// `None` if so many of `nodes` lack a filter that it is quicker to compare them all once.
    pub fn new(graph: &Graph, all: &ChangedPaths, nodes: Range<Node>) -> Option<Self> {
        let nodes: Vec<_> = nodes.filter(|&node| graph.state(node) == Reading::Read).collect();
        let filters = all.gather(nodes.iter().map(|&node| graph.commit(node)));
        (filters.missing.len() * 16 <= nodes.len()).then(|| Self {
            nodes,
            filters,
            paths: FrozenMap::new(),
        })
    }

    /// The touches of `path`.
    pub fn look_up(
        &self,
        commits: &mut CommitReader,
        path: &[u8],
        key: &PathKey,
    ) -> Result<RunTouches<'_>> {
        let log = match self.paths.get(path) {
            Some(log) => log,
            None => self.paths.insert(path.to_vec(), Box::new(self.search(commits, path, key)?)),
        };
        Ok(RunTouches { touches: &log.touches, is_partial: log.is_partial })
    }

    fn search(&self, commits: &mut CommitReader, path: &[u8], key: &PathKey) -> Result<PathLog> {
        let mut log = PathLog { touches: Vec::new(), is_partial: false };
        for place in self.filters.candidates(key) {
            let node = self.nodes[place];
            let parent = commits.graph.parent(node);
            let versions = commits
                .root(parent)
                .and_then(|old| commits.store.entries(old, commits.root(Some(node))?, path));
            match unless_in_doubt(versions.map(Some))? {
                Some(Some([old, new])) => log.touches.push(Touch::new(node, old, new)),
                Some(None) => {}
                None => log.is_partial = true,
            }
        }
        Ok(log)
    }
}
