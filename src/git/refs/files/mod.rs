//! The ref format of loose files, `packed-refs` and `logs/`.

mod habits;
mod listings;
mod locking;
mod logs;
mod loose;
pub mod packed;
mod packed_update;
mod transaction;

use super::conventions::{Conventions, InnerTransaction};
use super::store::{Transaction, Visitor};
use super::{
    Directories, Edit, FullName, Move, Referent, Refusal, Store, Stored, WriteOptions, name,
};
use crate::base::{Error, Result, files, sys};
use bstr::BString;
use gix::hash;
use listings::Listings;
use packed::Packed;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};

/// A store of ref files.
pub struct Files {
    directories: Directories,
    hash: hash::Kind,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    packed: Option<Arc<Packed>>,
    listings: Listings,
}

impl Files {
    /// Nothing is read yet.
    pub fn new(directories: Directories, hash: hash::Kind) -> Self {
        Self { directories, hash, memory: Mutex::default() }
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn path(&self, name: &[u8]) -> PathBuf {
        let (owner, name) = name::owner(name);
        self.directories.of(owner).join(sys::path(name))
    }

    fn packed_path(&self) -> PathBuf {
        self.directories.shared.join("packed-refs")
    }

    /// `git pack-refs` packs a ref before it removes the file, so after any look at loose refs
    /// the snapshot has to be checked.
    fn packed(&self) -> Result<Arc<Packed>> {
        let mut memory = self.memory();
        match &memory.packed {
            Some(packed) if packed.is_current() => Ok(packed.clone()),
            _ => Ok(memory
                .packed
                .insert(Arc::new(Packed::open(&self.packed_path(), self.hash)?))
                .clone()),
        }
    }

    /// The packed refs, if earlier listings show that `name` is no loose ref.
    fn packed_if_not_loose(&self, name: &[u8]) -> Option<Arc<Packed>> {
        let mut memory = self.memory();
        match memory.listings.lacks(name) {
            Ok(lacks) => memory.packed.clone().filter(|_| lacks),
            Err(directory) => {
                memory.listings.list(&self.directories.shared, directory);
                // As after any look at loose refs, the snapshot has to be checked.
                memory.packed.take_if(|packed| !packed.is_current());
                None
            }
        }
    }

    fn read_fresh(&self, name: &[u8]) -> Result<Option<Stored>> {
        match loose::read(&self.path(name), self.hash) {
            None if name.starts_with(b"refs/") => self.packed()?.stored(name),
            found => Ok(found),
        }
    }
}

impl Store for Files {
    fn conventions(&self) -> &'static Conventions {
        &habits::CONVENTIONS
    }

    fn explain_move(&self, request: &Move, cause: Error) -> Error {
        habits::explain_move(request, cause)
    }

    fn read(&self, name: &[u8]) -> Result<Option<Stored>> {
        if name::owner(name).0 == name::Owner::Shared
            && let Some(packed) = self.packed_if_not_loose(name)
        {
            return packed.stored(name);
        }
        let found = self.read_fresh(name)?;
        if found.as_ref().is_none_or(|found| found.packed) {
            self.memory().listings.note_miss();
        }
        Ok(found)
    }

    fn for_each(&self, prefix: &[u8], visit: &mut Visitor) -> Result<()> {
        let mut loose =
            loose::list(&self.directories.shared, prefix, self.hash)?.into_iter().peekable();
        self.packed()?.for_each(prefix, |name, id| {
            while let Some((loose_name, stored)) =
                loose.next_if(|(loose_name, _)| loose_name[..] <= *name)
            {
                visit(&loose_name, stored)?;
                if loose_name == name {
                    return Ok(());
                }
            }
            visit(name, Stored { target: Some(Referent::Object(id)), packed: true })
        })?;
        loose.try_for_each(|(name, stored)| visit(&name, stored))
    }

    /// It is on `packed-refs`, and is given up if none of the refs is there.
    fn inner_transaction(&self, names: &[&FullName]) -> Result<InnerTransaction> {
        let packed = self.packed()?;
        for name in names {
            if packed.stored(name)?.is_some() {
                return Ok(InnerTransaction::Made);
            }
        }
        Ok(InnerTransaction::Aborted)
    }

    fn log(&self, name: &[u8]) -> Result<Option<BString>> {
        let path = self.log_path(name);
        match std::fs::read(&path) {
            Ok(text) => Ok(Some(text.into())),
            Err(error) if files::is_absent(&error) || path.is_dir() => Ok(None),
            Err(error) => Err(fatal!("unable to read '{}': {}", path, error)),
        }
    }

    fn log_path(&self, name: &[u8]) -> PathBuf {
        let (owner, name) = name::owner(name);
        self.directories.of(owner).join("logs").join(sys::path(name))
    }

    fn refresh(&self) {
        *self.memory() = Memory::default();
    }

    fn prepare<'a>(
        &'a self,
        edits: &'a [Edit],
        options: &WriteOptions,
    ) -> Result<Box<dyn Transaction + 'a>, Refusal> {
        Ok(Box::new(transaction::Prepared::new(self, edits, options)?))
    }
}
