//! The values of records, and the keys of logs.

use super::codec::{Damage, Input, Parsed, put_string, put_varint};
use crate::git::refs::{FullName, Identity, LogEntry, Referent};
use gix::hash::Kind as Hash;
use gix::{ObjectId, oid};

/// The value type of a tombstone, for refs and logs alike.
pub const DELETION: u8 = 0;
/// The value type of a log record that is no deletion.
pub const LOG_ENTRY: u8 = 1;
const OBJECT: u8 = 1;
const PEELED: u8 = 2;
const SYMBOLIC: u8 = 3;

const UNKNOWN_TYPE: Damage = Damage("unknown record type");

/// A record whose value is still encoded.
#[derive(Clone, Copy)]
pub struct TableRecord<'a> {
    pub key: &'a [u8],
    /// Three bits, whose meaning depends on the kind of block.
    pub value_type: u8,
    pub value: &'a [u8],
}

/// The value of a ref record.
#[derive(Clone, Copy)]
pub enum RefValue<'a> {
    Deletion,
    Object(&'a oid),
    /// A tag, and what it leads to.
    Peeled(&'a oid, &'a oid),
    Symbolic(&'a [u8]),
}

impl<'a> RefValue<'a> {
    /// `None` is a deletion.
    pub fn of(target: Option<&'a Referent>) -> Self {
        match target {
            None => Self::Deletion,
            Some(Referent::Object(id)) => Self::Object(id),
            Some(Referent::Symbolic(name)) => Self::Symbolic(name),
        }
    }

    /// `None` for a deletion.
    #[inline]
    pub fn to_target(self) -> Option<Referent> {
        match self {
            Self::Deletion => None,
            Self::Object(id) | Self::Peeled(id, _) => Some(Referent::Object(id.to_owned())),
            Self::Symbolic(name) => Some(Referent::Symbolic(FullName::new(name))),
        }
    }

    /// The objects that it names.
    pub fn ids(self) -> impl Iterator<Item = &'a oid> {
        let ids = match self {
            Self::Deletion | Self::Symbolic(_) => [None, None],
            Self::Object(id) => [Some(id), None],
            Self::Peeled(id, peeled) => [Some(id), Some(peeled)],
        };
        ids.into_iter().flatten()
    }

    /// The update index, counted from the table's first, and the value.
    #[inline]
    pub fn parse(input: &mut Input<'a>, value_type: u8, hash: Hash) -> Parsed<(u64, Self)> {
        let delta = input.varint()?;
        let value = match value_type {
            DELETION => Self::Deletion,
            OBJECT => Self::Object(id(input, hash)?),
            PEELED => Self::Peeled(id(input, hash)?, id(input, hash)?),
            SYMBOLIC => Self::Symbolic(input.string()?),
            _ => return Err(UNKNOWN_TYPE),
        };
        Ok((delta, value))
    }

    /// Returns the value type.
    pub fn write(self, delta: u64, out: &mut Vec<u8>) -> u8 {
        put_varint(out, delta);
        self.ids().for_each(|id| out.extend_from_slice(id.as_bytes()));
        match self {
            Self::Deletion => DELETION,
            Self::Object(_) => OBJECT,
            Self::Peeled(..) => PEELED,
            Self::Symbolic(name) => {
                put_string(out, name);
                SYMBOLIC
            }
        }
    }
}

#[inline]
fn id<'a>(input: &mut Input<'a>, hash: Hash) -> Parsed<&'a oid> {
    input.take(hash.len_in_bytes()).map(oid::from_bytes_unchecked)
}

/// The value of a log record, borrowed from its block.
pub struct LogValue<'a> {
    old: &'a oid,
    new: &'a oid,
    name: &'a [u8],
    email: &'a [u8],
    time: u64,
    /// The specification says minutes, but git stores `-0130` as -130, and git is who reads it.
    zone: i16,
    message: &'a [u8],
}

