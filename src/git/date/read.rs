//! Dates that people and scripts give us. `gix::date` parses them; this decides which zone it
//! reckons in, and which of its answers name one definite moment.
//!
//! # Spellings
//!
//! An exact date names a day and a time from 1970 to 2099. Without a zone it is in yours (`TZ`).
//!
//! | exact | examples |
//! |---|---|
//! | timestamp | `1112904793 +0200`, `1112904793`, `@7 +0000` (the `@` and the zone allow any year) |
//! | ISO 8601 | `2005-04-07T22:13:13+02:00`, `2005-04-07 22:13`, `20050407T221313Z`; a fraction after `.` or `,` is dropped |
//! | day in numbers | `2005.04.07 22:13`, `04/07/2005 10:13 pm`, `07.04.2005 22:13 CEST` |
//! | day in words | `Thu, 07 Apr 2005 22:13:13 +0200`, `Thu Apr 7 22:13:13 2005` |
//!
//! An approximate date takes what it leaves out from the present, which `GIT_TEST_DATE_NOW` can
//! set.
//!
//! | approximate | examples |
//! |---|---|
//! | counted back | `two days ago`, `1.month.2.weeks.ago`, `last friday`, `yesterday` |
//! | a day | `2024-03-17`, `17.03.2024`, `3/17/24`, `3 Feb 2021`, `Dec 24` |
//! | a time of day | `noon`, `5pm`, `yesterday 17:30`, `last Friday at noon` |
//!
//! # Differences from git
//!
//! In `@{<date>}`, here as in git, words that are not known are passed over: `30d` is the 30th of
//! the month, and `5 min ago` the 5th.
//!
//! | spelling | here | in git |
//! |---|---|---|
//! | `Jan 5 10:30`, read in summer | 10:30 on that day's clock | often an hour off, across a change of the clocks |
//! | `1 month ago`, read on 31 March | the last day of February | early March |
//! | `01.12.2024`, read in March 2024 | 1 December | 12 January: it reorders the numbers to avoid the future |
//! | `3/4`, `1.5 hours ago`, `v1.0` | another guess at the loose numbers, or refused | a guess |
//! | `2150-01-01`, `6511873234`, `@7` | what they say | an unrelated day |
//! | `2023-02-30`, `23:59:60` | refused | carried into the next month or minute |
//! | `1 hour from now` | refused | an hour ago |
//! | `20230701`, `20000 years ago` | refused | the present |
//! | `2023-07-01 +0200` | refused | the zone is ignored |
//! | `2005-04-07 221313` | refused; write `T` for the blank | read |
//! | `22:13 7 Apr 2005`, `2005 Apr 7 22:13`, `7. April 2005 22:13`, or a zone like `America/New_York` | not exact, so refused in `GIT_COMMITTER_DATE` | exact; such a zone is ignored |
//! | `2005-04-07T22:13:13,123456`, with four or six digits after the comma | a fraction | a zone, or another time of day |
//! | `main@{3000000000}` | a timestamp | a number beyond 31 bits wraps round |
//! | text that is not UTF-8 | refused | the odd bytes are passed over |

use super::respell::respell;
use super::zone::{self, ORDINARY_YEARS, local_zone};
use crate::base::bytes::parse_number;
use crate::base::sys::ClockReading;
use bstr::ByteSlice;
use gix::date::Time;

/// A number with fewer digits could be a day, such as 20080214.
const SMALLEST_BARE_TIMESTAMP: u64 = 100_000_000;

/// The time and zone of a date that names both a day and a time, as `GIT_COMMITTER_DATE` must.
pub fn parse_exact(text: &[u8]) -> Option<(u64, i32)> {
    let text = text.to_str().ok()?.trim();
    timestamp(text).or_else(|| day_and_time(&respell(text)))
}

