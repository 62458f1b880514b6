//! Getting a change into the journal, or deciding what to do when it cannot be.

use super::Change;
use super::journal::{Action, Hindrance, Patience, Record, Writer};
use crate::base::{Error, Result, lock};
use crate::git::config::sections::texts_by_branch;
use crate::git::repo::Repo;
use bstr::BString;

/// What became of the attempt to record a change that may go ahead.
pub(super) enum Recording<'a> {
    Made(Writer<'a>),
    TurnedOff,
    /// With the warning to give if the change is made.
    Failed {
        cause: BString,
        remedy: BString,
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
            let Some(mut writer) = Writer::open(repo, Patience::Some)? else { return Ok(None) };
            lock::check_signals()?;
            self.check_premise(record, &writer)?;
            record.number = writer.last_number() + 1;
            writer.append(record).map(|()| Some(writer))
        };
        match append() {
            Ok(Some(writer)) => Ok(Recording::Made(writer)),
            Ok(None) => Ok(Recording::TurnedOff),
            Err(hindrance) if self.must_be_undoable => Err(refusal(repo, hindrance)),
            Err(Hindrance::Journal { cause, remedy }) if self.action == Action::Change => {
                Ok(Recording::Failed { cause, remedy })
            }
            Err(hindrance) => Err(hindrance.into_error(repo)),
        }
    }

    fn check_premise(&self, record: &Record, writer: &Writer) -> Result<()> {
        let Some(premise) = &self.premise else { return Ok(()) };
        let (assumed, found) =
            (texts_by_branch(&premise.sections), texts_by_branch(&record.config.before));
        let differs = |branch: &BString| assumed.get(branch) != found.get(branch);
        if premise.last_record != writer.last() || record.config.branches().into_iter().any(differs)
        {
            bail!(
                "another process has just changed the repository; nothing was changed, so look at 'git branch2 --journal' and try again"
            );
        }
        Ok(())
    }
}

fn refusal(repo: &Repo, hindrance: Hindrance) -> Error {
    hindrance.into_error(repo).prefixed("refusing a change that could not be undone: ")
}
