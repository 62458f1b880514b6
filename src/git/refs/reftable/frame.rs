//! The header and footer around a table's blocks.

use super::codec::{Damage, Input, Parsed, put_fixed, to_size};
use gix::hash::Kind as Hash;

const MAGIC: &[u8] = b"REFT";
/// What the footer adds to its copy of the header: five positions and a checksum.
const FOOTER_EXTRA: usize = 5 * 8 + 4;

/// What a table starts with.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    /// Version 1 implies SHA-1; version 2 names its hash.
    pub version: u8,
    pub hash: Hash,
    /// Zero if blocks are not padded.
    pub block_size: usize,
    pub min_update_index: u64,
    pub max_update_index: u64,
}

impl Header {
    /// The header for a new table.
    pub fn new(hash: Hash, block_size: usize, min: u64, max: u64) -> Self {
        let version = if hash == Hash::Sha1 { 1 } else { 2 };
        Self { version, hash, block_size, min_update_index: min, max_update_index: max }
    }

    /// Its length in the file.
    pub fn size(&self) -> usize {
        if self.version == 1 { 24 } else { 28 }
    }

    /// The header that a table starts with.
    pub fn parse(table: &[u8]) -> Parsed<Self> {
        let mut input = Input(table);
        if input.take(MAGIC.len())? != MAGIC {
            return Err(Damage("bad signature"));
        }
        let version = input.byte()?;
        let block_size = to_size(input.fixed(3)?)?;
        let (min_update_index, max_update_index) = (input.fixed(8)?, input.fixed(8)?);
        let hash = match version {
            1 => Hash::Sha1,
            2 => match input.take(4)? {
                b"sha1" => Hash::Sha1,
                b"s256" => Hash::Sha256,
                _ => return Err(Damage("unknown hash function")),
            },
            _ => return Err(Damage("unknown version")),
        };
        Ok(Self { version, hash, block_size, min_update_index, max_update_index })
    }

    /// Append it.
    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(MAGIC);
        out.push(self.version);
        put_fixed(out, self.block_size as u64, 3);
        put_fixed(out, self.min_update_index, 8);
        put_fixed(out, self.max_update_index, 8);
        if self.version == 2 {
            out.extend_from_slice(if self.hash == Hash::Sha1 { b"sha1" } else { b"s256" });
        }
    }
}

/// Where each section starts; zero if it is absent or first in the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footer {
    pub ref_index: usize,
    pub objects: usize,
    pub object_id_length: usize,
    pub object_index: usize,
    pub logs: usize,
    pub log_index: usize,
}

impl Footer {
    /// The longest abbreviation that the footer's five bits can announce.
    pub const MAX_OBJECT_ID_LENGTH: usize = 31;

    /// Its length in the file.
    pub fn size(header: &Header) -> usize {
        header.size() + FOOTER_EXTRA
    }

    /// The footer of `table`, and where it starts.
    pub fn parse(table: &[u8], header: &Header) -> Parsed<(Self, usize)> {
        let start = (table.len().checked_sub(Self::size(header)))
            .filter(|&start| start >= header.size())
            .ok_or(Damage("the file is too short"))?;
        let (covered, checksum) = table[start..].split_at(Self::size(header) - 4);
        if checksum != crc32fast::hash(covered).to_be_bytes() {
            return Err(Damage("bad footer checksum"));
        }
        let mut input = Input(covered);
        if !table.starts_with(input.take(header.size())?) {
            return Err(Damage("header and footer disagree"));
        }
        let ref_index = to_size(input.fixed(8)?)?;
        let objects = input.fixed(8)?;
        let footer = Self {
            ref_index,
            objects: to_size(objects >> 5)?,
            object_id_length: to_size(objects & 31)?,
            object_index: to_size(input.fixed(8)?)?,
            logs: to_size(input.fixed(8)?)?,
            log_index: to_size(input.fixed(8)?)?,
        };
        Ok((footer, start))
    }

    /// Append it.
    pub fn write(&self, header: &Header, out: &mut Vec<u8>) {
        let start = out.len();
        header.write(out);
        put_fixed(out, self.ref_index as u64, 8);
        put_fixed(out, (self.objects as u64) << 5 | self.object_id_length as u64, 8);
        for position in [self.object_index, self.logs, self.log_index] {
            put_fixed(out, position as u64, 8);
        }
        let checksum = crc32fast::hash(&out[start..]);
        put_fixed(out, checksum.into(), 4);
    }
}
