//! Asking one question about many tips: one walk, one index, and a [`Search`] for each thread.

use super::cache::Cache;
use super::graph::{Graph, Node};
use super::index::PathIndex;
use super::renames::Renames;
use super::walk;
use crate::base::{Result, parallel};
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use std::sync::atomic::{AtomicUsize, Ordering};

/// One thread's view of the search.
pub struct Search<'a> {
    pub graph: &'a Graph,
    pub index: &'a PathIndex,
    pub renames: &'a Renames,
    pub cache: Cache<'a>,
    /// What the answer for the current tip rests on.
    pub premises: Premises,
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
    /// Note that the answer takes `old` to be no ancestor of `new`.
    pub fn assume_apart(&mut self, old: Node, new: Node) {
        if !self.graph.is_above_the_unread(old) {
            let (old, new) = (self.graph.commit(old), self.graph.commit(new));
            self.premises.apart.push(Apart { old, new });
        }
    }
}

/// The answer to `question` for each tip.
pub fn ask<T: Clone + Send>(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tips: &[Commit],
    progress: &(dyn Fn(usize, usize) + Sync),
    question: impl Fn(&mut Search, Node) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut distinct = tips.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    // A shallow boundary raises doubt only if the walk gets to see it.
    let whole = history.has_grafts();
    let graph = walk::read(history, target, &distinct, whole, &|| progress(0, tips.len()))?;
    let mut answers = ask_in(objects, &graph, progress, &question)?;

    let misled: Vec<_> = (0..answers.len()).filter(|&at| !answers[at].1.hold(history)).collect();
    if !misled.is_empty() {
        let again: Vec<_> = misled.iter().map(|&at| distinct[at]).collect();
        let graph = walk::read(history, target, &again, true, &|| progress(0, tips.len()))?;
        for (at, answer) in misled.into_iter().zip(ask_in(objects, &graph, progress, &question)?) {
            answers[at] = answer;
        }
    }
    Ok(tips.iter().map(|tip| answers[distinct.partition_point(|it| it < tip)].0.clone()).collect())
}

fn ask_in<T: Send>(
    objects: &Objects,
    graph: &Graph,
    progress: &(dyn Fn(usize, usize) + Sync),
    question: &(impl Fn(&mut Search, Node) -> Result<T> + Sync),
) -> Result<Vec<(T, Premises)>> {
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
        premises: Premises::default(),
    };
    let answers = parallel::map_chunks(graph.tips(), 4, search, |search, tips| {
        let answers = tips.iter().map(|&tip| {
            let answer = question(search, tip)?;
            search.cache.forget_made();
            advance(TIP_WEIGHT);
            Ok((answer, std::mem::take(&mut search.premises)))
        });
        answers.collect::<Result<Vec<_>>>()
    })?;
    Ok(answers.into_iter().flatten().collect())
}
