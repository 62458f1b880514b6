//! Reading and showing dates. A time is seconds since 1970; a zone is its offset written as a
//! decimal number, so that -0130 is -130. `read` lists the spellings that are read.
//!
//! Dates are shown exactly as git shows them. They are read in four places:
//!
//! | place | takes |
//! |---|---|
//! | `GIT_COMMITTER_DATE` | an exact date |
//! | `<ref>@{<date>}` | an exact or an approximate date |
//! | `--stale=<date>` | a cut-off, as `cutoff` describes |
//! | `branch2.journalExpire`, `branch2.trashExpire` | a cut-off or a number of days; `never` or `false` to keep everything; `now` or `all` to keep nothing |

mod age;
mod cutoff;
mod read;
mod respell;
mod show;
mod strftime;
#[cfg(test)]
mod tests;
mod wall_clock;
mod zone;

pub use cutoff::{explain_refusal, parse_cutoff, parse_expiry};
pub use read::{parse_approximate, parse_exact};
pub use show::Format;
pub use zone::local_zone;

use crate::base::bytes::parse_number;
use crate::base::sys;
use std::sync::OnceLock;
use std::time::{SystemTime, UNIX_EPOCH};

const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The present, or `GIT_TEST_DATE_NOW`.
pub fn now() -> i64 {
    static PINNED: OnceLock<Option<i32>> = OnceLock::new();
    // Git keeps only 32 bits of the variable.
    let read = || Some(parse_number::<i64>(&sys::env("GIT_TEST_DATE_NOW")?).unwrap_or(0) as i32);
    PINNED.get_or_init(read).map_or_else(clock, i64::from)
}

fn clock() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_secs() as i64)
}
