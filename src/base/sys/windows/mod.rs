//! Windows 10 and later, beside Git for Windows.

pub mod alias;
pub mod fs;
pub mod keyboard;
pub mod launch;
pub mod process;
pub mod regex;
pub mod signals;
pub mod text;
pub mod time;
pub mod tree;
pub mod tty;
pub mod user;

use std::io;

/// The outcome of a call that returns 0 for a failure.
fn check(status: i32) -> io::Result<()> {
    if status == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// Windows' own number for `error`.
fn code(error: &io::Error) -> Option<u32> {
    error.raw_os_error().map(i32::cast_unsigned)
}
