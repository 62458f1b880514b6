//! Trees and blobs for one thread, with those used last kept whole.

use super::leaf::{Bytes, Leaf};
use super::text::ChangedLines;
use super::{Stop, Try};
use crate::git::objects::{Objects, Reader};
use gix::ObjectId;
use gix::hashtable::HashMap;
use gix::objs::Kind;
use std::cell::Cell;

const DELTA_CACHE_BYTES: usize = 12 << 20;
/// Few objects are kept, so that their memory stays in the processor's cache.
const GENERATION_BYTES: usize = 128 << 10;
const GENERATION_OBJECTS: usize = 4;
/// What a cached object costs beyond its contents.
const OVERHEAD_BYTES: usize = 128;
/// As in git, a NUL this early makes a file binary.
const BINARY_PROBE_BYTES: usize = 8000;

/// A reader of trees and blobs.
pub struct TreeStore<'a> {
    reader: Reader<'a>,
    recent: HashMap<ObjectId, (Kind, Bytes)>,
    recent_bytes: usize,
    older: HashMap<ObjectId, (Kind, Bytes)>,
    /// The results of merges, which exist only here.
    made: HashMap<ObjectId, Bytes>,
    /// Set when an object is missing, so that a proof that failed is not taken for a no.
    pub has_missed: Cell<bool>,
}

impl<'a> TreeStore<'a> {
    /// An empty store.
    pub fn new(objects: &'a Objects) -> Self {
        Self {
            reader: objects.reader().in_bulk(DELTA_CACHE_BYTES),
            recent: HashMap::default(),
            recent_bytes: 0,
            older: HashMap::default(),
            made: HashMap::default(),
            has_missed: Cell::new(false),
        }
    }

    /// The repository's kind of object name.
    pub fn hash(&self) -> gix::hash::Kind {
        self.reader.hash()
    }

    /// Note that something could not be read.
    pub fn doubt(&self) -> Stop {
        self.has_missed.set(true);
        Stop::Doubt
    }

    /// The contents of `id`. In doubt if it is missing or of another kind.
    pub fn read(&mut self, id: ObjectId, wanted: Kind) -> Try<Bytes> {
        let (kind, bytes) = match self.recent.get(&id) {
            Some(object) => object.clone(),
            None => self.load(id)?,
        };
        if kind == wanted { Ok(bytes) } else { Err(self.doubt()) }
    }

    fn load(&mut self, id: ObjectId) -> Try<(Kind, Bytes)> {
        let object = match (self.older.remove(&id), self.made.get(&id)) {
            (Some(object), _) => object,
            (None, Some(made)) => (Kind::Blob, made.clone()),
            (None, None) => self.reader.read_shared(&id)?.ok_or_else(|| self.doubt())?,
        };
        if self.recent_bytes > GENERATION_BYTES && self.recent.len() >= GENERATION_OBJECTS {
            std::mem::swap(&mut self.recent, &mut self.older);
            self.recent.clear();
            self.recent_bytes = 0;
        }
        self.recent_bytes += object.1.len() + OVERHEAD_BYTES;
        self.recent.insert(id, object.clone());
        Ok(object)
    }

    /// The contents of `entry`, if it is a file that can be compared by lines.
    pub fn text(&mut self, entry: Leaf) -> Try<Option<Bytes>> {
        if !entry.is_file() {
            return Ok(None);
        }
        let bytes = self.read(entry.id, Kind::Blob)?;
        let start = &bytes[..bytes.len().min(BINARY_PROBE_BYTES)];
        // The diff counts lines in 31 bits.
        let is_text = memchr::memchr(0, start).is_none() && bytes.len() < 1 << 30;
        Ok(is_text.then_some(bytes))
    }

    /// The contents of all `entries`, if each is text.
    pub fn texts<const N: usize>(&mut self, entries: [Leaf; N]) -> Try<Option<[Bytes; N]>> {
        let mut texts = Vec::new();
        for entry in entries {
            texts.extend(self.text(entry)?);
        }
        Ok(texts.try_into().ok())
    }

    /// The text of `entry`, which is empty if it has none.
    pub fn text_or_nothing(&mut self, entry: Option<Leaf>) -> Try<Bytes> {
        Ok(entry.map(|entry| self.text(entry)).transpose()?.flatten().unwrap_or_default())
    }

    /// The lines by which two versions of a path differ.
    pub fn changed_lines(&mut self, old: Option<Leaf>, new: Option<Leaf>) -> Try<ChangedLines> {
        Ok(ChangedLines::between(&self.text_or_nothing(old)?, &self.text_or_nothing(new)?))
    }

    /// Name `contents` as git would, and keep it readable under that name.
    pub fn make(&mut self, contents: Vec<u8>) -> Try<ObjectId> {
        let id = gix::objs::compute_hash(self.hash(), Kind::Blob, &contents);
        let id = id.map_err(|_| Stop::Doubt)?;
        self.made.insert(id, contents.into());
        Ok(id)
    }

    /// Drop all that [`Self::make`] kept.
    pub fn forget_made(&mut self) {
        self.made.clear();
    }
}
