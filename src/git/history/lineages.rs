//! The parents, generations and dates in a commit-graph file, read in place.
//!
//! gix branches on each word of a record as it decodes it, so a loop over many records waits for
//! each in turn. Here the processor can fetch them all at once.

use super::Commit;
use crate::git::objects::parse;
use gix::commitgraph::File;
use memmap2::Mmap;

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
        let fits = (data.len() - records) / stride >= file.num_commits() as usize;
        fits.then_some(Self { data, start: records + id_bytes, stride })
    }

    /// That of the commit in `row`.
    #[inline]
    pub fn get(&self, row: u32) -> Lineage {
        let (words, _) =
            self.data[self.start + row as usize * self.stride..][..BYTES_AFTER_TREE].as_chunks();
        let word = |number: usize| u32::from_be_bytes(words[number]);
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
