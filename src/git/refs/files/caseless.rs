//! Ref files on a file system that ignores letter case, where `Topic` and `topic` are one file,
//! one lock and one reflog, but two names in `packed-refs`. We call such names twins.

use super::Files;
use crate::base::spelling::folded;
use crate::base::{Result, files, sys};
use crate::git::refs::name;
use bstr::ByteSlice;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

/// The names in a directory, by their folded form.
type Entries = FxHashMap<Vec<u8>, Vec<Vec<u8>>>;

/// The directories read so far, so that deleting many refs reads each once.
#[derive(Default)]
pub struct Spellings(FxHashMap<PathBuf, Entries>);

impl Files {
    /// The file system is asked, since `core.ignoreCase` is wrong once a repository is copied.
    pub(super) fn ignores_case(&self) -> bool {
        let probe = || self.setup.directories.shared.join("REFS").is_dir();
        *self.ignores_case.get_or_init(probe)
    }

    /// What tells the file of `name` from others.
    pub(super) fn file_key(&self, name: &[u8]) -> Vec<u8> {
        if self.ignores_case() { folded(name).into() } else { name.to_vec() }
    }

    /// How the directories spell the shared ref or directory `name`, if it is there.
    pub(super) fn on_disk(&self, name: &[u8]) -> Result<Option<Vec<u8>>> {
        if name::owner(name).0 != name::Owner::Shared {
            return Ok(None);
        }
        let (mut path, mut parts) = (self.setup.directories.shared.clone(), Vec::new());
        for part in name.split_str("/") {
            let Some(found) = self.entry_for(&path, part)? else { return Ok(None) };
            path.push(sys::path(&found));
            parts.push(found);
        }
        Ok(Some(bstr::join("/", parts)))
    }

    /// The entry of `directory` that the file system finds under `name`.
    fn entry_for(&self, directory: &Path, name: &[u8]) -> Result<Option<Vec<u8>>> {
        let spellings = &mut self.memory().spellings.0;
        if !spellings.contains_key(directory) {
            let mut entries = Entries::default();
            for entry in files::entries(directory)? {
                let name = self.setup.accents.apply(entry.file_name().into_encoded_bytes());
                entries.entry(folded(&name).into()).or_default().push(name);
            }
            spellings.insert(directory.into(), entries);
        }
        // A file system that folds less than we do can hold several.
        let found = spellings[directory].get(&*folded(name)).into_iter().flatten();
        Ok(found.max_by_key(|found| *found == name).cloned())
    }

    /// False if the file or directory that `name` leads to is spelled otherwise.
    pub(super) fn is_spelled(&self, name: &[u8]) -> Result<bool> {
        Ok(!self.ignores_case() || self.on_disk(name)?.is_none_or(|spelled| spelled == name))
    }
}
