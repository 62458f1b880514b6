//! The ref format of loose files, `packed-refs` and `logs/`.

mod caseless;
mod habits;
mod listings;
mod locking;
mod logs;
mod loose;
mod overlap;
pub mod packed;
mod packed_update;
mod transaction;

use super::conventions::{Conventions, InnerTransaction};
use super::store::{Transaction, Visitor};
use super::{Edit, FullName, Move, Referent, Refusal, Setup, Store, Stored, WriteOptions, name};
use crate::base::spelling::folded;
use crate::base::{Error, Result, files, sys};
use bstr::BString;
use listings::Listings;
use packed::Packed;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

/// A store of ref files.
pub struct Files {
    setup: Setup,
    ignores_case: OnceLock<bool>,
    memory: Mutex<Memory>,
}

#[derive(Default)]
struct Memory {
    packed: Option<Arc<Packed>>,
    listings: Listings,
    spellings: caseless::Spellings,
}

impl Files {
    /// Nothing is read yet.
    pub fn new(setup: Setup) -> Self {
        Self { setup, ignores_case: OnceLock::new(), memory: Mutex::default() }
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn path(&self, name: &[u8]) -> PathBuf {
        let (owner, name) = name::owner(name);
        self.setup.directories.of(owner).join(sys::path(name))
    }

    fn packed_path(&self) -> PathBuf {
        self.setup.directories.shared.join("packed-refs")
    }

    /// `git pack-refs` packs a ref before it removes the file, so after any look at loose refs
    /// the snapshot has to be checked.
    fn packed(&self) -> Result<Arc<Packed>> {
        let mut memory = self.memory();
        match &memory.packed {
            Some(packed) if packed.is_current() => Ok(packed.clone()),
            _ => Ok(memory
                .packed
                .insert(Arc::new(Packed::open(&self.packed_path(), self.setup.hash)?))
                .clone()),
        }
    }

    /// The packed refs, if earlier listings show that `name` is no loose ref.
    fn packed_if_not_loose(&self, name: &[u8]) -> Option<Arc<Packed>> {
        let mut memory = self.memory();
        match memory.listings.lacks(name) {
            Ok(lacks) => memory.packed.clone().filter(|_| lacks),
            Err(directory) => {
                memory.listings.list(&self.setup.directories.shared, directory);
                // As after any look at loose refs, the snapshot has to be checked.
                memory.packed.take_if(|packed| !packed.is_current());
                None
            }
        }
    }

    /// A name such as `CON` on Windows is never opened: it would reach a device, or another file.
    fn read_loose(&self, name: &[u8]) -> Result<Option<Stored>> {
        if sys::fs::can_hold(name) {
            loose::read(&self.path(name), self.setup.hash)
        } else {
            Ok(None)
        }
    }

    fn read_fresh(&self, name: &[u8]) -> Result<Option<Stored>> {
        match self.read_loose(name) {
            Ok(None) if name.starts_with(b"refs/") => self.packed()?.stored(name),
            Ok(found) => Ok(found),
            // Git goes on as if the ref were broken, and no change touches such a ref.
            Err(fault) => {
                self.setup.reporter.error_once(&fault.message);
                Ok(Some(loose::BROKEN))
            }
        }
    }

    /// A directory that is spelled otherwise holds other refs.
    fn list_loose(&self, prefix: &[u8]) -> Result<Vec<(Vec<u8>, Stored)>> {
        let refs = loose::list(&self.setup, prefix)?;
        let directory = prefix.strip_suffix(b"/").unwrap_or(prefix);
        // Only below `refs/<kind>` can a user have typed it.
        let is_typed = name::ancestors(directory).count() > 1 && !refs.is_empty();
        Ok(if is_typed && !self.is_spelled(directory)? { Vec::new() } else { refs })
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

    fn fault(&self, name: &[u8]) -> Option<Error> {
        self.read_loose(name).err()
    }

    fn are_twins(&self, one: &[u8], other: &[u8]) -> bool {
        one != other && self.ignores_case() && folded(one) == folded(other)
    }

    fn spelling(&self, name: &FullName) -> Result<FullName> {
        let spelled = if self.ignores_case() && self.path(name).is_file() {
            self.on_disk(name)?
        } else {
            None
        };
        Ok(spelled.map_or_else(|| name.clone(), FullName::new))
    }

    fn read_exactly(&self, name: &FullName) -> Result<Option<Stored>> {
        self.memory().spellings = Default::default();
        if self.spelling(name)? == *name {
            self.read_fresh(name)
        } else {
            self.packed()?.stored(name)
        }
    }

    fn is_alias(&self, one: &[u8], other: &[u8]) -> bool {
        self.are_twins(one, other) && self.path(one).is_file()
    }

    fn for_each(&self, prefix: &[u8], visit: &mut Visitor) -> Result<()> {
        let mut loose = self.list_loose(prefix)?.into_iter().peekable();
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
        if !sys::fs::can_hold(name) {
            return Ok(None);
        }
        let path = self.log_path(name);
        match sys::fs::read(&path) {
            Ok(text) => Ok(Some(text.into())),
            Err(error) if files::is_absent(&error) || path.is_dir() => Ok(None),
            Err(error) => Err(fatal!("unable to read '{}': {}", path, error)),
        }
    }

    fn log_path(&self, name: &[u8]) -> PathBuf {
        let (owner, name) = name::owner(name);
        self.setup.directories.of(owner).join("logs").join(sys::path(name))
    }

    fn lock_target(&self, name: &[u8]) -> PathBuf {
        self.path(name)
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
