//! The changed-path filters of a commit-graph, as gitformat-commit-graph(5) describes them.
//!
//! Each commit has a Bloom filter of the paths, and their directories, in which it differs from
//! its first parent. A filter can rule a path out, but never in.

use super::Commit;
use crate::base::{Reporter, sys};
use crate::git::objects::parse;
use memmap2::Mmap;
use rustc_hash::FxHashMap;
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

/// The filters of some commits, copied so that a path is tested against all of them quickly.
#[derive(Default)]
pub struct FilterList {
    groups: FxHashMap<Shape, Group>,
    /// The places of the commits that have no filter, or for which git has put off computing it.
    pub missing: Vec<usize>,
}

/// Filters of one shape have a path's bits in the same places, which are worked out once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Shape {
    bytes: usize,
    hash_count: u32,
    version: u32,
}

#[derive(Default)]
struct Group {
    /// The filters, end to end.
    bits: Vec<u8>,
    /// The place of each one's commit.
    places: Vec<usize>,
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
        let data = std::fs::File::open(path).and_then(|file| sys::fs::map(&file));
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
        for (place, found) in found.into_iter().enumerate() {
            match found.filter(|(_, bits)| !bits.is_empty()) {
                Some((&FilterLayer { hash_count, version, .. }, bits)) => {
                    let group = list
                        .groups
                        .entry(Shape { bytes: bits.len(), hash_count, version })
                        .or_default();
                    group.bits.extend_from_slice(bits);
                    group.places.push(place);
                }
                None => list.missing.push(place),
            }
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
        } else if !offsets.clone().is_sorted()
            || offsets.clone().next_back() > Some(body.len() - 12)
        {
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
    /// The places, in order, of the commits that may have changed the path. No other has.
    pub fn candidates(&self, key: &PathKey) -> Vec<usize> {
        let mut places = self.missing.clone();
        for (shape, Group { bits, places: all }) in &self.groups {
            // Nothing tells on which kind of machine a filter of version 1 was written.
            let is_ambiguous =
                |hashes: &Hashes| shape.version == 1 && hashes.signed != hashes.right;
            let has = |filter: &[u8], hashes: &Hashes| {
                let has_all = |hashes| {
                    (0..shape.hash_count).all(|number| shape.bit(hashes, number).is_in(filter))
                };
                has_all(hashes.right) || (is_ambiguous(hashes) && has_all(hashes.signed))
            };
            // Half of all bits are set, so a branch on each would be mispredicted every other time.
            let first: [Bit; 5] = std::array::from_fn(|number| {
                shape.bit(key.0[0].right, (number as u32).min(shape.hash_count - 1))
            });
            let skips_first = is_ambiguous(&key.0[0]);
            for (filter, &place) in bits.chunks_exact(shape.bytes).zip(all) {
                let has_first = first.iter().fold(true, |all, bit| all & bit.is_in(filter));
                if (has_first || skips_first) && key.0.iter().all(|hashes| has(filter, hashes)) {
                    places.push(place);
                }
            }
        }
        places.sort_unstable();
        places
    }
}

/// A bit of a filter.
struct Bit {
    byte: usize,
    mask: u8,
}

impl Bit {
    fn is_in(&self, filter: &[u8]) -> bool {
        filter[self.byte] & self.mask != 0
    }
}

impl Shape {
    /// The bit that the hash with this number sets.
    fn bit(&self, [first, step]: [u32; 2], number: u32) -> Bit {
        let bit =
            u64::from(first.wrapping_add(number.wrapping_mul(step))) % (self.bytes as u64 * 8);
        Bit { byte: bit as usize / 8, mask: 1 << (bit % 8) }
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
