//! Delta chains, resolved so that every link is kept. gix keeps only the object that was asked for,
//! so reading all versions of a file inflates the same base again and again.
//!
//! A link is kept as a list of pieces: of the chain's base, and of what the deltas inserted. So a
//! version of a large file costs a few hundred bytes, and only the one asked for is put together.

use super::unpacker::Unpacker;
use gix::objs::Kind;
use gix::odb::pack::data::{self, entry::Header};
use gix::oid;
use rustc_hash::FxHashMap;
use std::mem::take;
use std::ops::Range;
use std::rc::Rc;

/// Git writes chains of at most 4,095 links. Only a damaged pack can make one go round.
const MAX_CHAIN: usize = 1 << 16;
/// A link whose pieces are shorter than this on average is quicker to keep whole.
const LEAST_PIECE_BYTES: usize = 128;

/// An object's kind and contents.
pub type Shared = (Kind, Rc<Vec<u8>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    pack: u32,
    offset: u64,
}

#[derive(Clone)]
struct Link {
    kind: Kind,
    /// Its place in [`Chains::pieces`].
    pieces: Range<usize>,
}

#[derive(Clone, Copy)]
struct Piece {
    /// Where it starts in [`Chains::bytes`].
    from: u32,
    /// Where it ends in its object.
    end: u32,
}

impl Piece {
    /// No delta can copy from beyond 4 GB.
    fn new(from: usize, end: usize) -> Option<Self> {
        Some(Self { from: from.try_into().ok()?, end: end.try_into().ok()? })
    }
}

/// The links that were resolved last. When they fill the cache, all are dropped at once.
#[derive(Default)]
pub struct Chains {
    links: FxHashMap<Key, Link>,
    pieces: Vec<Piece>,
    bytes: Vec<u8>,
    cache_bytes: usize,
    inflated: Vec<u8>,
    deltas: Vec<data::Entry>,
}

impl Chains {
    /// An empty cache that grows to about `cache_bytes`.
    pub fn new(cache_bytes: usize) -> Self {
        Self { cache_bytes, ..Self::default() }
    }

    /// `None` if the pack is damaged. `base` finds an entry of the same pack by id.
    pub fn resolve(
        &mut self,
        pack: &data::File,
        mut entry: data::Entry,
        base: &dyn Fn(&oid) -> Option<data::Entry>,
        unpacker: &mut Unpacker,
    ) -> Option<Shared> {
        let key = |entry: &data::Entry| Key { pack: pack.id, offset: entry.data_offset };
        let (mut deltas, mut inflated) = (take(&mut self.deltas), take(&mut self.inflated));
        let mut link = loop {
            if let Some(link) = self.links.get(&key(&entry)) {
                break link.clone();
            }
            let next = match entry.header {
                _ if deltas.len() > MAX_CHAIN => return None,
                Header::OfsDelta { base_distance } => {
                    unpacker.entry(pack, entry.checked_base_pack_offset(base_distance)?)?
                }
                Header::RefDelta { base_id } => base(&base_id)?,
                whole => {
                    unpacker.contents(pack, &entry, &mut inflated)?;
                    if deltas.is_empty() && inflated.len() > self.cache_bytes {
                        return Some((whole.as_kind()?, inflated.into()));
                    }
                    self.clear_if_full();
                    let link = self.keep_whole(whole.as_kind()?, &inflated)?;
                    self.links.insert(key(&entry), link.clone());
                    break link;
                }
            };
            deltas.push(std::mem::replace(&mut entry, next));
        };
        while let Some(delta) = &deltas.pop() {
            if self.is_full() {
                let contents = self.assemble(&link)?;
                self.clear_if_full();
                link = self.keep_whole(link.kind, &contents)?;
            }
            unpacker.contents(pack, delta, &mut inflated)?;
            link = self.patch(&link, &inflated)?;
            self.links.insert(key(delta), link.clone());
        }
        (self.deltas, self.inflated) = (deltas, inflated);
        Some((link.kind, self.assemble(&link)?.into()))
    }

    fn is_full(&self) -> bool {
        let links = self.links.len() * size_of::<(Key, Link)>();
        self.bytes.len() + size_of_val(&self.pieces[..]) + links > self.cache_bytes
    }

    fn clear_if_full(&mut self) {
        if self.is_full() {
            self.links.clear();
            self.pieces.clear();
            self.bytes.clear();
        }
    }

    fn keep_whole(&mut self, kind: Kind, contents: &[u8]) -> Option<Link> {
        self.bytes.try_reserve(contents.len()).ok()?;
        self.pieces.push(Piece::new(self.bytes.len(), contents.len())?);
        self.bytes.extend_from_slice(contents);
        Some(Link { kind, pieces: self.pieces.len() - 1..self.pieces.len() })
    }

    fn size_of(&self, link: &Link) -> usize {
        self.pieces[link.pieces.clone()].last().map_or(0, |piece| piece.end as usize)
    }

    fn assemble(&self, link: &Link) -> Option<Vec<u8>> {
        let mut out = Vec::new();
        out.try_reserve_exact(self.size_of(link)).ok()?;
        for piece in &self.pieces[link.pieces.clone()] {
            out.extend_from_slice(
                &self.bytes[piece.from as usize..][..piece.end as usize - out.len()],
            );
        }
        Some(out)
    }

