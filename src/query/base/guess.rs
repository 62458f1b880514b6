//! Decides, where no reflog tells, whose commit it is when the ways of several branches part.
//!
//! ```text
//! s---a   one     Was `one` built on `two`, or `two` on `one`? If s is Alice's work and only `two`
//!  `--b   two     goes on with hers, s belongs to `two`. If all is hers, to the one that went on
//!                 later, since a child is started on what is then its parent's tip.
//! ```

use super::graph::{TopicGraph, TopicNode};
use super::member::{MemberKind, Members};
use crate::base::Result;
use crate::git::history::History;
use crate::git::objects::{Reader, parse};
use crate::git::repo::Repo;
use crate::git::text::header::{self, EmailStyle, Person};
use crate::git::text::until;
use crate::query::Kind;
use bstr::BString;
use gix::ObjectId;
use std::cmp::Ordering;

/// A branch that has a commit among its first parents.
#[derive(Clone, Copy)]
struct Contender {
    member: usize,
    /// Its next commit above that one, unless it ends there.
    next: Option<TopicNode>,
}

/// The member that each commit of `graph` belongs to, if any.
pub fn owners(
    repo: &Repo,
    history: &mut History,
    graph: &TopicGraph,
    members: &Members,
) -> Result<Vec<Option<usize>>> {
    let mut contenders = vec![Vec::new(); graph.commits.len()];
    let is_start = |member: usize, node: TopicNode| {
        members[member].beginning.start == Some(graph.commits[node].commit)
    };
    for (member, it) in members.iter().enumerate() {
        let can_own = it.kind == MemberKind::Topic
            && it.branch.kind != Kind::Detached
            && it.branch.symref.is_none();
        if let Some(node) = graph.node(&it.branch.id).filter(|_| can_own) {
            contenders[node].push(Contender { member, next: None });
        }
    }
    let mut contest = Contest { reader: repo.objects()?.reader(), history, graph, members };
    let mut owners = vec![None; graph.commits.len()];
    for node in (0..graph.commits.len()).rev() {
        let mut here = std::mem::take(&mut contenders[node]);
        here.retain(|it| !is_start(it.member, node));
        owners[node] = contest.winner(node, here)?;
        if let Some((member, parent)) = owners[node].zip(graph.commits[node].first_parent) {
            contenders[parent].push(Contender { member, next: Some(node) });
        }
    }
    Ok(owners)
}

/// The last of the commits of `child`, straight above `shared`, that `parent` has since amended.
/// Those keep their author line and subject, and get a later date. Else `shared` itself.
pub fn last_rewritten(
    repo: &Repo,
    history: &mut History,
    graph: &TopicGraph,
    shared: TopicNode,
    child: &ObjectId,
    parent: &ObjectId,
) -> Result<TopicNode> {
    let above = |tip: &ObjectId| {
        let way = graph.node(tip).into_iter().flat_map(|tip| graph.first_parents(tip));
        way.take_while(|&node| node > shared).collect::<Vec<_>>()
    };
    let (mut reader, mut last) = (repo.objects()?.reader(), shared);
    let mut read = |node: TopicNode| -> Result<(Vec<u8>, u64, Option<ObjectId>)> {
        let commit = graph.commits[node].commit;
        let text = reader.read(&history.id(commit))?.map_or(&[][..], |(_, text)| text);
        let subject = until(parse::message(text).unwrap_or_default(), b'\n');
        Ok((
            [header::field(text, "author").unwrap_or_default(), subject].concat(),
            history.date(commit)?,
            history.recorded_tree(commit),
        ))
    };
    for (&ours, &theirs) in above(child).iter().rev().zip(above(parent).iter().rev()) {
        let ((our_label, our_date, our_tree), (their_label, their_date, their_tree)) =
            (read(ours)?, read(theirs)?);
        if our_label != their_label
            || our_date >= their_date
            || graph.commits[ours].parents != [last]
            // A mere pick is skipped by the rebase, which also sees if it was reverted.
            || our_tree == their_tree
        {
            break;
        }
        last = ours;
    }
    Ok(last)
}

struct Contest<'a, 'b> {
    reader: Reader<'a>,
    history: &'a mut History<'b>,
    graph: &'a TopicGraph,
    members: &'a Members,
}

/// How good a contender's case is. The fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    /// Its reflog shows that it started further down.
    made_it: bool,
    ends_here: bool,
    /// Its next commit is by the same people.
    goes_on_with_it: bool,
    /// Of two that only continue somebody else's work, the one on a remote is the shared one,
    /// and then the longer one.
    is_remote: bool,
    length: u32,
    next_date: u64,
}

impl Contest<'_, '_> {
    /// Nobody wins between two that have moved on and have an equal case.
    fn winner(&mut self, node: TopicNode, mut all: Vec<Contender>) -> Result<Option<usize>> {
        // A branch and its copy on a remote count as one.
        for copy in all.clone() {
            let original = self.members[copy.member].copy_of;
            if let Some(local) = all.iter_mut().find(|it| Some(it.member) == original) {
                local.next = local.next.filter(|_| copy.next.is_some());
                all.retain(|it| it.member != copy.member);
            }
        }
        if all.len() < 2 {
            return Ok(all.first().map(|only| only.member));
        }
        let mut cases = Vec::new();
        for contender in all {
            cases.push((self.case(node, contender)?, contender.member));
        }
        cases.sort_by(|(a, first), (b, second)| b.cmp(a).then(first.cmp(second)));
        let [(best, winner), (second, _), ..] = &cases[..] else { return Ok(None) };
        Ok((best.ends_here || best.cmp(second) == Ordering::Greater).then_some(*winner))
    }

    fn case(&mut self, node: TopicNode, contender: Contender) -> Result<Case> {
        let (graph, member) = (self.graph, &self.members[contender.member]);
        let mut case = Case {
            made_it: member.beginning.start.is_some(),
            ends_here: contender.next.is_none(),
            goes_on_with_it: false,
            is_remote: false,
            length: 0,
            next_date: 0,
        };
        let Some(next) = contender.next else { return Ok(case) };
        case.next_date = self.history.date(graph.commits[next].commit)?;
        let people = self.people(node)?;
        case.goes_on_with_it = people.is_some() && people == self.people(next)?;
        if !case.goes_on_with_it {
            case.is_remote = member.branch.kind == Kind::Remote;
            case.length = graph.node(&member.branch.id).map_or(0, |tip| graph.commits[tip].height);
        }
        Ok(case)
    }

    /// The addresses of the author and the committer. A merge is nobody's own work.
    fn people(&mut self, node: TopicNode) -> Result<Option<[BString; 2]>> {
        let (commit, mut parents) = (self.graph.commits[node].commit, Vec::new());
        self.history.parents(commit, &mut parents)?;
        let Some((_, text)) = self.reader.read(&self.history.id(commit))? else { return Ok(None) };
        let email = |kind| {
            Person::new(header::field(text, kind).unwrap_or_default())
                .email(EmailStyle::Trim)
                .into()
        };
        Ok((parents.len() < 2).then(|| ["author", "committer"].map(email)))
    }
}
