//! Locking one loose ref and checking that the edit still applies.

use super::overlap::Overlaps;
use super::{Files, loose};
use crate::base::lock::{self, Lock};
use crate::base::{Result, files, sys};
use crate::git::refs::conflict::{self, Conflict};
use crate::git::refs::{Edit, Referent, Refusal, Store, Stored, WriteOptions, name};
use bstr::{BString, ByteSlice};
use std::io::ErrorKind;
use std::path::Path;

/// Another process may remove an empty directory between our making it and using it.
pub(super) const ATTEMPTS: usize = 3;

impl Files {
    /// Lock the file of `edit`. `link_to` is another lock without contents.
    pub(super) fn lock(
        &self,
        edit: &Edit,
        link_to: Option<&Lock>,
        overlaps: &Overlaps,
        options: &WriteOptions,
    ) -> Result<Lock, Refusal> {
        let path = self.path(&edit.name);
        check_name(edit, &path)?;
        let acquire = || Lock::acquire(&path, options.ref_timeout, options.sharing);
        let linked = link_to.and_then(|other| Lock::acquire_linked(&path, other).ok());
        let mut taken = linked.map_or_else(acquire, Ok);
        for _ in 0..ATTEMPTS {
            if !taken.as_ref().is_err_and(files::is_absent) {
                break;
            }
            match options.sharing.create_directories(path.parent().unwrap_or(&path)) {
                Err(error) if error.kind() == ErrorKind::NotADirectory => {
                    let unnamed = fatal!(
                        "unable to create lock file {}.lock; non-directory in the way",
                        path
                    );
                    let conflict = self.conflict(edit, overlaps)?;
                    return Err(edit.refusal(conflict.map_or(unnamed, |conflict| conflict.error)));
                }
                Err(error) if error.kind() != ErrorKind::NotFound => {
                    return Err(edit.refusal(fatal!(
                        "unable to create directory for {}: {}",
                        path,
                        error
                    )));
                }
                Ok(()) | Err(_) => taken = acquire(),
            }
        }
        taken.map_err(|error| match edit.refusal(lock::failure(&path, &error)) {
            // A rename may leave behind a HEAD that is in use, but not one that the disk refuses.
            refusal if edit.is_head() && error.kind() != ErrorKind::AlreadyExists => {
                refusal.into_error().into()
            }
            refusal => refusal,
        })
    }

    /// Refuse unless `edit`, whose file is locked, still applies. `found` is what the ref holds.
    pub(super) fn check(
        &self,
        edit: &Edit,
        found: Option<Stored>,
        overlaps: &Overlaps,
    ) -> Result<(), Refusal> {
        edit.check(found)?;
        if !edit.creates() || name::owner(&edit.name).0 != name::Owner::Shared {
            return Ok(());
        }
        match self.conflict(edit, overlaps)? {
            Some(Conflict { packed: true, error }) => Err(error.into()),
            Some(Conflict { error, .. }) => Err(edit.refusal(error)),
            None => Ok(()),
        }
    }

    fn conflict(&self, edit: &Edit, overlaps: &Overlaps) -> Result<Option<Conflict>> {
        conflict::find(
            &edit.name,
            |name| overlaps.leaves(name),
            |name| self.read_fresh(name),
            |prefix, visit| self.for_each(prefix, visit),
        )
    }

    /// Clear away empty directories where the ref's file has to go.
    pub(super) fn make_room(&self, edit: &Edit) -> Result<(), Refusal> {
        let path = self.path(&edit.name);
        if path.is_dir() && loose::remove_empty_tree(&path).is_err() {
            return Err(edit.refusal(fatal!(
                "there is a non-empty directory '{}' blocking reference '{}'",
                path,
                edit.name
            )));
        }
        Ok(())
    }
}

/// Refuse, in git's words, a name that the system cannot give to a file.
fn check_name(edit: &Edit, path: &Path) -> Result<(), Refusal> {
    if sys::fs::can_hold(&edit.name) {
        return Ok(());
    }
    // Git gets as far as the lock file below `a./`, since Windows makes the directory `a` for it.
    let is_made = |part: &[u8]| sys::fs::can_hold(part.trim_end_with(|end| end == '.'));
    Err(edit.refusal(match edit.name.rsplit_str("/").skip(1).all(is_made) {
        true => lock::failure(path, &ErrorKind::InvalidFilename.into()),
        false => fatal!("unable to create directory for {}", path),
    }))
}

/// The contents of a ref's file.
pub(super) fn file_text(value: &Referent) -> BString {
    match value {
        Referent::Object(id) => bformat!("{}\n", id),
        Referent::Symbolic(name) => bformat!("ref: {}\n", name),
    }
}

/// Write the new value of `edit` into its lock.
pub(super) fn fill(
    lock: &mut Lock,
    edit: &Edit,
    value: &Referent,
    options: &WriteOptions,
) -> Result<()> {
    lock.fill(&file_text(value), options.durability).map_err(|error| {
        fatal!(
            "cannot update ref '{}': couldn't write '{}': {}",
            edit.shown_name(),
            lock.path(),
            error
        )
    })
}
