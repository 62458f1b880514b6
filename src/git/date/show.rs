//! The date formats of git-log(1)'s `--date`.

use super::age::Age;
use super::wall_clock::{self, Place, WallClock};
use super::{MONTHS, WEEKDAYS, local_zone, now, strftime};
use crate::base::Result;
use crate::base::sys::ClockReading;
use std::fmt;
use std::io::Write;

/// The default format of git leaves this one zone out.
const UNSHOWN_ZONE: i32 = -1;

/// A way to show dates. The default is git's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Format {
    style: Style,
    place: Place,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Style {
    #[default]
    Default,
    Relative,
    Human,
    Short,
    Iso,
    IsoStrict,
    Rfc2822,
    Raw,
    Unix,
    Pattern(Vec<u8>),
}

impl Format {
    /// `auto:<format>` means the default unless the output is `interactive`.
    pub fn parse(spec: &[u8], interactive: bool) -> Result<Self> {
        let spec = match spec.strip_prefix(b"auto:") {
            Some(_) if !interactive => return Ok(Self::default()),
            chosen => chosen.unwrap_or(spec),
        };
        for (prefix, place) in [("format:", Place::Recorded), ("format-local:", Place::Local)] {
            if let Some(pattern) = spec.strip_prefix(prefix.as_bytes()) {
                return Ok(Self { style: Style::Pattern(pattern.to_vec()), place });
            }
        }
        let (name, place) = match spec.strip_suffix(b"-local") {
            Some(name) => (name, Place::Local),
            None if spec == b"local" => (b"default".as_slice(), Place::Local),
            None => (spec, Place::Recorded),
        };
        let style = match name {
            b"default" => Style::Default,
            b"relative" => Style::Relative,
            b"human" => Style::Human,
            b"short" => Style::Short,
            b"iso" | b"iso8601" => Style::Iso,
            b"iso-strict" | b"iso8601-strict" => Style::IsoStrict,
            b"rfc" | b"rfc2822" => Style::Rfc2822,
            b"raw" => Style::Raw,
            b"unix" => Style::Unix,
            _ if name.starts_with(b"format") => {
                bail!("date format missing colon separator: {}", spec)
            }
            _ => bail!("unknown date format {}", spec),
        };
        Ok(Self { style, place })
    }

    /// As in `Thu, 7 Apr 2005 22:13:13 +0200`.
    pub fn rfc2822() -> Self {
        Self { style: Style::Rfc2822, place: Place::Recorded }
    }

    /// As in `2005-04-07T22:13:13+02:00`.
    pub fn iso_strict() -> Self {
        Self { style: Style::IsoStrict, place: Place::Recorded }
    }

    /// Append `time`, which was recorded in `zone`. It fails only for absurd values.
    pub fn write(&self, out: &mut Vec<u8>, time: u64, zone: i32) -> Result<()> {
        let clock = || WallClock::new(time, zone, self.place);
        let shown_zone = || match self.place {
            Place::Recorded => Ok(zone),
            Place::Local => wall_clock::signed(time).map(local_zone),
        };
        match &self.style {
            Style::Unix => put(out, time),
            Style::Raw => put(out, format_args!("{time} {:+05}", shown_zone()?)),
            // The zone goes unused, but git refuses the same times as for `raw`.
            Style::Relative => shown_zone().map(|_| put(out, Age { time, now: now() }))?,
            Style::Short => put(out, iso_day(&clock()?.reading)),
            Style::Iso => {
                let WallClock { reading, zone } = &clock()?;
                put(out, format_args!("{} {} {zone:+05}", iso_day(reading), time_of_day(reading)));
            }
            Style::IsoStrict => write_iso_strict(out, &clock()?),
            Style::Rfc2822 => write_rfc2822(out, &clock()?),
            Style::Default => write_default(out, &clock()?, self.place),
            Style::Human => write_human(out, time, &clock()?, self.place)?,
            Style::Pattern(pattern) => strftime::write(out, pattern, &clock()?, self.place)?,
        }
        Ok(())
    }
}

