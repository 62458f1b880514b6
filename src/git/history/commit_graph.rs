//! The commit-graph: one file or a chain, in the repository or its alternates.

use super::Commit;
use super::band::{Band, Lineage};
use crate::base::{Error, Reporter, Result, files};
use crate::git::objects::{Objects, parse, search};
use bstr::ByteSlice;
use gix::commitgraph::{File, file};
use gix::{ObjectId, oid};
use std::ops::RangeInclusive;
use std::path::Path;

/// The file keeps only this many bits of a date.
const DATE_LIMIT: u64 = 1 << 34;

/// Up to here, checking a file's sum takes a fraction of a millisecond. Larger files get only
/// the checks of structure, as in git.
const MOST_COMMITS_SUMMED: u32 = 1000;

/// One search costs about as much as passing over this many names.
const NAMES_PER_SEARCH: usize = 64;

/// One step of a walk costs about as much as passing over this many commits.
const COMMITS_PER_STEP: u32 = 12;

/// All layers of the graph, which may be none.
#[derive(Default)]
pub struct CommitGraph {
    /// Each layer with the number of commits below it, base first.
    layers: Vec<(u32, File)>,
    len: u32,
    band: Band,
}

/// The link from a commit to one parent.
pub struct Edge {
    generation: u32,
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
        let file = File::at(path).map_err(|error| bformat!("{}", error)).and_then(|file| {
            if file.num_commits() <= MOST_COMMITS_SUMMED && file.verify_checksum().is_err() {
                return Err("its checksum does not match".into());
            }
            let fits = file.object_hash() == objects.hash()
                && usize::from(file.base_graph_count()) == self.layers.len();
            if fits { Ok(file) } else { Err("it belongs to another repository or chain".into()) }
        });
        match file {
            // The first writers of the format stored no generations.
            Ok(file)
                if file.iter_commits().next().is_some_and(|commit| commit.generation() == 0) =>
            {
                false
            }
            Ok(file) => {
                let below = self.len;
                self.len += file.num_commits();
                self.layers.push((below, file));
                true
            }
            Err(cause) => {
                reporter.error(bformat!("commit-graph file {} is damaged: {}", path, cause));
                false
            }
        }
    }

    /// How many commits it holds.
    pub fn len(&self) -> u32 {
        self.len
    }

    /// The number of the commit `id`, if it is in the graph.
    pub fn find(&self, id: &oid) -> Option<Commit> {
        self.layers.iter().find_map(|(below, file)| {
            let id_at = |row| file.id_at(file::Position(row as u32)).as_bytes();
            let row = search::find(0..file.num_commits() as usize, 0, id_at, id).ok()?;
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
        for (below, file) in &self.layers {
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
        let (file, position) = self.layer(commit);
        file.id_at(position)
    }

    fn layer(&self, commit: Commit) -> (&File, file::Position) {
        let above = self.layers.iter().take_while(|(below, _)| *below <= commit.0).count();
        let (below, file) = &self.layers[above - 1];
        (file, file::Position(commit.0 - below))
    }

    fn record(&self, commit: Commit) -> file::Commit<'_> {
        let (file, position) = self.layer(commit);
        file.commit_at(position)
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
        self.record(commit).committer_timestamp()
    }

    /// `None` for a date that was unreadable or too large to store.
    pub fn exact_date(&self, commit: Commit) -> Option<u64> {
        let record = self.record(commit);
        let corrected = record.corrected_commit_date().ok()?.unwrap_or(0);
        Some(record.committer_timestamp()).filter(|&date| date != 0 && corrected < DATE_LIMIT)
    }

    /// One more than the highest of its parents'.
    pub fn generation(&self, commit: Commit) -> u32 {
        self.band.get(commit).map_or_else(|| self.record(commit).generation(), |it| it.generation)
    }

    /// Get ready for a walk through all `generations`, if that is quicker than reading as it goes.
    pub fn expect_walk(&mut self, generations: RangeInclusive<u32>) {
        let steps = generations.end() - generations.start();
        if steps < self.len / COMMITS_PER_STEP || !self.band.is_empty() {
            return;
        }
        for (below, file) in &self.layers {
            for (record, commit) in file.iter_commits().zip((*below..).map(Commit)) {
                let generation = record.generation();
                if !generations.contains(&generation) {
                    continue;
                }
                let mut parents = record.iter_parents().map(|it| it.ok().map(|it| Commit(it.0)));
                let Some(Some(first_parent)) = parents.next() else { continue };
                let second_parent = match parents.next() {
                    None => first_parent,
                    Some(Some(other)) if other != first_parent && parents.next().is_none() => other,
                    // Octopus merges and odd records are left to the file.
                    Some(_) => continue,
                };
                self.band.add(commit, Lineage { generation, first_parent, second_parent });
            }
        }
    }

    /// Every edge is checked to lead downwards, so that no damaged file can make a walk loop.
    pub fn parents(&self, commit: Commit, out: &mut Vec<Commit>) -> Result<()> {
        let mut add = |parent: Option<Commit>, generation| {
            let is_sound = |it: &Commit| it.0 < self.len && self.generation(*it) < generation;
            out.push(parent.filter(is_sound).ok_or_else(|| self.damaged(commit))?);
            Ok(())
        };
        if let Some(Lineage { generation, first_parent, second_parent }) = self.band.get(commit) {
            add(Some(first_parent), generation)?;
            let is_merge = second_parent != first_parent;
            return if is_merge { add(Some(second_parent), generation) } else { Ok(()) };
        }
        let record = self.record(commit);
        let mut parents = record.iter_parents().map(|parent| Some(Commit(parent.ok()?.0)));
        parents.try_for_each(|parent| add(parent, record.generation()))
    }

    /// The edges from every commit above generation `floor`, lowest child first.
    pub fn edges_above(&self, floor: u32) -> Result<Vec<Edge>> {
        let mut edges = Vec::new();
        for (below, file) in &self.layers {
            for (record, child) in file
                .iter_commits()
                .zip((*below..).map(Commit))
                .filter(|(record, _)| record.generation() > floor)
            {
                for parent in record.iter_parents() {
                    let parent = parent
                        .ok()
                        .filter(|parent| parent.0 < self.len)
                        .ok_or_else(|| self.damaged(child))?;
                    edges.push(Edge {
                        generation: record.generation(),
                        child,
                        parent: Commit(parent.0),
                    });
                }
            }
        }
        edges.sort_unstable_by_key(|edge| edge.generation);
        Ok(edges)
    }

    #[cold]
    fn damaged(&self, commit: Commit) -> Error {
        fatal!(
            "commit-graph file {} is damaged: bad parent of commit {}",
            self.layer(commit).0.path(),
            self.id(commit)
        )
        .with_trailer("hint: Remove the file, then run 'git commit-graph write --reachable'.\n")
    }
}
