//! Asks the search in `landed` about branches and several targets, and remembers its answers.

use super::landed::{self, BranchTip, Depth, Fork, How, Landing, Prefix, Verdict};
use super::{Branch, Inquiry, Target, copies};
use crate::base::Result;
use crate::git::history::Commit;
use crate::git::refs::FullName;
use bstr::BString;
use gix::ObjectId;
use std::time::Instant;

/// What became of a branch's work.
#[derive(Clone, Debug, PartialEq)]
pub enum Fate {
    Landed(Landed),
    /// The target has its commits only because it has none of its own yet.
    New(Landed),
    /// It has landed on a parent that has not.
    OnParent(Landed),
    Likely(Likely),
    /// It is open, but its leading commits have landed.
    Partly(Prefix),
    /// The clone lacks what it would take to tell.
    Unknown,
    Open,
}

/// How and where a branch landed.
#[derive(Clone, Debug, PartialEq)]
pub struct Landed {
    pub how: How,
    /// The commit of the target that completed the landing.
    pub at: ObjectId,
    /// The target, as it is shown.
    pub target: BString,
    /// Its full name, if it is a ref.
    pub target_ref: Option<FullName>,
    /// The branch's upstream or parent, if that is what landed, with the branch's work in it.
    pub through: Option<FullName>,
    /// Each landing on the way, the branch's own first.
    pub(super) hops: Vec<Hop>,
}

/// The commit `tip` landed on the branch that is at `target`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hop {
    pub tip: ObjectId,
    pub target: ObjectId,
}

/// The commit that looks like the reviewed form of a branch which has not landed.
#[derive(Clone, Debug, PartialEq)]
pub struct Likely {
    pub at: ObjectId,
    /// The target, as it is shown.
    pub target: BString,
}

impl Fate {
    /// The landing on a target, also of a branch that is new.
    pub fn landed(&self) -> Option<&Landed> {
        match self {
            Self::Landed(landed) | Self::New(landed) => Some(landed),
            _ => None,
        }
    }

    /// The likely commit, if that is the verdict.
    pub fn likely(&self) -> Option<&Likely> {
        if let Self::Likely(likely) = self { Some(likely) } else { None }
    }

    /// Of the answers for several targets, the first with the highest rank counts.
    fn rank(&self) -> u8 {
        match self {
            Self::Landed(_) | Self::New(_) | Self::OnParent(_) => 4,
            Self::Likely(_) => 3,
            Self::Partly(_) => 2,
            Self::Unknown => 1,
            Self::Open => 0,
        }
    }
}

/// For each branch, its landing on the first of `targets` that it has landed on.
pub fn landings(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    targets: &[Target],
) -> Result<Vec<Option<Landed>>> {
    let forks = vec![Fork::OnTarget; branches.len()];
    let fates = search(inquiry, branches, &forks, targets, Depth::Proof)?;
    Ok(fates.iter().map(|fate| fate.landed().cloned()).collect())
}

/// What became of each branch on `targets`. It is never `New` or `OnParent`.
pub fn search(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    forks: &[Fork],
    targets: &[Target],
    depth: Depth,
) -> Result<Vec<Fate>> {
    let tips = inquiry.tips(branches)?;
    let stand_ins = stand_ins(inquiry, branches, &tips)?;
    let mut fates = vec![Fate::Open; branches.len()];
    for target in worth_searching(inquiry, targets)? {
        // A branch's own query comes before that of its stand-in.
        let mut asked = Vec::new();
        for at in (0..branches.len()).filter(|&at| fates[at].landed().is_none()) {
            asked.extend(tips[at].map(|tip| (at, BranchTip { tip, fork: forks[at] }, None)));
            asked.extend(
                stand_ins[at].as_ref().map(|(name, tip)| (at, BranchTip::from(*tip), Some(name))),
            );
        }
        let queries: Vec<_> = asked.iter().map(|&(_, query, _)| query).collect();
        let verdicts = verdicts(inquiry, target.commit, &queries, depth)?;
        for ((at, query, through), verdict) in asked.into_iter().zip(verdicts) {
            let fate = match (verdict, through) {
                (Verdict::Landed(landing), _) => {
                    let tip = inquiry.history()?.id(query.tip);
                    Fate::Landed(landed(landing, tip, target, through))
                }
                (Verdict::Unknown, _) => Fate::Unknown,
                (Verdict::Likely(at), None) => {
                    Fate::Likely(Likely { at, target: target.shown.clone() })
                }
                (Verdict::Partly(prefix), None) => Fate::Partly(prefix),
                (Verdict::Open, _) | (_, Some(_)) => Fate::Open,
            };
            if fate.rank() > fates[at].rank() {
                fates[at] = fate;
            }
        }
    }
    Ok(fates)
}

