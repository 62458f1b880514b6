//! Finds the parent of a branch when that has landed and been deleted.
//!
//! The child's reflog gives the commit and the name that it was started from. The journal or the
//! reflog of HEAD gives the last tip of that name, which matters if the parent was amended before
//! it landed. A parent that was deleted without landing is forgotten, so that its commits count
//! as the child's and no rebase drops them.

use super::graph::{TopicGraph, TopicNode};
use super::member::{MemberKind, Members, Stacked};
use super::parents::highest_shared;
use super::start::BeginningReader;
use super::tie::is_trial;
use crate::base::Result;
use crate::git::history::Commit;
use crate::git::refs::FullName;
use crate::git::revision::checkouts::Checkouts;
use crate::git::text::header;
use crate::query::landed::{self, Depth, Fork, How};
use crate::query::{Branch, Inquiry, Kind, Target, verdicts};
use bstr::BString;
use gix::ObjectId;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// A tip that the deleted parent of `child` may have had.
struct FormerTip {
    child: usize,
    tip: Commit,
    /// The child's start.
    start: Commit,
    /// No reflog shows that it was the parent, so a likely landing is not enough.
    needs_proof: bool,
}

/// A branch that the journal shows as deleted.
struct RecordedTip {
    name: FullName,
    tip: Commit,
    /// Its commits that some branch still has.
    nodes: FxHashSet<TopicNode>,
}

fn nameless(id: ObjectId) -> Branch {
    Branch::new(FullName::new("a deleted branch"), Kind::Detached, id)
}

/// Put each of `needed` on its deleted parent, if it has one.
pub fn restore(
    inquiry: &mut Inquiry,
    reader: &BeginningReader,
    graph: &TopicGraph,
    lines: &[Target],
    members: &mut Members,
    needed: &[usize],
) -> Result<()> {
    let (mut orphans, mut without_reflog) = (Vec::new(), Vec::new());
    for &at in needed {
        let member = &members[at];
        if member.has_known_start() {
            orphans
                .extend(unexplained_start(inquiry, graph, members, at)?.map(|start| (at, start)));
        } else if member.kind == MemberKind::Topic
            && member.parent.is_none()
            && member.branch.as_local().is_some()
        {
            without_reflog.push(at);
        }
    }
    if orphans.is_empty() && without_reflog.is_empty() {
        return Ok(());
    }
    let recorded = recorded_tips(inquiry, graph)?;
    let mut tips = Vec::new();
    for (child, start) in orphans {
        let source = members[child].beginning.source.clone().unwrap_or_default();
        let start = graph.commits[start].commit;
        for tip in last_tips(inquiry, reader, graph, &recorded, &source, start)? {
            tips.push(FormerTip { child, tip, start, needs_proof: false });
        }
    }
    for (child, RecordedTip { tip, nodes, .. }) in
        without_reflog.into_iter().flat_map(|at| recorded.iter().map(move |it| (at, it)))
    {
        let top = graph.node(&members[child].branch.id).filter(|top| !nodes.contains(top));
        if let Some(shared) =
            top.and_then(|top| graph.first_parents(top).find(|node| nodes.contains(node)))
        {
            tips.push(FormerTip {
                child,
                tip: *tip,
                start: graph.commits[shared].commit,
                needs_proof: true,
            });
        }
    }
    for (child, found) in first_landings(inquiry, lines, members, &tips)? {
        let FormerTip { tip, start, .. } = &tips[found.tip];
        members[child].switch_line(found.line);
        // After a true merge the line has the very commits, so the child stands on the line.
        if !found.is_rewritten && tip == start {
            continue;
        }
        let fork =
            highest_shared(inquiry.history()?, graph, &members[child].branch.id, &[*tip, *start])?;
        let on =
            members.add_unnamed(nameless(inquiry.history()?.id(*tip)), *tip, MemberKind::Deleted);
        members[on].line = Some(found.line);
        members[child].parent = Some(Stacked { on, fork: fork.map(|it| graph.commits[it].commit) });
    }
    Ok(())
}

/// Where a former tip landed. The least of these is the best: the parent's own pull request.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    /// The line's copy is older than the parent's tip, so the parent was a backport.
    is_earlier: bool,
    is_guess: bool,
    /// The line has a squash or copies, and not the very commits.
    is_rewritten: bool,
    /// The number of the former tip.
    tip: usize,
    date: u64,
    /// It is not the child's line so far, which may have been merged into this one.
    is_elsewhere: bool,
    line: usize,
}

