//! The commits of topic branches: all that lies between their tips and the [`FirstParentChains`] of the
//! long-lived branches.

use super::chains::FirstParentChains;
use crate::base::Result;
use crate::git::history::{Commit, History};
use gix::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BinaryHeap;

/// The number of a commit in the graph. Parents have lower numbers than their children.
pub type TopicNode = usize;

/// A commit of the graph.
pub struct TopicCommit {
    pub commit: Commit,
    /// Those in the graph.
    pub parents: Vec<TopicNode>,
    /// The first parent, if that is in the graph.
    pub first_parent: Option<TopicNode>,
    /// The length of the longest way down to a chain.
    pub height: u32,
    /// Of each chain that it stands on, the newest commit that it has.
    pub forks: Vec<Commit>,
    /// Whether it, or an ancestor in the graph, is a merge.
    pub has_merge: bool,
}

/// The graph, with the chains that bound it.
pub struct TopicGraph {
    pub commits: Vec<TopicCommit>,
    pub chains: FirstParentChains,
    /// Commits that belong to a topic even though a chain has them, as after a push to `staging`.
    pub kept: FxHashSet<Commit>,
    /// The first so many chains are the targets'. What they have is never a topic's.
    target_count: usize,
    nodes: FxHashMap<ObjectId, TopicNode>,
    /// The date of the oldest commit.
    oldest: u64,
}

impl TopicGraph {
    /// An empty graph above `chains`.
    pub fn new(chains: FirstParentChains, target_count: usize) -> Self {
        let (kept, nodes) = Default::default();
        Self { commits: Vec::new(), chains, kept, target_count, nodes, oldest: u64::MAX }
    }

    /// Add `tips` and their ancestors down to the chains.
    pub fn add(&mut self, history: &mut History, tips: &[Commit]) -> Result<()> {
        let mut is_new = |history: &mut History, commit| {
            if self.nodes.contains_key(&history.id(commit)) || !history.is_present(commit)? {
                return Ok(false);
            }
            let date = history.date(commit)?;
            self.chains.read_down_to(history, date)?;
            Ok(!self.is_on_chain(commit))
        };
        let mut order = history.parents_first(tips, &mut is_new)?;
        // With wrong dates, a chain comes to a commit only after the walk has gone past it.
        if order.iter().any(|&commit| self.is_on_chain(commit)) {
            let found: FxHashSet<_> =
                order.into_iter().filter(|&it| !self.is_on_chain(it)).collect();
            order = history.parents_first(tips, &mut |_, commit| Ok(found.contains(&commit)))?;
        }
        order.into_iter().try_for_each(|commit| self.push(history, commit))
    }

    fn push(&mut self, history: &mut History, commit: Commit) -> Result<()> {
        let mut all = Vec::new();
        history.parents(commit, &mut all)?;
        let node = |commit: &Commit| self.node(&history.id(*commit));
        let parents: Vec<_> = all.iter().filter_map(node).collect();
        let below = || parents.iter().map(|&parent| &self.commits[parent]);
        let mut forks: Vec<_> = below().flat_map(|parent| &parent.forks).copied().collect();
        forks.extend(all.iter().filter(|&&parent| self.is_on_chain(parent)));
        forks.sort_by_key(|&fork| self.chains.spot(fork).map(|spot| (spot.chain, spot.depth)));
        forks.dedup_by_key(|fork| self.chains.spot(*fork).map(|spot| spot.chain));
        let entry = TopicCommit {
            commit,
            first_parent: all.first().and_then(node),
            height: 1 + below().map(|parent| parent.height).max().unwrap_or(0),
            forks,
            has_merge: all.len() > 1 || below().any(|parent| parent.has_merge),
            parents,
        };
        self.nodes.insert(history.id(commit), self.commits.len());
        self.commits.push(entry);
        self.oldest = self.oldest.min(history.date(commit)?);
        Ok(())
    }

    /// Whether `commit` belongs to a long-lived branch.
    pub fn is_on_chain(&self, commit: Commit) -> bool {
        let is_targets = || (0..self.target_count).any(|chain| self.chains.has(chain, commit));
        self.chains.spot(commit).is_some() && (!self.kept.contains(&commit) || is_targets())
    }

    /// Whether `commit` or an ancestor could be in the graph, as far as its date tells.
    pub fn may_reach(&self, history: &mut History, commit: Commit) -> Result<bool> {
        // What only a reflog names may have lost its parents to pruning.
        Ok(!self.is_on_chain(commit)
            && history.is_present(commit)?
            && history.date(commit)? >= self.oldest)
    }

