//! Where git's behaviour depends on how refs are stored. Each store states its own answers.

use super::MoveKind;

/// One of the reflog entries that a move adds to its destination.
#[derive(Clone, Copy)]
pub enum MoveEntry {
    /// From the tip to nothing.
    Leaves,
    /// From nothing to the tip.
    Arrives,
    /// From the tip to itself.
    Stays,
}

/// What git does for a rename or a copy.
pub struct MoveConventions {
    pub entries: &'static [MoveEntry],
    /// The logs that it writes to are started even where the settings would start none.
    pub starts_logs: bool,
    /// A move onto the same name is carried out, rather than skipped.
    pub moves_in_place: bool,
    /// The hook hears that the source, and a ref that is overwritten, are deleted.
    pub announces_deletions: bool,
    /// Which HEAD logs it.
    pub head_log: HeadLog,
    /// The source does not count as being in the destination's way until the refs are locked.
    pub overlooks_source: bool,
    /// The word in the refusal to move a symbolic ref.
    pub doing: &'static str,
}

/// The HEAD whose reflog gets an entry for a move.
#[derive(Clone, Copy, PartialEq)]
pub enum HeadLog {
    None,
    CurrentIfOnSource,
    /// Wherever the command runs.
    MainIfOnSource,
    /// Only if the destination existed.
    CurrentIfOnDestination,
}

/// The reflog entries, hook calls and words that git has for one kind of store.
pub struct Conventions {
    pub rename: MoveConventions,
    pub copy: MoveConventions,
    /// HEAD's entry for an update through another symbolic ref has the old value.
    pub logs_old_value_behind_symref: bool,
    /// A symbolic ref's log outlives it, and records its deletion.
    pub keeps_log_of_deleted_symref: bool,
}

impl Conventions {
    /// Those of a rename or of a copy.
    pub fn of(&self, kind: MoveKind) -> &MoveConventions {
        match kind {
            MoveKind::Rename => &self.rename,
            MoveKind::Copy => &self.copy,
        }
    }
}

/// A second transaction that git makes when it deletes refs, and that hooks see.
#[derive(Clone, Copy, PartialEq)]
pub enum InnerTransaction {
    Absent,
    Aborted,
    Made,
}
