//! A branch, with all that is found out about its base.

use super::start::Beginning;
use crate::git::history::Commit;
use crate::git::refs::FullName;
use crate::query::{Branch, Target, TargetSource};
use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};

/// A branch that was asked about, or that one of those may be built on.
pub struct Member {
    /// Its id is that of its commit, even if the ref holds a tag.
    pub branch: Branch,
    pub tip: Commit,
    pub kind: MemberKind,
    /// The number of the long-lived branch that its work is going to. A target has none.
    pub line: Option<usize>,
    /// Of the commits on the first-parent chains of long-lived branches, the one that leaves it the
    /// fewest commits of its own.
    pub line_fork: Option<Commit>,
    /// The branch between it and its line.
    pub parent: Option<Stacked>,
    /// The other lines that tie with `line`, unless there is evidence against them.
    pub(super) other_lines: Vec<usize>,
    pub(super) beginning: Beginning,
    /// For a remote-tracking branch, the local one whose copy it is.
    pub(super) copy_of: Option<usize>,
}

/// What kind of branch a member is.
#[derive(Clone, Copy, PartialEq)]
pub enum MemberKind {
    Topic,
    /// It is a target, or its name is protected.
    LongLived,
    /// A topic that has landed and been deleted. It is known only as the parent of another.
    Deleted,
}

/// A member's place on top of another.
#[derive(Clone, Copy)]
pub struct Stacked {
    pub on: usize,
    /// The newest of its commits that the parent has or once had, unless the line has that too.
    pub fork: Option<Commit>,
}

impl Member {
    /// Whether its reflog shows where it was started.
    pub fn has_known_start(&self) -> bool {
        self.beginning.start.is_some()
    }

    /// Make `line` its line, if that ties with the present one.
    pub(super) fn switch_line(&mut self, line: usize) {
        if let Some(place) = self.other_lines.iter().position(|&other| other == line) {
            self.other_lines.splice(place..=place, self.line.replace(line));
        }
    }

    /// The branch as a place where its children can land.
    pub fn as_target(&self) -> Target {
        let Branch { name, id, .. } = &self.branch;
        let (shown, name) = (name.short().into(), Some(name.clone()));
        Target {
            commit: self.tip,
            id: *id,
            shown,
            name,
            local: None,
            source: TargetSource::Protected,
        }
    }
}

/// The members, numbered in the order in which they were added.
#[derive(Default)]
pub struct Members {
    list: Vec<Member>,
    numbers: FxHashMap<FullName, usize>,
}

impl Members {
    /// The number of `branch`, which is added unless its name is known.
    pub fn add(&mut self, branch: Branch, tip: Commit, kind: MemberKind) -> usize {
        if let Some(known) = self.number(&branch.name) {
            return known;
        }
        self.numbers.insert(branch.name.clone(), self.list.len());
        self.add_unnamed(branch, tip, kind)
    }

    /// The same for a branch that is never looked up.
    pub fn add_unnamed(&mut self, branch: Branch, tip: Commit, kind: MemberKind) -> usize {
        let (line, line_fork, other_lines, parent, beginning, copy_of) = Default::default();
        self.list.push(Member {
            branch,
            tip,
            kind,
            line,
            line_fork,
            other_lines,
            parent,
            beginning,
            copy_of,
        });
        self.list.len() - 1
    }

    /// The number of the member `name`.
    pub fn number(&self, name: &FullName) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// `member`, its parent, and so on.
    pub fn lineage(&self, member: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(member), |&at| Some(self[at].parent?.on)).take(self.len())
    }

    /// `members` and all below them, each once, parents first.
    pub fn with_ancestors(&self, members: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut order, mut is_listed) = (Vec::new(), vec![false; self.len()]);
        for member in members {
            let first = order.len();
            order.extend(
                self.lineage(member).take_while(|&at| !std::mem::replace(&mut is_listed[at], true)),
            );
            order[first..].reverse();
        }
        order
    }
}

impl Deref for Members {
    type Target = [Member];

    fn deref(&self) -> &[Member] {
        &self.list
    }
}

impl DerefMut for Members {
    fn deref_mut(&mut self) -> &mut [Member] {
        &mut self.list
    }
}
