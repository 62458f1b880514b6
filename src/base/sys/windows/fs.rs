//! Single files. Errors are turned into those that Unix gives, which the layers above expect.

use super::{check, code};
use crate::base::sys::types::{Ownership, Stamp};
use bstr::ByteSlice;
use gix::validate::path::component;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::AsRawHandle;
use std::path::{Component, Path, PathBuf, Prefix};
use std::time::{Duration, Instant};
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_BAD_EXE_FORMAT, ERROR_BAD_PATHNAME, ERROR_CANT_RESOLVE_FILENAME,
    ERROR_EXE_MACHINE_TYPE_MISMATCH, ERROR_FILENAME_EXCED_RANGE, ERROR_INVALID_NAME,
    ERROR_LOCK_VIOLATION, ERROR_PIPE_NOT_CONNECTED, ERROR_SHARING_VIOLATION,
    ERROR_USER_MAPPED_FILE,
};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT,
    GetFileInformationByHandle,
};

/// Whether any process can replace or delete a file while we have it mapped.
pub const CAN_REPLACE_MAPPED_FILES: bool = false;

/// How long to wait for a virus scanner, an indexer or an editor to let go of a file.
const PATIENCE: Duration = Duration::from_secs(2);

/// Whether a file can be called `name`, whose parts are set apart by slashes. `a|b` cannot, `CON`
/// would be the console, `a.` would be `a`, and Latin-1 bytes would become another name.
pub fn can_hold(name: &[u8]) -> bool {
    let is_refused = |part: &[u8]| {
        matches!(
            component(part.as_bstr(), None, component::Options::default()),
            Err(component::Error::WindowsReservedName
                | component::Error::WindowsIllegalCharacter
                | component::Error::WindowsPathPrefix
                | component::Error::PathSeparator)
        )
    };
    name.is_utf8() && !name.split_str("/").any(is_refused)
}

/// Whether `error` may only mean that another program has the file open.
pub(super) fn may_be_held(error: &io::Error) -> bool {
    matches!(
        code(error),
        Some(
            ERROR_ACCESS_DENIED
                | ERROR_SHARING_VIOLATION
                | ERROR_LOCK_VIOLATION
                | ERROR_USER_MAPPED_FILE
        )
    )
}

/// Repeat `attempt` for a while, as long as another program seems to be in the way.
pub(super) fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let (start, mut pause) = (Instant::now(), Duration::from_millis(1));
    loop {
        match attempt() {
            Err(error) if may_be_held(&error) && start.elapsed() < PATIENCE => {}
            outcome => return outcome,
        }
        std::thread::sleep(pause);
        pause = (pause * 2).min(Duration::from_millis(100));
    }
}

/// Windows says "access denied" where a file is wanted and `path` is a directory.
fn noticing_directory(path: &Path, error: io::Error) -> io::Error {
    if may_be_held(&error) && path.is_dir() { ErrorKind::IsADirectory.into() } else { error }
}

/// Open for reading.
pub fn open(path: &Path) -> io::Result<File> {
    open_with(File::options().read(true), path)
}

/// Open as `options` say.
pub fn open_with(options: &OpenOptions, path: &Path) -> io::Result<File> {
    patiently(|| match options.open(path).map_err(|error| noticing_directory(path, error)) {
        // Unless the file is on its way out, this is a true refusal, and waiting would not help.
        Err(error) if code(&error) == Some(ERROR_ACCESS_DENIED) && path.metadata().is_ok() => {
            Err(ErrorKind::PermissionDenied.into())
        }
        opened => opened,
    })
}

/// Open for reading. No pipe can be among a repository's files here.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    open(path)
}

/// Open for reading; `Ok(None)` if `path` is a symbolic link.
pub fn open_unless_link(path: &Path) -> io::Result<Option<File>> {
    match path.symlink_metadata() {
        Ok(entry) if entry.is_symlink() => Ok(None),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(error),
        Ok(_) | Err(_) => open(path).map(Some),
    }
}

/// Create `path` for reading and writing. It must not exist.
pub fn create_new(path: &Path) -> io::Result<File> {
    let mut was_free = false;
    patiently(|| match File::create_new(path) {
        // The name of a deleted file is denied until its last reader closes it, so that is waited
        // for. If the name is free twice running, it is the directory that refuses.
        Err(error) if may_be_held(&error) => match path.symlink_metadata() {
            Ok(_) => Err(ErrorKind::AlreadyExists.into()),
            Err(gone) if gone.kind() == ErrorKind::NotFound => {
                let is_refused = std::mem::replace(&mut was_free, true);
                Err(if is_refused { ErrorKind::PermissionDenied.into() } else { error })
            }
            Err(_) => Err(error),
        },
        created => created,
    })
}

