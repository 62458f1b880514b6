//! Which file is another one, renamed.

use super::leaf::{FileMode, Leaf, PathLeaf};
use super::store::TreeStore;
use super::{Try, text};
use gix::objs::Kind;

/// The least similarity, in percent, of a renamed file. It is git's default.
const THRESHOLD: u64 = 50;

fn file_name(path: &[u8]) -> Option<&[u8]> {
    path.rsplit(|&byte| byte == b'/').next()
}

impl TreeStore<'_> {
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
        let left = self.read(left.id, Kind::Blob)?;
        let right = self.read(right.id, Kind::Blob)?;
        let may_be_alike = left.len().min(right.len()) >= left.len().max(right.len()) / 2;
        Ok(if may_be_alike { text::similarity(&left, &right) } else { 0 })
    }
}