/// The time that `text` names, where whatever it leaves out is as at `now`. As in git, a time
/// before 1970 wraps round.
pub fn parse_approximate(text: &[u8], now: i64) -> Option<u64> {
    if let Some((time, _)) = parse_exact(text) {
        return Some(time);
    }
    let text = respell(text.to_str().ok()?.trim());
    // Git counts back at today's offset, even across a change of the clocks.
    let offset = i32::try_from(ClockReading::local(now)?.offset()).ok()?;
    let found = reckon(&text, Time::new(now, offset))?;
    let is_local_time = found.offset == offset && names_time_of_day(&text);
    let time = if is_local_time { on_local_clock(found)? } else { found.seconds };
    Some(time as u64)
}

/// `[@]<seconds> [<zone>]`, which scripts use. gix refuses unusual zones here, and takes UTC
/// where none is given.
fn timestamp(text: &str) -> Option<(u64, i32)> {
    let number = text.strip_prefix('@').unwrap_or(text);
    let (seconds, zone) = number.split_at(number.find([' ', '+', '-']).unwrap_or(number.len()));
    let time: u64 = seconds.split(['.', ',']).next()?.parse().ok()?;
    let zone = zone.trim_start();
    let is_forced = text.starts_with('@') && !zone.is_empty();
    let is_plausible = time >= SMALLEST_BARE_TIMESTAMP && is_ordinary(time.try_into().ok()?);
    let zone = match zone {
        _ if !is_forced && !is_plausible => return None,
        "" => local_zone(time as i64),
        "Z" | "UTC" | "GMT" => 0,
        _ => numeric_zone(zone)?,
    };
    Some((time, zone))
}

/// `+hh`, `+hhmm` or `+hh:mm`.
fn numeric_zone(text: &str) -> Option<i32> {
    let written = match *text.as_bytes() {
        [sign @ (b'+' | b'-'), h, hh] => [sign, h, hh, b'0', b'0'],
        [sign @ (b'+' | b'-'), h, hh, m, mm] | [sign @ (b'+' | b'-'), h, hh, b':', m, mm] => {
            [sign, h, hh, m, mm]
        }
        _ => return None,
    };
    // There and back again turns 99 minutes into an hour and 39.
    Some(zone::from_seconds(zone::to_seconds(parse_number(&written)?).into()))
}

fn day_and_time(text: &str) -> Option<(u64, i32)> {
    // Told nothing of the present, gix refuses relative dates and takes UTC for a missing zone.
    let found = gix::date::parse(text, None).ok().filter(|_| names_time_of_day(text))?;
    let has_zone = found.offset != 0 || reckon(text, Time::new(0, 3600))?.offset == 0;
    let time = if has_zone { found.seconds } else { on_local_clock(found)? };
    let offset = found.seconds + i64::from(found.offset) - time;
    (is_ordinary(time) && is_ordinary(time + offset))
        .then(|| (time as u64, zone::from_seconds(offset)))
}

/// A fixed offset spares gix from reading the zone database, and leaves `TZ` to the C library.
fn reckon(text: &str, now: Time) -> Option<Time> {
    gix::date::parse(text, Some(now.to_zoned_datetime().ok()?)).ok()
}

/// When the user's clock shows what a clock in the zone of `time` does.
fn on_local_clock(time: Time) -> Option<i64> {
    let shown = time.seconds.checked_add(time.offset.into())?;
    let by_offset_at = |moment| Some(shown - ClockReading::local(moment)?.offset());
    let guess = by_offset_at(by_offset_at(shown)?)?;
    // The two differ only for a time that the clocks skipped. That counts as the hour after.
    Some(guess.max(by_offset_at(guess)?))
}

fn names_time_of_day(text: &str) -> bool {
    let words = ["am", "pm", "noon", "tea", "midnight", "today", "t"];
    let is_clock_word = |word: &str| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    text.contains(':') || text.split(|c: char| !c.is_ascii_alphabetic()).any(is_clock_word)
}

fn is_ordinary(time: i64) -> bool {
    ClockReading::utc(time).is_some_and(|reading| ORDINARY_YEARS.contains(&reading.year()))
}
