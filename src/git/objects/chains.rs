//! Delta chains, resolved so that every link is kept. gix keeps only the object that was asked for,
//! so reading all versions of a file inflates the same base again and again.

use gix::objs::Kind;
use gix::odb::pack::data::{self, entry::Header};
use gix::{oid, zlib::Inflate};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Git writes chains of at most 4,095 links. Only a damaged pack can make one go round.
const MAX_CHAIN: usize = 1 << 16;
/// What a kept object costs beyond its contents.
const OVERHEAD_BYTES: usize = 96;

pub type Shared = (Kind, Rc<Vec<u8>>);
/// A pack and an offset in it.
type Key = (u32, u64);

/// Two generations: when the recent one is full, the older one is dropped.
pub struct Chains {
    recent: FxHashMap<Key, Shared>,
    older: FxHashMap<Key, Shared>,
    recent_bytes: usize,
    generation_bytes: usize,
}

impl Chains {
    pub fn new(cache_bytes: usize) -> Self {
        let (recent, older) = Default::default();
        Self { recent, older, recent_bytes: 0, generation_bytes: cache_bytes / 2 }
    }

    /// `None` if the pack is damaged. `base` finds an entry of the same pack by id.
    pub fn resolve(
        &mut self,
        pack: &data::File,
        mut entry: data::Entry,
        base: &dyn Fn(&oid) -> Option<data::Entry>,
        inflate: &mut Inflate,
    ) -> Option<Shared> {
        let key = |entry: &data::Entry| (pack.id, entry.data_offset);
        let mut contents = |entry: &data::Entry| {
            let mut out = Vec::new();
            inflate_entry(pack, entry, inflate, &mut out).map(|()| out)
        };
        let mut deltas = Vec::new();
        let mut object = loop {
            if let Some(object) = self.get(key(&entry)) {
                break object;
            }
            let next = match entry.header {
                _ if deltas.len() > MAX_CHAIN => return None,
                Header::OfsDelta { base_distance } => {
                    pack.entry(entry.checked_base_pack_offset(base_distance)?).ok()?
                }
                Header::RefDelta { base_id } => base(&base_id)?,
                whole => break self.put(key(&entry), (whole.as_kind()?, contents(&entry)?.into())),
            };
            deltas.push(std::mem::replace(&mut entry, next));
        };
        for delta in deltas.iter().rev() {
            object = self.put(key(delta), (object.0, patch(&object.1, &contents(delta)?)?.into()));
        }
        Some(object)
    }

    fn get(&mut self, key: Key) -> Option<Shared> {
        self.recent.get(&key).cloned().or_else(|| {
            let object = self.older.remove(&key)?;
            Some(self.put(key, object))
        })
    }

    fn put(&mut self, key: Key, object: Shared) -> Shared {
        if self.recent_bytes > self.generation_bytes {
            std::mem::swap(&mut self.recent, &mut self.older);
            self.recent.clear();
            self.recent_bytes = 0;
        }
        self.recent_bytes += object.1.len() + OVERHEAD_BYTES;
        self.recent.insert(key, object.clone());
        object
    }
}

/// Replace `out` with the entry's own bytes: an object, or a delta.
pub fn inflate_entry(
    pack: &data::File,
    entry: &data::Entry,
    inflate: &mut Inflate,
    out: &mut Vec<u8>,
) -> Option<()> {
    // No stream inflates more than this, so a damaged size cannot exhaust the memory.
    let size = usize::try_from(entry.decompressed_size)
        .ok()
        .filter(|size| size / 2048 <= pack.data_len())?;
    out.try_reserve_exact(size.saturating_sub(out.len())).ok()?;
    out.resize(size, 0);
    pack.decompress_entry(entry, inflate, out).ok().map(drop)
}

fn with_capacity(size: usize) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    out.try_reserve_exact(size).ok().map(|()| out)
}

/// A size: seven bits a byte, lowest first, for as long as the top bit is set.
fn size(delta: &mut &[u8]) -> Option<usize> {
    let bytes = delta.split_off(..=delta.iter().position(|byte| byte & 0x80 == 0)?)?;
    let add = |size: usize, byte: &u8| Some(size.checked_mul(128)? | usize::from(byte & 0x7f));
    bytes.iter().rev().try_fold(0, add)
}

/// A little-endian number, of which only the bytes flagged in `present` are stored.
fn sparse_number(delta: &mut &[u8], present: u8) -> Option<usize> {
    let mut stored = (0..4).filter(|place| present >> place & 1 == 1);
    stored
        .try_fold(0, |sum, place| Some(sum | usize::from(*delta.split_off_first()?) << (8 * place)))
}

fn patch(base: &[u8], mut delta: &[u8]) -> Option<Vec<u8>> {
    size(&mut delta).filter(|&size| size == base.len())?;
    let length = size(&mut delta)?;
    let mut out = with_capacity(length)?;
    while let Some(&instruction) = delta.split_off_first() {
        let piece = match instruction {
            0 => return None,
            1..0x80 => delta.split_off(..usize::from(instruction))?,
            _ => {
                let from = base.get(sparse_number(&mut delta, instruction & 0xf)?..)?;
                let count = sparse_number(&mut delta, instruction >> 4 & 7)?;
                from.get(..if count == 0 { 0x10000 } else { count })?
            }
        };
        out.extend_from_slice(Some(piece).filter(|piece| piece.len() <= length - out.len())?);
    }
    (out.len() == length).then_some(out)
}

#[cfg(test)]
mod tests {
    use super::patch;

    #[test]
    fn a_delta_copies_and_inserts() {
        assert_eq!(patch(b"abcdef", b"\x06\x05\x91\x02\x03\x02xy").unwrap(), b"cdexy");
        let base = vec![7; 0x10001];
        assert_eq!(patch(&base, b"\x81\x80\x04\x80\x80\x04\x81\x01").unwrap(), base[1..]);
    }

    #[test]
    fn a_damaged_delta_is_refused() {
        let good = b"\x06\x05\x91\x02\x03\x02xy";
        assert!((0..good.len()).all(|length| patch(b"abcdef", &good[..length]).is_none()));
        for bad in [&b"\x05\x01\x01x"[..], b"\x06\x01\x02xy", b"\x06\x03\x91\x05\x03", b"\x06\0\0"]
        {
            assert_eq!(patch(b"abcdef", bad), None);
        }
    }
}
