//! Reading objects, with buffers and a delta cache for one thread.

use super::chains::{Chains, Shared};
use super::pack::Pack;
use super::packs::{PackedCopy, Packs};
use super::unpacker::{PackAccess, Unpacker};
use super::{Look, Objects, parse, salvage};
use crate::base::{Error, Result, files};
use gix::objs::Kind;
use gix::odb::loose;
use gix::odb::pack::data::{self, decode};
use gix::{ObjectId, oid};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Enough for commits, whose delta bases lie close by.
const DELTA_CACHE_BYTES: usize = 2 << 20;
/// Tags of tags go a few deep; only replacements can make them go round.
const MAX_TAG_DEPTH: usize = 1000;

/// One thread's handle on the objects.
pub struct Reader<'a> {
    pub(super) objects: &'a Objects,
    packs: Option<Arc<Packs>>,
    /// The source that held the last object is likely to hold the next.
    last_source: usize,
    decoder: Option<Box<Decoder>>,
    buffer: Vec<u8>,
    cache_bytes: usize,
    access: PackAccess,
}

struct Decoder {
    unpacker: Unpacker,
    chains: Chains,
}

impl Decoder {
    fn resolve(&mut self, InPack { data, entry, base, .. }: InPack) -> Result<Shared, Damaged> {
        self.chains.resolve(data, entry, base, &mut self.unpacker).ok_or(Damaged)
    }
}

/// An object that is there but cannot be decoded.
struct Damaged;

impl From<gix::Error> for Damaged {
    fn from(_: gix::Error) -> Self {
        Self
    }
}

/// How an object is stored.
pub struct Storage {
    pub disk_size: u64,
    pub delta_base: Option<ObjectId>,
}

/// Where an object was found.
enum Place<'a> {
    Packed(InPack<'a>),
    Loose(&'a Path, PathBuf),
}

struct InPack<'a> {
    pack: &'a Pack,
    data: &'a data::File,
    entry: data::Entry,
    /// Finds the base of a delta that names it by id.
    base: &'a dyn Fn(&oid) -> Option<data::Entry>,
}

impl<'a> Reader<'a> {
    /// One that has opened nothing yet.
    pub(super) fn new(objects: &'a Objects) -> Self {
        Self {
            objects,
            packs: None,
            last_source: 0,
            decoder: None,
            buffer: Vec::new(),
            cache_bytes: DELTA_CACHE_BYTES,
            access: PackAccess::Mapped,
        }
    }

    /// For work that reads much of a pack: keep `cache_bytes` of delta chains, and map none in.
    pub fn in_bulk(self, cache_bytes: usize) -> Self {
        Self { cache_bytes, access: PackAccess::Copied, decoder: None, ..self }
    }

    /// The repository's hash function.
    pub fn hash(&self) -> gix::hash::Kind {
        self.objects.hash
    }

    /// The kind and contents of `id`, or `None` if it is missing.
    pub fn read(&mut self, id: &oid) -> Result<Option<(Kind, &[u8])>> {
        let mut buffer = std::mem::take(&mut self.buffer);
        let kind = self.read_into(id, &mut buffer);
        self.buffer = buffer;
        Ok(kind?.map(|kind| (kind, &self.buffer[..])))
    }

    /// [`Self::read`] into the caller's buffer.
    pub fn read_into(&mut self, id: &oid, out: &mut Vec<u8>) -> Result<Option<Kind>> {
        let hash = self.objects.hash;
        let found = self.with_place(id, |id, place, decoder| match place {
            Place::Packed(packed) if packed.entry.header.is_delta() => {
                let (kind, contents) = decoder.resolve(packed)?;
                out.clone_from(&contents);
                Ok(Some(kind))
            }
            Place::Packed(InPack { data, entry, .. }) => {
                (decoder.unpacker.contents(data, &entry, out))
                    .and(entry.header.as_kind())
                    .ok_or(Damaged)
                    .map(Some)
            }
            Place::Loose(directory, _) => {
                Ok(loose::Store::at(directory, hash).try_find(id, out)?.map(|data| data.kind))
            }
        });
        let found =
            found.or_else(|error| salvage::read(self.objects, id, out).map(Some).ok_or(error))?;
        // Git knows the empty tree without storing it.
        Ok(found.or_else(|| id.is_empty_tree().then(|| out.clear()).map(|()| Kind::Tree)))
    }

