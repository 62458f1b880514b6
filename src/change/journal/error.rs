//! Why a record cannot be written to the journal, and whether that must stop the change.

use crate::base::{Error, files, sys, words};
use crate::git::repo::Repo;
use bstr::BString;
use std::io::{self, ErrorKind};
use std::path::Path;

/// A failure to write to the journal.
pub enum JournalError {
    /// A full disk or a signal, which stops the change too.
    Fatal(Error),
    /// Only the journal is affected, so a change that git would make can go ahead unrecorded.
    Unavailable { cause: BString, hint: BString },
}

impl From<Error> for JournalError {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl JournalError {
    /// The system refused to write `journal`, or a file beside it.
    pub(super) fn io(journal: &Path, error: io::Error) -> Self {
        let cause = bformat!("unable to write the journal '{}': {}", journal, error);
        let directory = files::real_path(journal.parent().unwrap_or(journal));
        let directory = words::quote(&sys::path_bytes(&directory));
        let hint = match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => return fatal!("{}", cause).into(),
            ErrorKind::PermissionDenied if sys::System::CURRENT == sys::System::Windows => {
                bformat!("Make {} writable, and close any program that has it open.", directory)
            }
            ErrorKind::PermissionDenied => bformat!(
                "Make it writable. If it belongs to another user, run\n  sudo chown -R {} {}",
                sys::user::id(),
                directory
            ),
            _ => bformat!("Move {} away to start a new journal.", directory),
        };
        Self::Unavailable { cause, hint }
    }

    /// A setting of the journal has a bad value.
    pub(super) fn bad_setting(error: Error) -> Self {
        let cause = error.causes.first().unwrap_or(&error.message).clone();
        Self::Unavailable { cause, hint: "Correct that setting.".into() }
    }

    /// The journal was written by a later release.
    pub(super) fn newer_version(journal: &Path, version: u64) -> Self {
        let cause = bformat!(
            "the journal '{}' has format version {}, and this git-branch2 knows only up to {}",
            journal,
            version,
            super::frame::VERSION
        );
        let hint =
            "Upgrade git-branch2, or set branch2.journal to false to work without a journal.";
        Self::Unavailable { cause, hint: hint.into() }
    }

    /// The error for a command that cannot do without the journal.
    pub fn into_error(self, repo: &Repo) -> Error {
        match self {
            Self::Fatal(error) => error,
            Self::Unavailable { cause, hint } => fatal!("{}", cause).with_trailer(repo.hint(hint)),
        }
    }
}
