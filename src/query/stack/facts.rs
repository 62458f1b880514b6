//! What a row tells of a branch's place in a stack.

use crate::git::refs::FullName;
use bstr::BString;
use gix::ObjectId;

/// What a branch was built on: a local branch, or else a target.
#[derive(Clone, Debug, PartialEq)]
pub struct Parent {
    /// The short name, or a target as it was given.
    pub shown: BString,
    /// `None` for a target that is no ref.
    pub name: Option<FullName>,
    /// Where it is now.
    pub id: ObjectId,
    /// The commit on which the branch's own commits stand. `None` if the histories are unrelated.
    pub fork: Option<ObjectId>,
    /// The nearest of this parent and its ancestors that is among the branches asked about.
    pub listed: Option<FullName>,
    /// Whether there may be merges among the branch's own commits.
    pub(super) has_merge: bool,
}

/// A branch that no longer stands where it should.
#[derive(Clone, Debug, PartialEq)]
pub struct Restack {
    pub cause: Cause,
    pub remedy: Remedy,
}

/// The rebase to run, or why none is offered.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    Rebase(Rebase),
    /// Every rebase would also replay commits of a target, which the branch has merged.
    Entangled,
    /// It has only an earlier form of its parent, as a backup has. A rebase would drop that.
    Snapshot,
}

impl Restack {
    /// The rebase, if one is offered.
    pub fn rebase(&self) -> Option<&Rebase> {
        match &self.remedy {
            Remedy::Rebase(rebase) => Some(rebase),
            Remedy::Entangled | Remedy::Snapshot => None,
        }
    }
}

/// Why a branch should be rebased.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    ParentMoved,
    ParentLanded,
    /// It is in step with a parent that is about to be rebased.
    ParentWillMove,
}

/// The operands of `git rebase --onto <onto> <fork> <branch>`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rebase {
    /// A name rather than an id, so that it holds after the parent's own rebase.
    pub onto: BString,
    pub fork: ObjectId,
}
