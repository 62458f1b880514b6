//! Finds the branches that their bases have left behind, and the rebase that catches each up.

use super::base::{Bases, Member, MemberKind};
use super::copies::{self, RemoteCopy};
use super::fate::Fates;
use super::landed::{self, BranchTip, CopiedCommit, Depth, Fork, Replay};
use super::{Branch, Fate, Inquiry, Kind, Landed, Target, reverts, verdicts};
use crate::base::Result;
use crate::git::history::{Commit, Divergence};
use crate::git::refs::FullName;
use crate::git::revision;
use bstr::BString;
use gix::ObjectId;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Which restacks are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Advice {
    /// For a person, to whom being behind a long-lived base is no news.
    Urgent,
    All,
}

/// A branch that no longer stands where it should.
#[derive(Clone, Debug, PartialEq)]
pub struct Restack {
    pub cause: Cause,
    /// Where it belongs: a name rather than an id, so that it holds after the parent's own rebase.
    pub onto: BString,
    pub remedy: Remedy,
}

/// Why a branch should be rebased.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    ParentMoved,
    ParentLanded,
    /// It is in step with a parent that is about to be rebased.
    ParentWillMove,
}

/// The rebase to run, or why none is offered.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    Rebase(Rebase),
    Withheld(Harm),
}

/// The commits to replay.
#[derive(Clone, Debug, PartialEq)]
pub enum Rebase {
    /// Those after `fork`, but for the ones that the new base has picked.
    After { fork: ObjectId, skipped: Vec<CopiedCommit> },
    /// Those that the new base lacks, as git finds them.
    Lacking,
}

/// What would go wrong with a rebase.
#[derive(Clone, Debug, PartialEq)]
pub enum Harm {
    /// It would also replay commits of the line, which the branch has merged.
    Entangled,
    /// The branch has only an earlier form of its parent, as a backup has. That would be dropped.
    Snapshot,
    /// This merge holds work of its own, which would be dropped.
    MergeHasWork(ObjectId),
    /// This copy on a remote stands on the new base already.
    Restacked(FullName),
    /// This copy on a remote has further commits, which a forced push would then destroy.
    CopyIsAhead(FullName),
    /// The parent was reverted by this commit, so the branch would lose what it builds on.
    ParentReverted(ObjectId),
    Bisecting,
    Rebasing,
    /// A worktree whose directory is missing has it checked out, so git would refuse.
    InMissingWorktree,
}

/// Where a member stands now.
pub struct Stand {
    pub member: usize,
    pub fork: ObjectId,
    /// From its base.
    pub distance: Divergence,
}

/// A rebase that is called for, before it has been examined.
struct Move<'a> {
    /// Its place among the stands.
    place: usize,
    member: &'a Member,
    cause: Cause,
    onto: Target,
    fork: Commit,
    /// The parent, if that is not `onto` and has landed there.
    landed_parent: Option<(&'a Member, &'a Landed)>,
}

/// The restack for each of `stands` that needs one.
pub fn advise(
    inquiry: &mut Inquiry,
    bases: &Bases,
    fates: &Fates,
    stands: &[Stand],
    advice: Advice,
) -> Result<Vec<Option<Restack>>> {
    let (mut moves, mut followers) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    for (place, stand) in stands.iter().enumerate() {
        let Some(wanted) = wanted_move(inquiry, bases, fates, place, stand, advice)? else {
            continue;
        };
        match wanted.cause {
            Cause::ParentWillMove => {
                followers.entry(wanted.onto.name.clone()).or_default().push(wanted)
            }
            Cause::ParentMoved | Cause::ParentLanded => moves.push(wanted),
        }
    }
    // Each round adds the children that are in step with a branch that is now to be rebased.
    let mut restacks = vec![None; stands.len()];
    while !moves.is_empty() {
        let (remedies, mut next) = (remedies(inquiry, bases, stands, &moves)?, Vec::new());
        for (Move { place, member, cause, onto, .. }, remedy) in moves.into_iter().zip(remedies) {
            if matches!(remedy, Remedy::Rebase(_)) {
                next.extend(
                    followers.remove(&Some(member.branch.name.clone())).unwrap_or_default(),
                );
            }
            let onto = match &onto.name {
                Some(name) if name.short().starts_with(b"-") => name[..].into(),
                Some(name) => revision::shorten(inquiry.repo, name)?.into(),
                None => onto.shown,
            };
            restacks[place] = Some(Restack { cause, onto, remedy });
        }
        moves = next;
    }
    Ok(restacks)
}

