//! The store interface on top of stacks: one for shared refs, and one for each linked worktree.

use super::{Addition, Stack, compaction, habits};
use crate::base::Result;
use crate::git::refs::conflict;
use crate::git::refs::conventions::Conventions;
use crate::git::refs::store::{Transaction, Upkeep, Visitor};
use crate::git::refs::{
    Directories, Edit, Identity, LogBase, LogEffect, LogEntry, Referent, Refusal, Store, Stored,
    WriteOptions, log, name,
};
use bstr::BString;
use gix::hash;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};

/// A store of reftables.
pub struct Tables {
    directories: Directories,
    hash: hash::Kind,
    stacks: Mutex<BTreeMap<PathBuf, Arc<Stack>>>,
}

/// A log by update index. An entry from nothing to nothing only says that the log exists.
type Log = BTreeMap<u64, LogEntry>;

/// What an edit does to its log.
struct LogPlan {
    before: Log,
    after: Log,
    effect: LogEffect,
}

impl LogPlan {
    fn write(&self, addition: &mut Addition, name: &[u8]) {
        for &index in self.before.keys().filter(|index| !self.after.contains_key(index)) {
            addition.set_log(name, index, None);
        }
        for (&index, entry) in &self.after {
            if self.before.get(&index) != Some(entry) {
                addition.set_log(name, index, Some(entry.clone()));
            }
        }
    }
}

fn text(log: &Log) -> Option<BString> {
    (!log.is_empty()).then(|| log::text(log.values().filter(|entry| !is_marker(entry))))
}

fn is_marker(entry: &LogEntry) -> bool {
    entry.old.is_null() && entry.new.is_null()
}

fn stored(target: Referent) -> Stored {
    Stored { target: Some(target), packed: false }
}

fn visit_all(stack: &Stack, prefix: &[u8], visit: &mut Visitor) -> Result<()> {
    stack.for_each(prefix, &mut |name, target| visit(name, stored(target)))
}

impl Tables {
    /// Nothing is read yet.
    pub fn new(directories: Directories, hash: hash::Kind) -> Self {
        Self { directories, hash, stacks: Mutex::default() }
    }

