//! Moving worktrees into the [trash](super::trash) and back, as steps of a change.
//!
//! A worktree has two parts: its files, and its folder under `worktrees/`. The files leave first
//! and return last, so a directory that is in its place always works.

use super::journal::{Record, RecordState, TrashWay, WorktreeMove};
use super::trash::Trash;
use super::{Change, Failure};
use crate::base::files::Staged;
use crate::base::lock::{self, Lock, Timeout};
use crate::base::{Result, files, sys};
use crate::git::refs::{FullName, Referent, log};
use crate::git::repo::Repo;
use crate::git::repo::worktrees::Worktree;
use bstr::BString;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// A worktree that a change would bring back, but cannot.
#[derive(Clone)]
pub struct Stranded {
    pub step: WorktreeMove,
    pub cause: StrandedBy,
}

/// Why a worktree cannot come back.
#[derive(Clone, Copy, PartialEq)]
pub enum StrandedBy {
    /// It is no longer in the trash.
    Expiry,
    /// Something else is at its path.
    PathInUse,
    /// Another worktree has its folder's name, which its submodules depend on.
    IdInUse,
    /// Its files are in the trash, but its folder is lost.
    NoGitDir,
}

impl Change {
    /// Move `worktree`, which is on `branch`, to the trash. The caller has found no obstacle.
    pub fn remove_worktree(
        &mut self,
        repo: &Repo,
        worktree: &Worktree,
        branch: &[u8],
    ) -> Result<()> {
        let (path, entry) = (files::real_path(&worktree.path), Trash::new_entry(worktree.id()));
        let files =
            files::exists(&path)?.then(|| Trash::of(repo).place_for(&path, &entry)).transpose()?;
        let log = repo.refs.store().log(&worktree.head_name)?.unwrap_or_default();
        let mut commits: Vec<_> = log::entries(&log, repo.hash()).map(|entry| entry.new).collect();
        commits.retain(|id| !id.is_null());
        commits.sort_unstable();
        commits.dedup();
        let (way, branch, id) = (TrashWay::ToTrash, branch.into(), worktree.id().to_owned());
        self.worktrees.push(WorktreeMove { way, branch, path, id, entry, files, commits });
        Ok(())
    }

    /// Bring back what `removal` moved to the trash, or note in `stranded` why that cannot be.
    pub fn restore_worktree(&mut self, repo: &Repo, removal: &WorktreeMove) -> Result<()> {
        let trash = Trash::of(repo);
        let has_git_dir = files::exists(&trash.git_dir(removal))?;
        let has_files = trash.files(removal).map(|files| files::exists(&files)).transpose()?;
        let id = if has_git_dir { self.free_id(repo, &removal.id)? } else { removal.id.clone() };
        let is_in_use = |path: &Path| -> Result<bool> {
            let others = repo.every_worktree()?.iter().filter(|other| other.id() != id);
            Ok(files::exists(path)? || others.into_iter().any(|other| other.path == path))
        };
        let cause = if has_files == Some(false) || (has_files.is_none() && !has_git_dir) {
            Some(StrandedBy::Expiry)
        } else if !has_git_dir && find_worktree(repo, removal)?.is_none() {
            Some(StrandedBy::NoGitDir)
        } else if has_files.is_some() && is_in_use(&removal.path)? {
            Some(StrandedBy::PathInUse)
        } else if id != removal.id && files::exists(&trash.git_dir(removal).join("modules"))? {
            Some(StrandedBy::IdInUse)
        } else {
            None
        };
        match cause {
            Some(cause) => self.stranded.push(Stranded { step: removal.clone(), cause }),
            None => self.worktrees.push(WorktreeMove {
                way: TrashWay::FromTrash,
                id,
                ..removal.clone()
            }),
        }
        Ok(())
    }

    /// `id`, or else with a number after it, as `git worktree add` would choose.
    fn free_id(&self, repo: &Repo, id: &OsString) -> Result<OsString> {
        let mut candidate = id.clone();
        for number in 1.. {
            let is_planned = self.worktrees.iter().any(|step| step.id == candidate);
            if !is_planned && !files::exists(&git_dir(repo, &candidate))? {
                break;
            }
            candidate = sys::os_str(&bformat!("{}{}", id, number)).to_owned();
        }
        Ok(candidate)
    }

    /// Reverse the moves in `record`. Of a half-made record, only those that began are reversed.
    pub(super) fn reverse_moves(&mut self, repo: &Repo, record: &Record) -> Result<()> {
        for step in &record.worktrees {
            let has_begun = parts_moved(repo, step)?.contains(&true);
            match step.way {
                _ if record.state != RecordState::Done && !has_begun => {}
                TrashWay::ToTrash => self.restore_worktree(repo, step)?,
                TrashWay::FromTrash => self.remove_again(repo, step)?,
            }
        }
        Ok(())
    }

    /// Reverse the moves of a change that this process has just failed to make. Unlike an undo, this
    /// does not look for obstacles such as uncommitted work.
    pub(super) fn roll_back_moves(&mut self, repo: &Repo, record: &Record) -> Result<()> {
        for step in &record.worktrees {
            if parts_moved(repo, step)?.contains(&true) {
                let way = if step.way == TrashWay::ToTrash {
                    TrashWay::FromTrash
                } else {
                    TrashWay::ToTrash
                };
                self.worktrees.push(WorktreeMove { way, ..step.clone() });
            }
        }
        Ok(())
    }