/// Where the branch belongs, if it is one that may be rebased at all.
fn wanted_move<'a>(
    inquiry: &mut Inquiry,
    bases: &'a Bases,
    fates: &'a Fates,
    place: usize,
    stand: &Stand,
    advice: Advice,
) -> Result<Option<Move<'a>>> {
    let member = &bases.members[stand.member];
    let is_open = matches!(fates[&stand.member], Fate::Open | Fate::Unknown | Fate::Partly(_));
    if !is_open
        || member.kind != MemberKind::Topic
        || member.branch.kind != Kind::Local
        || member.branch.symref.is_some()
    {
        return Ok(None);
    }
    let line = member.line.map(|line| &bases.lines[line]);
    let parent = member.parent.map(|parent| (&bases.members[parent.on], &fates[&parent.on]));
    let topic = parent.filter(|(parent, _)| parent.kind != MemberKind::LongLived);
    // Where the commits below the fork have landed, and at which commit.
    let on_line = |shown: &BString| {
        bases.landing_places(member.line).into_iter().find(|it| it.shown == *shown)
    };
    let landing = match (&fates[&stand.member], topic) {
        (_, Some((_, Fate::Landed(landed)))) => on_line(&landed.target).zip(Some(landed.at)),
        (_, Some((_, Fate::Likely(likely)))) => on_line(&likely.target).zip(Some(likely.at)),
        (_, Some((_, Fate::OnParent(landed)))) => match &landed.target_ref {
            Some(name) => Some((inquiry.ref_target(name)?, landed.at)),
            None => None,
        },
        (Fate::Partly(prefix), _) => line.cloned().zip(Some(prefix.at)),
        _ => None,
    };
    let history = inquiry.history()?;
    let Some(mut fork) = history.peel_tip(&stand.fork)? else { return Ok(None) };
    if let (Some((onto, _)), Some((_, Fate::Likely(_)))) = (&landing, topic) {
        fork = last_landed(inquiry, stand.fork, onto)?.unwrap_or(fork);
    }
    let history = inquiry.history()?;
    let (cause, onto, is_news) = match (landing, parent) {
        (Some((onto, _)), _) if onto.commit == fork => return Ok(None),
        (Some((onto, at)), _) => {
            let landed = history.peel(&at)?.zip(Some(member.tip));
            (Cause::ParentLanded, onto, inquiry.are_merged(&[landed])? == [false])
        }
        (None, Some((parent, _))) if parent.kind == MemberKind::Deleted => return Ok(None),
        (None, parent) => {
            let Some(onto) = parent.map(|(parent, _)| parent.as_target()).or(line.cloned()) else {
                return Ok(None);
            };
            let cause =
                if stand.distance.behind > 0 { Cause::ParentMoved } else { Cause::ParentWillMove };
            (cause, onto, topic.is_some())
        }
    };
    let landed_parent = match topic {
        Some((parent, Fate::Landed(landed) | Fate::OnParent(landed)))
            if cause == Cause::ParentLanded =>
        {
            Some((parent, landed))
        }
        _ => None,
    };
    Ok((is_news || advice == Advice::All).then_some(Move {
        place,
        member,
        cause,
        onto,
        fork,
        landed_parent,
    }))
}

/// The last commit of a likely parent that did land, if the later ones up to `fork` did not at
/// all. They were never pushed, and the child that builds on them must keep them.
fn last_landed(inquiry: &mut Inquiry, fork: ObjectId, onto: &Target) -> Result<Option<Commit>> {
    let parent = [Branch::new(FullName::head(), Kind::Detached, fork)];
    let onto = std::slice::from_ref(onto);
    match verdicts::search(inquiry, &parent, &[Fork::Unknown], onto, Depth::Prefix)?.pop() {
        Some(Fate::Partly(prefix)) => inquiry.history()?.peel(&prefix.last),
        Some(_) | None => Ok(None),
    }
}

/// The first harm that each move would do, or else its rebase.
fn remedies(
    inquiry: &mut Inquiry,
    bases: &Bases,
    stands: &[Stand],
    moves: &[Move],
) -> Result<Vec<Remedy>> {
    let in_use = inquiry.repo.branches_in_use()?;
    let (of_copies, entangled) =
        (harms_to_copies(inquiry, moves)?, entangled(inquiry, bases, moves)?);
    let landed: Vec<_> = moves.iter().map(|it| it.landed_parent).collect();
    let (reverts, replays) = (reverts::find(inquiry, &landed)?, replays(inquiry, moves)?);
    let mut remedies = Vec::new();
    for (at, (it, replay)) in moves.iter().zip(replays).enumerate() {
        let (fork, distance) = (inquiry.history()?.id(it.fork), stands[it.place].distance);
        let of_worktree = match in_use.get(&it.member.branch.name) {
            Some(used) if used.bisecting.is_some() => Some(Harm::Bisecting),
            Some(used) if used.worktree.branch() != Some(&it.member.branch.name) => {
                Some(Harm::Rebasing)
            }
            Some(used) if used.worktree.directory(inquiry.repo)?.is_none() => {
                Some(Harm::InMissingWorktree)
            }
            Some(_) | None => None,
        };
        let harm = of_worktree
            .or(reverts[at].map(Harm::ParentReverted))
            .or(of_copies[at].clone())
            .or(entangled[at].then_some(Harm::Entangled))
            .or((it.fork == it.member.tip && distance.ahead > 0).then_some(Harm::Snapshot))
            .or(replay.merge_with_work.map(Harm::MergeHasWork));
        let fork = replay.landed_up_to.unwrap_or(fork);
        remedies.push(match harm {
            Some(harm) => Remedy::Withheld(harm),
            None if !replay.has_merge => {
                Remedy::Rebase(Rebase::After { fork, skipped: replay.copied })
            }
            // Ranges cannot step over a commit among merges, but git can if the base only went on.
            None if !replay.copied.is_empty()
                && inquiry.are_merged(&[Some((it.fork, it.onto.commit))])? == [true] =>
            {
                Remedy::Rebase(Rebase::Lacking)
            }
            None => Remedy::Rebase(Rebase::After { fork, skipped: Vec::new() }),
        });
    }
    Ok(remedies)
}