/// For each child, the best landing of its parent on one of the lines that it could be going to.
fn first_landings(
    inquiry: &mut Inquiry,
    lines: &[Target],
    members: &Members,
    tips: &[FormerTip],
) -> Result<BTreeMap<usize, Found>> {
    let mut all = Vec::new();
    for (line, target) in lines.iter().enumerate() {
        let could_go_here = |&tip: &usize| {
            let child = &members[tips[tip].child];
            child.line == Some(line) || (child.other_lines.contains(&line) && !is_trial(target))
        };
        let here: Vec<_> = (0..tips.len()).filter(could_go_here).collect();
        let history = inquiry.history()?;
        let branches: Vec<_> =
            here.iter().map(|&tip| nameless(history.id(tips[tip].tip))).collect();
        let (forks, target) = (vec![Fork::Unknown; here.len()], std::slice::from_ref(target));
        let fates = verdicts::search(inquiry, &branches, &forks, target, Depth::Guess)?;
        let history = inquiry.history()?;
        for (tip, fate) in here.into_iter().zip(fates) {
            let at = fate
                .landed()
                .map(|it| it.at)
                .or(fate.likely().filter(|_| !tips[tip].needs_proof).map(|it| it.at));
            let Some(at) = at.map_or(Ok(None), |at| history.peel(&at))? else { continue };
            let (date, is_guess) = (history.date(at)?, fate.likely().is_some());
            let is_rewritten = fate.landed().is_none_or(|it| it.how != How::Merged);
            let is_earlier = date < history.date(tips[tip].tip)?;
            let is_elsewhere = members[tips[tip].child].line != Some(line);
            all.push(Found { is_earlier, is_guess, is_rewritten, tip, date, is_elsewhere, line });
        }
    }
    all.sort_by(|a, b| b.cmp(a));
    // Of those for one child, the last is kept.
    Ok(all.into_iter().map(|found| (tips[found.tip].child, found)).collect())
}

/// The member's start, if that is above both its line and its parent.
fn unexplained_start(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    members: &Members,
    member: usize,
) -> Result<Option<TopicNode>> {
    let (member, history) = (&members[member], inquiry.history()?);
    let node = |commit: Option<Commit>| graph.node(&history.id(commit?));
    let (Some(start), Some(tip)) = (node(member.beginning.start), node(Some(member.tip))) else {
        return Ok(None);
    };
    let fork = node(member.parent.and_then(|parent| parent.fork));
    let is_unexplained = member.kind == MemberKind::Topic
        && start != tip
        && fork.is_none_or(|fork| graph.commits[fork].height < graph.commits[start].height)
        && graph.first_parents(tip).any(|node| node == start);
    Ok(is_unexplained.then_some(start))
}

/// The deleted branches that are new enough to have been built on.
fn recorded_tips(inquiry: &mut Inquiry, graph: &TopicGraph) -> Result<Vec<RecordedTip>> {
    let (deleted, history) = ((inquiry.deleted)()?, inquiry.history()?);
    let mut recorded = Vec::new();
    for (name, id) in deleted {
        if let Some(tip) = history.peel(&id)?
            && graph.may_reach(history, tip)?
        {
            recorded.push(RecordedTip { name, tip, nodes: graph.below(history, &[tip])? });
        }
    }
    Ok(recorded)
}

/// The last tips of the branch `source`, from which a child took `start`, and then `start` itself.
fn last_tips(
    inquiry: &mut Inquiry,
    reader: &BeginningReader,
    graph: &TopicGraph,
    recorded: &[RecordedTip],
    source: &[u8],
    start: Commit,
) -> Result<Vec<Commit>> {
    let (checkouts, history) =
        (reader.checkouts.get(|| Checkouts::read(reader.repo))?, inquiry.history()?);
    // A parent that was renamed still shares commits with the start, and none of the child's.
    let below = graph.below(history, &[start])?;
    let is_parent = |it: &&RecordedTip| {
        it.name.short() == source || (!it.nodes.is_empty() && it.nodes.is_subset(&below))
    };
    let mut candidates: Vec<_> = recorded.iter().filter(is_parent).map(|it| it.tip).collect();
    candidates.extend(checkouts.last_tip(source).map_or(Ok(None), |(_, id)| history.peel(&id))?);
    let mut tips = Vec::new();
    for tip in candidates {
        if is_later_form(inquiry, graph, tip, start)? {
            tips.push(tip);
        }
    }
    tips.push(start);
    Ok(tips)
}

/// Whether `tip` has every commit of `start`, as it was or rewritten. A branch that dropped one
/// may have left it to the child, and a name may have been used again for other work.
fn is_later_form(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    tip: Commit,
    start: Commit,
) -> Result<bool> {
    let (objects, history) = (inquiry.repo.objects()?, inquiry.history()?);
    let shared = graph.below(history, &[tip])?;
    let old = graph.below(history, &[start])?;
    let rewritten: Vec<_> =
        old.difference(&shared).map(|&node| graph.commits[node].commit).collect();
    if rewritten.is_empty() {
        return Ok(true);
    }
    let new =
        history.parents_first(&[tip], &mut |history, commit| graph.may_reach(history, commit))?;
    // Amending and rebasing keep a commit's author and its date.
    let mut reader = objects.reader();
    let mut authors = |commits: &[Commit]| -> Result<FxHashSet<BString>> {
        let mut lines = FxHashSet::default();
        for &commit in commits {
            let text = reader.read(&history.id(commit))?.map_or(&[][..], |(_, text)| text);
            lines.insert(header::field(text, "author").unwrap_or_default().into());
        }
        Ok(lines)
    };
    if !authors(&rewritten)?.is_subset(&authors(&new)?) {
        return Ok(false);
    }
    let (Some(before), Some(after)) = (
        landed::changed_files(objects, history, tip, start)?,
        landed::changed_files(objects, history, start, tip)?,
    ) else {
        return Ok(false);
    };
    Ok(before.iter().all(|file| after.iter().any(|other| other.path == file.path)))
}
