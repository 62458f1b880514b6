//! Finds the *parent* of each branch: the topic that it was built on, if there is one.

use super::claims::Claims;
use super::graph::{TopicGraph, TopicNode};
use super::guess;
use super::links::{LinkFinder, ParentLink, Reason};
use super::member::{Member, MemberKind, Members, Stacked};
use crate::base::Result;
use crate::git::history::{Commit, History};
use crate::query::{Inquiry, Link, Target};
use gix::ObjectId;

/// Fill in `parent` for every member. `guesses` says whether any branch needs a guess.
pub fn link(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    claims: &Claims,
    members: &mut Members,
    guesses: bool,
) -> Result<()> {
    let owners = match guesses {
        true => guess::owners(inquiry.repo, inquiry.history()?, graph, members)?,
        false => Vec::new(),
    };
    let finder = LinkFinder::new(graph, claims, members);
    let mut links = Vec::new();
    for (at, member) in members.iter().enumerate() {
        let upstream = inquiry.tracked(&member.branch, Link::Upstream)?;
        let upstream = upstream.filter(|name| name.as_local().is_some());
        links.push(match upstream.and_then(|name| members.number(&name)) {
            _ if member.kind == MemberKind::LongLived => None,
            Some(parent) => Some(ParentLink { parent, reason: Reason::Upstream, at: None }),
            None => {
                let shown = finder.below(at, &[]);
                let guessed =
                    if guesses { guessed_link(graph, &owners, members, at) } else { None };
                let height = |link: Option<ParentLink>| Some(graph.commits[link?.at?].height);
                if height(guessed) > height(shown) { guessed } else { shown }
            }
        });
    }
    finder.open_loops(&mut links);

    let (repo, history) = (inquiry.repo, inquiry.history()?);
    for (at, link) in links.iter().enumerate() {
        let Some(link) = *link else { continue };
        let mut fork = fork(history, graph, claims, members, at, link)?;
        if let Some(shared) = fork.filter(|_| claims.tips(link.parent).len() < 2) {
            let (child, parent) = (&members[at].branch.id, &members[link.parent].branch.id);
            fork = Some(guess::last_rewritten(repo, history, graph, shared, child, parent)?);
        }
        // A copy on a remote stands for its local branch, if that has the same commit or has
        // been rewritten since. A child that was started from the copy by name stays on it.
        let (copy, mut on) = (&members[link.parent], link.parent);
        if let Some(local) = copy.copy_of
            && !std::iter::successors(Some(local), |&it| Some(links[it]?.parent)).any(|it| it == at)
        {
            let is_rewritten = members[at].beginning.source.is_none()
                && history.date(members[local].tip)? > history.date(copy.tip)?;
            if is_rewritten
                || fork.is_some_and(|fork| passes_through(graph, &members[local].branch.id, fork))
            {
                on = local;
            }
        }
        let fork = fork.map(|fork| graph.commits[fork].commit);
        members[at].parent = Some(Stacked { on, fork });
    }
    Ok(())
}

/// Whether `member` may stand on a topic that its reflog does not name.
pub fn needs_guess(history: &History, graph: &TopicGraph, member: &Member) -> bool {
    let node = |commit| graph.node(&history.id(commit));
    let may_be_stacked = match member.beginning.start {
        Some(start) => node(start).is_some(),
        None => node(member.tip).is_some_and(|tip| graph.commits[tip].first_parent.is_some()),
    };
    member.kind == MemberKind::Topic && member.beginning.source.is_none() && may_be_stacked
}

/// To the owner of the first commit, on the way down from its tip, that is not the member's own.
fn guessed_link(
    graph: &TopicGraph,
    owners: &[Option<usize>],
    members: &Members,
    member: usize,
) -> Option<ParentLink> {
    let (tip, beginning) = (graph.node(&members[member].branch.id)?, &members[member].beginning);
    if beginning.source.is_some() {
        return None;
    }
    let is_own = |node: &TopicNode| {
        beginning.start.is_some_and(|start| graph.commits[*node].commit != start)
    };
    graph.first_parents(tip).skip_while(is_own).find_map(|node| {
        let parent =
            owners[node].filter(|&it| it != member && members[it].copy_of != Some(member))?;
        Some(ParentLink { parent, reason: Reason::Commit, at: Some(node) })
    })
}

/// The highest commit of `child` that its parent has or once had.
fn fork(
    history: &mut History,
    graph: &TopicGraph,
    claims: &Claims,
    members: &Members,
    child: usize,
    link: ParentLink,
) -> Result<Option<TopicNode>> {
    let present = members[link.parent].branch.id;
    if link.at.is_some() && link.at == graph.node(&present) {
        return Ok(link.at);
    }
    // A commit of the child that the parent took and let go of is still the child's.
    let is_childs =
        |id: &&ObjectId| graph.node(id).is_some_and(|node| claims.is_made_by(node, child));
    let mut held = vec![members[link.parent].tip];
    for id in claims.tips(link.parent).iter().filter(|id| !is_childs(id)) {
        held.extend(history.peel(id)?);
    }
    highest_shared(history, graph, &members[child].branch.id, &held)
}

/// The highest commit of `tip` that one of `others` has too.
pub fn highest_shared(
    history: &mut History,
    graph: &TopicGraph,
    tip: &ObjectId,
    others: &[Commit],
) -> Result<Option<TopicNode>> {
    let Some(tip) = graph.node(tip) else { return Ok(None) };
    let mut theirs = graph.descent(history, others)?;
    Ok(graph.nearest(tip, Some, |node| theirs.reaches(node).then_some(node)))
}

fn passes_through(graph: &TopicGraph, tip: &ObjectId, node: TopicNode) -> bool {
    graph.node(tip).is_some_and(|tip| graph.first_parents(tip).any(|it| it == node))
}

/// Take each of `needed` off a parent that gives it nothing which its line lacks.
pub fn drop_idle(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    lines: &[Target],
    members: &mut Members,
    needed: &[usize],
) -> Result<()> {
    let (mut stacked, mut pairs) = (Vec::new(), Vec::new());
    for &at in needed {
        let (Some(parent), Some(line)) = (members[at].parent, members[at].line) else { continue };
        let commits = [parent.fork, Some(members[parent.on].tip), Some(members[at].tip)];
        pairs.extend(commits.map(|commit| commit.zip(Some(lines[line].commit))));
        stacked.push((at, parent, &lines[line]));
    }
    let merged = inquiry.are_merged(&pairs)?;
    for ((at, parent, line), &[has_fork, has_parent, has_child]) in
        stacked.into_iter().zip(merged.as_chunks().0)
    {
        let below = &members[parent.on].branch;
        let is_upstream =
            inquiry.tracked(&members[at].branch, Link::Upstream)?.as_ref() == Some(&below.name);
        let history = inquiry.history()?;
        let fork = parent.fork.and_then(|fork| graph.node(&history.id(fork)));
        // An integration branch goes on after each merge into the line, and stays the base.
        let goes_on = !has_parent
            && !has_child
            && fork.is_some_and(|it| passes_through(graph, &below.id, it));
        let is_idle = match lines.iter().any(|any| any.is(&below.name)) {
            true if !line.is(&below.name) || line.name.as_ref() == Some(&below.name) => true,
            _ => has_fork && !goes_on && !(is_upstream && below.as_local().is_some()),
        };
        let fork = parent.fork.filter(|_| !has_fork || goes_on);
        members[at].parent = (!is_idle).then_some(Stacked { fork, ..parent });
        if is_idle {
            // It has followed that parent to its line, which nothing must change any more.
            members[at].other_lines.clear();
        }
    }
    Ok(())
}
