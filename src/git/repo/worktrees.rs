//! The main worktree and the linked ones, and the branches that they use.

use super::{Activity, Repo};
use crate::base::{Result, files, sys};
use crate::git::config;
use crate::git::objects::parse;
use crate::git::refs::{FullName, Resolved};
use bstr::BString;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

/// One worktree, whose directory may be gone.
pub struct Worktree {
    pub path: PathBuf,
    pub git_dir: PathBuf,
    /// The name of its HEAD from anywhere: `main-worktree/HEAD` or `worktrees/<id>/HEAD`.
    pub head_name: FullName,
    /// `None` if it is broken. A bare repository's is marked in listings and follows a rename.
    pub head: Option<Resolved>,
    pub is_bare: bool,
}

impl Worktree {
    /// The ref that is checked out.
    pub fn branch(&self) -> Option<&FullName> {
        self.head.as_ref().filter(|head| head.is_symbolic).map(|head| &head.name)
    }
}

/// Why a branch must not be moved or deleted.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub worktree: &'a Worktree,
    /// The worktree that is bisecting it, which need not be the same one.
    pub bisecting: Option<&'a Worktree>,
}

fn without_dot_git(path: PathBuf) -> PathBuf {
    path.parent().filter(|_| path.ends_with(".git")).map(Path::to_owned).unwrap_or(path)
}

/// The main worktree, then the linked ones.
pub(super) fn list(repo: &Repo) -> Result<Vec<Worktree>> {
    let common = &repo.location.common_dir;
    let worktree = |path, git_dir, head_name: FullName| -> Result<_> {
        let head = repo.refs.resolve(&head_name)?;
        Ok(Worktree { path: without_dot_git(path), git_dir, head_name, head, is_bare: false })
    };
    let is_bare =
        repo.settings.bare == Some(true) || repo.is_bare() || is_bare_by_own_config(repo)?;
    let main = worktree(files::real_path(common), common.clone(), FullName::main_head())?;
    let mut all = vec![Worktree { is_bare, ..main }];
    for entry in common.join("worktrees").read_dir().into_iter().flatten().flatten() {
        let git_dir = entry.path();
        let Some(link) = files::read_line(&git_dir.join("gitdir")).filter(|link| !link.is_empty())
        else {
            continue;
        };
        let link = sys::path(link.trim_ascii_end());
        let path = if link.is_absolute() {
            link.to_owned()
        } else {
            files::real_path(&git_dir.join(link))
        };
        all.push(worktree(path, git_dir, FullName::linked_head(&entry.file_name()))?);
    }
    Ok(all)
}

/// Seen from a linked worktree, the main one's own config is not part of ours.
fn is_bare_by_own_config(repo: &Repo) -> Result<bool> {
    if repo.location.worktree_id().is_none() {
        return Ok(false);
    }
    let path = repo.location.common_dir.join("config.worktree");
    let entries = config::parse_file(&path, &files::read_optional(&path)?.unwrap_or_default())?;
    Ok(config::Config::new(entries).bool("core.bare")? == Some(true))
}

impl Repo {
    /// The name of the current HEAD that means the same in every worktree.
    pub fn head_name(&self) -> FullName {
        let super::Location { git_dir, common_dir, .. } = &self.location;
        match self.location.worktree_id() {
            None => FullName::main_head(),
            Some(id)
                if files::real_path(git_dir)
                    == files::real_path(&common_dir.join("worktrees").join(id)) =>
            {
                FullName::linked_head(id)
            }
            Some(_) => FullName::head(),
        }
    }

    /// Where each ref is checked out. Of several worktrees, the last counts.
    pub fn checkouts(&self) -> Result<FxHashMap<&[u8], &Path>> {
        Ok(self
            .worktrees()?
            .iter()
            .filter_map(|worktree| Some((&worktree.branch()?[..], &*worktree.path)))
            .collect())
    }

    /// The refs that are checked out, or that a rebase or a bisection will return to or update.
    pub fn branches_in_use(&self) -> Result<FxHashMap<FullName, Use<'_>>> {
        let mut used = FxHashMap::<FullName, Use>::default();
        for worktree in self.worktrees()?.iter().filter(|worktree| !worktree.is_bare) {
            let activity = Activity::in_git_dir(&worktree.git_dir);
            let full = |branch: Option<Option<BString>>| {
                // A bisection that started on a detached HEAD records its id.
                branch
                    .flatten()
                    .filter(|start| parse::id(start, self.hash()).is_none())
                    .map(|branch| FullName::local(&branch))
            };
            let names = worktree
                .branch()
                .cloned()
                .into_iter()
                .chain(full(activity.rebasing))
                .chain(activity.will_update);
            let bisected = full(activity.bisecting).map(|name| (name, Some(worktree)));
            for (name, bisecting) in names.map(|name| (name, None)).chain(bisected) {
                let bisecting = bisecting.or_else(|| used.get(&name)?.bisecting);
                used.insert(name, Use { worktree, bisecting });
            }
        }
        Ok(used)
    }
}