    fn patch(&mut self, base: &Link, mut delta: &[u8]) -> Option<Link> {
        let base_size = size(&mut delta).filter(|&size| size == self.size_of(base))?;
        let (length, mut done) = (size(&mut delta)?, 0);
        let (first_piece, first_byte) = (self.pieces.len(), self.bytes.len());
        while let Some(&instruction) = delta.split_off_first() {
            match instruction {
                0 => return None,
                1..0x80 => {
                    done += usize::from(instruction);
                    self.pieces.push(Piece::new(self.bytes.len(), done)?);
                    self.bytes.extend_from_slice(delta.split_off(..usize::from(instruction))?);
                }
                _ => {
                    let start = sparse_number(&mut delta, instruction & 0xf)?;
                    let count = sparse_number(&mut delta, instruction >> 4 & 7)?;
                    let count = if count == 0 { 0x10000 } else { count };
                    let end = start.checked_add(count).filter(|&end| end <= base_size)?;
                    self.copy(base, start..end, done)?;
                    done += count;
                }
            }
            if done > length {
                return None;
            }
        }
        let link = Link { kind: base.kind, pieces: first_piece..self.pieces.len() };
        if done < length || link.pieces.len() * LEAST_PIECE_BYTES <= length {
            return (done == length).then_some(link);
        }
        let contents = self.assemble(&link)?;
        self.pieces.truncate(first_piece);
        self.bytes.truncate(first_byte);
        self.keep_whole(base.kind, &contents)
    }

    /// Append the pieces for `range` of `base` to an object that has `done` bytes so far.
    fn copy(&mut self, base: &Link, range: Range<usize>, done: usize) -> Option<()> {
        let done = u32::try_from(done + range.len()).ok()? - range.len() as u32;
        let range = range.start as u32..range.end as u32;
        let pieces = &self.pieces[base.pieces.clone()];
        let first = pieces.partition_point(|piece| piece.end <= range.start);
        let last = pieces.partition_point(|piece| piece.end < range.end);
        let skipped = range.start - first.checked_sub(1).map_or(0, |above| pieces[above].end);

        let start = self.pieces.len();
        self.pieces.try_reserve(last + 1 - first).ok()?;
        self.pieces.extend_from_within(base.pieces.start + first..=base.pieces.start + last);
        self.pieces[start].from = self.pieces[start].from.checked_add(skipped)?;
        for piece in &mut self.pieces[start..] {
            piece.end = piece.end.min(range.end) - range.start + done;
        }
        Some(())
    }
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

#[cfg(test)]
mod tests {
    use super::{Chains, Kind};

    fn patch(base: &[u8], deltas: &[&[u8]]) -> Option<Vec<u8>> {
        let mut chains = Chains::default();
        let base = chains.keep_whole(Kind::Blob, base)?;
        let link = deltas.iter().try_fold(base, |link, delta| chains.patch(&link, delta))?;
        chains.assemble(&link)
    }

    #[test]
    fn a_delta_copies_and_inserts() {
        assert_eq!(patch(b"abcdef", &[b"\x06\x05\x91\x02\x03\x02xy"]).unwrap(), b"cdexy");
        assert_eq!(patch(b"a", &[b"\x01\0", b"\0\x01\x01x"]).unwrap(), b"x");
        let base = vec![7; 0x10001];
        assert_eq!(patch(&base, &[b"\x81\x80\x04\x80\x80\x04\x81\x01"]).unwrap(), base[1..]);
    }

    #[test]
    fn a_copy_may_start_and_end_anywhere_among_the_pieces_of_its_base() {
        let base: Vec<u8> = (0..1000).map(|byte| (byte % 251) as u8).collect();
        let first = b"\xe8\x07\xea\x07\xb3\xf4\x01\xf4\x01\x02xy\xb0\xf4\x01";
        let middle = [&base[500..], b"xy", &base[..500]].concat();
        for start in [0u16, 1, 499, 500, 501, 502, 503] {
            for end in [500u16, 501, 502, 503, 1002].into_iter().filter(|&end| end > start) {
                let count = end - start;
                let sizes = [0xea, 0x07, count as u8 | 0x80, (count >> 7) as u8, 0xb3];
                let second = [&sizes[..], &start.to_le_bytes(), &count.to_le_bytes()].concat();
                let expected = &middle[start.into()..end.into()];
                assert_eq!(patch(&base, &[first, &second]).unwrap(), expected);
            }
        }
    }

    #[test]
    fn a_damaged_delta_is_refused() {
        let good = b"\x06\x05\x91\x02\x03\x02xy";
        assert!((0..good.len()).all(|length| patch(b"abcdef", &[&good[..length]]).is_none()));
        for bad in [&b"\x05\x01\x01x"[..], b"\x06\x01\x02xy", b"\x06\x03\x91\x05\x03", b"\x06\0\0"]
        {
            assert_eq!(patch(b"abcdef", &[bad]), None);
        }
    }
}
