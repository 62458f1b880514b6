//! Whether a worktree can go without taking anything that git has nowhere else.
//!
//! This is stricter than `git status`, which believes the index about files that are marked as
//! unchanged, and looks neither into ignored directories nor at refs. [`changes`] compares the
//! tracked files, [`untracked`] finds the others, and [`unpushed`] reads a submodule's refs.

mod changes;
mod unpushed;
mod untracked;

use super::location::Opened;
use super::worktrees::Worktree;
use super::{Repo, discover};
use crate::base::sys::tree::{self, Mount};
use crate::base::{Reporter, Result, files, sys};
use crate::git::refs::{Directories, FullName, Refs, Setup};
use bstr::BString;
use gix::index::entry::Mode;
use rustc_hash::FxHashSet;
use std::path::Path;

/// The files in a git directory which show that a command is running, or waits to be continued.
const UNDER_WAY: [&str; 8] = [
    "rebase-merge",
    "rebase-apply",
    "BISECT_LOG",
    "MERGE_HEAD",
    "CHERRY_PICK_HEAD",
    "REVERT_HEAD",
    "sequencer",
    "index.lock",
];

/// Why a worktree has to stay. Paths are from its top.
#[derive(Clone, Debug, PartialEq)]
pub enum Obstacle {
    Main,
    Current,
    Locked,
    /// A rebase, a merge or the like is under way.
    Busy,
    Modified,
    /// This file is edited, but `git status` is told not to look.
    HiddenEdit(BString),
    Untracked,
    /// This submodule has changes, files or commits of its own.
    Submodule(BString),
    /// Another worktree lies inside it.
    Nested,
    /// This ignored directory is a repository.
    Repository(BString),
    /// No other worktree has this ref.
    OwnRef(FullName),
    /// Another program has a file of it open, or works in it. On Windows that prevents a move.
    InUse,
    /// It cannot be read or moved, for this cause.
    Refused(BString),
}

impl Obstacle {
    /// What follows "the worktree" in a sentence.
    pub fn describe(&self) -> BString {
        match self {
            Self::Main => "is the main one".into(),
            Self::Current => "is the current one".into(),
            Self::Locked => "is locked".into(),
            Self::Busy => "has a rebase, a merge or the like under way".into(),
            Self::Modified => "has uncommitted changes".into(),
            Self::HiddenEdit(path) => bformat!("has an edit to '{}' that git status hides", path),
            Self::Untracked => "has untracked files".into(),
            Self::Submodule(path) => bformat!("has work of its own in the submodule '{}'", path),
            Self::Nested => "holds another worktree".into(),
            Self::Repository(path) => bformat!("holds the repository '{}'", path),
            Self::OwnRef(name) => bformat!("has a ref of its own, {}", name),
            Self::InUse => "is in use by another program".into(),
            Self::Refused(cause) => bformat!("cannot be removed: {}", cause),
        }
    }
}

impl Worktree {
    /// Why it has to stay, if it does. Whatever cannot be read is a reason too.
    pub fn obstacle(&self, repo: &Repo) -> Option<Obstacle> {
        find_obstacle(repo, self)
            .unwrap_or_else(|error| Some(Obstacle::Refused(error.message.clone())))
    }
}

fn find_obstacle(repo: &Repo, worktree: &Worktree) -> Result<Option<Obstacle>> {
    let top = files::real_path(&worktree.path);
    let is_inside = |path: &Path| files::real_path(path).starts_with(&top);
    let is_nested = |other: &Worktree| {
        other.head_name != worktree.head_name && other.path.exists() && is_inside(&other.path)
    };
    if worktree.head_name == FullName::main_head() {
        return Ok(Some(Obstacle::Main));
    }
    if worktree.head_name == repo.head_name() || is_inside(".".as_ref()) {
        return Ok(Some(Obstacle::Current));
    }
    if files::exists(&worktree.git_dir.join("locked"))? {
        return Ok(Some(Obstacle::Locked));
    }
    let head_lock = repo.refs.store().lock_target(&worktree.head_name).with_added_extension("lock");
    if is_busy(&worktree.git_dir)? || files::exists(&head_lock)? {
        return Ok(Some(Obstacle::Busy));
    }
    if repo.worktrees()?.iter().any(is_nested) || is_inside(&repo.location.common_dir) {
        return Ok(Some(Obstacle::Nested));
    }
    if let Some(name) = first_own_ref(repo, worktree)? {
        return Ok(Some(Obstacle::OwnRef(name)));
    }
    // A directory that is missing may only have been moved, so its index is checked all the same.
    let is_there = files::exists(&top)?;
    if is_there {
        check_movable(worktree, &top)?;
    }
    find_work(&open(&worktree.git_dir, &top)?, is_there.then_some(&top))
}

