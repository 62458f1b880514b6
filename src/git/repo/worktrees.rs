//! The main worktree and the linked ones, and the branches that they use.

use super::{Activity, Repo};
use crate::base::{Error, Result, files, sys};
use crate::git::config;
use crate::git::objects::parse;
use crate::git::refs::{FullName, Refs, Resolved};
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
    /// Whether the `.git` file of a linked worktree still leads to its git directory.
    pub fn points_back(&self) -> Result<bool> {
        let link = self.path.join(".git");
        Ok(!link.is_dir()
            && super::discover::read_git_file(&link)? == files::real_path(&self.git_dir))
    }

    /// The name of a linked worktree's folder under `worktrees/`.
    pub fn id(&self) -> &std::ffi::OsStr {
        self.git_dir.file_name().unwrap_or_default()
    }

    /// Where its files are, unless they are missing or nothing records that. `path` is what git
    /// prints, which for the main worktree is only a guess from the name of its git directory.
    pub fn directory(&self, repo: &Repo) -> Result<Option<PathBuf>> {
        let directory = if self.is_bare {
            None
        } else if self.head_name != FullName::main_head() {
            Some(self.path.clone())
        } else if repo.head_name() == self.head_name && repo.location.work_tree.is_some() {
            repo.location.work_tree.clone()
        } else if let Some(configured) = repo.config.text("core.worktree")? {
            Some(files::real_path(&self.git_dir.join(sys::path(configured))))
        } else {
            Some(self.path.clone()).filter(|path| *path != files::real_path(&self.git_dir))
        };
        Ok(directory.filter(|path| !matches!(files::metadata(path), Ok(None))))
    }

    /// Whether it has `branch` checked out, or will return to it or update it.
    pub fn uses(&self, repo: &Repo, branch: &FullName) -> Result<bool> {
        let is_it = |name: &FullName| name == branch || repo.refs.store().is_alias(name, branch);
        let Activity { rebasing, bisecting, will_update } = Activity::in_git_dir(&self.git_dir)?;
        let started_from = [rebasing, bisecting].into_iter().flatten().flatten();
        let mut held = started_from.map(|start| FullName::local(&start)).chain(will_update);
        Ok(!self.is_bare && (self.branch().is_some_and(is_it) || held.any(|name| is_it(&name))))
    }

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

/// The branches that worktrees use.
#[derive(Default)]
pub struct InUse<'a> {
    refs: Option<&'a Refs>,
    used: FxHashMap<FullName, Use<'a>>,
}

impl<'a> InUse<'a> {
    /// How `name` is used, also under a spelling that the file system takes for the same.
    pub fn get(&self, name: &FullName) -> Option<&Use<'a>> {
        let is_alias =
            |used: &FullName| self.refs.is_some_and(|refs| refs.store().is_alias(used, name));
        self.exactly(name)
            .or_else(|| self.used.iter().find(|(used, _)| is_alias(used)).map(|(_, how)| how))
    }

    /// How `name` is used under this very spelling.
    pub fn exactly(&self, name: &FullName) -> Option<&Use<'a>> {
        self.used.get(name)
    }

    /// Whether [`Self::get`] finds a use.
    pub fn contains_key(&self, name: &FullName) -> bool {
        self.get(name).is_some()
    }
}

fn without_dot_git(path: PathBuf) -> PathBuf {
    path.parent().filter(|_| path.ends_with(".git")).map(Path::to_owned).unwrap_or(path)
}

/// The worktrees that could be read.
pub(super) struct KnownWorktrees {
    /// The main one, then the linked ones.
    pub all: Vec<Worktree>,
    /// Why the list may be incomplete.
    pub fault: Option<Error>,
}

/// What cannot be read is reported. A listing can go on without it.
pub(super) fn list(repo: &Repo) -> Result<KnownWorktrees> {
    let common = &repo.location.common_dir;
    let is_bare =
        repo.settings.bare == Some(true) || repo.is_bare() || is_bare_by_own_config(repo)?;
    let main = read(repo, files::real_path(common), common.clone(), FullName::main_head())?;
    let (mut all, mut faults) = (vec![Worktree { is_bare, ..main }], Vec::new());
    let entries = files::entries(&common.join("worktrees")).map_err(|fault| faults.push(fault));
    for entry in entries.iter().flatten() {
        let git_dir = entry.path();
        match files::read_line(&git_dir.join("gitdir")) {
            Ok(Some(link)) if !link.is_empty() => {
                let link = sys::path(link.trim_ascii_end());
                let path = if link.has_root() {
                    link.to_owned()
                } else {
                    files::real_path(&git_dir.join(link))
                };
                all.push(read(repo, path, git_dir, FullName::linked_head(&entry.file_name()))?);
            }
            Ok(_) => {}
            Err(fault) => faults.push(fault),
        }
    }
    faults.iter().for_each(|fault| repo.reporter.error_once(&fault.message));
    let broken = all.iter().filter(|worktree| worktree.head.is_none());
    faults.extend(broken.filter_map(|worktree| repo.refs.store().fault(&worktree.head_name)));
    Ok(KnownWorktrees { all, fault: faults.into_iter().next() })
}

fn read(repo: &Repo, path: PathBuf, git_dir: PathBuf, head_name: FullName) -> Result<Worktree> {
    let head = repo.refs.resolve(&head_name)?;
    Ok(Worktree { path: without_dot_git(path), git_dir, head_name, head, is_bare: false })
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

    /// The main worktree, then the linked ones that can be read.
    pub fn worktrees(&self) -> Result<&[Worktree]> {
        Ok(&self.worktrees.get(|| list(self))?.all)
    }

    /// The same for a change, which must not overlook any.
    pub fn every_worktree(&self) -> Result<&[Worktree]> {
        match self.worktrees.get(|| list(self))? {
            KnownWorktrees { all, fault: None } => Ok(all),
            KnownWorktrees { fault: Some(fault), .. } => {
                Err(fault.clone().prefixed("cannot tell which branches are checked out: "))
            }
        }
    }

    /// The checked-out branches, each with its worktree's [directory](Worktree::directory).
    pub fn directories_by_branch(&self) -> Result<FxHashMap<&FullName, Option<PathBuf>>> {
        let mut found = FxHashMap::<_, Option<_>>::default();
        for worktree in self.worktrees()?.iter().filter(|worktree| !worktree.is_bare) {
            if let Some(branch) = worktree.branch() {
                let known = found.entry(branch).or_default();
                *known = worktree.directory(self)?.or(known.take());
            }
        }
        Ok(found)
    }

    /// The same as git's own listings have it, where a bare HEAD counts. Of several worktrees, the last counts.
    pub fn checkouts(&self) -> Result<FxHashMap<&[u8], &Path>> {
        Ok(self
            .worktrees()?
            .iter()
            .filter_map(|worktree| Some((&worktree.branch()?[..], &*worktree.path)))
            .collect())
    }

    /// The refs that are checked out, or that a rebase or a bisection will return to or update.
    pub fn branches_in_use(&self) -> Result<InUse<'_>> {
        let mut used = FxHashMap::<FullName, Use>::default();
        for worktree in self.every_worktree()?.iter().filter(|worktree| !worktree.is_bare) {
            let activity = Activity::in_git_dir(&worktree.git_dir)?;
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
        Ok(InUse { refs: Some(&self.refs), used })
    }
}
