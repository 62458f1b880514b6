//! Dates as people say them: `yesterday`, `2.weeks.ago`, `last friday at noon`.
//! Each word adjusts a calendar that starts at the present; unknown words are skipped.

use super::calendar::{DAY, HOUR, MINUTE, MONTHS, WEEKDAYS};
use super::fields::{UNSET, read_group};
use super::parse_exact;
use super::scan::{Scanner, Word};
use crate::base::sys::time::{self, Calendar};
use std::mem::take;

const COUNTS: [&str; 10] =
    ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
const UNITS: [(&str, i32); 5] =
    [("seconds", 1), ("minutes", MINUTE), ("hours", HOUR), ("days", DAY), ("weeks", 7 * DAY)];
const NAMED_HOURS: [(&str, i32); 3] = [("midnight", 0), ("noon", 12), ("tea", 17)];

/// In place of a day: yesterday, unless later words name a day or a distance.
const UNSET_OR_YESTERDAY: i32 = -2;

/// The time that `@{<text>}` means. One before 1970 wraps around, as in git.
pub fn parse_approximate(text: &[u8], now: i64) -> Option<u64> {
    if let Some((time, _)) = parse_exact(text) {
        return Some(time);
    }
    let present = time::local(now)?;
    let fields = Calendar { tm_year: UNSET, tm_mon: UNSET, tm_mday: UNSET, ..present };
    let mut guess = Guess { present, fields, count: 0 };
    let mut text = Scanner::new(text);
    let mut understood = false;
    while let Some(byte) = text.peek() {
        if byte.is_ascii_digit() {
            guess.place_count();
            let number = text.number();
            let padded = byte == b'0' && number.digits > 2;
            if !read_group(&mut guess.fields, number.value, &mut text, now) && !padded {
                guess.count = number.value as i32;
            }
            understood = true;
        } else if byte.is_ascii_alphabetic() {
            let word = text.word();
            understood |= guess.name(word) || guess.quantity(word);
        } else {
            text.skip(1);
        }
    }
    guess.place_count();
    understood.then(|| guess.go_back(0) as u64)
}

/// The cut-off that a value of `gc.reflogExpire` means.
pub fn parse_expiry(text: &[u8], now: i64) -> Option<u64> {
    match text {
        b"never" | b"false" => Some(0),
        b"now" | b"all" => Some(u64::MAX),
        _ => parse_approximate(text, now),
    }
}

struct Guess {
    present: Calendar,
    fields: Calendar,
    /// A number that waits for its unit, or 0.
    count: i32,
}

impl Guess {
    /// A word that names a month, a day or a time of day.
    fn name(&mut self, word: Word) -> bool {
        if let Some(month) = word.index_in(&MONTHS) {
            self.fields.tm_mon = month;
        } else if let Some(&(_, hour)) = NAMED_HOURS.iter().find(|(name, _)| word.is(name)) {
            self.place_count();
            if self.fields.tm_mday < 0 && self.fields.tm_hour < hour {
                self.fields.tm_mday = UNSET_OR_YESTERDAY;
            }
            self.set_hour(hour);
        } else if word.is("am") || word.is("pm") {
            if self.count != 0 {
                self.set_hour(self.count);
            }
            self.count = 0;
            self.fields.tm_hour = self.fields.tm_hour % 12 + if word.is("pm") { 12 } else { 0 };
        } else if word.is("today") {
            let time_of_day = |c: &Calendar| (c.tm_hour, c.tm_min, c.tm_sec);
            if time_of_day(&self.fields) == time_of_day(&self.present) {
                self.set_hour(0);
            }
            (self.count, self.fields.tm_mday) = (0, UNSET);
            self.go_back(0);
        } else if word.is("yesterday") {
            (self.count, self.fields.tm_mday) = (0, UNSET);
            self.go_back(DAY);
        } else if word.is("now") {
            self.count = 0;
            self.go_back(0);
        } else if word.is("never") {
            self.count = 0;
            self.move_to(0);
        } else {
            return false;
        }
        true
    }

    /// A count in words, or the unit of the count before it.
    fn quantity(&mut self, word: Word) -> bool {
        let is_unit = |plural: &str| word.abbreviates(plural, plural.len() - 1);
        if self.count == 0 {
            let spelled = (1..).zip(COUNTS).find(|(_, name)| word.is(name));
            self.count = spelled.map_or(word.is("last").into(), |(count, _)| count);
            return self.count != 0;
        } else if let Some((_, seconds)) = UNITS.iter().find(|(name, _)| is_unit(name)) {
            self.go_back(self.count.wrapping_mul(*seconds));
        } else if let Some(weekday) = word.index_in(&WEEKDAYS) {
            let latest = (self.fields.tm_wday - weekday + 6) % 7 + 1;
            let days = self.count.wrapping_sub(1).wrapping_mul(7).wrapping_add(latest);
            self.go_back(days.wrapping_mul(DAY));
        } else if is_unit("months") {
            self.go_back(0);
            let month = self.fields.tm_mon.wrapping_sub(self.count);
            let years = month.div_euclid(12).min(0);
            self.fields.tm_mon = if years < 0 { month.rem_euclid(12) } else { month };
            self.fields.tm_year = self.fields.tm_year.wrapping_add(years);
        } else if is_unit("years") {
            self.go_back(0);
            self.fields.tm_year = self.fields.tm_year.wrapping_sub(self.count);
        } else {
            return false;
        }
        self.count = 0;
        true
    }

    /// A number that got no unit fills the first empty field that it fits.
    fn place_count(&mut self) {
        let fields = &mut self.fields;
        match take(&mut self.count) {
            0 => {}
            day @ ..=31 if fields.tm_mday < 0 => fields.tm_mday = day,
            month @ ..=12 if fields.tm_mon < 0 => fields.tm_mon = month.wrapping_sub(1),
            _ if fields.tm_year >= 0 => {}
            year @ 1970..2100 => fields.tm_year = year - 1900,
            year @ 70..100 => fields.tm_year = year,
            year @ ..38 => fields.tm_year = year + 100,
            _ => {}
        }
    }

    fn set_hour(&mut self, hour: i32) {
        (self.fields.tm_hour, self.fields.tm_min, self.fields.tm_sec) = (hour, 0, 0);
    }

    /// Fill what is missing from the present, then step back. Returns the time reached.
    fn go_back(&mut self, mut seconds: i32) -> i64 {
        let (fields, present) = (&mut self.fields, &self.present);
        if fields.tm_mday < 0 {
            if seconds == 0 {
                seconds = (UNSET - fields.tm_mday).wrapping_mul(DAY);
            }
            fields.tm_mday = present.tm_mday;
        }
        if fields.tm_mon < 0 {
            fields.tm_mon = present.tm_mon;
        }
        if fields.tm_year < 0 {
            fields.tm_year = present.tm_year - i32::from(fields.tm_mon > present.tm_mon);
        }
        let time = time::from_local(*fields) - i64::from(seconds);
        self.move_to(time);
        time
    }

    fn move_to(&mut self, time: i64) {
        self.fields = time::local(time).unwrap_or(self.fields);
    }
}
