//! The changed-path filters of a commit-graph, as gitformat-commit-graph(5) describes them.
//!
//! Each commit has a Bloom filter of the paths, and their directories, in which it differs from
//! its first parent. A filter can rule a path out, but never in.

use super::Commit;
use crate::base::{Reporter, sys};
use crate::git::objects::parse;
use memmap2::Mmap;
use std::ops::Range;
use std::path::Path;

const HEADER_BYTES: usize = 8;
/// Where the header has the number of chunks.
const CHUNK_COUNT_AT: usize = 6;
/// Git writes 7.
const MOST_HASHES: u32 = 64;
const SEEDS: [u32; 2] = [0x293a_e76f, 0x7e64_6e2c];

/// Which filters may be read: `commitGraph.changedPathsVersion`.
#[derive(Clone, Copy, PartialEq)]
pub enum FilterVersions {
    Any,
    Only(u32),
    None,
}

/// The filters of those layers of a commit-graph that have any.
#[derive(Default)]
pub struct ChangedPaths {
    layers: Vec<FilterLayer>,
}

/// The filters in one file. Each layer has its own settings.
struct FilterLayer {
    data: Mmap,
    /// The numbers of its commits.
    commits: Range<usize>,
    /// Where the table of each filter's end starts.
    ends: usize,
    filters: usize,
    version: u32,
    hash_count: u32,
}

/// The filters of some commits, copied side by side so that a path is tested against all quickly.
#[derive(Default)]
pub struct FilterList {
    bits: Vec<u8>,
    filters: Vec<Filter>,
}

/// The filter of one commit. It is empty if there is none, or git has put off computing it.
#[derive(Clone, Copy, Default)]
struct Filter {
    start: usize,
    bit_count: u32,
    hash_count: u8,
    is_version_1: bool,
}

/// The hashes of a path, and then of each directory above it.
pub struct PathKey(Vec<Hashes>);

struct Hashes {
    right: [u32; 2],
    /// Version 1 took bytes over 0x7f for negative, on machines where `char` has a sign.
    signed: [u32; 2],
}

impl ChangedPaths {
    /// Add the layer at `path`, which holds `commits`. Damaged filters are left out, with a warning.
    pub(super) fn add(
        &mut self,
        path: &Path,
        commits: Range<usize>,
        versions: FilterVersions,
        reporter: &Reporter,
    ) {
        let data = std::fs::File::open(path).and_then(|file| sys::map(&file));
        let layer = data
            .map_err(|error| error.to_string())
            .and_then(|data| Ok(FilterLayer::read(data, commits)?));
        match layer {
            Ok(Some(layer))
                if [FilterVersions::Any, FilterVersions::Only(layer.version)]
                    .contains(&versions) =>
            {
                self.layers.push(layer);
            }
            Ok(_) => {}
            Err(cause) => reporter.warning_once(bformat!(
                "ignoring the changed-path filters in {}: {}",
                path,
                cause
            )),
        }
    }

    /// Whether no commit has a filter.
    pub fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    /// The filters of `commits`, in their order.
    pub fn gather(&self, commits: impl Iterator<Item = Commit>) -> FilterList {
        // Two loops, so that the processor can fetch many filters at once.
        let found: Vec<_> = commits.map(|commit| self.find(commit)).collect();
        let mut list = FilterList::default();
        for found in found {
            list.filters.push(found.map_or_else(Filter::default, |(layer, bits)| Filter {
                start: list.bits.len(),
                bit_count: u32::try_from(bits.len() * 8).unwrap_or(0),
                hash_count: layer.hash_count as u8,
                is_version_1: layer.version == 1,
            }));
            list.bits.extend_from_slice(found.map_or(&[], |(_, bits)| bits));
        }
        list
    }

    fn find(&self, commit: Commit) -> Option<(&FilterLayer, &[u8])> {
        let layer = self.layers.iter().find(|layer| layer.commits.contains(&commit.index()))?;
        let row = commit.index() - layer.commits.start;
        let end =
            |row: usize| Some(layer.filters + word(&layer.data, layer.ends + 4 * row)? as usize);
        let start = row.checked_sub(1).map_or(Some(layer.filters), end)?;
        Some((layer, layer.data.get(start..end(row)?)?))
    }
}

