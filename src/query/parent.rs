//! A branch's base as the views show it.

use super::base::{Bases, Measure, Member, MemberKind};
use super::{Branch, Target, TargetSource};
use crate::base::Result;
use crate::git::history::{Commit, Divergence, History};
use crate::git::refs::FullName;
use bstr::BString;
use gix::ObjectId;

/// What a branch was built on.
#[derive(Clone, Debug, PartialEq)]
pub struct Parent {
    /// The short name, or a target as it was given.
    pub shown: BString,
    /// `None` for a target that is no ref.
    pub name: Option<FullName>,
    /// Where it is now.
    pub id: ObjectId,
    pub is_long_lived: bool,
    /// Whether it is the default branch, here or on a remote, or a target that was named.
    pub is_default: bool,
    /// The nearest of this parent and its ancestors that is among the branches asked about.
    pub listed: Option<FullName>,
}

/// The base of each of `branches`, or the long-lived branch at the foot of its stack. A target
/// has none.
pub fn parents(bases: &Bases, branches: &[Branch]) -> Vec<Option<Parent>> {
    let defaults = bases.landing_places(bases.targets().first().map(|_| 0));
    let is_default = |name: &FullName| defaults.iter().any(|target| target.is(name));
    let parent = |branch: &Branch| {
        let at = bases.members.number(&branch.name)?;
        let listed = nearest_listed(bases, at);
        let stacked = bases.members[at].parent.map(|parent| &bases.members[parent.on]);
        let stacked = stacked
            .filter(|it| it.kind != MemberKind::Deleted && bases.measure == Measure::FromBase);
        let (base, is_long_lived) = match stacked {
            Some(parent) => (&parent.as_target(), parent.kind == MemberKind::LongLived),
            None => (&bases.lines[bases.members[at].line?], true),
        };
        let is_default = base.name.as_ref().is_none_or(is_default);
        let (shown, name, id) = (base.shown.clone(), base.name.clone(), base.id);
        Some(Parent { shown, name, id, is_long_lived, is_default, listed })
    };
    branches.iter().map(parent).collect()
}

/// The branch under which a tree puts the member `at`.
fn nearest_listed(bases: &Bases, at: usize) -> Option<FullName> {
    let member = &bases.members[at];
    let below = bases.members.lineage(at).skip(1).map(|at| &bases.members[at].branch.name);
    // Two long-lived branches may each have been reset to the other, which must make no loop.
    let may_hold =
        |line: &&Target| member.kind == MemberKind::Topic || line.source != TargetSource::Protected;
    let line = member.line.map(|line| &bases.lines[line]).filter(may_hold);
    let mut names = below.chain(line.and_then(|line| line.name.as_ref()));
    names.find(|&name| bases.asked.contains(name) && *name != member.branch.name).cloned()
}

/// The commit on which the member's own commits stand, given its `distance` from its parent.
/// `None` if it shares no history with its base.
pub(super) fn fork(
    history: &mut History,
    bases: &Bases,
    member: &Member,
    distance: Divergence,
) -> Result<Option<Commit>> {
    let parent = member.parent.filter(|_| bases.measure == Measure::FromBase);
    if let Some(fork) = parent.and_then(|parent| parent.fork) {
        return Ok(Some(fork));
    }
    let Some(line) = member.line else { return Ok(None) };
    // The usual cases need no long walk. Commits of its own that are no merges form a plain line.
    let (mut commit, mut steps, mut parents) = (member.tip, distance.ahead, Vec::new());
    while parent.is_none() {
        if steps == 0 {
            return Ok(Some(commit));
        }
        history.parents(commit, &mut parents)?;
        let [only] = parents[..] else { break };
        (commit, steps) = (only, steps - 1);
    }
    if parent.is_none()
        && member.line_fork.is_some_and(|fork| bases.graph.chains.has(line, fork))
        && bases.graph.below(history, &[member.tip])?.len() == distance.ahead as usize
    {
        return Ok(member.line_fork);
    }
    Ok(history.merge_bases(member.tip, bases.lines[line].commit)?.first().copied())
}