fn is_busy(git_dir: &Path) -> Result<bool> {
    for name in UNDER_WAY {
        if files::exists(&git_dir.join(name))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Such as `refs/worktree/wip`. The worktree's ref directory is read as a store by itself.
fn first_own_ref(repo: &Repo, worktree: &Worktree) -> Result<Option<FullName>> {
    let all = super::ref_directories(&repo.location, &repo.extensions)?;
    let own = all.shared.join("worktrees").join(worktree.id());
    let setup = Setup {
        directories: Directories { shared: own.clone(), current: own },
        hash: repo.hash(),
        accents: repo.settings.accents,
        reporter: repo.reporter.clone(),
    };
    let mut first = None;
    Refs::open(repo.extensions.refs, setup, &worktree.git_dir).store().for_each(
        b"refs/",
        &mut |name, _| {
            first.get_or_insert_with(|| FullName::new(name));
            Ok(())
        },
    )?;
    Ok(first)
}

/// Foresee what would make the move fail, so that a dry run gives the same answer.
fn check_movable(worktree: &Worktree, top: &Path) -> Result<()> {
    if !worktree.points_back()? {
        bail!("it belongs to another repository now");
    }
    let parent = top.parent().unwrap_or(top);
    let mount = |path| Mount::of(path).map_err(|error| files::unreadable(path, &error));
    if mount(top)? != mount(parent)? {
        bail!("it is a mount point");
    }
    for directory in [top, parent] {
        tree::check_writable(directory)
            .map_err(|error| fatal!("cannot write to '{}': {}", directory, error))?;
    }
    Ok(())
}

/// A worktree or a submodule as a repository, since it may have settings of its own.
fn open(git_dir: &Path, top: &Path) -> Result<Repo> {
    Repo::new(Opened::other(git_dir, top)?, &Reporter::silent())
}

/// The work in the index of `repo`, in its submodules, and in its files if they are at `top`.
fn find_work(repo: &Repo, top: Option<&Path>) -> Result<Option<Obstacle>> {
    let file = repo.location.git_dir.join("index");
    let index = gix::index::File::at_or_default(&file, repo.hash(), false, Default::default())
        .map_err(|error| fatal!("unable to read the index '{}': {}", file, error))?;
    let mut checked = Vec::new();
    for entry in index.entries().iter().filter(|entry| entry.mode == Mode::COMMIT) {
        let path = entry.path(&index);
        let place = top.map(|top| top.join(sys::path(path)));
        let has_work = match &place {
            _ if changes::committed_id(repo, path)? != Some(entry.id) => true,
            Some(place) if files::exists(&place.join(".git"))? => {
                let submodule = open(&git_dir_of(place)?, place)?;
                checked.push(submodule.location.git_dir.clone());
                submodule.head()?.id != Some(entry.id) || has_work(&submodule, Some(place))?
            }
            Some(place) => place.is_file() || !files::entries(place)?.is_empty(),
            None => false,
        };
        if has_work {
            return Ok(Some(Obstacle::Submodule(path.into())));
        }
    }
    if let Some(name) = stored_submodule_with_work(repo, &checked)? {
        return Ok(Some(Obstacle::Submodule(name)));
    }
    if changes::is_staged(repo, &index)? {
        return Ok(Some(Obstacle::Modified));
    }
    let Some(top) = top else { return Ok(None) };
    if is_in_use(top, &index) {
        return Ok(Some(Obstacle::InUse));
    }
    match changes::find_edit(repo, top, &index)? {
        None => untracked::find(repo, top, &index),
        edit => Ok(edit),
    }
}

/// Whether another program holds `top`, a tracked file or a directory of one. Ignored files may be
/// too many to try, so one that is held shows only when the move fails.
fn is_in_use(top: &Path, index: &gix::index::State) -> bool {
    let mut seen = FxHashSet::default();
    let tracked = index.entries().iter().flat_map(|entry| sys::path(entry.path(index)).ancestors());
    let inside = tracked.filter(|path| seen.insert(*path)).map(|path| top.join(path));
    tree::is_any_in_use(std::iter::once(top.to_owned()).chain(inside))
}

fn git_dir_of(top: &Path) -> Result<std::path::PathBuf> {
    let link = top.join(".git");
    if link.is_dir() { Ok(link) } else { discover::read_git_file(&link) }
}

/// All of a submodule's repository goes with the worktree, so its refs count as well as its files.
fn has_work(submodule: &Repo, top: Option<&Path>) -> Result<bool> {
    let git_dir = &submodule.location.git_dir;
    Ok(is_busy(git_dir)?
        || !files::entries(&git_dir.join("worktrees"))?.is_empty()
        || unpushed::has_commits(submodule)?
        || find_work(submodule, top)?.is_some())
}

/// Of the submodules under `modules/` that are not checked out, the name of one that has work.
fn stored_submodule_with_work(
    repo: &Repo,
    checked: &[std::path::PathBuf],
) -> Result<Option<BString>> {
    let modules = repo.location.git_dir.join("modules");
    let mut pending = vec![modules.clone()];
    while let Some(directory) = pending.pop() {
        if checked.contains(&directory) {
            continue;
        }
        // A name with slashes makes directories on the way.
        if !directory.join("HEAD").is_file() {
            let inside = files::entries(&directory)?.into_iter();
            let real = inside.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
            pending.extend(real.map(|entry| entry.path()));
        } else if has_work(&open(&directory, &directory)?, None)? {
            return Ok(directory.strip_prefix(&modules).ok().map(|name| bformat!("{}", name)));
        }
    }
    Ok(None)
}
