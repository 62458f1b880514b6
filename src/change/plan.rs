//! Plans setting and deleting refs, with the reflog entries and hook calls that git makes.

use super::Change;
use super::hooks::{HookTransaction, HookUpdate};
use crate::base::Result;
use crate::git::refs::{Edit, FullName, LogBase, LogEdit, LogEntry, Referent, log, name};
use crate::git::repo::Repo;
use bstr::ByteSlice;
use gix::ObjectId;

/// A ref to delete.
#[derive(Clone)]
pub struct Removal {
    pub name: FullName,
    /// Its expected value. If it has moved since, the deletion is refused.
    pub held: Referent,
}

/// The old and the new value in a reflog entry.
pub(super) type LogStep = (Option<ObjectId>, Option<ObjectId>);

/// Entries for the log of `name`, one for each step.
pub(super) fn log_edit(
    repo: &Repo,
    name: &[u8],
    steps: &[LogStep],
    message: &[u8],
) -> Result<LogEdit> {
    let null = repo.hash().null();
    let entry = |&(old, new): &LogStep| {
        Ok(LogEntry {
            old: old.unwrap_or(null),
            new: new.unwrap_or(null),
            who: repo.identity()?,
            message: log::one_line(message),
        })
    };
    Ok(LogEdit {
        base: LogBase::Own,
        append: steps.iter().map(entry).collect::<Result<_>>()?,
        create: repo.starts_log(name::owner(name).1)?,
    })
}

/// The edit that deletes `name` and its log.
fn removal(name: &FullName, old: Referent) -> Edit {
    Edit {
        name: name.clone(),
        old: Some(old),
        new: None,
        log: LogEdit { base: LogBase::Given(None), ..LogEdit::default() },
    }
}

impl Change {
    /// Point `name`, or the ref that it leads to, at `id`. `old` is the expected value of `name`.
    pub fn set_ref(
        &mut self,
        repo: &Repo,
        name: &FullName,
        mut old: Option<Referent>,
        id: ObjectId,
        message: &[u8],
        force_log: bool,
    ) -> Result<()> {
        let old_id = if old.is_some() { repo.refs.id(name)? } else { None };
        let log = |name: &[u8]| {
            log_edit(repo, name, &[(old_id, Some(id))], message)
                .map(|log| LogEdit { create: log.create || force_log, ..log })
        };
        let mut last = name.clone();
        while let Some(Referent::Symbolic(next)) = &old {
            self.check_link(name, &last, next)?;
            let is_known = repo.refs.store().conventions().logs_old_value_behind_symref;
            let step = [(old_id.filter(|_| is_known), Some(id))];
            self.log_in_head(repo, &last, || log_edit(repo, b"HEAD", &step, message))?;
            self.refs.push(Edit {
                log: log(&last)?,
                name: last,
                old: old.clone(),
                new: old.clone(),
            });
            last = next.clone();
            old = repo.refs.target(&last)?;
        }
        let new = Some(Referent::Object(id));
        let update =
            |name: &FullName| vec![HookUpdate { name: name.clone(), old: None, new: new.clone() }];
        self.hooks.push(HookTransaction {
            requested: update(name),
            ..HookTransaction::direct(update(&last))
        });
        self.log_in_head(repo, &last, || log(b"HEAD"))?;
        self.refs.push(Edit {
            log: if old == new { LogEdit::default() } else { log(&last)? },
            name: last,
            old,
            new,
        });
        Ok(())
    }

    /// Refuse a symbolic ref, met on the way from `start`, that loops or leads to a bad name.
    fn check_link(&self, start: &FullName, link: &FullName, next: &FullName) -> Result<()> {
        if next == link || self.refs.iter().any(|edit| edit.name == *next) {
            bail!(
                "multiple updates for '{}' (including one via symref '{}') are not allowed",
                next,
                link
            );
        }
        if !name::is_storable(next) {
            bail!("cannot lock ref '{}': unable to resolve reference '{}'", start, next);
        }
        Ok(())
    }