/// Rename `from`, replacing any file at `to`, even one that is marked read-only.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| {
        fs::rename(from, to).map_err(|error| {
            if may_be_held(&error) {
                make_writable(to);
            }
            noticing_directory(to, error)
        })
    })
}

/// Delete a file, even one that is marked read-only.
pub fn remove_file(path: &Path) -> io::Result<()> {
    patiently(|| {
        fs::remove_file(path).map_err(|error| {
            if may_be_held(&error) {
                make_writable(path);
            }
            noticing_directory(path, error)
        })
    })
}

/// Take the read-only mark off `path`, unless it is a link. The next attempt shows if that failed.
#[expect(clippy::permissions_set_readonly_false, reason = "that opens a file to all only on Unix")]
pub(super) fn make_writable(path: &Path) {
    let entry = path.symlink_metadata().ok().filter(|entry| !entry.is_symlink());
    if let Some(mut permissions) = entry.map(|it| it.permissions()).filter(|it| it.readonly()) {
        permissions.set_readonly(false);
        let _ = fs::set_permissions(path, permissions);
    }
}

/// `path` made absolute, with links resolved and its letters in the case that they have on disk.
pub fn canonicalize(path: &Path) -> io::Result<PathBuf> {
    match path.canonicalize() {
        Ok(real) => Ok(without_verbatim_prefix(real)),
        // Some RAM disks and virtual drives cannot give a final name.
        Err(_) if path.exists() => std::path::absolute(path),
        Err(error) => Err(error),
    }
}

/// `\\?\C:\a` as `C:\a`, and `\\?\UNC\host\share` as `\\host\share`. The standard library puts the
/// prefix back for a call on a path that is too long without it.
fn without_verbatim_prefix(path: PathBuf) -> PathBuf {
    let mut parts = path.components();
    let mut plain = match parts.next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::VerbatimDisk(letter) => PathBuf::from(format!(r"{}:\", char::from(letter))),
            Prefix::VerbatimUNC(host, share) => {
                [r"\\".as_ref(), host, r"\".as_ref(), share].join(std::ffi::OsStr::new("")).into()
            }
            _ => return path,
        },
        _ => return path,
    };
    plain.extend(parts.filter(|part| *part != Component::RootDir));
    plain
}

/// The working directory, as [`canonicalize`] gives it. Windows keeps it as it was typed.
pub fn current_dir() -> io::Result<PathBuf> {
    canonicalize(&std::env::current_dir()?)
}

/// Fill `buffer` from `offset` on.
pub fn read_at(file: &File, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !buffer.is_empty() {
        match file.seek_read(buffer, offset)? {
            0 => return Err(ErrorKind::UnexpectedEof.into()),
            length => (buffer, offset) = (&mut buffer[length..], offset + length as u64),
        }
    }
    Ok(())
}

/// Hand `file` to the drive.
pub fn write_out(file: &File) -> io::Result<()> {
    file.sync_data()
}

/// `error` as git words it, which is as the C library does, in English.
pub fn describe(error: &io::Error) -> String {
    let words = match (code(error), error.kind()) {
        _ if error.get_ref().is_some() => return error.to_string(),
        (Some(ERROR_FILENAME_EXCED_RANGE), _) => "Filename too long",
        (Some(ERROR_BAD_EXE_FORMAT | ERROR_EXE_MACHINE_TYPE_MISMATCH), _) => "Exec format error",
        _ if may_be_held(error) => "Permission denied",
        (_, ErrorKind::PermissionDenied | ErrorKind::IsADirectory) => "Permission denied",
        (_, ErrorKind::NotFound) => "No such file or directory",
        (_, ErrorKind::AlreadyExists) => "File exists",
        (_, ErrorKind::NotADirectory) => "Not a directory",
        (_, ErrorKind::DirectoryNotEmpty) => "Directory not empty",
        (_, ErrorKind::InvalidFilename | ErrorKind::InvalidInput) => "Invalid argument",
        (_, ErrorKind::StorageFull) => "No space left on device",
        (_, ErrorKind::ReadOnlyFilesystem) => "Read-only file system",
        (_, ErrorKind::BrokenPipe) => "Broken pipe",
        _ => {
            let text = error.to_string();
            let text = text.split(" (os error ").next().unwrap_or_default();
            return text.trim_end_matches('.').to_owned();
        }
    };
    words.to_owned()
}

/// Whether `error` says that a pipe has lost its reader.
pub fn is_broken_pipe(error: &io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe || code(error) == Some(ERROR_PIPE_NOT_CONNECTED)
}

/// Whether `error` says that symbolic links go round in a circle.
pub fn is_loop(error: &io::Error) -> bool {
    code(error) == Some(ERROR_CANT_RESOLVE_FILENAME)
}

/// Whether `error` says that no file can have that name.
pub fn is_impossible_name(error: &io::Error) -> bool {
    matches!(code(error), Some(ERROR_INVALID_NAME | ERROR_BAD_PATHNAME))
}

/// Permission bits that forbid nothing. Here a file takes its access rights from its directory.
pub fn mode(metadata: &Metadata) -> u32 {
    if metadata.is_dir() { 0o777 } else { 0o666 }
}

/// Permission bits are not kept here.
pub fn set_mode(_file: &File, _mode: u32) -> io::Result<()> {
    Ok(())
}

/// Files have no numeric owner here.
pub fn owner(_metadata: &Metadata) -> Option<Ownership> {
    None
}

/// Nothing can ask for this, since [`owner`] gives none.
pub fn set_owner(_file: &File, _owner: Ownership) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Git's search for a repository stops at no mount point here.
pub fn device(_path: &Path) -> Option<u64> {
    None
}

/// Git takes every file for executable here.
pub fn is_executable(path: &Path) -> bool {
    path.exists()
}

/// A new directory in the user's own temporary one. It is removed with its contents when dropped.
pub fn private_temporary_directory() -> io::Result<tempfile::TempDir> {
    tempfile::tempdir()
}

impl Stamp {
    /// The stamp of an open file.
    pub fn of_file(file: &File) -> io::Result<Self> {
        let mut facts = BY_HANDLE_FILE_INFORMATION::default();
        // SAFETY: the handle is open, and the call writes one structure through the pointer.
        check(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut facts) })?;
        let join = |high: u32, low: u32| (u64::from(high) << 32) | u64::from(low);
        // In units of 100 nanoseconds.
        let time = join(facts.ftLastWriteTime.dwHighDateTime, facts.ftLastWriteTime.dwLowDateTime);
        Ok(Self([
            facts.dwVolumeSerialNumber.into(),
            join(facts.nFileIndexHigh, facts.nFileIndexLow),
            join(facts.nFileSizeHigh, facts.nFileSizeLow),
            time / 10_000_000,
            time % 10_000_000 * 100,
        ]))
    }

    /// The stamp of what `path` leads to.
    pub fn of_path(path: &Path) -> io::Result<Self> {
        Self::of_file(&open_entry(path, 0, 0)?)
    }

    /// The same, but a link at the end of `path` is not followed.
    pub fn of_entry(path: &Path) -> io::Result<Self> {
        Self::of_file(&open_entry(path, 0, FILE_FLAG_OPEN_REPARSE_POINT)?)
    }
}

