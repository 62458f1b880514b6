//! Makes a [`Change`]: the one path by which a repository is written.
//!
//! Everything that can be refused comes first: hooks, locks, old values, room on the disk. Then
//! the journal gets its record, and only then is anything published, that is, made visible. If
//! publishing fails part of the way, the record is reversed.

use super::config_update::ConfigUpdate;
use super::hooks::Hooks;
use super::recording::Recording;
use super::reverse::Reversal;
use super::worktrees::LockedMove;
use super::{Change, Failure};
use crate::base::sys::{fs::Stamp, signals};
use crate::base::{Error, Result, files, lock};
use crate::change::journal::{Action, Record, RecordState, RefChange, TrashWay};
use crate::git::date;
use crate::git::refs::store::{Transaction, Upkeep};
use crate::git::refs::{LogEffect, WriteOptions};
use crate::git::repo::Repo;
use std::path::PathBuf;

const HALF_MADE: &str = "hint: The change is half made.\n";
const HALF_MADE_UNDOABLE: &str =
    "hint: The change is half made. Once the cause is gone, run 'git branch2 --undo'.\n";

/// A change that is locked, checked and written, but not yet visible.
struct Prepared<'a> {
    refs: Option<Box<dyn Transaction + 'a>>,
    config: Option<ConfigUpdate>,
    worktrees: Vec<LockedMove<'a>>,
}

impl Prepared<'_> {
    /// A worktree leaves before its branch and returns after it, so that no HEAD dangles.
    fn publish(self) -> Result<Upkeep, Failure> {
        let (leaving, returning): (Vec<_>, Vec<_>) =
            self.worktrees.into_iter().partition(|it| it.step.way == TrashWay::ToTrash);
        leaving.into_iter().try_for_each(LockedMove::apply)?;
        let upkeep = self.refs.map_or(Ok(None), Transaction::commit)?;
        returning.into_iter().try_for_each(LockedMove::apply)?;
        if let Some(mut config) = self.config {
            config.commit()?;
        }
        Ok(upkeep)
    }
}

impl Change {
    /// Make the change, or fail and leave the repository as it was. `command` is for the journal.
    pub fn commit(&self, repo: &Repo, command: &[u8]) -> Result<(), Failure> {
        if !self.refs.is_empty() && std::env::var_os("GIT_QUARANTINE_PATH").is_some() {
            return Err(Failure::Refs(
                fatal!("ref updates forbidden inside quarantine environment").into(),
            ));
        }
        let options = repo.write_options()?;
        let hooks = Hooks::find(repo, &self.hooks)?;
        hooks.preparing()?;
        let _signals = signals::defer();
        let refs = self.lock_refs(repo, &options)?;
        // The config and the journal are locked after the hook, which may use both.
        let outcome = hooks.prepared().map_err(Failure::Other).and_then(|()| {
            let config = ConfigUpdate::prepare(repo, self, &options).map_err(Failure::Config)?;
            let prepared = Prepared { refs, config, worktrees: self.lock_worktrees(repo)? };
            self.record_and_publish(repo, prepared, command, &options)
        });
        if let Some(upkeep) = outcome.inspect_err(|_| hooks.aborted())? {
            upkeep();
        }
        hooks.committed();
        Ok(())
    }

    fn lock_refs<'a>(
        &'a self,
        repo: &'a Repo,
        options: &WriteOptions,
    ) -> Result<Option<Box<dyn Transaction + 'a>>, Failure> {
        (!self.refs.is_empty())
            .then(|| repo.refs.store().prepare(&self.refs, options))
            .transpose()
            .map_err(Failure::Refs)
    }

    fn lock_worktrees<'a>(&'a self, repo: &'a Repo) -> Result<Vec<LockedMove<'a>>> {
        self.worktrees.iter().map(|step| LockedMove::prepare(repo, step)).collect()
    }

    fn record_and_publish(
        &self,
        repo: &Repo,
        prepared: Prepared,
        command: &[u8],
        options: &WriteOptions,
    ) -> Result<Upkeep, Failure> {
        let mut record = self.record(&prepared, command);
        let changes_refs = record
            .refs
            .iter()
            .any(|change| change.old != change.new || change.log != LogEffect::Untouched);
        let changes_more = prepared.config.is_some() || !self.worktrees.is_empty();
        if !changes_refs && !changes_more && self.action == Action::Change {
            return Ok(None);
        }
        record.locks = stamped_locks(repo, &prepared);
        let recording = self.append_record(repo, &mut record)?;
        // Once the record is written, a signal waits until the change is made.
        if !matches!(recording, Recording::Written(_)) {
            lock::check_signals()?;
        }
        let (state, outcome) = match prepared.publish() {
            Ok(upkeep) => (RecordState::Done, Ok(upkeep)),
            Err(error) if roll_back(repo, &record, options).is_ok() => {
                (RecordState::Abandoned, Err(error))
            }
            Err(error) if matches!(recording, Recording::Written(_)) => {
                return Err(Error::from(error).with_trailer(HALF_MADE_UNDOABLE).into());
            }
            Err(error) => return Err(Error::from(error).with_trailer(HALF_MADE).into()),
        };
        match recording {
            Recording::Written(mut writer) => writer.set_last_state(state),
            Recording::Failed { cause, hint } if outcome.is_ok() => {
                repo.reporter.warning(bformat!("this change cannot be undone: {}", cause));
                repo.reporter.verbatim(repo.hint(hint));
            }
            Recording::Failed { .. } | Recording::TurnedOff => {}
        }
        outcome
    }

    fn record(&self, prepared: &Prepared, command: &[u8]) -> Record {
        let effects = prepared.refs.iter().flat_map(|refs| refs.log_effects());
        let refs = self.refs.iter().zip(effects).map(|(edit, log)| RefChange {
            name: edit.name.clone(),
            old: edit.old.clone(),
            new: edit.new.clone(),
            log,
        });
        Record {
            time: date::now().max(0) as u64,
            action: self.action,
            command: command.into(),
            refs: refs.collect(),
            renamed: self.renamed.clone(),
            worktrees: self.worktrees.clone(),
            config: prepared
                .config
                .as_ref()
                .map(|config| config.change.clone())
                .unwrap_or_default(),
            ..Record::default()
        }
    }
}

/// The lock files that are held. Their paths are relative to the common directory where possible,
/// since the command that recovers from a crash may run in another directory.
fn stamped_locks(repo: &Repo, prepared: &Prepared) -> Vec<(PathBuf, Stamp)> {
    let config = prepared.config.iter().map(|config| config.lock.path().to_owned());
    let worktrees =
        prepared.worktrees.iter().flat_map(|it| &it.locks).map(|lock| lock.path().into());
    let stamped = |path: PathBuf| {
        let stamp = Stamp::of_entry(&path).ok()?;
        match path.strip_prefix(&repo.location.common_dir) {
            Ok(relative) => Some((relative.to_owned(), stamp)),
            Err(_) => Some((files::real_path(&path), stamp)),
        }
    };
    let refs = prepared.refs.iter().flat_map(|refs| refs.locks());
    refs.chain(config).chain(worktrees).filter_map(stamped).collect()
}

/// Reverse whatever part of `record` was published.
fn roll_back(repo: &Repo, record: &Record, options: &WriteOptions) -> Result<(), Error> {
    repo.refs.store().refresh();
    let mut change = Change::reversing(repo, record, Reversal::RollBack)?;
    change.roll_back_moves(repo, record)?;
    let (refs, worktrees) = (change.lock_refs(repo, options)?, change.lock_worktrees(repo)?);
    Ok(Prepared { refs, config: None, worktrees }.publish().map(drop)?)
}
