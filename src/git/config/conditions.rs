//! The conditions of `[includeIf]`.

use crate::base::{Result, files, glob, sys};
use crate::git::text::until;
use std::path::Path;

/// What a condition can ask about the repository.
#[derive(Default)]
pub struct Surroundings<'a> {
    pub git_dir: Option<&'a Path>,
    pub work_tree: Option<&'a Path>,
    /// Finds the short name of the current branch.
    pub branch: Option<&'a dyn Fn() -> Option<Vec<u8>>>,
}

impl Surroundings<'_> {
    /// Whether `condition`, written in `file`, holds. An unknown one does not.
    pub(super) fn satisfy(&self, condition: &[u8], file: Option<&Path>) -> Result<bool> {
        let keyword = until(condition, b':');
        let Some(pattern) = condition.get(keyword.len() + 1..) else { return Ok(false) };
        let case = if keyword.ends_with(b"/i") { glob::Case::Ignored } else { glob::Case::Exact };
        let matches = |path: &Path| matches_path(pattern, path, file, case);
        let is_about_path = keyword.starts_with(b"gitdir") || keyword.starts_with(b"worktree");
        let is_from_home = matches!(pattern, [b'~'] | [b'~', b'/', ..]);
        if is_about_path && is_from_home && sys::env("HOME").is_some_and(|home| home.is_empty()) {
            bail!("The empty string is not a valid path");
        }
        Ok(match keyword {
            b"gitdir" | b"gitdir/i" => self
                .git_dir
                .is_some_and(|dir| matches(&files::real_path(dir)) || matches(&as_entered(dir))),
            b"worktree" | b"worktree/i" => self.work_tree.is_some_and(matches),
            b"onbranch" => self.branch.and_then(|find| find()).is_some_and(|branch| {
                glob::matches_path(&with_contents(pattern.to_vec()), &branch, glob::Case::Exact)
            }),
            _ => false,
        })
    }
}

/// `path` made absolute through the links by which the user reached the working directory.
fn as_entered(path: &Path) -> std::path::PathBuf {
    let current = sys::fs::current_dir().unwrap_or_default();
    let entered = std::env::var_os("PWD").map(std::path::PathBuf::from);
    entered
        .filter(|entered| sys::fs::canonicalize(entered).is_ok_and(|real| real == current))
        .unwrap_or(current)
        .join(path)
}

fn with_contents(mut pattern: Vec<u8>) -> Vec<u8> {
    if pattern.ends_with(b"/") {
        pattern.extend(b"**");
    }
    pattern
}

fn matches_path(pattern: &[u8], path: &Path, file: Option<&Path>, case: glob::Case) -> bool {
    let literal = |directory: &Path| {
        let directory = sys::path_bytes(directory);
        glob::escape(directory.strip_suffix(b"/").unwrap_or(&directory))
    };
    let pattern = match (pattern, sys::env("HOME")) {
        ([b'.', b'/', ..], _) => match file.map(files::real_path).as_deref().and_then(Path::parent)
        {
            Some(directory) => [&literal(directory), &pattern[1..]].concat(),
            None => return false,
        },
        ([b'~'] | [b'~', b'/', ..], Some(home)) => {
            [&glob::escape(&sys::path_bytes(&files::real_path(sys::path(&home)))), &pattern[1..]]
                .concat()
        }
        _ => match super::expand_path(pattern) {
            Ok(expanded) if expanded.has_root() => sys::bytes(expanded.as_os_str()).to_vec(),
            _ => [b"**/", pattern].concat(),
        },
    };
    glob::matches_path(&with_contents(pattern), &sys::path_bytes(path), case)
}
