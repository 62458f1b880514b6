//! Works out what became of each branch's work on its base.

use super::base::{Bases, Measure, Member};
use super::copies::{self, RemoteCopy};
use super::fresh::Freshness;
use super::landed::{Depth, Fork};
use super::{Branch, Fate, Inquiry, Landed, Likely, Target, verdicts};
use crate::base::Result;
use rustc_hash::FxHashMap;

/// The fates of some members and of all below them, by member.
pub type Fates = FxHashMap<usize, Fate>;

/// Look for each of `branches` on its line, and if it is not there, on its parent.
pub fn find(
    inquiry: &mut Inquiry,
    bases: &Bases,
    branches: &[Branch],
    depth: Depth,
) -> Result<Fates> {
    let asked = branches.iter().filter_map(|branch| bases.members.number(&branch.name));
    let needed = bases.members.with_ancestors(asked);
    let (freshness, mut fates) = (Freshness::new(inquiry), Fates::default());
    for (line, group) in grouped(&needed, |at| Some(bases.members[at].line)) {
        let targets = bases.landing_places(line);
        let found = search(inquiry, bases, &group, &targets, depth)?;
        for (at, fate) in group.into_iter().zip(found) {
            let fate = match fate {
                Fate::Landed(it)
                    if freshness.is_fresh(inquiry, &bases.members[at].branch, &it, &targets)? =>
                {
                    Fate::New(it)
                }
                // From its base it may have gone on to a target, as when a release is merged up.
                Fate::Landed(it) if !bases.may_delete_on(&it) => {
                    let branch = std::slice::from_ref(&bases.members[at].branch);
                    let further =
                        verdicts::landings(inquiry, branch, bases.targets())?.pop().flatten();
                    Fate::Landed(further.unwrap_or(it))
                }
                // The parent is restacked, and this branch follows it.
                Fate::Partly(_) if bases.members[at].parent.is_some_and(|it| it.fork.is_some()) => {
                    Fate::Open
                }
                other => other,
            };
            fates.insert(at, fate);
        }
    }

    if bases.are_targets_named() {
        return Ok(fates);
    }
    let on_parents = landings_on_parents(inquiry, bases, &freshness, &needed, &fates)?;
    // Parents come first, so a landing is passed up through a whole stack.
    for at in needed {
        let (Some(landed), Some(parent)) = (on_parents.get(&at), bases.members[at].parent) else {
            continue;
        };
        let fate = match &fates[&parent.on] {
            Fate::Landed(further) if has_carried(&bases.members[parent.on], landed, further) => {
                let through = landed.target_ref.clone();
                let hops = [&landed.hops[..], &further.hops].concat();
                Fate::Landed(Landed { through, hops, ..further.clone() })
            }
            _ => Fate::OnParent(landed.clone()),
        };
        fates.insert(at, fate);
    }
    Ok(fates)
}

/// Whether the tip of `parent` on which a child `landed` is part of what went `further`. A child
/// that arrived on the remote after the parent had landed is not.
fn has_carried(parent: &Member, landed: &Landed, further: &Landed) -> bool {
    let holder = landed.hops.last().map(|hop| hop.target);
    holder == Some(parent.branch.id) || holder == further.hops.first().map(|hop| hop.tip)
}

/// The members with the same key together, in the order of the keys. Those without one are left out.
fn grouped<K: Ord>(
    members: &[usize],
    key: impl Fn(usize) -> Option<K>,
) -> std::collections::BTreeMap<K, Vec<usize>> {
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    for &at in members {
        if let Some(key) = key(at) {
            groups.entry(key).or_default().push(at);
        }
    }
    groups
}

fn search(
    inquiry: &mut Inquiry,
    bases: &Bases,
    group: &[usize],
    targets: &[Target],
    depth: Depth,
) -> Result<Vec<Fate>> {
    let members = group.iter().map(|&at| &bases.members[at]);
    let branches: Vec<_> = members.clone().map(|member| member.branch.clone()).collect();
    let forks = members
        .map(|member| bases.own_commits(inquiry.repo, member))
        .collect::<Result<Vec<_>>>()?;
    verdicts::search(inquiry, &branches, &forks, targets, depth)
}

