//! Reading and creating files inside a repository.

use super::Result;
use crate::base::sys;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

/// Below this size, reading a file is cheaper than mapping it.
const SMALL_FILE: u64 = 32 * 1024;

/// Whether `error` means that no file has that name.
pub fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// The contents of `path`, or `None` if it does not exist.
pub fn read_optional(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if is_absent(&error) => Ok(None),
        Err(error) => Err(fatal!("unable to read '{}': {}", path, error)),
    }
}

/// A small file without its final line ending, or `None` if it cannot be read.
pub fn read_line(path: &Path) -> Option<Vec<u8>> {
    let mut text = fs::read(path).ok()?;
    while text.pop_if(|byte| matches!(byte, b'\n' | b'\r')).is_some() {}
    Some(text)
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
    let found = path
        .ancestors()
        .find_map(|known| Some((known.canonicalize().ok()?, path.strip_prefix(known).ok()?)));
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
    match fs::remove_file(path) {
        Err(error) if !is_absent(&error) && !path.is_dir() => {
            Err(fatal!("unable to unlink '{}': {}", path, error))
        }
        _ => Ok(()),
    }
}

/// A file written under a temporary name. Dropping it unpublished removes it.
pub struct Staged(Option<PathBuf>);

impl Staged {
    /// The caller holds a lock that makes `path` its own.
    pub fn write(path: PathBuf, contents: &[u8], sharing: Sharing, fsync: bool) -> Result<Self> {
        let staged = Self(Some(path.clone()));
        let write = || {
            let mut file = sharing.create_new(&path).or_else(|error| {
                fs::remove_file(&path).or(Err(error)).and_then(|()| sharing.create_new(&path))
            })?;
            file.write_all(contents)?;
            if fsync { file.sync_all() } else { Ok(()) }
        };
        write().map(|()| staged).map_err(|error| fatal!("error writing to {}: {}", path, error))
    }

    /// Rename the file to `target`.
    pub fn publish(&mut self, target: &Path) -> Result<()> {
        if let Some(path) = &self.0 {
            fs::rename(path, target)
                .map_err(|error| fatal!("error replacing {}: {}", target, error))?;
        }
        self.0 = None;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = self.0.as_ref().map(fs::remove_file);
    }
}

/// A whole file in memory, mapped if it is large.
pub enum Contents {
    Read(Vec<u8>),
    Mapped(memmap2::Mmap),
}

impl Contents {
    /// Read or map all of `file`.
    pub fn of(mut file: &File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        if size > SMALL_FILE {
            return sys::map(file).map(Self::Mapped);
        }
        let mut bytes = vec![0; size as usize];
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

/// `core.sharedRepository`: the permissions of what we create.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sharing {
    #[default]
    Umask,
    /// These bits are added to what the umask leaves.
    AtLeast(u32),
    Exactly(u32),
}

impl Sharing {
    /// Give the new file or directory at `path` its shared permissions.
    pub fn apply(self, path: &Path) -> io::Result<()> {
        let (keep, add) = match self {
            Self::Umask => return Ok(()),
            Self::AtLeast(bits) => (0o7777, bits),
            Self::Exactly(bits) => (0o7000, bits),
        };
        let metadata = fs::metadata(path)?;
        let old = sys::mode(&metadata);
        let mut new = old & keep | add;
        if metadata.is_dir() {
            new |= (new & 0o444) >> 2;
            if new & 0o060 != 0 {
                new |= 0o2000;
            }
        }
        if new == old { Ok(()) } else { sys::set_mode(path, new) }
    }

    /// Create `path`, which must not exist.
    pub fn create_new(self, path: &Path) -> io::Result<File> {
        let file = OpenOptions::new().write(true).create_new(true).open(path)?;
        self.apply(path).inspect_err(|_| drop(fs::remove_file(path)))?;
        Ok(file)
    }

    /// Create `directory` and whatever is missing above it.
    pub fn create_directories(self, directory: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = directory
            .ancestors()
            .take_while(|path| !path.as_os_str().is_empty() && !path.is_dir())
            .collect();
        for path in missing.into_iter().rev() {
            match fs::create_dir(path) {
                Ok(()) => self.apply(path)?,
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
                Err(_) if path.is_dir() => {}
                Err(_) => return Err(io::Error::from_raw_os_error(libc::ENOTDIR)),
            }
        }
        Ok(())
    }
}
