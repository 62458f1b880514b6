//! Reading one block.

use super::codec::{Damage, Input, Parsed, to_size};
use super::frame::Header;
use super::record::{self, BlockKind, TableRecord};
use gix::zlib::{Decompress, FlushDecompress, Status};
use std::borrow::Cow;
use std::ops::Range;

/// The most bytes that a block may hold, once inflated. It is the largest `reftable.blockSize`,
/// so no table of git's is refused. Inflating stops at the size that the block declares.
pub const MAX_BLOCK_SIZE: usize = (1 << 24) - 1;

/// Deflate cannot do better than this, so a block that claims more gets no memory.
const MAX_DEFLATE_RATIO: usize = 1032;

/// The type and the 24-bit length.
pub const BLOCK_HEADER_SIZE: usize = 4;
/// The bytes of one restart point.
pub const RESTART_SIZE: usize = 3;
/// The bytes of their count.
pub const RESTART_COUNT_SIZE: usize = 2;

const BAD_LENGTH: Damage = Damage("bad block length");
const BAD_RESTART: Damage = Damage("bad restart point");

/// A block, and a place among its records.
pub struct Block<'a> {
    pub kind: BlockKind,
    /// Where in the table this block starts, and where the next does.
    pub extent: Range<usize>,
    hash: gix::hash::Kind,
    /// Inflated and without padding. The first block of a table includes the table's header.
    bytes: Cow<'a, [u8]>,
    records: Range<usize>,
    restart_count: usize,
    key: Vec<u8>,
    value_type: u8,
    /// Ends where the next record starts.
    value: Range<usize>,
}

impl<'a> Block<'a> {
    /// Read the block at `position`, which must lie within `table`.
    pub fn read(table: &'a [u8], position: usize, header: &Header) -> Parsed<Self> {
        let stored = Input::at(table, position)?.0;
        let skipped = if position == 0 { header.size() } else { 0 };
        let mut input = Input::at(stored, skipped)?;
        let kind = match input.byte()? {
            b'r' => BlockKind::Ref,
            b'o' => BlockKind::Object,
            b'g' => BlockKind::Log,
            b'i' => BlockKind::Index,
            _ => return Err(Damage("unknown block type")),
        };
        let length = to_size(input.fixed(3)?)?;
        let first = skipped + BLOCK_HEADER_SIZE;
        if !(first + RESTART_SIZE + RESTART_COUNT_SIZE..=MAX_BLOCK_SIZE).contains(&length) {
            return Err(BAD_LENGTH);
        }
        let (bytes, stored_length) = if kind == BlockKind::Log {
            let (bytes, consumed) = inflate(input.0, first, length)?;
            (Cow::Owned(bytes), first + consumed)
        } else {
            let bytes = stored.get(..length).ok_or(BAD_LENGTH)?;
            (Cow::Borrowed(bytes), padded_length(stored, length, header.block_size)?)
        };
        let count_at = length - RESTART_COUNT_SIZE;
        let restart_count = to_size(Input::at(&bytes, count_at)?.fixed(RESTART_COUNT_SIZE)?)?;
        let end = count_at.checked_sub(restart_count * RESTART_SIZE).ok_or(BAD_RESTART)?;
        let block = Self {
            kind,
            extent: position..position + stored_length,
            hash: header.hash,
            bytes,
            records: first..end,
            restart_count,
            key: Vec::new(),
            value_type: 0,
            value: first..first,
        };
        if restart_count == 0 || block.restart(0)?.0 != first {
            return Err(BAD_RESTART);
        }
        Ok(block)
    }

