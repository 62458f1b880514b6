//! Whole directory trees.

use super::code;
use super::fs::{make_writable, may_be_held, open_entry, patiently, remove_file};
use crate::base::sys::types::Stamp;
use std::io::{self, ErrorKind};
use std::os::windows::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_ADD_SUBDIRECTORY, FILE_FLAG_OPEN_REPARSE_POINT,
};

/// Equal for two places if a file can be renamed from one to the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mount {
    volume: u64,
}

impl Mount {
    /// The volume that `path` is on. A link at its end is not followed.
    pub fn of(path: &Path) -> io::Result<Self> {
        Stamp::of_entry(path).map(|Stamp([volume, ..])| Self { volume })
    }
}

/// Fail unless we may add entries to `directory`.
pub fn check_writable(directory: &Path) -> io::Result<()> {
    match open_entry(directory, FILE_ADD_SUBDIRECTORY, 0) {
        // The rights are checked first, so we have them.
        Err(error) if code(&error) == Some(ERROR_SHARING_VIOLATION) => Ok(()),
        opened => opened.map(drop),
    }
}

/// Whether another program keeps any of `paths` from being moved: a file that an editor has
/// open, or the directory that a shell is in.
pub fn is_any_in_use(mut paths: impl Iterator<Item = PathBuf>) -> bool {
    let probe = |path: &Path| match open_entry(path, DELETE, FILE_FLAG_OPEN_REPARSE_POINT) {
        Err(error) if code(&error) == Some(ERROR_SHARING_VIOLATION) => Err(error),
        Ok(_) | Err(_) => Ok(()),
    };
    paths.any(|path| patiently(|| probe(&path)).is_err())
}

/// Whether the rename of a directory failed because something in it is open.
pub fn is_in_use_error(error: &io::Error) -> bool {
    may_be_held(error)
}

/// Delete `path` and all below it. Links, junctions and mount points are removed and not entered.
/// It goes on after an error, and returns the first.
pub fn remove(path: &Path) -> io::Result<()> {
    let kind = match path.symlink_metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        entry => entry?.file_type(),
    };
    if !kind.is_dir() && !kind.is_symlink_dir() {
        return remove_file(path);
    }
    if kind.is_dir() {
        let entries = path.read_dir()?.collect::<io::Result<Vec<_>>>()?;
        let mut outcome = Ok(());
        for entry in entries {
            outcome = outcome.and(remove(&entry.path()));
        }
        outcome?;
        make_writable(path);
    }
    patiently(|| std::fs::remove_dir(path))
}
