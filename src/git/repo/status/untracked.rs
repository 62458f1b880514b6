//! Finding untracked files, and repositories among the ignored ones.

use super::Obstacle;
use crate::base::{Result, files, sys};
use crate::git::config;
use crate::git::repo::Repo;
use bstr::ByteSlice;
use gix::glob::pattern::Case;
use gix::ignore::Search;
use gix::index::State;
use std::path::Path;

/// The first thing under `top` that is neither in the index nor a plain ignored file.
pub fn find(repo: &Repo, top: &Path, index: &State) -> Result<Option<Obstacle>> {
    let ignores_case = repo.config.bool("core.ignorecase")? == Some(true);
    let case = if ignores_case { Case::Fold } else { Case::Sensitive };
    let mut rules = Search::default();
    let users = repo.config.path("core.excludesfile")?.or_else(|| config::user_file("ignore"));
    for file in users.into_iter().chain([repo.location.common_dir.join("info/exclude")]) {
        add_rules(&mut rules, &file, None)?;
    }
    // Each directory waits with the number of rule files that apply above it.
    let mut pending = vec![(Vec::new(), rules.patterns.len())];
    let mut ignored_directories = Vec::new();
    while let Some((directory, inherited)) = pending.pop() {
        let place = top.join(sys::path(&directory));
        rules.patterns.truncate(inherited);
        add_rules(&mut rules, &place.join(".gitignore"), Some(top))?;
        for (entry, kind) in entries(&place)? {
            let path = bformat!("{}{}", directory, entry.file_name());
            if path == ".git" || index.entry_by_path(path.as_bstr()).is_some() {
                continue;
            }
            let rule =
                rules.pattern_matching_relative_path(path.as_bstr(), Some(kind.is_dir()), case);
            let is_ignored = rule.is_some_and(|rule| !rule.pattern.is_negative());
            match (kind.is_dir(), is_ignored && !is_in_sparse_directory(index, &path)) {
                (true, true) => ignored_directories.push(entry.path()),
                (true, false) if entry.file_name() == ".git" => {
                    return Ok(Some(Obstacle::Untracked));
                }
                (true, false) => pending.push((bformat!("{}/", path).into(), rules.patterns.len())),
                (false, false) if kind.is_file() || kind.is_symlink() => {
                    return Ok(Some(Obstacle::Untracked));
                }
                (false, _) => {}
            }
        }
    }
    let found = find_repository(ignored_directories, |path| {
        let inside = path.strip_prefix(top).map(sys::path_bytes).unwrap_or_default();
        index.entry_by_path(inside.as_bstr()).is_some()
    })?;
    let inside = found.as_ref().and_then(|path| path.strip_prefix(top).ok());
    Ok(inside.map(|path| Obstacle::Repository(bformat!("{}", path))))
}

fn add_rules(rules: &mut Search, file: &Path, top: Option<&Path>) -> Result<()> {
    let Some(text) = files::read_optional(file)? else { return Ok(()) };
    let added = rules.add_patterns_buffer(&text, file, top, Default::default());
    added.map_err(|error| files::unreadable(file, &error))
}

fn entries(directory: &Path) -> Result<Vec<(std::fs::DirEntry, std::fs::FileType)>> {
    let with_kind = |entry: std::fs::DirEntry| {
        let kind = entry.file_type().map_err(|error| files::unreadable(&entry.path(), &error))?;
        Ok((entry, kind))
    };
    files::entries(directory)?.into_iter().map(with_kind).collect()
}

/// A sparse index does not list what such a directory tracks, so no file there is surely ignored.
fn is_in_sparse_directory(index: &State, path: &[u8]) -> bool {
    let directory = bformat!("{}/", path);
    let mut ends = directory.find_iter("/");
    index.is_sparse() && ends.any(|end| index.entry_by_path(directory[..=end].as_bstr()).is_some())
}

/// A clone, a bare repository or another's worktree in or below one of the `pending` directories.
/// Submodules are checked elsewhere.
fn find_repository(
    mut pending: Vec<std::path::PathBuf>,
    is_submodule: impl Fn(&Path) -> bool,
) -> Result<Option<std::path::PathBuf>> {
    while let Some(directory) = pending.pop() {
        let inside = entries(&directory)?;
        let named = |name: &str| inside.iter().find(|(entry, _)| entry.file_name() == name);
        // Some tools mark their caches with an empty `.git` file.
        let is_marker = |entry: &std::fs::DirEntry| {
            entry.metadata().is_ok_and(|file| file.is_file() && file.len() == 0)
        };
        let is_repository = named(".git").is_some_and(|(entry, _)| !is_marker(entry))
            || ["HEAD", "objects", "refs"].into_iter().all(|name| named(name).is_some());
        if !is_repository {
            let below = inside.iter().filter(|(_, kind)| kind.is_dir());
            pending.extend(below.map(|(entry, _)| entry.path()));
        } else if !is_submodule(&directory) {
            return Ok(Some(directory));
        }
    }
    Ok(None)
}
