//! Decides which branch a shared commit belongs to, by their reflogs. After `git switch -c b a`,
//! both reflogs have a's tip, but only a's shows it as a commit.

use super::graph::{TopicGraph, TopicNode};
use super::member::{MemberKind, Members};
use crate::base::Result;
use crate::git::refs::{LogEntry, name};
use crate::git::repo::Repo;
use crate::query::reflog::{self, Movement};
use crate::query::{Branch, Inquiry, Kind, landed};
use bstr::{BString, ByteSlice};
use gix::ObjectId;
use rustc_hash::FxHashMap;

/// How a branch came by a commit, the strongest claim first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    /// The commit was made on it.
    Made,
    /// From a remote, or nobody knows.
    Fetched,
    /// From another local branch.
    Borrowed,
}

/// A time during which a branch was at a commit.
struct TipPeriod {
    member: usize,
    is_remote: bool,
    id: ObjectId,
    source: Source,
    /// The revision that the branch was told to go to, if any.
    start: BString,
    since: u64,
    /// `None` if it is still there.
    until: Option<u64>,
}

/// The claims of the local branches, and of the remote-tracking ones that those were started from.
#[derive(Default)]
pub struct Claims {
    by_node: FxHashMap<TopicNode, Vec<TipPeriod>>,
    /// Where each of those members has been.
    tips: Vec<Vec<ObjectId>>,
}

impl Claims {
    /// `logs[i]` is the reflog of member `i`, and later members have none. `named` pairs remote-
    /// tracking members with commits that local branches took from them.
    pub fn read(
        inquiry: &mut Inquiry,
        graph: &TopicGraph,
        members: &Members,
        logs: &[Vec<LogEntry>],
        named: &[(usize, ObjectId)],
    ) -> Result<Self> {
        let mut all = Self::default();
        for (at, (member, log)) in members.iter().zip(logs).enumerate() {
            let mut claims = claims_of(inquiry.repo, at, &member.branch, log)?;
            for first in 0..log.len() {
                let lost = given_away(inquiry, graph, &log[first..], member.kind)?;
                let is_lost = |id| graph.node(&id).is_some_and(|node| lost.contains(&node));
                claims
                    .retain(|claim| lost.is_empty() || claim.until.is_none() || !is_lost(claim.id));
            }
            all.tips.push(Vec::new());
            claims.into_iter().for_each(|claim| all.add(graph, claim));
        }
        for &(member, id) in named {
            let (source, start) = (Source::Fetched, BString::default());
            all.add(
                graph,
                TipPeriod { member, is_remote: true, id, source, start, since: 0, until: Some(0) },
            );
        }
        Ok(all)
    }

    fn add(&mut self, graph: &TopicGraph, claim: TipPeriod) {
        self.tips[claim.member].push(claim.id);
        if let Some(node) = graph.node(&claim.id) {
            self.by_node.entry(node).or_default().push(claim);
        }
    }

    /// The commits that `member` is known to have been at.
    pub fn tips(&self, member: usize) -> &[ObjectId] {
        self.tips.get(member).map_or(&[], Vec::as_slice)
    }

    /// Whether any branch has been at `node`.
    pub fn is_claimed(&self, node: TopicNode) -> bool {
        self.by_node.contains_key(&node)
    }

    /// Whether `node` was committed on `member`.
    pub fn is_made_by(&self, node: TopicNode, member: usize) -> bool {
        let mut claims = self.by_node.get(&node).into_iter().flatten();
        claims.any(|claim| claim.member == member && claim.source == Source::Made)
    }

    /// The member that `node` belongs to, as `asker` sees it. It is none of `barred`, and no copy
    /// of the asker.
    pub fn owner(
        &self,
        members: &Members,
        node: TopicNode,
        asker: usize,
        barred: &[usize],
    ) -> Option<usize> {
        let all = self.by_node.get(&node)?;
        let may_own = |claim: &&TipPeriod| {
            !barred.contains(&claim.member) && members[claim.member].copy_of != Some(asker)
        };
        let claims = || all.iter().filter(may_own);
        let own = claims().filter(|claim| claim.member == asker).min_by_key(|claim| claim.source);
        let start = own.map(|own| &own.start).filter(|start| !start.is_empty());
        let is_named = |claim: &&TipPeriod| {
            start.is_some_and(|it| {
                name::without_kind(it) == members[claim.member].branch.short_name()
            })
        };
        // Two branches that left one starting point are siblings.
        let counts = |claim: &&TipPeriod| {
            claim.until.is_none()
                || (claim.source != Source::Borrowed && Some(&claim.start) != start)
        };
        let best = claims().filter(counts).min_by_key(|it| (it.source, it.since, it.member));
        let part = best.and_then(|best| claims().find(|claim| claim.marks_part_of(best)));
        Some(claims().find(is_named).or(part).or(best)?.member)
    }
}

