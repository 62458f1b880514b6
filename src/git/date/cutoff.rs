//! The dates that our own options and settings take: how old a thing must be to count as old.
//!
//! Git makes some date of nearly any text, and takes `30d` for the 30th of this month. These dates
//! decide what is deleted, so a text reaches that reader only if each word has one clear meaning.
//!
//! A cut-off is an age in `d` (days), `w` (weeks), `mo` (months) or `y` (years), such as `30d` or
//! `1y6mo`, or a date in any spelling that `read` takes. These are refused, with a spelling that
//! works:
//!
//! | refused | examples |
//! |---|---|
//! | an unclear or unknown word | `3m`, `3 mon`, `12h`, `5 min ago`, `next week` |
//! | a number without a unit, or with a sign or a fraction | `12`, `2023`, `-3d`, `1.5y` |
//! | a day that is incomplete, or whose year is unclear | `March`, `Jan 2023`, `friday`, `3/4`, `24-01-05` |
//! | the future | `2099-01-01`, or `5pm` in the morning |

use super::read::{parse_approximate, parse_exact};
use super::respell::respell;
use crate::base::bytes::parse_number;
use bstr::ByteSlice;

const DAY: u64 = 24 * 60 * 60;
const UNITS: [&str; 7] = ["seconds", "minutes", "hours", "days", "weeks", "months", "years"];
const SHORT_UNITS: [(&str, &str); 4] =
    [("d", "days"), ("w", "weeks"), ("mo", "months"), ("y", "years")];
const COUNTS: [&str; 11] =
    ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
const WEEKDAYS: [&str; 7] =
    ["sundays", "mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays"];
const MONTHS: &str =
    "january february march april may june july august september october november december";

/// The time that an age such as `30d`, or a date, names. `None` if it is unclear or after `now`.
pub fn parse_cutoff(text: &[u8], now: i64) -> Option<u64> {
    // A time before 1970 comes back wrapped round.
    clear_time(text, now).filter(|&time| time <= now).map(|time| time.max(0) as u64)
}

/// The time before which things have expired: 0 for nothing, `u64::MAX` for everything. Here a
/// bare number counts days.
pub fn parse_expiry(text: &[u8], now: i64) -> Option<u64> {
    match (text, parse_number::<u64>(text)) {
        (b"never" | b"false", _) => Some(0),
        (b"now" | b"all", _) => Some(u64::MAX),
        (_, Some(days)) => Some((now as u64).saturating_sub(days.saturating_mul(DAY))),
        (_, None) => parse_cutoff(text, now),
    }
}

/// Why either of those refused `text`, and a spelling that works.
pub fn explain_refusal(text: &[u8], now: i64) -> String {
    let problem = match clear_time(text, now) {
        Some(_) => "it is in the future",
        None => "it is not a clear age or date",
    };
    let spellings = text.to_str().ok().and_then(likely_spellings);
    format!("{problem}; try {}", spellings.as_deref().unwrap_or("30d, 2w, 3mo, 1y or 2024-01-31"))
}

/// What a count with half a unit, or with none, may stand for.
fn likely_spellings(text: &str) -> Option<String> {
    let text = text.to_ascii_lowercase();
    let (count, start) = match words(&text)?[..] {
        [count] if count.len() < 4 => (count, "d"),
        [count, start] | [count, start, "ago"] => (count, start.strip_suffix('s').unwrap_or(start)),
        _ => return None,
    };
    let count: u16 = count.parse().ok()?;
    let start = if start.is_empty() { "s" } else { start };
    let spell = |unit: &&str| match SHORT_UNITS.iter().find(|(_, long)| long == unit) {
        Some((short, _)) => format!("{count}{short}"),
        None => format!("{count}.{unit}.ago"),
    };
    let found: Vec<_> = UNITS.iter().filter(|unit| unit.starts_with(start)).map(spell).collect();
    (!found.is_empty()).then(|| found.join(" or "))
}

