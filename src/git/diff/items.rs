//! The entries in the bytes of a tree. Each is a mode, a space, a name, a NUL and a binary id.

use super::leaf::{FileMode, Leaf};
use super::{Stop, Try};
use crate::base::bytes::common_prefix;
use gix::ObjectId;
use std::cmp::Ordering;

/// The length of the first entry of `tree`.
pub fn entry_length(tree: &[u8], id_length: usize) -> Try<usize> {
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

/// One entry, and those after it.
pub struct TreeItem<'a> {
    name: &'a [u8],
    pub entry: Leaf,
    pub rest: &'a [u8],
}

impl<'a> TreeItem<'a> {
    /// The first entry of `tree`, unless that is empty.
    pub fn first(tree: &'a [u8], id_length: usize) -> Try<Option<Self>> {
        if tree.is_empty() {
            return Ok(None);
        }
        let (item, rest) = tree.split_at(entry_length(tree, id_length)?);
        let (label, id) = item.split_at(item.len() - id_length);
        let space = label.iter().position(|&byte| byte == b' ').ok_or(Stop::Doubt)?;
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
    pub fn key(&self) -> impl Iterator<Item = &u8> {
        self.name.iter().chain((self.entry.mode == FileMode::Tree).then_some(&b'/'))
    }

    /// The order of the keys. Most entries that are compared have the same.
    pub fn order(&self, other: &Self) -> Ordering {
        match self.entry.mode == other.entry.mode && self.name == other.name {
            true => Ordering::Equal,
            false => self.key().cmp(other.key()),
        }
    }
}

/// Where the entry that holds the byte `at` starts. Mostly only the entry before it is read.
fn entry_start(tree: &[u8], at: usize, id_length: usize) -> Try<usize> {
    // A NUL in an id comes soon after the one that ends a name. So any other NUL ends a name.
    let mut nuls = memchr::memrchr_iter(0, &tree[..at.saturating_sub(id_length)]).peekable();
    let mut start = 0;
    while let Some(nul) = nuls.next() {
        if nuls.peek().is_none_or(|before| nul - before > id_length) {
            start = nul + 1 + id_length;
            break;
        }
    }
    while start < at {
        match start + entry_length(&tree[start..], id_length)? {
            end if end <= at => start = end,
            _ => break,
        }
    }
    Ok(start)
}

/// The first entry called `name`.
pub fn find(tree: &[u8], name: &[u8], id_length: usize) -> Try<Option<Leaf>> {
    for at in memchr::memmem::find_iter(tree, &[b" ", name, b"\0"].concat()) {
        let item = TreeItem::first(&tree[entry_start(tree, at, id_length)?..], id_length)?;
        if let Some(item) = item.filter(|item| item.name == name) {
            return Ok(Some(item.entry));
        }
    }
    // A tree that is cut short may have had it.
    entry_start(tree, tree.len(), id_length).map(|_| None)
}

/// Drop the entries that both trees start with.
pub fn skip_common(old: &mut &[u8], new: &mut &[u8], id_length: usize) -> Try<()> {
    let common = common_prefix(old, new);
    let is_all = common == old.len() && common == new.len();
    let skipped = if is_all { common } else { entry_start(old, common, id_length)? };
    (*old, *new) = (&old[skipped..], &new[skipped..]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::{entry_start, find};

    #[test]
    fn entries_are_found_from_any_byte_even_if_ids_look_like_names() {
        let random = &mut fastrand::Rng::with_seed(1);
        for round in 0..400 {
            let id_length = [20, 32][round % 2];
            let (mut tree, mut starts, mut ids) = (Vec::new(), Vec::new(), Vec::new());
            let name = |number: usize| "a".repeat(number * number + 1).into_bytes();
            for number in 0..8 {
                let mut id = vec![b'x'; id_length];
                for _ in 0..random.usize(..round / 40 + 1) {
                    let decoy = [&b"\0"[..], b" a\0", b" aa\0", b" b\0"][random.usize(..4)];
                    let at = random.usize(..=id_length - decoy.len());
                    id[at..][..decoy.len()].copy_from_slice(decoy);
                }
                let entry = [b"100644 ", &name(number)[..], b"\0", &id].concat();
                starts.extend(vec![tree.len(); entry.len()]);
                tree.extend(entry);
                ids.push(id);
            }
            for (at, &start) in starts.iter().enumerate() {
                assert_eq!(entry_start(&tree, at, id_length).ok(), Some(start));
            }
            let id_of = |tree: &[u8], name: &[u8]| {
                Some(find(tree, name, id_length).ok()?.map(|leaf| leaf.id.as_bytes().to_vec()))
            };
            for (number, id) in ids.into_iter().enumerate() {
                assert_eq!(id_of(&tree, &name(number)), Some(Some(id)));
            }
            assert_eq!(id_of(&tree, b"b"), Some(None));
            assert_eq!(id_of(&tree[..tree.len() - 1], b"b"), None, "a cut tree leaves doubt");
        }
    }
}
