//! Works out the base of each branch: what it was built on, and where its own commits start.
//! `docs/base.md` has the rules. Every view and the clean-up read this one answer.
//!
//! A branch has a *line*, the long-lived branch that its work is going to. In a stack it also has
//! a *parent*, the topic directly below it. Its base is the parent if there is one, or else the line.
//!
//! | step | file |
//! |---|---|
//! | List the branches that can be a base. | `candidates` |
//! | Read where each local branch was started. | `start` |
//! | Read the commits between the topics and the long-lived branches. | `graph`, `chains`, `pushed` |
//! | Find each parent, by reflogs or else by a guess. | `parents`, `claims`, `links`, `guess` |
//! | Choose each line. | `lines`, `tie` |
//! | Find the parents that have landed and been deleted. | `deleted` |

mod candidates;
mod chains;
mod claims;
mod deleted;
mod graph;
mod guess;
mod lines;
mod links;
mod member;
mod parents;
mod pushed;
mod start;
mod tie;

pub use chains::FirstParentChains;
pub use graph::TopicGraph;
pub use member::{Member, MemberKind, Members};

use super::copies::{self, RemoteCopy};
use super::landed::Fork;
use super::target::is_in_original_remote;
use super::{Branch, Inquiry, Landed, Target, TargetSource};
use crate::base::{Error, Result};
use crate::git::history::{Commit, History};
use crate::git::refs::{FullName, LogEntry};
use crate::git::repo::Repo;
use candidates::Candidates;
use claims::Claims;
use member::Stacked;
use rustc_hash::FxHashSet;
use start::BeginningReader;

/// What a view measures a branch from.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// A tree shows the branch directly below it.
    FromBase,
    /// A list shows all that the branch would bring to its line.
    FromLine,
}

/// The bases of some branches.
pub struct Bases {
    pub(super) members: Members,
    /// The targets, and then the other long-lived branches.
    pub(super) lines: Vec<Target>,
    pub(super) graph: TopicGraph,
    /// The names of the branches that were asked about.
    pub(super) asked: FxHashSet<FullName>,
    pub(super) measure: Measure,
}

impl Bases {
    /// Find the base of each of `branches`. Which others are asked about makes no difference.
    pub fn find(
        inquiry: &mut Inquiry,
        branches: &[Branch],
        targets: &[Target],
        measure: Measure,
    ) -> Result<Self> {
        let (repo, mut members) = (inquiry.repo, Members::default());
        let candidates = Candidates::list(repo, targets)?;
        candidates.add(inquiry, &mut members, &candidates.locals()?)?;
        let lines = candidates.lines(inquiry, &members)?;

        let reader = BeginningReader { repo, checkouts: Default::default() };
        let mut logs = read_logs(repo, &members)?;
        for (member, log) in members.iter_mut().zip(&logs) {
            member.beginning = reader.read(inquiry.history()?, &member.branch.name, log)?;
        }
        let named = add_named_remotes(inquiry, &candidates, &mut members)?;
        logs.extend(read_logs(repo, &members[logs.len()..])?);
        let asked: Vec<_> =
            candidates.add(inquiry, &mut members, branches)?.into_iter().flatten().collect();

        let mut graph = read_graph(inquiry.history()?, &lines, targets.len(), &members)?;
        let history = inquiry.history()?;
        let unexplained: Vec<_> =
            members.iter().filter(|it| parents::needs_guess(history, &graph, it)).collect();
        let guesses = !unexplained.is_empty();
        if needs_all_remotes(repo, &unexplained, measure)? {
            let (known, remotes) = (members.len(), candidates.remote_topics_in(inquiry, &graph)?);
            candidates.add(inquiry, &mut members, &remotes)?;
            graph.add(inquiry.history()?, &tips(&members[known..]))?;
        }
        candidates::pair_copies(repo, &mut members)?;
        let claims = Claims::read(inquiry, &graph, &members, &logs, &named)?;
        parents::link(inquiry, &graph, &claims, &mut members, guesses)?;

        let needed = members.with_ancestors(asked.into_iter());
        lines::choose(inquiry, &graph, &lines, &mut members, &needed)?;
        parents::drop_idle(inquiry, &graph, &lines, &mut members, &needed)?;
        deleted::restore(inquiry, &reader, &graph, &lines, &mut members, &needed)?;
        lines::follow_parents(&mut members, &needed);
        let asked = branches.iter().map(|branch| branch.name.clone()).collect();
        Ok(Self { members, lines, graph, asked, measure })
    }

    /// What is known of `branch`, unless it leads to no commit.
    pub(super) fn member(&self, branch: &Branch) -> Option<&Member> {
        self.members.number(&branch.name).map(|at| &self.members[at])
    }

    /// The targets that were given.
    pub(super) fn targets(&self) -> &[Target] {
        &self.lines[..self.lines.partition_point(|line| line.source != TargetSource::Protected)]
    }

