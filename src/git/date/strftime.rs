//! `format:<pattern>`.

use super::wall_clock::{Place, WallClock};
use super::zone::{self, ORDINARY_YEARS};
use crate::base::Result;
use std::ffi::CString;

/// A width such as `%2000000000Y` must not exhaust memory.
const LONGEST_TEXT: usize = 1 << 24;

/// Append `clock` as the system's `strftime` shows it under `pattern`.
pub(super) fn write(
    out: &mut Vec<u8>,
    pattern: &[u8],
    clock: &WallClock,
    place: Place,
) -> Result<()> {
    // With a blank in front the text is never empty, so a length of 0 means that it did not fit.
    let mut prepared = vec![b' '];
    fill_in_zone(&mut prepared, pattern, clock, place);
    let prepared = CString::new(prepared).map_err(|_| fatal!("date format holds a NUL byte"))?;
    let mut text = vec![0; 128];
    while text.len() <= LONGEST_TEXT {
        let Some(length) = clock.reading.strftime(&mut text, &prepared) else {
            bail!("invalid strftime format: '{}'", pattern);
        };
        if length > 0 {
            out.extend_from_slice(&text[1..length]);
            return Ok(());
        }
        text.resize(text.len() * 2, 0);
    }
    bail!("date format yields too long a text: {}", pattern)
}

/// Copy `pattern` with `%s`, `%z` and `%Z` replaced: the C library knows only the user's zone.
fn fill_in_zone(out: &mut Vec<u8>, pattern: &[u8], clock: &WallClock, place: Place) {
    let mut rest = pattern;
    while let Some(at) = memchr::memchr(b'%', rest) {
        out.extend_from_slice(&rest[..at]);
        let (conversion, after) = rest[at..].split_at_checked(2).unwrap_or((b"%%", &[]));
        match conversion {
            b"%s" => out.extend(timestamp(clock).to_string().bytes()),
            b"%z" => out.extend(format!("{:+05}", clock.zone).bytes()),
            b"%Z" if place == Place::Recorded => {}
            _ => out.extend_from_slice(conversion),
        }
        rest = after;
    }
    out.extend_from_slice(rest);
}

/// Seconds since 1970, not counting leap seconds even where `TZ` does. For a year that is not
/// ordinary git prints a huge number that depends on the zone alone.
fn timestamp(clock: &WallClock) -> u64 {
    let at = &clock.reading;
    let seconds = if ORDINARY_YEARS.contains(&at.year()) {
        let leap_days = (at.year() - 1969) / 4;
        let days = (at.year() - 1970) * 365 + leap_days + at.day_of_year();
        i64::from(days) * 86_400 + i64::from(at.hour() * 3600 + at.minute() * 60 + at.second())
    } else {
        -1
    };
    (seconds - i64::from(zone::to_seconds(clock.zone))) as u64
}
