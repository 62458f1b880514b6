//! The commit-graph: one file or a chain, in the repository or its alternates.

use super::Commit;
use super::changed_paths::{ChangedPaths, FilterVersions};
use super::lineages::{Lineage, Lineages};
use crate::base::{Error, Reporter, Result, files, sys};
use crate::git::objects::{Objects, parse, search};
use bstr::{BString, ByteSlice};
use gix::commitgraph::{File, file};
use gix::{ObjectId, oid};
use std::path::Path;

/// The file keeps only this many bits of a date.
const DATE_LIMIT: u64 = 1 << 34;

/// Up to here, checking a file's sum takes a fraction of a millisecond. Larger files get only
/// the checks of structure, as in git.
const MOST_COMMITS_SUMMED: u32 = 1000;

/// One search costs about as much as passing over this many names.
const NAMES_PER_SEARCH: usize = 64;

/// All layers of the graph, which may be none.
#[derive(Default)]
pub struct CommitGraph {
    /// Base first.
    layers: Vec<Layer>,
    len: u32,
}

/// One file of the graph.
struct Layer {
    /// The number of commits in the layers below.
    below: u32,
    file: File,
    lineages: Lineages,
}

impl Layer {
    /// The error is what is wrong with the file.
    fn open(path: &Path, below: u32) -> Result<Self, BString> {
        let map_twice = |file| Ok((sys::fs::map(&file)?, sys::fs::map(&file)?));
        let (for_gix, for_us) =
            std::fs::File::open(path).and_then(map_twice).map_err(|error| bformat!("{}", error))?;
        let file = File::new(for_gix, path.into()).map_err(|error| bformat!("{}", error))?;
        if file.num_commits() <= MOST_COMMITS_SUMMED && file.verify_checksum().is_err() {
            return Err("its checksum does not match".into());
        }
        let lineages = Lineages::new(for_us, &file).ok_or("its commits are cut short")?;
        Ok(Self { below, file, lineages })
    }
}

/// The link from a commit to one parent.
#[derive(Clone, Copy)]
pub struct Edge {
    /// That of the child.
    pub generation: u32,
    pub child: Commit,
    pub parent: Commit,
}

impl CommitGraph {
    /// Damage is reported and the objects are read instead, as in git.
    pub fn open(objects: &Objects, reporter: &Reporter) -> Self {
        let mut graph = Self::default();
        for directory in objects.directories() {
            let single = directory.join("info/commit-graph");
            if single.exists() {
                graph.push(&single, objects, reporter);
            }
            if graph.layers.is_empty() {
                graph.push_chain(directory, objects, reporter);
            }
            if !graph.layers.is_empty() {
                break;
            }
        }
        graph
    }

    fn push_chain(&mut self, directory: &Path, objects: &Objects, reporter: &Reporter) {
        let chain = directory.join("info/commit-graphs/commit-graph-chain");
        let names =
            files::read_optional(&chain).inspect_err(|error| reporter.error(&error.message));
        let Ok(Some(names)) = names else { return };
        for name in names.lines() {
            let Some(id) = parse::id(name, objects.hash()) else {
                return reporter.warning(bformat!(
                    "invalid commit-graph chain {}: line '{}' not a hash",
                    chain,
                    name
                ));
            };
            let file = format!("info/commit-graphs/graph-{id}.graph");
            let mut paths = objects.directories().iter().map(|directory| directory.join(&file));
            if !paths
                .find(|path| path.exists())
                .is_some_and(|path| self.push(&path, objects, reporter))
            {
                return reporter
                    .warning(bformat!("unable to find all commit-graph files in {}", chain));
            }
        }
    }

    fn push(&mut self, path: &Path, objects: &Objects, reporter: &Reporter) -> bool {
        let layer = Layer::open(path, self.len).and_then(|layer| {
            let fits = layer.file.object_hash() == objects.hash()
                && usize::from(layer.file.base_graph_count()) == self.layers.len();
            if fits { Ok(layer) } else { Err("it belongs to another repository or chain".into()) }
        });
        match layer {
            // The first writers of the format stored no generations.
            Ok(layer) if layer.file.num_commits() > 0 && layer.lineages.get(0).generation == 0 => {
                false
            }
            Ok(layer) => {
                self.len += layer.file.num_commits();
                self.layers.push(layer);
                true
            }
            Err(cause) => {
                reporter.error(bformat!("commit-graph file {} is damaged: {}", path, cause));
                false
            }
        }
    }

    /// The changed-path filters of its layers.
    pub fn changed_paths(&self, versions: FilterVersions, reporter: &Reporter) -> ChangedPaths {
        let mut all = ChangedPaths::default();
        for Layer { below, file, .. } in
            self.layers.iter().filter(|_| versions != FilterVersions::None)
        {
            let commits = *below as usize..(below + file.num_commits()) as usize;
            all.add(file.path(), commits, versions, reporter);
        }
        all
    }

    /// How many commits it holds.
    pub fn len(&self) -> u32 {
        self.len
    }

    /// The number of the commit `id`, if it is in the graph.
    pub fn find(&self, id: &oid) -> Option<Commit> {
        self.layers.iter().find_map(|Layer { below, file, .. }| {
            let id_at = |row| file.id_at(file::Position(row as u32)).as_bytes();
            let row = search::find(0..file.num_commits() as usize, id_at, id).ok()?;
            Some(Commit(below + row as u32))
        })
    }

