//! Dates that name one moment: git's own form, RFC 2822, ISO 8601 and their loose relatives.
//! Tokens come in any order, and one that means nothing is skipped.

use super::calendar::{LAST_SECOND, MONTHS, as_utc, zone_from_minutes, zone_to_minutes};
use super::fields::{UNSET, read_group, set_date, set_time};
use super::scan::{Number, Scanner};
use crate::base::sys::time::{self, Calendar};

/// Hours east of UTC. The first three letters of a name are enough.
#[rustfmt::skip]
const ZONES: &[(i32, &[&str])] = &[
    (-12, &["IDLW"]), (-11, &["NT"]), (-10, &["CAT", "HST"]), (-9, &["HDT", "YST"]),
    (-8, &["PST", "YDT"]), (-7, &["MST", "PDT"]), (-6, &["CST", "MDT"]), (-5, &["CDT", "EST"]),
    (-4, &["EDT"]), (-3, &["AST"]), (-2, &["ADT"]), (-1, &["WAT"]),
    (0, &["GMT", "UTC", "WET", "Z"]),
    (1, &["BST", "CET", "FWT", "MET", "MEWT"]), (2, &["CEST", "EET", "FST", "MEST", "MESZ"]),
    (3, &["EEST"]), (7, &["WAST"]), (8, &["CCT", "WADT"]), (9, &["JST"]), (10, &["EAST", "GST"]),
    (11, &["EADT"]), (12, &["IDLE", "NZST", "NZT"]), (13, &["NZDT"]),
];

/// The time and zone of a `GIT_COMMITTER_DATE`.
pub fn parse_exact(text: &[u8]) -> Option<(u64, i32)> {
    if let Some(stamp) = parse_stamp(Scanner::new(text)) {
        return Some(stamp);
    }
    let mut fields = time::blank();
    (fields.tm_year, fields.tm_mon, fields.tm_mday) = (UNSET, UNSET, UNSET);
    (fields.tm_hour, fields.tm_min, fields.tm_sec) = (UNSET, UNSET, UNSET);
    let mut parser = Parser { text: Scanner::new(text), fields, offset: None, in_utc: false };
    while let Some(byte) = parser.text.peek().filter(|&byte| byte != b'\n') {
        match byte {
            b'0'..=b'9' => parser.number(),
            b'+' | b'-' if parser.text.before_digit().is_some() => parser.numeric_zone(),
            _ if byte.is_ascii_alphabetic() => parser.word(),
            _ => parser.text.skip(1),
        }
    }
    parser.finish()
}

/// `@<seconds> <zone>`, the one form with no limit on the year.
fn parse_stamp(mut text: Scanner) -> Option<(u64, i32)> {
    text.eat(b'@').then_some(())?;
    let time = text.number();
    (time.digits > 0 && time.value != u64::MAX && text.eat(b' ')).then_some(())?;
    let sign = sign(&mut text)?;
    let before = text.remaining();
    let zone = text.signed();
    let whole = before - text.remaining() == 4 && matches!(text.peek(), None | Some(b'\n'));
    whole.then(|| (time.value, zone_from_minutes(sign * zone_to_minutes(zone as i32))))
}

fn sign(text: &mut Scanner) -> Option<i32> {
    if text.eat(b'+') { Some(1) } else { text.eat(b'-').then_some(-1) }
}

struct Parser<'a> {
    text: Scanner<'a>,
    fields: Calendar,
    /// Minutes east of UTC.
    offset: Option<i32>,
    /// The fields came from a count of seconds, so the zone does not move them.
    in_utc: bool,
}

