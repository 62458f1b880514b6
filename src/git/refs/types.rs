//! The values that both ref formats store.

use super::FullName;
use crate::git::objects::parse;
use bstr::BString;
use gix::ObjectId;

/// What a ref holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Referent {
    Object(ObjectId),
    Symbolic(FullName),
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

impl Referent {
    /// The object, unless it is symbolic.
    pub fn id(&self) -> Option<ObjectId> {
        match self {
            Self::Object(id) => Some(*id),
            Self::Symbolic(_) => None,
        }
    }

    /// The hex name, or `ref:` and the ref pointed to: the form that hooks and the journal get.
    pub fn text(&self) -> BString {
        match self {
            Self::Object(id) => bformat!("{}", id),
            Self::Symbolic(name) => bformat!("ref:{}", name),
        }
    }

    /// Read a ref file, or [`Target::text`].
    pub fn parse(text: &[u8], hash: gix::hash::Kind) -> Option<Self> {
        use crate::base::bytes::{is_space, trim};
        if let Some(name) = text.strip_prefix(b"ref:") {
            return Some(Self::Symbolic(FullName::new(trim(name))));
        }
        let (id, rest) = parse::leading_id(text, hash)?;
        rest.first().is_none_or(|&byte| is_space(byte) || byte == 0).then_some(Self::Object(id))
    }
}

/// A ref as it is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stored {
    /// `None` if the contents make no sense.
    pub target: Option<Referent>,
    pub packed: bool,
}
