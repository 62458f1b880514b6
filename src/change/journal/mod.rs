//! The journal: a file with one [`Record`] for each change, written before the change is made.
//! Undo, redo and recovery after a crash all work from it. `docs/undo.md` gives the format.
//!
//! | file | job |
//! |---|---|
//! | `file`, `writer` | Read the records. Append one. |
//! | `frame`, `codec` | A record's header and footer. Its payload. |
//! | `lock`, `permissions` | Allow one writer at a time. Keep the file as private as the config. |
//! | `timeline` | Find the record that an undo or a redo reverses next. |
//! | `splice`, `error` | Undo a config edit byte for byte. Say why a record cannot be written. |

mod codec;
mod error;
mod file;
pub mod frame;
mod lock;
mod permissions;
mod splice;
mod timeline;
mod writer;

pub use error::JournalError;
pub use file::{Journal, expiry_cutoff};
pub use lock::IfLocked;
pub use splice::Splice;
pub use timeline::Timeline;
pub use writer::Writer;

use crate::base::sys::fs::Stamp;
use crate::base::{sys, words};
use crate::git::config::sections::Section;
use crate::git::refs::{FullName, LogEffect, Referent, log, name};
use bstr::BString;
use gix::{ObjectId, hash};
use std::ffi::OsString;
use std::path::PathBuf;

/// How far a recorded change got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RecordState {
    /// Being made, or its process died.
    #[default]
    Pending,
    Done,
    /// Found half made, and reported.
    Interrupted,
    /// Its process died before it changed anything.
    Abandoned,
}

/// Whether a record is a change of its own or reverses another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Action {
    #[default]
    Change,
    /// Reverses the record with this number.
    Undo(u64),
    /// Reverses the undo with this number.
    Redo(u64),
}

/// One change, with all that is needed to reverse it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Record {
    pub number: u64,
    pub time: u64,
    pub state: RecordState,
    pub action: Action,
    /// The arguments, quoted for a shell. An undo or a redo keeps those of the original change.
    pub command: BString,
    pub refs: Vec<RefChange>,
    /// The full old and new names, if this is a rename.
    pub renamed: Option<(FullName, FullName)>,
    pub config: ConfigChange,
    pub worktrees: Vec<WorktreeMove>,
    /// Only in records of 0.2.0, which had no trash.
    pub deleted_worktrees: Vec<DeletedWorktree>,
    /// The lock files that the change held. After a crash, the stamp shows whether a file at that
    /// path is still the same one, or another process's.
    pub locks: Vec<(PathBuf, Stamp)>,
}

/// A worktree on its way into the trash, or out of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorktreeMove {
    pub way: TrashWay,
    /// The short name of its branch.
    pub branch: BString,
    pub path: PathBuf,
    /// The name of its git directory under `worktrees/`.
    pub id: OsString,
    /// The name of its entry in the trash.
    pub entry: BString,
    /// Where the trash keeps its files: relative to the common directory, or absolute if they are
    /// on another file system. `None` if its directory was missing.
    pub files: Option<PathBuf>,
    /// The commits in its HEAD reflog, which `git gc` should keep.
    pub commits: Vec<ObjectId>,
}

/// The direction of a [`WorktreeMove`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrashWay {
    ToTrash,
    FromTrash,
}

/// A worktree whose files are gone for good.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeletedWorktree {
    pub path: PathBuf,
    /// The short name of its branch.
    pub branch: BString,
}

impl DeletedWorktree {
    /// The git command that checks it out again, quoted for a shell and without `git`.
    pub fn add_command(&self) -> BString {
        bformat!(
            "worktree add {} {}",
            words::quote(&sys::path_bytes(&self.path)),
            words::quote(&self.branch)
        )
    }

    fn from_add_command(command: &[u8]) -> Option<Self> {
        let [_, _, path, branch] = &words::split(command).ok()?[..] else { return None };
        Some(Self { path: sys::path(path).into(), branch: branch[..].into() })
    }
}

/// What a change did to one ref.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RefChange {
    pub name: FullName,
    pub old: Option<Referent>,
    pub new: Option<Referent>,
    pub log: LogEffect,
}

impl RefChange {
    /// Whether the ref is some worktree's HEAD.
    pub fn is_head(&self) -> bool {
        name::owner(&self.name).1 == b"HEAD"
    }
}

/// All sections of each branch whose config changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ConfigChange {
    pub before: Vec<Section>,
    pub after: Vec<Section>,
    /// Present if the edit also changed white space outside these sections.
    pub undo_splice: Option<Splice>,
}

impl ConfigChange {
    /// The branches whose sections changed, in order.
    pub fn branches(&self) -> Vec<&BString> {
        let mut branches: Vec<_> =
            self.before.iter().chain(&self.after).map(|section| &section.branch).collect();
        branches.sort_unstable();
        branches.dedup();
        branches
    }
}

impl Record {
    /// The short names of the branches that it touched.
    pub fn branches(&self) -> Vec<&[u8]> {
        let refs = self.refs.iter().filter(|change| !change.is_head()).map(|change| &change.name);
        let renamed = self.renamed.iter().flat_map(|(from, to)| [from, to]);
        let names = renamed
            .chain(refs)
            .map(|name| name::without_kind(name))
            .chain(self.config.branches().into_iter().map(|branch| &branch[..]))
            .chain(self.worktrees.iter().map(|step| &step.branch[..]));
        let mut seen = rustc_hash::FxHashSet::default();
        names.filter(|&name| seen.insert(name)).collect()
    }

    /// What it did to the value of the ref `name`, if anything.
    pub fn change_to(&self, name: &FullName) -> Option<&RefChange> {
        self.refs.iter().find(|change| change.name == *name && change.old != change.new)
    }

    /// Every object that an undo or a redo of it needs.
    pub fn objects(&self, hash: hash::Kind) -> Vec<ObjectId> {
        let mut ids: Vec<_> =
            self.worktrees.iter().flat_map(|step| &step.commits).copied().collect();
        for change in &self.refs {
            ids.extend(change.old.iter().chain(&change.new).filter_map(Referent::id));
            if let LogEffect::Replaced { before, after } = &change.log {
                let entries = before.iter().chain(after).flat_map(|text| log::entries(text, hash));
                ids.extend(
                    entries.flat_map(|entry| [entry.old, entry.new]).filter(|id| !id.is_null()),
                );
            }
        }
        ids
    }
}
