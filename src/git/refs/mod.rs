//! References and their logs, behind one store interface.
//!
//! gix has no reftable, and its ref-file transactions can lose a concurrent update to
//! `packed-refs`, so both formats are implemented here.

mod conflict;
pub mod conventions;
mod edit;
pub mod files;
mod full_name;
pub mod log;
pub mod name;
pub mod reftable;
pub mod store;
mod types;

pub use conflict::Conflict;
pub use edit::{Edit, LogBase, LogEdit, LogEffect, Move, MoveKind, Refusal};
pub use full_name::FullName;
pub use store::{Directories, Setup, Store, StoreFormat, WriteOptions};
pub use types::{Identity, LogEntry, Referent, Stored};

use crate::base::{Reporter, Result, sys};
use gix::{ObjectId, hash};
use std::path::{Path, PathBuf};

/// Git gives up on a chain of symbolic refs after this many reads.
const MAX_SYMREF_DEPTH: usize = 5;

/// A store, and the questions that mean the same in every format.
pub struct Refs {
    store: Box<dyn Store>,
    hash: hash::Kind,
    git_dir: PathBuf,
}

/// The end of a chain of symbolic refs.
#[derive(Clone, Debug)]
pub struct Resolved {
    pub name: FullName,
    /// `None` for an unborn branch.
    pub id: Option<ObjectId>,
    pub is_symbolic: bool,
    pub packed: bool,
}

/// A ref met in a listing, with symbolic refs followed.
pub enum Listed {
    Ref { id: ObjectId, symref: Option<FullName>, packed: bool },
    BadName,
    Broken,
}

impl Refs {
    /// Nothing is read yet.
    pub fn open(format: StoreFormat, setup: Setup, git_dir: &Path) -> Self {
        let hash = setup.hash;
        let store: Box<dyn Store> = match format {
            StoreFormat::Files => Box::new(files::Files::new(setup)),
            StoreFormat::Reftable => Box::new(reftable::Tables::new(setup.directories, hash)),
        };
        Self { store, hash, git_dir: git_dir.to_owned() }
    }

    /// The store behind it.
    pub fn store(&self) -> &dyn Store {
        &*self.store
    }

    /// What `name` itself holds. An invalid name is read only if it stays inside `refs/`.
    pub fn read(&self, name: &FullName) -> Result<Option<Stored>> {
        if matches!(&name[..], b"FETCH_HEAD" | b"MERGE_HEAD") {
            // These two are files in every format.
            let text = crate::base::files::read_optional(&self.git_dir.join(sys::path(name)))?;
            return Ok(text
                .map(|text| Stored { target: Referent::parse(&text, self.hash), packed: false }));
        }
        if name::is_valid(name) || name::is_contained(name) {
            self.store.read(name)
        } else {
            Ok(None)
        }
    }

    /// What `name` itself holds, unless it is missing or broken.
    pub fn target(&self, name: &FullName) -> Result<Option<Referent>> {
        Ok(self.read(name)?.and_then(|stored| stored.target))
    }

    /// The same, but blind to a ref whose name differs in letter case.
    pub fn exact_target(&self, name: &FullName) -> Result<Option<Referent>> {
        Ok(self.store.read_exactly(name)?.and_then(|stored| stored.target))
    }

    /// `None` if a name or a value on the way is broken, or the chain is too long.
    pub fn resolve(&self, name: &FullName) -> Result<Option<Resolved>> {
        let mut name = name.clone();
        for depth in 0..MAX_SYMREF_DEPTH {
            if !name::is_valid(&name) {
                break;
            }
            let (id, packed) = match self.read(&name)? {
                None => (None, false),
                Some(Stored { target: None, .. }) => break,
                Some(Stored { target: Some(Referent::Object(id)), packed }) => (Some(id), packed),
                Some(Stored { target: Some(Referent::Symbolic(next)), .. }) => {
                    name = next;
                    continue;
                }
            };
            return Ok(Some(Resolved { name, id, is_symbolic: depth > 0, packed }));
        }
        Ok(None)
    }

    /// The object that `name` leads to.
    pub fn id(&self, name: &FullName) -> Result<Option<ObjectId>> {
        Ok(self.resolve(name)?.and_then(|resolved| resolved.id))
    }

    /// Whether `name` leads to an object.
    pub fn exists(&self, name: &FullName) -> Result<bool> {
        Ok(self.id(name)?.is_some())
    }

    /// The refs in the directory `prefix`, in order. Dangling symbolic refs are left out.
    pub fn for_each(
        &self,
        prefix: &str,
        mut visit: impl FnMut(&[u8], Listed) -> Result<()>,
    ) -> Result<()> {
        self.store.for_each(prefix.as_bytes(), &mut |name, Stored { target, packed }| {
            let listed = match target {
                Some(Referent::Symbolic(_)) => match self.resolve(&FullName::new(name))? {
                    Some(Resolved { name, id: Some(id), packed, .. }) => {
                        Listed::Ref { id, symref: Some(name), packed }
                    }
                    _ => return Ok(()),
                },
                _ if !name::is_valid(name) => Listed::BadName,
                Some(Referent::Object(id)) if !id.is_null() => {
                    Listed::Ref { id, symref: None, packed }
                }
                _ => Listed::Broken,
            };
            visit(name, listed)
        })
    }

    /// The names and objects of the sound refs in the directory `prefix`.
    pub fn ids(&self, prefix: &str) -> Result<Vec<(FullName, ObjectId)>> {
        let mut found = Vec::new();
        self.for_each(prefix, |name, listed| {
            if let Listed::Ref { id, .. } = listed {
                found.push((FullName::new(name), id));
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Visit the entries of a log, newest first, until `visit` yields something.
    pub fn search_log<T>(
        &self,
        name: &FullName,
        reporter: &Reporter,
        visit: impl FnMut(LogEntry) -> Option<T>,
    ) -> Result<Option<T>> {
        Ok(self.store.open_log(name)?.entries(self.hash, reporter).rev().find_map(visit))
    }

    /// The ref that keeps `name` from being created, apart from `leaving`.
    pub fn conflict(
        &self,
        name: &FullName,
        leaving: Option<&FullName>,
    ) -> Result<Option<Conflict>> {
        let store = self.store();
        conflict::find(
            name,
            |other| leaving.is_some_and(|leaving| **leaving == *other),
            |name| store.read(name),
            |prefix, visit| store.for_each(prefix, visit),
        )
    }
}