    /// The places of those of `tips` whose first parents lead into the graph. There may be 50,000,
    /// so all take each step together, which lets the processor fetch many commits at once.
    pub fn leading_in(&self, history: &mut History, tips: &[Option<Commit>]) -> Result<Vec<usize>> {
        const GRAPH: u32 = u32::MAX;
        // For each commit, the first tip that came to it. For each tip, what it ran into.
        let (mut visitors, mut met) = (history.marks::<Option<u32>>(), vec![None; tips.len()]);
        self.commits.iter().for_each(|entry| _ = visitors.set(entry.commit, Some(GRAPH)));
        let mut walkers: Vec<_> =
            (0..).zip(tips).filter_map(|(at, &tip)| Some((at, tip?))).collect();
        while !walkers.is_empty() {
            walkers.retain(|&(at, commit)| {
                met[at as usize] = visitors.get(commit);
                met[at as usize].is_none()
                    && !self.is_on_chain(commit)
                    && visitors.set(commit, Some(at)).is_none()
            });
            let steps = history
                .first_parents_since(walkers.iter().map(|&(_, commit)| commit), self.oldest)?;
            walkers = walkers
                .into_iter()
                .zip(steps)
                .filter_map(|((at, _), parent)| Some((at, parent?)))
                .collect();
        }
        let leads_in = |&at: &usize| {
            let way = std::iter::successors(met[at], |&other| *met.get(other as usize)?);
            way.take(tips.len()).any(|other| other == GRAPH)
        };
        Ok((0..tips.len()).filter(leads_in).collect())
    }

    /// The node of the commit `id`, if it is one of these.
    pub fn node(&self, id: &ObjectId) -> Option<TopicNode> {
        self.nodes.get(id).copied()
    }

    /// `node`, its first parent, and so on.
    pub fn first_parents(&self, node: TopicNode) -> impl Iterator<Item = TopicNode> {
        std::iter::successors(Some(node), |&node| self.commits[node].first_parent)
    }

    /// The nodes among `commits` and their ancestors. No branch need have those commits any more.
    pub fn below(&self, history: &mut History, commits: &[Commit]) -> Result<FxHashSet<TopicNode>> {
        let mut descent = self.descent(history, commits)?;
        descent.reaches(0);
        Ok(descent.found)
    }

    /// The same nodes, found only as far down as they are asked for.
    pub fn descent(&self, history: &mut History, commits: &[Commit]) -> Result<Descent<'_>> {
        let (found, mut met) = (FxHashSet::default(), FxHashSet::default());
        let mut descent = Descent { graph: self, found, waiting: BinaryHeap::new() };
        let (mut waiting, mut parents) = (commits.to_vec(), Vec::new());
        while let Some(commit) = waiting.pop() {
            if let Some(node) = self.node(&history.id(commit)) {
                descent.meet(node);
            } else if met.insert(commit) && self.may_reach(history, commit)? {
                history.parents(commit, &mut parents)?;
                waiting.extend(&parents);
            }
        }
        Ok(descent)
    }

    /// The first answer of `ask`, from `tip` down, the highest nodes first. `shortcut` may replace
    /// a node with one of its ancestors, or with none.
    pub fn nearest<T>(
        &self,
        tip: TopicNode,
        shortcut: impl Fn(TopicNode) -> Option<TopicNode>,
        mut ask: impl FnMut(TopicNode) -> Option<T>,
    ) -> Option<T> {
        let (mut queue, mut met) = (BinaryHeap::new(), FxHashSet::default());
        let mut next = std::slice::from_ref(&tip);
        loop {
            for node in next.iter().filter_map(|&node| shortcut(node)) {
                if met.insert(node) {
                    // Of two at one height, the one on the side of the first parent is met first.
                    queue.push((self.commits[node].height, std::cmp::Reverse(met.len()), node));
                }
            }
            let (.., node) = queue.pop()?;
            if let Some(answer) = ask(node) {
                return Some(answer);
            }
            next = &self.commits[node].parents;
        }
    }
}

/// A walk from some nodes to their ancestors, highest number first.
pub struct Descent<'a> {
    graph: &'a TopicGraph,
    found: FxHashSet<TopicNode>,
    waiting: BinaryHeap<TopicNode>,
}

impl Descent<'_> {
    /// Whether the walk comes to `node`.
    pub fn reaches(&mut self, node: TopicNode) -> bool {
        while self.waiting.peek() > Some(&node)
            && let Some(child) = self.waiting.pop()
        {
            self.graph.commits[child].parents.iter().for_each(|&parent| self.meet(parent));
        }
        self.found.contains(&node)
    }

    fn meet(&mut self, node: TopicNode) {
        if !self.graph.is_on_chain(self.graph.commits[node].commit) && self.found.insert(node) {
            self.waiting.push(node);
        }
    }
}