    fn stacks(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Arc<Stack>>> {
        self.stacks.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn directory(&self, name: &[u8]) -> PathBuf {
        self.directories.of(name::owner(name).0).join("reftable")
    }

    fn stack(&self, name: &[u8]) -> Result<Arc<Stack>> {
        let directory = self.directory(name);
        let mut stacks = self.stacks();
        if let Some(stack) = stacks.get(&directory) {
            return Ok(stack.clone());
        }
        let stack = Arc::new(Stack::open(&directory, self.hash)?);
        Ok(stacks.entry(directory).or_insert(stack).clone())
    }

    fn add(&self, addition: &mut Addition, edit: &Edit, all: &[Edit]) -> Result<(), Refusal> {
        let (stack, name) = (addition.stack(), edit.shown_name());
        let read = |name: &[u8]| Ok(stack.find(name)?.map(stored));
        edit.check(read(name)?)?;
        let leaves = |name: &[u8]| all.iter().any(|edit| edit.deletes() && *edit.name == *name);
        if edit.creates()
            && let Some(conflict) =
                conflict::find(name, leaves, read, |prefix, visit| visit_all(stack, prefix, visit))?
        {
            return Err(conflict.error.into());
        }
        if edit.old != edit.new {
            addition.set_ref(name, edit.new.clone());
        }
        Ok(())
    }

    /// The log of `edit` as it is, and as it is to be.
    fn plan_log(&self, addition: &Addition, edit: &Edit) -> Result<LogPlan> {
        let read = |name| addition.stack().log(name).map(Log::from_iter);
        let before = read(edit.shown_name())?;
        let mut after = before.clone();
        let mut new_entries = Vec::new();
        match &edit.log.base {
            LogBase::Own => {}
            LogBase::CopyOf(other) => after.extend(read(other)?),
            LogBase::Given(None) => after.clear(),
            LogBase::Given(Some(text)) => {
                let mut wanted = log::entries(text, self.hash).peekable();
                let differs = before
                    .iter()
                    .find(|(_, entry)| !is_marker(entry) && wanted.next_if_eq(entry).is_none());
                after.retain(|index, _| differs.is_none_or(|(first, _)| index < first));
                new_entries.extend(wanted);
                if after.is_empty() && new_entries.is_empty() {
                    let null = self.hash.null();
                    new_entries.push(LogEntry {
                        old: null,
                        new: null,
                        who: Identity::default(),
                        message: BString::default(),
                    });
                }
            }
        }
        if edit.log.create || !after.is_empty() || !new_entries.is_empty() {
            new_entries.extend(edit.log.append.iter().cloned());
        }
        let effect = match edit.log.base {
            LogBase::Own if new_entries.is_empty() => Some(LogEffect::Untouched),
            LogBase::Own => Some(LogEffect::Appended {
                lines: log::text(&new_entries),
                created: before.is_empty(),
            }),
            _ => None,
        };
        after.extend((addition.next_update_index()..).zip(new_entries));
        let effect = effect.unwrap_or_else(|| LogEffect::replacing(text(&before), text(&after)));
        Ok(LogPlan { before, after, effect })
    }
}

impl Store for Tables {
    fn conventions(&self) -> &'static Conventions {
        &habits::CONVENTIONS
    }

    fn read(&self, name: &[u8]) -> Result<Option<Stored>> {
        Ok(self.stack(name)?.find(name::owner(name).1)?.map(stored))
    }

    fn for_each(&self, prefix: &[u8], visit: &mut Visitor) -> Result<()> {
        visit_all(&*self.stack(prefix)?, prefix, visit)
    }

    fn log(&self, name: &[u8]) -> Result<Option<BString>> {
        Ok(text(&self.stack(name)?.log(name::owner(name).1)?.into_iter().collect()))
    }

    fn log_path(&self, name: &[u8]) -> PathBuf {
        self.directory(name)
    }

    fn lock_target(&self, name: &[u8]) -> PathBuf {
        super::stack::list_path(&self.directory(name))
    }

    fn refresh(&self) {
        self.stacks().clear();
    }

    fn prepare<'a>(
        &'a self,
        edits: &'a [Edit],
        options: &WriteOptions,
    ) -> Result<Box<dyn Transaction + 'a>, Refusal> {
        let shared = self.directory(b"refs/");
        // Another stack's HEAD moves after the new name is there and before the old one goes.
        let moves_other_head =
            edits.iter().any(|edit| edit.old != edit.new && self.directory(&edit.name) != shared);
        let mut prepared = Prepared {
            store: self,
            options: options.clone(),
            additions: Vec::new(),
            effects: Vec::new(),
            is_split: false,
        };
        let mut postponed = Vec::new();
        for edit in edits {
            let directory = self.directory(&edit.name);
            let known = prepared.additions.iter().position(|(known, _)| *known == directory);
            let at =
                known.unwrap_or(if directory == shared { 0 } else { prepared.additions.len() });
            if known.is_none() {
                prepared.additions.insert(
                    at,
                    (directory.clone(), Addition::begin(&directory, &options.reftable)?),
                );
            }
            let addition = &mut prepared.additions[at].1;
            let log = self.plan_log(addition, edit)?;
            if moves_other_head && edit.deletes() && directory == shared {
                postponed.push(edit);
            } else {
                self.add(addition, edit, edits)?;
                log.write(addition, edit.shown_name());
            }
            prepared.effects.push(log.effect);
        }
        if let Some((_, addition)) =
            prepared.additions.first_mut().filter(|_| !postponed.is_empty())
        {
            addition.prepare_early()?;
            prepared.is_split = true;
            for edit in postponed {
                self.add(addition, edit, edits)?;
                self.plan_log(addition, edit)?.write(addition, edit.shown_name());
            }
        }
        prepared.additions.iter_mut().try_for_each(|(_, addition)| addition.prepare())?;
        Ok(Box::new(prepared))
    }
}

struct Prepared<'a> {
    store: &'a Tables,
    options: WriteOptions,
    /// The shared stack first.
    additions: Vec<(PathBuf, Addition)>,
    effects: Vec<LogEffect>,
    /// Whether the shared stack has an early part, and finishes last.
    is_split: bool,
}

impl Transaction for Prepared<'_> {
    fn log_effects(&self) -> Vec<LogEffect> {
        self.effects.clone()
    }

    fn locks(&self) -> Vec<PathBuf> {
        self.additions.iter().map(|(directory, _)| directory.join("tables.list.lock")).collect()
    }

    fn commit(self: Box<Self>) -> Result<Upkeep> {
        let Self { store, options, mut additions, is_split, .. } = *self;
        store.refresh();
        if is_split {
            additions[0].1.publish_early()?;
            additions.rotate_left(1);
        }
        let mut untidy = Vec::new();
        for (directory, addition) in additions {
            untidy.extend(addition.publish()?.then_some(directory));
        }
        let options = options.reftable.without_zeroes();
        // If this fails, the next writer will try again.
        let compact = move |directory: PathBuf| drop(compaction::compact(&directory, &options));
        Ok(Some(Box::new(move || untidy.into_iter().for_each(compact))))
    }
}
