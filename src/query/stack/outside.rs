//! The commits that some branch has and no target has.

use crate::base::Result;
use crate::git::history::{Commit, History, Marks};
use gix::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BinaryHeap;

/// A commit outside the targets. Parents have lower numbers than their children.
pub type Outsider = usize;

/// What is known of a [`Outsider`].
pub struct OutsideCommit {
    pub commit: Commit,
    /// Those outside the targets.
    pub parents: Vec<Outsider>,
    /// The length of the longest way down to a target.
    pub height: u32,
    /// The newest commit of a target among its ancestors.
    pub base: Option<Commit>,
    /// Whether it, or an ancestor outside the targets, is a merge.
    pub has_merge: bool,
}

/// The graph of those commits.
pub struct Outside {
    pub vertices: Vec<OutsideCommit>,
    nodes: FxHashMap<ObjectId, Outsider>,
    sides: Marks<Side>,
    /// The date of the oldest vertex.
    oldest: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    #[default]
    Unmet,
    Outside,
    Target,
}

/// How much of the targets' history a walk reads.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// Down to the oldest fork, as the dates tell.
    Enough,
    Whole,
}

impl Outside {
    /// The commits of `tips` that none of `targets` has.
    pub fn read(history: &mut History, tips: &[Commit], targets: &[Commit]) -> Result<Self> {
        let likely = Self::walk(history, tips, targets, Extent::Enough)?;
        // A wrong clock can pass a target's commits off as outside, and then the lowest are too.
        let lowest = likely.vertices.iter().filter(|vertex| vertex.parents.is_empty());
        let pairs = lowest.flat_map(|vertex| targets.iter().map(|&target| (vertex.commit, target)));
        let counts = history.ahead_behind(&pairs.collect::<Vec<_>>())?;
        if counts.iter().all(|counts| counts.ahead > 0) {
            return Ok(likely);
        }
        Self::walk(history, tips, targets, Extent::Whole)
    }

    fn walk(
        history: &mut History,
        tips: &[Commit],
        targets: &[Commit],
        extent: Extent,
    ) -> Result<Self> {
        let sides = paint(history, tips, targets, extent)?;
        let mut seniority = history.marks::<u32>();
        let inside = parents_first(history, targets, |commit| sides.get(commit) == Side::Target)?;
        (1..).zip(inside).for_each(|(rank, commit)| _ = seniority.set(commit, rank));
        let commits = parents_first(history, tips, |commit| sides.get(commit) == Side::Outside)?;
        let mut graph =
            Self { vertices: Vec::new(), nodes: FxHashMap::default(), sides, oldest: u64::MAX };
        let mut all = Vec::new();
        for commit in commits {
            history.parents(commit, &mut all)?;
            let parents: Vec<_> =
                all.iter().filter_map(|&parent| graph.node(&history.id(parent))).collect();
            let below = || parents.iter().map(|&parent| &graph.vertices[parent]);
            let forks = all.iter().copied().filter(|&it| graph.sides.get(it) == Side::Target);
            let bases = below().filter_map(|parent| parent.base).chain(forks);
            let vertex = OutsideCommit {
                commit,
                height: 1 + below().map(|parent| parent.height).max().unwrap_or(0),
                base: bases.max_by_key(|&base| seniority.get(base)),
                has_merge: all.len() > 1 || below().any(|parent| parent.has_merge),
                parents,
            };
            graph.nodes.insert(history.id(commit), graph.vertices.len());
            graph.vertices.push(vertex);
            graph.oldest = graph.oldest.min(history.date(commit)?);
        }
        Ok(graph)
    }

    /// The node of the commit `id`, if it is one of these.
    pub fn node(&self, id: &ObjectId) -> Option<Outsider> {
        self.nodes.get(id).copied()
    }

