//! Following a file through renames.

use super::graph::{Ancestry, Node};
use super::leaf::{FileMode, Leaf, Path};
use super::search::Search;
use super::{Stop, Try, text};
use gix::objs::Kind;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// The least similarity, in percent, of a renamed file. It is git's default.
const THRESHOLD: u64 = 50;

/// Where the target's commits moved the paths that they deleted. All threads share it.
#[derive(Default)]
pub struct Renames(Mutex<FxHashMap<(Node, Path), Option<Path>>>);

/// A name that a file has on the target.
pub struct Name {
    pub path: Path,
    pub since: Node,
}

/// The names that a file went by, and the commits that changed it under any of them.
pub struct Trail {
    pub names: Vec<Name>,
    pub commits: Vec<Node>,
    /// False if a missing object may hide a rename.
    pub is_complete: bool,
}

impl Trail {
    pub fn names_at(&self, node: Node) -> impl Iterator<Item = &Path> {
        self.names.iter().filter(move |name| name.since <= node).map(|name| &name.path)
    }
}

fn file_name(path: &[u8]) -> Option<&[u8]> {
    path.rsplit(|&byte| byte == b'/').next()
}

impl Search<'_> {
    /// What became of `path` in the target's commits outside `known`. Renames to a path that `tip`
    /// has are not followed, since that path is judged by itself.
    pub fn trail(&mut self, path: &[u8], tip: Node, known: &Ancestry) -> Try<Trail> {
        let mut names = vec![Name { path: path.to_vec(), since: known.floor() }];
        let (mut commits, mut is_complete, mut next) = (Vec::new(), true, 0);
        while let Some(name) = names.get(next) {
            let (path, touches) = (name.path.clone(), self.index.touches(&name.path, name.since));
            next += 1;
            for touch in touches.iter().filter(|touch| !known.has(touch.node)) {
                commits.push(touch.node);
                match touch.entry.is_none().then(|| self.destination(touch.node, &path)) {
                    None | Some(Ok(None)) => {}
                    Some(Ok(Some(path))) => {
                        if names.iter().all(|name| name.path != path)
                            && self.cache.entry(Some(tip), &path)?.is_none()
                        {
                            names.push(Name { path, since: touch.node });
                        }
                    }
                    Some(Err(Stop::Doubt)) => is_complete = false,
                    Some(Err(error)) => return Err(error),
                }
            }
        }
        commits.sort_unstable();
        commits.dedup();
        Ok(Trail { names, commits, is_complete })
    }

    /// The path to which `node` renamed `path`.
    fn destination(&mut self, node: Node, path: &[u8]) -> Try<Option<Path>> {
        let renames = self.renames;
        let known = || renames.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (node, path.to_vec());
        if let Some(destination) = known().get(&key) {
            return Ok(destination.clone());
        }
        let (mut deleted, mut added) = (None, Vec::new());
        self.cache.compare(self.graph.parent(node), node, |name, old, new| match (old, new) {
            (Some(_), None) if name == path => deleted = old,
            (None, Some(new)) => added.push((name.to_vec(), new)),
            _ => {}
        })?;
        let Some(deleted) = deleted else { return Ok(None) };
        let destination = self.most_like(path, deleted, &added)?.map(|(path, _)| path.clone());
        known().insert(key, destination.clone());
        Ok(destination)
    }

    /// Which of `others` is `entry` under another name.
    pub fn most_like<'o>(
        &mut self,
        path: &[u8],
        entry: Leaf,
        others: &'o [(Path, Leaf)],
    ) -> Try<Option<&'o (Path, Leaf)>> {
        let is_namesake = |other: &&(Path, Leaf)| file_name(&other.0) == file_name(path);
        let (namesakes, rest): (Vec<_>, Vec<_>) = others.iter().partition(is_namesake);
        // Empty files are all alike, so only the name can tie two together.
        let rest = if entry.id.is_empty_blob() { Vec::new() } else { rest };
        if let Some(same) = namesakes.iter().chain(&rest).find(|other| other.1.id == entry.id) {
            return Ok(Some(same));
        }
        for group in [namesakes, rest] {
            let mut best = (THRESHOLD - 1, None);
            for other in group {
                let similarity = self.similarity(entry, other.1)?;
                if similarity > best.0 {
                    best = (similarity, Some(other));
                }
            }
            if best.1.is_some() {
                return Ok(best.1);
            }
        }
        Ok(None)
    }

    pub fn are_alike(&mut self, left: Leaf, right: Leaf) -> Try<bool> {
        Ok(left.id == right.id || self.similarity(left, right)? >= THRESHOLD)
    }

    fn similarity(&mut self, left: Leaf, right: Leaf) -> Try<u64> {
        if left.mode == FileMode::Submodule || right.mode == FileMode::Submodule {
            return Ok(0);
        }
        let left = self.cache.read(left.id, Kind::Blob)?;
        let right = self.cache.read(right.id, Kind::Blob)?;
        let may_be_alike = left.len().min(right.len()) >= left.len().max(right.len()) / 2;
        Ok(if may_be_alike { text::similarity(&left, &right) } else { 0 })
    }
}
