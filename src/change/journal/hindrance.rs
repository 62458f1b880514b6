//! Why a record cannot be written.

use crate::base::{Error, files, sys, words};
use crate::git::repo::Repo;
use bstr::BString;
use std::io::{self, ErrorKind};
use std::path::Path;

/// What keeps a change out of the journal.
pub enum Hindrance {
    /// A full disk or a signal, which stops the change too.
    Stop(Error),
    /// Something that concerns only the journal, and so would not stop git.
    Journal { cause: BString, remedy: BString },
}

impl From<Error> for Hindrance {
    fn from(error: Error) -> Self {
        Self::Stop(error)
    }
}

impl Hindrance {
    /// The system refused to write `journal`, or a file beside it.
    pub(super) fn of_io(journal: &Path, error: io::Error) -> Self {
        let cause = bformat!("unable to write the journal '{}': {}", journal, error);
        let directory = files::real_path(journal.parent().unwrap_or(journal));
        let directory = words::quote(sys::bytes(&directory));
        let remedy = match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => return fatal!("{}", cause).into(),
            ErrorKind::PermissionDenied => bformat!(
                "Make it writable. If it belongs to another user, run\n  sudo chown -R {} {}",
                sys::effective_user(),
                directory
            ),
            _ => bformat!("Move {} away to start a new journal.", directory),
        };
        Self::Journal { cause, remedy }
    }

    /// A setting of the journal has a bad value.
    pub(super) fn of_setting(error: Error) -> Self {
        let cause = error.causes.first().unwrap_or(&error.message).clone();
        Self::Journal { cause, remedy: "Correct that setting.".into() }
    }

    /// The journal was written by a later release.
    pub(super) fn of_version(journal: &Path, version: u64) -> Self {
        let cause = bformat!(
            "the journal '{}' has format version {}, and this git-branch2 knows only up to {}",
            journal,
            version,
            super::frame::VERSION
        );
        let remedy =
            "Upgrade git-branch2, or set branch2.journal to false to work without a journal.";
        Self::Journal { cause, remedy: remedy.into() }
    }

    /// The error for a command that cannot do without the journal.
    pub fn into_error(self, repo: &Repo) -> Error {
        match self {
            Self::Stop(error) => error,
            Self::Journal { cause, remedy } => fatal!("{}", cause).with_trailer(repo.hint(remedy)),
        }
    }
}
