//! Whether a target's history holds all the work of a branch. `docs/cleanup.md` has the rules.
//!
//! One walk numbers the commits and one pass indexes the paths that the target changed. The index
//! only nominates commits; contents decide. Nothing is written, and no attribute is read.

mod cache;
mod claim;
mod graph;
mod index;
mod leaf;
mod merge;
mod rebase;
mod renames;
mod squash;
mod text;
mod topic;
mod trees;
mod walk;
mod withdrawn;

use crate::base::{Error, Result, parallel};
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use cache::Cache;
use gix::ObjectId;
use graph::{Graph, Node};
use index::PathIndex;
use renames::Renames;
use std::sync::atomic::{AtomicUsize, Ordering};
use topic::Topic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    Merged,
    Rebased,
    Squashed,
}

impl How {
    pub fn word(self) -> &'static str {
        match self {
            Self::Merged => "merged",
            Self::Rebased => "rebased",
            Self::Squashed => "squashed",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Landing {
    pub how: How,
    /// The commit of the target that completed the landing.
    pub at: ObjectId,
}

/// Why a comparison has no answer.
enum Stop {
    /// An object is missing or malformed, so nothing is proved.
    Doubt,
    Error(Error),
}

type Try<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Doubt becomes the empty answer: no, none, nothing.
fn unless_in_doubt<T: Default>(answer: Try<T>) -> Result<T> {
    match answer {
        Ok(answer) => Ok(answer),
        Err(Stop::Doubt) => Ok(T::default()),
        Err(Stop::Error(error)) => Err(error),
    }
}

/// For each tip, how and where it landed on `target`.
///
/// `progress` gets the work done and the total, in no particular unit, often and from any thread.
pub fn judge(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tips: &[Commit],
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Option<Landing>>> {
    let mut distinct = tips.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    // A shallow boundary raises doubt only if the walk gets to see it.
    let whole = history.has_grafts();
    let graph = walk::read(history, target, &distinct, whole, &|| progress(0, tips.len()))?;
    let mut verdicts = judge_in(objects, &graph, progress)?;

    // With wrong clocks, the unread history can hide that one commit is an ancestor of another.
    let mut misled = Vec::new();
    for (number, verdict) in verdicts.iter().enumerate() {
        let is_true = |&(old, new): &_| history.contains(&[new], old).is_ok_and(|is| is == [false]);
        if verdict.needs_all_history || !verdict.assumed.iter().all(is_true) {
            misled.push(number);
        }
    }
    if !misled.is_empty() {
        let again: Vec<_> = misled.iter().map(|&number| distinct[number]).collect();
        let graph = walk::read(history, target, &again, true, &|| progress(0, tips.len()))?;
        for (number, verdict) in misled.into_iter().zip(judge_in(objects, &graph, progress)?) {
            verdicts[number] = verdict;
        }
    }
    Ok(tips.iter().map(|tip| verdicts[distinct.binary_search(tip).ok()?].landing).collect())
}

struct Verdict {
    landing: Option<Landing>,
    /// The verdict stands if in no pair the first is an ancestor of the second.
    assumed: Vec<(Commit, Commit)>,
    /// A merge base may lie in the history that was not read.
    needs_all_history: bool,
}

/// One thread's view of the search.
struct Search<'a> {
    graph: &'a Graph,
    index: &'a PathIndex,
    renames: &'a Renames,
    cache: Cache<'a>,
    assumed: Vec<(Commit, Commit)>,
    needs_all_history: bool,
}

fn judge_in(
    objects: &Objects,
    graph: &Graph,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Verdict>> {
    /// Judging a tip takes about as long as indexing this many commits.
    const TIP_WEIGHT: usize = 16;
    let window = graph.since_oldest_fork();
    let total = window.len() + graph.tips().len() * TIP_WEIGHT;
    let done = AtomicUsize::new(0);
    let advance = |steps| progress(done.fetch_add(steps, Ordering::Relaxed) + steps, total);

    let index = PathIndex::build(objects, graph, window, &advance)?;
    let renames = Renames::default();
    let search = || Search {
        graph,
        index: &index,
        renames: &renames,
        cache: Cache::new(objects, graph),
        assumed: Vec::new(),
        needs_all_history: false,
    };
    let verdicts = parallel::map_chunks(graph.tips(), 4, search, |search, tips| {
        let verdicts = tips.iter().map(|&tip| {
            let found = unless_in_doubt(search.landing(tip))?;
            search.cache.forget_made();
            advance(TIP_WEIGHT);
            Ok(Verdict {
                landing: found.map(|(how, at)| Landing { how, at: graph.id(at) }),
                assumed: std::mem::take(&mut search.assumed),
                needs_all_history: std::mem::take(&mut search.needs_all_history),
            })
        });
        verdicts.collect::<Result<Vec<_>>>()
    })?;
    Ok(verdicts.into_iter().flatten().collect())
}

impl Search<'_> {
    fn landing(&mut self, tip: Node) -> Try<Option<(How, Node)>> {
        if let Some(at) = self.graph.merged_at(tip) {
            return Ok(Some((How::Merged, at)));
        }
        let Some(branch) = Topic::of(self.graph, tip) else { return Ok(None) };
        if let Some(at) = unless_in_doubt(self.rebased_at(&branch))? {
            return Ok(Some((How::Rebased, at)));
        }
        Ok(self.squashed_at(&branch)?.map(|at| (How::Squashed, at)))
    }

    /// Note that the verdict takes `old` to be no ancestor of `new`.
    fn assume_apart(&mut self, old: Node, new: Node) {
        if !self.graph.is_above_the_unread(old) {
            self.assumed.push((self.graph.commit(old), self.graph.commit(new)));
        }
    }
}
