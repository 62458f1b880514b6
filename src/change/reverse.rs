//! Plans the change that reverses a journal record: an undo, a redo or a rollback.
//!
//! It is refused if it would lose later work, as when a branch has moved since the record. A record
//! that was only half made is reversed as far as it got.

use super::plan::log_edit;
use super::restore::{check_commit_exists, without_pruned};
use super::twins::Twins;
use super::{Change, Precondition, own_config, reverse_config};
use crate::base::{Error, Result};
use crate::change::journal::{Action, Record, RecordState, RefChange};
use crate::git::config::sections;
use crate::git::refs::{
    Edit, FullName, LogBase, LogEdit, LogEffect, Move, MoveKind, Referent, name,
};
use crate::git::repo::Repo;
use crate::git::repo::worktrees::Worktree;
use bstr::BString;

/// Why a record is being reversed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reversal {
    /// This process could not finish the change. Even HEAD's reflog is put back.
    RollBack,
    /// The user asked for an undo or a redo.
    Undo,
}

impl Change {
    /// Reverse `record` as `action`. `last` is the journal's latest.
    pub fn undoing(
        repo: &Repo,
        record: &Record,
        action: Action,
        last: Option<&Record>,
    ) -> Result<Self> {
        let last_record = last.map(|last| (last.number, last.state));
        let mut change = Self::reversing(repo, record, Reversal::Undo)?;
        change.follow_heads(repo, record)?;
        change.reverse_moves(repo, record)?;
        change.check_worktrees(repo, record)?;
        let sections = own_config(repo, sections::of_branches)?;
        let deleted: Vec<_> = change
            .refs
            .iter()
            .filter(|edit| edit.deletes())
            .filter_map(|edit| edit.name.as_local())
            .collect();
        change.config = reverse_config::edits(record, &sections, &deleted)?;
        change.tell_hook_of_all_edits();
        let renamed = record.renamed.clone().map(|(from, to)| (to, from));
        let precondition =
            Precondition { last_record, sections, undo_splice: record.config.undo_splice.clone() };
        Ok(Self { renamed, action, precondition: Some(precondition), ..change })
    }

    /// The edits that put the refs and logs of `record` back.
    pub(super) fn reversing(repo: &Repo, record: &Record, reversal: Reversal) -> Result<Self> {
        let mut change = Self::default();
        let (is_done, twins) = (record.state == RecordState::Done, Twins::of(record, &repo.refs));
        for recorded in record
            .refs
            .iter()
            .filter(|recorded| reversal == Reversal::RollBack || !recorded.is_head())
        {
            let (current, is_twin) = (twins.target(&recorded.name)?, twins.has(&recorded.name));
            // A ref may still have its old value if the record is half made, or if it is a twin:
            // after `-m Dev/a dev/a`, the folder is still `Dev` if `Dev/b` exists.
            let may_be_old = !is_done || is_twin;
            let is_expected = current == recorded.new || (may_be_old && current == recorded.old);
            if !is_expected {
                return Err(changed_since(repo, &recorded.name, &recorded.new, &current)?);
            }
            let mut log = reversed_log(repo, record, recorded, &current)?;
            if reversal == Reversal::Undo
                && let Some(old) =
                    recorded.old.as_ref().filter(|&old| Some(old) != current.as_ref())
            {
                check_commit_exists(repo, &recorded.name, old)?;
                if let LogBase::Given(Some(text)) = &mut log.base {
                    *text = without_pruned(repo, &recorded.name, text)?;
                }
            }
            // Skip a ref that needs no edit, since locking it could fail on a full disk.
            let needs_no_edit = current == recorded.old
                && match &log.base {
                    // Twins share one reflog file. An absent twin has none to put back, and deleting
                    // the created twin deletes the file, so the other must write it again.
                    _ if is_twin && current.is_none() => true,
                    _ if is_twin && twins.any_was_created(record)? => false,
                    LogBase::Given(text) => *text == repo.refs.store().log(&recorded.name)?,
                    _ => true,
                };
            if !needs_no_edit {
                change.refs.push(Edit {
                    name: recorded.name.clone(),
                    old: current,
                    new: recorded.old.clone(),
                    log,
                });
            }
        }
        Ok(change)
    }

    /// When a rename is reversed, point each HEAD that is on the new name at the old one. Its reflog
    /// gains an entry and loses none.
    fn follow_heads(&mut self, repo: &Repo, record: &Record) -> Result<()> {
        let Some((from, to)) = &record.renamed else { return Ok(()) };
        let tip = repo.refs.target(to)?;
        if tip.is_some() && !record.refs.iter().any(|recorded| recorded.name == *to) {
            return Err(changed_since(repo, to, &None, &tip)?);
        }
        let was_on_new_name = |head: &FullName| {
            record.refs.iter().any(|recorded| {
                recorded.name == *head && recorded.old == Some(Referent::Symbolic(to.clone()))
            })
        };
        for worktree in
            repo.worktrees()?.iter().filter(|worktree| !was_on_new_name(&worktree.head_name))
        {
            if repo.refs.target(&worktree.head_name)? == Some(Referent::Symbolic(to.clone())) {
                let request = Move { from: to, to: from, kind: MoveKind::Rename };
                self.follow_rename(
                    repo,
                    &worktree.head_name,
                    &request,
                    tip.as_ref().and_then(Referent::id),
                )?;
            }
        }
        Ok(())
    }

