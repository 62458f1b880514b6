//! Every write to a repository, whatever the verb, is one [`Change`] handed to [`Change::commit`].
//!
//! - To build a change: `plan` sets and deletes refs, `moving` renames and copies them, `restore`
//!   brings them back, and `worktrees` moves worktrees to the `trash` and back.
//! - To build an undo: `reverse`, with `reverse_config` and `twins`.
//! - To make a change: `commit`, with `hooks`, `config_update`, and `recording` for the [`journal`].
//! - To clean up after a crash: `recover`.

mod commit;
mod config_update;
mod hooks;
pub mod journal;
mod moving;
mod plan;
mod recording;
mod recover;
mod restore;
mod reverse;
mod reverse_config;
mod trash;
mod twins;
mod worktrees;

pub use config_update::own_config;
pub use hooks::has_hooks;
pub use plan::Removal;
pub use recover::{recover, release_stale_locks};
pub use reverse_config::settings_of;
pub use trash::{Retention, Trash};
pub use worktrees::{Stranded, StrandedBy};

use crate::base::Error;
use crate::change::journal::{Action, RecordState, Splice, WorktreeMove};
use crate::git::config::{self, sections::Section};
use crate::git::refs::{Edit, FullName, Refusal};
use std::path::PathBuf;

/// Edits to refs, reflogs, the config and worktrees that are made together or not at all.
#[derive(Clone, Default)]
pub struct Change {
    pub refs: Vec<Edit>,
    pub config: Vec<config::edit::ConfigEdit>,
    pub worktrees: Vec<WorktreeMove>,
    /// The worktrees that it should bring back from the trash, but cannot.
    pub stranded: Vec<Stranded>,
    /// The transactions that the `reference-transaction` hook is told of.
    hooks: Vec<hooks::HookTransaction>,
    renamed: Option<(FullName, FullName)>,
    action: Action,
    must_be_undoable: bool,
    /// Set for an undo or a redo.
    precondition: Option<Precondition>,
}

/// The state that an undo was planned from. If it differs once the locks are held, the undo is
/// refused.
#[derive(Clone)]
struct Precondition {
    /// The number and state of the journal's last record. The state matters: a pending record looks
    /// like a crash, but its process may be alive and finish it.
    last_record: Option<(u64, RecordState)>,
    sections: Vec<Section>,
    /// Used instead of the config edits if the file is still as the recorded change left it.
    undo_splice: Option<Splice>,
}

/// Why a change was not made. Each verb words it as git does.
#[derive(Debug)]
pub enum Failure {
    Refs(Refusal),
    Config(Error),
    /// Another program keeps the worktree at this path from being moved, as it can on Windows.
    WorktreeInUse(PathBuf, Error),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Refs(refusal) => refusal.into_error(),
            Failure::Config(error) | Failure::WorktreeInUse(_, error) | Failure::Other(error) => {
                error
            }
        }
    }
}
