//! The interface that both ref formats implement.

use super::name::{self, Owner};
use super::{LogEntry, Target};
use crate::base::files::Sharing;
use crate::base::lock::Timeout;
use crate::base::{Error, Reporter, Result};
use bstr::{BString, ByteSlice};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Files,
    Reftable,
}

/// Where a repository keeps its refs.
#[derive(Clone, Debug)]
pub struct Directories {
    pub shared: PathBuf,
    /// That of the current worktree.
    pub current: PathBuf,
}

impl Directories {
    pub fn of(&self, owner: Owner) -> PathBuf {
        match owner {
            Owner::Shared | Owner::Main => self.shared.clone(),
            Owner::Current => self.current.clone(),
            Owner::Linked(id) => self.shared.join("worktrees").join(crate::sys::os_str(id)),
        }
    }
}

/// A ref as it is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stored {
    /// `None` if the contents make no sense.
    pub target: Option<Target>,
    pub packed: bool,
}

pub type Visitor<'a> = dyn FnMut(&[u8], Stored) -> Result<()> + 'a;

pub trait Store: Send + Sync {
    fn format(&self) -> Format;

    fn read(&self, name: &[u8]) -> Result<Option<Stored>>;

    /// The shared refs in the directory `prefix`, which ends in a slash, in name order.
    fn for_each(&self, prefix: &[u8], visit: &mut Visitor) -> Result<()>;

    /// Whether `packed-refs` has `name`, even if a loose file hides it.
    fn is_packed(&self, _name: &[u8]) -> bool {
        false
    }

    /// The reflog as text, or `None` if there is none.
    fn log(&self, name: &[u8]) -> Result<Option<BString>>;

    /// Where that log is kept.
    fn log_path(&self, name: &[u8]) -> PathBuf;

    /// Drop whatever was remembered, so that the next read sees other processes' changes.
    fn refresh(&self);

    /// Take the locks, check each old value, and write all that can be written unseen.
    fn prepare<'a>(
        &'a self,
        edits: &'a [Edit],
        options: &WriteOptions,
    ) -> Result<Box<dyn Transaction + 'a>, Refusal>;
}

impl dyn Store + '_ {
    /// A reflog whose entries are to be acted on. A missing one is empty.
    pub fn open_log(&self, name: &[u8]) -> Result<Log> {
        Ok(Log { text: self.log(name)?.unwrap_or_default(), path: self.log_path(name) })
    }
}

pub struct Log {
    text: BString,
    path: PathBuf,
}

impl Log {
    /// Oldest first. Damaged lines are passed over, as in git, but the first one met is reported.
    pub fn entries(
        &self,
        hash: gix::hash::Kind,
        reporter: &Reporter,
    ) -> impl DoubleEndedIterator<Item = LogEntry> {
        let mut is_sound = true;
        self.text.lines_with_terminator().filter_map(move |line| {
            let entry = LogEntry::parse(line, hash);
            if entry.is_none() && std::mem::take(&mut is_sound) {
                let before = &self.text[..line.as_ptr().addr() - self.text.as_ptr().addr()];
                reporter.error(bformat!(
                    "reflog '{}' is damaged at line {}; using its other entries",
                    self.path,
                    before.lines().count() + 1
                ));
            }
            entry
        })
    }
}

/// Edits that are locked and checked. Dropping it backs out.
pub trait Transaction {
    /// What committing does to each edit's log.
    fn log_effects(&self) -> Vec<LogEffect>;

    fn locks(&self) -> Vec<PathBuf>;

    /// New values appear first, then HEADs move, then deleted refs go.
    fn commit(self: Box<Self>) -> Result<Upkeep>;
}

/// Optional work that takes locks of its own, and so has to wait until the whole change is made.
pub type Upkeep = Option<Box<dyn FnOnce()>>;

#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub sharing: Sharing,
    pub fsync: bool,
    pub ref_timeout: Timeout,
    pub packed_timeout: Timeout,
    pub reftable: super::reftable::Options,
}

/// One ref's part in a change. With `old` equal to `new`, only the log changes.
#[derive(Clone, Debug)]
pub struct Edit {
    pub name: BString,
    pub old: Option<Target>,
    pub new: Option<Target>,
    pub log: LogEdit,
}

impl Edit {
    pub fn deletes(&self) -> bool {
        self.old.is_some() && self.new.is_none()
    }

    pub fn creates(&self) -> bool {
        self.old.is_none() && self.new.is_some()
    }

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

    pub fn refusal(&self, cause: Error) -> Refusal {
        Refusal::Ref { name: self.name.clone(), cause }
    }
}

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
    CopyOf(BString),
    /// This text, or no log at all.
    Given(Option<BString>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogEffect {
    Untouched,
    Appended { lines: BString, created: bool },
    Replaced { before: Option<BString>, after: Option<BString> },
}

impl LogEffect {
    pub fn replacing(before: Option<BString>, after: Option<BString>) -> Self {
        if before == after { Self::Untouched } else { Self::Replaced { before, after } }
    }
}

/// Why edits could not be prepared. Nothing has changed.
#[derive(Debug)]
pub enum Refusal {
    Ref { name: BString, cause: Error },
    Store(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Store(error)
    }
}

impl Refusal {
    pub fn into_error(self) -> Error {
        match self {
            Self::Ref { name, cause } => {
                cause.prefixed(bformat!("cannot lock ref '{}': ", name::owner(&name).1))
            }
            Self::Store(error) => error,
        }
    }
}

/// Another ref that stands in the way of a new one, as a file or as a directory.
pub struct Conflict {
    pub packed: bool,
    pub error: Error,
}

/// Refs for which `leaves` holds are no obstacle.
pub fn conflict(
    name: &[u8],
    leaves: impl Fn(&[u8]) -> bool,
    read: impl Fn(&[u8]) -> Result<Option<Stored>>,
    for_each: impl FnOnce(&[u8], &mut Visitor) -> Result<()>,
) -> Result<Option<Conflict>> {
    let mut found = None;
    let mut note = |other: &[u8], stored: Stored| {
        if !leaves(other) {
            let error = || fatal!("'{}' exists; cannot create '{}'", other, name);
            found.get_or_insert_with(|| Conflict { packed: true, error: error() }).packed &=
                stored.packed;
        }
        Ok(())
    };
    for ancestor in name::ancestors(name).skip(1) {
        if let Some(stored) = read(ancestor)?.filter(|stored| stored.target.is_some()) {
            note(ancestor, stored)?;
        }
    }
    for_each(&[name, b"/"].concat(), &mut note)?;
    Ok(found)
}
