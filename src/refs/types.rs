//! The values that both ref formats store.

use bstr::BString;
use gix::ObjectId;

/// What a ref holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Object(ObjectId),
    Symbolic(BString),
}

/// Who changed a ref, and when.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    pub name: BString,
    pub email: BString,
    /// Seconds since the epoch.
    pub time: u64,
    /// The zone as git writes it, read as a decimal number: `-0130` is -130.
    pub zone: i32,
}

/// One line of a reflog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogEntry {
    pub old: ObjectId,
    pub new: ObjectId,
    pub who: Identity,
    /// Without a final newline.
    pub message: BString,
}