    /// The same, kept in the cache and not copied: for many versions of the same trees and files.
    pub fn read_shared(&mut self, id: &oid) -> Result<Option<Shared>> {
        let packed = self.with_place(id, |_, place, decoder| match place {
            Place::Packed(packed) => Ok(Some(Some(decoder.resolve(packed)?))),
            Place::Loose(_, file) => Ok(file.exists().then_some(None)),
        });
        if let Ok(Some(Some(found))) = packed {
            return Ok(Some(found));
        }
        // A loose object is not cached, and a failure is worked around or reported there.
        let mut contents = Vec::new();
        Ok(self.read_into(id, &mut contents)?.map(|kind| (kind, contents.into())))
    }

    /// The kind and size of `id`, without inflating all of it.
    pub fn header(&mut self, id: &oid) -> Result<Option<(Kind, u64)>> {
        let hash = self.objects.hash;
        let found = self.with_place(id, |id, place, decoder| match place {
            Place::Packed(InPack { data, entry, base, .. }) => {
                let base = |id: &oid| Ok(base(id).map(decode::header::ResolvedBase::InPack));
                let header = data.decode_header(entry, &mut decoder.unpacker.inflate, &base)?;
                Ok(Some((header.kind, header.object_size)))
            }
            Place::Loose(directory, _) => Ok(loose::Store::at(directory, hash)
                .try_header(id)?
                .map(|(size, kind)| (kind, size))),
        });
        let found = found.or_else(|error| {
            let mut contents = Vec::new();
            let kind = salvage::read(self.objects, id, &mut contents).ok_or(error)?;
            Ok::<_, Error>(Some((kind, contents.len() as u64)))
        })?;
        Ok(found.or(id.is_empty_tree().then_some((Kind::Tree, 0))))
    }

    /// The kind of `id`, or `None` if it is missing.
    pub fn kind(&mut self, id: &oid) -> Result<Option<Kind>> {
        Ok(self.header(id)?.map(|(kind, _)| kind))
    }

    /// How `id` is stored, or `None` if it is missing.
    pub fn location(&mut self, id: &oid) -> Result<Option<Storage>> {
        let objects = self.objects;
        self.with_place(id, |_, place, _| {
            Ok(match place {
                Place::Loose(_, file) => Some(Storage {
                    disk_size: file.metadata().or(Err(Damaged))?.len(),
                    delta_base: None,
                }),
                Place::Packed(InPack { pack, entry, .. }) => {
                    let delta_base = pack.base_of(&entry, objects);
                    pack.extent(entry.pack_offset(), objects)
                        .map(|(_, disk_size)| Storage { disk_size, delta_base })
                }
            })
        })
    }

    /// Follow tags from `id` to the first object that is not one. `None` if any is missing.
    pub fn peel(&mut self, id: &oid) -> Result<Option<(ObjectId, Kind)>> {
        Ok(self.tag_chain(id)?.and_then(|mut chain| chain.pop()))
    }

    /// `id`, and each object on the way to what [`Self::peel`] gives.
    pub fn tag_chain(&mut self, id: &oid) -> Result<Option<Vec<(ObjectId, Kind)>>> {
        let mut chain = Vec::new();
        let mut next = Some(id.to_owned());
        while let Some(id) = next.filter(|_| chain.len() < MAX_TAG_DEPTH) {
            let Some(kind) = self.kind(&id)? else { break };
            chain.push((id, kind));
            if kind != Kind::Tag {
                return Ok(Some(chain));
            }
            next = self.read(&id)?.and_then(|(_, tag)| parse::first_id(tag, "object ", id.kind()));
        }
        Ok(None)
    }

