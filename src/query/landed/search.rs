//! Asking one question about many tips: one walk, one index, and a [`Search`] for each thread.

use super::cache::Cache;
use super::graph::{Graph, Node};
use super::index::PathIndex;
use super::leaf::{Leaf, Path, PathChange, TwoEdits};
use super::text::{ChangedLines, Match};
use super::walk::{self, Extent};
use super::{BranchTip, Fork, Try};
use crate::base::{Result, parallel};
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use rustc_hash::FxHashMap;
use std::mem::take;
use std::rc::Rc;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Where a commit of the target moved a path that it deleted. All threads share it.
type Renames = Mutex<FxHashMap<(Node, Path), Option<Path>>>;

/// One thread's view of the search.
pub struct Search<'a> {
    pub graph: &'a Graph,
    pub index: &'a PathIndex<'a>,
    pub renames: &'a Renames,
    pub cache: Cache<'a>,
    /// What the answer for the current tip rests on.
    pub premises: Premises,
    pub memo: Memo,
}

/// What was worked out for the current tip, since the proofs and the guess ask much the same.
#[derive(Default)]
pub struct Memo {
    /// By parents and commit.
    pub work: FxHashMap<(Vec<Node>, Node), Rc<[PathChange]>>,
    pub compared: FxHashMap<TwoEdits<Leaf>, Match>,
    /// By old and new version.
    lines: FxHashMap<(Option<Leaf>, Option<Leaf>), Rc<ChangedLines>>,
}

/// With wrong clocks, the unread history can hide that one commit is an ancestor of another.
#[derive(Default)]
pub struct Premises {
    apart: Vec<Apart>,
    /// A merge base may lie in the history that was not read.
    pub needs_all_history: bool,
}

/// `old` is taken to be no ancestor of `new`.
struct Apart {
    old: Commit,
    new: Commit,
}

impl Premises {
    fn hold(&self, history: &mut History) -> bool {
        let is_true =
            |pair: &Apart| history.contains(&[pair.new], pair.old).is_ok_and(|is| is == [false]);
        !self.needs_all_history && self.apart.iter().all(is_true)
    }
}

impl Search<'_> {
    /// The leaf at `path` in a commit of the target. The index is quicker than the trees.
    pub fn entry(&mut self, node: Node, path: &[u8]) -> Try<Option<Leaf>> {
        match self.index.touch(&mut self.cache, path, node)? {
            Some(touch) => Ok(touch.new),
            None => self.cache.entry(Some(node), path),
        }
    }

    /// The same in its first parent.
    pub fn entry_before(&mut self, node: Node, path: &[u8]) -> Try<Option<Leaf>> {
        match self.index.touch(&mut self.cache, path, node)? {
            Some(touch) => Ok(touch.old),
            None => self.cache.entry(self.graph.parent(node), path),
        }
    }

    /// The lines that `change` adds or removes.
    pub fn lines_of(&mut self, change: &PathChange) -> Try<Rc<ChangedLines>> {
        let key = (change.old, change.new);
        if !self.memo.lines.contains_key(&key) {
            self.memo.lines.insert(key, self.cache.changed_lines(change.old, change.new)?.into());
        }
        Ok(self.memo.lines[&key].clone())
    }

    /// Note that the answer takes `old` to be no ancestor of `new`.
    pub fn assume_apart(&mut self, old: Node, new: Node) {
        if !self.graph.is_above_the_unread(old) {
            let (old, new) = (self.graph.commit(old), self.graph.commit(new));
            self.premises.apart.push(Apart { old, new });
        }
    }
}

/// Which of the target's commits a question may look at.
#[derive(Clone, Copy, PartialEq)]
pub enum Window {
    /// Those since the oldest fork of a branch that is not merged.
    SinceForks,
    /// Also those since the oldest merged tip.
    SinceMerges,
}

