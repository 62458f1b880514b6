//! Every write, whatever the verb, is one [`Change`] handed to [`Change::commit`]. Locking, hooks,
//! crash order and the journal live there.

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

/// Edits to refs, reflogs, the config and worktrees that are made together or not at all.
#[derive(Clone, Default)]
pub struct Change {
    pub refs: Vec<Edit>,
    pub config: Vec<config::edit::ConfigEdit>,
    pub worktrees: Vec<WorktreeMove>,
    /// The worktrees that it leaves where they are, though they belong to it.
    pub stranded: Vec<Stranded>,
    /// The transactions that the `reference-transaction` hook is told of.
    hooks: Vec<hooks::Round>,
    renamed: Option<(FullName, FullName)>,
    action: Action,
    must_be_undoable: bool,
    /// What an undo was worked out from. If it no longer holds, the undo is refused.
    premise: Option<Premise>,
}

#[derive(Clone)]
struct Premise {
    /// With its state, since one that is being made looks like one that was interrupted.
    last_record: Option<(u64, RecordState)>,
    sections: Vec<Section>,
    /// Stands in for the config edits if the file is as the change left it.
    way_back: Option<Splice>,
}

/// Why a change was not made. Each verb words it as git does.
#[derive(Debug)]
pub enum Failure {
    Refs(Refusal),
    Config(Error),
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
            Failure::Config(error) | Failure::Other(error) => error,
        }
    }
}