    /// The packs as this reader last saw them.
    pub(super) fn packs(&mut self) -> &Packs {
        self.packs.get_or_insert_with(|| self.objects.packs(Look::Known))
    }

    /// Try each copy of `id` until `visit` can use one. `None` only if there is certainly none.
    fn with_place<T>(
        &mut self,
        id: &oid,
        mut visit: impl FnMut(&oid, Place, &mut Decoder) -> Result<Option<T>, Damaged>,
    ) -> Result<Option<T>> {
        let objects = self.objects;
        let Some(id) = objects.replacement(id) else {
            bail!("replace depth too high for object {}", id)
        };
        let mut damage = None;
        let found = self
            .try_copies(id, Look::Known, &mut visit, &mut damage)
            .or_else(|| self.try_copies(id, Look::Again, &mut visit, &mut damage));
        match (found, damage) {
            (Some(found), Some(damage)) => {
                objects.reporter.error_once(bformat!("{}; using another copy", damage.message));
                Ok(Some(found))
            }
            (Some(found), None) => Ok(Some(found)),
            (None, _) if id.is_empty_tree() => Ok(None),
            (None, damage) => damage.or_else(|| objects.fault.get().cloned()).map_or(Ok(None), Err),
        }
    }

    /// `damage` gets what was wrong with the first copy that could not be used.
    fn try_copies<T>(
        &mut self,
        id: &oid,
        look: Look,
        visit: &mut impl FnMut(&oid, Place, &mut Decoder) -> Result<Option<T>, Damaged>,
        damage: &mut Option<Error>,
    ) -> Option<T> {
        let objects = self.objects;
        let decoder = self.decoder.get_or_insert_with(|| {
            Box::new(Decoder {
                unpacker: Unpacker::new(self.access),
                chains: Chains::new(self.cache_bytes),
            })
        });
        if look != Look::Known {
            self.packs = None;
        }
        let packs = self.packs.get_or_insert_with(|| objects.packs(look));
        for PackedCopy { source, pack, offset } in packs.copies(id, self.last_source, objects) {
            let Some(data) = pack.data(objects) else { continue };
            self.last_source = source;
            let base = |id: &oid| data.entry(packs.0[source].offset_in(pack, id, objects)?).ok();
            let visited = decoder.unpacker.entry(data, offset).ok_or(Damaged).and_then(|entry| {
                visit(id, Place::Packed(InPack { pack, data, entry, base: &base }), decoder)
            });
            match visited {
                Ok(Some(found)) => return Some(found),
                Ok(None) | Err(Damaged) => {
                    _ = damage.get_or_insert_with(|| corrupt("packed", id, &pack.path()))
                }
            }
        }
        let hex = id.to_string();
        for directory in &objects.directories {
            let file = directory.join(&hex[..2]).join(&hex[2..]);
            match visit(id, Place::Loose(directory, file.clone()), decoder) {
                Ok(Some(found)) => return Some(found),
                Ok(None) => {}
                Err(Damaged) => *damage = damage.take().or_else(|| loose_fault(objects, id, &file)),
            }
        }
        None
    }
}

/// Why a loose object could not be used. A power cut often leaves an empty file; as in git, that
/// is reported and counts as missing.
fn loose_fault(objects: &Objects, id: &oid, file: &Path) -> Option<Error> {
    match std::fs::File::open(file).and_then(|file| file.metadata()) {
        Ok(metadata) if metadata.len() == 0 => {
            objects.reporter.error_once(bformat!("object file {} is empty", file));
            None
        }
        Ok(_) => Some(corrupt("loose", id, file)),
        Err(error) if files::is_absent(&error) => None,
        Err(error) => Some(files::unreadable(file, &error)),
    }
}

fn corrupt(how: &str, id: &oid, file: &Path) -> Error {
    fatal!("{} object {} (stored in {}) is corrupt", how, id, file)
}
