//! Reads the messages that git writes into a branch's reflog.

use crate::git::refs::LogEntry;
use bstr::{BString, ByteSlice};

/// How a branch came by a commit.
#[derive(Clone, Debug, PartialEq)]
pub enum Movement {
    /// Commits were made on it.
    Work,
    /// It was made at, or moved to, this revision.
    Taken(BString),
    /// It was fetched or pulled from elsewhere, by this command.
    Fetched(BString),
    /// It followed its upstream.
    Pulled,
    /// It was copied from another branch, or rebased with nothing to replay.
    Inherited,
    /// The reflog is missing, or says nothing.
    Unknown,
}

/// `None` for a rename, a deletion, or an entry that left the tip alone.
pub fn step(entry: &LogEntry) -> Option<Movement> {
    let (command, detail) = split(entry);
    let mut operands = command.fields().skip(1).filter(|word| !word.starts_with(b"-"));
    let after = |prefix: &str| detail.strip_prefix(prefix.as_bytes());
    let taken = after("Created from ").or(after("Reset to ")).or(after("moving to "));
    let is_forward = detail.get(..12).is_some_and(|it| it.eq_ignore_ascii_case(b"fast-forward"));
    Some(match (command.fields().next().unwrap_or_default(), taken) {
        (b"Branch", _) if copied_from(entry).is_some() => Movement::Inherited,
        (b"Branch", _) => return None,
        _ if entry.old == entry.new || entry.new.is_null() => return None,
        (b"branch" | b"reset", Some(start)) => Movement::Taken(start.into()),
        (b"merge", _) if is_forward => Movement::Taken(operands.next().unwrap_or_default().into()),
        (b"pull", _) if is_forward && operands.next().is_none() => Movement::Pulled,
        (b"pull", _) if is_forward => Movement::Fetched(command.into()),
        (b"fetch", _) => Movement::Fetched(command.into()),
        _ if rebased_onto(entry) == Some(entry.new) => Movement::Inherited,
        (b"", _) if entry.old.is_null() => Movement::Unknown,
        _ => Movement::Work,
    })
}

/// The commit onto which `entry` rebased the branch.
pub fn rebased_onto(entry: &LogEntry) -> Option<gix::ObjectId> {
    let (command, detail) = split(entry);
    let (_, onto) = detail.rsplit_once_str(" onto ").filter(|_| command.ends_with(b"(finish)"))?;
    gix::ObjectId::from_hex(onto).ok()
}

/// The full name of the branch that `entry` made a copy of.
pub fn copied_from(entry: &LogEntry) -> Option<&[u8]> {
    Some(entry.message.strip_prefix(b"Branch: copied ")?.split_once_str(" to ")?.0)
}

fn split(entry: &LogEntry) -> (&[u8], &[u8]) {
    entry.message.split_once_str(": ").unwrap_or((&entry.message, b""))
}