impl FilterLayer {
    /// `None` if there are no filters, or only of a later version. The error is what is wrong.
    fn read(data: Mmap, commits: Range<usize>) -> Result<Option<Self>, &'static str> {
        let count = data.get(CHUNK_COUNT_AT).copied().unwrap_or(0);
        let chunk = |name| parse::chunk(&data, HEADER_BYTES, count, name);
        let (Some(ends), Some(filters)) = (chunk(b"BIDX"), chunk(b"BDAT")) else { return Ok(None) };
        let (Some(table), Some(body)) = (data.get(ends.clone()), data.get(filters.clone())) else {
            return Err("they lie outside the file");
        };
        let (Some(version), Some(hash_count), Some(_bits_per_path)) =
            (word(body, 0), word(body, 4), word(body, 8))
        else {
            return Err("their header is cut short");
        };
        if !matches!(version, 1 | 2) {
            return Ok(None);
        }
        let offsets = table.as_chunks().0.iter().map(|&end| u32::from_be_bytes(end) as usize);
        if table.len() != 4 * commits.len() {
            Err("their index has the wrong size")
        } else if !offsets.clone().is_sorted() || offsets.last() > Some(body.len() - 12) {
            Err("their index is out of order or out of range")
        } else if !(1..=MOST_HASHES).contains(&hash_count) {
            Err("their number of hashes is out of range")
        } else {
            Ok(Some(Self {
                data,
                commits,
                ends: ends.start,
                filters: filters.start + 12,
                version,
                hash_count,
            }))
        }
    }
}

fn word(data: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*data.get(at..)?.first_chunk()?))
}

impl PathKey {
    /// The key for the file at `path`.
    pub fn new(path: &[u8]) -> Self {
        let ends = memchr::memrchr_iter(b'/', path);
        let hashes = |end: usize| Hashes {
            right: SEEDS.map(|seed| murmur3(&path[..end], seed, u32::from)),
            signed: SEEDS.map(|seed| murmur3(&path[..end], seed, |byte| byte as i8 as u32)),
        };
        Self(std::iter::once(path.len()).chain(ends).map(hashes).collect())
    }
}

impl FilterList {
    /// How many of the commits have no filter.
    pub fn missing(&self) -> usize {
        self.filters.iter().filter(|filter| filter.bit_count == 0).count()
    }

    /// The places of the commits that may have changed the path. The others certainly have not.
    pub fn candidates(&self, key: &PathKey) -> Vec<usize> {
        let mut places: Vec<_> = (0..self.filters.len()).collect();
        for hashes in &key.0 {
            // Nothing tells on which kind of machine a filter of version 1 was written.
            let is_ambiguous = hashes.signed != hashes.right;
            places.retain(|&at| {
                let filter = self.filters[at];
                self.has(filter, hashes.right)
                    || (is_ambiguous && filter.is_version_1 && self.has(filter, hashes.signed))
            });
        }
        places
    }

    #[inline]
    fn has(&self, filter: Filter, [first, step]: [u32; 2]) -> bool {
        let is_set = |number: u32| {
            let bit = first.wrapping_add(number.wrapping_mul(step)) % filter.bit_count;
            self.bits[filter.start + bit as usize / 8] >> (bit % 8) & 1 == 1
        };
        // Half of all bits are set, so a branch on each would be mispredicted every other time.
        let count = u32::from(filter.hash_count);
        filter.bit_count == 0
            || (is_set(0) & is_set(1.min(count - 1)) & is_set(2.min(count - 1))
                && (3..count).all(is_set))
    }
}

/// The 32-bit MurmurHash3. It is written out because version 1 needs its bytes `widen`ed wrongly.
fn murmur3(data: &[u8], seed: u32, widen: fn(u8) -> u32) -> u32 {
    let scramble =
        |word: u32| word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
    let placed = |(place, &byte): (usize, &u8)| widen(byte) << (8 * place);
    let ((blocks, tail), mut hash) = (data.as_chunks::<4>(), seed);
    for block in blocks {
        hash ^= scramble(block.iter().enumerate().map(placed).fold(0, |word, part| word | part));
        hash = hash.rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }
    hash ^= scramble(tail.iter().enumerate().map(placed).fold(0, |word, part| word ^ part));
    hash ^= data.len() as u32;
    hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
    hash ^ hash >> 16
}
