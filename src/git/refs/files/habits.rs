//! What git does and says with ref files.

use crate::base::Error;
use crate::git::refs::conventions::{Conventions, HeadLog, MoveConventions, MoveEntry};
use crate::git::refs::{Move, MoveKind};

const RENAME: MoveConventions = MoveConventions {
    entries: &[MoveEntry::Stays],
    starts_logs: false,
    moves_in_place: true,
    announces_deletions: true,
    head_log: HeadLog::CurrentIfOnSource,
    overlooks_source: true,
    doing: "renaming",
};

/// Those of ref files.
pub(super) const CONVENTIONS: Conventions = Conventions {
    rename: RENAME,
    copy: MoveConventions {
        announces_deletions: false,
        head_log: HeadLog::CurrentIfOnDestination,
        doing: "copying",
        ..RENAME
    },
    logs_old_value_behind_symref: false,
    keeps_log_of_deleted_symref: false,
};

/// Git blames the step that it had reached: for a rename, the deletion that comes first.
pub(super) fn explain_move(request: &Move, cause: Error) -> Error {
    match request.kind {
        MoveKind::Rename => request.blame_source(cause),
        MoveKind::Copy => request.blame_destination(cause),
    }
}
