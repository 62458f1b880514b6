//! Configuration: reading every scope as git does, and editing one file in place.

mod conditions;
pub mod edit;
mod load;
pub mod parameters;
pub mod sections;
pub mod syntax;
mod value;

pub use conditions::Surroundings;
pub use load::{Loader, parse_file, user_file};
pub use value::{env_bool, expand_path, parse_bool};

use crate::base::error::Severity;
use crate::base::{Error, Result};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;

/// One key with its value, and where it was set.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The section and the name are in lower case.
    pub key: Vec<u8>,
    /// A bare key has none.
    pub value: Option<Vec<u8>>,
    /// The file and line, or none for the command line.
    origin: Option<(Arc<Path>, u32)>,
}

impl Entry {
    /// The subsection and name, if the key has a subsection and lies in `section`.
    pub fn within(&self, section: &str) -> Option<(&[u8], &[u8])> {
        let rest = self.key.strip_prefix(section.as_bytes())?.strip_prefix(b".")?;
        let dot = memchr::memrchr(b'.', rest)?;
        Some((&rest[..dot], &rest[dot + 1..]))
    }

    /// `cause`, followed by where this entry was set.
    pub fn blame(&self, cause: Error) -> Error {
        cause.followed_by(match &self.origin {
            Some((file, line)) => {
                fatal!("bad config variable '{}' in file '{}' at line {}", self.key, **file, line)
            }
            None => fatal!("unable to parse '{}' from command-line config", self.key),
        })
    }
}

/// Every entry in the order read, so the last of a key wins.
#[derive(Default)]
pub struct Config {
    entries: Vec<Entry>,
    /// From the hash of a key to the last entry with that hash.
    last: FxHashMap<u64, usize>,
}

impl Config {
    /// Index `entries`, which are in the order read.
    pub fn new(entries: Vec<Entry>) -> Self {
        let last = entries
            .iter()
            .enumerate()
            .map(|(at, entry)| (FxBuildHasher.hash_one(&entry.key[..]), at))
            .collect();
        Self { entries, last }
    }

    /// All of them, in order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// `key` has its section and name in lower case.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<&Entry> {
        let key = key.as_ref();
        let last = *self.last.get(&FxBuildHasher.hash_one(key))?;
        self.entries[..=last].iter().rfind(|entry| entry.key == key)
    }

    /// Each entry of `key`, in order.
    pub fn all(&self, key: impl AsRef<[u8]>) -> impl Iterator<Item = &Entry> {
        let end = self.last.get(&FxBuildHasher.hash_one(key.as_ref())).map_or(0, |last| last + 1);
        self.entries[..end].iter().filter(move |entry| entry.key == key.as_ref())
    }

    /// The last value of `key`, which must not be bare.
    pub fn text(&self, key: impl AsRef<[u8]>) -> Result<Option<&[u8]>> {
        self.get(key).map(Entry::text).transpose()
    }

    /// The last value of `key`, as a boolean.
    pub fn bool(&self, key: impl AsRef<[u8]>) -> Result<Option<bool>> {
        self.get(key).map(Entry::bool).transpose()
    }

    /// The last value of `key`, as a number.
    pub fn int(&self, key: impl AsRef<[u8]>) -> Result<Option<i64>> {
        self.get(key).map(Entry::int).transpose()
    }

    /// The last value of `key`, as a path.
    pub fn path(&self, key: impl AsRef<[u8]>) -> Result<Option<std::path::PathBuf>> {
        Ok(self.get(key).map(Entry::path).transpose()?.flatten())
    }

    /// Feed every entry to `read`. If that finds one bad, say where it was set.
    pub fn read_with<'a, T>(
        &'a self,
        read: impl FnOnce(&mut dyn Iterator<Item = (&'a [u8], Option<&'a [u8]>)>) -> Result<T>,
    ) -> Result<T> {
        let mut current = None;
        let mut pairs = self
            .entries
            .iter()
            .inspect(|&entry| current = Some(entry))
            .map(|entry| (&entry.key[..], entry.value.as_deref()));
        read(&mut pairs).map_err(|error| match current {
            Some(entry) if error.severity == Severity::Failed => entry.blame(error),
            _ => error,
        })
    }
}
