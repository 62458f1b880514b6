//! One pack, whose files are each opened on first use.

use super::Objects;
use super::index::Index;
use crate::base::files::{self, Contents};
use crate::base::sys;
use gix::odb::pack::data::{self, entry::Header};
use gix::{ObjectId, oid};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

/// A pack, with its own index.
pub struct Pack {
    index_path: PathBuf,
    data: OnceLock<Option<data::File>>,
    index: OnceLock<Option<Index>>,
    /// Big-endian rows of the index in the order of their offsets, as in a `.rev` file.
    order: OnceLock<Contents>,
}

/// A damaged size must not make gix ask for all memory.
const LARGEST_OBJECT: usize = i32::MAX as usize;
const REVERSE_INDEX_HEADER: usize = 12;

/// A failure is reported, unless the file has just gone.
pub fn open_index(path: &Path, objects: &Objects) -> Option<Index> {
    let fault = match Index::open(path, objects.hash) {
        Ok(Some(index)) => return Some(index),
        Ok(None) => fatal!("index file {} is damaged", path),
        Err(error) if files::is_absent(&error) => return None,
        Err(error) => files::unreadable(path, &error),
    };
    // Even if every object is found elsewhere, abbreviations may now be too short.
    objects.reporter.error_once(&fault.message);
    // The packs' own indexes stand in for a multi-pack index.
    if path.extension().is_some_and(|extension| extension == "idx") {
        objects.note_fault(fault);
    }
    None
}

fn open_pack(path: PathBuf, objects: &Objects) -> Option<data::File> {
    let fault = match File::open(&path).and_then(|file| sys::fs::map(&file)) {
        Ok(map) => match data::File::from_data(map, path.clone(), objects.hash) {
            Ok(mut pack) => {
                // Caches are keyed on the id. gix's is a checksum of the path, and can collide.
                static OPENED: AtomicU32 = AtomicU32::new(0);
                pack.id = OPENED.fetch_add(1, Ordering::Relaxed);
                return Some(pack.with_alloc_limit_bytes(Some(LARGEST_OBJECT)));
            }
            Err(_) => fatal!("pack file {} is damaged", path),
        },
        Err(error) if files::is_absent(&error) => return None,
        Err(error) => files::unreadable(&path, &error),
    };
    objects.note_fault(fault);
    None
}

impl Pack {
    /// The pack that the `.idx` file at `index_path` belongs to.
    pub fn at(index_path: PathBuf) -> Self {
        Self { index_path, data: OnceLock::new(), index: OnceLock::new(), order: OnceLock::new() }
    }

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

    /// Where it holds `id`, by its own index.
    pub fn offset_of(&self, id: &oid, objects: &Objects) -> Option<u64> {
        let index = self.index(objects)?;
        Some(index.place(index.find(id)?)?.1)
    }

    fn index(&self, objects: &Objects) -> Option<&Index> {
        self.index.get_or_init(|| open_index(&self.index_path, objects)).as_ref()
    }

    /// The id of the object at `offset`, and the bytes that it takes up.
    pub fn extent(&self, offset: u64, objects: &Objects) -> Option<(ObjectId, u64)> {
        let index = self.index(objects)?;
        let order = self.order.get_or_init(|| rows_by_offset(index, &self.index_path));
        let rows = &order[REVERSE_INDEX_HEADER..].as_chunks::<4>().0[..index.len()];
        let row_of =
            |row: &[u8; 4]| Some(u32::from_be_bytes(*row) as usize).filter(|&row| row < rows.len());
        let offset_of = |row: &[u8; 4]| Some(index.place(row_of(row)?)?.1);
        let position = rows.binary_search_by_key(&Some(offset), offset_of).ok()?;
        let end = match rows.get(position + 1) {
            Some(next) => offset_of(next)?,
            None => self.data(objects)?.pack_end() as u64,
        };
        Some((
            ObjectId::from_bytes_or_panic(index.id(row_of(&rows[position])?)),
            end.checked_sub(offset)?,
        ))
    }
}

/// The `.rev` file beside `index`, or what it would hold.
fn rows_by_offset(index: &Index, index_path: &Path) -> Contents {
    let stored = File::open(index_path.with_extension("rev")).and_then(|file| Contents::of(&file));
    let size = REVERSE_INDEX_HEADER + index.len() * 4;
    stored.ok().filter(|rows| rows.starts_with(b"RIDX") && rows.len() >= size).unwrap_or_else(
        || {
            let mut rows: Vec<u32> = (0..index.len() as u32).collect();
            rows.sort_by_cached_key(|&row| index.place(row as usize));
            let header = [0; REVERSE_INDEX_HEADER];
            Contents::Read(
                header.into_iter().chain(rows.into_iter().flat_map(u32::to_be_bytes)).collect(),
            )
        },
    )
}
