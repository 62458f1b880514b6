//! The packs of all object directories, each opened on first use.

use super::Objects;
use super::index::Index;
use crate::base::files::{self, Contents};
use crate::base::sys;
use gix::odb::pack::data::{self, entry::Header};
use gix::{ObjectId, oid};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The index files of all directories, in the order to search them.
pub struct Packs(pub Vec<Arc<Source>>);

/// An index file, and the packs that it points into.
pub struct Source {
    path: PathBuf,
    opened: OnceLock<Option<(Index, Vec<Pack>)>>,
}

/// One pack, opened on first use.
pub struct Pack {
    index_path: PathBuf,
    data: OnceLock<Option<data::File>>,
    order: OnceLock<Option<PackOrder>>,
}

/// A pack's objects in the order of their offsets.
struct PackOrder {
    index: Index,
    /// Big-endian row numbers of the index, as in a `.rev` file.
    rows: Contents,
}

/// A damaged size must not make gix ask for all memory.
const LARGEST_OBJECT: usize = i32::MAX as usize;
const MULTI_PACK_INDEX: &str = "multi-pack-index";
const REVERSE_INDEX_HEADER: usize = 12;

impl Packs {
    /// List the packs, reusing what `known` has opened.
    pub fn scan(objects: &Objects, known: Option<&Packs>, use_multi_pack_index: bool) -> Self {
        let source = |path: PathBuf| {
            let known = known.and_then(|known| known.0.iter().find(|source| source.path == path));
            known.cloned().unwrap_or_else(|| Arc::new(Source { path, opened: OnceLock::new() }))
        };
        let mut sources = Vec::new();
        for directory in &objects.directories {
            let directory = directory.join("pack");
            let entries = files::entries(&directory).map_err(|fault| objects.note_fault(fault));
            let mut names: Vec<_> =
                entries.iter().flatten().map(|entry| entry.file_name()).collect();
            if use_multi_pack_index && names.iter().any(|name| name == MULTI_PACK_INDEX) {
                let multi = source(directory.join(MULTI_PACK_INDEX));
                if let Some((index, _)) = multi.open(objects) {
                    names.retain(|name| !index.covers.contains(name));
                }
                sources.push(multi);
            }
            let mut single = Vec::new();
            for name in names.iter().filter(|name| name.as_encoded_bytes().ends_with(b".idx")) {
                let path = directory.join(name);
                match files::metadata(&path.with_extension("pack")) {
                    Ok(pack) => single.extend(pack.map(|pack| (pack.modified().ok(), path))),
                    Err(fault) => objects.note_fault(fault),
                }
            }
            // Newest first, as git looks: that decides which copy `objectsize:disk` measures.
            single.sort_by(|a, b| b.cmp(a));
            sources.extend(single.into_iter().map(|(_, path)| source(path)));
        }
        Self(sources)
    }

    /// Each index that can be opened.
    pub fn indexes<'a>(&'a self, objects: &'a Objects) -> impl Iterator<Item = &'a Index> {
        self.0.iter().filter_map(|source| Some(&source.open(objects)?.0))
    }
}

impl Source {
    /// The index and its packs.
    pub fn open(&self, objects: &Objects) -> Option<&(Index, Vec<Pack>)> {
        let open = || {
            let index = open_index(&self.path, objects)?;
            let pack =
                |index_path| Pack { index_path, data: OnceLock::new(), order: OnceLock::new() };
            let packs = match &index.covers[..] {
                [] => vec![pack(self.path.clone())],
                names => names.iter().map(|name| pack(self.path.with_file_name(name))).collect(),
            };
            Some((index, packs))
        };
        self.opened.get_or_init(open).as_ref()
    }

    /// The pack that holds `id`, and the offset in it.
    pub fn find(&self, id: &oid, objects: &Objects) -> Option<(&Pack, u64)> {
        let (index, packs) = self.open(objects)?;
        let place = index.place(index.find(id)?);
        let Some((pack, offset)) =
            place.and_then(|(pack, offset)| Some((packs.get(pack)?, offset)))
        else {
            objects.note_fault(fatal!("index file {} is damaged", self.path));
            return None;
        };
        // A repack may have removed the pack since it was listed.
        pack.data(objects).map(|_| (pack, offset))
    }
}

