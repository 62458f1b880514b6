//! The object database, read-only, on gix's pack and loose-object decoders.
//!
//! gix's own store ignores the object-directory variables, reads replacements from its own ref
//! store, and lists a directory for each abbreviation. This one opens nothing until it is asked.

mod abbreviate;
mod chains;
mod index;
mod pack;
mod packs;
pub mod parse;
mod reader;
mod salvage;
pub mod search;
pub mod tree;
mod unpacker;

pub use abbreviate::{Abbrev, MINIMUM_ABBREV};
pub use reader::Reader;

use crate::base::{Error, Reporter, files, sys};
use bstr::ByteSlice;
use gix::{ObjectId, hash, oid};
use packs::Packs;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

/// Git follows alternates, and replacements, no deeper than this.
const MAX_DEPTH: usize = 5;

/// How hard to look for packs.
#[derive(Clone, Copy, PartialEq)]
enum Look {
    Known,
    /// A repack may have moved the object.
    Again,
}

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
    /// The first pack, index or directory that could not be read. Once there is one, an object
    /// that is not found cannot be called missing.
    fault: OnceLock<Error>,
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
            fault: OnceLock::new(),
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

    /// Note that objects may lie in something that cannot be read.
    fn note_fault(&self, fault: Error) {
        self.fault.get_or_init(|| fault);
    }

    fn packs(&self, look: Look) -> Arc<Packs> {
        let mut current = self.packs.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        match (&*current, look) {
            (Some(packs), Look::Known) => packs.clone(),
            (known, _) => {
                let packs = Arc::new(Packs::scan(self, known.as_deref()));
                current.insert(packs).clone()
            }
        }
    }

    fn add_alternates_of(&mut self, directory: &Path, depth: usize) {
        let list = match files::read_optional(&directory.join("info/alternates")) {
            Ok(Some(list)) => list,
            Ok(None) => return,
            Err(error) => return self.note_fault(error),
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
        match sys::fs::canonicalize(directory) {
            // Only the repository's own directory is not kept under its real path.
            Ok(real) if real == files::real_path(&self.directories[0]) => {}
            Ok(real) if self.directories.contains(&real) => {}
            Ok(real) => {
                self.directories.push(real.clone());
                self.add_alternates_of(&real, depth + 1);
            }
            Err(error) if !files::is_absent(&error) => {
                self.note_fault(files::unreadable(directory, &error))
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
