//! Questions about commits, each answered for all branches in one walk. No walk recurses.
//!
//! Git walks history once for each branch. Here `ahead_behind` counts for all pairs at once, and
//! `reach` answers `--contains` and `--merged` for all tips.
//!
//! Without a commit-graph, and under grafts, replace refs or a shallow boundary, each commit is
//! read once, on all cores if the walk is long (`read_ahead`).

mod ahead_behind;
mod band;
pub mod bloom;
mod by_date;
pub mod changed_paths;
mod commit_graph;
mod commit_set;
mod lineages;
mod merge_bases;
mod nearest_tag;
pub mod numbered;
mod order;
mod paint;
mod reach;
mod reach_sets;
mod read_ahead;
mod region;
#[cfg(test)]
mod tests;

use crate::base::{Error, Reporter, Result};
use crate::git::objects::{Objects, Reader, parse};
use changed_paths::{ChangedPaths, FilterVersions};
use commit_graph::CommitGraph;
use gix::objs::Kind;
use gix::{ObjectId, oid};
use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;

/// Looking for this many objects takes a fraction of a millisecond. Looking for every tip of a
/// long listing would take longer than all the rest of it.
const MOST_TIPS_LOOKED_FOR: usize = 100;

/// A commit, as a dense number: first those of the commit-graph, then the others as they are met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Commit(u32);

impl Commit {
    /// The number, to index a table with.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The commits that only a tip has, and those that only its base has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Divergence {
    pub ahead: u32,
    pub behind: u32,
}

/// Parents that stand in for a commit's own: grafts, and none at all at a shallow boundary.
pub type Grafts = FxHashMap<ObjectId, Vec<ObjectId>>;

/// The commits met so far, from the commit-graph or read once each.
pub struct History<'a> {
    objects: &'a Objects,
    reader: Reader<'a>,
    /// For tips that are only looked for. They lie all over a pack, and would map much of it in.
    finder: Reader<'a>,
    grafts: &'a Grafts,
    graph: Arc<CommitGraph>,
    /// How often the graph has been asked for a commit's parents.
    steps: usize,
    /// Whether a commit-graph would be used if there were one.
    takes_graph: bool,
    /// Those of the graph, once they have been asked for. Threads share them.
    changed_paths: Option<Arc<ChangedPaths>>,
    /// Commits of the graph whose objects have been found. It goes on naming pruned ones.
    found: FxHashSet<Commit>,
    /// The pairs that have been counted. A branch's base is often its upstream too.
    divergences: FxHashMap<(Commit, Commit), Divergence>,
    /// Commits outside the graph.
    others: Vec<Node>,
    /// Their places in `others`, by id.
    places: HashTable<u32>,
    /// Their trees' ids, end to end. One that is not known is all zeros.
    trees: Vec<u8>,
    edges: Vec<Commit>,
    parent_ids: Vec<ObjectId>,
}

/// Kept small, since a long walk holds one for every commit.
struct Node {
    id: ObjectId,
    is_read: bool,
    parent_count: u32,
    /// The parents' place in `edges`.
    first_edge: u32,
    date: u64,
}

impl<'a> History<'a> {
    /// `use_graph` is `core.commitGraph`.
    pub fn new(
        objects: &'a Objects,
        grafts: &'a Grafts,
        use_graph: bool,
        reporter: &Reporter,
    ) -> Self {
        // A commit-graph records the true parents, which replacements and grafts override.
        let usable = use_graph && grafts.is_empty() && !objects.has_replacements();
        let graph =
            if usable { CommitGraph::open(objects, reporter) } else { CommitGraph::default() };
        Self::over(objects, grafts, Arc::new(graph), usable)
    }

    fn over(
        objects: &'a Objects,
        grafts: &'a Grafts,
        graph: Arc<CommitGraph>,
        takes_graph: bool,
    ) -> Self {
        Self {
            objects,
            reader: objects.reader(),
            finder: objects.reader().in_bulk(0),
            grafts,
            graph,
            steps: 0,
            takes_graph,
            changed_paths: None,
            found: FxHashSet::default(),
            divergences: FxHashMap::default(),
            others: Vec::new(),
            places: HashTable::new(),
            trees: Vec::new(),
            edges: Vec::new(),
            parent_ids: Vec::new(),
        }
    }