fn write_iso_strict(out: &mut Vec<u8>, WallClock { reading, zone }: &WallClock) {
    put(out, format_args!("{}T{}", iso_day(reading), time_of_day(reading)));
    let (sign, digits) = (if *zone < 0 { '-' } else { '+' }, zone.unsigned_abs());
    match digits {
        0 => out.push(b'Z'),
        _ => put(out, format_args!("{sign}{:02}:{:02}", digits / 100, digits % 100)),
    }
}

fn write_rfc2822(out: &mut Vec<u8>, WallClock { reading, zone }: &WallClock) {
    let Words { weekday, month, day, year } = Words::of(reading);
    put(out, format_args!("{weekday}, {day} {month} {year} {} {zone:+05}", time_of_day(reading)));
}

fn write_default(out: &mut Vec<u8>, WallClock { reading, zone }: &WallClock, place: Place) {
    let Words { weekday, month, day, year } = Words::of(reading);
    put(out, format_args!("{weekday} {month} {day} {} {year}", time_of_day(reading)));
    if place == Place::Recorded && *zone != UNSHOWN_ZONE {
        put(out, format_args!(" {zone:+05}"));
    }
}

/// The nearer the date is to today, the less of the day and the more of the time is shown.
fn write_human(out: &mut Vec<u8>, time: u64, clock: &WallClock, place: Place) -> Result<()> {
    let now = now();
    let present = WallClock::new(now.max(0) as u64, 0, Place::Local)?;
    let (then, today) = (&clock.reading, &present.reading);
    let Words { weekday, month, day, year } = Words::of(then);
    let (hour, minute) = (then.hour(), then.minute());
    let days_ago = (then.month() == today.month()).then(|| today.day() - day);
    match days_ago {
        _ if year != today.year() => put(out, format_args!("{month} {day} {year}")),
        Some(0) => put(out, Age { time, now }),
        Some(1..=4) => {
            put(out, format_args!("{weekday} {hour:02}:{minute:02}"));
            if place == Place::Recorded && clock.zone != present.zone {
                put(out, format_args!(" {:+05}", clock.zone));
            }
        }
        _ => put(out, format_args!("{weekday} {month} {day} {hour:02}:{minute:02}")),
    }
    Ok(())
}

/// A day as the formats with English names show it.
struct Words {
    weekday: &'static str,
    month: &'static str,
    day: i32,
    year: i32,
}

impl Words {
    fn of(reading: &ClockReading) -> Self {
        Self {
            weekday: WEEKDAYS[reading.weekday()],
            month: MONTHS[reading.month() - 1],
            day: reading.day(),
            year: reading.year(),
        }
    }
}

fn iso_day(at: &ClockReading) -> impl fmt::Display {
    fmt::from_fn(|f| {
        let ([m, mm], [d, dd]) = (two_digits(at.month() as i32), two_digits(at.day()));
        write!(f, "{:04}", at.year())?;
        write_ascii(f, &[b'-', m, mm, b'-', d, dd])
    })
}

fn time_of_day(at: &ClockReading) -> impl fmt::Display {
    let [[h, hh], [m, mm], [s, ss]] = [at.hour(), at.minute(), at.second()].map(two_digits);
    fmt::from_fn(move |f| write_ascii(f, &[h, hh, b':', m, mm, b':', s, ss]))
}

/// Much cheaper than `{:02}`, and a listing needs several for each branch.
fn two_digits(number: i32) -> [u8; 2] {
    [b'0' + (number / 10) as u8, b'0' + (number % 10) as u8]
}

fn write_ascii(f: &mut fmt::Formatter<'_>, text: &[u8]) -> fmt::Result {
    f.write_str(str::from_utf8(text).map_err(|_| fmt::Error)?)
}

fn put(out: &mut Vec<u8>, text: impl fmt::Display) {
    write!(out, "{text}").expect("a Vec accepts every write");
}
