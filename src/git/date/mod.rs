//! Reading and showing dates. A time is seconds since 1970; a zone is its offset written as a
//! decimal number, so that -0130 is -130.

mod approximate;
mod calendar;
mod exact;
mod fields;
mod format;
mod pattern;
mod relative;
mod scan;
#[cfg(test)]
mod tests;

pub use approximate::{parse_approximate, parse_expiry};
pub use calendar::local_zone;
pub use exact::parse_exact;
pub use format::Format;

use crate::base::sys;
use std::sync::OnceLock;
use std::time::{SystemTime, UNIX_EPOCH};

/// The present, or `GIT_TEST_DATE_NOW`.
pub fn now() -> i64 {
    static PINNED: OnceLock<Option<i32>> = OnceLock::new();
    // Git keeps only 32 bits of the variable.
    let read = || Some(scan::Scanner::new(&sys::env("GIT_TEST_DATE_NOW")?).signed() as i32);
    PINNED.get_or_init(read).map_or_else(clock, i64::from)
}

fn clock() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_secs() as i64)
}
