//! The journal: what each change did, written before it is made. `docs/undo.md` gives the format.

mod codec;
mod file;
pub mod frame;
mod hindrance;
mod privacy;
mod splice;
mod timeline;
mod turn;
mod writer;

pub use file::{Journal, expiry_cutoff};
pub use hindrance::Hindrance;
pub use splice::Splice;
pub use timeline::Timeline;
pub use turn::Patience;
pub use writer::Writer;

use crate::base::sys::Stamp;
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
    /// The lock files held, so that those left by a crash can be told from any other.
    pub locks: Vec<(PathBuf, Stamp)>,
}

/// A worktree on its way into the trash, or out of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorktreeMove {
    pub way: TrashWay,
    /// The short name of its branch.
    pub branch: BString,
    pub path: PathBuf,
    /// The name of its folder under `worktrees/`.
    pub id: OsString,
    /// The name of its entry in the trash.
    pub entry: BString,
    /// Where the trash keeps its directory: from the common directory, or else absolute. `None`
    /// if the directory was missing.
    pub files: Option<PathBuf>,
    /// Those that its HEAD reflog names.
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
    pub fn way_back(&self) -> BString {
        bformat!(
            "worktree add {} {}",
            words::quote(sys::bytes(&self.path)),
            words::quote(&self.branch)
        )
    }

    fn from_way_back(command: &[u8]) -> Option<Self> {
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
    pub way_back: Option<Splice>,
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

    /// Every object that reversing it, or reversing that, would name.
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
