//! Telling a fresh branch from a finished one. Both count as landed, since the target has all
//! their commits; but those of a fresh branch were there before it was made.

use super::fate::is_pull_request;
use super::landed::How;
use super::protection::Protection;
use super::target::local_branch;
use super::{Branch, Inquiry, Landed, Link, Target};
use crate::base::Result;
use crate::git::refs::{FullName, LogEntry, name};
use crate::git::repo::{Lazy, Repo};
use crate::git::revision::checkouts::Checkouts;
use bstr::{BString, ByteSlice};
use gix::ObjectId;
use rustc_hash::FxHashMap;

/// How a branch came by its tip, as its reflog tells.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Arrival {
    /// Commits were made on it.
    Work,
    /// It was made at, or moved to, this revision.
    Taken(BString),
    /// It was fetched or pulled from elsewhere, by this command.
    Fetched(BString),
    /// It followed its upstream.
    Pulled,
    /// It was copied from another branch, or rebased with nothing to replay.
    Inherited,
    /// The reflog is missing, or says nothing.
    Unknown,
}

/// What is read once for all branches, and only if one needs it.
struct Evidence<'a> {
    targets: &'a [Target],
    protection: Protection<'a>,
    checkouts: Lazy<Checkouts>,
    /// The local branches at each commit, with those that were deleted.
    tips: Lazy<FxHashMap<ObjectId, Vec<FullName>>>,
}

impl Inquiry<'_> {
    /// For each branch, whether it is a local one that has landed only for want of work on it.
    pub fn are_fresh(
        &mut self,
        branches: &[Branch],
        landings: &[Option<Landed>],
        targets: &[Target],
    ) -> Result<Vec<bool>> {
        let protection = Protection::usual();
        let evidence =
            Evidence { targets, protection, checkouts: Lazy::default(), tips: Lazy::default() };
        let answer = |(branch, landed): (&Branch, &Option<Landed>)| match landed {
            Some(landed) if branch.as_local().is_some() => self.is_fresh(branch, landed, &evidence),
            Some(_) | None => Ok(false),
        };
        branches.iter().zip(landings).map(answer).collect()
    }

    fn is_fresh(&mut self, branch: &Branch, landed: &Landed, evidence: &Evidence) -> Result<bool> {
        // New work starts on the target's own line. A commit off it is the end of somebody's work.
        let is_on_line = landed.how == How::Merged && landed.at == branch.id;
        if self.tracks_pull_request(branch)? {
            return Ok(false);
        }
        let (arrival, last_work) = source(self.repo, &branch.name, is_on_line)?;
        // Work that it has moved on from still counts if that landed, and not if it was dropped.
        if let Some(id) = last_work.filter(|_| arrival != Arrival::Work)
            && self.repo.objects()?.reader().kind(&id)?.is_some()
        {
            let earlier = [Branch { id, ..branch.clone() }];
            let is_found = self.likelihoods(&earlier, evidence.targets)? != [None]
                || self.landings(&earlier, evidence.targets)? != [None];
            if is_found {
                return Ok(false);
            }
        }
        match arrival {
            Arrival::Work => Ok(false),
            Arrival::Inherited => Ok(true),
            Arrival::Fetched(command) => Ok(is_on_line
                && !command.fields().any(is_pull_request)
                && !self.has_lost_own_upstream(branch)?),
            Arrival::Taken(start) => self.is_start_of_work(branch, &start, is_on_line, evidence),
            Arrival::Pulled => match self.tracked(branch, Link::Upstream)? {
                Some(upstream) => self.is_start_of_work(branch, &upstream, is_on_line, evidence),
                None => Ok(is_on_line),
            },
            // Where reflogs are kept, a branch without one is old.
            Arrival::Unknown if keeps_reflogs(self.repo)? => {
                Ok(evidence.targets.iter().any(|target| target.id == branch.id))
            }
            Arrival::Unknown if is_on_line => Ok(!self.has_lost_own_upstream(branch)?),
            Arrival::Unknown => {
                Ok(self.own_upstream(branch)?.is_none() && self.shares_tip(branch, evidence)?)
            }
        }
    }

    /// Whether taking the revision `start` began new work, rather than checked out existing work.
    fn is_start_of_work(
        &self,
        branch: &Branch,
        start: &[u8],
        is_on_line: bool,
        evidence: &Evidence,
    ) -> Result<bool> {
        let (repo, short) = (self.repo, branch.short_name());
        if is_pull_request(start) && !self.was_here(&FullName::local(start), evidence)? {
            return Ok(false);
        }
        let is_namesake = start.strip_suffix(short).is_some_and(|remote| remote.ends_with(b"/"));
        if is_on_line {
            return Ok(!(is_namesake && self.has_lost_own_upstream(branch)?));
        }
        if is_namesake || start == b"FETCH_HEAD" {
            return Ok(false);
        }
        if start.len() >= 7 && branch.id.to_string().as_bytes().starts_with(start) {
            return self.shares_tip(branch, evidence);
        }
        // What is left of checkouts is a remote's topic under another name. If the topic has been
        // a branch here, this one was stacked on it.
        let is_start = |name: &FullName| {
            name.starts_with(name::REMOTES.as_bytes())
                && (&name[..] == start || name.short() == start)
        };
        let Some(upstream) = self.tracked(branch, Link::Upstream)?.filter(is_start) else {
            return Ok(true);
        };
        let Some(lower) = local_branch(repo, &upstream)? else { return Ok(true) };
        Ok(evidence.protection.pattern_for(lower.short()).is_some()
            || evidence.targets.iter().any(|target| target.is(&upstream))
            || self.was_here(&lower, evidence)?)
    }

    /// Whether there is a local branch `name`, or one was ever checked out.
    fn was_here(&self, name: &FullName, evidence: &Evidence) -> Result<bool> {
        let checkouts = || evidence.checkouts.get(|| Checkouts::read(self.repo));
        Ok(self.repo.refs.exists(name)? || checkouts()?.last_tip(name.short()).is_some())
    }

    /// `gh pr checkout` and its kin record the pull request as the branch's upstream.
    fn tracks_pull_request(&self, branch: &Branch) -> Result<bool> {
        let merge = &self.repo.remotes()?.branch(branch.short_name()).merge;
        Ok(merge.iter().any(|name| name::as_local(name).is_none() && is_pull_request(name)))
    }

    fn has_lost_own_upstream(&self, branch: &Branch) -> Result<bool> {
        self.own_upstream(branch)?.map_or(Ok(false), |name| Ok(!self.repo.refs.exists(&name)?))
    }

    /// Whether another branch ends, or ended, at the same commit, so that this may be built on it.
    fn shares_tip(&self, branch: &Branch, evidence: &Evidence) -> Result<bool> {
        let tips = evidence.tips.get(|| {
            let mut tips = FxHashMap::<_, Vec<_>>::default();
            for (name, id) in self.repo.refs.ids(name::HEADS)?.into_iter().chain((self.deleted)()?)
            {
                tips.entry(id).or_default().push(name);
            }
            Ok(tips)
        })?;
        Ok(tips.get(&branch.id).into_iter().flatten().any(|name| *name != branch.name))
    }
}

