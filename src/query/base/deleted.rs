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
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// A tip that the deleted parent of `child` may have had.
struct FormerTip {
    child: usize,
    branch: Branch,
    tip: Commit,
    /// The child's start.
    start: Commit,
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
    let mut orphans = Vec::new();
    for &at in needed {
        orphans.extend(unexplained_start(inquiry, graph, members, at)?.map(|start| (at, start)));
    }
    if orphans.is_empty() {
        return Ok(());
    }
    let tips = former_tips(inquiry, reader, graph, members, &orphans)?;
    for (child, found) in first_landings(inquiry, lines, members, &tips)? {
        let FormerTip { branch, tip, start, .. } = &tips[found.tip];
        members[child].switch_line(found.line);
        // After a true merge the line has the very commits, so the child stands on the line.
        if !found.is_rewritten && tip == start {
            continue;
        }
        let fork =
            highest_shared(inquiry.history()?, graph, &members[child].branch.id, &[*tip, *start])?;
        let on = members.add_unnamed(branch.clone(), *tip, MemberKind::Deleted);
        members[on].line = Some(found.line);
        members[child].parent = Some(Stacked { on, fork: fork.map(|it| graph.commits[it].commit) });
    }
    Ok(())
}

/// Where a former tip landed. The least of these is the best: the parent's own pull request.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    /// The line had the change before the parent was made, so that was a backport.
    is_earlier: bool,
    is_guess: bool,
    /// The line has a squash or copies, and not the very commits.
    is_rewritten: bool,
    /// The number of the former tip.
    tip: usize,
    date: u64,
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
        let branches: Vec<_> = here.iter().map(|&tip| tips[tip].branch.clone()).collect();
        let (forks, target) = (vec![Fork::Unknown; here.len()], std::slice::from_ref(target));
        let fates = verdicts::search(inquiry, &branches, &forks, target, Depth::Guess)?;
        let history = inquiry.history()?;
        for (tip, fate) in here.into_iter().zip(fates) {
            let at = fate.landed().map(|it| it.at).or(fate.likely().map(|it| it.at));
            let Some(at) = at.map_or(Ok(None), |at| history.peel(&at))? else { continue };
            let (date, is_guess) = (history.date(at)?, fate.likely().is_some());
            let is_rewritten = fate.landed().is_none_or(|it| it.how != How::Merged);
            let is_earlier = date < history.date(tips[tip].tip)?;
            all.push(Found { is_earlier, is_guess, is_rewritten, tip, date, line });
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

/// For each orphan, the last tips of the branch that it was started from, and then the start.
fn former_tips(
    inquiry: &mut Inquiry,
    reader: &BeginningReader,
    graph: &TopicGraph,
    members: &Members,
    orphans: &[(usize, TopicNode)],
) -> Result<Vec<FormerTip>> {
    let checkouts = reader.checkouts.get(|| Checkouts::read(reader.repo))?;
    let (recorded, mut tips) = ((inquiry.deleted)()?, Vec::new());
    for &(child, start) in orphans {
        let start = graph.commits[start].commit;
        let source = members[child].beginning.source.clone().unwrap_or_default();
        let mut ids: Vec<_> =
            recorded.iter().filter(|(name, _)| name.short() == source).map(|&(_, id)| id).collect();
        ids.extend(checkouts.last_tip(&source).map(|(_, id)| id));
        let mut commits = Vec::new();
        for id in ids {
            if let Some(tip) = inquiry.history()?.peel(&id)?
                && is_later_form(inquiry, graph, tip, start)?
            {
                commits.push(tip);
            }
        }
        commits.push(start);
        for tip in commits {
            let branch = Branch::new(
                FullName::new(source.clone()),
                Kind::Detached,
                inquiry.history()?.id(tip),
            );
            tips.push(FormerTip { child, branch, tip, start });
        }
    }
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