impl Parser<'_> {
    fn word(&mut self) {
        let fields = &mut self.fields;
        let starts_time = self.text.before_digit() == Some(b'T');
        let word = self.text.word();
        let is_zone = |name: &&str| word.abbreviates(name, name.len().min(3));
        if let Some(month) = word.index_in(&MONTHS) {
            fields.tm_mon = month;
        } else if let Some((hours, _)) = ZONES.iter().find(|(_, names)| names.iter().any(is_zone)) {
            self.offset.get_or_insert(hours * 60);
        } else if word.is("am") || word.is("pm") {
            fields.tm_hour = fields.tm_hour % 12 + if word.is("pm") { 12 } else { 0 };
        } else if starts_time && fields.tm_hour == UNSET {
            (fields.tm_min, fields.tm_sec) = (0, 0);
        }
    }

    /// `+hh`, `+hhmm` or `+hh:mm`.
    fn numeric_zone(&mut self) {
        let sign = sign(&mut self.text).unwrap_or(1);
        let number = self.text.number();
        let value = number.value as i32;
        let (hours, minutes) = match number.digits {
            4 => (value / 100, value % 100),
            2 if self.text.eat(b':') => {
                let before = self.text.remaining();
                let minutes = self.text.signed();
                if before - self.text.remaining() != 2 {
                    return;
                }
                (value, minutes as i32)
            }
            2 => (value, 0),
            _ => return,
        };
        if hours < 24 && minutes < 60 {
            // Git cannot tell -0001 from no zone at all.
            self.offset = Some(sign * (hours * 60 + minutes)).filter(|&offset| offset != -1);
        }
    }

    fn is_blank(&self) -> bool {
        let f = &self.fields;
        [f.tm_year, f.tm_mon, f.tm_mday, f.tm_hour, f.tm_min, f.tm_sec].iter().all(|&n| n < 0)
    }

    fn number(&mut self) {
        let number = self.text.number();
        // Eight digits could be YYYYMMDD; more can only be seconds.
        if number.value >= 100_000_000
            && self.is_blank()
            && time::set_utc(&mut self.fields, number.value as i64)
        {
            self.in_utc = true;
        } else if !read_group(&mut self.fields, number.value, &mut self.text, super::clock())
            && !self.compact(number)
        {
            self.lone(number);
        }
    }

    /// ISO 8601 without separators: `YYYYMMDD`, `hhmmss`, and after a `T` also `hhmm` and `hh`.
    fn compact(&mut self, Number { value, digits }: Number) -> bool {
        let fields = &mut self.fields;
        let parts = [value / 10_000, value / 100 % 100, value % 100].map(|part| part as i64);
        let [high, middle, low] = parts;
        let after_t = (fields.tm_hour, fields.tm_min, fields.tm_sec) == (UNSET, 0, 0);
        match digits {
            8 => _ = set_date(fields, parts.map(|part| part as i32)),
            6 if set_time(fields, high, middle, low) => _ = self.text.number_after(b'.'),
            6 => {}
            4 if after_t && set_time(fields, middle, low, 0) => {}
            2 if after_t && set_time(fields, low, 0, 0) => {}
            _ => {
                if after_t {
                    (fields.tm_min, fields.tm_sec) = (UNSET, UNSET);
                }
                return false;
            }
        }
        true
    }

    /// A number by itself fills the first empty field that it fits.
    fn lone(&mut self, number: Number) {
        let fields = &mut self.fields;
        let value = number.value as i32;
        match (number.digits, value) {
            (4, ..=1400) if self.offset.is_none() => self.offset = Some(zone_to_minutes(value)),
            (4, 1901..2100) => fields.tm_year = value - 1900,
            (1 | 2, 1..=31) if fields.tm_mday < 0 => fields.tm_mday = value,
            (2, ..10) if fields.tm_year < 0 && fields.tm_mday >= 0 => fields.tm_year = value + 100,
            (2, 70..) if fields.tm_year < 0 => fields.tm_year = value,
            (1 | 2, 1..=12) if fields.tm_mon < 0 => fields.tm_mon = value - 1,
            _ => {}
        }
    }

    fn finish(mut self) -> Option<(u64, i32)> {
        let shown = as_utc(&self.fields).filter(|&shown| shown != -1)?;
        self.fields.tm_isdst = UNSET;
        let offset =
            self.offset.unwrap_or_else(|| ((shown - time::from_local(self.fields)) / 60) as i32);
        let shift = if self.in_utc { 0 } else { i64::from(offset) * 60 };
        // Only a zone is refused for pushing a time off the calendar. A date with no day can lie
        // before 1970 already; it wraps, as in git.
        let (shown, size) = (shown as u64, shift.unsigned_abs());
        let fits = match shift {
            0 => true,
            1.. => size <= shown,
            _ => size <= (LAST_SECOND as u64).wrapping_sub(shown),
        };
        fits.then(|| (shown.wrapping_add_signed(-shift), zone_from_minutes(offset)))
    }
}