impl<'a> LogValue<'a> {
    /// `None` for a tombstone.
    pub fn parse(input: &mut Input<'a>, value_type: u8, hash: Hash) -> Parsed<Option<Self>> {
        match value_type {
            DELETION => Ok(None),
            LOG_ENTRY => Ok(Some(Self {
                old: id(input, hash)?,
                new: id(input, hash)?,
                name: input.string()?,
                email: input.string()?,
                time: input.varint()?,
                zone: input.fixed(2)? as i16,
                message: input.string()?,
            })),
            _ => Err(UNKNOWN_TYPE),
        }
    }

    /// As the rest of the program knows an entry.
    pub fn to_entry(&self) -> LogEntry {
        let Self { name, email, time, zone, message, .. } = *self;
        LogEntry {
            old: ObjectId::from(self.old),
            new: ObjectId::from(self.new),
            who: Identity { name: name.into(), email: email.into(), time, zone: zone.into() },
            message: message.strip_suffix(b"\n").unwrap_or(message).into(),
        }
    }
}

/// Encode `entry` with at most `message_limit` bytes of its message.
pub fn write_log_value(entry: &LogEntry, message_limit: usize, out: &mut Vec<u8>) {
    out.extend_from_slice(entry.old.as_bytes());
    out.extend_from_slice(entry.new.as_bytes());
    put_string(out, &entry.who.name);
    put_string(out, &entry.who.email);
    put_varint(out, entry.who.time);
    out.extend_from_slice(&i16::try_from(entry.who.zone).unwrap_or(0).to_be_bytes());
    // Git ends every message with a newline, except in the marker that an empty log exists.
    if entry.old.is_null() && entry.new.is_null() && entry.message.is_empty() {
        return put_string(out, b"");
    }
    let message = entry.message.strip_suffix(b"\n").unwrap_or(&entry.message);
    let message = message.get(..message_limit).unwrap_or(message);
    put_varint(out, message.len() as u64 + 1);
    // A reflog entry is one line.
    out.extend(message.iter().map(|&byte| if byte == b'\n' { b' ' } else { byte }));
    out.push(b'\n');
}

/// Keys sort by name, then newest first.
pub fn log_key(name: &[u8], update_index: u64) -> Vec<u8> {
    [name, b"\0", &(!update_index).to_be_bytes()].concat()
}

/// The ref name and update index.
pub fn split_log_key(key: &[u8]) -> Parsed<(&[u8], u64)> {
    match key.split_last_chunk() {
        Some(([name @ .., 0], index)) => Ok((name, !u64::from_be_bytes(*index))),
        _ => Err(Damage("bad log key")),
    }
}

/// Encode the ascending `positions` of the ref blocks that name an object; returns the value type.
pub fn write_positions(positions: impl ExactSizeIterator<Item = usize>, out: &mut Vec<u8>) -> u8 {
    let small_count = u8::try_from(positions.len()).ok().filter(|count| (1..8).contains(count));
    if small_count.is_none() {
        put_varint(out, positions.len() as u64);
    }
    let mut previous = 0;
    for position in positions {
        put_varint(out, (position - previous) as u64);
        previous = position;
    }
    small_count.unwrap_or(0)
}

/// Move `input` past one value, which must be well formed.
#[inline]
pub fn skip_value(input: &mut Input, kind: BlockKind, value_type: u8, hash: Hash) -> Parsed<()> {
    match kind {
        BlockKind::Ref => RefValue::parse(input, value_type, hash).map(drop),
        BlockKind::Log => LogValue::parse(input, value_type, hash).map(drop),
        BlockKind::Index if value_type == 0 => input.varint().map(drop),
        BlockKind::Index => Err(UNKNOWN_TYPE),
        BlockKind::Object => {
            let count = if value_type == 0 { input.varint()? } else { value_type.into() };
            (0..count).try_for_each(|_| input.varint().map(drop))
        }
    }
}

/// What the records of a block are, by its first byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum BlockKind {
    Ref = b'r',
    Object = b'o',
    Log = b'g',
    Index = b'i',
}
