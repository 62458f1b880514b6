//! A rebase or a bisection under way in a worktree.

use crate::base::files;
use crate::git::refs::{FullName, name};
use bstr::{BString, ByteSlice};
use std::path::Path;

/// Each holds what it started from, if that was recorded: a short branch name or an object name.
pub struct Activity {
    pub rebasing: Option<Option<BString>>,
    pub bisecting: Option<Option<BString>>,
    /// The refs that `rebase --update-refs` will move.
    pub will_update: Vec<FullName>,
}

impl Activity {
    /// What is under way in the worktree with this git directory.
    pub fn in_git_dir(git_dir: &Path) -> Self {
        let exists = |name: &str| git_dir.join(name).exists();
        let start = |file: &str| {
            let line = files::read_line(&git_dir.join(file))
                .filter(|line| !line.is_empty() && line != b"detached HEAD")?;
            Some(name::as_local(&line).unwrap_or(&line).into())
        };
        let is_merging = exists("rebase-merge");
        let rebasing = match exists("rebase-apply") {
            // That is `git am`.
            true if exists("rebase-apply/applying") => None,
            true => Some(start("rebase-apply/head-name")),
            false => is_merging.then(|| start("rebase-merge/head-name")),
        };
        let updates = is_merging
            .then(|| files::read_line(&git_dir.join("rebase-merge/update-refs")))
            .flatten();
        Self {
            rebasing,
            bisecting: exists("BISECT_LOG").then(|| start("BISECT_START")),
            will_update: updates
                .iter()
                .flat_map(|text| text.lines().step_by(3))
                .map(FullName::new)
                .collect(),
        }
    }
}
