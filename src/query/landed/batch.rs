//! Asks one question about many branches: one walk, one index, and a [`Search`] for each thread.

use super::commits::{CommitReader, Premises};
use super::index::PathIndex;
use super::search::Search;
use super::{BranchTip, Fork};
use crate::base::{Result, parallel};
use crate::git::history::numbered::read::{self, Extent};
use crate::git::history::numbered::{Graph, Node};
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A filter is asked once for each path, but a directory is compared once for all. So with more
/// branches than this, filters are slower.
pub const MOST_FILTERED: usize = 100;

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
    let filters = history.changed_paths().filter(|_| queries.len() <= MOST_FILTERED);
    let ask_with = |history: &mut History, queries: &[BranchTip], extent| {
        let tick = || progress(0, queries.len());
        let (graph, queries) = read_graph(history, target, queries, extent, &tick)?;
        let mut start = graph.oldest_fork();
        if window == Window::SinceMerges {
            start = queries.iter().map(|query| query.tip).fold(start, Node::min);
        }
        ask_in(
            objects,
            &PathIndex::new(&graph, start, filters.as_deref()),
            &graph,
            &queries,
            progress,
            &question,
        )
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
    let graph = read::read(history, target, &ends, extent, tick)?;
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
    // Branches that forked at about the same time read the same objects.
    let mut places: Vec<_> = (0..queries.len()).collect();
    places.sort_by_key(|&place| graph.floor(&[queries[place].tip]));
    // A few tips in a short history are one job, which starts no thread.
    let least = if index.runs().count() > 1 { 1 } else { 4 };
    let answers = places.chunks((queries.len() / 64).clamp(least, 64)).map(Job::Answer);
    let jobs: Vec<_> = answers.chain(index.runs().skip(1).rev().map(Job::Prepare)).collect();

    let search = || Search { graph, index, commits: CommitReader::new(objects, graph) };
    let done = AtomicUsize::new(0);
    let findings = parallel::map_chunks(&jobs, 1, search, |search, job| {
        let mut findings = Vec::new();
        match job[0] {
            Job::Answer(places) => {
                for &place in places {
                    let value = question(search, queries[place])?;
                    findings.push(Finding { place, value, premises: search.commits.finish_tip() });
                    progress(done.fetch_add(1, Ordering::Relaxed) + 1, queries.len());
                }
            }
            Job::Prepare(_) if done.load(Ordering::Relaxed) == queries.len() => {}
            Job::Prepare(run) => {
                index.prepare(&mut search.commits, run)?;
                progress(done.load(Ordering::Relaxed), queries.len());
            }
        }
        Ok(findings)
    })?;
    let mut findings: Vec<_> = findings.into_iter().flatten().collect();
    findings.sort_unstable_by_key(|finding| finding.place);
    Ok(findings)
}
