//! The packs of all object directories, each opened on first use.

use super::Objects;
use super::index::Index;
use crate::base::files::{self, Contents};
use gix::odb::pack::data;
use gix::{ObjectId, oid};
use std::fs::{self, File};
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

const REVERSE_INDEX_HEADER: usize = 12;

impl Packs {
    /// List the packs, reusing what `known` has opened.
    pub fn scan(objects: &Objects, known: Option<&Packs>) -> Self {
        let source = |path: PathBuf| {
            let known = known.and_then(|known| known.0.iter().find(|source| source.path == path));
            known.cloned().unwrap_or_else(|| Arc::new(Source { path, opened: OnceLock::new() }))
        };
        let mut sources = Vec::new();
        for directory in &objects.directories {
            let directory = directory.join("pack");
            let names: Vec<_> = fs::read_dir(&directory)
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.file_name())
                .collect();
            let has_multi =
                objects.use_multi_pack_index && names.iter().any(|name| name == "multi-pack-index");
            let multi = has_multi.then(|| source(directory.join("multi-pack-index")));
            let covered = multi
                .as_ref()
                .and_then(|multi| multi.open(objects))
                .map_or(&[][..], |(index, _)| &index.covers);
            let mut single: Vec<_> = (names.iter())
                .filter(|name| {
                    name.as_encoded_bytes().ends_with(b".idx") && !covered.contains(name)
                })
                .map(|name| directory.join(name))
                .filter_map(|path| {
                    Some((fs::metadata(path.with_extension("pack")).ok()?.modified().ok(), path))
                })
                .collect();
            // Newest first, as git looks: that decides which copy `objectsize:disk` measures.
            single.sort_by(|a, b| b.cmp(a));
            sources.extend(multi);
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
        let (pack, offset) = index.place(index.find(id)?)?;
        let pack = packs.get(pack)?;
        // A repack may have removed the pack since it was listed.
        pack.data(objects).map(|_| (pack, offset))
    }
}

fn open_index(path: &Path, objects: &Objects) -> Option<Index> {
    match Index::open(path, objects.hash) {
        Ok(Some(index)) => return Some(index),
        Ok(None) => objects.reporter.error(bformat!("index file {} is damaged", path)),
        Err(error) if files::is_absent(&error) => {}
        Err(error) => objects.reporter.error(bformat!("unable to read {}: {}", path, error)),
    }
    None
}

impl Pack {
    /// The `.pack` file.
    pub fn path(&self) -> PathBuf {
        self.index_path.with_extension("pack")
    }

    /// Its contents.
    pub fn data(&self, objects: &Objects) -> Option<&data::File> {
        self.data.get_or_init(|| data::File::at(self.path(), objects.hash).ok()).as_ref()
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
