//! Branches that nobody has touched for a while.

use super::{Branch, Inquiry, keep_where};
use crate::base::Result;
use crate::git::revision::checkouts::Checkouts;

impl Inquiry<'_> {
    /// Keep the branches with no commit, checkout or other reflog entry after `since`. The cheaper
    /// questions come first, so that the reflog of a branch with a recent commit is never opened.
    pub(super) fn keep_stale(&mut self, branches: &mut Vec<Branch>, since: u64) -> Result<()> {
        let repo = self.repo;
        let tips = self.tips(branches)?;
        let history = self.history()?;
        // Of a branch whose commit is missing, nobody can tell.
        let is_old = |tip: Option<_>| tip.map_or(Ok(false), |tip| Ok(history.date(tip)? <= since));
        let answers = tips.into_iter().map(is_old).collect::<Result<Vec<_>>>()?;
        keep_where(branches, answers);

        let has_old_log = |branch: &Branch| {
            let name = branch.symref.as_ref().unwrap_or(&branch.name);
            let recent = repo
                .refs
                .search_log(name, &repo.reporter, |entry| (entry.who.time > since).then_some(()))?;
            Ok(recent.is_none())
        };
        let answers = branches.iter().map(has_old_log).collect::<Result<Vec<_>>>()?;
        keep_where(branches, answers);

        let checkouts =
            Checkouts::read(repo)?.of_all(repo, branches.iter().map(Branch::as_local))?;
        keep_where(branches, checkouts.iter().map(|last| last.is_none_or(|it| it.time <= since)));
        Ok(())
    }
}
