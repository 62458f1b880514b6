//! Looking up a path in a tree.

use super::{Reader, parse};
use crate::base::Result;
use gix::objs::{Kind, TreeRefIter};
use gix::{ObjectId, oid};

/// What a tree has at a path.
pub struct TreeEntry {
    pub id: ObjectId,
    pub is_submodule: bool,
}

/// The root tree of `commit`.
pub fn of_commit(reader: &mut Reader, commit: &oid) -> Result<Option<ObjectId>> {
    Ok(reader
        .read(commit)?
        .and_then(|(_, commit_text)| parse::first_id(commit_text, "tree ", commit.kind())))
}

/// What `tree` has at `path`.
pub fn find(reader: &mut Reader, tree: ObjectId, path: &[u8]) -> Result<Option<TreeEntry>> {
    let mut found = TreeEntry { id: tree, is_submodule: false };
    for part in path.split(|&byte| byte == b'/').filter(|part| !part.is_empty()) {
        let Some((Kind::Tree, text)) = reader.read(&found.id)? else { return Ok(None) };
        let Some(entry) = TreeRefIter::from_bytes(text, tree.kind())
            .map_while(Result::ok)
            .find(|entry| entry.filename == part)
        else {
            return Ok(None);
        };
        found = TreeEntry { id: entry.oid.to_owned(), is_submodule: entry.mode.is_commit() };
    }
    Ok(Some(found))
}
