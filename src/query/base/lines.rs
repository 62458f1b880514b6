//! Chooses the *line* of each branch: the long-lived branch that its work is going to.
//!
//! That is the one which leaves it the fewest commits of its own. Several often tie, as `main`
//! does with every release that was cut after the branch's fork. Then the upstream, the reflog and
//! a landing decide, and without those the default branch wins.

use super::graph::TopicGraph;
use super::member::{Member, MemberKind, Members};
use super::tie::{self, Tie};
use crate::base::Result;
use crate::git::history::Commit;
use crate::git::refs::FullName;
use crate::query::copies::{self, RemoteCopy};
use crate::query::{Inquiry, Link, Target, TargetSource};

/// Fill in `line` and `line_fork` for `needed`, in which parents come first.
pub fn choose(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    lines: &[Target],
    members: &mut Members,
    needed: &[usize],
) -> Result<()> {
    let forks = best_forks(inquiry, graph, members, needed)?;
    let mut topics = Vec::new();
    for (&at, fork) in needed.iter().zip(forks) {
        members[at].line_fork = fork;
        if members[at].kind == MemberKind::LongLived {
            members[at].line = line_of_long_lived(inquiry, lines, &members[at])?;
        } else if lines.len() == 1 {
            members[at].line = Some(0);
        } else {
            topics.push(at);
        }
    }
    let mut ties = ties(inquiry, graph, lines, members, &topics)?;
    tie::prefer_merged_parents(inquiry, graph, lines, members, &mut ties)?;
    tie::consult_landings(inquiry, lines, members, &mut ties)?;
    for Tie { member, favourite, others, is_named, copy, .. } in ties {
        members[member].line = Some(favourite);
        if !is_named && copy != RemoteCopy::Gone {
            members[member].other_lines = others;
        }
    }
    follow_parents(members, needed);
    Ok(())
}

/// A stack goes to one place, unless a branch of it has better evidence.
pub fn follow_parents(members: &mut Members, needed: &[usize]) {
    for &at in needed {
        if let Some(line) = members[at].parent.and_then(|parent| members[parent.on].line) {
            members[at].switch_line(line);
        }
    }
}

/// For each member, the commit of a chain that leaves it the fewest commits of its own.
fn best_forks(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    members: &Members,
    needed: &[usize],
) -> Result<Vec<Option<Commit>>> {
    let forks = |at: usize| match graph.node(&members[at].branch.id) {
        Some(node) => &graph.commits[node].forks[..],
        None => std::slice::from_ref(&members[at].tip),
    };
    let disputed = needed.iter().filter(|&&at| forks(at).len() > 1);
    let pairs =
        disputed.flat_map(|&at| forks(at).iter().map(move |&fork| Some((members[at].tip, fork))));
    let mut counts = inquiry.divergences(&pairs.collect::<Vec<_>>())?.into_iter().flatten();
    let best = |&at: &usize| match forks(at) {
        [only] => Some(*only),
        several => several
            .iter()
            .zip(counts.by_ref())
            .min_by_key(|(_, it)| it.ahead)
            .map(|(&fork, _)| fork),
    };
    Ok(needed.iter().map(best).collect())
}

/// A target's local branch follows that target. Any other is measured against the line that it
/// was cut from, or else the default branch.
fn line_of_long_lived(
    inquiry: &Inquiry,
    lines: &[Target],
    member: &Member,
) -> Result<Option<usize>> {
    let name = member.branch.symref.as_ref().unwrap_or(&member.branch.name);
    let mut targets = lines.iter().take_while(|line| line.source != TargetSource::Protected);
    if targets.clone().any(|target| target.name.as_ref() == Some(name)) {
        return Ok(None);
    }
    let own = targets.position(|target| target.is(name));
    let local = FullName::local(copies::without_remote(inquiry.repo, name)?);
    let is_other = |&line: &usize| !lines[line].is(&local);
    let default = lines.first().filter(|first| first.source != TargetSource::Protected).map(|_| 0);
    Ok(own.or(named_lines(inquiry, lines, member)?.into_iter().find(is_other)).or(default))
}

/// The lines that the member's upstream and reflog name, the best evidence first.
fn named_lines(inquiry: &Inquiry, lines: &[Target], member: &Member) -> Result<Vec<usize>> {
    let upstream = inquiry.tracked(&member.branch, Link::Upstream)?;
    let sources = member.beginning.sources.iter().rev();
    let spellings =
        sources.flat_map(|(source, _)| [FullName::local(source), FullName::remote(source)]);
    let mut named = Vec::new();
    for name in upstream.into_iter().chain(spellings) {
        named.extend((0..lines.len()).filter(|&line| lines[line].is(&name)));
    }
    Ok(named)
}

fn ties(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    lines: &[Target],
    members: &Members,
    topics: &[usize],
) -> Result<Vec<Tie>> {
    let Some(default) = lines.first() else { return Ok(Vec::new()) };
    // A named line ties even if it has the fork only through a merge, and so does the default.
    let (mut named, mut pairs) = (Vec::new(), Vec::new());
    for member in topics.iter().map(|&at| &members[at]) {
        let own = named_lines(inquiry, lines, member)?;
        for &line in own.iter().chain(&[0]) {
            let fork = member.line_fork.filter(|&fork| !graph.chains.has(line, fork));
            pairs.push(fork.zip(Some(lines[line].commit)));
        }
        named.push(own);
    }
    let mut has_merged_fork = inquiry.are_merged(&pairs)?.into_iter();

    let mut ties = Vec::new();
    for (&at, mut named) in topics.iter().zip(named) {
        let Member { branch, tip, line_fork, .. } = &members[at];
        // A branch with no fork, as in a shallow clone, could stand on any.
        let stands_on = |line: usize| line_fork.is_none_or(|fork| graph.chains.has(line, fork));
        let mut is_tied = |line: usize| has_merged_fork.next() == Some(true) || stands_on(line);
        named.retain(|&line| is_tied(line));
        let is_default_tied = is_tied(0);
        let mut others: Vec<_> =
            (0..lines.len()).filter(|&line| line_fork.is_some() && stands_on(line)).collect();
        let favourite = named.first().or(others.first()).copied().unwrap_or(0);
        let is_tip_on_favourite = *line_fork == Some(*tip) && named.is_empty() && !is_default_tied;
        if (is_default_tied || is_tip_on_favourite) && !others.contains(&0) {
            others.insert(0, 0);
        }
        others.retain(|&line| !lines[line].shares_landings_with(&lines[favourite]));
        let copy = match others.is_empty() {
            true => RemoteCopy::None,
            false => copies::remote_copy(inquiry.repo, &branch.name)?,
        };
        let (is_named, is_in_default) = (!named.is_empty(), false);
        ties.push(Tie {
            member: at,
            favourite,
            others,
            is_named,
            copy,
            is_in_default,
            is_tip_on_favourite,
        });
    }
    let pair =
        |tie: &Tie| tie.others.contains(&0).then(|| (members[tie.member].tip, default.commit));
    let are_in_default = inquiry.are_merged(&ties.iter().map(pair).collect::<Vec<_>>())?;
    ties.iter_mut().zip(are_in_default).for_each(|(tie, answer)| tie.is_in_default = answer);
    Ok(ties)
}
