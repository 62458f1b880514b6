//! Whole directory trees: where one can be renamed to, and deleting one.

use rustix::fd::{AsFd, BorrowedFd};
use rustix::fs::{self, Access, AtFlags, CWD, Dir, FileType, Mode, OFlags};
use rustix::io::Errno;
use std::ffi::{CStr, CString};
use std::io;
use std::path::{Path, PathBuf};

/// Equal for two places if a file can be renamed from one to the other. The device alone cannot
/// tell, since a bind mount shares it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mount {
    device: u64,
    id: Option<u64>,
}

impl Mount {
    /// The mount that `path` is on. A link at its end is not followed.
    pub fn of(path: &Path) -> io::Result<Self> {
        Self::at(CWD, &c_path(path)?)
    }

    fn at(directory: BorrowedFd, name: &CStr) -> io::Result<Self> {
        let stat = fs::statat(directory, name, AtFlags::SYMLINK_NOFOLLOW)?;
        #[allow(clippy::unnecessary_cast, reason = "the type differs between systems")]
        Ok(Self { device: stat.st_dev as u64, id: mount_id(directory, name) })
    }
}

#[cfg(target_os = "linux")]
fn mount_id(directory: BorrowedFd, name: &CStr) -> Option<u64> {
    let wanted = fs::StatxFlags::MNT_ID;
    let found = fs::statx(directory, name, AtFlags::SYMLINK_NOFOLLOW, wanted).ok()?;
    (found.stx_mask & wanted.bits() != 0).then_some(found.stx_mnt_id)
}

#[cfg(not(target_os = "linux"))]
fn mount_id(_: BorrowedFd, _: &CStr) -> Option<u64> {
    None
}

fn c_path(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_encoded_bytes())?)
}

/// Fail unless we may add and remove entries of `directory`.
pub fn check_writable(directory: &Path) -> io::Result<()> {
    Ok(fs::access(directory, Access::WRITE_OK | Access::EXEC_OK)?)
}

/// Whether another program keeps any of `paths` from being moved. None can on Unix.
pub fn is_any_in_use(_paths: impl Iterator<Item = PathBuf>) -> bool {
    false
}

/// Whether the rename of a directory failed because something in it is open. None does on Unix.
pub fn is_in_use_error(_error: &io::Error) -> bool {
    false
}

/// Delete `path` and all below it, following no link and entering no other mount. It goes on after
/// an error, and returns the first.
pub fn remove(path: &Path) -> io::Result<()> {
    let parent = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    let removed =
        Mount::of(&parent.join(".")).and_then(|mount| remove_at(CWD, &c_path(path)?, mount));
    match removed {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        removed => removed,
    }
}

fn remove_at(parent: BorrowedFd, name: &CStr, mount: Mount) -> io::Result<()> {
    let stat = fs::statat(parent, name, AtFlags::SYMLINK_NOFOLLOW)?;
    if FileType::from_raw_mode(stat.st_mode) != FileType::Directory {
        return Ok(fs::unlinkat(parent, name, AtFlags::empty())?);
    }
    if Mount::at(parent, name)? != mount {
        return Err(io::Error::other("another file system is mounted in it"));
    }
    // Package caches, such as Go's, make their directories read-only.
    if !Mode::from_raw_mode(stat.st_mode).contains(Mode::RWXU) {
        fs::chmodat(parent, name, Mode::RWXU, AtFlags::empty())?;
    }
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    let directory = fs::openat(parent, name, flags, Mode::empty())?;
    let entries = Dir::read_from(&directory)?.collect::<Result<Vec<_>, Errno>>()?;
    let mut outcome = Ok(());
    for child in entries.iter().map(|entry| entry.file_name()) {
        if child != c"." && child != c".." {
            outcome = outcome.and(remove_at(directory.as_fd(), child, mount));
        }
    }
    outcome?;
    Ok(fs::unlinkat(parent, name, AtFlags::REMOVEDIR)?)
}
