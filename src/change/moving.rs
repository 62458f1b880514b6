//! Plans a rename or a copy: the edits, with the reflog entries and hook calls that git makes.

use super::Change;
use super::hooks::{HookTransaction, HookUpdate};
use super::plan::log_edit;
use crate::base::Result;
use crate::git::config::edit::ConfigEdit;
use crate::git::refs::conventions::{HeadLog, MoveConventions, MoveEntry};
use crate::git::refs::{Edit, FullName, LogBase, LogEdit, Move, MoveKind, Referent};
use crate::git::repo::Repo;
use bstr::BString;
use gix::ObjectId;

fn message(request: &Move) -> BString {
    let done = match request.kind {
        MoveKind::Rename => "renamed",
        MoveKind::Copy => "copied",
    };
    bformat!("Branch: {} {} to {}", done, request.from, request.to)
}

fn conventions(repo: &Repo, request: &Move) -> &'static MoveConventions {
    repo.refs.store().conventions().of(request.kind)
}

/// The `entries` for a move of the tip `id`, in the log of `name`.
fn move_log(
    repo: &Repo,
    request: &Move,
    name: &[u8],
    entries: &[MoveEntry],
    id: ObjectId,
) -> Result<LogEdit> {
    let step = |entry: &MoveEntry| match entry {
        MoveEntry::Leaves => (Some(id), None),
        MoveEntry::Arrives => (None, Some(id)),
        MoveEntry::Stays => (Some(id), Some(id)),
    };
    let steps: Vec<_> = entries.iter().map(step).collect();
    let log = log_edit(repo, name, &steps, &message(request))?;
    Ok(LogEdit { create: log.create || conventions(repo, request).starts_logs, ..log })
}

impl Change {
    /// Rename or copy a ref that holds `id`. `overwritten` is the expected value of the destination.
    pub fn move_ref(
        &mut self,
        repo: &Repo,
        request: &Move,
        id: ObjectId,
        overwritten: Option<Referent>,
    ) -> Result<()> {
        let (&Move { kind, from, to }, conventions) = (request, conventions(repo, request));
        if from == to && !conventions.moves_in_place {
            return Ok(());
        }
        let mut log = move_log(repo, request, to, conventions.entries, id)?;
        if from != to && (kind == MoveKind::Rename || repo.refs.store().log(from)?.is_some()) {
            log.base = LogBase::CopyOf(from.clone());
        }
        let new = Referent::Object(id);
        if conventions.announces_deletions {
            self.tell_hook_of_deletion(repo, from, Some(new.clone()))?;
            if from != to && overwritten.is_some() && !repo.refs.store().is_alias(from, to) {
                self.tell_hook_of_deletion(repo, to, None)?;
            }
        }
        let in_head = |entry| move || move_log(repo, request, b"HEAD", &[entry], id);
        match conventions.head_log {
            HeadLog::CurrentIfOnSource => {
                self.log_in_head(repo, from, in_head(MoveEntry::Leaves))?
            }
            HeadLog::MainIfOnSource => {
                self.log_in(repo, FullName::main_head(), from, in_head(MoveEntry::Leaves))?
            }
            HeadLog::CurrentIfOnDestination
                if overwritten.is_some()
                    && repo.head()?.name == *to
                    && let Some(Referent::Symbolic(current)) =
                        repo.refs.target(&FullName::head())? =>
            {
                self.log_in_head(repo, &current, in_head(MoveEntry::Stays))?
            }
            HeadLog::CurrentIfOnDestination | HeadLog::None => {}
        }
        let mut old = overwritten;
        if kind == MoveKind::Rename {
            old = self.remove_old_names(repo, request, new.clone(), old)?;
        }
        self.refs.push(Edit { name: to.clone(), old, new: Some(new), log });
        Ok(())
    }

    /// Remove the source of a rename, and a destination that is spelled otherwise. Returns what the
    /// destination's own name holds.
    fn remove_old_names(
        &mut self,
        repo: &Repo,
        request: &Move,
        tip: Referent,
        overwritten: Option<Referent>,
    ) -> Result<Option<Referent>> {
        let (&Move { from, to, .. }, mut old) = (request, overwritten);
        self.remove(repo, from, tip)?;
        let spelled = repo.refs.store().spelling(to)?;
        if let Some(held) = old.take_if(|_| spelled != *to) {
            self.remove(repo, &spelled, held)?;
            old = repo.refs.exact_target(to)?;
        }
        self.drop_repeated_removals();
        self.refs.retain(|edit| edit.name != *to);
        Ok(old)
    }

    fn tell_hook_of_deletion(
        &mut self,
        repo: &Repo,
        name: &FullName,
        old: Option<Referent>,
    ) -> Result<()> {
        self.hooks.push(HookTransaction::deleting(
            repo,
            vec![HookUpdate { name: name.clone(), old, new: None }],
        )?);
        Ok(())
    }

    /// Move the config sections along with a branch.
    pub fn move_config(&mut self, repo: &Repo, request: &Move) -> Result<()> {
        let (from, to) = (request.from.short().into(), request.to.short().into());
        if request.kind == MoveKind::Rename {
            self.config.push(ConfigEdit::Rename { from, to });
            let source = repo.refs.store().spelling(request.from)?;
            self.renamed = (source != *request.to).then(|| (source, request.to.clone()));
        } else if from != to {
            self.config.push(ConfigEdit::Copy { from, to });
        }
        Ok(())
    }

    /// Make the HEAD called `head` follow a rename. `tip` is none for an unborn branch.
    pub fn follow_rename(
        &mut self,
        repo: &Repo,
        head: &FullName,
        request: &Move,
        tip: Option<ObjectId>,
    ) -> Result<()> {
        let new = Some(Referent::Symbolic(request.to.clone()));
        // An unborn branch can be renamed onto one that has commits.
        let arrival = tip.map_or_else(|| repo.refs.id(request.to), |tip| Ok(Some(tip)))?;
        let step = arrival.map(|_| (tip.filter(|_| request.from == request.to), arrival));
        let mut log = log_edit(repo, head, step.as_slice(), &message(request))?;
        if let Some(at) = self.refs.iter().position(|edit| edit.name == *head) {
            let earlier = self.refs.remove(at).log;
            log.create |= earlier.create;
            log.append.splice(..0, earlier.append);
        }
        let updates = vec![HookUpdate { name: FullName::head(), old: None, new: new.clone() }];
        self.hooks.push(HookTransaction::direct(updates));
        self.refs.push(Edit { name: head.clone(), old: repo.refs.target(head)?, new, log });
        Ok(())
    }
}
