//! Looking into trees and comparing them. Only leaves count: files, links and submodules.

use super::leaf::{Bytes, FileMode, Leaf, Path, PathChange};
use super::store::TreeStore;
use super::{Stop, Try};
use crate::base::bytes::common_prefix;
use gix::ObjectId;
use gix::objs::Kind;
use std::cmp::Ordering;

/// Replacements can make a tree contain itself, and a few small trees can name billions of paths.
const MAX_PATH_BYTES: usize = 1 << 14;
const MAX_STEPS: usize = 1 << 22;

/// The length of the first entry of `tree`.
fn entry_length(tree: &[u8], id_length: usize) -> Try<usize> {
    // Names are too short to repay a call to `memchr`. This finds the NUL sixteen bytes at a time.
    const ONES: u128 = u128::MAX / 0xff;
    for (number, block) in tree.as_chunks::<16>().0.iter().enumerate() {
        let block = u128::from_le_bytes(*block);
        let nuls = block.wrapping_sub(ONES) & !block & ONES << 7;
        if nuls != 0 {
            let length = number * 16 + nuls.trailing_zeros() as usize / 8 + 1 + id_length;
            return if length <= tree.len() { Ok(length) } else { Err(Stop::Doubt) };
        }
    }
    Err(Stop::Doubt)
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
    let common = common_prefix(old, new);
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

fn is_leaf(entry: &Leaf) -> bool {
    entry.mode != FileMode::Tree
}

impl TreeStore<'_> {
    fn tree(&mut self, tree: Option<Leaf>) -> Try<Bytes> {
        tree.map_or_else(|| Ok(Bytes::default()), |tree| self.read(tree.id, Kind::Tree))
    }

    /// The leaf at `path` in the tree `root`.
    pub fn entry(&mut self, root: Option<Leaf>, path: &[u8]) -> Try<Option<Leaf>> {
        let mut names = path.split(|&byte| byte == b'/');
        Ok(names.try_fold(root, |tree, name| self.child(tree, name))?.filter(is_leaf))
    }

    /// The leaves at `path` in the trees `old` and `new`, if they differ.
    pub fn entries(
        &mut self,
        mut old: Option<Leaf>,
        mut new: Option<Leaf>,
        path: &[u8],
    ) -> Try<Option<[Option<Leaf>; 2]>> {
        for name in path.split(|&byte| byte == b'/') {
            if old == new {
                return Ok(None);
            }
            (old, new) = (self.child(old, name)?, self.child(new, name)?);
        }
        Ok(Some([old.filter(is_leaf), new.filter(is_leaf)]).filter(|[old, new]| old != new))
    }

    /// The entry `name` of `parent`, if that is a tree.
    fn child(&mut self, parent: Option<Leaf>, name: &[u8]) -> Try<Option<Leaf>> {
        let (id_length, tree) =
            (self.hash().len_in_bytes(), self.tree(parent.filter(|it| !is_leaf(it)))?);
        let mut rest = &tree[..];
        while !rest.is_empty() {
            let (item, tail) = rest.split_at(entry_length(rest, id_length)?);
            if item[..item.len() - id_length - 1].ends_with(name)
                && let Some(item) = Item::first(item, id_length)?.filter(|item| item.name == name)
            {
                return Ok(Some(item.entry));
            }
            rest = tail;
        }
        Ok(None)
    }

    /// Call `visit` with each name whose entry differs between two trees, and its two versions.
    /// The name of a subtree ends in a slash.
    pub fn compare_trees(
        &mut self,
        old: Option<Leaf>,
        new: Option<Leaf>,
        mut visit: impl FnMut(&[u8], Option<Leaf>, Option<Leaf>),
    ) -> Try<()> {
        if old == new {
            return Ok(());
        }
        let id_length = self.hash().len_in_bytes();
        let (old, new) = (self.tree(old)?, self.tree(new)?);
        let (mut old, mut new, mut name) = (&old[..], &new[..], Vec::new());
        loop {
            skip_common(&mut old, &mut new, id_length)?;
            let (mut left, mut right) =
                (Item::first(old, id_length)?, Item::first(new, id_length)?);
            match left.as_ref().zip(right.as_ref()).map(|(a, b)| a.key().cmp(b.key())) {
                Some(Ordering::Less) => right = None,
                Some(Ordering::Greater) => left = None,
                Some(Ordering::Equal) | None => {}
            }
            let Some(item) = left.as_ref().or(right.as_ref()) else { return Ok(()) };
            name.clear();
            name.extend(item.key());
            old = left.as_ref().map_or(old, |item| item.rest);
            new = right.as_ref().map_or(new, |item| item.rest);
            let (left, right) = (left.map(|item| item.entry), right.map(|item| item.entry));
            if left != right {
                visit(&name, left, right);
            }
        }
    }

    /// The leaves that differ between two trees, sorted by path.
    pub fn changes(&mut self, old: Option<Leaf>, new: Option<Leaf>) -> Try<Vec<PathChange>> {
        let top = PathChange { path: Path::new(), old, new };
        let (mut trees, mut leaves, mut steps) = (vec![top], Vec::new(), 0);
        while let Some(tree) = trees.pop() {
            self.compare_trees(tree.old, tree.new, |name, old, new| {
                let is_tree = old.or(new).is_some_and(|entry| entry.mode == FileMode::Tree);
                let change = PathChange { path: [&tree.path, name].concat(), old, new };
                if is_tree {
                    trees.push(change)
                } else {
                    leaves.push(change)
                }
                steps += 1;
            })?;
            if steps > MAX_STEPS || tree.path.len() > MAX_PATH_BYTES {
                return Err(Stop::Doubt);
            }
        }
        leaves.sort_unstable();
        Ok(leaves)
    }
}