    /// Refuse to move or delete a branch that a worktree uses, unless its HEAD moves along or was
    /// already on that branch when `record` was made.
    fn check_worktrees(&self, repo: &Repo, record: &Record) -> Result<()> {
        let in_use = repo.branches_in_use()?;
        let stays = |worktree: &&Worktree| {
            self.worktrees.iter().all(|step| FullName::linked_head(&step.id) != worktree.head_name)
        };
        for edit in self.refs.iter().filter(|edit| edit.old != edit.new && edit.old.is_some()) {
            if !in_use.contains_key(&edit.name) {
                continue;
            }
            let mut user = None;
            for worktree in repo.every_worktree()?.iter().filter(stays) {
                if worktree.uses(repo, &edit.name)? {
                    user = Some(worktree);
                }
            }
            let Some(worktree) = user else { continue };
            let is_leaving = self.refs.iter().any(|head| head.name == worktree.head_name)
                && worktree.branch() == Some(&edit.name);
            let on_it = Some(Referent::Symbolic(edit.name.clone()));
            let was_on_it =
                record.refs.iter().any(|head| head.name == worktree.head_name && head.old == on_it);
            // A rename to another spelling can be interrupted before HEAD follows.
            let never_left = record.renamed.as_ref().is_some_and(|(from, to)| {
                *to == edit.name && to != from && worktree.branch() == Some(from)
            });
            if !is_leaving && !was_on_it && !never_left {
                bail!("branch '{}' is used by worktree at '{}'", edit.name.short(), worktree.path);
            }
        }
        Ok(())
    }
}

/// The error for a ref that is not as the record left it.
fn changed_since(
    repo: &Repo,
    name: &[u8],
    expected: &Option<Referent>,
    found: &Option<Referent>,
) -> Result<Error> {
    let shown = |target: &Referent| {
        target.id().map_or(Ok(target.text()), |id| repo.short_id(&id).map(BString::from))
    };
    let name = name::without_kind(name);
    Ok(match (expected, found) {
        (_, None) => fatal!("branch '{}' has been deleted since", name),
        (None, Some(found)) => {
            fatal!("a branch named '{}' has been created since, at {}", name, shown(found)?)
        }
        (Some(expected), Some(found)) => fatal!(
            "branch '{}' has moved since, from {} to {}",
            name,
            shown(expected)?,
            shown(found)?
        ),
    })
}

/// The log as it was before, keeping entries that were added since.
fn reversed_log(
    repo: &Repo,
    record: &Record,
    recorded: &RefChange,
    current: &Option<Referent>,
) -> Result<LogEdit> {
    let given = |text| Ok(LogEdit { base: LogBase::Given(text), ..LogEdit::default() });
    match &recorded.log {
        LogEffect::Replaced { before: Some(before), .. } => {
            let added = added_since(repo, record, recorded)?;
            given(Some([&before[..], &added].concat().into()))
        }
        LogEffect::Replaced { before: None, .. } => given(None),
        LogEffect::Appended { lines, created }
            if let Some(rest) = repo
                .refs
                .store()
                .log(&recorded.name)?
                .unwrap_or_default()
                .strip_suffix(&lines[..]) =>
        {
            given((!*created || !rest.is_empty()).then(|| rest.into()))
        }
        _ if recorded.old.is_none() => given(None),
        LogEffect::Appended { .. } if *current != recorded.old => {
            let ids = [current, &recorded.old].map(|target| target.as_ref().and_then(Referent::id));
            log_edit(repo, &recorded.name, &[ids.into()], b"branch2: undo")
        }
        _ => Ok(LogEdit::default()),
    }
}

/// The entries that a replaced log has gained since, under its new name if it was renamed.
fn added_since(repo: &Repo, record: &Record, recorded: &RefChange) -> Result<Vec<u8>> {
    let renamed = record.renamed.as_ref();
    let renamed_to = renamed.filter(|(from, _)| *from == recorded.name).map(|(_, to)| to);
    let log_owner =
        record.refs.iter().find(|other| Some(&other.name) == renamed_to).unwrap_or(recorded);
    let was_overwritten = renamed.is_some_and(|(_, to)| *to == recorded.name);
    Ok(match (&log_owner.log, repo.refs.store().log(&log_owner.name)?) {
        (LogEffect::Replaced { after: Some(after), .. }, Some(now))
            if !was_overwritten && record.state == RecordState::Done =>
        {
            now.strip_prefix(&after[..]).unwrap_or_default().to_vec()
        }
        _ => Vec::new(),
    })
}
