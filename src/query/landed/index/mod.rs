//! Says which of the target's commits changed a path, against their first parent.
//!
//! The commits are cut into runs, and a run is searched only when a branch asks about it: with
//! changed-path filters by `filtered`, and otherwise by `listed`. Both find the same. All threads
//! share the results, and there is no limit on how far back a fork may be. A `trail` follows one
//! file through the runs and its renames.

mod filtered;
mod listed;
mod touch;
pub mod trail;

pub use touch::Touch;

use super::commits::CommitReader;
use crate::base::{Result, parallel};
use crate::git::diff::leaf::{FileMode, Path};
use crate::git::diff::unless_in_doubt;
use crate::git::history::bloom::PathKey;
use crate::git::history::changed_paths::ChangedPaths;
use crate::git::history::numbered::{Graph, Node};
use elsa::sync::FrozenMap;
use filtered::FilteredRun;
use listed::{IfBusy, ListedRun};
use rustc_hash::FxHashMap;
use std::iter::StepBy;
use std::ops::Range;
use std::sync::{Mutex, OnceLock};
use touch::RunTouches;

/// Neighbouring commits share trees, so a run is long.
const RUN: Node = 512;

/// The index of the commits since the oldest fork.
pub struct PathIndex<'a> {
    graph: &'a Graph,
    window: Range<Node>,
    filters: Option<&'a ChangedPaths>,
    filtered: Vec<OnceLock<Option<FilteredRun>>>,
    listed: Vec<ListedRun>,
    /// The key of each path that was asked about, unless filters cannot tell.
    keys: FrozenMap<Path, Box<Option<PathKey>>>,
    /// Where a commit moved a path that it deleted, as far as trails have found out.
    renames: Mutex<FxHashMap<(Node, Path), Option<Path>>>,
}

impl<'a> PathIndex<'a> {
    /// An index of the target's commits from `start` on, with nothing read yet.
    pub fn new(graph: &'a Graph, start: Node, filters: Option<&'a ChangedPaths>) -> Self {
        let window = start..graph.target() + 1;
        let runs = window.clone().step_by(RUN as usize);
        let (filtered, listed) = runs.map(|_| (OnceLock::new(), ListedRun::default())).unzip();
        let (keys, renames) = (FrozenMap::new(), Mutex::default());
        Self { graph, window, filters, filtered, listed, keys, renames }
    }

    /// The first commit of each run.
    pub fn runs(&self) -> StepBy<Range<Node>> {
        self.window.clone().step_by(RUN as usize)
    }

    /// The first commit after the run that holds `node`.
    pub fn end_of_run(&self, node: Node) -> Node {
        (node - (node - self.window.start) % RUN + RUN).min(self.window.end)
    }

    /// Do what every path needs in the run that holds `node`, unless that has begun.
    pub fn prepare(&self, commits: &mut CommitReader, node: Node) -> Result<()> {
        let (run, nodes) = self.run_of(node);
        if self.filtered_run(node).is_none() {
            self.listed[run].look_up(commits, nodes, b"", IfBusy::Leave)?;
        }
        Ok(())
    }

    /// The commits that changed `path`, in order, from `start` to the end of its run.
    pub fn touches(
        &self,
        commits: &mut CommitReader,
        path: &[u8],
        start: Node,
    ) -> Result<&[Touch]> {
        // Rather than wait for another thread, work on the runs that both will want next.
        let mut ahead = self.end_of_run(start);
        // What is missing from those runs says nothing about this answer.
        let had_missed = commits.store.has_missed.get();
        loop {
            let busy = if ahead < self.window.end { IfBusy::Leave } else { IfBusy::Wait };
            if let Some(RunTouches { touches, is_partial }) =
                self.look_up(commits, path, start, busy)?
            {
                commits.store.has_missed.set(had_missed || is_partial);
                return Ok(&touches[touches.partition_point(|touch| touch.node < start)..]);
            }
            self.look_up(commits, path, ahead, IfBusy::Leave)?;
            ahead = self.end_of_run(ahead);
        }
    }

    /// What `node` did to `path`, if anything.
    pub fn touch(
        &self,
        commits: &mut CommitReader,
        path: &[u8],
        node: Node,
    ) -> Result<Option<&Touch>> {
        if !self.window.contains(&node) {
            return Ok(None);
        }
        Ok(self.touches(commits, path, node)?.first().filter(|touch| touch.node == node))
    }

    /// The touches of `path` in the run that holds `node`. `None` if another thread is at it.
    fn look_up(
        &self,
        commits: &mut CommitReader,
        path: &[u8],
        node: Node,
        busy: IfBusy,
    ) -> Result<Option<RunTouches<'_>>> {
        if let Some(run) = self.filtered_run(node)
            && let Some(key) = self.key(commits, path)?
        {
            return run.look_up(commits, path, key).map(Some);
        }
        let (run, nodes) = self.run_of(node);
        self.listed[run].look_up(commits, nodes, path, busy)
    }

    /// The number and the commits of the run that holds `node`.
    fn run_of(&self, node: Node) -> (usize, Range<Node>) {
        let run = (node - self.window.start) / RUN;
        (run as usize, self.window.start + run * RUN..self.end_of_run(node))
    }

    fn filtered_run(&self, node: Node) -> Option<&FilteredRun> {
        let (filters, (run, nodes)) = (self.filters?, self.run_of(node));
        self.filtered[run].get_or_init(|| FilteredRun::new(self.graph, filters, nodes)).as_ref()
    }

    /// Git leaves a submodule out of the filters if `.gitmodules` says to ignore it.
    fn key(&self, commits: &mut CommitReader, path: &[u8]) -> Result<&Option<PathKey>> {
        if let Some(known) = self.keys.get(path) {
            return Ok(known);
        }
        let entry = unless_in_doubt(commits.entry(Some(self.graph.target()), path))?;
        let is_submodule = entry.is_some_and(|entry| entry.mode == FileMode::Submodule);
        Ok(self.keys.insert(path.to_vec(), Box::new((!is_submodule).then(|| PathKey::new(path)))))
    }
}

impl Drop for PathIndex<'_> {
    /// A large index takes a twentieth of the whole search to free.
    fn drop(&mut self) {
        if self.listed.len() > 1 {
            parallel::drop_aside(std::mem::take(&mut self.listed));
        }
    }
}