    /// Where work for `line` may land: there, on a target that is the same branch on another
    /// remote, and on any target that the user named. A target itself is looked for on all.
    pub(super) fn landing_places(&self, line: Option<usize>) -> Vec<Target> {
        let Some(line) = line.map(|line| &self.lines[line]) else { return self.targets().to_vec() };
        let counts = |target: &&Target| {
            target.shares_landings_with(line)
                || (target.local.is_some() && target.local == line.local)
        };
        // A branch that was cut from a fork's release branch lands on the original's.
        let is_own = |other: &&Target| {
            let is_original = other.local == line.local
                && other.name.as_deref().is_some_and(is_in_original_remote);
            line.source == TargetSource::Protected && (other.shown == line.shown || is_original)
        };
        let (targets, others) = self.lines.split_at(self.targets().len());
        targets.iter().filter(counts).chain(others.iter().filter(is_own)).cloned().collect()
    }

    /// Whether all targets were named with `=`. Then a landing on them is all that counts.
    pub(super) fn are_targets_named(&self) -> bool {
        !self.lines.is_empty() && self.lines.iter().all(|line| line.source == TargetSource::Named)
    }

    /// Whether `landed` lets a branch be deleted. With `branch2.target`, only those targets do.
    pub(super) fn may_delete_on(&self, landed: &Landed) -> bool {
        let targets = self.targets();
        targets.iter().all(|target| target.source != TargetSource::Configured)
            || targets.iter().any(|target| target.shown == landed.target)
    }

    /// Where the member's own commits start, for the search in `landed`.
    pub(super) fn own_commits(&self, repo: &Repo, member: &Member) -> Result<Fork> {
        // A backup, or a child with no commits yet, is as likely to have landed as its parent.
        let mut member = member;
        while let Some(Stacked { on, fork: Some(fork) }) = member.parent {
            if fork != member.tip {
                return Ok(Fork::At(fork));
            }
            member = &self.members[on];
        }
        let are_all_own = match (member.kind, member.beginning.start) {
            (MemberKind::LongLived, _) => true,
            (_, Some(start)) => self.graph.is_on_chain(start),
            // If its pull request is closed, the commits that landed were its own.
            (_, None) => copies::is_gone(repo, &member.branch.name)?,
        };
        Ok(if are_all_own { Fork::OnTarget } else { Fork::Unknown })
    }

    /// Where its own commits start even if it is merged, as far as that is known.
    pub(super) fn original_fork(member: &Member) -> Option<Commit> {
        let forks = [
            member.parent.and_then(|parent| parent.fork),
            member.line_fork,
            member.beginning.start,
        ];
        forks.into_iter().flatten().find(|&fork| fork != member.tip)
    }
}

/// Whether to walk every remote-tracking branch in search of a parent for the `unexplained`. A list
/// shows a parent only if a branch has landed on it, which one that is still in review has not.
fn needs_all_remotes(repo: &Repo, unexplained: &[&Member], measure: Measure) -> Result<bool> {
    for Member { branch, .. } in unexplained {
        let is_in_review = || {
            Ok::<_, Error>(matches!(copies::remote_copy(repo, &branch.name)?, RemoteCopy::Live(_)))
        };
        if measure == Measure::FromBase || (branch.as_local().is_some() && !is_in_review()?) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn tips(members: &[Member]) -> Vec<Commit> {
    members.iter().map(|member| member.tip).collect()
}

fn read_logs(repo: &Repo, members: &[Member]) -> Result<Vec<Vec<LogEntry>>> {
    let read = |member: &Member| {
        let log = repo.refs.store().open_log(&member.branch.name)?;
        Ok(log.entries(repo.hash(), &repo.reporter).collect())
    };
    members.iter().map(read).collect()
}

/// Add the remote-tracking topics that the reflog of a local branch names. Return
/// each with a commit that a local branch took from it.
fn add_named_remotes(
    inquiry: &mut Inquiry,
    candidates: &Candidates,
    members: &mut Members,
) -> Result<Vec<(usize, gix::ObjectId)>> {
    let mut sources: Vec<_> = members.iter().flat_map(|it| it.beginning.sources.clone()).collect();
    sources.sort();
    let mut named = Vec::new();
    for same in sources.chunk_by(|a, b| a.0 == b.0) {
        let remote = Vec::from_iter(candidates.remote_topic(&same[0].0)?);
        for member in candidates.add(inquiry, members, &remote)?.into_iter().flatten() {
            named.extend(same.iter().map(|&(_, id)| (member, id)));
        }
    }
    Ok(named)
}

fn read_graph(
    history: &mut History,
    lines: &[Target],
    target_count: usize,
    members: &Members,
) -> Result<TopicGraph> {
    let tips = tips(members);
    let starts = tips.iter().copied().chain(lines.first().map(|first| first.commit));
    history.read_ahead(&Vec::from_iter(starts))?;
    let chains = FirstParentChains::new(history, lines.iter().map(|line| line.commit));
    let mut graph = TopicGraph::new(chains, target_count);
    if lines.len() > target_count {
        for member in members.iter().filter(|member| member.kind == MemberKind::Topic) {
            let own = pushed::own_commits(history, &mut graph.chains, lines, member)?;
            graph.kept.extend(own);
        }
    }
    graph.add(history, &tips)?;
    Ok(graph)
}
