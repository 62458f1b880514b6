//! Reading a delta whose base is damaged in its own pack, but sound elsewhere.

use super::pack::Pack;
use super::{Look, Objects};
use gix::objs::Kind;
use gix::odb::loose;
use gix::odb::pack::cache::Never;
use gix::odb::pack::data::decode::entry::ResolvedBase;
use gix::odb::pack::data::{Entry, entry::Header};
use gix::{ObjectId, oid};
use rustc_hash::FxHashSet;

/// Git's chains are 50 deep unless told otherwise. This bounds the stack.
const MAX_DEPTH: usize = 256;

/// Put the object `id` together from any sound copy of each link of its chain.
pub(super) fn read(objects: &Objects, id: &oid, out: &mut Vec<u8>) -> Option<Kind> {
    let id = objects.replacement(id)?;
    let (kind, contents) = Salvage { objects, tried: FxHashSet::default() }.object(id, 0)?;
    // Pieces from several places must add up to the object that was asked for.
    gix::objs::compute_hash(objects.hash, kind, &contents).ok().filter(|sum| **sum == *id)?;
    *out = contents;
    Some(kind)
}

struct Salvage<'a> {
    objects: &'a Objects,
    tried: FxHashSet<ObjectId>,
}

impl Salvage<'_> {
    /// Failures are passed over, since the caller has one to report.
    fn object(&mut self, id: &oid, depth: usize) -> Option<(Kind, Vec<u8>)> {
        let objects = self.objects;
        if depth > MAX_DEPTH || !self.tried.insert(id.to_owned()) {
            return None;
        }
        let mut contents = Vec::new();
        for directory in &objects.directories {
            if let Ok(Some(found)) =
                loose::Store::at(directory, objects.hash).try_find(id, &mut contents)
            {
                return Some((found.kind, contents));
            }
        }
        let packs = objects.packs(Look::Known);
        packs.copies(id, 0, objects).find_map(|copy| self.packed(copy.pack, copy.offset, depth))
    }

    fn packed(&mut self, pack: &Pack, offset: u64, depth: usize) -> Option<(Kind, Vec<u8>)> {
        let data = pack.data(self.objects)?;
        let (mut entry, mut base) = (data.entry(offset).ok()?, None);
        if let Some(base_id) = pack.base_of(&entry, self.objects) {
            base = Some(self.object(&base_id, depth + 1)?);
            entry = Entry { header: Header::RefDelta { base_id }, ..entry };
        }
        let give_base = |_: &oid, out: &mut Vec<u8>| {
            Ok(base.as_ref().map(|(kind, contents)| {
                out.clone_from(contents);
                ResolvedBase::OutOfPack { kind: *kind, end: contents.len() }
            }))
        };
        let mut contents = Vec::new();
        let decoded = data.decode_entry(
            entry,
            &mut contents,
            &mut Default::default(),
            &give_base,
            &mut Never,
        );
        Some((decoded.ok()?.kind, contents))
    }
}
