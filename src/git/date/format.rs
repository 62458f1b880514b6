//! The values of `--date=`, and how each shows a time.

use super::calendar::{MONTHS, WEEKDAYS, local_zone, padded, write_zone, zone_of, zone_to_minutes};
use super::{now, pattern, relative};
use crate::base::sys::time::{self, Calendar, Formattable};
use crate::base::{Error, Result, bytes::Piece};
use bstr::BString;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Format {
    style: Style,
    /// Show the user's zone in place of the date's own.
    local: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Style {
    #[default]
    Default,
    Human,
    Iso,
    IsoStrict,
    Pattern(BString),
    Raw,
    Relative,
    Rfc2822,
    Short,
    Unix,
}

impl Format {
    /// `interactive` says whether output goes to a terminal or a pager, for `auto:`.
    pub fn parse(spec: &[u8], interactive: bool) -> Result<Format> {
        let spec = match spec.strip_prefix(b"auto:") {
            Some(_) if !interactive => return Ok(Self::default()),
            inner => inner.unwrap_or(spec),
        };
        if let Some(rest) = spec.strip_prefix(b"format") {
            let local = rest.strip_prefix(b"-local");
            let Some(pattern) = local.unwrap_or(rest).strip_prefix(b":") else {
                bail!("date format missing colon separator: {}", spec);
            };
            return Ok(Self { style: Style::Pattern(pattern.into()), local: local.is_some() });
        }
        let local =
            if spec == b"local" { Some(&b"default"[..]) } else { spec.strip_suffix(b"-local") };
        let style = match local.unwrap_or(spec) {
            b"default" => Style::Default,
            b"human" => Style::Human,
            b"iso" | b"iso8601" => Style::Iso,
            b"iso-strict" | b"iso8601-strict" => Style::IsoStrict,
            b"raw" => Style::Raw,
            b"relative" => Style::Relative,
            b"rfc" | b"rfc2822" => Style::Rfc2822,
            b"short" => Style::Short,
            b"unix" => Style::Unix,
            _ => bail!("unknown date format {}", spec),
        };
        Ok(Self { style, local: local.is_some() })
    }

    pub fn rfc2822() -> Format {
        Self { style: Style::Rfc2822, local: false }
    }

    pub fn iso_strict() -> Format {
        Self { style: Style::IsoStrict, local: false }
    }

    pub fn write(&self, out: &mut Vec<u8>, time: u64, zone: i32) -> Result<()> {
        let template = match &self.style {
            Style::Unix => {
                time.append_to(out);
                return Ok(());
            }
            Style::Raw => {
                let zone = if self.local { local_zone(signed(time)?) } else { zone };
                time.append_to(out);
                out.push(b' ');
                write_zone(out, zone);
                return Ok(());
            }
            Style::Relative => {
                if self.local {
                    signed(time)?;
                }
                relative::write(out, time, now());
                return Ok(());
            }
            Style::Pattern(pattern) => {
                let (reading, zone) = self.reading(time, zone)?;
                return pattern::write(out, pattern, &reading, zone, self.local);
            }
            Style::Human => return self.write_human(out, time, zone, now()),
            Style::Short => "Y-m-d",
            Style::Iso => "Y-m-d H:M:S z",
            Style::IsoStrict => "Y-m-dTH:M:SZ",
            Style::Rfc2822 => "a, e b Y H:M:S z",
            // Git cannot tell -0001 from no zone at all.
            Style::Default if self.local || (zone == -1 && self.reading(time, zone)?.1 == -1) => {
                "a b e H:M:S Y"
            }
            Style::Default => "a b e H:M:S Y z",
        };
        let (reading, zone) = self.reading(time, zone)?;
        fill(out, template, reading.calendar(), zone);
        Ok(())
    }

    /// The nearer the date, the less of it is spelled out.
    fn write_human(&self, out: &mut Vec<u8>, time: u64, zone: i32, now: i64) -> Result<()> {
        let (reading, zone) = self.reading(time, zone)?;
        let then = reading.calendar();
        let today = time::local(now).unwrap_or_else(time::blank);
        let template = match today.tm_mday - then.tm_mday {
            _ if then.tm_year != today.tm_year => "b e Y",
            _ if then.tm_mon != today.tm_mon => "a b e H:M",
            0 => {
                relative::write(out, time, now);
                return Ok(());
            }
            1..5 if self.local || zone == zone_of(&today, now) => "a H:M",
            1..5 => "a H:M z",
            _ => "a b e H:M",
        };
        fill(out, template, then, zone);
        Ok(())
    }

    /// What a wall clock showed, and its zone. A year too large to count shows as the epoch.
    fn reading(&self, time: u64, zone: i32) -> Result<(Formattable, i32)> {
        let found = if self.local {
            let time = signed(time)?;
            Formattable::local(time).map(|reading| {
                let zone = zone_of(reading.calendar(), time);
                (reading, zone)
            })
        } else {
            Formattable::utc(shifted(time, zone)?).map(|reading| (reading, zone))
        };
        found.or_else(|| Some((Formattable::utc(0)?, 0))).ok_or_else(|| too_large(time))
    }
}

/// `time` moved by `zone`. An absurd zone wraps at 32 bits, as in git.
fn shifted(time: u64, zone: i32) -> Result<i64> {
    let minutes = zone_to_minutes(zone);
    let shift = i64::from(minutes.wrapping_mul(60)) as u64;
    if minutes > 0 && time.checked_add(shift).is_none() {
        let mut shown = Vec::new();
        write_zone(&mut shown, zone);
        bail!("Timestamp+tz too large: {} {}", time, shown);
    }
    if minutes < 0 && time < shift.wrapping_neg() {
        bail!("Timestamp before Unix epoch: {} {}", time, format!("{zone:04}"));
    }
    signed(time.wrapping_add(shift))
}

fn signed(time: u64) -> Result<i64> {
    i64::try_from(time).map_err(|_| too_large(time))
}

fn too_large(time: u64) -> Error {
    fatal!("Timestamp too large for this system: {}", time)
}

/// Letters stand for what they do in `strftime`, but in English; `e` is not padded, and `Z` is
/// the zone as ISO 8601 writes it.
fn fill(out: &mut Vec<u8>, template: &str, reading: &Calendar, zone: i32) {
    let name = |names: &[&'static str], index: i32| {
        names.get(index as usize).and_then(|name| name.get(..3)).unwrap_or_default()
    };
    for byte in template.bytes() {
        match byte {
            b'a' => name(&WEEKDAYS, reading.tm_wday).append_to(out),
            b'b' => name(&MONTHS, reading.tm_mon).append_to(out),
            b'Y' => reading.tm_year.wrapping_add(1900).append_to(out),
            b'm' => padded(out, reading.tm_mon + 1),
            b'd' => padded(out, reading.tm_mday),
            b'e' => reading.tm_mday.append_to(out),
            b'H' => padded(out, reading.tm_hour),
            b'M' => padded(out, reading.tm_min),
            b'S' => padded(out, reading.tm_sec),
            b'Z' if zone == 0 => out.push(b'Z'),
            b'Z' => {
                write_zone(out, zone);
                out.insert(out.len() - 2, b':');
            }
            b'z' => write_zone(out, zone),
            _ => out.push(byte),
        }
    }
}