/// The answer to `question` for each query.
pub fn ask<T: Clone + Send>(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    queries: &[BranchTip],
    window: Window,
    progress: &(dyn Fn(usize, usize) + Sync),
    question: impl Fn(&mut Search, BranchTip<Node>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let ask_with = |history: &mut History, queries: &[BranchTip], extent| {
        let tick = || progress(0, queries.len());
        let (graph, queries) = read_graph(history, target, queries, extent, &tick)?;
        let mut start = graph.oldest_fork();
        if window == Window::SinceMerges {
            start = queries.iter().map(|query| query.tip).fold(start, Node::min);
        }
        ask_in(objects, &PathIndex::new(&graph, start), &graph, &queries, progress, &question)
    };
    let mut distinct = queries.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    // A shallow boundary raises doubt only if the walk gets to see it.
    let extent = if history.has_grafts() { Extent::Whole } else { Extent::Needed };
    let mut answers = ask_with(history, &distinct, extent)?;

    let misled: Vec<_> =
        (0..answers.len()).filter(|&at| !answers[at].premises.hold(history)).collect();
    if !misled.is_empty() {
        let again: Vec<_> = misled.iter().map(|&at| distinct[at]).collect();
        for (at, answer) in misled.into_iter().zip(ask_with(history, &again, Extent::Whole)?) {
            answers[at] = answer;
        }
    }
    let answer = |query| answers[distinct.partition_point(|it| it < query)].value.clone();
    Ok(queries.iter().map(answer).collect())
}

/// The graph of `target` and `queries`, and the queries in its numbers.
fn read_graph(
    history: &mut History,
    target: Commit,
    queries: &[BranchTip],
    extent: Extent,
    tick: &dyn Fn(),
) -> Result<(Graph, Vec<BranchTip<Node>>)> {
    let mut ends = Vec::new();
    for query in queries {
        ends.push(query.tip);
        ends.push(query.fork.commit().unwrap_or(query.tip));
    }
    let graph = walk::read(history, target, &ends, extent, tick)?;
    let numbered = queries.iter().zip(graph.tips().as_chunks().0).map(|(query, &[tip, fork])| {
        let fork = match query.fork {
            Fork::OnTarget => Fork::OnTarget,
            Fork::At(_) => Fork::At(fork),
            Fork::OnOldTarget(_) => Fork::OnOldTarget(fork),
            Fork::Unknown => Fork::Unknown,
        };
        BranchTip { tip, fork }
    });
    let numbered = numbered.collect();
    Ok((graph, numbered))
}

struct Finding<T> {
    /// Its place among the queries.
    place: usize,
    value: T,
    premises: Premises,
}

enum Job<'a> {
    /// Answer for the tips at these places.
    Answer(&'a [usize]),
    /// Index the run that starts here. This is for threads that have no tip left.
    Prepare(Node),
}

fn ask_in<T: Send>(
    objects: &Objects,
    index: &PathIndex,
    graph: &Graph,
    queries: &[BranchTip<Node>],
    progress: &(dyn Fn(usize, usize) + Sync),
    question: &(impl Fn(&mut Search, BranchTip<Node>) -> Result<T> + Sync),
) -> Result<Vec<Finding<T>>> {
    let renames = Renames::default();
    // Branches that forked at about the same time read the same objects.
    let mut places: Vec<_> = (0..queries.len()).collect();
    places.sort_by_key(|&place| graph.floor(&[queries[place].tip]));
    // A few tips in a short history are one job, which starts no thread.
    let least = if index.runs().count() > 1 { 1 } else { 4 };
    let answers = places.chunks((queries.len() / 64).clamp(least, 64)).map(Job::Answer);
    let jobs: Vec<_> = answers.chain(index.runs().skip(1).rev().map(Job::Prepare)).collect();

    let search = || Search {
        graph,
        index,
        renames: &renames,
        cache: Cache::new(objects, graph),
        premises: Premises::default(),
        memo: Memo::default(),
    };
    let done = AtomicUsize::new(0);
    let findings = parallel::map_chunks(&jobs, 1, search, |search, job| {
        let mut findings = Vec::new();
        match job[0] {
            Job::Answer(places) => {
                for &place in places {
                    let value = question(search, queries[place])?;
                    findings.push(Finding { place, value, premises: take(&mut search.premises) });
                    search.memo = Memo::default();
                    search.cache.forget_made();
                    progress(done.fetch_add(1, Ordering::Relaxed) + 1, queries.len());
                }
            }
            Job::Prepare(_) if done.load(Ordering::Relaxed) == queries.len() => {}
            Job::Prepare(run) => {
                index.prepare(&mut search.cache, run)?;
                progress(done.load(Ordering::Relaxed), queries.len());
            }
        }
        Ok(findings)
    })?;
    let mut findings: Vec<_> = findings.into_iter().flatten().collect();
    findings.sort_unstable_by_key(|finding| finding.place);
    Ok(findings)
}
