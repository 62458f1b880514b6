//! Short object names, in both directions.

use super::{Objects, Reader};
use crate::base::bytes::{common_prefix, push_hex};
use crate::base::files;
use gix::{ObjectId, oid};

/// The fewest hex digits that can name an object.
pub const MINIMUM_ABBREV: usize = 4;
const DEFAULT_ABBREV: usize = 7;

/// The least number of hex digits to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abbrev {
    /// Grows with the number of packed objects.
    Auto,
    AtLeast(usize),
    Full,
}

fn common_digits(a: &[u8], b: &[u8]) -> usize {
    let same = common_prefix(a, b);
    let half = a.get(same).zip(b.get(same)).is_some_and(|(a, b)| a >> 4 == b >> 4);
    same * 2 + usize::from(half)
}

impl Reader<'_> {
    /// Append the shortest prefix of `id` that names no other object.
    pub fn abbreviate(&mut self, id: &oid, abbrev: Abbrev, out: &mut Vec<u8>) {
        let length = self.unique_length(id, abbrev).min(id.kind().len_in_hex());
        let start = out.len();
        push_hex(out, id);
        out.truncate(start + length);
    }

    /// The same as a new text.
    pub fn short(&mut self, id: &oid, abbrev: Abbrev) -> Vec<u8> {
        let mut short = Vec::new();
        self.abbreviate(id, abbrev, &mut short);
        short
    }

    fn unique_length(&mut self, id: &oid, abbrev: Abbrev) -> usize {
        let objects = self.objects;
        let mut length = match abbrev {
            Abbrev::Full => return usize::MAX,
            Abbrev::AtLeast(length) => length,
            Abbrev::Auto => {
                // Collisions start at about the square root of the number of names.
                let count: usize = self.packs().indexes(objects).map(|index| index.len()).sum();
                ((usize::BITS - count.leading_zeros()).div_ceil(2) as usize).max(DEFAULT_ABBREV)
            }
        };
        let mut beside = |other: &[u8]| {
            if other != id.as_bytes() {
                length = length.max(common_digits(other, id.as_bytes()) + 1);
            }
        };
        let around = |row: usize, len: usize| row.saturating_sub(1)..len.min(row + 2);
        for index in self.packs().indexes(objects) {
            around(index.lower_bound(id), index.len()).for_each(|row| beside(index.id(row)));
        }
        let loose = objects.loose_ids(id.first_byte());
        let row = loose.partition_point(|other| **other < *id);
        loose[around(row, loose.len())].iter().for_each(|other| beside(other.as_bytes()));
        length
    }

    /// Every object whose name starts with the hex digits `prefix`, in order.
    pub fn with_prefix(&mut self, prefix: &[u8]) -> Vec<ObjectId> {
        let objects = self.objects;
        let mut padded = prefix.to_vec();
        padded.resize(objects.hash.len_in_hex(), b'0');
        let Ok(lowest) = ObjectId::from_hex(&padded) else { return Vec::new() };
        let matches = |id: &&[u8]| common_digits(id, lowest.as_bytes()) >= prefix.len();
        let loose = objects.loose_ids(lowest.first_byte()).iter().map(|id| id.as_bytes());
        let packed = self.packs().indexes(objects).flat_map(|index| {
            (index.lower_bound(&lowest)..index.len()).map(|row| index.id(row)).take_while(matches)
        });
        let mut found: Vec<_> =
            loose.filter(matches).chain(packed).map(ObjectId::from_bytes_or_panic).collect();
        found.sort_unstable();
        found.dedup();
        if let Some(fault) = objects.fault.get().filter(|_| found.is_empty()) {
            objects.reporter.error_once(&fault.message);
        }
        found
    }
}

impl Objects {
    fn loose_ids(&self, first_byte: u8) -> &[ObjectId] {
        self.loose_ids[usize::from(first_byte)].get_or_init(|| {
            let fan = format!("{first_byte:02x}");
            let list = |directory: &std::path::PathBuf| {
                files::entries(&directory.join(&fan)).unwrap_or_else(|fault| {
                    self.reporter.error_once(&fault.message);
                    Vec::new()
                })
            };
            let files = self.directories.iter().flat_map(list);
            let mut ids: Vec<_> = files
                .filter_map(|file| {
                    super::parse::id(
                        &[fan.as_bytes(), file.file_name().as_encoded_bytes()].concat(),
                        self.hash,
                    )
                })
                .collect();
            ids.sort_unstable();
            ids.dedup();
            ids
        })
    }
}
