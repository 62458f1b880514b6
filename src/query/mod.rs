//! Branches, and what can be asked about many of them at once.
//!
//! Every view reads one answer for each branch, worked out in stages that each take the one before:
//!
//! | stage | question |
//! |---|---|
//! | `select` | Which branches were asked for? |
//! | `base` | What was each built on, and where do its own commits start? |
//! | `fate` | Does that base have those commits? It asks `landed`, through `verdicts`. |
//! | `cleanup`, `restack` | What follows: delete it, keep it, or rebase it? |

mod base;
mod cleanup;
mod copies;
mod detached;
mod fate;
mod fresh;
mod inquiry;
mod lacking;
pub mod landed;
mod parent;
mod protection;
mod reflog;
mod restack;
mod reverts;
pub mod row;
mod select;
mod stale;
mod tag_names;
mod target;
mod tip;
mod verdict_cache;
mod verdicts;
mod work;

pub use base::{Bases, Measure};
pub use cleanup::{Decision, Keep, decide, keep_what_is_needed};
pub use detached::describe_detached_head;
pub use fate::{landings_that_outlast, likelihoods};
pub use inquiry::{Inquiry, Link, Standing};
pub use lacking::{Leftover, leftover};
pub use parent::{Parent, parents};
pub use protection::USUALLY_PROTECTED;
pub use restack::{Advice, Cause, Harm, Rebase, Remedy, Restack};
pub use row::{Row, State};
pub use select::{Filter, Scope, UpstreamPattern, each_by_name};
pub use tag_names::DescribeOptions;
pub use tip::{Tip, subjects};
pub use verdicts::{Fate, Landed, Likely, landings};
pub use work::{Work, own_work};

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
    pub source: TargetSource,
}

/// Why a commit is a target.
#[derive(Clone, Copy, PartialEq)]
pub enum TargetSource {
    /// It was named with `=`. Whatever has landed on it counts, whatever its base.
    Named,
    /// By `branch2.target`.
    Configured,
    /// It is the default branch.
    Usual,
    /// Any other base: a branch with a long-lived name, or a parent in a stack.
    Protected,
}

impl Target {
    /// Whether the ref `name` is the target or stands for it.
    pub fn is(&self, name: &FullName) -> bool {
        self.name.as_ref() == Some(name) || self.local.as_ref() == Some(name)
    }

    /// Whether a landing here counts as one on `base`, as between `main` and `origin/main`.
    fn shares_landings_with(&self, base: &Self) -> bool {
        self.shown == base.shown
            || self.source == TargetSource::Named
            || (self.source == TargetSource::Usual && base.source == TargetSource::Usual)
    }
}

/// Keep the items whose answer is true.
pub fn keep_where<T>(items: &mut Vec<T>, answers: impl IntoIterator<Item = bool>) {
    let mut answers = answers.into_iter();
    items.retain(|_| answers.next() == Some(true));
}
