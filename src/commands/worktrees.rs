//! Removing the worktree of a landed branch. The real git does that, and is never forced; it also
//! says beforehand whether the files are clean, so that a dry run gives the same answer.

use crate::base::{Result, files, programs, sys};
use crate::git::refs::FullName;
use crate::git::repo::worktrees::Worktree;
use crate::git::repo::{Activity, Repo};
use crate::query::Obstacle;
use bstr::{BString, ByteSlice};
use std::path::Path;
use std::process::{Command, Stdio};

/// Files in a worktree's git directory that mean that a command waits to be continued.
const UNDER_WAY: [&str; 7] = [
    "rebase-merge",
    "rebase-apply",
    "BISECT_LOG",
    "MERGE_HEAD",
    "CHERRY_PICK_HEAD",
    "REVERT_HEAD",
    "sequencer",
];

/// These describe the worktree that we run in, and must not be taken for another's.
const OUR_PLACE: [&str; 5] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX"];

/// Every worktree that has `branch` checked out, or will return to it or update it.
pub(super) fn holding<'a>(repo: &'a Repo, branch: &FullName) -> Result<Vec<&'a Worktree>> {
    let holds = |worktree: &&Worktree| {
        let Activity { rebasing, bisecting, will_update } = Activity::in_git_dir(&worktree.git_dir);
        let mut started_from = [rebasing, bisecting].into_iter().flatten().flatten();
        worktree.branch() == Some(branch)
            || will_update.contains(branch)
            || started_from.any(|start| start == branch.short())
    };
    Ok(repo.worktrees()?.iter().filter(|worktree| !worktree.is_bare).filter(holds).collect())
}

/// Why `worktree` has to stay, if it does.
pub(super) fn obstacle(repo: &Repo, worktree: &Worktree) -> Result<Option<Obstacle>> {
    let has = |name: &str| worktree.git_dir.join(name).symlink_metadata().is_ok();
    let place = files::real_path(&worktree.path);
    let is_inside = |path: &Path| files::real_path(path).starts_with(&place);
    let is_nested = |other: &Worktree| {
        other.head_name != worktree.head_name && other.path.exists() && is_inside(&other.path)
    };
    let is_here = std::env::current_dir().is_ok_and(|here| is_inside(&here));
    Ok(if worktree.head_name == FullName::main_head() {
        Some(Obstacle::Main)
    } else if worktree.head_name == repo.head_name() || is_here {
        Some(Obstacle::Current)
    } else if has("locked") {
        Some(Obstacle::Locked)
    } else if worktree.path.symlink_metadata().is_err_and(|error| files::is_absent(&error)) {
        None
    } else if UNDER_WAY.into_iter().any(has) {
        Some(Obstacle::Busy)
    } else if has("modules") {
        Some(Obstacle::Submodules)
    } else if repo.worktrees()?.iter().any(is_nested) {
        // Git would delete it with the ignored files.
        Some(Obstacle::Nested)
    } else {
        obstacle_in_files(worktree).unwrap_or_else(|words| Some(Obstacle::Refused(words)))
    })
}

fn obstacle_in_files(worktree: &Worktree) -> Result<Option<Obstacle>, BString> {
    let ask = |arguments: &[&str]| {
        let place = ["--git-dir=.git", "--work-tree=.", "--no-optional-locks"];
        output(git()?.arg("-C").arg(&worktree.path).args(place).args(arguments))
    };
    let owner = ask(&["rev-parse", "--absolute-git-dir"])?;
    let owner = sys::path(owner.strip_suffix(b"\n").unwrap_or(&owner));
    if files::real_path(owner) != files::real_path(&worktree.git_dir) {
        return Err("it belongs to another repository now".into());
    }
    let is_submodule = |entry: &[u8]| {
        let path = entry.strip_prefix(b"160000 ").and_then(|rest| rest.split_once_str("\t"));
        path.is_some_and(|(_, path)| worktree.path.join(sys::path(path)).join(".git").exists())
    };
    if ask(&["ls-files", "--stage", "-z"])?.split_str("\0").any(is_submodule) {
        return Ok(Some(Obstacle::Submodules));
    }
    // No setting may hide a file that would be lost.
    let status =
        ask(&["status", "--porcelain", "--untracked-files=normal", "--ignore-submodules=none"])?;
    Ok(if status.is_empty() {
        None
    } else if status.lines().all(|line| line.starts_with(b"??")) {
        Some(Obstacle::Untracked)
    } else {
        Some(Obstacle::Modified)
    })
}

/// Run `git worktree remove`. Fails with git's words.
pub(super) fn remove(repo: &Repo, worktree: &Worktree) -> Result<(), BString> {
    let mut git = git()?;
    git.arg("--git-dir").arg(files::real_path(&repo.location.common_dir));
    git.args(["-c", "status.showUntrackedFiles=normal", "worktree", "remove", "--"]);
    output(git.arg(&worktree.path)).map(drop)
}

fn git() -> Result<Command, BString> {
    let mut git = Command::new(programs::real_gits().next().ok_or("there is no real git on PATH")?);
    for variable in OUR_PLACE {
        git.env_remove(variable);
    }
    Ok(git)
}

/// What `git` prints, or its complaint on one line.
fn output(git: &mut Command) -> Result<Vec<u8>, BString> {
    let output = git.stdin(Stdio::null()).output();
    let output =
        output.map_err(|error| bformat!("cannot run '{}': {}", git.get_program(), error))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    Err(match output.stderr.lines().rfind(|line| !line.is_empty()) {
        Some(line) => line.strip_prefix(b"fatal: ").unwrap_or(line).into(),
        None => output.status.to_string().into(),
    })
}