    /// The record that [`advance`](Self::advance) or a seek last reached.
    #[inline]
    pub fn record(&self) -> TableRecord<'_> {
        TableRecord {
            key: &self.key,
            value_type: self.value_type,
            value: &self.bytes[self.value.clone()],
        }
    }

    /// The current record's key.
    #[inline]
    pub fn key(&self) -> &[u8] {
        &self.key
    }

    /// Go to the next record. At the end, return false and stay on the last.
    #[inline]
    pub fn advance(&mut self) -> Parsed<bool> {
        if self.value.end == self.records.end {
            return Ok(false);
        }
        let mut input = Input(&self.bytes[self.value.end..self.records.end]);
        let (shared, suffix, value_type) = key_parts(&mut input)?;
        let replaced = self.key.get(shared..).ok_or(Damage("bad key prefix"))?;
        // The first byte nearly always decides, which saves a call.
        if suffix.first() <= replaced.first() && suffix <= replaced {
            return Err(OUT_OF_ORDER);
        }
        self.key.truncate(shared);
        self.key.extend_from_slice(suffix);
        let start = self.records.end - input.0.len();
        record::skip_value(&mut input, self.kind, value_type, self.hash)?;
        self.value = start..self.records.end - input.0.len();
        self.value_type = value_type;
        Ok(true)
    }

    /// Go to the first record not before `key`. If there is none, return false from the last.
    pub fn seek(&mut self, key: &[u8]) -> Parsed<bool> {
        let (mut low, mut high) = (0, self.restart_count);
        while high - low > 1 {
            let middle = low.midpoint(high);
            if self.restart(middle)?.1 <= key { low = middle } else { high = middle }
        }
        self.restart_at(low)?;
        while self.advance()? {
            if self.key() >= key {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Move to the last record.
    pub fn seek_last(&mut self) -> Parsed<()> {
        self.restart_at(self.restart_count - 1)?;
        while self.advance()? {}
        Ok(())
    }

    /// The key of the first record.
    pub fn first_key(&self) -> Parsed<&[u8]> {
        Ok(self.restart(0)?.1)
    }

    fn restart_at(&mut self, number: usize) -> Parsed<()> {
        let offset = self.restart(number)?.0;
        self.key.clear();
        self.value = offset..offset;
        Ok(())
    }

    /// The offset and key of a restart point.
    fn restart(&self, number: usize) -> Parsed<(usize, &[u8])> {
        let mut slot = Input::at(&self.bytes, self.records.end + number * RESTART_SIZE)?;
        let offset = to_size(slot.fixed(RESTART_SIZE)?)?;
        if !self.records.contains(&offset) {
            return Err(BAD_RESTART);
        }
        match key_parts(&mut Input(&self.bytes[offset..self.records.end]))? {
            (0, key, _) => Ok((offset, key)),
            _ => Err(BAD_RESTART),
        }
    }
}

/// The damage of keys that do not ascend.
pub const OUT_OF_ORDER: Damage = Damage("keys are out of order");

/// How much of the previous key to keep, what to append, and the value type.
#[inline]
fn key_parts<'a>(input: &mut Input<'a>) -> Parsed<(usize, &'a [u8], u8)> {
    let shared = input.size()?;
    let packed = input.size()?;
    Ok((shared, input.take(packed >> 3)?, packed as u8 & 7))
}

/// Even an aligned table leaves some blocks unpadded, so the byte after the block decides.
fn padded_length(stored: &[u8], length: usize, block_size: usize) -> Parsed<usize> {
    if stored.get(length) != Some(&0) {
        return Ok(length);
    }
    let is_padding = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
    length
        .checked_next_multiple_of(block_size)
        .filter(|&padded| stored.get(length..padded).is_some_and(is_padding))
        .ok_or(Damage("bad padding"))
}

/// A block of `length` bytes whose records start at `first`, and how much of `deflated` it took.
fn inflate(deflated: &[u8], first: usize, length: usize) -> Parsed<(Vec<u8>, usize)> {
    if (length - first) / MAX_DEFLATE_RATIO > deflated.len() {
        return Err(BAD_LENGTH);
    }
    let mut bytes = vec![0; length];
    let mut stream = Decompress::new();
    match stream.decompress(deflated, &mut bytes[first..], FlushDecompress::Finish) {
        Ok(Status::StreamEnd) if stream.total_out() == (length - first) as u64 => {
            Ok((bytes, to_size(stream.total_in())?))
        }
        _ => Err(Damage("a log block does not inflate to its declared size")),
    }
}
