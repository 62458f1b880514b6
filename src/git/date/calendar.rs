//! Names, and arithmetic on calendar readings and zones.

use crate::base::bytes::Piece;
use crate::base::sys::time::{self, Calendar};

pub const MINUTE: i32 = 60;
pub const HOUR: i32 = 60 * MINUTE;
pub const DAY: i32 = 24 * HOUR;

/// The last second of 2099, where git's calendar ends.
pub const LAST_SECOND: i64 = 4_102_444_799;

#[rustfmt::skip]
pub const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];

/// Plural, because "3 fridays ago" is a date.
pub const WEEKDAYS: [&str; 7] =
    ["Sundays", "Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays"];

/// The reading taken as UTC. `None` outside 1970 to 2099, or if the month or the time of day is
/// missing. The day is not checked: February 31 falls in March.
pub fn as_utc(reading: &Calendar) -> Option<i64> {
    let known = (70..200).contains(&reading.tm_year)
        && (0..12).contains(&reading.tm_mon)
        && reading.tm_hour.min(reading.tm_min).min(reading.tm_sec) >= 0;
    if !known {
        return None;
    }
    // Years that start in March, counted from 1968, end with their leap day.
    let months = i64::from((reading.tm_year - 68) * 12 + reading.tm_mon - 2);
    let days = months / 12 * 1461 / 4 + (months % 12 * 153 + 2) / 5 + i64::from(reading.tm_mday);
    const EPOCH_DAY: i64 = 672;
    let hours = (days - EPOCH_DAY) * 24 + i64::from(reading.tm_hour);
    Some((hours * 60 + i64::from(reading.tm_min)) * 60 + i64::from(reading.tm_sec))
}

/// The user's zone at `time`. As in git, it is 0 outside 1970 to 2099.
pub fn local_zone(time: i64) -> i32 {
    time::local(time).map_or(0, |reading| zone_of(&reading, time))
}

/// The zone in which a clock shows `reading` at `time`.
pub fn zone_of(reading: &Calendar, time: i64) -> i32 {
    as_utc(reading).map_or(0, |shown| zone_from_minutes(((shown - time) / 60) as i32))
}

pub fn zone_from_minutes(minutes: i32) -> i32 {
    (minutes / 60).wrapping_mul(100).wrapping_add(minutes % 60)
}

pub fn zone_to_minutes(zone: i32) -> i32 {
    zone / 100 * 60 + zone % 100
}

/// Such as `-0130`.
pub(super) fn write_zone(out: &mut Vec<u8>, zone: i32) {
    out.push(if zone < 0 { b'-' } else { b'+' });
    padded(out, (zone / 100).abs());
    padded(out, (zone % 100).abs());
}

/// At least two digits.
pub(super) fn padded(out: &mut Vec<u8>, number: i32) {
    match u8::try_from(number) {
        Ok(small @ ..100) => out.extend_from_slice(&[b'0' + small / 10, b'0' + small % 10]),
        _ => number.append_to(out),
    }
}
