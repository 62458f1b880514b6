//! Remembered directory listings, which answer many questions about loose refs that do not exist.

use crate::base::spelling::folded;
use crate::base::{files, sys};
use crate::git::refs::name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

/// After this many misses, listing directories is cheaper than trying each file.
const MISSES_BEFORE_LISTING: usize = 128;

/// The directories listed so far.
#[derive(Default)]
pub struct Listings {
    misses: usize,
    /// The entries of each directory, by its name with a final slash. They are folded, since the
    /// file system may find a file under any spelling.
    entries: FxHashMap<Vec<u8>, FxHashSet<Vec<u8>>>,
}

impl Listings {
    /// Whether `name` is known to be no file. `Err` gives a directory that has to be listed first.
    pub fn lacks<'a>(&self, name: &'a [u8]) -> Result<bool, &'a [u8]> {
        if self.misses < MISSES_BEFORE_LISTING {
            return Ok(false);
        }
        let mut start = 0;
        for end in name::ancestors(name).map(<[u8]>::len).chain([name.len()]) {
            let directory = &name[..start];
            if !self.entries.get(directory).ok_or(directory)?.contains(&*folded(&name[start..end]))
            {
                return Ok(true);
            }
            start = end + 1;
        }
        Ok(false)
    }

    /// Remember what `directory` under `root` holds. If it cannot be listed, each file is tried
    /// for a while longer, which may work or will say why not.
    pub fn list(&mut self, root: &Path, directory: &[u8]) {
        match files::entries(&root.join(sys::path(directory))) {
            Ok(entries) => {
                let names = entries.iter().map(|entry| entry.file_name().into_encoded_bytes());
                self.entries
                    .insert(directory.to_vec(), names.map(|name| folded(&name).into()).collect());
            }
            Err(_) => self.misses = 0,
        }
    }

    /// Count a file that was looked for in vain.
    pub fn note_miss(&mut self) {
        self.misses += 1;
    }
}
