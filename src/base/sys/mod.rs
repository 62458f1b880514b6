//! Every Unix-only call, and every `unsafe` block.

pub mod keyboard;
mod names;
pub mod process;
pub mod regex;
pub mod signals;
pub mod time;
pub mod tree;
pub mod tty;

pub use names::{account, canonical_host_name, home_of, host_name};

use bstr::BString;
use std::ffi::{CString, OsStr};
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;

/// The systems on which git behaves differently. Logic takes one as an argument, so that all of it
/// can be tested on any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    MacOs,
    FreeBsd,
    Other,
}

impl System {
    /// The one that we were built for.
    pub const CURRENT: Self = if cfg!(target_os = "macos") {
        Self::MacOs
    } else if cfg!(target_os = "freebsd") {
        Self::FreeBsd
    } else {
        Self::Other
    };
}

/// `bytes` as the system's string.
pub fn os_str(bytes: &[u8]) -> &OsStr {
    OsStr::from_bytes(bytes)
}

/// `bytes` as a path.
pub fn path(bytes: &[u8]) -> &Path {
    Path::new(os_str(bytes))
}

/// The bytes of a path or of a system string.
pub fn bytes(text: &(impl AsRef<OsStr> + ?Sized)) -> &[u8] {
    text.as_ref().as_bytes()
}

/// The variable `name`, which may be set and empty.
pub fn env(name: &str) -> Option<BString> {
    std::env::var_os(name).map(|value| value.into_encoded_bytes().into())
}

/// How many threads can run at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Map `file` for reading.
pub fn map(file: &File) -> io::Result<memmap2::Mmap> {
    // SAFETY: git never rewrites a mapped file in place; it renames a new one over it.
    unsafe { memmap2::Mmap::map(file) }
}

/// Fill `buffer` from `offset` on, in one call where seeking and reading take two.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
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

/// Whether `error` says that symbolic links go round in a circle.
pub fn is_loop(error: &io::Error) -> bool {
    error.raw_os_error() == Some(libc::ELOOP)
}

/// The permission bits.
pub fn mode(metadata: &Metadata) -> u32 {
    metadata.mode() & 0o7777
}

/// Set the permission bits.
pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
}

/// The user and the group that a file belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ownership {
    pub user: u32,
    pub group: u32,
}

/// Whose a file is.
pub fn owner(metadata: &Metadata) -> Ownership {
    Ownership { user: metadata.uid(), group: metadata.gid() }
}

/// Give `file` to `owner`.
pub fn set_owner(file: &File, owner: Ownership) -> io::Result<()> {
    std::os::unix::fs::fchown(file, Some(owner.user), Some(owner.group))
}

/// Hand `file` to the drive. On a Mac that is all that `fsync` does, and `File::sync_all` does more.
pub fn write_out(file: &File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and the call touches no memory.
    match unsafe { libc::fsync(file.as_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// The file system that the file is on.
pub fn device(metadata: &Metadata) -> u64 {
    metadata.dev()
}

/// Equal for two names of one file, and different once the file is replaced or rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(pub [u64; 5]);

impl Stamp {
    /// The stamp of a file as it is now.
    pub fn of(m: &Metadata) -> Self {
        Self([m.dev(), m.ino(), m.size(), m.mtime() as u64, m.mtime_nsec() as u64])
    }
}

/// A new directory that only we can enter. It is removed with its contents when dropped.
pub fn private_temporary_directory() -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new().permissions(std::fs::Permissions::from_mode(0o700)).tempdir()
}

/// Make `link` point to `target`.
pub fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

/// Whether we may run the file, or enter the directory.
pub fn is_executable(path: &Path) -> bool {
    // SAFETY: the pointer is to a NUL-terminated string that outlives the call.
    CString::new(bytes(path))
        .is_ok_and(|path| unsafe { libc::access(path.as_ptr(), libc::X_OK) } == 0)
}

/// The signal that ended a child, if one did.
pub fn killed_by(status: ExitStatus) -> Option<i32> {
    status.signal()
}

/// The user whose rights we have.
pub fn effective_user() -> u32 {
    // SAFETY: the call has no arguments and cannot fail.
    unsafe { libc::geteuid() }
}

/// Whether the C library is linked in. The system's plug-ins for it would then crash us.
const IS_STATIC: bool = cfg!(target_feature = "crt-static");

/// Change the environment of this process and its children. Only before any thread starts.
pub fn set_env(name: &str, value: &OsStr) {
    // SAFETY: called only while global options are read, when the main thread is the only one.
    unsafe { std::env::set_var(name, value) }
}

/// The columns and lines of `terminal`, if it knows its width.
pub fn terminal_size(terminal: &impl std::os::fd::AsRawFd) -> Option<(usize, usize)> {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: TIOCGWINSZ writes one `winsize` through the pointer.
    let status = unsafe { libc::ioctl(terminal.as_raw_fd(), libc::TIOCGWINSZ, &mut size) };
    (status == 0 && size.ws_col > 0).then_some((size.ws_col.into(), size.ws_row.into()))
}

/// Whether `TERM` promises no escape sequences.
pub fn is_terminal_dumb() -> bool {
    env("TERM").is_none_or(|term| term == "dumb")
}
