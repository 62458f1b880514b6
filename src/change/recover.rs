//! Recovers from a process that died in the middle of a change.
//!
//! Such a process leaves a pending record and its lock files. The next command that writes removes
//! the locks, compares the repository with the record, and marks that done, abandoned or
//! interrupted. It reverses nothing; that is left to `--undo`.

use super::own_config;
use super::twins::Twins;
use super::worktrees::parts_moved;
use crate::base::sys::fs::Stamp;
use crate::base::{Result, files};
use crate::change::journal::{
    IfLocked, Journal, JournalError, Record, RecordState, RefChange, Writer,
};
use crate::git::config::sections::{self, texts_by_branch};
use crate::git::refs::LogEffect;
use crate::git::repo::Repo;
use bstr::ByteSlice;

/// Remove the lock files that a dead writer left, and wait for a live one to finish.
pub fn release_stale_locks(repo: &Repo) -> Result<()> {
    take_over(repo, IfLocked::Wait).map(drop)
}

/// Remove the lock files of a dead writer, and return its record. Only the journal's lock proves
/// that the writer is dead, so nothing is touched if we cannot get it.
fn take_over(repo: &Repo, if_locked: IfLocked) -> Result<Option<(Writer<'_>, Record)>> {
    if !Journal::of(repo).looks_pending() {
        return Ok(None);
    }
    let unfinished = Writer::open(repo, if_locked).and_then(|writer| {
        let Some(writer) = writer else { return Ok(None) };
        Ok(writer.unfinished()?.map(|record| (writer, record)))
    });
    let (writer, record) = match unfinished {
        Ok(Some(found)) => found,
        // The error is reported when this command writes its own record.
        Ok(None) | Err(JournalError::Unavailable { .. }) => return Ok(None),
        Err(JournalError::Fatal(error)) => return Err(error),
    };
    for (path, stamp) in &record.locks {
        let path = repo.location.common_dir.join(path);
        if Stamp::of_entry(&path).is_ok_and(|found| found == *stamp) {
            files::remove(&path)?;
        }
    }
    Ok(Some((writer, record)))
}

/// Find out how far a dead writer's change got, and warn if it is half made.
pub fn recover(repo: &Repo) -> Result<()> {
    let Some((mut writer, record)) = take_over(repo, IfLocked::Fail)? else { return Ok(()) };
    repo.refs.store().refresh();
    let current = own_config(repo, sections::of_branches)?;
    let [before, after, now] = [&record.config.before, &record.config.after, &current]
        .map(|sections| texts_by_branch(sections));
    // For each part of the record, whether it was made. `None` if it had nothing to change.
    let mut made: Vec<_> = record
        .config
        .branches()
        .into_iter()
        .map(|branch| has_changed(now.get(branch), before.get(branch), after.get(branch)))
        .collect();
    let twins = Twins::of(&record, &repo.refs);
    for change in &record.refs {
        made.extend([
            has_changed(&twins.target(&change.name)?, &change.old, &change.new),
            // Twins share one reflog, so only the twin that the change keeps is checked.
            log_is_made(repo, change)?.filter(|_| !twins.has(&change.name) || change.new.is_some()),
        ]);
    }
    for step in &record.worktrees {
        made.extend(parts_moved(repo, step)?.into_iter().map(Some));
    }
    let state = match (made.contains(&Some(true)), made.contains(&Some(false))) {
        (true, true) => RecordState::Interrupted,
        (true, false) => RecordState::Done,
        (false, _) => RecordState::Abandoned,
    };
    if state == RecordState::Interrupted {
        repo.reporter
            .warning(bformat!("'git branch {}' was interrupted and is half made", record.command));
        repo.reporter.verbatim(repo.hint(
            "'git branch2 --undo' restores the earlier state, once any later change is undone.",
        ));
    }
    writer.set_last_state(state);
    Ok(())
}

/// Whether a part has left its old value. `None` if the change left it alone.
fn has_changed<T: PartialEq>(now: T, old: T, new: T) -> Option<bool> {
    (old != new).then_some(now != old)
}

fn log_is_made(repo: &Repo, change: &RefChange) -> Result<Option<bool>> {
    let log = repo.refs.store().log(&change.name)?;
    Ok(match &change.log {
        LogEffect::Untouched => None,
        LogEffect::Appended { lines, .. } => Some(log.is_some_and(|log| log.contains_str(lines))),
        LogEffect::Replaced { before, after } => has_changed(&log, before, after),
    })
}
