//! `--undo` and `--redo`.

use super::journal::shown_command;
use super::{Context, hints, worktrees};
use crate::base::{Error, Result};
use crate::change::journal::{Action, Journal, Record, RecordState, Timeline};
use crate::change::{self, Change};
use crate::cli::request::{Direction, Run, UndoArgs};
use crate::git::refs::{Edit, Referent, name};
use crate::git::repo::Repo;
use bstr::BString;
use rustc_hash::FxHashSet;

/// Reverse the latest change, or the latest undo.
pub(super) fn run(context: &mut Context, args: &UndoArgs) -> Result<()> {
    let (repo, direction, dry_run) = (context.repo, args.direction, args.run == Run::Dry);
    let (word, done) = match direction {
        Direction::Undo => ("undo", "Undid"),
        Direction::Redo => ("redo", "Redid"),
    };
    let journal = Journal::of(repo);
    if !journal.is_on()? {
        bail!("cannot {}: branch2.journal is false", word);
    }
    if !dry_run {
        change::release_stale_locks(repo)?;
    }
    let records = journal.records()?;
    let timeline = Timeline::of(&records);
    let next = match direction {
        Direction::Undo => timeline.in_effect.last().map(|&last| (last, Action::Undo(last.number))),
        Direction::Redo => timeline.undone.last().map(|&last| (last, Action::Redo(last.number))),
    };
    let Some((record, action)) = next else {
        repo.reporter.error(format!("nothing to {word}"));
        hint(context, direction, None)?;
        return Err(Error::failed(""));
    };
    let what = match (record.state, record.action) {
        (RecordState::Done, _) => bformat!("'{}'", shown_command(record)),
        (_, Action::Change) => bformat!("the interrupted '{}'", shown_command(record)),
        _ => bformat!("the interrupted reversal of '{}'", shown_command(record)),
    };
    let refused = |error: Error| {
        let error = error.prefixed(bformat!("cannot {} {}: ", word, what));
        error.with_trailer(worktrees::whereabouts(repo, &record.worktrees))
    };
    let change = Change::undoing(repo, record, action, records.last()).map_err(refused)?;
    let steps = steps(repo, record, &change)?;
    if !dry_run {
        change.commit(repo, &record.command).map_err(|failure| refused(failure.into()))?;
    }
    context.inform(bformat!(
        "{} {}{}",
        if dry_run { format!("Would {word}") } else { done.into() },
        what,
        if steps.is_empty() { "." } else { ":" }
    ))?;
    steps.iter().try_for_each(|step| context.inform(bformat!("  {}", step)))?;
    for worktree in &record.deleted_worktrees {
        context.inform(bformat!(
            "To bring a removed worktree back, run:\n  git {}",
            crate::base::words::to_paste(worktree.add_command())
        ))?;
    }
    worktrees::warn_of_stranded(repo, &change);
    hint(context, direction, Some(record))
}

fn hint(context: &Context, direction: Direction, undone: Option<&Record>) -> Result<()> {
    match direction {
        Direction::Undo if !context.quiet => {
            hints::undo_knows_only_our_changes(context.repo, undone)
        }
        Direction::Undo | Direction::Redo => Ok(()),
    }
}

/// What `change`, the reversal of `record`, does.
fn steps(repo: &Repo, record: &Record, change: &Change) -> Result<Vec<BString>> {
    let mut reader = repo.objects()?.reader();
    let mut shown = |target: &Referent| match target {
        Referent::Object(id) => reader.short(id, repo.settings.abbrev),
        Referent::Symbolic(name) => name::without_kind(name).to_vec(),
    };
    let mut steps = Vec::new();
    for edit @ Edit { name, old, new, .. } in change.refs.iter().filter(|edit| edit.old != edit.new)
    {
        let (short, old, new) =
            (name::without_kind(name), old.as_ref().map(&mut shown), new.as_ref().map(&mut shown));
        let worktree =
            repo.worktrees()?.iter().find(|worktree| edit.is_head() && worktree.head_name == *name);
        steps.push(match (worktree, old, new) {
            (Some(worktree), _, new) => {
                bformat!("switch HEAD of '{}' to {}", worktree.path, new.unwrap_or_default())
            }
            (None, Some(old), Some(new)) => bformat!("move {} from {} to {}", short, old, new),
            (None, Some(old), None) => bformat!("delete {} (was {})", short, old),
            (None, None, new) => bformat!("restore {} at {}", short, new.unwrap_or_default()),
        });
    }
    let has_step: FxHashSet<_> = (change.refs.iter())
        .filter(|edit| edit.creates() || edit.deletes())
        .map(|edit| edit.name.short())
        .collect();
    let configured = record
        .config
        .branches()
        .into_iter()
        .filter(|branch| !change.config.is_empty() && !has_step.contains(&branch[..]));
    steps.extend(configured.map(|branch| bformat!("restore the settings of {}", branch)));
    steps.extend(change.worktrees.iter().map(worktrees::step));
    Ok(steps)
}