    /// The nodes among `commits` and their ancestors. No branch need have those commits any more.
    pub fn below(&self, history: &mut History, commits: &[Commit]) -> Result<FxHashSet<Outsider>> {
        let (mut found, mut met) = (FxHashSet::default(), FxHashSet::default());
        let (mut waiting, mut parents) = (commits.to_vec(), Vec::new());
        while let Some(commit) = waiting.pop() {
            // What only a reflog names may have lost its parents to pruning.
            let is_open = self.sides.get(commit) != Side::Target
                && met.insert(commit)
                && history.is_present(commit)?
                && history.date(commit)? >= self.oldest;
            if is_open {
                found.extend(self.node(&history.id(commit)));
                history.parents(commit, &mut parents)?;
                waiting.extend(&parents);
            }
        }
        Ok(found)
    }

    /// The first answer of `ask`, from `tip` down, the highest nodes first. `shortcut` may replace
    /// a node with one of its ancestors, or with none.
    pub fn nearest<T>(
        &self,
        tip: Outsider,
        shortcut: impl Fn(Outsider) -> Option<Outsider>,
        ask: impl Fn(Outsider) -> Option<T>,
    ) -> Option<T> {
        let (mut queue, mut met) = (BinaryHeap::new(), FxHashSet::default());
        let mut next = std::slice::from_ref(&tip);
        loop {
            for node in next.iter().filter_map(|&node| shortcut(node)) {
                if met.insert(node) {
                    // Of two at one height, the one on the side of the first parent is met first.
                    queue.push((self.vertices[node].height, std::cmp::Reverse(met.len()), node));
                }
            }
            let (.., node) = queue.pop()?;
            if let Some(answer) = ask(node) {
                return Some(answer);
            }
            next = &self.vertices[node].parents;
        }
    }
}

/// Which side each commit is on, going back from the newest.
fn paint(
    history: &mut History,
    tips: &[Commit],
    targets: &[Commit],
    extent: Extent,
) -> Result<Marks<Side>> {
    let (mut sides, mut queue) = (history.marks::<Side>(), BinaryHeap::new());
    let mut news: Vec<_> = targets.iter().map(|&target| (target, Side::Target)).collect();
    news.extend(tips.iter().map(|&tip| (tip, Side::Outside)));
    let (mut open, mut parents) = (0, Vec::new());
    loop {
        for (commit, side) in news.drain(..) {
            if sides.get(commit) < side {
                sides.set(commit, side);
                let generation = history.generation(commit).unwrap_or(u32::MAX);
                queue.push((generation, history.date(commit)?, side, commit));
                open += usize::from(side == Side::Outside);
            }
        }
        let Some((.., side, commit)) = queue.pop().filter(|_| open > 0 || extent == Extent::Whole)
        else {
            return Ok(sides);
        };
        open -= usize::from(side == Side::Outside);
        if sides.get(commit) == side {
            history.parents(commit, &mut parents)?;
            news.extend(parents.iter().map(|&parent| (parent, side)));
        }
    }
}

/// The commits that `starts` reach through wanted ones, each after its parents.
fn parents_first(
    history: &mut History,
    starts: &[Commit],
    is_wanted: impl Fn(Commit) -> bool,
) -> Result<Vec<Commit>> {
    enum Step {
        Enter(Commit),
        Leave(Commit),
    }
    let (mut order, mut met, mut parents) = (Vec::new(), history.marks::<bool>(), Vec::new());
    let mut steps: Vec<_> = starts.iter().rev().map(|&start| Step::Enter(start)).collect();
    while let Some(step) = steps.pop() {
        match step {
            Step::Leave(commit) => order.push(commit),
            Step::Enter(commit) if is_wanted(commit) && !met.set(commit, true) => {
                history.parents(commit, &mut parents)?;
                steps.push(Step::Leave(commit));
                steps.extend(parents.iter().rev().map(|&parent| Step::Enter(parent)));
            }
            Step::Enter(_) => {}
        }
    }
    Ok(order)
}
