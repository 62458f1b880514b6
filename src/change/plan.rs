//! Turning what a verb wants into edits, with the reflog entries and hook calls that git makes.

use super::Change;
use super::hooks::{Round, Update};
use crate::base::Result;
use crate::refs::{Edit, Format, LogBase, LogEdit, LogEntry, Target, log, name};
use crate::repo::Repo;
use bstr::BString;
use gix::ObjectId;

/// A rename or a copy, by full names.
pub struct Move<'a> {
    pub from: &'a [u8],
    pub to: &'a [u8],
    pub keep_source: bool,
}

impl Move<'_> {
    pub(super) fn message(&self) -> BString {
        bformat!(
            "Branch: {} {} to {}",
            if self.keep_source { "copied" } else { "renamed" },
            self.from,
            self.to
        )
    }
}

/// Entries for the log of `name`, one for each pair of old and new values.
pub(super) fn logged(
    repo: &Repo,
    name: &[u8],
    steps: &[(Option<ObjectId>, Option<ObjectId>)],
    message: &[u8],
) -> Result<LogEdit> {
    let null = repo.hash().null();
    let entry = |&(old, new): &(Option<_>, Option<_>)| {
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

fn symbolic(target: Target) -> Option<BString> {
    if let Target::Symbolic(name) = target { Some(name) } else { None }
}

fn removal(name: &[u8], old: Target) -> Edit {
    Edit {
        name: name.into(),
        old: Some(old),
        new: None,
        log: LogEdit { base: LogBase::Given(None), ..LogEdit::default() },
    }
}

impl Change {
    /// Point `name`, or the ref that it leads to, at `id`. `old` is what `name` was seen to hold.
    pub fn set_ref(
        &mut self,
        repo: &Repo,
        name: &[u8],
        mut old: Option<Target>,
        id: ObjectId,
        message: &[u8],
        force_log: bool,
    ) -> Result<()> {
        let step = [(old.as_ref().map_or(Ok(None), |_| repo.refs.id(name))?, Some(id))];
        let log = |name: &[u8]| {
            logged(repo, name, &step, message)
                .map(|log| LogEdit { create: log.create || force_log, ..log })
        };
        let mut last = BString::from(name);
        while let Some(Target::Symbolic(next)) = &old {
            if *next == last || self.refs.iter().any(|edit| edit.name == *next) {
                bail!(
                    "multiple updates for '{}' (including one via symref '{}') are not allowed",
                    next,
                    last
                );
            }
            if !name::is_storable(next) {
                bail!("cannot lock ref '{}': unable to resolve reference '{}'", name, next);
            }
            // With ref files, git has not read the old value by the time it logs this.
            let in_files = repo.refs.store().format() == Format::Files;
            let step = [(step[0].0.filter(|_| !in_files), Some(id))];
            self.log_in_head(repo, &last, || logged(repo, b"HEAD", &step, message))?;
            self.refs.push(Edit {
                log: log(&last)?,
                name: last,
                old: old.clone(),
                new: old.clone(),
            });
            last = next.clone();
            old = repo.refs.target(&last)?;
        }
        let new = Some(Target::Object(id));
        let update = |name: &[u8]| vec![Update { name: name.into(), old: None, new: new.clone() }];
        self.hooks.push(Round { asked: update(name), locked: update(&last), packed: None });
        self.log_in_head(repo, &last, || log(b"HEAD"))?;
        self.refs.push(Edit {
            log: if old == new { LogEdit::default() } else { log(&last)? },
            name: last,
            old,
            new,
        });
        Ok(())
    }

    /// Delete refs, with their logs. Each comes with what it was seen to hold.
    pub fn delete_refs(&mut self, repo: &Repo, refs: Vec<(BString, Target)>) -> Result<()> {
        let updates = refs
            .iter()
            .map(|(name, _)| Update { name: name.clone(), old: None, new: None })
            .collect();
        self.hooks.push(Round::deleting(repo, updates));
        let head = repo.refs.target(b"HEAD")?;
        for (name, old) in refs {
            if matches!(&head, Some(Target::Symbolic(current)) if *current == name) {
                let step = [(repo.refs.id(&name)?, None)];
                self.log_in_head(repo, &name, || logged(repo, b"HEAD", &step, b""))?;
            }
            let mut edit = removal(&name, old);
            // In a reftable, a symbolic ref's log outlives it and records its deletion.
            if edit.old.as_ref().is_some_and(|old| old.id().is_none())
                && repo.refs.store().format() == Format::Reftable
            {
                edit.log = logged(repo, &name, &[(repo.refs.id(&name)?, None)], b"")?;
            }
            self.refs.push(edit);
        }
        Ok(())
    }

    /// Rename or copy a ref that holds `id` onto one that was seen to hold `overwritten`.
    pub fn move_ref(
        &mut self,
        repo: &Repo,
        request: &Move,
        id: ObjectId,
        overwritten: Option<Target>,
    ) -> Result<()> {
        let &Move { from, to, keep_source } = request;
        let (tip, message) = (Some(id), request.message());
        let in_files = repo.refs.store().format() == Format::Files;
        if !in_files && from == to {
            return Ok(());
        }
        let steps = match (in_files, keep_source) {
            (true, _) => vec![(tip, tip)],
            (false, true) => vec![(None, tip)],
            (false, false) => vec![(tip, None), (None, tip)],
        };
        let mut log = logged(repo, to, &steps, &message)?;
        log.create |= !in_files;
        if from != to && (!keep_source || repo.refs.store().log(from)?.is_some()) {
            log.base = LogBase::CopyOf(from.into());
        }
        let old = Target::Object(id);
        if !keep_source {
            // Git tells the hook only of the deletions, and with a reftable not even of those.
            let deletion = |name: &[u8], old| {
                Round::deleting(repo, vec![Update { name: name.into(), old, new: None }])
            };
            self.hooks.extend(in_files.then(|| deletion(from, Some(old.clone()))));
            self.hooks.extend(
                (in_files && from != to && overwritten.is_some()).then(|| deletion(to, None)),
            );
            // A reftable looks only at the HEAD in the shared stack, wherever the command runs.
            let head = if in_files { repo.head_name() } else { "main-worktree/HEAD".into() };
            self.log_in(repo, head, from, || {
                let log = logged(repo, b"HEAD", &[(tip, None)], &message)?;
                Ok(LogEdit { create: log.create || !in_files, ..log })
            })?;
            self.refs.extend((from != to).then(|| removal(from, old.clone())));
        }
        if in_files && keep_source && overwritten.is_some() && repo.head()?.name == to {
            self.log_in_head(
                repo,
                &repo.refs.target(b"HEAD")?.and_then(symbolic).unwrap_or_default(),
                || logged(repo, b"HEAD", &[(tip, tip)], &message),
            )?;
        }
        self.refs.push(Edit { name: to.into(), old: overwritten, new: Some(old), log });
        Ok(())
    }

    /// Move the config sections along with a branch.
    pub fn move_config(&mut self, request: &Move) {
        let (from, to) =
            (name::without_kind(request.from).into(), name::without_kind(request.to).into());
        if !request.keep_source {
            self.config.push(crate::config::edit::Edit::Rename { from, to });
            self.renamed =
                (request.from != request.to).then(|| (request.from.into(), request.to.into()));
        } else if from != to {
            self.config.push(crate::config::edit::Edit::Copy { from, to });
        }
    }

    /// Make the HEAD called `head` follow a rename. `tip` is none for an unborn branch.
    pub fn follow_rename(
        &mut self,
        repo: &Repo,
        head: &[u8],
        request: &Move,
        tip: Option<ObjectId>,
    ) -> Result<()> {
        let new = Some(Target::Symbolic(request.to.into()));
        // An unborn branch can be renamed onto one that has commits.
        let arrival = tip.map_or_else(|| repo.refs.id(request.to), |tip| Ok(Some(tip)))?;
        let step = arrival.map(|_| (tip.filter(|_| request.from == request.to), arrival));
        let mut log = logged(repo, head, step.as_slice(), &request.message())?;
        if let Some(at) = self.refs.iter().position(|edit| edit.name == head) {
            let earlier = self.refs.remove(at).log;
            log.create |= earlier.create;
            log.append.splice(..0, earlier.append);
        }
        let updates = vec![Update { name: "HEAD".into(), old: None, new: new.clone() }];
        self.hooks.push(Round { asked: updates.clone(), locked: updates, packed: None });
        self.refs.push(Edit { name: head.into(), old: repo.refs.target(head)?, new, log });
        Ok(())
    }

    /// If the current HEAD points at `name`, its log gets an entry too.
    fn log_in_head(
        &mut self,
        repo: &Repo,
        name: &[u8],
        log: impl FnOnce() -> Result<LogEdit>,
    ) -> Result<()> {
        self.log_in(repo, repo.head_name(), name, log)
    }

    /// The same for the HEAD called `head`.
    fn log_in(
        &mut self,
        repo: &Repo,
        head: BString,
        name: &[u8],
        log: impl FnOnce() -> Result<LogEdit>,
    ) -> Result<()> {
        let held = Some(Target::Symbolic(name.into()));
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
}
