//! The object database, read-only, on gix's pack and loose-object decoders.
//!
//! gix's own store ignores the object-directory variables, reads replacements from its own ref
//! store, and lists a directory for each abbreviation. This one opens nothing until it is asked.

mod abbreviate;
mod chains;
mod index;
mod pack;
pub mod parse;
mod reader;
pub mod search;
pub mod tree;

pub use abbreviate::{Abbrev, MINIMUM_ABBREV};
pub use reader::Reader;

use crate::base::{Reporter, files, sys};
use bstr::ByteSlice;
use gix::{ObjectId, hash, oid};
use pack::Packs;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

/// Git follows alternates, and replacements, no deeper than this.
const MAX_DEPTH: usize = 5;

/// The object directories of a repository.
pub struct Objects {
    hash: hash::Kind,
    /// The repository's own directory first, then its alternates.
    directories: Vec<PathBuf>,
    replacements: FxHashMap<ObjectId, ObjectId>,
    use_multi_pack_index: bool,
    packs: Mutex<Option<Arc<Packs>>>,
    /// The loose objects, sorted, by first byte.
    loose_ids: Box<[OnceLock<Vec<ObjectId>>]>,
    /// The empty object files that have been reported.
    empty_files: Mutex<Vec<PathBuf>>,
    reporter: Reporter,
}

impl Objects {
    /// `extra` are alternates besides those that the directory lists.
    pub fn open(
        directory: &Path,
        extra: &[PathBuf],
        hash: hash::Kind,
        reporter: &Reporter,
    ) -> Self {
        let mut objects = Self {
            hash,
            directories: vec![directory.to_owned()],
            replacements: FxHashMap::default(),
            use_multi_pack_index: true,
            packs: Mutex::new(None),
            loose_ids: (0..256).map(|_| OnceLock::new()).collect(),
            empty_files: Mutex::default(),
            reporter: reporter.clone(),
        };
        for directory in extra {
            objects.add_alternate(directory, 0);
        }
        objects.add_alternates_of(directory, 0);
        objects
    }

    /// Read these objects in place of their keys.
    pub fn replacing(self, replacements: FxHashMap<ObjectId, ObjectId>) -> Self {
        Self { replacements, ..self }
    }

    /// Follow `core.multiPackIndex`.
    pub fn with_multi_pack_index(self, use_multi_pack_index: bool) -> Self {
        Self { use_multi_pack_index, ..self }
    }

    /// The repository's hash function.
    pub fn hash(&self) -> hash::Kind {
        self.hash
    }

    /// The repository's own directory, then its alternates.
    pub fn directories(&self) -> &[PathBuf] {
        &self.directories
    }

    /// Whether any object stands in for another.
    pub fn has_replacements(&self) -> bool {
        !self.replacements.is_empty()
    }

    /// A handle with its own buffers, for one thread.
    pub fn reader(&self) -> Reader<'_> {
        Reader::new(self)
    }

    /// The object that stands in for `id`; `None` if the replacements go round in a circle.
    fn replacement<'a>(&'a self, mut id: &'a oid) -> Option<&'a oid> {
        if self.replacements.is_empty() {
            return Some(id);
        }
        for _ in 0..MAX_DEPTH {
            match self.replacements.get(id) {
                Some(next) => id = next,
                None => return Some(id),
            }
        }
        None
    }

    /// A power cut often leaves such a file. As in git, it is reported and counts as missing.
    fn is_empty_file(&self, file: &Path) -> bool {
        let is_empty = file.metadata().is_ok_and(|metadata| metadata.len() == 0);
        if let Ok(mut known) = self.empty_files.lock()
            && is_empty
            && !known.iter().any(|known| known == file)
        {
            self.reporter.error(bformat!("object file {} is empty", file));
            known.push(file.to_owned());
        }
        is_empty
    }

    fn packs(&self, rescan: bool) -> Arc<Packs> {
        let mut current = self.packs.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        match &*current {
            Some(packs) if !rescan => packs.clone(),
            known => {
                let packs = Arc::new(Packs::scan(self, known.as_deref()));
                current.insert(packs).clone()
            }
        }
    }

    fn add_alternates_of(&mut self, directory: &Path, depth: usize) {
        let Ok(Some(list)) = files::read_optional(&directory.join("info/alternates")) else {
            return;
        };
        if depth > MAX_DEPTH {
            return self.reporter.error(bformat!(
                "{}: ignoring alternate object stores, nesting too deep",
                directory
            ));
        }
        for line in list.split_str("\n").filter(|line| !line.is_empty() && line[0] != b'#') {
            let unquoted = gix::quote::ansi_c::undo(line.as_bstr());
            let path = unquoted.as_ref().map_or(line, |(path, _)| path.as_bytes());
            self.add_alternate(&directory.join(sys::path(path)), depth);
        }
    }

    fn add_alternate(&mut self, directory: &Path, depth: usize) {
        match directory.canonicalize() {
            Ok(real) if self.directories.contains(&real) => {}
            Ok(real) => {
                self.directories.push(real.clone());
                self.add_alternates_of(&real, depth + 1);
            }
            Err(_) if directory.parent().is_some_and(Path::exists) => {
                self.reporter.error(bformat!(
                    "object directory {} does not exist; check .git/objects/info/alternates",
                    files::real_path(directory)
                ))
            }
            Err(_) => self
                .reporter
                .error(bformat!("unable to normalize alternate object path: {}", directory)),
        }
    }
}
