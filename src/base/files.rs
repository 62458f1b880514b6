//! Reading and creating files inside a repository.

use super::Error;
use super::Result;
use super::sharing::Sharing;
use crate::base::sys;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

/// Below this size, reading a file is cheaper than mapping it.
const SMALL_FILE: u64 = 32 * 1024;

/// Whether `error` means that no file has that name.
pub fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
        || sys::fs::is_impossible_name(error)
}

/// The error for a file that is there but cannot be read.
pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    fatal!("unable to read '{}': {}", path, error)
}

/// Only absence becomes `None`.
fn optional<T>(path: &Path, outcome: io::Result<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(error) if is_absent(&error) => Ok(None),
        Err(error) => Err(unreadable(path, &error)),
    }
}

/// The contents of `path`, or `None` if it does not exist.
pub fn read_optional(path: &Path) -> Result<Option<Vec<u8>>> {
    optional(path, sys::fs::read(path))
}

/// A small file without its final line ending, or `None` if it does not exist.
pub fn read_line(path: &Path) -> Result<Option<Vec<u8>>> {
    let Some(mut text) = read_optional(path)? else { return Ok(None) };
    while text.pop_if(|byte| matches!(byte, b'\n' | b'\r')).is_some() {}
    Ok(Some(text))
}

/// What `path` leads to, or `None` if it does not exist.
pub fn metadata(path: &Path) -> Result<Option<fs::Metadata>> {
    optional(path, path.metadata())
}

/// Whether anything has the name `path`, even a link that leads nowhere.
pub fn exists(path: &Path) -> Result<bool> {
    Ok(optional(path, path.symlink_metadata())?.is_some())
}

/// The entries of `directory`, which has none if it does not exist.
pub fn entries(directory: &Path) -> Result<Vec<fs::DirEntry>> {
    Ok(optional(directory, directory.read_dir().and_then(Iterator::collect))?.unwrap_or_default())
}

/// The file that writing to `path` would change, whether or not it exists.
pub fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..5 {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    path
}

/// `path` made absolute, with links resolved as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let found = path.ancestors().find_map(|known| {
        Some((sys::fs::canonicalize(known).ok()?, path.strip_prefix(known).ok()?))
    });
    let Some((mut real, rest)) = found else { return path };
    for part in rest {
        if part == ".." {
            real.pop();
        } else {
            real.push(part);
        }
    }
    real
}

/// Remove the file at `path`, if there is one.
pub fn remove(path: &Path) -> Result<()> {
    match sys::fs::remove_file(path) {
        Err(error) if !is_absent(&error) && !path.is_dir() => {
            Err(fatal!("unable to unlink '{}': {}", path, error))
        }
        _ => Ok(()),
    }
}

/// How far a file is pushed towards the disk before it counts as written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Durability {
    #[default]
    Unsynced,
    /// To the drive, which may still hold it in its cache.
    WrittenOut,
    Synced,
}

impl Durability {
    /// `method` is `core.fsyncMethod`. A full flush is slow on a Mac, so it is not the default there.
    pub fn of_method(method: Option<&[u8]>, system: sys::System) -> Self {
        match (method, system) {
            (Some(b"writeout-only"), _) | (None, sys::System::MacOs) => Self::WrittenOut,
            _ => Self::Synced,
        }
    }

    /// Push `file` that far.
    pub fn flush(self, file: &File) -> io::Result<()> {
        match self {
            Self::Unsynced => Ok(()),
            Self::WrittenOut => sys::fs::write_out(file),
            Self::Synced => file.sync_all(),
        }
    }
}

/// A file written under a temporary name. Dropping it unpublished removes it.
pub struct Staged(Option<PathBuf>);

impl Staged {
    /// The caller holds a lock that makes `path` its own.
    pub fn write(
        path: PathBuf,
        contents: &[u8],
        sharing: Sharing,
        durability: Durability,
    ) -> Result<Self> {
        let write = || {
            let (staged, mut file) = Self::create(path.clone(), sharing)?;
            file.write_all(contents)?;
            durability.flush(&file).map(|()| staged)
        };
        write().map_err(|error| fatal!("error writing to {}: {}", path, error))
    }

    /// The same for a caller that fills the file itself.
    pub fn create(path: PathBuf, sharing: Sharing) -> io::Result<(Self, File)> {
        let file = sharing.create_new(&path).or_else(|error| {
            sys::fs::remove_file(&path).or(Err(error)).and_then(|()| sharing.create_new(&path))
        })?;
        Ok((Self(Some(path)), file))
    }

    /// Give the file the name `target` too, unless that is taken.
    pub fn link(&self, target: &Path) -> io::Result<()> {
        fs::hard_link(self.0.as_ref().ok_or(ErrorKind::NotFound)?, target)
    }

    /// [`Self::publish`] with the system's own error.
    pub fn rename(&mut self, target: &Path) -> io::Result<()> {
        self.0.as_ref().map_or(Ok(()), |path| sys::fs::rename(path, target))?;
        self.0 = None;
        Ok(())
    }

    /// Rename the file to `target`.
    pub fn publish(&mut self, target: &Path) -> Result<()> {
        self.rename(target).map_err(|error| fatal!("error replacing {}: {}", target, error))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = self.0.as_deref().map(sys::fs::remove_file);
    }
}

/// A whole file in memory, mapped if it is large.
pub enum Contents {
    Read(Vec<u8>),
    Mapped(memmap2::Mmap),
}

impl Contents {
    /// Read or map all of `file`.
    pub fn of(file: &File) -> io::Result<Self> {
        Self::mapped_above(SMALL_FILE, file)
    }

    /// The same for a file that we or git may replace or delete meanwhile, such as `packed-refs`.
    /// Where a mapping would prevent that, it is read.
    pub fn of_replaceable(file: &File) -> io::Result<Self> {
        let limit = if sys::fs::CAN_REPLACE_MAPPED_FILES { SMALL_FILE } else { u64::MAX };
        Self::mapped_above(limit, file)
    }

    fn mapped_above(limit: u64, mut file: &File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        if size > limit {
            // Some file systems cannot map, and then reading still works.
            if let Ok(map) = sys::fs::map(file) {
                return Ok(Self::Mapped(map));
            }
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(usize::try_from(size).unwrap_or(usize::MAX))?;
        bytes.resize(size as usize, 0);
        file.read_exact(&mut bytes)?;
        Ok(Self::Read(bytes))
    }
}

impl std::ops::Deref for Contents {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Read(bytes) => bytes,
            Self::Mapped(map) => map,
        }
    }
}

/// The directory that a variable names. Git puts a slash and a name after it, so to git an empty
/// one is the root, and never the working directory.
pub fn directory_named(value: std::ffi::OsString) -> PathBuf {
    if value.is_empty() { "/".into() } else { value.into() }
}

#[cfg(test)]
mod tests {
    use super::Durability::{self, Synced, WrittenOut};
    use super::sys::System;

    #[test]
    fn a_mac_only_writes_out_unless_told_to_flush() {
        let methods = [None, Some("writeout-only"), Some("fsync"), Some("batch")];
        let on =
            |system| methods.map(|name| Durability::of_method(name.map(str::as_bytes), system));
        assert_eq!(on(System::MacOs), [WrittenOut, WrittenOut, Synced, Synced]);
        assert_eq!(on(System::Other), [Synced, WrittenOut, Synced, Synced]);
    }
}
