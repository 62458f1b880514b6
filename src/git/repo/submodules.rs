//! The active submodules of a commit, by that commit's own `.gitmodules`.

use super::location::Opened;
use super::{Repo, discover};
use crate::base::{Result, glob, sys};
use crate::git::config::{self, Entry};
use crate::git::objects::tree;
use crate::git::refs::name;
use bstr::{BString, ByteSlice};
use gix::{ObjectId, oid};

/// A submodule, at the commit that its superproject records.
pub struct Submodule {
    pub name: BString,
    pub commit: ObjectId,
    /// `None` if it has not been cloned.
    pub repo: Option<Repo>,
}

impl Repo {
    /// In the order of the tree.
    pub fn submodules(&self, commit: &oid) -> Result<Vec<Submodule>> {
        let mut reader = self.objects()?.reader();
        let Some(root) = tree::of_commit(&mut reader, commit)? else { return Ok(Vec::new()) };
        let Some(file) = tree::find(&mut reader, root, b".gitmodules")? else {
            return Ok(Vec::new());
        };
        let Some(text) = reader.read(&file.id)?.map(|(_, text)| text.to_vec()) else {
            bail!("missing object {} for .gitmodules", file.id)
        };
        let entries = config::parse_file(".gitmodules".as_ref(), &text)?;
        let stays_inside = |path: &[u8]| {
            !path.starts_with(b"/")
                && path.split(|byte| b"/\\".contains(byte)).all(|part| part != b"..")
        };
        let mut named: Vec<(&[u8], &[u8])> = (entries.iter().rev())
            .filter_map(|entry| {
                entry
                    .within("submodule")
                    .filter(|(_, key)| key == b"path")
                    .map(|(name, _)| (entry.shown(), name))
            })
            .filter(|(path, name)| stays_inside(path) && stays_inside(name))
            .collect();
        named.sort_by_key(|&(path, _)| path);
        named.dedup_by_key(|&mut (path, _)| path);
        let mut found = Vec::new();
        for (path, name) in named {
            if let Some(link) =
                tree::find(&mut reader, root, path)?.filter(|entry| entry.is_submodule)
                && self.is_active(name, path)?
            {
                found.push(Submodule {
                    name: name.into(),
                    commit: link.id,
                    repo: self.open_submodule(name, path)?,
                });
            }
        }
        Ok(found)
    }

    fn is_active(&self, name: &[u8], path: &[u8]) -> Result<bool> {
        if let Some(active) = self.config.bool(bformat!("submodule.{}.active", name))? {
            return Ok(active);
        }
        let pathspecs: Vec<_> = self.config.all("submodule.active").map(Entry::shown).collect();
        if pathspecs.is_empty() {
            return Ok(self.config.get(bformat!("submodule.{}.url", name)).is_some());
        }
        let (excluding, including): (Vec<_>, Vec<_>) =
            pathspecs.into_iter().map(Pathspec::parse).partition(|spec| spec.excludes);
        let any_matches = |specs: &[Pathspec]| specs.iter().any(|spec| spec.matches(path));
        Ok((including.is_empty() || any_matches(&including)) && !any_matches(&excluding))
    }

    fn open_submodule(&self, name: &[u8], path: &[u8]) -> Result<Option<Repo>> {
        let top = self.location.work_tree.clone().unwrap_or_default();
        let work_tree = top.join(sys::path(path));
        let dot_git = work_tree.join(".git");
        let checked_out =
            if dot_git.is_file() { discover::read_git_file(&dot_git).ok() } else { Some(dot_git) };
        let stored = match self
            .config
            .path(bformat!("submodule.{}.gitdir", name))?
            .filter(|_| self.extensions.submodule_path_config)
        {
            Some(configured) => top.join(configured),
            None => self.location.git_dir.join("modules").join(sys::path(name)),
        };
        for git_dir in checked_out.into_iter().chain([stored]) {
            if discover::is_git_dir(&git_dir, discover::Variables::Ignored)? {
                return Repo::new(Opened::other(&git_dir, &work_tree)?, &self.reporter).map(Some);
            }
        }
        Ok(None)
    }
}

/// A value of `submodule.active`.
struct Pathspec<'a> {
    pattern: &'a [u8],
    magic: &'a [u8],
    excludes: bool,
}

impl<'a> Pathspec<'a> {
    fn parse(spec: &'a [u8]) -> Self {
        let (magic, pattern) = match spec {
            [b':', b'(', rest @ ..] => rest.split_once_str(")").unwrap_or((b"", rest)),
            [b':', rest @ ..] => {
                rest.split_at(rest.iter().take_while(|byte| b"!^/".contains(byte)).count())
            }
            _ => (&b""[..], spec),
        };
        Self {
            pattern,
            magic,
            excludes: magic.contains_str("exclude")
                || magic.iter().any(|byte| b"!^".contains(byte)),
        }
    }

    fn matches(&self, path: &[u8]) -> bool {
        let pattern =
            self.pattern.strip_prefix(b"./").unwrap_or(self.pattern).trim_end_with(|c| c == '/');
        let wildcards =
            if self.magic.contains_str("glob") { glob::matches_path } else { glob::matches };
        let case =
            if self.magic.contains_str("icase") { glob::Case::Ignored } else { glob::Case::Exact };
        matches!(pattern, b"" | b".")
            || path == pattern
            || name::is_below(path, pattern)
            || (!self.magic.contains_str("literal") && wildcards(pattern, path, case))
    }
}
