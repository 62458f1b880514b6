//! What git does and says with a reftable.

use crate::git::refs::conventions::{Conventions, HeadLog, MoveConventions, MoveEntry};

const RENAME: MoveConventions = MoveConventions {
    entries: &[MoveEntry::Leaves, MoveEntry::Arrives],
    starts_logs: true,
    moves_in_place: false,
    announces_deletions: false,
    head_log: HeadLog::MainIfOnSource,
    overlooks_source: true,
    doing: "copying",
};

/// Those of a reftable.
pub(super) const CONVENTIONS: Conventions = Conventions {
    rename: RENAME,
    copy: MoveConventions {
        entries: &[MoveEntry::Arrives],
        head_log: HeadLog::None,
        overlooks_source: false,
        ..RENAME
    },
    logs_old_value_behind_symref: true,
    keeps_log_of_deleted_symref: true,
};
