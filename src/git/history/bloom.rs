//! Tests a path against the Bloom filters of many commits at once.

use rustc_hash::FxHashMap;

const SEEDS: [u32; 2] = [0x293a_e76f, 0x7e64_6e2c];
/// The filters that share a word, with a byte each.
const LANES: usize = 8;
/// The lowest bit of each lane.
const ALL_LANES: u64 = u64::MAX / 0xff;

/// How the filters of one file were made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FilterSettings {
    pub version: u32,
    pub hash_count: u32,
    /// A filter has at least this many bits for each path in it.
    pub bits_per_path: u32,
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
    settings: FilterSettings,
}

#[derive(Default)]
struct Group {
    /// Blocks of [`LANES`] filters. Word `n` of a block holds byte `n` of each.
    words: Vec<u64>,
    /// The place of each filter's commit.
    places: Vec<u32>,
}

/// The hashes of a path, and then of each directory above it.
pub struct PathKey(Vec<Hashes>);

struct Hashes {
    right: [u32; 2],
    /// Version 1 took bytes over 0x7f for negative, on machines where `char` has a sign.
    signed: [u32; 2],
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
    /// Add the filter of the commit at `place`.
    pub(super) fn push(&mut self, place: usize, settings: FilterSettings, filter: &[u8]) {
        let Group { words, places } =
            self.groups.entry(Shape { bytes: filter.len(), settings }).or_default();
        let (start, lane) = (places.len() / LANES * filter.len(), places.len() % LANES);
        words.resize(start + filter.len(), 0);
        for (word, &byte) in words[start..].iter_mut().zip(filter) {
            *word |= u64::from(byte) << (8 * lane);
        }
        places.push(place as u32);
    }

    /// The places, in order, of the commits that may have changed the path. No other has.
    pub fn candidates(&self, key: &PathKey) -> Vec<usize> {
        let (mut found, mut first) = (self.missing.clone(), Vec::new());
        for (shape, Group { words, places }) in &self.groups {
            // The bits of the path itself rule out nearly all.
            first.clear();
            if shape.spellings(&key.0[0]).count() == 1 {
                first.extend(shape.bits(key.0[0].right));
            }
            for (block, places) in words.chunks_exact(shape.bytes).zip(places.chunks(LANES)) {
                let mut lanes = lanes_with(block, first.iter().copied());
                if lanes == 0 {
                    continue;
                }
                for hashes in &key.0 {
                    let each = shape.spellings(hashes).map(|it| lanes_with(block, shape.bits(it)));
                    lanes &= each.fold(0, |any, lanes| any | lanes);
                }
                for (lane, &place) in places.iter().enumerate() {
                    let filter = block.iter().map(|word| (word >> (8 * lane)) as u8);
                    if lanes >> (8 * lane) & 1 == 1 && shape.has_room(key, filter) {
                        found.push(place as usize);
                    }
                }
            }
        }
        found.sort_unstable();
        found
    }
}

/// The lanes of `block` that have all `bits`.
fn lanes_with(block: &[u64], bits: impl Iterator<Item = usize>) -> u64 {
    bits.fold(ALL_LANES, |lanes, bit| lanes & block[bit / 8] >> (bit % 8))
}

impl Shape {
    /// Nothing tells on which kind of machine a filter of version 1 was written.
    fn spellings(&self, hashes: &Hashes) -> impl Iterator<Item = [u32; 2]> {
        let is_ambiguous = self.settings.version == 1 && hashes.signed != hashes.right;
        std::iter::once(hashes.right).chain(is_ambiguous.then_some(hashes.signed))
    }

    /// The bits that a path with these hashes sets.
    fn bits(&self, [first, step]: [u32; 2]) -> impl Iterator<Item = usize> {
        let hash = move |number: u32| first.wrapping_add(number.wrapping_mul(step));
        (0..self.settings.hash_count).map(move |number| hash(number) as usize % (self.bytes * 8))
    }

    /// Whether `filter`, which has the bits of `key`, is long enough for those paths and for as
    /// many others as it takes to set the rest. In a short filter, some paths have only one or two
    /// distinct bits, and would pass for half of all commits.
    fn has_room(&self, key: &PathKey, filter: impl Iterator<Item = u8>) -> bool {
        let FilterSettings { hash_count, bits_per_path, .. } = self.settings;
        let set: usize = filter.map(|byte| byte.count_ones() as usize).sum();
        // A commit with too many changes gets one byte with every bit set.
        if set == self.bytes * 8 || bits_per_path == 0 {
            return true;
        }
        let mut own: Vec<_> = (key.0.iter().flat_map(|hashes| self.spellings(hashes)))
            .flat_map(|hashes| self.bits(hashes))
            .collect();
        own.sort_unstable();
        own.dedup();
        let others = set.saturating_sub(own.len()).div_ceil(hash_count as usize);
        key.0.len() + others <= self.bytes * 8 / bits_per_path as usize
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

#[cfg(test)]
mod tests {
    use super::{FilterList, FilterSettings, PathKey, Shape};

    const SETTINGS: FilterSettings =
        FilterSettings { version: 2, hash_count: 7, bits_per_path: 10 };

    /// The shortest filter for one changed file.
    fn filter(path: &str) -> Vec<u8> {
        let key = PathKey::new(path.as_bytes());
        let shape = Shape { bytes: (key.0.len() * 10).div_ceil(8), settings: SETTINGS };
        let mut filter = vec![0; shape.bytes];
        for bit in key.0.iter().flat_map(|hashes| shape.bits(hashes.right)) {
            filter[bit / 8] |= 1 << (bit % 8);
        }
        filter
    }

    #[test]
    fn a_path_passes_its_own_filter_and_a_full_one() {
        let path = |number: usize| format!("{}{number}", "dir/".repeat(number % 5));
        let mut list = FilterList::default();
        (0..200).for_each(|place| list.push(place, SETTINGS, &filter(&path(place))));
        list.push(200, SETTINGS, &[0xff]);
        list.push(201, SETTINGS, &[0]);
        for place in 0..200 {
            let found = list.candidates(&PathKey::new(path(place).as_bytes()));
            assert!(found.contains(&place) && found.last() == Some(&200), "{place}: {found:?}");
        }
    }

    #[test]
    fn a_filter_with_room_for_one_path_passes_no_other_that_has_fewer_bits() {
        let paths: Vec<_> = (0..200).map(|number| format!("file{number}")).collect();
        let mut list = FilterList::default();
        (0..200).for_each(|place| list.push(place, SETTINGS, &filter(&paths[place])));
        for path in &paths {
            let same: Vec<_> = (0..200).filter(|&it| filter(&paths[it]) == filter(path)).collect();
            assert_eq!(list.candidates(&PathKey::new(path.as_bytes())), same);
        }
    }
}
