//! Between zones as git writes them and offsets in seconds.

use crate::base::sys::ClockReading;
use std::ops::RangeInclusive;

/// Outside these years git shows no local zone and no `%s`, and reads no calendar date.
pub(super) const ORDINARY_YEARS: RangeInclusive<i32> = 1970..=2099;

/// The user's zone at `time`.
pub fn local_zone(time: i64) -> i32 {
    ClockReading::local(time).map_or(0, |reading| of_reading(&reading))
}

/// The zone that git shows beside a local reading.
pub(super) fn of_reading(reading: &ClockReading) -> i32 {
    if ORDINARY_YEARS.contains(&reading.year()) { from_seconds(reading.offset()) } else { 0 }
}

/// Seconds beyond whole minutes are dropped.
pub(super) fn from_seconds(offset: i64) -> i32 {
    let minutes = offset / 60;
    (minutes / 60 * 100 + minutes % 60) as i32
}

/// A commit can hold any number as its zone. An absurd one wraps round, as it does in git.
pub(super) fn to_seconds(zone: i32) -> i32 {
    (zone / 100 * 60 + zone % 100).wrapping_mul(60)
}