    /// A way for another thread to get a history of its own, if a long commit-graph makes that
    /// worthwhile. Without one, both would read every commit.
    pub fn for_another_thread(&self) -> Option<impl FnOnce() -> Self + Send + use<'a>> {
        const LONG_GRAPH: u32 = 20_000;
        let (objects, grafts, graph) = (self.objects, self.grafts, self.graph.clone());
        (graph.len() >= LONG_GRAPH).then_some(move || Self::over(objects, grafts, graph, true))
    }

    /// Let later searches use the commit-graph's changed-path filters. Only the first call counts.
    pub fn read_changed_paths(&mut self, versions: FilterVersions, reporter: &Reporter) {
        self.changed_paths
            .get_or_insert_with(|| Arc::new(self.graph.changed_paths(versions, reporter)));
    }

    /// Those filters, if there are any.
    pub fn changed_paths(&self) -> Option<Arc<ChangedPaths>> {
        self.changed_paths.clone().filter(|filters| !filters.is_empty())
    }

    /// Whether a commit-graph is in use.
    pub fn has_graph(&self) -> bool {
        self.graph.len() > 0
    }

    /// Whether there are no filters, although they would be used.
    pub fn lacks_changed_paths(&self) -> bool {
        self.takes_graph && self.changed_paths().is_none()
    }

    /// The commit that `id` names, through any tags. `None` if it is missing or no commit.
    pub fn peel(&mut self, id: &oid) -> Result<Option<Commit>> {
        if let Some(commit) = self.graph.find(id) {
            if !self.found.contains(&commit) && self.finder.kind(id)?.is_none() {
                return Ok(None);
            }
            self.found.insert(commit);
            return Ok(Some(commit));
        }
        let commit = self.number_outside_graph(id);
        if self.try_read(commit)? {
            return Ok(Some(commit));
        }
        match self.reader.peel(id)? {
            Some((peeled, Kind::Commit)) if *peeled != *id => self.peel(&peeled),
            _ => Ok(None),
        }
    }

    /// [`Self::peel`] for an id that a ref holds, when it is only to be listed. Git prunes no such
    /// commit, so after the first few the graph's word is taken that it exists.
    pub fn peel_tip(&mut self, id: &oid) -> Result<Option<Commit>> {
        let has_looked_enough = self.found.len() >= MOST_TIPS_LOOKED_FOR;
        let trusted = has_looked_enough.then(|| self.graph.find(id)).flatten();
        trusted.map_or_else(|| self.peel(id), |commit| Ok(Some(commit)))
    }

    /// [`Self::peel_tip`] for many at once, which is faster. Of a long list, none is looked for.
    pub fn peel_all<'i>(
        &mut self,
        ids: impl ExactSizeIterator<Item = &'i ObjectId> + Clone,
    ) -> Result<Vec<Option<Commit>>> {
        let mut commits = self.graph.find_all(ids.clone());
        let is_many = ids.len() > MOST_TIPS_LOOKED_FOR;
        for (commit, id) in commits.iter_mut().zip(ids) {
            if commit.is_none() || !is_many {
                *commit = self.peel(id)?;
            }
        }
        Ok(commits)
    }

    /// Whether the commit-graph names `id`, so that it is a commit or was one.
    pub fn is_recorded(&self, id: &oid) -> bool {
        self.graph.find(id).is_some()
    }

    /// The id of `commit`.
    pub fn id(&self, commit: Commit) -> ObjectId {
        match self.other(commit) {
            Some(node) => node.id,
            None => self.graph.id(commit),
        }
    }

    /// The committer date.
    pub fn date(&mut self, commit: Commit) -> Result<u64> {
        match self.in_graph(commit) {
            true => Ok(self.graph.date(commit)),
            false => Ok(self.read(commit)?.0),
        }
    }

    /// The committer date of each id, where the commit-graph holds it exactly.
    pub fn recorded_dates<'i>(
        &self,
        ids: impl ExactSizeIterator<Item = &'i ObjectId> + Clone,
    ) -> Vec<Option<u64>> {
        self.graph.find_all(ids).into_iter().map(|commit| self.graph.exact_date(commit?)).collect()
    }

    /// The tree of `commit`, if the commit-graph holds it or the commit has been read.
    pub fn recorded_tree(&self, commit: Commit) -> Option<ObjectId> {
        let Some(slot) = commit.0.checked_sub(self.graph.len()) else {
            return Some(self.graph.tree(commit));
        };
        let tree = self.trees.chunks(self.objects.hash().len_in_bytes()).nth(slot as usize)?;
        ObjectId::try_from(tree).ok().filter(|tree| !tree.is_null())
    }

    /// Whether the object of `commit`, which some commit names as a parent, can be read.
    pub fn is_present(&mut self, commit: Commit) -> Result<bool> {
        Ok(self.in_graph(commit) || self.try_read(commit)?)
    }

    /// Whether any graft or shallow boundary hides true parents.
    pub fn has_grafts(&self) -> bool {
        !self.grafts.is_empty()
    }

    /// Replace the contents of `out` with the parents of `commit`.
    pub fn parents(&mut self, commit: Commit, out: &mut Vec<Commit>) -> Result<()> {
        out.clear();
        if self.in_graph(commit) {
            // Only a long walk repays the copy.
            self.steps += 1;
            if self.steps == self.graph.len() as usize / 4 {
                self.graph.condense();
            }
            return self.graph.parents(commit, out);
        }
        let (_, edges) = self.read(commit)?;
        out.extend_from_slice(&self.edges[edges]);
        Ok(())
    }

    /// Whether a graft or a shallow boundary hides the true parents of `commit`.
    pub fn is_grafted(&self, commit: Commit) -> bool {
        !self.grafts.is_empty() && self.grafts.contains_key(&self.id(commit))
    }

    /// Always above that of each parent. Known only inside the commit-graph.
    pub fn generation(&self, commit: Commit) -> Option<u32> {
        self.in_graph(commit).then(|| self.graph.generation(commit))
    }

    /// A value for each commit, all at their default.
    pub fn marks<T: Copy + Default>(&self) -> Marks<T> {
        Marks(vec![T::default(); self.graph.len() as usize + self.others.len()])
    }

    fn in_graph(&self, commit: Commit) -> bool {
        commit.0 < self.graph.len()
    }

    fn other(&self, commit: Commit) -> Option<&Node> {
        self.others.get(commit.0.checked_sub(self.graph.len())? as usize)
    }

    fn number_outside_graph(&mut self, id: &oid) -> Commit {
        let hash =
            |id: &oid| id.as_bytes().first_chunk().map_or(0, |bytes| u64::from_ne_bytes(*bytes));
        let others = &self.others;
        let entry = self.places.entry(
            hash(id),
            |&at| others[at as usize].id == id,
            |&at| hash(&others[at as usize].id),
        );
        let at = *entry.or_insert(others.len() as u32).get();
        if at as usize == others.len() {
            self.others.push(Node {
                id: id.to_owned(),
                is_read: false,
                parent_count: 0,
                first_edge: 0,
                date: 0,
            });
        }
        Commit(self.graph.len() + at)
    }

    /// The date, and the parents' place in `edges`.
    #[inline]
    fn read(&mut self, commit: Commit) -> Result<(u64, Range<usize>)> {
        if !self.try_read(commit)? {
            return Err(self.unreadable(commit));
        }
        let node = &self.others[(commit.0 - self.graph.len()) as usize];
        let start = node.first_edge as usize;
        Ok((node.date, start..start + node.parent_count as usize))
    }

    #[cold]
    fn unreadable(&self, commit: Commit) -> Error {
        fatal!("could not parse commit {}", self.id(commit))
    }

    /// Read a commit outside the graph, once. False if the object is missing or no commit.
    #[inline]
    fn try_read(&mut self, commit: Commit) -> Result<bool> {
        match self.others[(commit.0 - self.graph.len()) as usize] {
            Node { is_read: true, .. } => Ok(true),
            Node { id, .. } => self.read_object(commit, id),
        }
    }

    /// Kept apart, since a walk asks several times about each commit that it has read.
    #[inline(never)]
    fn read_object(&mut self, commit: Commit, id: ObjectId) -> Result<bool> {
        let mut parents = std::mem::take(&mut self.parent_ids);
        let Some(fields) = Fields::read(&mut self.reader, &id, &mut parents)? else {
            return Ok(false);
        };
        self.record(commit, fields, self.grafts.get(&id).unwrap_or(&parents));
        self.parent_ids = parents;
        Ok(true)
    }

    fn record(&mut self, commit: Commit, Fields { tree, date }: Fields, parents: &[ObjectId]) {
        let (slot, first_edge) = ((commit.0 - self.graph.len()) as usize, self.edges.len() as u32);
        for parent in parents {
            let parent =
                self.graph.find(parent).unwrap_or_else(|| self.number_outside_graph(parent));
            self.edges.push(parent);
        }
        let (id, parent_count) = (self.others[slot].id, parents.len() as u32);
        self.others[slot] = Node { id, is_read: true, parent_count, first_edge, date };
        if let Some(tree) = tree {
            let length = tree.as_bytes().len();
            self.trees.resize(self.others.len() * length, 0);
            self.trees[slot * length..][..length].copy_from_slice(tree.as_bytes());
        }
    }
}

/// What a walk needs of a commit.
struct Fields {
    tree: Option<ObjectId>,
    date: u64,
}

impl Fields {
    /// Replaces the contents of `parents`. `None` if `id` is missing, malformed or no commit.
    fn read(
        reader: &mut Reader,
        id: &ObjectId,
        parents: &mut Vec<ObjectId>,
    ) -> Result<Option<Self>> {
        let Some((Kind::Commit, data)) = reader.read(id)? else { return Ok(None) };
        parents.clear();
        let date = parse::parents_and_date(data, id.kind(), parents);
        Ok(date.map(|date| Self { tree: parse::first_id(data, "tree ", id.kind()), date }))
    }
}

/// A dense table from commits to values, which grows as commits are met.
pub struct Marks<T>(Vec<T>);

impl<T: Copy + Default> Marks<T> {
    /// The value for `commit`.
    pub fn get(&self, commit: Commit) -> T {
        self.0.get(commit.index()).copied().unwrap_or_default()
    }

    /// Store `value` and return what was there.
    pub fn set(&mut self, commit: Commit, value: T) -> T {
        if commit.index() >= self.0.len() {
            self.0.resize(commit.index() + 1, T::default());
        }
        std::mem::replace(&mut self.0[commit.index()], value)
    }
}
