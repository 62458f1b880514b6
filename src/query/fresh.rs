//! Telling a fresh branch from a finished one. Both count as landed, since the target has all
//! their commits; but those of a fresh branch were there before it was made.
//!
//! The reflog decides.
//!
//! | the reflog shows | it is |
//! |---|---|
//! | a commit, or any step not listed below | finished |
//! | commits that were all taken back, as by `git reset`, and have not landed | as if they had never been made |
//! | a checkout of a pull request: by `gh pr checkout`, or of `pull/7/head`, `origin/pr/7` and the like | finished |
//! | a fetch, a pull, or a checkout of a remote's topic | finished, unless the tip is a first parent of the target and its upstream is not gone |
//! | only a start from `HEAD`, a local branch, a tag or a long-lived branch; a copy; fast-forwards, resets and empty rebases onto such | fresh |
//! | a start from a remote's topic that has also been a local branch | fresh: it is stacked on that |
//! | a start from a commit's id | fresh if the tip is a first parent of the target, or is another branch's |
//! | nothing, where reflogs are kept | finished, since the log has expired, unless it is at a target's tip, or is still on the remote and a first parent of a base such as `staging` |
//! | nothing, where they are not, as in a bare clone | as for a commit's id; but finished if it has lost its own upstream, or is no first parent and has one |

use super::copies::{self, RemoteCopy, is_pull_request};
use super::inquiry::Deleted;
use super::landed::{Depth, Fork, How};
use super::protection::Protection;
use super::reflog::{self, Movement};
use super::target::local_branch;
use super::{Branch, Fate, Inquiry, Landed, Target, TargetSource, verdicts};
use crate::base::Result;
use crate::git::refs::{FullName, name};
use crate::git::repo::{Lazy, Repo};
use crate::git::revision::checkouts::Checkouts;
use crate::git::revision::tracking;
use bstr::ByteSlice;
use gix::ObjectId;
use rustc_hash::FxHashMap;

/// Tells fresh branches. What it needs is read once for all of them, and only if one needs it.
pub struct Freshness<'a> {
    repo: &'a Repo,
    protection: Protection<'a>,
    checkouts: Lazy<Checkouts>,
    /// The local branches at each commit, with those that were deleted.
    tips: Lazy<FxHashMap<ObjectId, Vec<FullName>>>,
    deleted: Deleted<'a>,
}

impl<'a> Freshness<'a> {
    /// Nothing is read yet.
    pub fn new(inquiry: &Inquiry<'a>) -> Self {
        let (checkouts, tips) = Default::default();
        Self {
            repo: inquiry.repo,
            protection: Protection::usual(),
            checkouts,
            tips,
            deleted: inquiry.deleted,
        }
    }

    /// Whether `branch` is a local one that has `landed` on one of `targets` only for want of work.
    pub fn is_fresh(
        &self,
        inquiry: &mut Inquiry,
        branch: &Branch,
        landed: &Landed,
        targets: &[Target],
    ) -> Result<bool> {
        // New work starts on the target's first parents. Any other commit is the end of somebody's work.
        let is_first_parent = landed.how == How::Merged && landed.at == branch.id;
        if branch.as_local().is_none() || self.tracks_pull_request(branch)? {
            return Ok(false);
        }
        let (arrival, last_work) = source(self.repo, &branch.name, is_first_parent)?;
        // Work that it has moved on from still counts if that landed, and not if it was dropped.
        if let Some(id) = last_work.filter(|_| arrival != Movement::Work)
            && self.repo.objects()?.reader().kind(&id)?.is_some()
        {
            let earlier = [Branch { id, ..branch.clone() }];
            let fates =
                verdicts::search(inquiry, &earlier, &[Fork::OnTarget], targets, Depth::Guess)?;
            if matches!(fates[..], [Fate::Landed(_) | Fate::Likely(_)]) {
                return Ok(false);
            }
        }
        match arrival {
            Movement::Work => Ok(false),
            Movement::Inherited => Ok(true),
            Movement::Fetched(command) => Ok(is_first_parent
                && !command.fields().any(is_pull_request)
                && !self.has_lost_own_upstream(branch)?),
            Movement::Taken(start) => {
                self.is_start_of_work(branch, &start, is_first_parent, targets)
            }
            Movement::Pulled => match tracking::upstream(self.repo, branch.short_name())? {
                Some(upstream) => {
                    self.is_start_of_work(branch, &upstream, is_first_parent, targets)
                }
                None => Ok(is_first_parent),
            },
            // Where reflogs are kept, a branch without one is old.
            Movement::Unknown if keeps_reflogs(self.repo)? => {
                // One that is still on the remote may only have been pushed to `staging`.
                let may_be_trial = is_first_parent
                    && targets.iter().all(|target| target.source == TargetSource::Protected)
                    && matches!(copies::remote_copy(self.repo, &branch.name)?, RemoteCopy::Live(_));
                Ok(may_be_trial || targets.iter().any(|target| target.id == branch.id))
            }
            Movement::Unknown if is_first_parent => Ok(!self.has_lost_own_upstream(branch)?),
            Movement::Unknown => Ok(copies::own_upstream(self.repo, &branch.name)?.is_none()
                && self.shares_tip(branch)?),
        }
    }