    /// Move a restored worktree back to the trash. If it is still where it was restored, it gets
    /// its old entry, since earlier records name that.
    fn remove_again(&mut self, repo: &Repo, restored: &WorktreeMove) -> Result<()> {
        let Some(worktree) = find_worktree(repo, restored)? else { return Ok(()) };
        if let Some(obstacle) = worktree.obstacle(repo) {
            bail!("the worktree at '{}' {}", worktree.path, obstacle.describe());
        }
        let path = files::real_path(&worktree.path);
        if path != restored.path || (restored.files.is_none() && files::exists(&path)?) {
            return self.remove_worktree(repo, worktree, &restored.branch);
        }
        self.worktrees.push(WorktreeMove { way: TrashWay::ToTrash, ..restored.clone() });
        Ok(())
    }
}

/// The worktree of `step`, if git knows it and it is still on its branch.
fn find_worktree<'a>(repo: &'a Repo, step: &WorktreeMove) -> Result<Option<&'a Worktree>> {
    let (head, branch) = (FullName::linked_head(&step.id), FullName::local(&step.branch));
    let matches_step = |worktree: &&Worktree| {
        let is_alias = |on: &FullName| *on == branch || repo.refs.store().are_twins(on, &branch);
        worktree.head_name == head && worktree.branch().is_some_and(is_alias)
    };
    Ok(repo.every_worktree()?.iter().find(matches_step))
}

fn git_dir(repo: &Repo, id: &OsString) -> PathBuf {
    files::real_path(&repo.location.common_dir).join("worktrees").join(id)
}

/// For each part of the worktree, whether it is where `step` takes it.
pub(super) fn parts_moved(repo: &Repo, step: &WorktreeMove) -> Result<Vec<bool>> {
    let trash = Trash::of(repo);
    let parts = trash.files(step).into_iter().chain([trash.git_dir(step)]);
    parts.map(|part| Ok(files::exists(&part)? == (step.way == TrashWay::ToTrash))).collect()
}

/// A move that is locked and checked. Dropping it backs out.
pub(super) struct LockedMove<'a> {
    repo: &'a Repo,
    pub step: &'a WorktreeMove,
    /// The locks on the worktree's index and HEAD, which keep git from working in it meanwhile.
    pub locks: Vec<Lock>,
}

impl<'a> LockedMove<'a> {
    pub fn prepare(repo: &'a Repo, step: &'a WorktreeMove) -> Result<Self> {
        let mut this = Self { repo, step, locks: Vec::new() };
        if step.way == TrashWay::FromTrash {
            return Ok(this);
        }
        let (git_dir, head) = (git_dir(repo, &step.id), FullName::linked_head(&step.id));
        for target in [git_dir.join("index"), repo.refs.store().lock_target(&head)] {
            let lock = Lock::acquire(&target, Timeout::IMMEDIATE, repo.sharing()?);
            let mut lock = lock.map_err(|error| lock::failure(&target, &error))?;
            lock.close();
            this.locks.push(lock);
        }
        repo.refs.store().refresh();
        let was_on = find_worktree(repo, step)?.and_then(|worktree| worktree.branch().cloned());
        let has_left =
            was_on.is_some() && repo.refs.target(&head)? != was_on.map(Referent::Symbolic);
        if has_left || files::exists(&git_dir.join("locked"))? {
            bail!("the worktree at '{}' has just been switched or locked", step.path);
        }
        Trash::of(repo).prepare(step)?;
        Ok(this)
    }

    /// Rename each part that is not where it should be yet.
    pub fn apply(mut self) -> Result<(), Failure> {
        let (step, trash) = (self.step, Trash::of(self.repo));
        let (git_dir, trashed_git_dir) = (git_dir(self.repo, &step.id), trash.git_dir(step));
        let trashed_files = trash.files(step);
        match step.way {
            TrashWay::ToTrash => {
                if let Some(trashed) = &trashed_files
                    && !files::exists(trashed)?
                    && files::exists(&step.path)?
                {
                    self.rename(&step.path, trashed)?;
                }
                // The lock files must not travel with their folder.
                self.locks.clear();
                self.rename(&git_dir, &trashed_git_dir)
            }
            TrashWay::FromTrash => {
                if files::exists(&trashed_git_dir)? {
                    self.rename(&trashed_git_dir, &git_dir)?;
                }
                let Some(trashed) = &trashed_files else { return Ok(()) };
                self.relink(trashed, &git_dir)?;
                self.rename(trashed, &step.path)
            }
        }
    }

    /// Rename `from`, but fail if `to` exists.
    fn rename(&self, from: &Path, to: &Path) -> Result<(), Failure> {
        if files::exists(to)? {
            return Err(fatal!("unable to move '{}': '{}' exists", from, to).into());
        }
        let sharing = self.repo.sharing()?;
        let failed = |error| fatal!("unable to move '{}' to '{}': {}", from, to, error);
        to.parent().map_or(Ok(()), |parent| sharing.create_directories(parent)).map_err(failed)?;
        sys::fs::rename(from, to).map_err(|error| match sys::tree::is_in_use_error(&error) {
            true => Failure::WorktreeInUse(self.step.path.clone(), failed(error)),
            false => failed(error).into(),
        })
    }

    /// Point the `.git` file in `trashed` at `git_dir`, if the folder has had to take another name.
    fn relink(&self, trashed: &Path, git_dir: &Path) -> Result<()> {
        let link = trashed.join(".git");
        let text: BString = files::read_line(&link)?.unwrap_or_default().into();
        let named = sys::path(text.strip_prefix(b"gitdir: ").unwrap_or_default());
        if files::real_path(&self.step.path.join(named)) == git_dir {
            return Ok(());
        }
        let (text, durability) =
            (bformat!("gitdir: {}\n", git_dir), self.repo.settings.durability());
        Staged::write(trashed.join(".git.branch2"), &text, self.repo.sharing()?, durability)?
            .publish(&link)
    }
}

impl Drop for LockedMove<'_> {
    fn drop(&mut self) {
        Trash::of(self.repo).remove_if_empty(self.step);
    }
}
