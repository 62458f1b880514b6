//! Decides which landed branches may go, and why the others stay.
//!
//! Only a landing on the branch's own base counts. So a backport stays while `main` alone has its
//! change, since `base` has found that it is going to a release branch.

use super::base::{Bases, MemberKind};
use super::fresh::Freshness;
use super::landed::Depth;
use super::protection::Protection;
use super::target::local_branch;
use super::{Branch, Fate, Filter, Inquiry, Kind, Landed, Likely, Link, Measure, Parent, Target};
use super::{copies, fate, parent, reverts, verdicts};
use crate::base::Result;
use crate::git::refs::{FullName, name};
use crate::git::repo::worktrees::Worktree;
use crate::git::repo::{Obstacle, Repo};
use bstr::BString;
use gix::ObjectId;
use rustc_hash::FxHashMap;
use std::path::PathBuf;

/// What a clean-up does with a branch that has landed, or looks finished.
pub struct Decision {
    pub branch: Branch,
    pub base: Option<Parent>,
    /// The branches on which it must land to be deleted.
    pub places: Vec<Target>,
    /// Its landing on one of those.
    pub landed: Option<Landed>,
    /// `None` if it goes.
    pub keep: Option<Keep>,
}

/// Why a branch is kept.
#[derive(Clone, Debug, PartialEq)]
pub enum Keep {
    Target,
    /// It is the local branch of this remote target.
    LocalOfTarget(BString),
    Symbolic,
    OptedOut,
    Protected(BString),
    /// The HEAD of this remote names it.
    DefaultOf(BString),
    NoWorkYet,
    /// This commit took its work back.
    Reverted(ObjectId),
    /// This remote side of it has work that has not landed.
    GoesOn(FullName),
    /// The worktree at this path uses it, and is not to be removed for this reason.
    InUse(PathBuf, Option<Obstacle>),
    /// A worktree that should be at this path, but is not, uses it.
    InMissingWorktree(PathBuf),
    /// Of this branch, which stays.
    Upstream(BString),
    /// It has landed on its parent, which has not.
    OnParent(Landed),
    /// It has landed only on a long-lived branch where that does not count.
    Elsewhere(Landed),
    Likely(Likely),
    /// The clone lacks what it would take to tell.
    Unknown,
    /// Its upstream is gone, and no trace of its work was found.
    Gone,
}

/// Decide on each of the local `branches` that has landed or looks finished. Worktrees and
/// [`keep_what_is_needed`] are left to the caller.
pub fn decide(
    inquiry: &mut Inquiry,
    branches: Vec<Branch>,
    targets: &[Target],
) -> Result<Vec<Decision>> {
    let bases = Bases::find(inquiry, &branches, targets, Measure::FromBase)?;
    let fates = fate::find(inquiry, &bases, &branches, Depth::Guess)?;
    let (shields, parents) =
        (Shields::read(inquiry.repo, targets)?, parent::parents(&bases, &branches));
    let mut decisions = Vec::new();
    for (branch, base) in branches.into_iter().zip(parents) {
        let at = bases.members.number(&branch.name);
        let (member, fate) =
            (at.map(|at| &bases.members[at]), at.map_or(&Fate::Open, |at| &fates[&at]));
        let mut places = bases.landing_places(member.and_then(|member| member.line));
        let mut landed = fate.landed().cloned();
        let keep = match fate {
            Fate::New(_) => shields.reason(&branch)?.or(Some(Keep::NoWorkYet)),
            Fate::Landed(it) if !bases.may_delete_on(it) => {
                (places, landed) = (targets.to_vec(), None);
                Some(Keep::Elsewhere(it.clone()))
            }
            Fate::Landed(_) => shields.reason(&branch)?,
            Fate::OnParent(it) if base.as_ref().is_some_and(|base| base.is_long_lived) => {
                Some(Keep::Elsewhere(it.clone()))
            }
            Fate::OnParent(it) => Some(Keep::OnParent(it.clone())),
            Fate::Likely(likely) => Some(Keep::Likely(likely.clone())),
            Fate::Unknown if member.is_some_and(|it| it.kind == MemberKind::Topic) => {
                Some(Keep::Unknown)
            }
            Fate::Unknown => None,
            Fate::Open | Fate::Partly(_) => {
                is_upstream_gone(inquiry, &branch)?.then_some(Keep::Gone)
            }
        };
        decisions.push(Decision { branch, base, places, landed, keep });
    }
    keep_those_that_go_on(inquiry, &mut decisions)?;
    if !bases.are_targets_named() {
        keep_the_reverted(inquiry, &bases, &mut decisions)?;
    }
    explain_near_misses(inquiry, &mut decisions, targets)?;
    decisions.retain(|decision| decision.landed.is_some() || decision.keep.is_some());
    Ok(decisions)
}

