//! Committing edits to ref files in an order that leaves, at every instant, each HEAD resolving
//! and each kept tip named.
//!
//! A rename from `a` to `a/b`, or back, needs both names at once, and they cannot both be files.
//! Nor can `A` and `a` where letter case is ignored. One of them lives in `packed-refs` meanwhile.

use super::logs::{LogFile, LogUpdate};
use super::overlap::{Overlap, Overlaps};
use super::packed_update::PackedUpdate;
use super::{Files, locking, loose};
use crate::base::files::{self, Staged};
use crate::base::lock::Lock;
use crate::base::{Error, Result};
use crate::git::refs::store::{Transaction, Upkeep};
use crate::git::refs::{Edit, LogEffect, Referent, Refusal, Store, WriteOptions, name};
use gix::ObjectId;
use rustc_hash::FxHashSet;
use std::path::PathBuf;

/// Edits whose refs are locked and checked.
pub struct Prepared<'a> {
    store: &'a Files,
    edits: &'a [Edit],
    options: WriteOptions,
    steps: Vec<Step<'a>>,
    packed: Option<PackedUpdate<'a>>,
}

struct Step<'a> {
    number: usize,
    edit: &'a Edit,
    /// Twins have one between them.
    lock: Option<Lock>,
    log: LogUpdate,
    overlap: Overlap,
    has_twin: bool,
    /// Whether the file under its name is another ref's, or will be.
    spares_file: bool,
    /// The file of a respelled ref, which cannot wait in a directory that has to go first.
    waiting: Option<Staged>,
}

impl Step<'_> {
    fn failed(&self, cause: Error) -> Error {
        cause.prefixed(bformat!("cannot update the ref '{}': ", self.edit.shown_name()))
    }

    /// Whether its log can be written only once the deleted refs' logs are gone.
    fn logs_late(&self) -> bool {
        self.overlap != Overlap::None || (self.has_twin && self.edit.new.is_some())
    }
}

fn id_of(target: &Option<Referent>) -> Option<ObjectId> {
    target.as_ref().and_then(Referent::id)
}

impl<'a> Prepared<'a> {
    /// Take the locks, and write all that can be written unseen.
    pub fn new(
        store: &'a Files,
        edits: &'a [Edit],
        options: &WriteOptions,
    ) -> Result<Self, Refusal> {
        let mut this =
            Self { store, edits, options: options.clone(), steps: Vec::new(), packed: None };
        let (overlaps, mut inside) = (Overlaps::new(store, edits), Vec::new());
        for (number, edit) in edits.iter().enumerate() {
            if overlaps.is_inside(edit) {
                inside.push(number)
            } else {
                this.add(number, &overlaps)?
            }
        }
        if overlaps.any_leaves() || !this.packed_arrivals().is_empty() {
            this.packed = Some(PackedUpdate::lock(store, options)?);
        }
        for number in inside {
            this.pack_ancestor_of(&edits[number])?;
            this.add(number, &overlaps)?;
        }
        let (arrivals, departures) = (this.packed_arrivals(), this.packed_departures());
        if let Some(packed) = &mut this.packed {
            if !arrivals.is_empty() {
                packed.stage(&arrivals)?;
            }
            if !departures.is_empty() {
                packed.stage(&[arrivals, departures].concat())?;
            }
        }
        Ok(this)
    }