fn open_index(path: &Path, objects: &Objects) -> Option<Index> {
    let fault = match Index::open(path, objects.hash) {
        Ok(Some(index)) => return Some(index),
        Ok(None) => fatal!("index file {} is damaged", path),
        Err(error) if files::is_absent(&error) => return None,
        Err(error) => files::unreadable(path, &error),
    };
    // Even if every object is found elsewhere, abbreviations may now be too short.
    objects.reporter.error_once(&fault.message);
    // The packs' own indexes stand in for a multi-pack index.
    if !path.ends_with(MULTI_PACK_INDEX) {
        objects.note_fault(fault);
    }
    None
}

fn open_pack(path: PathBuf, objects: &Objects) -> Option<data::File> {
    let fault = match File::open(&path).and_then(|file| sys::map(&file)) {
        Ok(map) => match data::File::from_data(map, path.clone(), objects.hash) {
            Ok(pack) => return Some(pack.with_alloc_limit_bytes(Some(LARGEST_OBJECT))),
            Err(_) => fatal!("pack file {} is damaged", path),
        },
        Err(error) if files::is_absent(&error) => return None,
        Err(error) => files::unreadable(&path, &error),
    };
    objects.note_fault(fault);
    None
}

impl Pack {
    /// The `.pack` file.
    pub fn path(&self) -> PathBuf {
        self.index_path.with_extension("pack")
    }

    /// Its contents.
    pub fn data(&self, objects: &Objects) -> Option<&data::File> {
        self.data.get_or_init(|| open_pack(self.path(), objects)).as_ref()
    }

    /// The id of the object that `entry` is a delta against.
    pub fn base_of(&self, entry: &data::Entry, objects: &Objects) -> Option<ObjectId> {
        match entry.header {
            Header::RefDelta { base_id } => Some(base_id),
            Header::OfsDelta { base_distance } => {
                Some(self.extent(entry.checked_base_pack_offset(base_distance)?, objects)?.0)
            }
            Header::Commit | Header::Tree | Header::Blob | Header::Tag => None,
        }
    }

    /// Where this pack holds `id`. A multi-pack index may know only another pack's copy.
    pub fn offset_of(&self, id: &oid, source: &Source, objects: &Objects) -> Option<u64> {
        match source.find(id, objects) {
            Some((pack, offset)) if std::ptr::eq(pack, self) => Some(offset),
            _ => self
                .order(objects)
                .and_then(|order| Some(order.index.place(order.index.find(id)?)?.1)),
        }
    }

    fn order(&self, objects: &Objects) -> Option<&PackOrder> {
        self.order.get_or_init(|| PackOrder::open(&self.index_path, objects)).as_ref()
    }

    /// The id of the object at `offset`, and the bytes that it takes up.
    pub fn extent(&self, offset: u64, objects: &Objects) -> Option<(ObjectId, u64)> {
        let order = self.order(objects)?;
        let rows = &order.rows[REVERSE_INDEX_HEADER..].as_chunks::<4>().0[..order.index.len()];
        let row_of =
            |row: &[u8; 4]| Some(u32::from_be_bytes(*row) as usize).filter(|&row| row < rows.len());
        let offset_of = |row: &[u8; 4]| Some(order.index.place(row_of(row)?)?.1);
        let position = rows.binary_search_by_key(&Some(offset), offset_of).ok()?;
        let end = match rows.get(position + 1) {
            Some(next) => offset_of(next)?,
            None => self.data(objects)?.pack_end() as u64,
        };
        Some((
            ObjectId::from_bytes_or_panic(order.index.id(row_of(&rows[position])?)),
            end.checked_sub(offset)?,
        ))
    }
}

impl PackOrder {
    fn open(index_path: &Path, objects: &Objects) -> Option<Self> {
        let index = open_index(index_path, objects)?;
        let stored =
            File::open(index_path.with_extension("rev")).and_then(|file| Contents::of(&file));
        let size = REVERSE_INDEX_HEADER + index.len() * 4;
        let rows = stored
            .ok()
            .filter(|rows| rows.starts_with(b"RIDX") && rows.len() >= size)
            .unwrap_or_else(|| {
                let mut rows: Vec<u32> = (0..index.len() as u32).collect();
                rows.sort_by_cached_key(|&row| index.place(row as usize));
                let header = [0; REVERSE_INDEX_HEADER];
                Contents::Read(
                    header.into_iter().chain(rows.into_iter().flat_map(u32::to_be_bytes)).collect(),
                )
            });
        Some(Self { index, rows })
    }
}
