//! `--date=format:<pattern>`.

use super::calendar::{as_utc, write_zone, zone_to_minutes};
use crate::base::sys::time::Formattable;
use crate::base::{Result, bytes::Piece};
use std::ffi::CString;

/// A width such as `%2000000000Y` must not take all memory.
const LONGEST: usize = 1 << 26;

/// `zone_has_name` is true of the user's own zone; of any other, only the offset is known.
pub fn write(
    out: &mut Vec<u8>,
    pattern: &[u8],
    reading: &Formattable,
    zone: i32,
    zone_has_name: bool,
) -> Result<()> {
    // strftime would answer %s, %z and %Z for the user's zone, whatever the date's.
    let mut expanded = Vec::with_capacity(pattern.len() + 16);
    let mut rest = pattern;
    while let [first, tail @ ..] = rest {
        match rest {
            [b'%', b'%', ..] => expanded.extend_from_slice(b"%%"),
            [b'%', b'z', ..] => write_zone(&mut expanded, zone),
            [b'%', b'Z', ..] if !zone_has_name => {}
            [b'%', b's', ..] => {
                let shown = as_utc(reading.calendar()).unwrap_or(-1);
                let time = shown - i64::from(zone_to_minutes(zone).wrapping_mul(60));
                (time as u64).append_to(&mut expanded);
            }
            _ => {
                expanded.push(*first);
                rest = tail;
                continue;
            }
        }
        rest = &tail[1..];
    }
    if attempt(out, &expanded, reading, 128) {
        return Ok(());
    }
    // Empty output and lack of room look alike; a trailing blank tells them apart.
    expanded.push(b' ');
    let mut rooms = (8..=LONGEST.ilog2()).map(|bits| 1 << bits);
    if !rooms.any(|room| attempt(out, &expanded, reading, room)) {
        bail!("date format yields too long a text: {}", pattern);
    }
    out.pop();
    Ok(())
}

fn attempt(out: &mut Vec<u8>, pattern: &[u8], reading: &Formattable, room: usize) -> bool {
    let Ok(pattern) = CString::new(pattern) else { return false };
    let start = out.len();
    out.resize(start + room, 0);
    let length = reading.strftime(&mut out[start..], &pattern);
    out.truncate(start + length);
    length > 0
}
