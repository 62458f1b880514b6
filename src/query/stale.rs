//! Branches that nobody has used for a while.

use super::{Branch, Inquiry, Kind, keep_where};
use crate::base::Result;
use crate::git::date::Format;
use crate::git::repo::Repo;
use crate::git::revision::checkouts::{Checkouts, Forgetful};
use bstr::BString;

impl Inquiry<'_> {
    /// Keep the branches that no worktree has been on after `since`, and that have no later commit
    /// or reflog entry. Their own reflogs come last, since each is a file to open.
    pub(super) fn keep_stale(&mut self, branches: &mut Vec<Branch>, since: u64) -> Result<()> {
        let repo = self.repo;
        let tips = self.tips(branches)?;
        let history = self.history()?;
        // Of a branch whose commit is missing, nobody can tell.
        let is_old = |tip: Option<_>| tip.map_or(Ok(false), |tip| Ok(history.date(tip)? <= since));
        let answers = tips.into_iter().map(is_old).collect::<Result<Vec<_>>>()?;
        keep_where(branches, answers);

        let (in_use, checkouts) = (repo.branches_in_use()?, Checkouts::read(repo)?);
        let is_unused = |branch: &Branch| {
            let name = branch.symref.as_ref().unwrap_or(&branch.name);
            let used = [name, &branch.name].map(|name| checkouts.last_used(name.as_local()?));
            branch.kind != Kind::Detached
                && !in_use.contains_key(name)
                && used.into_iter().flatten().all(|time| time <= since)
        };
        branches.retain(is_unused);

        let (mut answers, mut lacks_log) = (Vec::new(), false);
        for branch in branches.iter() {
            let log = repo.refs.store().open_log(branch.symref.as_ref().unwrap_or(&branch.name))?;
            let mut entries = log.entries(repo.hash(), &repo.reporter).rev().peekable();
            lacks_log |= entries.peek().is_none();
            answers.push(entries.all(|entry| entry.who.time <= since));
        }
        keep_where(branches, answers);

        // An empty log does not tell how far expiry has come. It has not passed `since` if each
        // branch still has an older entry.
        let has_forgotten =
            |it: &&Forgetful| it.remembers_from.map_or(lacks_log, |from| from > since);
        warn_of_forgetting(repo, checkouts.forgetful.iter().filter(has_forgotten))
    }
}

/// Name the one of `worktrees` that remembers least.
fn warn_of_forgetting<'a>(
    repo: &Repo,
    worktrees: impl Iterator<Item = &'a Forgetful>,
) -> Result<()> {
    let worst = worktrees.max_by_key(|it| it.remembers_from.unwrap_or(u64::MAX));
    let Some(Forgetful { path, remembers_from }) = worst else { return Ok(()) };
    let extent = match *remembers_from {
        Some(time) => {
            let mut text = BString::from("goes back only to ");
            Format::parse(b"short-local", false)?.write(&mut text, time, 0)?;
            text
        }
        None => "is empty".into(),
    };
    repo.reporter.warning(bformat!(
        "the reflog of HEAD in '{}' {}, so --stale may miss earlier use of a branch",
        path,
        extent
    ));
    Ok(())
}
