//! Writes a change's record to the journal, and decides whether the change can go on without one.
//!
//! `git branch2 -D topic` goes on with a warning, since git would delete the branch.
//! `--delete-landed`, `--undo` and `--redo` are refused.

use super::Change;
use super::journal::{Action, IfLocked, JournalError, Record, Writer};
use crate::base::{Result, lock};
use crate::git::config::sections::texts_by_branch;
use crate::git::repo::Repo;
use bstr::BString;

/// Whether a change that goes ahead has a record.
pub(super) enum Recording<'a> {
    Written(Writer<'a>),
    TurnedOff,
    /// The journal is unavailable. The user is warned once the change is made.
    Failed {
        cause: BString,
        hint: BString,
    },
}

impl Change {
    /// A change that is refused if it cannot be recorded, unless the journal is turned off.
    pub fn undoable() -> Self {
        Self { must_be_undoable: true, ..Self::default() }
    }

    /// Number `record`, and append it as pending.
    pub(super) fn append_record<'a>(
        &self,
        repo: &'a Repo,
        record: &mut Record,
    ) -> Result<Recording<'a>> {
        let mut append = || {
            let Some(mut writer) = Writer::open(repo, IfLocked::Wait)? else { return Ok(None) };
            lock::check_signals()?;
            self.check_precondition(record, &writer)?;
            record.number = writer.last_number() + 1;
            writer.append(record).map(|()| Some(writer))
        };
        match append() {
            Ok(Some(writer)) => Ok(Recording::Written(writer)),
            Ok(None) => Ok(Recording::TurnedOff),
            Err(error) if self.must_be_undoable => {
                Err(error.into_error(repo).prefixed("refusing a change that could not be undone: "))
            }
            Err(JournalError::Unavailable { cause, hint }) if self.action == Action::Change => {
                Ok(Recording::Failed { cause, hint })
            }
            Err(error) => Err(error.into_error(repo)),
        }
    }

    fn check_precondition(&self, record: &Record, writer: &Writer) -> Result<()> {
        let Some(precondition) = &self.precondition else { return Ok(()) };
        let (assumed, found) =
            (texts_by_branch(&precondition.sections), texts_by_branch(&record.config.before));
        let differs = |branch: &BString| assumed.get(branch) != found.get(branch);
        if precondition.last_record != writer.last()
            || record.config.branches().into_iter().any(differs)
        {
            bail!(
                "another process has just changed the repository; nothing was changed, so look at 'git branch2 --journal' and try again"
            );
        }
        Ok(())
    }
}