/// The reasons to keep a branch that its name and settings give.
struct Shields<'a> {
    repo: &'a Repo,
    targets: &'a [Target],
    protection: Protection<'a>,
    /// The local branch for each remote's HEAD, with the remote.
    defaults: FxHashMap<FullName, BString>,
}

impl<'a> Shields<'a> {
    fn read(repo: &'a Repo, targets: &'a [Target]) -> Result<Self> {
        let mut defaults = FxHashMap::default();
        for remote in &repo.remotes()?.all {
            let head = repo.refs.resolve(&FullName::remote(&bformat!("{}/HEAD", remote.name)))?;
            if let Some(head) = head.filter(|head| head.is_symbolic && head.id.is_some()) {
                defaults.extend(local_branch(repo, &head.name)?.zip(Some(remote.name.clone())));
            }
        }
        Ok(Self { repo, targets, protection: Protection::configured(repo)?, defaults })
    }

    fn reason(&self, branch: &Branch) -> Result<Option<Keep>> {
        let (short, targets) = (branch.short_name(), self.targets);
        Ok(if targets.iter().any(|target| target.name.as_ref() == Some(&branch.name)) {
            Some(Keep::Target)
        } else if let Some(target) = targets.iter().find(|target| target.is(&branch.name)) {
            Some(Keep::LocalOfTarget(target.shown.clone()))
        } else if branch.symref.is_some() {
            Some(Keep::Symbolic)
        } else if self.repo.config.bool(bformat!("branch.{}.deletemerged", short))? == Some(false) {
            Some(Keep::OptedOut)
        } else if let Some(pattern) = self.protection.pattern_for(short) {
            Some(Keep::Protected(pattern.into()))
        } else {
            self.defaults.get(&branch.name).cloned().map(Keep::DefaultOf)
        })
    }
}

fn is_upstream_gone(inquiry: &Inquiry, branch: &Branch) -> Result<bool> {
    let upstream = inquiry.tracked(branch, Link::Upstream)?;
    upstream.map_or(Ok(false), |upstream| Ok(!inquiry.repo.refs.exists(&upstream)?))
}

/// The decisions that have the same places, together.
fn by_places<'a>(decisions: impl Iterator<Item = &'a mut Decision>) -> Vec<Vec<&'a mut Decision>> {
    let mut groups = std::collections::BTreeMap::<Vec<BString>, Vec<_>>::new();
    for decision in decisions {
        groups
            .entry(decision.places.iter().map(|it| it.shown.clone()).collect())
            .or_default()
            .push(decision);
    }
    groups.into_values().collect()
}

/// A branch is not finished while its remote side has more to land, whatever its name.
fn keep_those_that_go_on(inquiry: &mut Inquiry, decisions: &mut [Decision]) -> Result<()> {
    let usual = Protection::usual();
    for mut group in by_places(decisions.iter_mut().filter(|decision| decision.goes())) {
        let (mut owners, mut sides) = (Vec::new(), Vec::new());
        for (at, decision) in group.iter().enumerate() {
            let landed_tip = decision.landed.as_ref().and_then(|it| Some(it.hops.first()?.tip));
            for name in remote_sides(inquiry, &usual, &decision.branch)? {
                if let Some(id) = inquiry.repo.refs.id(&name)?.filter(|&id| Some(id) != landed_tip)
                {
                    owners.push(at);
                    sides.push(Branch::new(name, Kind::Remote, id));
                }
            }
        }
        let landings = verdicts::landings(inquiry, &sides, &group[0].places)?;
        for ((at, side), landed) in owners.into_iter().zip(sides).zip(landings) {
            if landed.is_none() {
                group[at].keep.get_or_insert(Keep::GoesOn(side.name));
            }
        }
    }
    Ok(())
}

/// Its upstream on a remote, and its namesake where it is pushed. A long-lived branch that it
/// was merely cut from always has more to land, and says nothing about it.
fn remote_sides(inquiry: &Inquiry, usual: &Protection, branch: &Branch) -> Result<Vec<FullName>> {
    let (repo, mut sides) = (inquiry.repo, Vec::new());
    let upstream = inquiry.tracked(branch, Link::Upstream)?;
    if let Some(upstream) = upstream.filter(|it| it.starts_with(name::REMOTES.as_bytes())) {
        let there = local_branch(repo, &upstream)?.filter(|there| *there != branch.name);
        if there.is_none_or(|there| usual.pattern_for(there.short()).is_none()) {
            sides.push(upstream);
        }
    }
    sides.extend(copies::pushed_namesake(repo, &branch.name)?);
    Ok(sides)
}