fn clear_time(text: &[u8], now: i64) -> Option<i64> {
    let text = text.to_str().ok()?.trim();
    // Nothing tells the year from the day in 24-01-05.
    let is_muddled = |word: &str| word.split('-').filter(|field| is_day(field)).count() == 3;
    if text.split([' ', 'T']).any(is_muddled) {
        return None;
    }
    if let Some((time, _)) = parse_exact(text.as_bytes()) {
        let mut names = text.split(|c: char| !c.is_alphabetic());
        return time.try_into().ok().filter(|_| names.all(belongs_in_exact_date));
    }
    let text = respell(text).to_ascii_lowercase();
    let mut words = words(&text)?;
    for word in &mut words {
        *word = SHORT_UNITS.iter().find(|(short, _)| short == word).map_or(*word, |(_, long)| long);
    }
    words.retain(|word| !matches!(*word, "at" | "st" | "nd" | "rd" | "th"));
    is_clear(&words)
        .then(|| parse_approximate(words.join(" ").as_bytes(), now))?
        .map(|it| it as i64)
}

/// A word in capitals is taken for a zone.
fn belongs_in_exact_date(word: &str) -> bool {
    let lower = &word.to_ascii_lowercase()[..];
    word.bytes().all(|byte| byte.is_ascii_uppercase())
        || matches!(lower, "am" | "pm" | "at" | "t" | "z" | "utc" | "gmt")
        || is_month(lower)
        || is_weekday(lower)
}

/// The runs of letters, and of digits and colons. `None` if anything else might carry meaning.
fn words(text: &str) -> Option<Vec<&str>> {
    const SEPARATORS: [char; 5] = [' ', '.', ',', '_', '-'];
    let (mut words, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let digits = rest.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b':')).count();
        let (word, after) = rest.split_at(Some(letters.max(digits)).filter(|&length| length > 0)?);
        words.push(word);
        rest = after.trim_start_matches(SEPARATORS);
    }
    Some(words)
}

/// A day, a time of day, or both in either order.
fn is_clear(words: &[&str]) -> bool {
    let is_both = |(a, b)| names_day(a) && names_time(b) || names_time(a) && names_day(b);
    names_day(words)
        || names_time(words)
        || (1..words.len()).map(|at| words.split_at(at)).any(is_both)
}

fn names_time(words: &[&str]) -> bool {
    match words {
        ["noon" | "midnight" | "tea"] => true,
        [clock] => clock.contains(':'),
        [clock, "am" | "pm"] => clock.starts_with(|c: char| c.is_ascii_digit()),
        _ => false,
    }
}

fn names_day(words: &[&str]) -> bool {
    match words {
        ["now" | "today" | "yesterday" | "never"] => true,
        ["last", weekday] if is_weekday(weekday) => true,
        [weekday, day @ ..] if is_weekday(weekday) => is_calendar_day(day),
        [age @ .., "ago"] => is_age(age),
        _ => is_age(words) || is_calendar_day(words),
    }
}

/// Counts of units. A weekday is one too, but only in full: `3 mon` could be months.
fn is_age(words: &[&str]) -> bool {
    let is_count = |word| is_number(word) || COUNTS.contains(&word) || word == "last";
    let is_unit = |word: &str| {
        let mut plurals = UNITS.iter().chain(&WEEKDAYS);
        plurals.any(|&plural| plural == word || plural.strip_suffix('s') == Some(word))
    };
    let is_step = |step: &[_]| matches!(*step, [count, unit] if is_count(count) && is_unit(unit));
    !words.is_empty() && words.chunks(2).all(is_step)
}

fn is_calendar_day(words: &[&str]) -> bool {
    match *words {
        [a, b] => is_month(a) && is_day(b) || is_day(a) && is_month(b),
        [a, b, year] | [year, a, b] if is_number(year) && year.len() == 4 => {
            is_calendar_day(&[a, b])
        }
        _ => false,
    }
}

fn is_day(word: &str) -> bool {
    is_number(word) && word.parse().is_ok_and(|day: u8| (1..=31).contains(&day))
}

fn is_month(word: &str) -> bool {
    MONTHS.split(' ').any(|month| abbreviates(word, month))
}

fn is_weekday(word: &str) -> bool {
    WEEKDAYS.iter().any(|weekday| abbreviates(word, weekday))
}

fn abbreviates(word: &str, name: &str) -> bool {
    word.len() >= 3 && name.starts_with(word)
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}
