//! Which of the target's commits changed each path, against their first parent.
//!
//! The commits are cut into runs. A directory is compared in a run only when some branch asks about
//! a path in it, and a file's lines only when one needs them. All threads share the results.

use super::cache::Cache;
use super::graph::{Graph, Node, Reading};
use super::leaf::Leaf;
use super::text::ChangedLines;
use super::{Try, unless_in_doubt};
use crate::base::{Result, parallel};
use rustc_hash::FxHashMap;
use std::iter::StepBy;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// Neighbouring commits share trees, so a run is long.
const RUN: Node = 512;

/// What one commit did to one path.
pub struct Touch {
    pub node: Node,
    pub old: Option<Leaf>,
    pub new: Option<Leaf>,
    lines: OnceLock<ChangedLines>,
}

impl Touch {
    /// The lines that the commit added to the file or removed from it.
    pub fn lines(&self, cache: &mut Cache) -> Try<&ChangedLines> {
        if let Some(lines) = self.lines.get() {
            return Ok(lines);
        }
        let lines = cache.changed_lines(self.old, self.new)?;
        Ok(self.lines.get_or_init(|| lines))
    }
}

/// What changed in one directory during one run.
#[derive(Default)]
struct Listing {
    /// A subdirectory's name ends in a slash.
    names: FxHashMap<Box<[u8]>, NameLog>,
    /// Some version of the directory could not be read, so touches may be missing.
    is_partial: bool,
}

/// The touches of one path in one run.
struct Found<'a> {
    touches: &'a [Touch],
    is_partial: bool,
}

#[derive(Default)]
struct NameLog {
    touches: Vec<Touch>,
    inside: LazyListing,
}

#[derive(Default)]
struct LazyListing {
    is_started: AtomicBool,
    listing: OnceLock<Result<Listing>>,
}

/// What to do about a listing that another thread is working on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum IfBusy {
    Wait,
    Leave,
}

impl LazyListing {
    fn get(
        &self,
        busy: IfBusy,
        list: impl FnOnce() -> Result<Listing>,
    ) -> Result<Option<&Listing>> {
        let is_busy = self.listing.get().is_none() && self.is_started.swap(true, Ordering::Relaxed);
        if is_busy && busy == IfBusy::Leave {
            return Ok(None);
        }
        self.listing.get_or_init(list).as_ref().map(Some).map_err(Clone::clone)
    }
}

/// The index of the commits since the oldest fork.
pub struct PathIndex<'a> {
    graph: &'a Graph,
    window: Range<Node>,
    /// The top directory, for each run.
    tops: Vec<LazyListing>,
}

impl<'a> PathIndex<'a> {
    /// An index of the target's commits from `start` on, with nothing read yet.
    pub fn new(graph: &'a Graph, start: Node) -> Self {
        let window = start..graph.target() + 1;
        let tops = window.clone().step_by(RUN as usize).map(|_| LazyListing::default()).collect();
        Self { graph, window, tops }
    }

    /// The first commit of each run.
    pub fn runs(&self) -> StepBy<Range<Node>> {
        self.window.clone().step_by(RUN as usize)
    }

    /// The first commit after the run that holds `node`.
    pub fn end_of_run(&self, node: Node) -> Node {
        (node - (node - self.window.start) % RUN + RUN).min(self.window.end)
    }

    /// Compare the top directories in the run that holds `node`, unless that has begun.
    pub fn prepare(&self, cache: &mut Cache, node: Node) -> Result<()> {
        self.look_up(cache, b"", node, IfBusy::Leave).map(drop)
    }

    /// The commits that changed `path`, in order, from `start` to the end of its run.
    pub fn touches(&self, cache: &mut Cache, path: &[u8], start: Node) -> Result<&[Touch]> {
        // Rather than wait for another thread, work on the runs that both will want next.
        let mut ahead = self.end_of_run(start);
        // What is missing from those runs says nothing about this answer.
        let had_missed = cache.has_missed.get();
        loop {
            let busy = if ahead < self.window.end { IfBusy::Leave } else { IfBusy::Wait };
            if let Some(Found { touches, is_partial }) = self.look_up(cache, path, start, busy)? {
                cache.has_missed.set(had_missed || is_partial);
                return Ok(&touches[touches.partition_point(|touch| touch.node < start)..]);
            }
            self.look_up(cache, path, ahead, IfBusy::Leave)?;
            ahead = self.end_of_run(ahead);
        }
    }

    /// What `node` did to `path`, if anything.
    pub fn touch(&self, cache: &mut Cache, path: &[u8], node: Node) -> Result<Option<&Touch>> {
        if !self.window.contains(&node) {
            return Ok(None);
        }
        Ok(self.touches(cache, path, node)?.first().filter(|touch| touch.node == node))
    }

    /// The touches of `path` in the run that holds `node`. `None` if another thread is at it.
    fn look_up(
        &self,
        cache: &mut Cache,
        path: &[u8],
        node: Node,
        busy: IfBusy,
    ) -> Result<Option<Found<'_>>> {
        let run = (node - self.window.start) / RUN;
        let nodes = self.window.start + run * RUN..self.end_of_run(node);
        let mut listing = self.tops[run as usize].get(busy, || self.list_top(cache, nodes))?;
        let mut is_partial = false;
        for name in path.split_inclusive(|&byte| byte == b'/') {
            let Some(directory) = listing else { return Ok(None) };
            is_partial |= directory.is_partial;
            let Some(log) = directory.names.get(name) else { break };
            if !name.ends_with(b"/") {
                return Ok(Some(Found { touches: &log.touches, is_partial }));
            }
            listing = log.inside.get(busy, || list(cache, &log.touches))?;
        }
        Ok(listing.map(|_| Found { touches: &[], is_partial }))
    }

    fn list_top(&self, cache: &mut Cache, nodes: Range<Node>) -> Result<Listing> {
        let mut touches = Vec::new();
        for node in nodes.filter(|&node| self.graph.state(node) == Reading::Read) {
            let touch = cache.root(self.graph.parent(node)).and_then(|old| {
                Ok(Some(Touch { node, old, new: cache.root(Some(node))?, lines: OnceLock::new() }))
            });
            touches.extend(unless_in_doubt(touch)?);
        }
        list(cache, &touches)
    }
}

impl Drop for PathIndex<'_> {
    /// A large index takes a twentieth of the whole search to free.
    fn drop(&mut self) {
        if self.tops.len() > 1 {
            parallel::drop_aside(std::mem::take(&mut self.tops));
        }
    }
}

/// What changed inside a directory that was touched. What cannot be read is left out.
fn list(cache: &mut Cache, directory: &[Touch]) -> Result<Listing> {
    let mut listing = Listing::default();
    for &Touch { node, old, new, .. } in directory {
        let compared = cache.compare_trees(old, new, |name, old, new| {
            let touch = Touch { node, old, new, lines: OnceLock::new() };
            match listing.names.get_mut(name) {
                Some(log) => log.touches.push(touch),
                None => {
                    let log = NameLog { touches: vec![touch], ..NameLog::default() };
                    listing.names.insert(name.into(), log);
                }
            }
        });
        listing.is_partial |= unless_in_doubt(compared.map(Some))?.is_none();
    }
    listing.names.values_mut().for_each(|log| log.touches.shrink_to_fit());
    Ok(listing)
}