    fn add(&mut self, number: usize, overlaps: &Overlaps) -> Result<(), Refusal> {
        let (store, edit) = (self.store, &self.edits[number]);
        let (overlap, has_twin) = (overlaps.of(edit)?, overlaps.has_twin(edit));
        let is_locked =
            has_twin && self.steps.iter().any(|step| store.are_twins(&step.edit.name, &edit.name));
        let link_to = self.steps.last().filter(|step| step.edit.deletes() && edit.deletes());
        let link_to = link_to.and_then(|step| step.lock.as_ref());
        let mut lock = if is_locked {
            None
        } else {
            Some(store.lock(edit, link_to, overlaps, &self.options)?)
        };
        let found = if has_twin {
            store.read_exactly(&edit.name)?
        } else {
            store.read_fresh(&edit.name)?
        };
        let spares_file = has_twin && found.as_ref().is_some_and(|found| found.packed);
        store.check(edit, found, overlaps)?;
        let mut waiting = None;
        match (edit.new.as_ref().filter(|_| edit.new != edit.old), overlap, &mut lock) {
            (Some(new), Overlap::Respelled, _) => waiting = Some(self.stage_file(number, new)?),
            (Some(new), Overlap::None | Overlap::Inside | Overlap::Around, Some(lock)) => {
                locking::fill(lock, edit, new, &self.options)?;
                if overlap != Overlap::Around {
                    store.make_room(edit)?;
                }
            }
            (_, _, lock) => lock.iter_mut().for_each(Lock::close),
        }
        let inherits = has_twin && edit.new.is_some() && overlaps.leaves(&edit.name);
        let file = if inherits { LogFile::Twins } else { LogFile::Own };
        let log = LogUpdate::prepare(store, edit, number, file, &self.options)?;
        self.steps.push(Step { number, edit, lock, log, overlap, has_twin, spares_file, waiting });
        Ok(())
    }

    fn stage_file(&self, number: usize, value: &Referent) -> Result<Staged> {
        let name = format!(".branch2-{}-{number}", std::process::id());
        let WriteOptions { sharing, durability, .. } = self.options;
        Staged::write(
            self.store.setup.directories.shared.join(name),
            &locking::file_text(value),
            sharing,
            durability,
        )
    }

    /// Move the ref whose file blocks `edit` into `packed-refs`. No reader sees a change.
    fn pack_ancestor_of(&mut self, edit: &Edit) -> Result<()> {
        let file = self.store.file_key(&edit.name);
        let blocks = |other: &&Edit| {
            other.deletes() && name::is_below(&file, &self.store.file_key(&other.name))
        };
        let (Some(blocker), Some(packed)) = (self.edits.iter().find(blocks), &mut self.packed)
        else {
            return Ok(());
        };
        let Some(id) = id_of(&blocker.old) else {
            bail!("'{}' exists; cannot create '{}'", blocker.name, edit.name)
        };
        packed.apply(&[(&blocker.name, Some(id))])?;
        files::remove(&self.store.path(&blocker.name))
    }

    fn packed_arrivals(&self) -> Vec<(&'a [u8], Option<ObjectId>)> {
        let arriving = self.steps.iter().filter(|step| step.overlap.arrives_packed());
        arriving.map(|step| (&step.edit.name[..], id_of(&step.edit.new))).collect()
    }

    fn packed_departures(&self) -> Vec<(&'a [u8], Option<ObjectId>)> {
        self.edits.iter().filter(|edit| edit.deletes()).map(|edit| (&edit.name[..], None)).collect()
    }

    /// The last writes that need room. They come before any ref changes, since they can be taken
    /// back on a full disk and a ref cannot.
    fn grow_logs(&mut self) -> Result<()> {
        let mut steps = self.steps.iter_mut().filter(|step| !step.logs_late());
        steps.try_for_each(|step| step.log.grow(&self.options).map_err(|error| step.failed(error)))
    }

    fn publish(&mut self, chosen: impl Fn(&Edit) -> bool) -> Result<()> {
        for step in self.steps.iter_mut().filter(|step| !step.edit.deletes() && chosen(step.edit)) {
            if !step.logs_late() {
                step.log.apply(&self.options).map_err(|error| step.failed(error))?;
            }
            let becomes_file = step.edit.new != step.edit.old && !step.overlap.arrives_packed();
            if let Some(lock) = step.lock.as_mut().filter(|_| becomes_file) {
                lock.commit().map_err(|error| {
                    fatal!("couldn't set '{}': {}", step.edit.shown_name(), error)
                })?;
            }
        }
        Ok(())
    }

