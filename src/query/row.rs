//! All that is shown of a branch, worked out once. The overview, the tree, the picker and JSON are
//! views of these rows.
//!
//! [`Inquiry::rows`] is quick. Each `add_` function fills in one slower fact for all rows.

use super::landed::How;
use super::protection::Protection;
use super::tip::{self, Tip};
use super::{Branch, Inquiry, Landed, Likely, Link, Parent, Restack, Standing, Target};
use crate::base::Result;
use crate::git::history::Divergence;
use bstr::BString;
use gix::ObjectId;
use std::path::PathBuf;

/// A branch and the facts about it. One that has not been added yet is `None`.
#[derive(Clone)]
pub struct Row {
    pub branch: Branch,
    /// Whether this worktree's HEAD is on it.
    pub is_current: bool,
    /// Whether a worktree has it checked out, even one whose directory is missing.
    pub is_checked_out: bool,
    /// That directory, if it is there.
    pub worktree: Option<PathBuf>,
    /// `None` if it leads to no commit.
    pub tip: Option<Tip>,
    pub description: Option<BString>,
    pub upstream: Option<Standing>,
    /// From the first target, or in a tree from the parent.
    pub distance: Option<Divergence>,
    pub landed: Option<Landed>,
    pub likely: Option<Likely>,
    pub state: Option<State>,
    pub parent: Option<Parent>,
    pub restack: Option<Restack>,
}

/// Where a branch stands, in a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    /// It is a target, or the local branch of one.
    Target,
    /// It has no work yet.
    New,
    Landed(How),
    Likely,
    Open,
}

impl Row {
    /// The commit on which its own commits stand, once its parent is known.
    pub fn fork(&self) -> Option<ObjectId> {
        self.parent.as_ref()?.fork
    }

    /// The worktree that has it checked out, unless that is the current one.
    pub fn other_worktree(&self) -> Option<&PathBuf> {
        self.worktree.as_ref().filter(|_| !self.is_current)
    }
}

impl Inquiry<'_> {
    /// A row for each branch, with the facts that need no walk through history.
    pub fn rows(&self, branches: Vec<Branch>) -> Result<Vec<Row>> {
        let repo = self.repo;
        let head = Some(repo.head()?.name).filter(|_| !repo.is_bare());
        let checkouts = repo.directories_by_branch()?;
        let tips = tip::read_all(repo, &branches)?;
        let row = |(branch, tip): (Branch, _)| {
            let description = match branch.as_local() {
                Some(name) => repo.config.text(bformat!("branch.{}.description", name))?,
                None => None,
            };
            Ok(Row {
                is_current: Some(&branch.name) == head.as_ref(),
                is_checked_out: checkouts.contains_key(&branch.name),
                worktree: checkouts.get(&branch.name).cloned().flatten(),
                tip,
                description: description.map(BString::from),
                upstream: None,
                distance: None,
                landed: None,
                likely: None,
                state: None,
                parent: None,
                restack: None,
                branch,
            })
        };
        branches.into_iter().zip(tips).map(row).collect()
    }

    /// The subject alone of each branch, empty where it leads to no commit.
    pub fn subjects(&self, branches: &[Branch]) -> Result<Vec<Vec<u8>>> {
        let tips = tip::read_all(self.repo, branches)?;
        Ok(tips.into_iter().map(|tip| tip.map(|tip| tip.subject).unwrap_or_default()).collect())
    }

    /// Fill in `upstream`.
    pub fn add_upstreams(&mut self, rows: &mut [Row]) -> Result<()> {
        let standings = self.standings(&branches(rows), Link::Upstream)?;
        rows.iter_mut().zip(standings).for_each(|(row, standing)| row.upstream = standing);
        Ok(())
    }

    /// Fill in `distance`.
    pub fn add_distances(&mut self, rows: &mut [Row], target: &Target) -> Result<()> {
        let tips = self.tips(&branches(rows))?;
        let pairs: Vec<_> = tips.into_iter().map(|tip| Some((tip?, target.commit))).collect();
        let distances = self.divergences(&pairs)?;
        rows.iter_mut().zip(distances).for_each(|(row, distance)| row.distance = distance);
        Ok(())
    }

    /// Fill in `landed`.
    pub fn add_landings(&mut self, rows: &mut [Row], targets: &[Target]) -> Result<()> {
        let landings = self.landings(&branches(rows), targets)?;
        rows.iter_mut().zip(landings).for_each(|(row, landed)| row.landed = landed);
        Ok(())
    }

    /// Fill in `likely`.
    pub fn add_likelihoods(&mut self, rows: &mut [Row], targets: &[Target]) -> Result<()> {
        let likelihoods = self.likelihoods(&branches(rows), targets)?;
        rows.iter_mut().zip(likelihoods).for_each(|(row, likely)| row.likely = likely);
        Ok(())
    }

    /// Fill in `state`, and with it `landed` and `likely`.
    pub fn add_states(&mut self, rows: &mut [Row], targets: &[Target]) -> Result<()> {
        self.add_likelihoods(rows, targets)?;
        self.add_landings(rows, targets)?;
        let landings: Vec<_> = rows.iter().map(|row| row.landed.clone()).collect();
        let are_fresh = self.are_fresh(&branches(rows), &landings, targets)?;
        let protection = Protection::usual();
        for (row, is_fresh) in rows.iter_mut().zip(are_fresh) {
            let name = row.branch.symref.as_ref().unwrap_or(&row.branch.name);
            // A checkout of `origin/production` has no work of its own, but is hardly new.
            let is_long_lived = protection.pattern_for(name.short()).is_some()
                && self.own_upstream(&row.branch)?.is_some();
            row.state = Some(match (&row.landed, &row.likely) {
                _ if targets.iter().any(|target| target.is(name)) => State::Target,
                _ if is_fresh && !is_long_lived => State::New,
                (Some(landed), _) => State::Landed(landed.how),
                (None, Some(_)) => State::Likely,
                (None, None) => State::Open,
            });
        }
        Ok(())
    }
}

fn branches(rows: &[Row]) -> Vec<Branch> {
    rows.iter().map(|row| row.branch.clone()).collect()
}
