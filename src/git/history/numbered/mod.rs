//! The history of a target and some tips, numbered in the order in which they reached the target.
//!
//! Parents come before children, first parents first, and the target's history before the rest.
//! So the ancestors of a commit on the target's first-parent line are exactly the lower numbers.

pub mod read;

use super::commit_graph::CommitGraph;
use super::{Commit, History};
use gix::ObjectId;
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::Arc;

/// A commit's number.
pub type Node = u32;

/// How much is known about a commit's parents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Read,
    /// The walk ended here, so the parents are left out.
    Unread,
    /// Missing, or at a shallow boundary: the parents cannot be known.
    Cut,
}

/// A commit, with its parents as a range of a list of edges.
pub struct Vertex {
    pub commit: Commit,
    pub date: u64,
    pub parents: Range<u32>,
    pub state: Reading,
}

/// The history of a target and some tips, which all threads can read.
#[derive(Default)]
pub struct Graph {
    records: Vec<Vertex>,
    edges: Vec<Node>,
    target: Node,
    tips: Vec<Node>,
    /// The target's first-parent line, oldest first.
    line: Vec<Node>,
    /// For each commit of that line, the newest date up to it.
    newest_so_far: Vec<u64>,
    /// For each node, how many of the lowest nodes are all among it and its ancestors.
    floors: Vec<Node>,
    above_the_unread: Vec<bool>,
    cuts: Vec<Node>,
    /// It has the id and the tree of most commits, and few of those are ever needed.
    commit_graph: Arc<CommitGraph>,
    /// Those of the last nodes, from the first that it lacks.
    others: Vec<(ObjectId, Option<ObjectId>)>,
}

/// Some commits and all their ancestors.
pub struct Ancestry {
    floor: Node,
    above: FxHashSet<Node>,
}

impl Ancestry {
    /// All that reached the target no later than `node`, as if they were its ancestors.
    pub fn up_to(node: Node) -> Self {
        Self { floor: node + 1, above: FxHashSet::default() }
    }

    /// Whether `node` is one of them.
    pub fn has(&self, node: Node) -> bool {
        node < self.floor || self.above.contains(&node)
    }

    /// Every lower node is in the set.
    pub fn floor(&self) -> Node {
        self.floor
    }
}

impl Graph {
    /// An empty graph with room for so many commits and parents.
    pub fn with_capacity(commits: usize, edges: usize) -> Self {
        let (records, edges) = (Vec::with_capacity(commits), Vec::with_capacity(edges));
        Self { records, edges, ..Self::default() }
    }

    /// Give `record` the next number.
    pub fn push(&mut self, record: &Vertex, parents: impl Iterator<Item = Node>) -> Node {
        let start = self.edges.len() as u32;
        self.edges.extend(parents);
        self.records.push(Vertex { parents: start..self.edges.len() as u32, ..*record });
        self.len() - 1
    }

    /// The target, then the tips.
    pub fn set_ends(&mut self, mut ends: impl Iterator<Item = Node>) {
        self.target = ends.next().unwrap_or_default();
        self.tips = ends.collect();
    }

    /// Whether enough was read: each unread commit is below every fork point and merged tip.
    pub fn settle(&mut self) -> bool {
        let unread = self.in_state(Reading::Unread);
        if unread.iter().any(|&node| !self.in_target(node)) {
            return false;
        }
        let own = self.target + 1..self.len();
        let roots = own.filter(|&node| self.parents(node).is_empty());
        let anchors: Vec<_> = self.forks().chain(roots).chain(self.tips.iter().copied()).collect();
        let mut above = vec![true; self.records.len()];
        for batch in unread.chunks(64) {
            let mut reached = vec![0u64; self.records.len()];
            batch.iter().enumerate().for_each(|(bit, &node)| reached[node as usize] = 1 << bit);
            for node in 0..self.len() {
                for &parent in self.parents(node) {
                    reached[node as usize] |= reached[parent as usize];
                }
                above[node as usize] &= reached[node as usize].count_ones() == batch.len() as u32;
            }
            if anchors.iter().any(|&anchor| !above[anchor as usize]) {
                return false;
            }
        }
        self.above_the_unread = above;
        self.cuts = self.in_state(Reading::Cut);
        self.line = std::iter::successors(Some(self.target), |&node| self.parent(node)).collect();
        self.line.reverse();
        let dates = self.line.iter().map(|&node| self.date(node));
        let newest = |newest: &mut u64, date: u64| {
            *newest = date.max(*newest);
            Some(*newest)
        };
        self.newest_so_far = dates.scan(0, newest).collect();
        self.floors = vec![0; self.records.len()];
        self.line.iter().for_each(|&node| self.floors[node as usize] = node + 1);
        for node in 0..self.len() {
            self.floors[node as usize] = self.floor(self.parents(node)).max(self.floor(&[node]));
        }
        true
    }

    /// Copy what threads need out of `history`, which they cannot share.
    pub fn name_commits(&mut self, history: &History) {
        self.commit_graph = history.graph.clone();
        let commits = self.records.iter().map(|record| record.commit);
        let others = commits.skip_while(|&commit| history.in_graph(commit));
        self.others =
            others.map(|commit| (history.id(commit), history.recorded_tree(commit))).collect();
    }

    fn other(&self, node: Node) -> Option<&(ObjectId, Option<ObjectId>)> {
        self.others.get((node as usize + self.others.len()).checked_sub(self.records.len())?)
    }

