//! Spellings that git reads and gix does not, put into words that gix does read.

use super::{MONTHS, WEEKDAYS};

/// `text` as gix would have it: `noon 17.03.2024` becomes `Mar 17 2024 noon`.
pub(super) fn respell(text: &str) -> String {
    let text = &without_decimal_comma(text).unwrap_or_else(|| text.to_owned());
    if let Some((day, time)) = text.split_once(' ')
        && day.len() == 8
        && (leading_digits(day), leading_digits(time)) == (8, 6)
    {
        // ISO 8601 without punctuation, and with a blank for its `T`.
        return format!("{day}T{time}");
    }
    let text = with_day_in_words(text).unwrap_or_else(|| text.to_owned());
    let mut words = Vec::new();
    for word in text.split_whitespace() {
        match split_zone(word) {
            Some((before, zone)) if words.iter().chain([&word]).any(|it| it.contains(':')) => {
                words.extend([before].into_iter().filter(|it| !matches!(*it, "" | "GMT" | "UTC")));
                words.push(zone);
            }
            // The name in `+0200 CEST` adds nothing.
            _ if is_zone_name(word)
                && words.last().is_some_and(|it| it.starts_with(['+', '-'])) => {}
            _ => words.push(word),
        }
    }
    words.join(" ")
}

/// If a time of day has a fraction after a comma, as ISO 8601 allows: `text` without that.
fn without_decimal_comma(text: &str) -> Option<String> {
    text.match_indices(',').find_map(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let mut numbers = before.rsplit(|c: char| !c.is_ascii_digit());
        let last = numbers.next().filter(|digits| !digits.is_empty())?;
        let is_time = last.len() == 6 || before[..at - last.len()].ends_with(':');
        // In `Apr 7 22:13,2005` the year is still to come.
        let has_year = numbers.any(|digits| digits.len() >= 4);
        let fraction = leading_digits(after);
        (is_time && has_year && fraction > 0).then(|| [before, &after[fraction..]].concat())
    })
}

/// Part a numeric zone from what it is joined to, as in `22:13+02:00` or `GMT+0200`.
fn split_zone(word: &str) -> Option<(&str, &str)> {
    let (before, zone) = word.split_at(word.find(['+', '-'])?);
    let is_numeric = zone[1..].bytes().all(|byte| byte.is_ascii_digit() || byte == b':');
    (is_numeric && !before.contains('T') || matches!(before, "GMT" | "UTC"))
        .then_some((before, zone))
}

fn is_zone_name(word: &str) -> bool {
    word.len() > 2 && word.bytes().all(|byte| byte.is_ascii_uppercase())
}

/// If `text` holds a day in numbers: that day in words, then the rest.
fn with_day_in_words(text: &str) -> Option<String> {
    let follows_number = |at: usize| {
        let before = text[..at].strip_suffix(['.', '-', '/', ':']).unwrap_or(&text[..at]);
        before.ends_with(|c: char| c.is_ascii_digit())
    };
    let mut starts = text.char_indices().map(|(at, _)| at).filter(|&at| !follows_number(at));
    let (at, (day, after)) = starts.find_map(|at| Some((at, numeric_day(&text[at..])?)))?;
    let after = match after.strip_prefix(['T', 't']) {
        Some(time) => with_colons(time),
        None => after.trim_start_matches(['.', '_', ',']).to_owned(),
    };
    // A weekday stays in front, where gix expects it.
    let before = &text[..at];
    Some(match WEEKDAYS.iter().any(|weekday| before.starts_with(weekday)) {
        true => format!("{before} {day} {after}"),
        false => format!("{day} {before} {after}"),
    })
}

/// The time of ISO 8601 may be `22`, `2213` or `221313`.
fn with_colons(time: &str) -> String {
    match time.split_at(leading_digits(time)) {
        (_, rest) if rest.starts_with(':') => time.to_owned(),
        (digits, rest) if matches!(digits.len(), 2 | 4 | 6) => {
            let full = format!("{digits:0<6}");
            format!("{}:{}:{}{rest}", &full[..2], &full[2..4], &full[4..])
        }
        _ => time.to_owned(),
    }
}

/// The day that `text` starts with, in words, and the rest of `text`.
fn numeric_day(text: &str) -> Option<(String, &str)> {
    let (first, rest) = leading_number(text)?;
    let separator = rest.chars().next().filter(|c| matches!(c, '-' | '.' | '/'))?;
    let (second, rest) = leading_number(rest.strip_prefix(separator)?)?;
    let (third, rest) = leading_number(rest.strip_prefix(separator)?)?;
    let (year, month, day) = match separator {
        _ if first > 31 => (first, second, third),
        '.' => (third, second, first),
        _ => (third, first, second),
    };
    // 25/12/2023 can be read in one way only.
    let (month, day) = if month > 12 { (day, month) } else { (month, day) };
    let year = match year {
        0..70 => 2000 + year,
        70..100 => 1900 + year,
        100.. => year,
    };
    let month = MONTHS.get(month.checked_sub(1)?)?;
    Some((format!("{month} {day} {year}"), rest))
}

fn leading_number(text: &str) -> Option<(usize, &str)> {
    let (digits, rest) = text.split_at(leading_digits(text));
    Some((digits.parse().ok()?, rest))
}

fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}
