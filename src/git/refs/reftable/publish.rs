//! Putting tables on disk. A table counts only once `tables.list` names it, so a kill at any
//! instant leaves the old stack or the new one.

use super::TableOptions;
use super::stack::list_path;
use crate::base::files::{Durability, Staged};
use crate::base::lock::{self, Lock, Timeout};
use crate::base::{Error, Result, sys};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// A fresh path for a table. `git refs verify` insists on this shape, even for a table of logs.
pub fn table_path(dir: &Path, update_indexes: &RangeInclusive<u64>) -> PathBuf {
    let random = RandomState::new().hash_one(std::process::id()) as u32;
    let (min, max) = (update_indexes.start(), update_indexes.end());
    dir.join(format!("0x{min:012x}-0x{max:012x}-{random:08x}.ref"))
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    fatal!("unable to write '{}': {}", path, error)
}

/// A file that no list names yet. Dropping it removes it.
pub struct Unlisted {
    path: PathBuf,
    listed: bool,
}

impl Unlisted {
    /// Create the file.
    pub fn write(path: PathBuf, bytes: &[u8], options: &TableOptions) -> Result<Self> {
        let mut file = options.sharing.create_new(&path).map_err(|e| unwritable(&path, &e))?;
        let this = Self { path, listed: false };
        file.write_all(bytes)
            .and_then(|()| options.durability.flush(&file))
            .map_err(|error| unwritable(&this.path, &error))?;
        Ok(this)
    }

    /// Where it is now.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Move it to `path`.
    pub fn rename(&mut self, path: PathBuf) -> Result<()> {
        sys::fs::rename(&self.path, &path).map_err(|error| unwritable(&path, &error))?;
        self.path = path;
        Ok(())
    }
}

impl Drop for Unlisted {
    fn drop(&mut self) {
        if !self.listed {
            // If it will not go, it wastes space but changes no ref.
            let _ = sys::fs::remove_file(&self.path);
        }
    }
}

fn list_text<'a>(tables: impl Iterator<Item = &'a Path>) -> Vec<u8> {
    let names = tables.filter_map(Path::file_name);
    names.flat_map(|name| [sys::bytes(name), b"\n"]).collect::<Vec<_>>().concat()
}

/// The held `tables.list.lock`.
pub struct ListLock {
    lock: Lock,
    durability: Durability,
}

impl ListLock {
    /// Lock the list in `dir`.
    pub fn acquire(dir: &Path, timeout: Timeout, options: &TableOptions) -> Result<Self> {
        let list = list_path(dir);
        match Lock::acquire(&list, timeout, options.sharing) {
            Ok(lock) => Ok(Self { lock, durability: options.durability }),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                lock::check_signals()?;
                bail!("cannot lock references")
            }
            Err(error) => Err(lock::failure(&list, &error)),
        }
    }

    /// Write the next list, oldest table first.
    pub fn fill<'a>(&mut self, tables: impl Iterator<Item = &'a Path>) -> Result<()> {
        let text = list_text(tables);
        self.lock
            .fill(&text, self.durability)
            .map_err(|error| unwritable(self.lock.path(), &error))?;
        // After a power cut, the list must not name a table that the directory has forgotten.
        self.sync_directory();
        Ok(())
    }

    /// Write a list that is to be current for a while, without the lock being given up.
    pub fn stage<'a>(
        &self,
        tables: impl Iterator<Item = &'a Path>,
        options: &TableOptions,
    ) -> Result<Staged> {
        let path = self.lock.target().with_added_extension("branch2");
        Staged::write(path, &list_text(tables), options.sharing, self.durability)
    }

    /// Make such a list current, and with it the `added` table.
    pub fn publish(&self, list: &mut Staged, added: &mut Unlisted) -> Result<()> {
        list.publish(self.lock.target())?;
        added.listed = true;
        self.sync_directory();
        Ok(())
    }

    /// Make the list current, and with it the `added` table.
    pub fn commit(mut self, mut added: Option<Unlisted>) -> Result<()> {
        self.lock.commit().map_err(|error| unwritable(self.lock.target(), &error))?;
        if let Some(table) = &mut added {
            table.listed = true;
        }
        self.sync_directory();
        Ok(())
    }

    fn sync_directory(&self) {
        if let Some(dir) =
            self.lock.target().parent().filter(|_| self.durability != Durability::Unsynced)
        {
            // Some file systems cannot, and git never asks them to.
            let _ = File::open(dir).and_then(|dir| self.durability.flush(&dir));
        }
    }
}