    /// The packed value goes first: the loose file hides it, and must not reveal it by going.
    fn remove(&mut self) -> Result<()> {
        self.packed.as_mut().map_or(Ok(()), PackedUpdate::publish)?;
        for step in self.steps.iter_mut().filter(|step| step.edit.deletes()) {
            if !step.spares_file {
                files::remove(&self.store.path(&step.edit.name))?;
            }
            step.log.apply(&self.options)?;
            // A twin's log is still to be written under this lock.
            step.lock.take_if(|_| !step.has_twin);
        }
        Ok(())
    }

    fn apply(&mut self) -> Result<()> {
        self.grow_logs()?;
        let has_arrivals = !self.packed_arrivals().is_empty();
        if let Some(packed) = self.packed.as_mut().filter(|_| has_arrivals) {
            packed.publish()?;
        }
        self.publish(|edit| !edit.is_head())?;
        self.publish(Edit::is_head)?;
        self.remove()?;
        if self.steps.iter().any(|step| step.overlap == Overlap::Respelled) {
            self.remove_empty_directories();
        }
        for step in self.steps.iter_mut().filter(|step| step.logs_late()) {
            step.log.apply(&self.options)?;
        }
        self.unpack();
        Ok(())
    }

    /// Give the refs that arrived packed their files. One that cannot have its file stays packed,
    /// and no harm is done.
    fn unpack(&mut self) {
        let mut unpacked = Vec::new();
        for step in self.steps.iter_mut().filter(|step| step.overlap == Overlap::Around) {
            if self.store.make_room(step.edit).is_ok()
                && step.lock.as_mut().is_some_and(|lock| lock.commit().is_ok())
            {
                unpacked.push((&step.edit.name[..], None));
            }
        }
        if self.steps.iter().any(|step| step.waiting.is_some()) {
            // The locks keep the old directories alive. Without them nobody can delete a ref, since
            // `packed-refs` is still locked, and a link never replaces another process's update.
            self.steps.iter_mut().for_each(|step| step.lock = None);
            self.remove_empty_directories();
        }
        for step in &self.steps {
            let Some(file) = &step.waiting else { continue };
            let path = self.store.path(&step.edit.name);
            let made = self.options.sharing.create_directories(path.parent().unwrap_or(&path));
            if made.and_then(|()| file.link(&path)).is_ok() {
                unpacked.push((&step.edit.name[..], None));
            }
        }
        if let Some(packed) = self.packed.as_mut().filter(|_| !unpacked.is_empty()) {
            let _ = packed.apply(&unpacked);
        }
    }

    fn remove_empty_directories(&self) {
        let shared = &self.store.setup.directories.shared;
        let mut done = FxHashSet::default();
        for edit in self.edits.iter().filter(|edit| done.insert(name::ancestors(&edit.name).last()))
        {
            loose::remove_empty_parents(shared, &edit.name);
            loose::remove_empty_parents(&shared.join("logs"), &edit.name);
        }
    }
}

impl Transaction for Prepared<'_> {
    fn log_effects(&self) -> Vec<LogEffect> {
        let mut effects = vec![LogEffect::Untouched; self.edits.len()];
        self.steps.iter().for_each(|step| effects[step.number] = step.log.effect.clone());
        effects
    }

    fn locks(&self) -> Vec<PathBuf> {
        let locks = self
            .steps
            .iter()
            .filter_map(|step| step.lock.as_ref())
            .chain(self.packed.as_ref().map(|packed| &packed.lock));
        locks.map(|lock| lock.path().to_owned()).collect()
    }

    fn commit(mut self: Box<Self>) -> Result<Upkeep> {
        self.apply().map(|()| None).inspect_err(|_| {
            // Where the lock is gone, another process may have added to the log.
            let held = |step: &&mut Step| step.lock.as_ref().is_some_and(Lock::is_held);
            self.steps.iter_mut().filter(held).for_each(|step| step.log.take_back());
        })
    }
}

impl Drop for Prepared<'_> {
    fn drop(&mut self) {
        self.steps.clear();
        self.remove_empty_directories();
        self.store.refresh();
    }
}
