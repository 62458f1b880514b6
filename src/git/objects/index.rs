//! Pack indexes and multi-pack indexes: a sorted table of ids, and where each object is.
//!
//! gix reads every offset when it opens an index, which in a large repository takes longer than
//! all of `git branch -v`.

use crate::base::files::Contents;
use crate::base::sys;
use gix::{hash, oid};
use std::fs::File;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

const FAN_BYTES: usize = 256 * 4;
const LARGE: u32 = 1 << 31;
/// A few thousand searches in a mapped index bring all of it into the program's memory. So an
/// index of this size is first searched in small copies, one for each of its pages.
const LEAST_COPIED_BYTES: usize = 24 << 20;
const PAGE_BYTES: usize = 4 << 10;
/// The rows in one such copy.
const COPIED_ROWS: usize = 160;

/// One index file.
pub struct Index {
    data: Contents,
    /// The file and the number of searches so far, if it is large.
    copies: Option<(File, AtomicUsize)>,
    hash_len: usize,
    len: usize,
    fan: usize,
    ids: Table,
    offsets: Table,
    large_offsets: Option<usize>,
    /// In a multi-pack index: the file names of the indexes that it stands for.
    pub covers: Vec<std::ffi::OsString>,
}

#[derive(Clone, Copy)]
struct Table {
    start: usize,
    stride: usize,
}

impl Table {
    fn at(self, row: usize) -> usize {
        self.start + row * self.stride
    }
}

fn be32(data: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*data.get(at..)?.first_chunk()?))
}

fn be64(data: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_be_bytes(*data.get(at..)?.first_chunk()?))
}

impl Index {
    /// `Ok(None)` if the file is damaged.
    pub fn open(path: &Path, hash: hash::Kind) -> std::io::Result<Option<Self>> {
        let file = File::open(path)?;
        let data = Contents::of(&file)?;
        let copies = (data.len() >= LEAST_COPIED_BYTES).then(|| (file, AtomicUsize::new(0)));
        let index = match data.starts_with(b"MIDX") {
            true => Self::of_many_packs(data, hash),
            false => Self::of_one_pack(data, hash.len_in_bytes()),
        };
        Ok(index.filter(Self::is_sound).map(|index| Self { copies, ..index }))
    }

    fn of_one_pack(data: Contents, hash_len: usize) -> Option<Self> {
        let version_2 = data.starts_with(b"\xfftOc\0\0\0\x02");
        let fan = if version_2 { 8 } else { 0 };
        let len = be32(&data, fan + FAN_BYTES - 4)? as usize;
        let start = fan + FAN_BYTES;
        let (ids, offsets) = if version_2 {
            (
                Table { start, stride: hash_len },
                Table { start: start + len * (hash_len + 4), stride: 4 },
            )
        } else {
            let stride = hash_len + 4;
            (Table { start: start + 4, stride }, Table { start, stride })
        };
        let large_offsets = version_2.then(|| offsets.at(len));
        Some(Self {
            data,
            copies: None,
            hash_len,
            len,
            fan,
            ids,
            offsets,
            large_offsets,
            covers: Vec::new(),
        })
    }

    fn of_many_packs(data: Contents, hash: hash::Kind) -> Option<Self> {
        let &[version, hash_version, chunks, 0] = data.get(4..8)? else { return None };
        if !matches!(version, 1 | 2) || hash::Kind::try_from(hash_version) != Ok(hash) {
            return None;
        }
        let chunk = |name| super::parse::chunk_start(&data, 12, chunks, name);
        let hash_len = hash.len_in_bytes();
        let fan = chunk(b"OIDF")?;
        let names = data[chunk(b"PNAM")?..].split(|&byte| byte == 0);
        Some(Self {
            hash_len,
            len: be32(&data, fan + FAN_BYTES - 4)? as usize,
            fan,
            ids: Table { start: chunk(b"OIDL")?, stride: hash_len },
            offsets: Table { start: chunk(b"OOFF")? + 4, stride: 8 },
            large_offsets: chunk(b"LOFF"),
            covers: names
                .take(be32(&data, 8)? as usize)
                .map(|name| sys::os_str(name).to_owned())
                .collect(),
            data,
            copies: None,
        })
    }

    /// Once this holds, no row number below `len` reads out of bounds.
    fn is_sound(&self) -> bool {
        self.ids.at(self.len).max(self.offsets.at(self.len)) <= self.data.len()
            && (0..=256).map(|byte| self.rows_below(byte)).is_sorted()
    }

    /// How many objects it lists.
    pub fn len(&self) -> usize {
        self.len
    }

    fn rows_below(&self, first_byte: usize) -> usize {
        first_byte
            .checked_sub(1)
            .and_then(|byte| be32(&self.data, self.fan + byte * 4))
            .unwrap_or(0) as usize
    }

    /// The id in `row`.
    pub fn id(&self, row: usize) -> &[u8] {
        &self.data[self.ids.at(row)..][..self.hash_len]
    }

    fn search(&self, id: &oid) -> Result<usize, usize> {
        let first_byte = usize::from(id.first_byte());
        super::search::find(
            self.rows_below(first_byte)..self.rows_below(first_byte + 1),
            |row| self.id(row),
            id,
        )
    }

    /// The first row whose id is not below `id`.
    pub fn lower_bound(&self, id: &oid) -> usize {
        self.search(id).unwrap_or_else(|row| row)
    }

    /// The row of `id`.
    pub fn find(&self, id: &oid) -> Option<usize> {
        self.find_in_copy(id).or_else(|| self.search(id).ok())
    }

    /// The row of `id`, if this index is large and a small copy of it shows that.
    fn find_in_copy(&self, id: &oid) -> Option<usize> {
        let (file, searches) = self.copies.as_ref()?;
        if searches.load(Ordering::Relaxed) > self.data.len() / PAGE_BYTES {
            return None;
        }
        searches.fetch_add(1, Ordering::Relaxed);
        // Names are spread evenly, so the bytes after the first tell where in its rows it is.
        let first_byte = usize::from(id.first_byte());
        let (low, high) = (self.rows_below(first_byte), self.rows_below(first_byte + 1));
        let guess =
            low + (((high - low) as u64 * u64::from(be32(id.as_bytes(), 1)?)) >> 32) as usize;
        let rows = guess.saturating_sub(COPIED_ROWS / 2)..self.len.min(guess + COPIED_ROWS / 2);
        let mut names =
            vec![0; (rows.len() * self.ids.stride).checked_sub(self.ids.stride - self.hash_len)?];
        sys::fs::read_at(file, &mut names, self.ids.at(rows.start) as u64).ok()?;
        let mut names = names.chunks(self.ids.stride);
        Some(rows.start + names.position(|name| name.starts_with(id.as_bytes()))?)
    }

    /// The number of the pack, and the offset in it.
    pub fn place(&self, row: usize) -> Option<(usize, u64)> {
        let at = self.offsets.at(row);
        let pack = if self.covers.is_empty() { 0 } else { be32(&self.data, at - 4)? as usize };
        let offset = be32(&self.data, at)?;
        match self.large_offsets {
            Some(table) if offset & LARGE != 0 => {
                Some((pack, be64(&self.data, table + (offset ^ LARGE) as usize * 8)?))
            }
            _ => Some((pack, offset.into())),
        }
    }
}
