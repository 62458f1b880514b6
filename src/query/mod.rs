//! Branches, and what can be asked about many of them at once.

mod cleanup;
mod detached;
mod fate;
mod fresh;
mod inquiry;
mod lacking;
pub mod landed;
mod protection;
mod row;
mod select;
mod stack;
mod stale;
mod tag_names;
mod target;
mod tip;

pub use cleanup::{Decision, Keep};
pub use detached::describe_detached_head;
pub use fate::{Landed, Likely};
pub use inquiry::{Inquiry, Link, Standing};
pub use lacking::Leftover;
pub use protection::USUALLY_PROTECTED;
pub use row::{Row, State};
pub use select::{Filter, Scope, UpstreamPattern, each_by_name};
pub use stack::{Cause, Parent, Rebase, Remedy, Restack, Work};
pub use tag_names::DescribeOptions;
pub use tip::Tip;

use crate::git::history::Commit;
use crate::git::refs::FullName;
use bstr::BString;
use gix::ObjectId;

/// What a row of a listing is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Detached,
    Local,
    Remote,
}

/// A branch, or a detached HEAD, as it was when it was listed.
#[derive(Clone, Debug)]
pub struct Branch {
    /// The full name, or `HEAD`.
    pub name: FullName,
    pub kind: Kind,
    pub id: ObjectId,
    /// The ref at the end of the chain, if this one is symbolic.
    pub symref: Option<FullName>,
    pub packed: bool,
}

impl Branch {
    /// One that no listing gave, and so is neither symbolic nor known to be packed.
    pub fn new(name: FullName, kind: Kind, id: ObjectId) -> Self {
        Self { name, kind, id, symref: None, packed: false }
    }

    /// Without `refs/heads/` or `refs/remotes/`.
    pub fn short_name(&self) -> &[u8] {
        self.name.short()
    }

    /// The name under which the config knows it.
    pub fn as_local(&self) -> Option<&[u8]> {
        self.name.as_local()
    }
}

/// A commit that branches are expected to land on.
#[derive(Clone)]
pub struct Target {
    pub commit: Commit,
    pub id: ObjectId,
    /// The short name of its ref, or else the revision as it was given.
    pub shown: BString,
    /// The full name, if it is a ref.
    pub name: Option<FullName>,
    /// The local branch that is the target or stands for it. It need not exist.
    pub local: Option<FullName>,
}

impl Target {
    /// Whether the ref `name` is the target or stands for it.
    pub fn is(&self, name: &FullName) -> bool {
        self.name.as_ref() == Some(name) || self.local.as_ref() == Some(name)
    }
}

/// Keep the items whose answer is true.
pub fn keep_where<T>(items: &mut Vec<T>, answers: impl IntoIterator<Item = bool>) {
    let mut answers = answers.into_iter();
    items.retain(|_| answers.next() == Some(true));
}