    /// Whether taking the revision `start` began new work, rather than checked out existing work.
    fn is_start_of_work(
        &self,
        branch: &Branch,
        start: &[u8],
        is_first_parent: bool,
        targets: &[Target],
    ) -> Result<bool> {
        let (repo, short) = (self.repo, branch.short_name());
        if is_pull_request(start) && !self.was_here(&FullName::local(start))? {
            return Ok(false);
        }
        let is_namesake = start.strip_suffix(short).is_some_and(|remote| remote.ends_with(b"/"));
        if is_first_parent {
            return Ok(!(is_namesake && self.has_lost_own_upstream(branch)?));
        }
        if is_namesake || start == b"FETCH_HEAD" {
            return Ok(false);
        }
        if start.len() >= 7 && branch.id.to_string().as_bytes().starts_with(start) {
            return self.shares_tip(branch);
        }
        // What is left of checkouts is a remote's topic under another name. If the topic has been
        // a branch here, this one was stacked on it.
        let is_start = |name: &FullName| {
            name.starts_with(name::REMOTES.as_bytes())
                && (&name[..] == start || name.short() == start)
        };
        let Some(upstream) = tracking::upstream(self.repo, branch.short_name())?.filter(is_start)
        else {
            return Ok(true);
        };
        let Some(lower) = local_branch(repo, &upstream)? else { return Ok(true) };
        Ok(self.protection.pattern_for(lower.short()).is_some()
            || targets.iter().any(|target| target.is(&upstream))
            || self.was_here(&lower)?)
    }

    /// Whether there is a local branch `name`, or one was ever checked out.
    fn was_here(&self, name: &FullName) -> Result<bool> {
        let checkouts = || self.checkouts.get(|| Checkouts::read(self.repo));
        Ok(self.repo.refs.exists(name)? || checkouts()?.last_tip(name.short()).is_some())
    }

    /// `gh pr checkout` and its kin record the pull request as the branch's upstream.
    fn tracks_pull_request(&self, branch: &Branch) -> Result<bool> {
        let merge = &self.repo.remotes()?.branch(branch.short_name()).merge;
        Ok(merge.iter().any(|name| name::as_local(name).is_none() && is_pull_request(name)))
    }

    fn has_lost_own_upstream(&self, branch: &Branch) -> Result<bool> {
        copies::own_upstream(self.repo, &branch.name)?
            .map_or(Ok(false), |name| Ok(!self.repo.refs.exists(&name)?))
    }

    /// Whether another branch ends, or ended, at the same commit, so that this may be built on it.
    fn shares_tip(&self, branch: &Branch) -> Result<bool> {
        let tips = self.tips.get(|| {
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
fn source(
    repo: &Repo,
    branch: &FullName,
    is_first_parent: bool,
) -> Result<(Movement, Option<ObjectId>)> {
    let log = repo.refs.store().open_log(branch)?;
    let (mut now, mut earlier) = ((Movement::Unknown, None), FxHashMap::default());
    for entry in log.entries(repo.hash(), &repo.reporter) {
        let Some(step) = reflog::step(&entry) else { continue };
        // A copy takes over another's reflog, and `git switch -C` puts an old name to new use.
        let starts_anew = entry.message.starts_with(b"Branch: copied ")
            || (is_first_parent && entry.message.starts_with(b"branch: Reset to "));
        now = match (step, earlier.get(&entry.new)) {
            (step, _) if starts_anew => (step, None),
            (Movement::Work, _) => (Movement::Work, Some(entry.new)),
            // After a commit and `git reset HEAD~`, it is what it was before.
            (Movement::Taken(_), Some(before)) => Clone::clone(before),
            (step, _) => (step, now.1),
        };
        earlier.insert(entry.new, now.clone());
    }
    Ok(now)
}
