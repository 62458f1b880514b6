//! Reading and creating files inside a repository.

use super::Result;
use crate::sys;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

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

/// A whole file in memory, mapped if it is large.
pub enum Contents {
    Read(Vec<u8>),
    Mapped(memmap2::Mmap),
}

impl Contents {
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
