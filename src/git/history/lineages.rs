//! The parents, generations and dates in a commit-graph file, read in place.
//!
//! gix branches on each word of a record as it decodes it, so a loop over many records waits for
//! each in turn. Here the processor can fetch them all at once.

use super::Commit;
use crate::git::objects::parse;
use gix::commitgraph::File;
use memmap2::Mmap;
use std::sync::OnceLock;

const HEADER_BYTES: usize = 8;
/// Where the header has the number of chunks.
const CHUNK_COUNT_AT: usize = 6;
/// A record is a tree's id, two parents, and a generation with a date.
const BYTES_AFTER_TREE: usize = 16;
const NO_PARENT: u32 = 0x7000_0000;

/// The records of one file.
pub struct Lineages {
    data: Mmap,
    /// Where the first record has its first parent.
    start: usize,
    stride: usize,
    count: u32,
    /// The records without their trees, after [`Self::condense`].
    condensed: OnceLock<Vec<[u8; BYTES_AFTER_TREE]>>,
}

/// What a walk needs of a commit.
#[derive(Clone, Copy)]
pub struct Lineage {
    pub generation: u32,
    /// That of the committer, as far as the file can hold it.
    pub date: u64,
    parents: [u32; 2],
}

impl Lineages {
    /// `data` is what gix has accepted as `file`.
    pub fn new(data: Mmap, file: &File) -> Option<Self> {
        let records = parse::chunk_start(&data, HEADER_BYTES, *data.get(CHUNK_COUNT_AT)?, b"CDAT")?;
        let id_bytes = file.object_hash().len_in_bytes();
        let stride = id_bytes + BYTES_AFTER_TREE;
        let (start, count) = (records + id_bytes, file.num_commits());
        let fits = (data.len() - records) / stride >= count as usize;
        fits.then_some(Self { data, start, stride, count, condensed: OnceLock::new() })
    }

    /// Read from a copy from now on. A walk waits for each record before it knows the next, and
    /// more of the copy stays in the processor's cache.
    pub fn condense(&self) {
        self.condensed.get_or_init(|| (0..self.count).map(|row| self.in_file(row)).collect());
    }

    #[inline]
    fn in_file(&self, row: u32) -> [u8; BYTES_AFTER_TREE] {
        let mut bytes = [0; BYTES_AFTER_TREE];
        bytes.copy_from_slice(
            &self.data[self.start + row as usize * self.stride..][..BYTES_AFTER_TREE],
        );
        bytes
    }

    /// That of the commit in `row`.
    #[inline]
    pub fn get(&self, row: u32) -> Lineage {
        let bytes = self.condensed.get().map_or_else(|| self.in_file(row), |all| all[row as usize]);
        let word = |number: usize| u32::from_be_bytes(bytes.as_chunks().0[number]);
        let date = u64::from(word(2) & 0b11) << 32 | u64::from(word(3));
        Lineage { generation: word(2) >> 2, date, parents: [word(0), word(1)] }
    }
}

impl Lineage {
    /// `None` for an octopus merge, whose parents are listed elsewhere, and for a record that
    /// names no commit below `limit`.
    pub fn parents(&self, limit: u32) -> Option<impl Iterator<Item = Commit>> {
        let count = match self.parents {
            [NO_PARENT, NO_PARENT] => 0,
            [first, NO_PARENT] if first < limit => 1,
            [first, second] if first < limit && second < limit => 2,
            _ => return None,
        };
        Some(self.parents[..count].iter().copied().map(Commit))
    }
}
