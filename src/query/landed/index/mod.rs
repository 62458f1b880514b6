//! Says which of the target's commits changed a path, against their first parent.
//!
//! The commits are cut into runs, and a run is searched only when a branch asks about it: with
//! changed-path filters by `filtered`, and otherwise by `listed`. Both find the same. All threads
//! share the results, and there is no limit on how far back a fork may be. A `trail` follows one
//! file through the runs and its renames.

mod filtered;
mod listed;
mod on_demand;
mod touch;
pub mod trail;

pub use touch::Touch;

use super::commits::CommitReader;
use crate::base::{Result, parallel};
use crate::git::diff::leaf::{FileMode, Path};
use crate::git::diff::unless_in_doubt;
use crate::git::history::changed_paths::ChangedPaths;
use crate::git::history::numbered::{Graph, Node};
use elsa::sync::FrozenMap;
use filtered::{FilteredPath, SPAN, SpanFilters};
use listed::ListedRun;
use on_demand::{IfBusy, OnDemand};
use rustc_hash::FxHashMap;
use std::iter::StepBy;
use std::ops::Range;
use std::sync::Mutex;
use touch::RunTouches;

/// Neighbouring commits share trees, so a run is long.
const RUN: Node = 512;

/// The index of the commits since the oldest fork.
pub struct PathIndex<'a> {
    graph: &'a Graph,
    window: Range<Node>,
    filters: Option<&'a ChangedPaths>,
    spans: Vec<OnDemand<SpanFilters>>,
    listed: Vec<ListedRun>,
    /// Each path that was asked about, unless filters cannot tell.
    filtered: FrozenMap<Path, Box<Option<FilteredPath>>>,
    /// Where a commit moved a path that it deleted, as far as trails have found out.
    renames: Mutex<FxHashMap<(Node, Path), Option<Path>>>,
}

impl<'a> PathIndex<'a> {
    /// An index of the target's commits from `start` on, with nothing read yet.
    pub fn new(graph: &'a Graph, start: Node, filters: Option<&'a ChangedPaths>) -> Self {
        let window = start..graph.target() + 1;
        let runs = window.clone().step_by(RUN as usize);
        let listed: Vec<_> = runs.map(|_| ListedRun::default()).collect();
        let spans = listed.chunks(SPAN).map(|_| OnDemand::default()).collect();
        let (filtered, renames) = (FrozenMap::new(), Mutex::default());
        Self { graph, window, filters, spans, listed, filtered, renames }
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
        let span = self.filters.map(|all| self.span(all, run, IfBusy::Leave)).transpose()?;
        if span.is_none_or(|span| span.is_some_and(|span| !span.covers(run))) {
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
        let (run, nodes) = self.run_of(node);
        if let Some(all) = self.filters {
            let Some(span) = self.span(all, run, busy)? else { return Ok(None) };
            if span.covers(run)
                && let Some(filtered) = self.filtered(commits, path)?
            {
                return filtered.look_up(commits, path, span, run, busy);
            }
        }
        self.listed[run].look_up(commits, nodes, path, busy)
    }

    /// The number and the commits of the run that holds `node`.
    fn run_of(&self, node: Node) -> (usize, Range<Node>) {
        let run = (node - self.window.start) / RUN;
        (run as usize, self.window.start + run * RUN..self.end_of_run(node))
    }

    /// The filters of the span that holds `run`. `None` if another thread is at it.
    fn span(&self, all: &ChangedPaths, run: usize, busy: IfBusy) -> Result<Option<&SpanFilters>> {
        let number = run / SPAN;
        self.spans[number].get(busy, || {
            let runs = self.runs().skip(number * SPAN).take(SPAN);
            Ok(SpanFilters::new(self.graph, all, number, runs.map(|start| self.run_of(start).1)))
        })
    }

    /// Git leaves a submodule out of the filters if `.gitmodules` says to ignore it.
    fn filtered(&self, commits: &mut CommitReader, path: &[u8]) -> Result<&Option<FilteredPath>> {
        if let Some(known) = self.filtered.get(path) {
            return Ok(known);
        }
        let entry = unless_in_doubt(commits.entry(Some(self.graph.target()), path))?;
        let is_submodule = entry.is_some_and(|entry| entry.mode == FileMode::Submodule);
        let filtered = (!is_submodule).then(|| FilteredPath::new(path, self.spans.len()));
        Ok(self.filtered.insert(path.to_vec(), Box::new(filtered)))
    }
}

impl Drop for PathIndex<'_> {
    /// A large index takes a twentieth of the whole search to free.
    fn drop(&mut self) {
        if self.listed.len() > 2 {
            parallel::drop_aside(std::mem::take(&mut self.listed));
        }
    }
}
