//! Removing the worktree of a landed branch. The real git does that, and is never forced. We look
//! for obstacles first, so that a dry run gives the same answer.

use crate::base::{Result, files, programs};
use crate::git::refs::FullName;
use crate::git::repo::worktrees::Worktree;
use crate::git::repo::{Activity, Dirt, Repo};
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
    let is_it = |name: &FullName| name == branch || repo.refs.store().is_alias(name, branch);
    let mut holders = Vec::new();
    for worktree in repo.every_worktree()?.iter().filter(|worktree| !worktree.is_bare) {
        let Activity { rebasing, bisecting, will_update } =
            Activity::in_git_dir(&worktree.git_dir)?;
        let started_from = [rebasing, bisecting].into_iter().flatten().flatten();
        let mut held = started_from.map(|start| FullName::local(&start)).chain(will_update);
        if worktree.branch().is_some_and(is_it) || held.any(|name| is_it(&name)) {
            holders.push(worktree);
        }
    }
    Ok(holders)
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
        obstacle_in_files(repo, worktree)
            .unwrap_or_else(|error| Some(Obstacle::Refused(error.message.clone())))
    })
}

fn obstacle_in_files(repo: &Repo, worktree: &Worktree) -> Result<Option<Obstacle>> {
    if !worktree.points_back()? {
        bail!("it belongs to another repository now");
    }
    Ok(worktree.dirt(repo)?.map(|dirt| match dirt {
        Dirt::Submodule => Obstacle::Submodules,
        Dirt::Modified => Obstacle::Modified,
        Dirt::Untracked => Obstacle::Untracked,
    }))
}

/// Run `git worktree remove`. Fails with git's words, on one line.
pub(super) fn remove(repo: &Repo, worktree: &Worktree) -> Result<(), BString> {
    let mut git = Command::new(programs::real_gits().next().ok_or("there is no real git on PATH")?);
    for variable in OUR_PLACE {
        git.env_remove(variable);
    }
    git.arg("--git-dir").arg(files::real_path(&repo.location.common_dir));
    // No setting may hide a file that would be lost.
    git.args(["-c", "status.showUntrackedFiles=normal", "worktree", "remove", "--"]);
    let output = git.arg(&worktree.path).stdin(Stdio::null()).output();
    let output =
        output.map_err(|error| bformat!("cannot run '{}': {}", git.get_program(), error))?;
    if output.status.success() {
        return Ok(());
    }
    Err(match output.stderr.lines().rfind(|line| !line.is_empty()) {
        Some(line) => line.strip_prefix(b"fatal: ").unwrap_or(line).into(),
        None => output.status.to_string().into(),
    })
}