    /// The same for many. Enough of them are found faster by one pass over each layer's names.
    pub fn find_all<'a>(
        &self,
        ids: impl ExactSizeIterator<Item = &'a ObjectId> + Clone,
    ) -> Vec<Option<Commit>> {
        if self.len == 0 || ids.len() < self.len as usize / NAMES_PER_SEARCH {
            return ids.map(|id| self.find(id)).collect();
        }
        let key =
            |id: &oid| id.as_bytes().first_chunk().map_or(0, |bytes| u32::from_be_bytes(*bytes));
        let mut wanted: Vec<u64> =
            ids.clone().zip(0u64..).map(|(id, at)| u64::from(key(id)) << 32 | at).collect();
        wanted.sort_unstable();
        let mut guesses = vec![0; wanted.len()];
        for Layer { below, file, .. } in &self.layers {
            let mut rows = file.iter_ids().map(key).zip(*below..).peekable();
            for (start, at) in
                wanted.iter().map(|entry| ((entry >> 32) as u32, *entry as u32 as usize))
            {
                while rows.next_if(|&(row_start, _)| row_start < start).is_some() {}
                if let Some(&(_, row)) = rows.peek().filter(|(row_start, _)| *row_start == start) {
                    guesses[at] = row;
                }
            }
        }
        // A name's first bytes give only a guess.
        let confirm = |(id, guess): (&ObjectId, u32)| {
            Some(Commit(guess)).filter(|&guess| self.name(guess) == *id).or_else(|| self.find(id))
        };
        ids.zip(guesses).map(confirm).collect()
    }

    fn name(&self, commit: Commit) -> &oid {
        let Layer { below, file, .. } = self.layer(commit);
        file.id_at(file::Position(commit.0 - below))
    }

    fn layer(&self, commit: Commit) -> &Layer {
        let above = self.layers.iter().take_while(|layer| layer.below <= commit.0).count();
        &self.layers[above - 1]
    }

    fn record(&self, commit: Commit) -> file::Commit<'_> {
        let Layer { below, file, .. } = self.layer(commit);
        file.commit_at(file::Position(commit.0 - below))
    }

    /// Make the steps of long walks quicker, at 16 bytes a commit.
    pub fn condense(&self) {
        self.layers.iter().for_each(|layer| layer.lineages.condense());
    }

    /// What a walk needs of `commit`.
    #[inline]
    pub fn lineage(&self, commit: Commit) -> Lineage {
        let layer = self.layer(commit);
        layer.lineages.get(commit.0 - layer.below)
    }

    /// The id of `commit`.
    pub fn id(&self, commit: Commit) -> ObjectId {
        self.name(commit).to_owned()
    }

    /// The root tree of `commit`.
    pub fn tree(&self, commit: Commit) -> ObjectId {
        self.record(commit).root_tree_id().to_owned()
    }

    /// The committer date, as far as the file can hold it.
    pub fn date(&self, commit: Commit) -> u64 {
        self.lineage(commit).date
    }

    /// `None` for a date that was unreadable or too large to store.
    pub fn exact_date(&self, commit: Commit) -> Option<u64> {
        let record = self.record(commit);
        let corrected = record.corrected_commit_date().ok()?.unwrap_or(0);
        Some(record.committer_timestamp()).filter(|&date| date != 0 && corrected < DATE_LIMIT)
    }

    /// One more than the highest of its parents'.
    pub fn generation(&self, commit: Commit) -> u32 {
        self.lineage(commit).generation
    }

    /// Every edge is checked to lead downwards, so that no damaged file can make a walk loop.
    pub fn parents(&self, commit: Commit, out: &mut Vec<Commit>) -> Result<()> {
        let (lineage, mut is_sound) = (self.lineage(commit), true);
        self.each_parent(commit, lineage, |parent| {
            is_sound &= self.generation(parent) < lineage.generation;
            out.push(parent);
        })?;
        if is_sound { Ok(()) } else { Err(self.damaged(commit)) }
    }

    /// Visit the parents of `commit`, whose `lineage` is at hand, without that check.
    #[inline]
    pub fn each_parent(
        &self,
        commit: Commit,
        lineage: Lineage,
        mut visit: impl FnMut(Commit),
    ) -> Result<()> {
        if let Some(parents) = lineage.parents(self.len) {
            parents.for_each(visit);
            return Ok(());
        }
        for parent in self.record(commit).iter_parents() {
            let parent = parent.ok().filter(|parent| parent.0 < self.len);
            visit(Commit(parent.ok_or_else(|| self.damaged(commit))?.0));
        }
        Ok(())
    }

    /// The edges from every commit above generation `floor`, lowest child first.
    pub fn edges_above(&self, floor: u32) -> Result<Vec<Edge>> {
        let mut edges = Vec::new();
        for child in (0..self.len).map(Commit) {
            let lineage @ Lineage { generation, .. } = self.lineage(child);
            if generation > floor {
                let add = |parent| edges.push(Edge { generation, child, parent });
                self.each_parent(child, lineage, add)?;
            }
        }
        edges.sort_unstable_by_key(|edge| edge.generation);
        Ok(edges)
    }

    /// The error for a bad edge from `commit`.
    #[cold]
    pub fn damaged(&self, commit: Commit) -> Error {
        fatal!(
            "commit-graph file {} is damaged: bad parent of commit {}",
            self.layer(commit).file.path(),
            self.id(commit)
        )
        .with_trailer("hint: Remove the file, then run 'git commit-graph write --reachable'.\n")
    }
}
