//! The edits of a rename or a copy, with the reflog entries and hook calls that git makes.

use super::Change;
use super::hooks::{Round, Update};
use super::plan::{logged, removal};
use crate::base::Result;
use crate::git::config::edit::Edit as ConfigEdit;
use crate::git::refs::{Edit, Format, LogBase, LogEdit, Referent, name};
use crate::git::repo::Repo;
use bstr::BString;
use gix::ObjectId;

/// A rename or a copy, by full names.
pub struct Move<'a> {
    pub from: &'a [u8],
    pub to: &'a [u8],
    pub keep_source: bool,
}

impl Move<'_> {
    fn message(&self) -> BString {
        let done = if self.keep_source { "copied" } else { "renamed" };
        bformat!("Branch: {} {} to {}", done, self.from, self.to)
    }

    /// The log of the destination: the source's, and the entries for the move.
    fn log(&self, repo: &Repo, id: ObjectId) -> Result<LogEdit> {
        let (format, tip) = (repo.refs.store().format(), Some(id));
        let steps: &[_] = match format {
            Format::Files => &[(tip, tip)],
            Format::Reftable if self.keep_source => &[(None, tip)],
            Format::Reftable => &[(tip, None), (None, tip)],
        };
        let mut log = logged(repo, self.to, steps, &self.message())?;
        log.create |= format == Format::Reftable;
        if self.from != self.to
            && (!self.keep_source || repo.refs.store().log(self.from)?.is_some())
        {
            log.base = LogBase::CopyOf(self.from.into());
        }
        Ok(log)
    }
}

impl Change {
    /// Rename or copy a ref that holds `id` onto one that was seen to hold `overwritten`.
    pub fn move_ref(
        &mut self,
        repo: &Repo,
        request: &Move,
        id: ObjectId,
        overwritten: Option<Referent>,
    ) -> Result<()> {
        let &Move { from, to, keep_source } = request;
        let in_files = repo.refs.store().format() == Format::Files;
        if !in_files && from == to {
            return Ok(());
        }
        let log = request.log(repo, id)?;
        if !keep_source {
            // Git tells the hook only of the deletions, and with a reftable not even of those.
            if in_files {
                self.announce_deletion(repo, from, Some(Referent::Object(id)));
                if from != to && overwritten.is_some() {
                    self.announce_deletion(repo, to, None);
                }
            }
            self.vacate(repo, request, id)?;
        } else if in_files
            && overwritten.is_some()
            && repo.head()?.name == to
            && let Some(Referent::Symbolic(current)) = repo.refs.target(b"HEAD")?
        {
            let step = [(Some(id), Some(id))];
            self.log_in_head(repo, &current, || logged(repo, b"HEAD", &step, &request.message()))?;
        }
        let new = Some(Referent::Object(id));
        self.refs.push(Edit { name: to.into(), old: overwritten, new, log });
        Ok(())
    }

    fn announce_deletion(&mut self, repo: &Repo, name: &[u8], old: Option<Referent>) {
        self.hooks.push(Round::deleting(repo, vec![Update { name: name.into(), old, new: None }]));
    }

    /// Remove the source of a rename. A HEAD that is on it logs that.
    fn vacate(&mut self, repo: &Repo, request: &Move, id: ObjectId) -> Result<()> {
        let in_files = repo.refs.store().format() == Format::Files;
        // A reftable looks only at the HEAD in the shared stack, wherever the command runs.
        let head = if in_files { repo.head_name() } else { "main-worktree/HEAD".into() };
        self.log_in(repo, head, request.from, || {
            let log = logged(repo, b"HEAD", &[(Some(id), None)], &request.message())?;
            Ok(LogEdit { create: log.create || !in_files, ..log })
        })?;
        if request.from != request.to {
            self.refs.push(removal(request.from, Referent::Object(id)));
        }
        Ok(())
    }

    /// Move the config sections along with a branch.
    pub fn move_config(&mut self, request: &Move) {
        let (from, to) =
            (name::without_kind(request.from).into(), name::without_kind(request.to).into());
        if !request.keep_source {
            self.config.push(ConfigEdit::Rename { from, to });
            self.renamed =
                (request.from != request.to).then(|| (request.from.into(), request.to.into()));
        } else if from != to {
            self.config.push(ConfigEdit::Copy { from, to });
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
        let new = Some(Referent::Symbolic(request.to.into()));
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
        self.hooks.push(Round::direct(updates));
        self.refs.push(Edit { name: head.into(), old: repo.refs.target(head)?, new, log });
        Ok(())
    }
}
