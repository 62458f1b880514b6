//! Between our bytes and the system's strings, which on Unix are the same.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// What stands between the directories of a variable such as `PATH`.
pub const LIST_SEPARATOR: u8 = b':';

/// `bytes` as the system's string.
pub fn os_str(bytes: &[u8]) -> &OsStr {
    OsStr::from_bytes(bytes)
}

/// `path` as git prints and stores it.
pub fn path_bytes(path: &Path) -> Cow<'_, [u8]> {
    path.as_os_str().as_bytes().into()
}