/// A branch whose work was reverted is needed for the second try.
fn keep_the_reverted(
    inquiry: &mut Inquiry,
    bases: &Bases,
    decisions: &mut [Decision],
) -> Result<()> {
    let going = decisions
        .iter()
        .map(|it| bases.member(&it.branch).zip(it.landed.as_ref()).filter(|_| it.goes()));
    let reverts = reverts::find(inquiry, &going.collect::<Vec<_>>())?;
    for (decision, revert) in decisions.iter_mut().zip(reverts) {
        decision.keep = revert.map(Keep::Reverted).or(decision.keep.take());
    }
    Ok(())
}

/// Note each branch that has landed only beside its base, as on an unpushed `main`.
fn explain_near_misses(
    inquiry: &mut Inquiry,
    decisions: &mut [Decision],
    targets: &[Target],
) -> Result<()> {
    let freshness = Freshness::new(inquiry);
    let is_unexplained = |it: &&mut Decision| {
        it.landed.is_none() && matches!(it.keep, None | Some(Keep::Gone | Keep::Likely(_)))
    };
    for mut group in by_places(decisions.iter_mut().filter(is_unexplained)) {
        let places = group[0].places.clone();
        let all = [&places[..], &inquiry.near_targets(&places)?].concat();
        if all.len() == places.len() {
            continue;
        }
        group.retain(|it| !all.iter().chain(targets).any(|target| target.is(&it.branch.name)));
        let branches: Vec<_> = group.iter().map(|decision| decision.branch.clone()).collect();
        for (decision, landed) in
            group.into_iter().zip(verdicts::landings(inquiry, &branches, &all)?)
        {
            if let Some(landed) = landed
                && !freshness.is_fresh(inquiry, &decision.branch, &landed, &all)?
            {
                decision.keep = Some(Keep::Elsewhere(landed));
            }
        }
    }
    Ok(())
}

/// Keep the last branches that hold a target, and whatever a staying branch tracks.
pub fn keep_what_is_needed(
    inquiry: &mut Inquiry,
    decisions: &mut [Decision],
    targets: &[Target],
) -> Result<()> {
    let going = decisions.iter().enumerate().filter(|(_, decision)| decision.goes());
    let mut going: FxHashMap<_, _> = going.map(|(at, it)| (it.branch.name.clone(), at)).collect();
    if going.is_empty() {
        return Ok(());
    }
    let mut staying = inquiry.select(&Filter::default())?;
    staying.retain(|branch| branch.kind == Kind::Local && !going.contains_key(&branch.name));
    // A target that is no ref, like `topic~0`, may be held only by branches that landed on it.
    for target in targets.iter().filter(|target| target.name.is_none()) {
        let tips: Vec<_> = inquiry.tips(&staying)?.into_iter().flatten().collect();
        if !inquiry.history()?.contains(&tips, target.commit)?.contains(&true) {
            let holders = going.extract_if(|_, at| decisions[*at].branch.id == target.id);
            for (_, at) in Vec::from_iter(holders) {
                decisions[at].keep = Some(Keep::Target);
                staying.push(decisions[at].branch.clone());
            }
        }
    }
    // A branch kept for another's sake keeps its own upstream in turn.
    while let Some(branch) = staying.pop() {
        for needed in inquiry.tracked(&branch, Link::Upstream)?.iter().chain(&branch.symref) {
            if let Some(at) = going.remove(needed) {
                decisions[at].keep = Some(Keep::Upstream(branch.short_name().into()));
                staying.push(decisions[at].branch.clone());
            }
        }
    }
    Ok(())
}

impl Keep {
    /// For a branch that `worktree` uses.
    pub fn in_use(repo: &Repo, worktree: &Worktree, obstacle: Option<Obstacle>) -> Result<Self> {
        Ok(match worktree.directory(repo)? {
            Some(directory) => Self::InUse(directory, obstacle),
            None if obstacle.is_some() || worktree.path.exists() => {
                Self::InUse(worktree.path.clone(), obstacle)
            }
            None => Self::InMissingWorktree(worktree.path.clone()),
        })
    }
}

impl Decision {
    /// Whether the branch is to be deleted.
    pub fn goes(&self) -> bool {
        self.landed.is_some() && self.keep.is_none()
    }
}