    /// Delete refs, with their logs.
    pub fn delete_refs(&mut self, repo: &Repo, refs: &[Removal]) -> Result<()> {
        let updates = refs
            .iter()
            .map(|removal| HookUpdate { name: removal.name.clone(), old: None, new: None })
            .collect();
        self.hooks.push(HookTransaction::deleting(repo, updates)?);
        let head = repo.refs.target(&FullName::head())?;
        for Removal { name, held: old } in refs.iter().cloned() {
            if matches!(&head, Some(Referent::Symbolic(current)) if *current == name) {
                let step = [(repo.refs.id(&name)?, None)];
                self.log_in_head(repo, &name, || log_edit(repo, b"HEAD", &step, b""))?;
            }
            if old.id().is_none() && repo.refs.store().conventions().keeps_log_of_deleted_symref {
                let log = log_edit(repo, &name, &[(repo.refs.id(&name)?, None)], b"")?;
                self.refs.push(Edit { log, ..removal(&name, old) });
            } else {
                self.remove(repo, &name, old)?;
            }
        }
        self.drop_repeated_removals();
        Ok(())
    }

    /// Delete each ref once. Where letter case is ignored, `-D Topic topic` names one ref twice.
    pub(super) fn drop_repeated_removals(&mut self) {
        let mut seen = rustc_hash::FxHashSet::default();
        self.refs.retain(|edit| !edit.deletes() || seen.insert(edit.name.clone()));
    }

    /// Delete `typed`, whose expected value is `held`. Where letter case is ignored, `-D topic` may
    /// delete `Topic`. The edit has the stored spelling, so that an undo restores that.
    pub(super) fn remove(&mut self, repo: &Repo, typed: &FullName, held: Referent) -> Result<()> {
        let spelled = repo.refs.store().spelling(typed)?;
        if spelled != *typed
            && let Some(packed) = repo.refs.exact_target(typed)?
        {
            // A file `Dev/a` is just the newer value of a packed `dev/a`, but `dev/A` is another ref.
            if typed.rsplit_str("/").next() != spelled.rsplit_str("/").next() && packed != held {
                bail!(
                    "'{}' hides '{}', since this file system ignores letter case; run 'git pack-refs --all' to part them",
                    spelled,
                    typed
                );
            }
            self.refs.push(removal(typed, packed));
        }
        self.refs.push(removal(&spelled, held));
        Ok(())
    }

    /// If the current HEAD points at `name`, its log gets an entry too.
    pub(super) fn log_in_head(
        &mut self,
        repo: &Repo,
        name: &FullName,
        log: impl FnOnce() -> Result<LogEdit>,
    ) -> Result<()> {
        self.log_in(repo, repo.head_name(), name, log)
    }

    /// If the HEAD called `head` points at `name`, its log gets an entry too.
    pub(super) fn log_in(
        &mut self,
        repo: &Repo,
        head: FullName,
        name: &FullName,
        log: impl FnOnce() -> Result<LogEdit>,
    ) -> Result<()> {
        let held = Some(Referent::Symbolic(name.clone()));
        if repo.refs.target(&head)? == held {
            match self.refs.iter_mut().find(|edit| edit.name == head) {
                Some(edit) => edit.log.append.extend(log()?.append),
                None => {
                    self.refs.push(Edit { name: head, old: held.clone(), new: held, log: log()? })
                }
            }
        }
        Ok(())
    }

    /// Tell the hook of all edits as one transaction.
    pub(super) fn tell_hook_of_all_edits(&mut self) {
        let update = |edit: &Edit| HookUpdate {
            name: FullName::new(edit.shown_name()),
            old: edit.old.clone(),
            new: edit.new.clone(),
        };
        let updates: Vec<_> =
            self.refs.iter().filter(|edit| edit.old != edit.new).map(update).collect();
        self.hooks =
            if updates.is_empty() { Vec::new() } else { vec![HookTransaction::direct(updates)] };
    }
}
