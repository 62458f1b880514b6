//! Looking into trees and comparing them. Only leaves count: files, links and submodules.

use super::items::{self, TreeItem, entry_length, skip_common};
use super::leaf::{Bytes, FileMode, Leaf, Path, PathChange, Versions};
use super::store::TreeStore;
use super::{Stop, Try};
use gix::objs::Kind;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// Replacements can make a tree contain itself, and a few small trees can name billions of paths.
const MAX_PATH_BYTES: usize = 1 << 14;
const MAX_STEPS: usize = 1 << 22;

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
        let tree = self.tree(parent.filter(|it| !is_leaf(it)))?;
        items::find(&tree, name, self.hash().len_in_bytes())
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
                (TreeItem::first(old, id_length)?, TreeItem::first(new, id_length)?);
            match left.as_ref().zip(right.as_ref()).map(|(a, b)| a.order(b)) {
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

    /// The leaves in which some of the trees `roots` differ. A leaf, or a whole directory, is left
    /// out if its versions are settled.
    pub fn unsettled(
        &mut self,
        roots: Versions,
        is_settled: impl Fn(&Versions) -> bool,
    ) -> Try<BTreeMap<Path, Versions>> {
        let (mut trees, mut leaves, mut steps) = (vec![(Path::new(), roots)], BTreeMap::new(), 0);
        while let Some((directory, versions)) = trees.pop() {
            self.compare_many(&versions, |item, versions| {
                if !is_settled(versions) {
                    let path = directory.iter().chain(item.key()).copied().collect();
                    match is_leaf(&item.entry) {
                        true => _ = leaves.insert(path, versions.clone()),
                        false => trees.push((path, versions.clone())),
                    }
                    steps += 1;
                }
            })?;
            if steps > MAX_STEPS || directory.len() > MAX_PATH_BYTES {
                return Err(Stop::Doubt);
            }
        }
        Ok(leaves)
    }

    /// Call `visit` with each entry that is not the same in all `trees`, and its versions.
    fn compare_many(
        &mut self,
        trees: &Versions,
        mut visit: impl FnMut(&TreeItem, &Versions),
    ) -> Try<()> {
        let id_length = self.hash().len_in_bytes();
        let texts = trees.sides.iter().chain([&trees.result]).map(|&tree| self.tree(tree));
        let texts = texts.collect::<Try<Vec<_>>>()?;
        let mut rests: Vec<&[u8]> = texts.iter().map(|text| &text[..]).collect();
        let (mut items, mut versions) = (Vec::new(), Versions::default());
        while let Some(&some) = rests.iter().find(|rest| !rest.is_empty()) {
            let entry = &some[..entry_length(some, id_length)?];
            if rests.iter().all(|rest| rest.starts_with(entry)) {
                rests.iter_mut().for_each(|rest| *rest = &rest[entry.len()..]);
                continue;
            }
            items.clear();
            for rest in &rests {
                items.push(TreeItem::first(rest, id_length)?);
            }
            let Some(next) = items.iter().flatten().min_by(|a, b| a.order(b)) else { break };
            versions.sides.clear();
            for (item, rest) in items.iter().zip(&mut rests) {
                let item = item.as_ref().filter(|item| item.order(next).is_eq());
                *rest = item.map_or(rest, |item| item.rest);
                versions.sides.push(item.map(|item| item.entry));
            }
            versions.result = versions.sides.pop().flatten();
            visit(next, &versions);
        }
        Ok(())
    }
}
