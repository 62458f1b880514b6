//! Numeric dates and times of day, which both parsers read into a half-filled calendar.
//! A negative field is one that the text has not given yet.
//!
//! Git keeps the low 32 bits of a number that is too large, hence the `as i32` in the parsers.

use super::calendar::{DAY, as_utc};
use super::scan::Scanner;
use crate::base::sys::time::{self, Calendar};

pub const UNSET: i32 = -1;

/// Read the rest of `10:30:15`, `2005-04-07`, `4/7/05` or `7.4.` after its `first` number.
/// If the numbers make no sense, nothing is taken from `text`.
pub fn read_group(fields: &mut Calendar, first: u64, text: &mut Scanner, now: i64) -> bool {
    let mut ahead = *text;
    let Some(separator @ (b':' | b'-' | b'/' | b'.')) = ahead.peek() else { return false };
    let Some(second) = ahead.number_after(separator) else { return false };
    let third = ahead.number_after(separator);
    let understood = if separator == b':' {
        // Without a date, `12:34:56.3.days.ago` has no fraction.
        if ![fields.tm_year, fields.tm_mon, fields.tm_mday].contains(&UNSET) {
            ahead.number_after(b'.');
        }
        set_time(fields, first as i64, second, third.unwrap_or(0))
    } else {
        let (a, b, c) = (first as i32, second as i32, third.map_or(UNSET, |third| third as i32));
        let month_first = [c, a, b];
        let day_first = [c, b, a];
        let year_last = match separator {
            b'.' => [day_first, month_first],
            _ => [month_first, day_first],
        };
        (first > 70 && [[a, b, c], [a, c, b]].into_iter().any(|date| set_date(fields, date)))
            || year_last.into_iter().any(|date| set_past_date(fields, date, now))
    };
    if understood {
        *text = ahead;
    }
    understood
}

pub fn set_time(fields: &mut Calendar, hour: i64, minute: i64, second: i64) -> bool {
    let valid = (0..=24).contains(&hour) && (0..60).contains(&minute) && (0..=60).contains(&second);
    if valid {
        (fields.tm_hour, fields.tm_min, fields.tm_sec) =
            (hour as i32, minute as i32, second as i32);
    }
    valid
}

/// As in git, a good month and day stay even when the year is refused.
pub fn set_date(fields: &mut Calendar, [year, month, day]: [i32; 3]) -> bool {
    if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
        return false;
    }
    (fields.tm_mon, fields.tm_mday) = (month - 1, day);
    fields.tm_year = match year {
        1970..2100 => year - 1900,
        71..100 => year,
        ..38 if year != UNSET => year + 100,
        _ => return false,
    };
    true
}

/// Day and month can be taken for each other, so a reading over ten days ahead is the wrong one.
fn set_past_date(fields: &mut Calendar, [year, month, day]: [i32; 3], now: i64) -> bool {
    let mut trial = *fields;
    if !set_date(&mut trial, [if year == UNSET { 1970 } else { year }, month, day]) {
        return false;
    }
    if year == UNSET {
        trial.tm_year = time::utc(now).map_or(UNSET, |today| today.tm_year);
    }
    if as_utc(&trial).is_some_and(|time| time > now.saturating_add(10 * i64::from(DAY))) {
        return false;
    }
    if year == UNSET {
        trial.tm_year = fields.tm_year;
    }
    *fields = trial;
    true
}
