//! What the worktrees' HEAD reflogs remember about branches.

use crate::base::Result;
use crate::git::refs::{FullName, LogEntry, log, name};
use crate::git::repo::Repo;
use bstr::{BString, ByteSlice};
use gix::ObjectId;
use rustc_hash::FxHashMap;
use std::path::PathBuf;

/// A moment in a HEAD reflog. Later ones compare greater, also within one second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub time: u64,
    pub line: u32,
    pub zone: i32,
}

/// A worktree whose HEAD reflog has lost its beginning, as it does by expiry.
pub struct Forgetful {
    pub path: PathBuf,
    /// The time of its oldest entry, if it has any.
    pub remembers_from: Option<u64>,
}

/// When each branch was last entered or used, and where it last was.
#[derive(Default)]
pub struct Checkouts {
    /// When each short name was last switched to.
    entered: FxHashMap<BString, Moment>,
    /// When each short name was last switched to, left or returned to.
    used: FxHashMap<BString, u64>,
    /// Where each branch was last seen.
    tips: FxHashMap<BString, (Moment, ObjectId)>,
    /// By branch and commit, the revision from which the branch was put on that commit.
    sources: FxHashMap<(BString, ObjectId), BString>,
    pub forgetful: Vec<Forgetful>,
}

impl Checkouts {
    /// Replay the HEAD reflog of every worktree.
    pub fn read(repo: &Repo) -> Result<Self> {
        let mut all = Self::default();
        for worktree in repo.worktrees()? {
            let log = repo.refs.store().open_log(&worktree.head_name)?;
            let entries: Vec<_> = log.entries(repo.hash(), &repo.reporter).collect();
            all.replay(&entries, worktree.branch().and_then(|branch| name::as_local(branch)));
            // A whole log starts from no commit.
            let is_whole = match entries.first() {
                Some(first) => first.old.is_null(),
                None => worktree.head.as_ref().is_some_and(|head| head.id.is_none()),
            };
            if !is_whole && !worktree.is_bare {
                let remembers_from = entries.first().map(|first| first.who.time);
                all.forgetful.push(Forgetful { path: worktree.path.clone(), remembers_from });
            }
        }
        Ok(all)
    }

    fn replay(&mut self, entries: &[LogEntry], current: Option<&[u8]>) {
        // A clone or a new worktree starts on a branch without a checkout; the first move names it.
        let first_left =
            entries.iter().find_map(|entry| log::checkout(entry).or_else(|| log::rename(entry)));
        let mut on = first_left.map(|(left, _)| name::without_kind(left)).or(current);
        // Until the first checkout, `on` is a guess that a rebase of another branch makes wrong.
        let (mut before_rebase, mut rebase_onto, mut is_certain) = (None, None, false);
        for (line, entry) in (0..).zip(entries) {
            let moment = Moment { time: entry.who.time, line, zone: entry.who.zone };
            let rebase_phase = |phase: &str| {
                entry
                    .message
                    .split_once_str(": ")
                    .filter(|(action, _)| action.ends_with_str(phase))
                    .map(|(_, rest)| rest)
            };
            let was_on = on;
            if line == 0 {
                on.into_iter().for_each(|branch| self.enter(branch, moment));
            }
            if let Some((left, entered)) = log::checkout(entry) {
                self.see(left, moment, entry.old);
                self.enter(entered, moment);
                if entry.old == entry.new && left != entered {
                    self.sources.entry((entered.into(), entry.new)).or_insert_with(|| left.into());
                }
                // The name may be a tag's; the next move tells.
                (on, is_certain) = (Some(entered), true);
            } else if let Some((from, to)) = log::rename(entry) {
                let (from, to) = (name::without_kind(from), name::without_kind(to));
                self.entered
                    .remove(from.as_bstr())
                    .into_iter()
                    .for_each(|moment| self.enter(to, moment));
                on = Some(to);
            } else if let Some(rest) = rebase_phase("(start)") {
                rebase_onto = rest.strip_prefix(b"checkout ").map(|onto| (entry.new, onto));
                before_rebase = on.take();
                before_rebase.into_iter().for_each(|branch| self.see(branch, moment, entry.old));
            } else if let Some(rest) = rebase_phase("(finish)").or_else(|| rebase_phase("(abort)"))
            {
                on = rest.strip_prefix(b"returning to refs/heads/");
                if let Some((branch, (id, onto))) = on.zip(rebase_onto.take()) {
                    self.sources.insert((branch.into(), id), onto.into());
                }
                // Only `git rebase <upstream> <branch>` switches to a branch.
                if let Some(branch) = on.filter(|_| on != before_rebase || !is_certain) {
                    self.enter(branch, moment);
                }
            }
            let left = log::checkout(entry).map(|(left, _)| left).or(was_on);
            if left != on {
                left.into_iter().chain(on).for_each(|branch| self.note_use(branch, moment.time));
            }
        }
        if let (Some(branch), Some(last)) = (
            on.filter(|&branch| Some(branch) == current),
            entries.iter().rfind(|entry| !entry.new.is_null()),
        ) {
            self.see(
                branch,
                Moment { time: last.who.time, line: u32::MAX, zone: last.who.zone },
                last.new,
            );
        }
    }

