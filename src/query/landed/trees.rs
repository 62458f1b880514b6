//! Looking into trees and comparing them. Only leaves count: files, links and submodules.

use super::cache::{Bytes, Cache};
use super::graph::Node;
use super::leaf::{FileMode, Leaf, Path, PathChange};
use super::{Stop, Try};
use gix::ObjectId;
use gix::objs::Kind;
use std::cmp::Ordering;

/// Replacements can make a tree contain itself, and a few small trees can name billions of paths.
const MAX_PATH_BYTES: usize = 1 << 14;
const MAX_STEPS: usize = 1 << 23;

/// The length of the first entry of `tree`.
fn entry_length(tree: &[u8], id_length: usize) -> Try<usize> {
    let length = memchr::memchr(0, tree).ok_or(Stop::Doubt)? + 1 + id_length;
    if length <= tree.len() { Ok(length) } else { Err(Stop::Doubt) }
}

struct Item<'a> {
    name: &'a [u8],
    entry: Leaf,
    rest: &'a [u8],
}

impl<'a> Item<'a> {
    fn first(tree: &'a [u8], id_length: usize) -> Try<Option<Self>> {
        if tree.is_empty() {
            return Ok(None);
        }
        let (item, rest) = tree.split_at(entry_length(tree, id_length)?);
        let (label, id) = item.split_at(item.len() - id_length);
        let space = memchr::memchr(b' ', label).ok_or(Stop::Doubt)?;
        let bits = label[..space].iter().fold(0u32, |bits, digit| bits << 3 | u32::from(digit & 7));
        let mode = match bits & 0o170000 {
            0o040000 => FileMode::Tree,
            0o120000 => FileMode::Link,
            0o160000 => FileMode::Submodule,
            0o100000 if bits & 0o100 != 0 => FileMode::Executable,
            0o100000 => FileMode::File,
            _ => return Err(Stop::Doubt),
        };
        let id = ObjectId::try_from(id).map_err(|_| Stop::Doubt)?;
        Ok(Some(Self { name: &label[space + 1..label.len() - 1], entry: Leaf { mode, id }, rest }))
    }

    /// Trees sort as if their names ended in a slash.
    fn key(&self) -> impl Iterator<Item = &u8> {
        self.name.iter().chain((self.entry.mode == FileMode::Tree).then_some(&b'/'))
    }
}

/// Drop the entries that both trees start with.
fn skip_common(old: &mut &[u8], new: &mut &[u8], id_length: usize) -> Try<()> {
    const BLOCK: usize = 64;
    let blocks = old.as_chunks::<BLOCK>().0.iter().zip(new.as_chunks::<BLOCK>().0);
    let mut common = blocks.take_while(|(old, new)| old == new).count() * BLOCK;
    common += old[common..].iter().zip(&new[common..]).take_while(|(old, new)| old == new).count();
    let mut skipped = if common == old.len() && common == new.len() { common } else { 0 };
    while skipped < common {
        match skipped + entry_length(&old[skipped..], id_length)? {
            end if end <= common => skipped = end,
            _ => break,
        }
    }
    (*old, *new) = (&old[skipped..], &new[skipped..]);
    Ok(())
}

impl Cache<'_> {
    fn tree(&mut self, id: Option<ObjectId>) -> Try<Bytes> {
        id.map_or_else(|| Ok(Bytes::default()), |id| self.read(id, Kind::Tree))
    }

    /// The leaf at `path` in a commit.
    pub fn entry(&mut self, node: Option<Node>, path: &[u8]) -> Try<Option<Leaf>> {
        let id_length = self.hash().len_in_bytes();
        let mut found = self.root(node)?.map(|id| Leaf { mode: FileMode::Tree, id });
        for name in path.split(|&byte| byte == b'/') {
            let Some(Leaf { mode: FileMode::Tree, id }) = found.take() else { return Ok(None) };
            let tree = self.tree(Some(id))?;
            let mut rest = &tree[..];
            while found.is_none() && !rest.is_empty() {
                let (item, tail) = rest.split_at(entry_length(rest, id_length)?);
                if item[..item.len() - id_length - 1].ends_with(name) {
                    let item = Item::first(item, id_length)?;
                    found = item.filter(|item| item.name == name).map(|item| item.entry);
                }
                rest = tail;
            }
        }
        Ok(found.filter(|entry| entry.mode != FileMode::Tree))
    }

    /// Call `visit` with each leaf that differs between two commits, and its two versions.
    pub fn compare(
        &mut self,
        old: Option<Node>,
        new: Node,
        mut visit: impl FnMut(&[u8], Option<Leaf>, Option<Leaf>),
    ) -> Try<()> {
        let id_length = self.hash().len_in_bytes();
        let mut pending = vec![(Path::new(), self.root(old)?, self.root(Some(new))?)];
        let mut steps = 0;
        while let Some((mut path, old, new)) = pending.pop() {
            if old == new {
                continue;
            }
            let (new, old) = (self.tree(new)?, self.tree(old)?);
            let (mut old, mut new, directory) = (&old[..], &new[..], path.len());
            loop {
                skip_common(&mut old, &mut new, id_length)?;
                let (mut left, mut right) =
                    (Item::first(old, id_length)?, Item::first(new, id_length)?);
                match left.as_ref().zip(right.as_ref()).map(|(a, b)| a.key().cmp(b.key())) {
                    Some(Ordering::Less) => right = None,
                    Some(Ordering::Greater) => left = None,
                    _ => {}
                }
                let Some(item) = left.as_ref().or(right.as_ref()) else { break };
                steps += 1;
                if steps > MAX_STEPS || directory > MAX_PATH_BYTES {
                    return Err(Stop::Doubt);
                }
                path.truncate(directory);
                path.extend(item.key());
                old = left.as_ref().map_or(old, |item| item.rest);
                new = right.as_ref().map_or(new, |item| item.rest);
                let is_tree = item.entry.mode == FileMode::Tree;
                let [left, right] = [left, right].map(|item| item.map(|item| item.entry));
                if is_tree {
                    pending.push((path.clone(), left.map(|e| e.id), right.map(|e| e.id)));
                } else if left != right {
                    visit(&path, left, right);
                }
            }
        }
        Ok(())
    }

    /// The differences between two commits, sorted by path.
    pub fn changes(&mut self, old: Option<Node>, new: Node) -> Try<Vec<PathChange>> {
        let mut changes = Vec::new();
        self.compare(old, new, |path, old, new| {
            changes.push(PathChange { path: path.to_vec(), old, new })
        })?;
        changes.sort_unstable();
        Ok(changes)
    }
}