/// Whether a branch gets a reflog wherever it is made.
fn keeps_reflogs(repo: &Repo) -> Result<bool> {
    Ok(match repo.config.get("core.logallrefupdates") {
        Some(entry) => entry.maybe_bool() != Some(false),
        None => repo.worktrees()?.first().is_some_and(|main| !main.is_bare),
    })
}

/// How the branch came by its tip, and the last commit that was made on it on the way there.
fn source(repo: &Repo, branch: &FullName, is_on_line: bool) -> Result<(Arrival, Option<ObjectId>)> {
    let log = repo.refs.store().open_log(branch)?;
    let (mut now, mut earlier) = ((Arrival::Unknown, None), FxHashMap::default());
    for entry in log.entries(repo.hash(), &repo.reporter) {
        let Some(step) = step(&entry) else { continue };
        // A copy takes over another's reflog, and `git switch -C` puts an old name to new use.
        let starts_anew = entry.message.starts_with(b"Branch: copied ")
            || (is_on_line && entry.message.starts_with(b"branch: Reset to "));
        now = match (step, earlier.get(&entry.new)) {
            (step, _) if starts_anew => (step, None),
            (Arrival::Work, _) => (Arrival::Work, Some(entry.new)),
            // After a commit and `git reset HEAD~`, it is what it was before.
            (Arrival::Taken(_), Some(before)) => Clone::clone(before),
            (step, _) => (step, now.1),
        };
        earlier.insert(entry.new, now.clone());
    }
    Ok(now)
}

/// `None` for an entry that changed nothing.
pub(super) fn step(entry: &LogEntry) -> Option<Arrival> {
    let (command, detail) = entry.message.split_once_str(": ").unwrap_or((&entry.message, b""));
    let mut operands = command.fields().skip(1).filter(|word| !word.starts_with(b"-"));
    let after = |prefix: &str| detail.strip_prefix(prefix.as_bytes());
    let taken = after("Created from ").or(after("Reset to ")).or(after("moving to "));
    let is_forward = detail.get(..12).is_some_and(|it| it.eq_ignore_ascii_case(b"fast-forward"));
    let replayed_nothing =
        command.ends_with(b"(finish)") && detail.ends_with_str(format!(" onto {}", entry.new));
    Some(match (command.fields().next().unwrap_or_default(), taken) {
        (b"Branch", _) if detail.starts_with(b"copied ") => Arrival::Inherited,
        (b"Branch", _) => return None,
        _ if entry.old == entry.new || entry.new.is_null() => return None,
        (b"branch" | b"reset", Some(start)) => Arrival::Taken(start.into()),
        (b"merge", _) if is_forward => Arrival::Taken(operands.next().unwrap_or_default().into()),
        (b"pull", _) if is_forward && operands.next().is_none() => Arrival::Pulled,
        (b"pull", _) if is_forward => Arrival::Fetched(command.into()),
        (b"fetch", _) => Arrival::Fetched(command.into()),
        _ if replayed_nothing => Arrival::Inherited,
        (b"", _) if entry.old.is_null() => Arrival::Unknown,
        _ => Arrival::Work,
    })
}
