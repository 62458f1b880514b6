//! Committing edits to ref files in an order that leaves, at every instant, each HEAD resolving
//! and each kept tip named.
//!
//! A rename from `a` to `a/b`, or back, needs both names at once, and they cannot both be files.
//! The shorter name lives in `packed-refs` meanwhile.

use super::logs::LogUpdate;
use super::packed_update::PackedUpdate;
use super::{Files, loose};
use crate::base::lock::Lock;
use crate::base::{Error, Result, files};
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
    lock: Option<Lock>,
    log: LogUpdate,
    overlap: Overlap,
}

impl Step<'_> {
    fn failed(&self, cause: Error) -> Error {
        cause.prefixed(bformat!("cannot update the ref '{}': ", self.edit.shown_name()))
    }
}

/// How a new ref's name relates to those being deleted.
#[derive(Clone, Copy, PartialEq)]
enum Overlap {
    None,
    /// It lies in a directory that has such a name.
    Inside,
    /// It is the directory of such a name.
    Around,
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
        let leaving: FxHashSet<&[u8]> =
            edits.iter().filter(|edit| edit.deletes()).map(|edit| &edit.name[..]).collect();
        let overlap = |edit: &Edit| match edit.creates() && !leaving.is_empty() {
            true if name::ancestors(&edit.name).any(|ancestor| leaving.contains(ancestor)) => {
                Overlap::Inside
            }
            true if leaving.iter().any(|other| name::is_below(other, &edit.name)) => {
                Overlap::Around
            }
            _ => Overlap::None,
        };
        let (inside, others): (Vec<_>, Vec<_>) =
            (0..edits.len()).partition(|&number| overlap(&edits[number]) == Overlap::Inside);
        for number in others {
            this.add(number, overlap(&edits[number]), &leaving)?;
        }
        if !leaving.is_empty() {
            this.packed = Some(PackedUpdate::lock(store, options)?);
        }
        for number in inside {
            this.pack_ancestor_of(&edits[number])?;
            this.add(number, Overlap::Inside, &leaving)?;
        }
        let (arrivals, departures) = (this.packed_arrivals(), this.packed_departures());
        if let Some(packed) = &mut this.packed {
            if !arrivals.is_empty() {
                packed.stage(&arrivals)?;
            }
            packed.stage(&[arrivals, departures].concat())?;
        }
        Ok(this)
    }

    fn add(
        &mut self,
        number: usize,
        overlap: Overlap,
        leaving: &FxHashSet<&[u8]>,
    ) -> Result<(), Refusal> {
        let edit = &self.edits[number];
        let link_to = self
            .steps
            .last()
            .filter(|step| step.edit.deletes() && edit.deletes())
            .and_then(|step| step.lock.as_ref());
        let lock = self.store.lock(edit, link_to, &|name| leaving.contains(name), &self.options)?;
        if edit.new.is_some() && edit.new != edit.old && overlap != Overlap::Around {
            self.store.make_room(edit)?;
        }
        let log = LogUpdate::prepare(self.store, edit, number, &self.options)?;
        self.steps.push(Step { number, edit, lock: Some(lock), log, overlap });
        Ok(())
    }

    /// Move the ref whose file blocks `edit` into `packed-refs`. No reader sees a change.
    fn pack_ancestor_of(&mut self, edit: &Edit) -> Result<()> {
        let blocker = self
            .edits
            .iter()
            .find(|other| other.deletes() && name::is_below(&edit.name, &other.name));
        let (Some(blocker), Some(packed)) = (blocker, &mut self.packed) else { return Ok(()) };
        let Some(id) = id_of(&blocker.old) else {
            bail!("'{}' exists; cannot create '{}'", blocker.name, edit.name)
        };
        packed.apply(&[(&blocker.name, Some(id))])?;
        files::remove(&self.store.path(&blocker.name))
    }

    fn packed_arrivals(&self) -> Vec<(&'a [u8], Option<ObjectId>)> {
        let around = self.steps.iter().filter(|step| step.overlap == Overlap::Around);
        around.map(|step| (&step.edit.name[..], id_of(&step.edit.new))).collect()
    }

    fn packed_departures(&self) -> Vec<(&'a [u8], Option<ObjectId>)> {
        self.edits.iter().filter(|edit| edit.deletes()).map(|edit| (&edit.name[..], None)).collect()
    }

    /// The last writes that need room. They come before any ref changes, since they can be taken
    /// back on a full disk and a ref cannot.
    fn grow_logs(&mut self) -> Result<()> {
        let mut steps = self.steps.iter_mut().filter(|step| step.overlap == Overlap::None);
        steps.try_for_each(|step| step.log.grow(&self.options).map_err(|error| step.failed(error)))
    }

    fn publish(&mut self, chosen: impl Fn(&Edit) -> bool) -> Result<()> {
        for step in self.steps.iter_mut().filter(|step| !step.edit.deletes() && chosen(step.edit)) {
            if step.overlap == Overlap::None {
                step.log.apply(&self.options).map_err(|error| step.failed(error))?;
            }
            if let Some(lock) = step
                .lock
                .as_mut()
                .filter(|_| step.edit.new != step.edit.old && step.overlap != Overlap::Around)
            {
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
            files::remove(&self.store.path(&step.edit.name))?;
            step.log.apply(&self.options)?;
            step.lock = None;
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
        let mut unpacked = Vec::new();
        for step in self.steps.iter_mut().filter(|step| step.overlap != Overlap::None) {
            step.log.apply(&self.options)?;
            // If it cannot become a file after all, the ref stays packed and no harm is done.
            if step.overlap == Overlap::Around
                && self.store.make_room(step.edit).is_ok()
                && step.lock.as_mut().is_some_and(|lock| lock.commit().is_ok())
            {
                unpacked.push((&step.edit.name[..], None));
            }
        }
        if let Some(packed) = self.packed.as_mut().filter(|_| !unpacked.is_empty()) {
            let _ = packed.apply(&unpacked);
        }
        Ok(())
    }

    fn remove_empty_directories(&self) {
        let shared = &self.store.directories.shared;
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