/// Open a file or a directory for the given `access`, which need not include reading.
pub(super) fn open_entry(path: &Path, access: u32, flags: u32) -> io::Result<File> {
    File::options().access_mode(access).custom_flags(FILE_FLAG_BACKUP_SEMANTICS | flags).open(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_and_forbidden_characters_are_no_names() {
        for name in ["a|b", "CON", "x/con.txt", "a/aux/b", "a./b", "a<b", "a\"b", "LPT0"] {
            assert!(!can_hold(name.as_bytes()), "{name}");
        }
        assert!(!can_hold(b"caf\xe9"));
        for name in ["refs/heads/café", "console", "COM0", "a.b/c", "logs/HEAD"] {
            assert!(can_hold(name.as_bytes()), "{name}");
        }
    }

    #[test]
    fn real_paths_are_spelled_as_a_user_would() {
        let plain = |path: &str| without_verbatim_prefix(path.into()).into_os_string();
        assert_eq!(plain(r"\\?\C:\a\b"), r"C:\a\b");
        assert_eq!(plain(r"\\?\C:\"), r"C:\");
        assert_eq!(plain(r"\\?\UNC\host\share\a"), r"\\host\share\a");
        assert_eq!(plain(r"\\?\Volume{1}\a"), r"\\?\Volume{1}\a");
    }

    #[test]
    fn a_file_that_is_held_for_a_moment_is_replaced_and_deleted_afterwards() {
        let directory = tempfile::tempdir().unwrap();
        let [old, new] = ["old", "new"].map(|name| directory.path().join(name));
        for change in [|new, old| rename(new, old), |_, old| remove_file(old)] {
            fs::write(&old, "old").and_then(|()| fs::write(&new, "new")).unwrap();
            let held = File::options().read(true).share_mode(0).open(&old).unwrap();
            assert!(may_be_held(&fs::rename(&new, &old).unwrap_err()));
            std::thread::spawn(|| {
                std::thread::sleep(Duration::from_millis(50));
                drop(held);
            });
            change(&new, &old).unwrap();
            assert_ne!(fs::read(&old).unwrap_or_default(), b"old");
        }
    }

    #[test]
    fn a_directory_is_not_taken_for_a_file_that_is_held() {
        let directory = tempfile::tempdir().unwrap();
        assert_eq!(open(directory.path()).unwrap_err().kind(), ErrorKind::IsADirectory);
        assert_eq!(create_new(directory.path()).unwrap_err().kind(), ErrorKind::AlreadyExists);
    }
}
