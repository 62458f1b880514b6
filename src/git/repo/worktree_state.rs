//! A rebase or a bisection under way in a worktree.

use crate::base::{Result, files};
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
    pub fn in_git_dir(git_dir: &Path) -> Result<Self> {
        let exists = |name: &str| files::metadata(&git_dir.join(name)).map(|found| found.is_some());
        let start = |file: &str| -> Result<_> {
            let line = files::read_line(&git_dir.join(file))?;
            let line = line.filter(|line| !line.is_empty() && line != b"detached HEAD");
            Ok(Some(line.map(|line| name::as_local(&line).unwrap_or(&line).into())))
        };
        let is_merging = exists("rebase-merge")?;
        let rebasing = match exists("rebase-apply")? {
            // That is `git am`.
            true if exists("rebase-apply/applying")? => None,
            true => start("rebase-apply/head-name")?,
            false if is_merging => start("rebase-merge/head-name")?,
            false => None,
        };
        let bisecting = if exists("BISECT_LOG")? { start("BISECT_START")? } else { None };
        let updates = if is_merging {
            files::read_line(&git_dir.join("rebase-merge/update-refs"))?
        } else {
            None
        };
        let updated = updates.iter().flat_map(|text| text.lines().step_by(3));
        Ok(Self { rebasing, bisecting, will_update: updated.map(FullName::new).collect() })
    }
}