fn landed(landing: Landing, tip: ObjectId, target: &Target, through: Option<&FullName>) -> Landed {
    Landed {
        how: landing.how,
        at: landing.at,
        target: target.shown.clone(),
        target_ref: target.name.clone(),
        through: through.cloned(),
        hops: vec![Hop { tip, target: target.id }],
    }
}

/// A target that an earlier one contains has nothing to add.
pub fn worth_searching<'t>(
    inquiry: &mut Inquiry,
    targets: &'t [Target],
) -> Result<Vec<&'t Target>> {
    let mut kept = Vec::<&Target>::new();
    for target in targets {
        let earlier: Vec<_> =
            kept.iter().map(|earlier| Some((target.commit, earlier.commit))).collect();
        if !inquiry.are_merged(&earlier)?.contains(&true) {
            kept.push(target);
        }
    }
    Ok(kept)
}

/// Search only for those of `queries` that have no answer yet.
fn verdicts(
    inquiry: &mut Inquiry,
    target: Commit,
    queries: &[BranchTip],
    depth: Depth,
) -> Result<Vec<Verdict>> {
    let known: Vec<_> = queries.iter().map(|&it| inquiry.verdicts.get(target, it, depth)).collect();
    let new = queries.iter().zip(&known).filter(|(_, known)| known.is_none());
    let new: Vec<_> = new.map(|(&query, _)| query).collect();
    let mut found = Vec::new();
    if !new.is_empty() {
        let (objects, progress) = (inquiry.repo.objects()?, inquiry.progress);
        let (repo, start, history) = (inquiry.repo, Instant::now(), inquiry.history()?);
        history.read_changed_paths(repo.filter_versions()?, &repo.reporter);
        found = landed::find_verdicts(objects, history, target, &new, depth, progress)?;
        if new.len() <= landed::MOST_FILTERED || !history.has_graph() {
            inquiry.search_time += start.elapsed();
        }
    }
    for (&query, &verdict) in new.iter().zip(&found) {
        inquiry.verdicts.insert(target, query, depth, verdict);
    }
    let mut found = found.into_iter();
    Ok(known.into_iter().filter_map(|known| known.or_else(|| found.next())).collect())
}

/// For each branch, its own upstream if that has all of it and more, and so can land for it.
fn stand_ins(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    tips: &[Option<Commit>],
) -> Result<Vec<Option<(FullName, Commit)>>> {
    let (repo, mut candidates, mut pairs) = (inquiry.repo, Vec::new(), Vec::new());
    for (branch, &tip) in branches.iter().zip(tips) {
        let upstream = copies::own_upstream(repo, &branch.name)?;
        let id = upstream.as_ref().map_or(Ok(None), |name| repo.refs.id(name))?;
        let theirs = match id.filter(|&id| id != branch.id) {
            Some(id) => inquiry.history()?.peel(&id)?,
            None => None,
        };
        pairs.push(tip.zip(theirs));
        candidates.push(upstream.zip(theirs));
    }
    let answers = candidates.into_iter().zip(inquiry.are_merged(&pairs)?);
    Ok(answers.map(|(candidate, is_behind)| candidate.filter(|_| is_behind)).collect())
}
