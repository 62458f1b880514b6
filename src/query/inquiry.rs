//! Questions about a list of branches. They share one history, so no commit is read twice.

use super::verdict_cache::VerdictCache;
use super::{Branch, Target};
use crate::base::Result;
use crate::git::history::{Commit, Divergence, History};
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::git::revision::{self, tracking};
use gix::ObjectId;
use rustc_hash::FxHashMap;
use std::time::Duration;

/// Told how many of how many steps of a long search are done.
pub type OnProgress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Gives the branches that are known to have been deleted, each with its last tip.
pub type Deleted<'a> = &'a (dyn Fn() -> Result<Vec<(FullName, ObjectId)>> + Sync);

/// The questions of one command, and what they have found so far.
pub struct Inquiry<'a> {
    pub repo: &'a Repo,
    history: Option<History<'a>>,
    pub(super) default_targets: Option<Vec<Target>>,
    pub(super) verdicts: VerdictCache,
    /// How long the searches for landed branches have taken, without those that neither a
    /// commit-graph nor its filters would shorten.
    pub search_time: Duration,
    pub(super) progress: OnProgress<'a>,
    pub(super) deleted: Deleted<'a>,
}

/// Which of the refs that stand for a branch's remote side is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Upstream,
    /// The one that pushing the branch updates.
    Push,
}

/// How a branch stands to the ref that it tracks.
#[derive(Clone)]
pub struct Standing {
    pub name: FullName,
    /// `None` if that ref is gone.
    pub divergence: Option<Divergence>,
}

impl<'a> Inquiry<'a> {
    /// One that reports no progress.
    pub fn new(repo: &'a Repo) -> Self {
        Self::with_progress(repo, &|_, _| ())
    }

    /// One that tells `progress` how its long searches are going.
    pub fn with_progress(repo: &'a Repo, progress: OnProgress<'a>) -> Self {
        Self {
            repo,
            history: None,
            default_targets: None,
            verdicts: VerdictCache::default(),
            search_time: Duration::ZERO,
            progress,
            deleted: &|| Ok(Vec::new()),
        }
    }

    /// Let it ask `deleted` where no reflog tells what a branch was built on.
    pub fn recalling(self, deleted: Deleted<'a>) -> Self {
        Self { deleted, ..self }
    }

    /// Answer two questions, at the same time if that is quicker. `second` then gets an inquiry of
    /// its own, which numbers commits differently.
    pub fn both<A, B: Send>(
        &mut self,
        first: impl FnOnce(&mut Inquiry) -> Result<A>,
        second: impl Fn(&mut Inquiry) -> Result<B> + Sync,
    ) -> Result<(A, B)> {
        let repo = self.repo;
        let Some(history) = self.history()?.for_another_thread() else {
            return Ok((first(self)?, second(self)?));
        };
        std::thread::scope(|scope| {
            let aside = || second(&mut Inquiry { history: Some(history()), ..Inquiry::new(repo) });
            let thread = std::thread::Builder::new().spawn_scoped(scope, aside);
            let answer = first(self)?;
            let other = match thread {
                Ok(thread) => {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(_) => second(self),
            };
            Ok((answer, other?))
        })
    }

    /// The history that all questions share.
    pub fn history(&mut self) -> Result<&mut History<'a>> {
        let history = match self.history.take() {
            Some(history) => history,
            None => self.repo.history()?,
        };
        Ok(self.history.insert(history))
    }

    /// The commit that `id` leads to. Any other kind of object is reported, as in git.
    pub fn commit(&mut self, id: &ObjectId) -> Result<Option<Commit>> {
        let repo = self.repo;
        revision::commit(repo, self.history()?, id)
    }

    /// The same for what a ref holds, in a listing that may be long.
    pub fn tip(&mut self, id: &ObjectId) -> Result<Option<Commit>> {
        self.history()?.peel_tip(id)?.map_or_else(|| self.commit(id), |tip| Ok(Some(tip)))
    }

    /// The commit that the revision `text` leads to.
    pub fn named_commit(&mut self, text: &[u8]) -> Result<Option<Commit>> {
        let repo = self.repo;
        revision::named_commit(repo, self.history()?, text)
    }

    /// Each branch's commit, or `None` where it points at none.
    pub fn tips(&mut self, branches: &[Branch]) -> Result<Vec<Option<Commit>>> {
        self.history()?.peel_all(branches.iter().map(|branch| &branch.id))
    }

    /// The divergence of each `(tip, base)` that is there.
    pub fn divergences(
        &mut self,
        pairs: &[Option<(Commit, Commit)>],
    ) -> Result<Vec<Option<Divergence>>> {
        let present: Vec<_> = pairs.iter().flatten().copied().collect();
        let mut counts =
            if present.is_empty() { Vec::new() } else { self.history()?.ahead_behind(&present)? }
                .into_iter();
        Ok(pairs.iter().map(|pair| pair.and_then(|_| counts.next())).collect())
    }

    /// Whether each `(tip, base)` has its tip among the base's ancestors.
    pub fn are_merged(&mut self, pairs: &[Option<(Commit, Commit)>]) -> Result<Vec<bool>> {
        Ok(self
            .divergences(pairs)?
            .into_iter()
            .map(|counts| counts.is_some_and(|counts| counts.ahead == 0))
            .collect())
    }

    /// The ref at the other end of `link`, which need not exist.
    pub fn tracked(&self, branch: &Branch, link: Link) -> Result<Option<FullName>> {
        match branch.as_local() {
            Some(branch) if link == Link::Push => Ok(tracking::push(self.repo, branch)?.ok()),
            Some(branch) => tracking::upstream(self.repo, branch),
            None => Ok(None),
        }
    }

    /// How each branch stands to the ref at the other end of `link`, if it has one.
    pub fn standings(&mut self, branches: &[Branch], link: Link) -> Result<Vec<Option<Standing>>> {
        self.standings_from(branches, &vec![None; branches.len()], link)
    }

    /// The same, with those of the branches' `tips` that are already known.
    pub fn standings_from(
        &mut self,
        branches: &[Branch],
        tips: &[Option<Commit>],
        link: Link,
    ) -> Result<Vec<Option<Standing>>> {
        let names =
            branches.iter().map(|branch| self.tracked(branch, link)).collect::<Result<Vec<_>>>()?;
        let mut bases = FxHashMap::default();
        let mut pairs = Vec::with_capacity(branches.len());
        for ((branch, name), &tip) in branches.iter().zip(&names).zip(tips) {
            let base = match name {
                Some(name) if !bases.contains_key(name) => {
                    let base =
                        self.repo.refs.id(name)?.map(|id| self.tip(&id)).transpose()?.flatten();
                    *bases.entry(name).or_insert(base)
                }
                Some(name) => bases[name],
                None => None,
            };
            let tip = if tip.is_none() && base.is_some() { self.tip(&branch.id)? } else { tip };
            pairs.push(tip.zip(base));
        }
        let divergences = self.divergences(&pairs)?;
        Ok(names
            .into_iter()
            .zip(divergences)
            .map(|(name, divergence)| Some(Standing { name: name?, divergence }))
            .collect())
    }
}