/// The landing on its parent of each member that has none on its line.
fn landings_on_parents(
    inquiry: &mut Inquiry,
    bases: &Bases,
    freshness: &Freshness,
    needed: &[usize],
    fates: &Fates,
) -> Result<FxHashMap<usize, Landed>> {
    let parent = |at: usize| bases.members[at].parent.filter(|_| fates[&at].landed().is_none());
    let mut found = FxHashMap::default();
    for (on, mut children) in grouped(needed, |at| Some(parent(at)?.on)) {
        let holders = holders(inquiry, &bases.members[on])?;
        // A parent that is still at the fork has taken nothing.
        let has_moved = |fork| holders.iter().any(|holder| Some(holder.commit) != fork);
        children.retain(|&at| {
            let child = &bases.members[at];
            has_moved(child.parent.and_then(|it| it.fork)) || child.tip == bases.members[on].tip
        });
        let branches: Vec<_> =
            children.iter().map(|&at| bases.members[at].branch.clone()).collect();
        let fork = |&at: &usize| {
            parent(at).and_then(|it| it.fork).map_or(Fork::OnTarget, Fork::OnOldTarget)
        };
        let forks: Vec<_> = children.iter().map(fork).collect();
        let there = verdicts::search(inquiry, &branches, &forks, &holders, Depth::Proof)?;
        for (at, landed) in children.into_iter().zip(there.iter().map(|it| it.landed().cloned())) {
            let child = &bases.members[at];
            // Without a reflog, a branch on one of the parent's own commits is merely behind.
            let is_behind = |it: &Landed| it.at == child.branch.id && !child.has_known_start();
            if let Some(landed) = landed.filter(|it| !is_behind(it))
                && !freshness.is_fresh(inquiry, &child.branch, &landed, &holders)?
            {
                found.insert(at, landed);
            }
        }
    }
    Ok(found)
}

/// The parent as a target, and its copy on the remote, where a pull request into it lands first.
fn holders(inquiry: &mut Inquiry, parent: &Member) -> Result<Vec<Target>> {
    let mut holders = vec![parent.as_target()];
    if let RemoteCopy::Live(copy) = copies::remote_copy(inquiry.repo, &parent.branch.name)?
        && let Some(id) = inquiry.repo.refs.id(&copy)?
        && let Some(commit) = inquiry.history()?.peel(&id)?
    {
        holders.push(Target {
            commit,
            id,
            shown: copy.short().into(),
            name: Some(copy),
            ..parent.as_target()
        });
    }
    Ok(holders)
}

/// For each branch that has landed on none of `targets`, the first commit there that looks like
/// the reviewed form of its own commits.
pub fn likelihoods(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    targets: &[Target],
) -> Result<Vec<Option<Likely>>> {
    let bases = Bases::find(inquiry, branches, targets, Measure::FromLine)?;
    let mut forks = Vec::new();
    for branch in branches {
        let Some(member) = bases.member(branch) else {
            forks.push(Fork::OnTarget);
            continue;
        };
        // Contents cannot tell a deleted parent from later commits that review took back. Scripts
        // read this answer, so here a parent needs a reflog, or a review that is still open.
        let is_in_review =
            matches!(copies::remote_copy(inquiry.repo, &branch.name)?, RemoteCopy::Live(_));
        forks.push(match bases.own_commits(inquiry.repo, member)? {
            Fork::Unknown if !is_in_review && !member.has_known_start() => Fork::OnTarget,
            fork => fork,
        });
    }
    let fates = verdicts::search(inquiry, branches, &forks, targets, Depth::Guess)?;
    Ok(fates.iter().map(|fate| fate.likely().cloned()).collect())
}

/// The landings of `branches` on their bases that would still be there once they are deleted. A
/// target has always landed on itself, which is no reason to delete it.
pub fn landings_that_outlast(
    inquiry: &mut Inquiry,
    branches: &[Branch],
) -> Result<Vec<Option<Landed>>> {
    let outlasts = |name: &Option<_>| {
        name.as_ref().is_some_and(|name| branches.iter().all(|it| it.name != *name))
    };
    let mut targets = inquiry.default_targets()?;
    targets.retain(|target| outlasts(&target.name));
    if targets.is_empty() {
        return Ok(vec![None; branches.len()]);
    }
    let bases = Bases::find(inquiry, branches, &targets, Measure::FromLine)?;
    let fates = find(inquiry, &bases, branches, Depth::Proof)?;
    let landed = |branch: &Branch| {
        let landed = fates[&bases.members.number(&branch.name)?].landed()?;
        (outlasts(&landed.target_ref) && bases.may_delete_on(landed)).then(|| landed.clone())
    };
    Ok(branches.iter().map(landed).collect())
}