    fn len(&self) -> Node {
        self.records.len() as Node
    }

    fn in_state(&self, state: Reading) -> Vec<Node> {
        (0..self.len()).filter(|&node| self.state(node) == state).collect()
    }

    /// How many of the lowest nodes are all among `nodes` and their ancestors.
    pub fn floor(&self, nodes: &[Node]) -> Node {
        nodes.iter().map(|&node| self.floors[node as usize]).max().unwrap_or(0)
    }

    /// The target's commits that have a child outside it.
    fn forks(&self) -> impl Iterator<Item = Node> {
        let parents = (self.target + 1..self.len()).flat_map(|node| self.parents(node));
        parents.copied().filter(|&parent| self.in_target(parent))
    }

    /// The first of the target's commits that may be new to some branch.
    pub fn oldest_fork(&self) -> Node {
        let end = self.target + 1;
        (end..self.len()).map(|own| self.floor(&[own])).min().unwrap_or(end)
    }

    /// The commit on which branches are to land.
    pub fn target(&self) -> Node {
        self.target
    }

    /// The branches' commits, in the order in which they were given.
    pub fn tips(&self) -> &[Node] {
        &self.tips
    }

    /// The same commit in the [`History`].
    pub fn commit(&self, node: Node) -> Commit {
        self.records[node as usize].commit
    }

    /// The commit's name.
    pub fn id(&self, node: Node) -> ObjectId {
        let commit = self.commit(node);
        self.other(node).map_or_else(|| self.commit_graph.id(commit), |&(id, _)| id)
    }

    /// The commit's tree, unless the commit is missing or malformed.
    pub fn tree(&self, node: Node) -> Option<ObjectId> {
        let commit = self.commit(node);
        self.other(node).map_or_else(|| Some(self.commit_graph.tree(commit)), |&(_, tree)| tree)
    }

    /// The committer date.
    pub fn date(&self, node: Node) -> u64 {
        self.records[node as usize].date
    }

    /// Whether its parents are known.
    pub fn state(&self, node: Node) -> Reading {
        self.records[node as usize].state
    }

    /// The parents that were read.
    pub fn parents(&self, node: Node) -> &[Node] {
        let edges = &self.records[node as usize].parents;
        &self.edges[edges.start as usize..edges.end as usize]
    }

    /// The first of them.
    pub fn parent(&self, node: Node) -> Option<Node> {
        self.parents(node).first().copied()
    }

    /// Whether the target contains `node`.
    pub fn in_target(&self, node: Node) -> bool {
        node <= self.target
    }

    /// The earliest commit on the target's first-parent line that contains `node`.
    pub fn merged_at(&self, node: Node) -> Option<Node> {
        self.line.get(self.line.partition_point(|&on_line| on_line < node)).copied()
    }

    /// The first commit on that line, from `start` on, that is newer than `date`, or the target.
    pub fn first_after(&self, start: Node, date: u64) -> Node {
        let all_older = self.newest_so_far.partition_point(|&newest| newest <= date);
        let line = &self.line[self.line.partition_point(|&node| node < start).max(all_older)..];
        line.iter().copied().find(|&node| self.date(node) > date).unwrap_or(self.target)
    }

    /// If so, no path through unread history leads to `node`.
    pub fn is_above_the_unread(&self, node: Node) -> bool {
        self.above_the_unread[node as usize]
    }

    /// The commits whose parents cannot be known.
    pub fn cuts(&self) -> &[Node] {
        &self.cuts
    }

    /// Whether `node` could be an ancestor of `ancestry` by way of history that was cut off.
    pub fn may_hide(&self, ancestry: &Ancestry, node: Node) -> bool {
        self.cuts.iter().any(|&cut| ancestry.has(cut) && !self.contains(node, cut))
    }

    /// `nodes` and all their ancestors.
    pub fn ancestry(&self, nodes: &[Node]) -> Ancestry {
        self.ancestry_down_to(nodes, self.floor(nodes))
    }

    fn ancestry_down_to(&self, nodes: &[Node], floor: Node) -> Ancestry {
        let (mut above, mut stack) = (FxHashSet::default(), nodes.to_vec());
        while let Some(node) = stack.pop() {
            if node >= floor && above.insert(node) {
                stack.extend(self.parents(node));
            }
        }
        Ancestry { floor, above }
    }

    /// Whether `ancestor` is `node` or one of its ancestors.
    pub fn contains(&self, node: Node, ancestor: Node) -> bool {
        ancestor < self.floor(&[node]) || self.ancestry_down_to(&[node], ancestor).has(ancestor)
    }

    /// Those of `nodes` that no other contains, newest first.
    pub fn independent(&self, mut nodes: Vec<Node>) -> Vec<Node> {
        nodes.sort_unstable();
        let mut kept = Vec::new();
        while let Some(newest) = nodes.pop() {
            kept.push(newest);
            let ancestry = self.ancestry(&[newest]);
            nodes.retain(|&node| !ancestry.has(node));
        }
        kept
    }

    /// The best common ancestors of `right` and any of `left`.
    pub fn merge_bases(&self, left: &[Node], right: Node) -> Vec<Node> {
        let (left, right) = (self.ancestry(left), self.ancestry(&[right]));
        let above = left.above.iter().chain(&right.above).copied();
        let common = above.filter(|&node| left.has(node) && right.has(node));
        self.independent(common.chain(left.floor.min(right.floor).checked_sub(1)).collect())
    }
}
