//! Single files.

use crate::base::sys::types::{Ownership, Stamp};
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

pub use std::env::current_dir;

/// Whether any process can replace or delete a file while we have it mapped.
pub const CAN_REPLACE_MAPPED_FILES: bool = true;

/// Whether a file can be called `name`, whose parts are set apart by slashes.
pub fn can_hold(_name: &[u8]) -> bool {
    true
}

/// Open for reading.
pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// Open as `options` say.
pub fn open_with(options: &OpenOptions, path: &Path) -> io::Result<File> {
    options.open(path)
}

/// Open for reading, at once even if `path` is a pipe.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)
}

/// Open for reading; `Ok(None)` if `path` is a symbolic link.
pub fn open_unless_link(path: &Path) -> io::Result<Option<File>> {
    match File::options().read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path) {
        Err(error) if matches!(error.raw_os_error(), Some(libc::ELOOP | libc::EMLINK)) => Ok(None),
        opened => opened.map(Some),
    }
}

/// Create `path` for reading and writing. It must not exist.
pub fn create_new(path: &Path) -> io::Result<File> {
    File::create_new(path)
}

/// Rename `from`, replacing any file at `to`.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    std::fs::rename(from, to)
}

/// Delete a file.
pub fn remove_file(path: &Path) -> io::Result<()> {
    std::fs::remove_file(path)
}

/// `path` made absolute, with links resolved.
pub fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}

/// Fill `buffer` from `offset` on, in one call where seeking and reading take two.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

/// Hand `file` to the drive. On a Mac that is all that `fsync` does, and `File::sync_all` does more.
pub fn write_out(file: &File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and the call touches no memory.
    match unsafe { libc::fsync(file.as_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// `error` as git words it: C's `strerror`, without the number that Rust appends.
pub fn describe(error: &io::Error) -> String {
    // These kinds are also made without a number, by code that is the same on every system.
    let number = error.raw_os_error().or(match error.kind() {
        _ if error.get_ref().is_some() => None,
        io::ErrorKind::NotFound => Some(libc::ENOENT),
        io::ErrorKind::NotADirectory => Some(libc::ENOTDIR),
        io::ErrorKind::PermissionDenied => Some(libc::EACCES),
        _ => None,
    });
    let text =
        number.map_or_else(|| error.to_string(), |it| io::Error::from_raw_os_error(it).to_string());
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}

/// Whether `error` says that a pipe has lost its reader.
pub fn is_broken_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Whether `error` says that symbolic links go round in a circle.
pub fn is_loop(error: &io::Error) -> bool {
    error.raw_os_error() == Some(libc::ELOOP)
}

/// Whether `error` says that no file can have that name. A name that is too long does not count,
/// since a shorter path may lead to the file.
pub fn is_impossible_name(_error: &io::Error) -> bool {
    false
}

/// The permission bits.
pub fn mode(metadata: &Metadata) -> u32 {
    metadata.mode() & 0o7777
}

/// Set the permission bits.
pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

/// Whose a file is.
pub fn owner(metadata: &Metadata) -> Option<Ownership> {
    Some(Ownership { user: metadata.uid(), group: metadata.gid() })
}

/// Give `file` to `owner`.
pub fn set_owner(file: &File, owner: Ownership) -> io::Result<()> {
    std::os::unix::fs::fchown(file, Some(owner.user), Some(owner.group))
}

/// The file system that `path` is on, as far as the search for a repository cares.
pub fn device(path: &Path) -> Option<u64> {
    Some(path.metadata().ok()?.dev())
}

/// Whether we may run the file, or enter the directory.
pub fn is_executable(path: &Path) -> bool {
    rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
}

/// A new directory that only we can enter. It is removed with its contents when dropped.
pub fn private_temporary_directory() -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new().permissions(Permissions::from_mode(0o700)).tempdir()
}

impl Stamp {
    /// The stamp of an open file.
    pub fn of_file(file: &File) -> io::Result<Self> {
        file.metadata().map(stamp)
    }

    /// The stamp of what `path` leads to.
    pub fn of_path(path: &Path) -> io::Result<Self> {
        path.metadata().map(stamp)
    }

    /// The same, but a link at the end of `path` is not followed.
    pub fn of_entry(path: &Path) -> io::Result<Self> {
        path.symlink_metadata().map(stamp)
    }
}

fn stamp(file: Metadata) -> Stamp {
    Stamp([file.dev(), file.ino(), file.size(), file.mtime() as u64, file.mtime_nsec() as u64])
}
