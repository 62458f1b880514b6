//! Inflating the entries of a pack.
//!
//! Each page of a mapped pack that is touched counts as the program's memory, and so do its
//! neighbours. So work that reads much of a pack copies small blocks of the file instead.

use crate::base::sys;
use gix::odb::pack::data;
use gix::zlib::{Inflate, Status};
use std::fs::File;

const BLOCKS: usize = 128;
const BLOCK_BYTES: u64 = 4 << 10;
/// A block holds this much of the next, so that a small entry is whole where it starts.
const OVERLAP_BYTES: u64 = 1 << 10;
/// Enough for any header of an entry.
const HEADER_BYTES: u64 = 64;
/// A larger entry is not worth a copy.
const LARGEST_COPY: u64 = 4 << 20;

/// How the bytes of a pack are reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PackAccess {
    Mapped,
    Copied,
}

/// One thread's means to inflate entries. Whatever fails with a copy is tried on the mapping.
pub struct Unpacker {
    pub inflate: Inflate,
    blocks: Option<Blocks>,
}

impl Unpacker {
    /// Nothing is opened yet.
    pub fn new(access: PackAccess) -> Self {
        let blocks = (access == PackAccess::Copied).then(Blocks::default);
        Self { inflate: Inflate::default(), blocks }
    }

    /// The header of the entry at `offset`.
    pub fn entry(&mut self, pack: &data::File, offset: u64) -> Option<data::Entry> {
        let copy = self.blocks.as_mut().and_then(|blocks| blocks.get(pack, offset, HEADER_BYTES));
        match copy {
            Some(bytes) => data::Entry::from_bytes(bytes, offset, pack.object_hash()).ok(),
            None => pack.entry(offset).ok(),
        }
    }

    /// Replace `out` with the entry's own bytes: an object, or a delta.
    pub fn contents(
        &mut self,
        pack: &data::File,
        entry: &data::Entry,
        out: &mut Vec<u8>,
    ) -> Option<()> {
        // No stream inflates more than this, so a damaged size cannot exhaust the memory.
        let size = usize::try_from(entry.decompressed_size)
            .ok()
            .filter(|size| size / 2048 <= pack.data_len())?;
        out.try_reserve_exact(size.saturating_sub(out.len())).ok()?;
        out.resize(size, 0);
        // Nothing says where the stream ends, but compression hardly ever makes data longer.
        let most = (size + size / 8 + 64) as u64;
        if let Some(bytes) =
            self.blocks.as_mut().and_then(|it| it.get(pack, entry.data_offset, most))
        {
            self.inflate.reset();
            if let Ok((Status::StreamEnd, _, written)) = self.inflate.once(bytes, out)
                && written == size
            {
                return Some(());
            }
        }
        pack.decompress_entry(entry, &mut self.inflate, out).ok().map(drop)
    }
}

#[derive(Default)]
struct Blocks {
    /// The pack that was read last, with its id.
    open: Option<(u32, File)>,
    /// By their number in the file, modulo [`BLOCKS`]. One more is for entries that fit in none.
    slots: Vec<Slot>,
}

#[derive(Default)]
struct Slot {
    pack: u32,
    start: u64,
    bytes: Vec<u8>,
}

impl Blocks {
    /// At least `count` bytes from `offset` on, or all that the pack has there.
    fn get(&mut self, pack: &data::File, offset: u64, count: u64) -> Option<&[u8]> {
        let pack_end = pack.data_len() as u64;
        if offset >= pack_end || count > LARGEST_COPY {
            return None;
        }
        let block = offset / BLOCK_BYTES;
        let block_end = (block + 1) * BLOCK_BYTES + OVERLAP_BYTES;
        let (place, range) = match offset + count <= block_end {
            true => (block as usize % BLOCKS, block * BLOCK_BYTES..block_end),
            false => (BLOCKS, offset..offset + count),
        };
        self.slots.resize_with(BLOCKS + 1, Slot::default);
        let (slot, length) = (&mut self.slots[place], range.end.min(pack_end) - range.start);
        if (slot.pack, slot.start, slot.bytes.len() as u64) != (pack.id, range.start, length) {
            let file = match self.open.take() {
                Some((id, file)) if id == pack.id => file,
                _ => File::open(pack.path()).ok()?,
            };
            let mut bytes = std::mem::take(&mut slot.bytes);
            bytes.resize(length as usize, 0);
            sys::fs::read_at(&file, &mut bytes, range.start).ok()?;
            *slot = Slot { pack: pack.id, start: range.start, bytes };
            self.open = Some((pack.id, file));
        }
        Some(&slot.bytes[(offset - range.start) as usize..])
    }
}
