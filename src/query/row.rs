//! All that is shown of a branch, worked out once. The overview, the tree, the picker and JSON are
//! views of these rows.
//!
//! [`Row::read_all`] is quick. Each `add_` function fills in one slower fact for all rows.

use super::base::{Bases, MemberKind};
use super::landed::{Depth, How};
use super::restack::{self, Advice, Restack, Stand};
use super::tip::{self, Tip};
use super::{
    Branch, Fate, Inquiry, Landed, Likely, Link, Measure, Parent, Standing, copies, fate, parent,
    reverts,
};
use crate::base::Result;
use crate::git::history::Divergence;
use crate::git::repo::Repo;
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
    pub parent: Option<Parent>,
    /// From the parent.
    pub distance: Option<Divergence>,
    /// The commit on which its own commits stand.
    pub fork: Option<ObjectId>,
    pub state: Option<State>,
    pub landed: Option<Landed>,
    pub likely: Option<Likely>,
    /// The commit that took its landed work back.
    pub reverted: Option<ObjectId>,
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
    /// It has landed on a parent that has not.
    OnParent,
    Likely,
    Unknown,
    Open,
}

impl Row {
    /// A row for each branch, with the facts that need no walk through history.
    pub fn read_all(repo: &Repo, branches: Vec<Branch>) -> Result<Vec<Self>> {
        let head = Some(repo.head()?.name).filter(|_| !repo.is_bare());
        let checkouts = repo.directories_by_branch()?;
        let tips = tip::read_all(repo, &branches)?;
        let row = |(branch, tip): (Branch, _)| {
            let description = match branch.as_local() {
                Some(name) => repo.config.text(bformat!("branch.{}.description", name))?,
                None => None,
            };
            Ok(Self {
                is_current: Some(&branch.name) == head.as_ref(),
                is_checked_out: checkouts.contains_key(&branch.name),
                worktree: checkouts.get(&branch.name).cloned().flatten(),
                tip,
                description: description.map(BString::from),
                upstream: None,
                parent: None,
                distance: None,
                fork: None,
                state: None,
                landed: None,
                likely: None,
                reverted: None,
                restack: None,
                branch,
            })
        };
        branches.into_iter().zip(tips).map(row).collect()
    }

    /// The worktree that has it checked out, unless that is the current one.
    pub fn other_worktree(&self) -> Option<&PathBuf> {
        self.worktree.as_ref().filter(|_| !self.is_current)
    }
}

/// The branches of `rows`.
pub fn branches(rows: &[Row]) -> Vec<Branch> {
    rows.iter().map(|row| row.branch.clone()).collect()
}

/// Fill in `upstream`.
pub fn add_upstreams(inquiry: &mut Inquiry, rows: &mut [Row]) -> Result<()> {
    let standings = inquiry.standings(&branches(rows), Link::Upstream)?;
    rows.iter_mut().zip(standings).for_each(|(row, standing)| row.upstream = standing);
    Ok(())
}

/// Fill in `parent` and `distance`.
pub fn add_parents(inquiry: &mut Inquiry, bases: &Bases, rows: &mut [Row]) -> Result<()> {
    // The first target heads the counts of a list, and stands for its copies on other remotes.
    let heading = bases.targets().first().filter(|_| bases.measure == Measure::FromLine);
    let (branches, mut pairs) = (branches(rows), Vec::new());
    let (parents, tips) = (parent::parents(bases, &branches), inquiry.tips(&branches)?);
    for ((row, parent), tip) in rows.iter_mut().zip(parents).zip(tips) {
        let base = match (heading, &parent) {
            (Some(heading), None | Some(Parent { is_default: true, .. })) => Some(heading.id),
            (_, parent) => parent.as_ref().map(|parent| parent.id),
        };
        pairs.push(tip.zip(base.map_or(Ok(None), |id| inquiry.tip(&id))?));
        row.parent = parent;
    }
    rows.iter_mut().zip(inquiry.divergences(&pairs)?).for_each(|(row, it)| row.distance = it);
    Ok(())
}