impl TipPeriod {
    /// Whether it was put on an earlier commit of the other branch, as by `git branch part HEAD~2`.
    fn marks_part_of(&self, other: &Self) -> bool {
        let counts_back = self.start.find_byteset("~^").is_some();
        let is_later = |left| self.since > left || (self.since == left && counts_back);
        !self.is_remote
            && !other.is_remote
            && self.until.is_none()
            && other.until.is_some_and(is_later)
    }
}

/// Oldest first. The last is that to the present tip.
fn claims_of(
    repo: &Repo,
    member: usize,
    branch: &Branch,
    log: &[LogEntry],
) -> Result<Vec<TipPeriod>> {
    let (mut claims, is_remote) = (Vec::<TipPeriod>::new(), branch.kind == Kind::Remote);
    let arrive = |claims: &mut Vec<TipPeriod>, id: ObjectId, source, start, since| {
        if !id.is_null() && claims.last().is_none_or(|last| last.id != id) {
            claims.last_mut().into_iter().for_each(|last| last.until = Some(since));
            claims.push(TipPeriod { member, is_remote, id, source, start, since, until: None });
        }
    };
    for entry in log {
        // The entry that led here may have expired.
        arrive(&mut claims, entry.old, Source::Fetched, BString::default(), 0);
        if reflog::copied_from(entry).is_some() {
            claims.iter_mut().for_each(|claim| claim.source = Source::Borrowed);
        } else if let Some(last) = claims.last_mut()
            && entry.message.starts_with(b"commit (amend)")
        {
            last.source = last.source.min(Source::Fetched);
        }
        let (source, start) = match reflog::step(entry).filter(|_| !is_remote) {
            Some(Movement::Work) => (Source::Made, BString::default()),
            Some(Movement::Taken(start)) => taken(repo, branch, start)?,
            Some(Movement::Inherited) => (Source::Borrowed, BString::default()),
            Some(Movement::Fetched(_) | Movement::Pulled | Movement::Unknown) | None => {
                (Source::Fetched, BString::default())
            }
        };
        arrive(&mut claims, entry.new, source, start, entry.who.time);
    }
    arrive(&mut claims, branch.id, Source::Fetched, BString::default(), 0);
    Ok(claims)
}

/// The claim that going to the revision `start` gives. The revision is left out if it is the
/// branch's own copy, since branches that share any other start are siblings.
fn taken(repo: &Repo, branch: &Branch, start: BString) -> Result<(Source, BString)> {
    let short = name::without_kind(&start);
    let after_remote = |remote: &[u8]| short.strip_prefix(remote)?.strip_prefix(b"/");
    let theirs = repo.remotes()?.all.iter().find_map(|remote| after_remote(&remote.name));
    let is_own = theirs == Some(branch.short_name()) || start.starts_with(b"@{u");
    Ok(if is_own || start == "FETCH_HEAD" {
        (Source::Fetched, BString::default())
    } else if theirs.is_some() {
        (Source::Fetched, short.into())
    } else {
        (Source::Borrowed, start)
    })
}

/// The commits that the first of `entries` reset away with nothing in their place. They were made
/// on the wrong branch, and now belong to the one that has them: a rebase must not drop them. After
/// a commit on `a` and `git branch b && git reset --hard HEAD~`, the commit is b's.
fn given_away(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    entries: &[LogEntry],
    kind: MemberKind,
) -> Result<Vec<TopicNode>> {
    let is_reset = |entry: &&LogEntry| {
        entry.message.starts_with(b"reset: ") || entry.message.starts_with(b"branch: Reset to ")
    };
    let Some(reset) = entries.first().filter(is_reset) else { return Ok(Vec::new()) };
    let Some(left) = graph.node(&reset.old) else { return Ok(Vec::new()) };
    let (objects, old) = (inquiry.repo.objects()?, graph.commits[left].commit);
    let history = inquiry.history()?;
    let Some(new) = history.peel(&reset.new)? else { return Ok(Vec::new()) };
    let (before, after) = (graph.below(history, &[old])?, graph.below(history, &[new])?);
    let lost: Vec<_> = before.difference(&after).copied().collect();
    if lost.is_empty() || kind == MemberKind::LongLived {
        return Ok(lost);
    }
    // A squash is a reset too, but the commit after it changes the same files. If a shallow clone
    // cannot tell, the commits stay with the child, where they are safe.
    let next = entries.get(1).map_or(Ok(None), |next| history.peel(&next.new))?.unwrap_or(new);
    let dropped = landed::changed_files(objects, history, new, old)?.unwrap_or_default();
    let added = landed::changed_files(objects, history, old, next)?.unwrap_or_default();
    let is_redone = added.iter().any(|file| dropped.iter().any(|other| other.path == file.path));
    Ok(if is_redone { Vec::new() } else { lost })
}
