//! Which file is another one, renamed.

use super::graph::Node;
use super::leaf::{FileMode, Leaf, Path, PathChange, PathLeaf};
use super::search::Search;
use super::{Try, text};
use gix::objs::Kind;
use std::sync::PoisonError;

/// The least similarity, in percent, of a renamed file. It is git's default.
const THRESHOLD: u64 = 50;

fn file_name(path: &[u8]) -> Option<&[u8]> {
    path.rsplit(|&byte| byte == b'/').next()
}

impl Search<'_> {
    /// The path to which `node` renamed the file `deleted`.
    pub fn destination(&mut self, node: Node, deleted: PathLeaf) -> Try<Option<Path>> {
        let renames = self.renames;
        let known = || renames.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (node, deleted.path.clone());
        if let Some(destination) = known().get(&key) {
            return Ok(destination.clone());
        }
        let added = self.added(self.graph.parent(node), node)?;
        let destination = self.most_like(&deleted.path, deleted.leaf, &added)?;
        let destination = destination.map(|file| file.path.clone());
        known().insert(key, destination.clone());
        Ok(destination)
    }

    /// The files that `new` has and `old` lacks.
    pub fn added(&mut self, old: Option<Node>, new: Node) -> Try<Vec<PathLeaf>> {
        Ok(self.work(old.as_slice(), new)?.iter().filter_map(PathChange::added).collect())
    }

    /// Which of `others` is `entry` under another name.
    pub fn most_like<'o>(
        &mut self,
        path: &[u8],
        entry: Leaf,
        others: &'o [PathLeaf],
    ) -> Try<Option<&'o PathLeaf>> {
        let is_namesake = |other: &&PathLeaf| file_name(&other.path) == file_name(path);
        let (namesakes, rest): (Vec<_>, Vec<_>) = others.iter().partition(is_namesake);
        // Empty files are all alike, so only the name can tie two together.
        let rest = if entry.id.is_empty_blob() { Vec::new() } else { rest };
        if let Some(same) = namesakes.iter().chain(&rest).find(|other| other.leaf.id == entry.id) {
            return Ok(Some(same));
        }
        for group in [namesakes, rest] {
            let (mut best, mut most) = (None, THRESHOLD - 1);
            for other in group {
                let similarity = self.similarity(entry, other.leaf)?;
                if similarity > most {
                    (best, most) = (Some(other), similarity);
                }
            }
            if best.is_some() {
                return Ok(best);
            }
        }
        Ok(None)
    }

    /// Whether one could be a rename of the other.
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
