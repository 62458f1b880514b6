//! Which pack holds an object: the index files of all object directories.

use super::index::Index;
use super::pack::{Pack, open_index};
use super::{Objects, parse};
use crate::base::files;
use bstr::ByteSlice;
use gix::oid;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The index files of all directories, in the order to search them.
pub struct Packs(pub Vec<Arc<Source>>);

/// An index file, and the packs that it points into.
pub struct Source {
    path: PathBuf,
    /// Where the packs are.
    directory: Arc<Path>,
    opened: OnceLock<Option<(Index, Vec<Pack>)>>,
}

impl Packs {
    /// List the packs, reusing what `known` has opened.
    pub fn scan(objects: &Objects, known: Option<&Packs>) -> Self {
        let mut sources = Vec::new();
        for directory in &objects.directories {
            let directory: Arc<Path> = directory.join("pack").into();
            let source = |path: PathBuf| {
                let known = known.and_then(|known| known.0.iter().find(|it| it.path == path));
                let new = || Source { path, directory: directory.clone(), opened: OnceLock::new() };
                known.cloned().unwrap_or_else(|| Arc::new(new()))
            };
            let entries = files::entries(&directory).map_err(|fault| objects.note_fault(fault));
            let mut names: Vec<_> =
                entries.iter().flatten().map(|entry| entry.file_name()).collect();
            for multi in multi_pack_indexes(&directory, &names, objects).into_iter().map(source) {
                // A layer is of no use without those below it.
                let Some((index, _)) = multi.open(objects) else { break };
                names.retain(|name| !index.covers.contains(name));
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

    /// Each copy of `id`, starting with that of the source numbered `first`.
    pub fn copies<'a>(
        &'a self,
        id: &'a oid,
        first: usize,
        objects: &'a Objects,
    ) -> impl Iterator<Item = PackedCopy<'a>> {
        let numbers = std::iter::once(first).chain((0..self.0.len()).filter(move |&n| n != first));
        let listed = numbers.filter_map(move |source| {
            let (pack, offset) = self.0.get(source)?.find(id, objects)?;
            Some(PackedCopy { source, pack, offset })
        });
        listed.chain(std::iter::once_with(|| self.hidden_copies(id, objects)).flatten())
    }

    /// A multi-pack index lists one copy of an object, whose pack may be damaged or gone. Only the
    /// packs' own indexes know of the others.
    fn hidden_copies<'a>(&'a self, id: &oid, objects: &Objects) -> Vec<PackedCopy<'a>> {
        let multis = self.0.iter().enumerate().filter_map(|(number, source)| {
            Some((number, source.open(objects).filter(|(index, _)| !index.covers.is_empty())?))
        });
        if multis.clone().all(|(_, (index, _))| index.find(id).is_none()) {
            return Vec::new();
        }
        let packs =
            multis.flat_map(|(number, (_, packs))| packs.iter().map(move |it| (number, it)));
        let copy = |(source, pack): (usize, &'a Pack)| {
            Some(PackedCopy { source, pack, offset: pack.offset_of(id, objects)? })
        };
        packs.filter_map(copy).collect()
    }
}

/// Where a pack holds an object.
pub struct PackedCopy<'a> {
    /// The number of the pack's source.
    pub source: usize,
    pub pack: &'a Pack,
    pub offset: u64,
}

/// The multi-pack index of `directory`, or else the layers of an incremental one, base first.
/// `names` are the directory's entries. The packs' own indexes stand in for what is lacking.
fn multi_pack_indexes(directory: &Path, names: &[OsString], objects: &Objects) -> Vec<PathBuf> {
    let present = |name: &str| {
        (objects.use_multi_pack_index && names.iter().any(|it| it == name))
            .then(|| directory.join(name))
    };
    if let Some(whole) = present("multi-pack-index") {
        return vec![whole];
    }
    let Some(directory) = present("multi-pack-index.d") else { return Vec::new() };
    let chain = files::read_optional(&directory.join("multi-pack-index-chain"))
        .inspect_err(|fault| objects.reporter.error_once(&fault.message));
    let mut layers = Vec::new();
    for line in chain.iter().flatten().flat_map(|chain| chain.lines()) {
        let Some(sum) = parse::id(line, objects.hash) else {
            let warning = bformat!("invalid multi-pack-index chain: line '{}' not a hash", line);
            objects.reporter.warning_once(warning);
            break;
        };
        let layer = directory.join(format!("multi-pack-index-{sum}.midx"));
        if matches!(files::metadata(&layer), Ok(None)) {
            objects.reporter.warning_once("unable to find all multi-pack index files");
            break;
        }
        layers.push(layer);
    }
    layers
}

impl Source {
    /// The index and its packs.
    pub fn open(&self, objects: &Objects) -> Option<&(Index, Vec<Pack>)> {
        let open = || {
            let index = open_index(&self.path, objects)?;
            let packs = match &index.covers[..] {
                [] => vec![Pack::at(self.path.clone())],
                names => names.iter().map(|name| Pack::at(self.directory.join(name))).collect(),
            };
            Some((index, packs))
        };
        self.opened.get_or_init(open).as_ref()
    }

    /// Where `pack`, one of its own, holds `id`. A multi-pack index may list another pack's copy.
    pub fn offset_in(&self, pack: &Pack, id: &oid, objects: &Objects) -> Option<u64> {
        match self.find(id, objects) {
            Some((listed, offset)) if std::ptr::eq(listed, pack) => Some(offset),
            _ => pack.offset_of(id, objects),
        }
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