/// What each rebase must skip, on its new base or on the landed parent that took the commit there.
fn replays(inquiry: &mut Inquiry, moves: &[Move]) -> Result<Vec<Replay>> {
    let mut groups = BTreeMap::<Commit, Vec<usize>>::new();
    for (at, it) in moves.iter().enumerate() {
        groups.entry(it.onto.commit).or_default().push(at);
    }
    let (objects, mut replays) = (inquiry.repo.objects()?, vec![Replay::default(); moves.len()]);
    let query = |it: &Move| BranchTip { tip: it.member.tip, fork: Fork::At(it.fork) };
    for (onto, group) in groups {
        let queries: Vec<_> = group.iter().map(|&at| query(&moves[at])).collect();
        for (at, replay) in group.into_iter().zip(landed::find_replays(
            objects,
            inquiry.history()?,
            onto,
            &queries,
        )?) {
            replays[at] = replay;
        }
    }
    for (it, replay) in moves.iter().zip(&mut replays) {
        if let Some((parent, _)) = it.landed_parent.filter(|(parent, _)| parent.tip != it.fork)
            && replay.copied.is_empty()
            && replay.landed_up_to.is_none()
        {
            let found =
                landed::find_replays(objects, inquiry.history()?, parent.tip, &[query(it)])?;
            found
                .into_iter()
                .for_each(|it| (replay.landed_up_to, replay.copied) = (it.landed_up_to, it.copied));
        }
    }
    Ok(replays)
}

/// For each move, whether the branch's copy on the remote has commits that it should take first.
fn harms_to_copies(inquiry: &mut Inquiry, moves: &[Move]) -> Result<Vec<Option<Harm>>> {
    let (repo, mut names, mut pairs) = (inquiry.repo, Vec::new(), Vec::new());
    for Move { member, onto, .. } in moves {
        let mut copy = None;
        if let RemoteCopy::Live(name) = copies::remote_copy(repo, &member.branch.name)?
            && let Some(id) = repo.refs.id(&name)?.filter(|&id| id != member.branch.id)
        {
            copy = inquiry.history()?.peel(&id)?.zip(Some(name));
        }
        let (copy, name) = copy.unzip();
        let ours = copy.and(Some(member.tip));
        pairs.extend([copy.zip(ours), copy.zip(Some(onto.commit)), ours.zip(Some(onto.commit))]);
        names.push(name);
    }
    let counts = inquiry.divergences(&pairs)?;
    let harm = |(name, counts): (Option<FullName>, &[Option<Divergence>; 3])| match *counts {
        [Some(apart), Some(theirs), Some(ours)]
            if apart.ahead > 0 && theirs.behind < ours.behind =>
        {
            name.map(Harm::Restacked)
        }
        [Some(apart), ..] if apart.ahead > 0 && apart.behind == 0 => name.map(Harm::CopyIsAhead),
        _ => None,
    };
    Ok(names.into_iter().zip(counts.as_chunks().0).map(harm).collect())
}

/// For each move, whether the branch has merged commits of its line on top of its fork. If
/// `fork..tip` has 5 commits, `main..fork` 2 and `main..tip` 4, then 3 of those 5 are main's.
fn entangled(inquiry: &mut Inquiry, bases: &Bases, moves: &[Move]) -> Result<Vec<bool>> {
    let mut pairs = Vec::new();
    for &Move { member, fork, .. } in moves {
        let has_merge =
            bases.graph.node(&member.branch.id).is_some_and(|it| bases.graph.commits[it].has_merge);
        let line = member.line.filter(|_| has_merge).map(|line| bases.lines[line].commit);
        let tip = line.and(Some(member.tip));
        pairs.extend([tip.zip(Some(fork)), tip.zip(line), Some(fork).zip(line)]);
    }
    let counts = inquiry.divergences(&pairs)?;
    let ahead: Vec<_> = counts.iter().map(|counts| counts.map_or(0, |it| it.ahead)).collect();
    Ok(ahead
        .as_chunks()
        .0
        .iter()
        .map(|&[replayed, of_tip, of_fork]| replayed + of_fork > of_tip)
        .collect())
}
