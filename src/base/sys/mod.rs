//! The operating system. This file is the interface, and `unix/` and `windows/` each provide all
//! of it. Every `unsafe` block and every `cfg` for a system is below this module.

mod clock;
mod takeover;
mod types;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix as os;
#[cfg(windows)]
use windows as os;

pub use clock::ClockReading;
pub use os::regex::Regex;
pub use os::text::{LIST_SEPARATOR, os_str, path_bytes};
pub use types::System;

use bstr::BString;
use std::ffi::OsStr;
use std::path::Path;

/// Single files, with Unix's errors and git's spelling of paths on every system.
pub mod fs {
    pub use super::os::fs::{
        CAN_REPLACE_MAPPED_FILES, can_hold, canonicalize, create_new, current_dir, describe,
        device, is_broken_pipe, is_executable, is_impossible_name, is_loop, mode, open,
        open_unless_link, open_with, open_without_waiting, owner, private_temporary_directory,
        read_at, remove_file, rename, set_mode, set_owner, write_out,
    };
    pub use super::types::{Ownership, Stamp};

    use std::io::{self, Read};

    /// All of the file at `path`.
    pub fn read(path: &std::path::Path) -> io::Result<Vec<u8>> {
        let mut contents = Vec::new();
        open(path)?.read_to_end(&mut contents).map(|_| contents)
    }

    /// Map `file` for reading.
    pub fn map(file: &std::fs::File) -> io::Result<memmap2::Mmap> {
        // SAFETY: git never rewrites a mapped file in place; it renames a new one over it.
        unsafe { memmap2::Mmap::map(file) }
    }
}

/// Whole directory trees: whether and where one can be renamed, and deleting one.
pub mod tree {
    pub use super::os::tree::{Mount, check_writable, is_any_in_use, is_in_use_error, remove};
}

/// This process, its standard streams and its children.
pub mod process {
    pub use super::os::process::{
        arguments, boot_id, copy_of_standard_error, end_output, exec, id_namespace, is_gone,
        killed_by, prepare, redirect_output,
    };
}

/// Starting the programs that the user has configured, the way git starts them.
pub mod launch {
    pub use super::os::launch::{find, shell, spawn};
}

/// The `git` that is really us.
pub mod alias {
    pub use super::os::alias::{create, is_alias, is_current, remove};
}

/// Putting off fatal signals until locks are released or a child has finished. On Windows, Ctrl-C
/// and the closing of the console stand for them.
pub mod signals {
    pub use super::os::signals::{
        Deferral, SIGINT, SIGPIPE, SIGQUIT, defer, die_of, dismiss, pending, survive_failed_writes,
    };
}

/// The user and the machine.
pub mod user {
    pub use super::os::user::{
        account, canonical_host_name, home_of, host_name, id, is_root, owns, owns_repository,
    };
    pub use super::types::Account;
}

/// The terminal or console.
pub mod terminal {
    pub use super::os::keyboard::{Keyboard, Waker};
    pub use super::os::tty::{Tty, is_in_background, printable, size_of_output};
    pub use super::types::{Typing, WaitOutcome};

    /// Whether `TERM` promises no escape sequences.
    pub fn is_dumb() -> bool {
        super::env("TERM").is_none_or(|term| term == "dumb")
    }
}

/// `bytes` as a path.
pub fn path(bytes: &[u8]) -> &Path {
    Path::new(os_str(bytes))
}

/// The bytes of a system string. On Windows they are UTF-8. For a path, use [`path_bytes`].
pub fn bytes(text: &OsStr) -> &[u8] {
    text.as_encoded_bytes()
}

/// The variable `name`, which may be set and empty.
pub fn env(name: &str) -> Option<BString> {
    std::env::var_os(name).map(|value| value.into_encoded_bytes().into())
}

/// Change the environment of this process and its children. Only before any thread starts.
pub fn set_env(name: &str, value: &OsStr) {
    // SAFETY: called only at start-up, when the main thread is the only one.
    unsafe { std::env::set_var(name, value) }
}

/// How many threads can run at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
