//! What a store is asked to change, what that does to logs, and why it may refuse.

use super::{FullName, LogEntry, Referent, Stored, name};
use crate::base::{Error, Result};
use bstr::BString;

/// One ref's part in a change. With `old` equal to `new`, only the log changes.
#[derive(Clone, Debug)]
pub struct Edit {
    pub name: FullName,
    pub old: Option<Referent>,
    pub new: Option<Referent>,
    pub log: LogEdit,
}

impl Edit {
    /// Whether the ref goes.
    pub fn deletes(&self) -> bool {
        self.old.is_some() && self.new.is_none()
    }

    /// Whether the ref is new.
    pub fn creates(&self) -> bool {
        self.old.is_none() && self.new.is_some()
    }

    /// Whether the ref is some worktree's HEAD.
    pub fn is_head(&self) -> bool {
        self.shown_name() == b"HEAD"
    }

    /// The name without the worktree that it belongs to.
    pub fn shown_name(&self) -> &[u8] {
        name::owner(&self.name).1
    }

    /// Refuse unless the ref, now locked, holds what it held when the edit was made.
    pub fn check(&self, found: Option<Stored>) -> Result<(), Refusal> {
        let name = self.shown_name();
        let cause = match (found.map(|found| found.target), &self.old) {
            (None, None) => return Ok(()),
            (Some(Some(found)), Some(old)) if found == *old => return Ok(()),
            (Some(None), _) => fatal!("unable to resolve reference '{}': reference broken", name),
            (Some(_), None) => fatal!("reference already exists"),
            (None, Some(old)) => fatal!("reference is missing but expected {}", old.text()),
            (Some(Some(found)), Some(old)) => {
                fatal!("is at {} but expected {}", found.text(), old.text())
            }
        };
        Err(self.refusal(cause))
    }

    /// Blame this ref for `cause`.
    pub fn refusal(&self, cause: Error) -> Refusal {
        Refusal::Ref { name: self.name.clone(), cause }
    }
}

/// What is to become of a ref's log.
#[derive(Clone, Debug, Default)]
pub struct LogEdit {
    pub base: LogBase,
    /// Added only if there is a log by then, or `create` is set.
    pub append: Vec<LogEntry>,
    pub create: bool,
}

/// The log that new entries are added to.
#[derive(Clone, Debug, Default)]
pub enum LogBase {
    #[default]
    Own,
    /// That of another ref. Files replace the ref's own with it; a reftable interleaves the two.
    CopyOf(FullName),
    /// This text, or no log at all.
    Given(Option<BString>),
}

/// What a change does to a log, in enough detail to reverse it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogEffect {
    Untouched,
    Appended { lines: BString, created: bool },
    Replaced { before: Option<BString>, after: Option<BString> },
}

impl LogEffect {
    /// From `before` to `after`, where `None` is no log at all.
    pub fn replacing(before: Option<BString>, after: Option<BString>) -> Self {
        if before == after { Self::Untouched } else { Self::Replaced { before, after } }
    }
}

/// Why edits could not be prepared. Nothing has changed.
#[derive(Debug)]
pub enum Refusal {
    Ref { name: FullName, cause: Error },
    Store(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Store(error)
    }
}

impl Refusal {
    /// In git's words.
    pub fn into_error(self) -> Error {
        match self {
            Self::Ref { name, cause } => {
                cause.prefixed(bformat!("cannot lock ref '{}': ", name::owner(&name).1))
            }
            Self::Store(error) => error,
        }
    }
}

/// Whether the source of a move goes or stays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MoveKind {
    Rename,
    Copy,
}

impl MoveKind {
    /// The verb in git's messages.
    pub fn verb(self) -> &'static str {
        match self {
            Self::Rename => "rename",
            Self::Copy => "copy",
        }
    }
}

/// A rename or a copy.
pub struct Move<'a> {
    pub kind: MoveKind,
    pub from: &'a FullName,
    pub to: &'a FullName,
}

impl Move<'_> {
    /// Git's words for a destination that could not be written.
    pub fn blame_destination(&self, cause: Error) -> Error {
        cause.prefixed(bformat!(
            "unable to {} '{}' to '{}': ",
            self.kind.verb(),
            self.from,
            self.to
        ))
    }

    /// Git's words for a source that could not be removed.
    pub fn blame_source(&self, cause: Error) -> Error {
        cause.followed_by(fatal!("unable to delete old {}", self.from))
    }
}
