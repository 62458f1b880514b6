//! Locking one loose ref and checking that the edit still applies.

use super::{Files, loose};
use crate::base::files;
use crate::base::lock::{self, Lock};
use crate::git::refs::conflict::{self, Conflict};
use crate::git::refs::{Edit, Referent, Refusal, Store, WriteOptions, name};
use std::io::ErrorKind;

/// Another process may remove an empty directory between our making it and using it.
pub(super) const ATTEMPTS: usize = 3;

impl Files {
    /// `link_to` is another lock without contents. `leaves` tells the refs that are being deleted.
    pub(super) fn lock(
        &self,
        edit: &Edit,
        link_to: Option<&Lock>,
        leaves: &dyn Fn(&[u8]) -> bool,
        options: &WriteOptions,
    ) -> Result<Lock, Refusal> {
        let path = self.path(&edit.name);
        let conflict = || {
            conflict::find(
                &edit.name,
                leaves,
                |name| self.read_fresh(name),
                |prefix, visit| self.for_each(prefix, visit),
            )
        };
        let mut taken = link_to
            .ok_or(ErrorKind::Other.into())
            .and_then(|other| Lock::acquire_linked(&path, other));
        if taken.is_err() {
            taken = Lock::acquire(&path, options.ref_timeout, options.sharing);
        }
        for _ in 0..ATTEMPTS {
            if let (Err(error), Some(directory)) = (&taken, path.parent())
                && files::is_absent(error)
            {
                match options.sharing.create_directories(directory) {
                    Err(error) if error.kind() == ErrorKind::NotADirectory => {
                        let unnamed = fatal!(
                            "unable to create lock file {}.lock; non-directory in the way",
                            path
                        );
                        return Err(
                            edit.refusal(conflict()?.map_or(unnamed, |conflict| conflict.error))
                        );
                    }
                    Err(error) if error.kind() != ErrorKind::NotFound => {
                        return Err(edit.refusal(fatal!(
                            "unable to create directory for {}: {}",
                            path,
                            error
                        )));
                    }
                    _ => taken = Lock::acquire(&path, options.ref_timeout, options.sharing),
                }
            }
        }
        let mut lock = taken.map_err(|error| match edit.refusal(lock::failure(&path, &error)) {
            // A rename may leave behind a HEAD that is in use, but not one that the disk refuses.
            refusal if edit.is_head() && error.kind() != ErrorKind::AlreadyExists => {
                refusal.into_error().into()
            }
            refusal => refusal,
        })?;
        edit.check(self.read_fresh(&edit.name)?)?;
        if edit.creates() && name::owner(&edit.name).0 == name::Owner::Shared {
            match conflict()? {
                Some(Conflict { packed: true, error }) => return Err(error.into()),
                Some(Conflict { error, .. }) => return Err(edit.refusal(error)),
                None => {}
            }
        }
        match &edit.new {
            Some(new) if edit.new != edit.old => {
                let contents = match new {
                    Referent::Object(id) => bformat!("{}\n", id),
                    Referent::Symbolic(name) => bformat!("ref: {}\n", name),
                };
                let written = lock.fill(&contents, options.durability);
                written.map_err(|error| {
                    fatal!(
                        "cannot update ref '{}': couldn't write '{}': {}",
                        edit.shown_name(),
                        lock.path(),
                        error
                    )
                })?;
            }
            _ => lock.close(),
        }
        Ok(lock)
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