/// Fill in `fork`, for rows that have their `distance`.
pub fn add_forks(inquiry: &mut Inquiry, bases: &Bases, rows: &mut [Row]) -> Result<()> {
    let history = inquiry.history()?;
    for row in rows {
        if let (Some(member), Some(distance)) = (bases.member(&row.branch), row.distance) {
            row.fork = parent::fork(history, bases, member, distance)?.map(|fork| history.id(fork));
        }
    }
    Ok(())
}

/// Fill in `state`, and with it `landed` and `likely`.
pub fn add_states(inquiry: &mut Inquiry, bases: &Bases, rows: &mut [Row]) -> Result<()> {
    let fates = fate::find(inquiry, bases, &branches(rows), Depth::Guess)?;
    set_states(inquiry.repo, bases, &fates, rows)
}

/// Fill in all that the overview shows. The counts are found while the search runs.
pub fn add_overview(inquiry: &mut Inquiry, bases: &Bases, rows: &mut Vec<Row>) -> Result<()> {
    let search = |inquiry: &mut Inquiry| fate::find(inquiry, bases, &branches(rows), Depth::Guess);
    let count = |inquiry: &mut Inquiry| {
        let mut counted = rows.clone();
        add_parents(inquiry, bases, &mut counted)?;
        add_upstreams(inquiry, &mut counted)?;
        Ok(counted)
    };
    let (fates, counted) = inquiry.both(search, count)?;
    *rows = counted;
    set_states(inquiry.repo, bases, &fates, rows)
}

/// Fill in `reverted`, for rows that have their `state`.
pub fn add_reverts(inquiry: &mut Inquiry, bases: &Bases, rows: &mut [Row]) -> Result<()> {
    let is_landed = |row: &Row| matches!(row.state, Some(State::Landed(_)));
    let landings = rows
        .iter()
        .map(|row| bases.member(&row.branch).zip(row.landed.as_ref()).filter(|_| is_landed(row)));
    let reverts = reverts::find(inquiry, &landings.collect::<Vec<_>>())?;
    rows.iter_mut().zip(reverts).for_each(|(row, revert)| row.reverted = revert);
    Ok(())
}

/// As [`add_states`], and fill in `restack`, for rows that have their `fork`.
pub fn add_restacks(
    inquiry: &mut Inquiry,
    bases: &Bases,
    rows: &mut [Row],
    advice: Advice,
) -> Result<()> {
    let fates = fate::find(inquiry, bases, &branches(rows), Depth::Prefix)?;
    set_states(inquiry.repo, bases, &fates, rows)?;
    let (mut places, mut stands) = (Vec::new(), Vec::new());
    for (place, row) in rows.iter_mut().enumerate() {
        let Some(member) = bases.members.number(&row.branch.name) else { continue };
        if let Fate::Partly(prefix) = &fates[&member] {
            row.fork = Some(prefix.last);
        }
        if let (Some(fork), Some(distance)) = (row.fork, row.distance) {
            places.push(place);
            stands.push(Stand { member, fork, distance });
        }
    }
    for (place, restack) in
        places.into_iter().zip(restack::advise(inquiry, bases, &fates, &stands, advice)?)
    {
        rows[place].restack = restack;
    }
    Ok(())
}

fn set_states(repo: &Repo, bases: &Bases, fates: &fate::Fates, rows: &mut [Row]) -> Result<()> {
    for row in rows {
        let Some(at) = bases.members.number(&row.branch.name) else { continue };
        let name = row.branch.symref.as_ref().unwrap_or(&row.branch.name);
        let fate = &fates[&at];
        // A checkout of `origin/production` has no work of its own, but is hardly new.
        let is_checkout = bases.members[at].kind == MemberKind::LongLived
            && copies::own_upstream(repo, name)?.is_some();
        row.state = Some(match fate {
            _ if bases.targets().iter().any(|target| target.is(name)) => State::Target,
            Fate::New(_) if !is_checkout => State::New,
            Fate::Landed(landed) | Fate::New(landed) => State::Landed(landed.how),
            Fate::OnParent(_) => State::OnParent,
            Fate::Likely(_) => State::Likely,
            Fate::Unknown => State::Unknown,
            Fate::Partly(_) | Fate::Open => State::Open,
        });
        row.landed =
            if let Fate::OnParent(landed) = fate { Some(landed) } else { fate.landed() }.cloned();
        row.likely = fate.likely().cloned();
    }
    Ok(())
}