    fn enter(&mut self, branch: &[u8], moment: Moment) {
        let latest = self.entered.entry(branch.into()).or_insert(moment);
        *latest = moment.max(*latest);
        self.note_use(branch, moment.time);
    }

    fn note_use(&mut self, branch: &[u8], time: u64) {
        let latest = self.used.entry(branch.into()).or_default();
        *latest = time.max(*latest);
    }

    fn see(&mut self, branch: &[u8], moment: Moment, tip: ObjectId) {
        if !tip.is_null() {
            let latest = self.tips.entry(branch.into()).or_insert((moment, tip));
            *latest = (moment, tip).max(*latest);
        }
    }

    /// When `branch` was last checked out, under this name or an earlier one.
    fn last_entered(&self, repo: &Repo, branch: &[u8]) -> Result<Option<Moment>> {
        match self.entered.get(branch.as_bstr()) {
            None if !self.entered.is_empty() => {
                let found =
                    repo.refs.search_log(&FullName::local(branch), &repo.reporter, |entry| {
                        // A copy takes the reflog along, but the names in it were another branch's.
                        if entry.message.starts_with(b"Branch: copied ") {
                            return Some(None);
                        }
                        let moment = self
                            .entered
                            .get(name::without_kind(log::rename(&entry)?.0).as_bstr())?;
                        (moment.time <= entry.who.time).then_some(Some(*moment))
                    })?;
                Ok(found.flatten())
            }
            found => Ok(found.copied()),
        }
    }

    /// When each local branch was last checked out.
    pub fn of_all<'a>(
        &self,
        repo: &Repo,
        branches: impl Iterator<Item = Option<&'a [u8]>>,
    ) -> Result<Vec<Option<Moment>>> {
        branches
            .map(|branch| branch.map_or(Ok(None), |branch| self.last_entered(repo, branch)))
            .collect()
    }

    /// The names that have a [last tip](Self::last_tip). Some are of a detached HEAD's commit.
    pub fn names(&self) -> impl Iterator<Item = &BString> {
        self.tips.keys()
    }

    /// When a worktree last came to `branch` or left it, under this name.
    pub fn last_used(&self, branch: &[u8]) -> Option<u64> {
        self.used.get(branch.as_bstr()).copied()
    }

    /// The revision from which `git switch -c` or a rebase put `branch` on the commit `id`.
    pub fn source(&self, branch: &[u8], id: ObjectId) -> Option<&[u8]> {
        self.sources.get(&(branch.into(), id)).map(|source| &source[..])
    }

    /// When and where `branch` was last seen.
    pub fn last_tip(&self, branch: &[u8]) -> Option<(Moment, ObjectId)> {
        self.tips.get(branch.as_bstr()).copied()
    }
}
