//! Which landed branches may go, and why the others stay.

use super::protection::Protection;
use super::target::local_branch;
use super::{Branch, Filter, Inquiry, Kind, Landed, Likely, Link, Target};
use crate::base::Result;
use crate::git::refs::{FullName, name};
use crate::git::repo::worktrees::Worktree;
use crate::git::repo::{Obstacle, Repo};
use bstr::BString;
use rustc_hash::FxHashMap;
use std::path::PathBuf;

/// What a clean-up does with a branch that has landed, or looks finished.
pub struct Decision {
    pub branch: Branch,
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
    /// This remote side of it has work that has not landed.
    GoesOn(FullName),
    /// The worktree at this path uses it, and is not to be removed for this reason.
    InUse(PathBuf, Option<Obstacle>),
    /// A worktree that should be at this path, but is not, uses it.
    InMissingWorktree(PathBuf),
    /// Of this branch, which stays.
    Upstream(BString),
    /// It has landed only on something that is no target.
    Elsewhere(Landed),
    Likely(Likely),
    /// Its upstream is gone, and no trace of its work was found.
    Gone,
}

impl Inquiry<'_> {
    /// Decide on each of the local `branches` that has landed or looks finished. Worktrees and
    /// [`Self::keep_what_is_needed`] are left to the caller.
    pub fn decide(&mut self, branches: Vec<Branch>, targets: &[Target]) -> Result<Vec<Decision>> {
        let likelihoods = self.likelihoods(&branches, targets)?;
        let landings = self.landings(&branches, targets)?;
        let are_fresh = self.are_fresh(&branches, &landings, targets)?;
        let protection = Protection::configured(self.repo)?;
        let defaults = self.remote_defaults()?;
        let mut decisions = Vec::new();
        for (at, (branch, landed)) in branches.into_iter().zip(landings).enumerate() {
            let keep = if landed.is_some() {
                let default = || defaults.get(&branch.name).cloned().map(Keep::DefaultOf);
                let fresh = are_fresh[at].then_some(Keep::NoWorkYet);
                self.shield(&branch, targets, &protection)?.or_else(default).or(fresh)
            } else if let Some(likely) = &likelihoods[at] {
                Some(Keep::Likely(likely.clone()))
            } else {
                self.is_upstream_gone(&branch)?.then_some(Keep::Gone)
            };
            decisions.push(Decision { branch, landed, keep });
        }
        self.keep_those_that_go_on(&mut decisions, targets)?;
        self.explain_near_misses(&mut decisions, targets)?;
        decisions.retain(|decision| decision.landed.is_some() || decision.keep.is_some());
        Ok(decisions)
    }

    /// The reason to keep `branch` that its name and settings give.
    fn shield(
        &self,
        branch: &Branch,
        targets: &[Target],
        protection: &Protection,
    ) -> Result<Option<Keep>> {
        let short = branch.short_name();
        Ok(if targets.iter().any(|target| target.name.as_ref() == Some(&branch.name)) {
            Some(Keep::Target)
        } else if let Some(target) = targets.iter().find(|target| target.is(&branch.name)) {
            Some(Keep::LocalOfTarget(target.shown.clone()))
        } else if branch.symref.is_some() {
            Some(Keep::Symbolic)
        } else if self.repo.config.bool(bformat!("branch.{}.deletemerged", short))? == Some(false) {
            Some(Keep::OptedOut)
        } else {
            protection.pattern_for(short).map(|pattern| Keep::Protected(pattern.into()))
        })
    }

    /// The local branch for each remote's HEAD, with the remote.
    fn remote_defaults(&self) -> Result<FxHashMap<FullName, BString>> {
        let (repo, mut defaults) = (self.repo, FxHashMap::default());
        for remote in &repo.remotes()?.all {
            let head = repo.refs.resolve(&FullName::remote(&bformat!("{}/HEAD", remote.name)))?;
            if let Some(head) = head.filter(|head| head.is_symbolic && head.id.is_some()) {
                defaults.extend(local_branch(repo, &head.name)?.zip(Some(remote.name.clone())));
            }
        }
        Ok(defaults)
    }

    fn is_upstream_gone(&self, branch: &Branch) -> Result<bool> {
        let upstream = self.tracked(branch, Link::Upstream)?;
        upstream.map_or(Ok(false), |upstream| Ok(!self.repo.refs.exists(&upstream)?))
    }

    /// A branch is not finished while its remote side has more to land, whatever its name.
    fn keep_those_that_go_on(
        &mut self,
        decisions: &mut [Decision],
        targets: &[Target],
    ) -> Result<()> {
        let (mut owners, mut sides) = (Vec::new(), Vec::new());
        for (at, decision) in decisions.iter().enumerate().filter(|(_, it)| it.goes()) {
            for name in self.remote_sides(&decision.branch)? {
                if let Some(side) = self.remote_branch(name)? {
                    owners.push(at);
                    sides.push(side);
                }
            }
        }
        let landings = self.landings(&sides, targets)?;
        for ((at, side), landed) in owners.into_iter().zip(sides).zip(landings) {
            if landed.is_none() {
                decisions[at].keep.get_or_insert(Keep::GoesOn(side.name));
            }
        }
        Ok(())
    }

    /// Its upstream on a remote, and its namesake where it is pushed. A long-lived branch that it
    /// was merely cut from always has more to land, and says nothing about it.
    fn remote_sides(&self, branch: &Branch) -> Result<Vec<FullName>> {
        let (repo, mut sides) = (self.repo, Vec::new());
        let upstream = self.tracked(branch, Link::Upstream)?;
        if let Some(upstream) = upstream.filter(|it| it.starts_with(name::REMOTES.as_bytes())) {
            let there = local_branch(repo, &upstream)?.filter(|there| *there != branch.name);
            if there.is_none_or(|there| Protection::usual().pattern_for(there.short()).is_none()) {
                sides.push(upstream);
            }
        }
        let remotes = repo.remotes()?;
        let pushed_to = remotes.pushed_to(remotes.push_remote(branch.short_name()));
        sides
            .extend(pushed_to.and_then(|it| it.fetch.destination(&branch.name)).map(FullName::new));
        Ok(sides)
    }

    /// Note each branch that has landed only beside the targets, as on an unpushed `main`.
    fn explain_near_misses(
        &mut self,
        decisions: &mut [Decision],
        targets: &[Target],
    ) -> Result<()> {
        let all = [targets, &self.near_targets(targets)?].concat();
        let is_open = |it: &&mut Decision| {
            it.landed.is_none() && !all.iter().any(|target| target.is(&it.branch.name))
        };
        if all.len() == targets.len() {
            return Ok(());
        }
        let open: Vec<_> = decisions.iter_mut().filter(is_open).collect();
        let branches: Vec<_> = open.iter().map(|decision| decision.branch.clone()).collect();
        let landings = self.landings(&branches, &all)?;
        let are_fresh = self.are_fresh(&branches, &landings, &all)?;
        for ((decision, landed), is_fresh) in open.into_iter().zip(landings).zip(are_fresh) {
            if let Some(landed) = landed.filter(|_| !is_fresh) {
                decision.keep = Some(Keep::Elsewhere(landed));
            }
        }
        Ok(())
    }

    /// Keep the last branches that hold a target, and whatever a staying branch tracks.
    pub fn keep_what_is_needed(
        &mut self,
        decisions: &mut [Decision],
        targets: &[Target],
    ) -> Result<()> {
        let going = decisions.iter().enumerate().filter(|(_, decision)| decision.goes());
        let mut going: FxHashMap<_, _> =
            going.map(|(at, it)| (it.branch.name.clone(), at)).collect();
        if going.is_empty() {
            return Ok(());
        }
        let mut staying = self.select(&Filter::default())?;
        staying.retain(|branch| branch.kind == Kind::Local && !going.contains_key(&branch.name));
        // A target that is no ref, like `topic~0`, may be held only by branches that landed on it.
        for target in targets.iter().filter(|target| target.name.is_none()) {
            let tips: Vec<_> = self.tips(&staying)?.into_iter().flatten().collect();
            if !self.history()?.contains(&tips, target.commit)?.contains(&true) {
                let holders = going.extract_if(|_, at| decisions[*at].branch.id == target.id);
                for (_, at) in Vec::from_iter(holders) {
                    decisions[at].keep = Some(Keep::Target);
                    staying.push(decisions[at].branch.clone());
                }
            }
        }
        // A branch kept for another's sake keeps its own upstream in turn.
        while let Some(branch) = staying.pop() {
            for needed in self.tracked(&branch, Link::Upstream)?.iter().chain(&branch.symref) {
                if let Some(at) = going.remove(needed) {
                    decisions[at].keep = Some(Keep::Upstream(branch.short_name().into()));
                    staying.push(decisions[at].branch.clone());
                }
            }
        }
        Ok(())
    }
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
