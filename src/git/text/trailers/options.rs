//! The arguments of `%(trailers:...)`.

use super::entries::TrailerEntry;
use crate::base::Result;
use bstr::ByteSlice;

/// Which trailers to show, and how.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrailerOptions {
    keys: Vec<Vec<u8>>,
    only_trailers: bool,
    pub(super) unfold: bool,
    pub(super) key_only: bool,
    pub(super) value_only: bool,
    pub(super) separator: Option<Vec<u8>>,
    pub(super) key_value_separator: Option<Vec<u8>>,
}

impl TrailerOptions {
    /// `argument` is what follows `trailers:`.
    pub fn parse(argument: &[u8]) -> Result<TrailerOptions> {
        let unknown = |text| fatal!("unknown %(trailers) argument: {}", first_option(text).0);
        let mut options = Self::default();
        let mut rest = argument;
        while !rest.is_empty() {
            let option;
            (option, rest) = first_option(rest);
            let (name, value) = match option.split_once_str("=") {
                Some((name, value)) => (name, Some(value)),
                None => (option, None),
            };
            // For a bad boolean, git blames the option after it.
            let flag = || value.map_or(Some(true), boolean).ok_or_else(|| unknown(rest));
            let literal = || Some(expand(value.unwrap_or_default()));
            match name {
                b"key" => {
                    let Some(key) = value else { bail!("expected %(trailers:key=<value>)") };
                    options.keys.push(key.strip_suffix(b":").unwrap_or(key).to_vec());
                    options.only_trailers = true;
                }
                b"only" => options.only_trailers = flag()?,
                b"unfold" => options.unfold = flag()?,
                b"keyonly" => options.key_only = flag()?,
                b"valueonly" => options.value_only = flag()?,
                b"separator" => options.separator = literal(),
                b"key_value_separator" => options.key_value_separator = literal(),
                _ => return Err(unknown(option)),
            }
        }
        Ok(options)
    }

    /// Whether `entry` is to be shown.
    pub(super) fn selects(&self, entry: &TrailerEntry) -> bool {
        match entry {
            TrailerEntry::Trailer { key, .. } => {
                self.keys.is_empty() || self.keys.iter().any(|own| own.eq_ignore_ascii_case(key))
            }
            TrailerEntry::Other(_) => !self.only_trailers,
        }
    }
}

fn first_option(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_once_str(",").unwrap_or((text, &[]))
}

/// A boolean as configuration spells one: a word, or a C integer with an optional unit.
fn boolean(text: &[u8]) -> Option<bool> {
    let text = text.to_str().ok()?.to_ascii_lowercase();
    match text.as_str() {
        "true" | "yes" | "on" => return Some(true),
        "false" | "no" | "off" | "" => return Some(false),
        _ => {}
    }
    let signed = text.trim_ascii_start();
    let number = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let (number, unit) = [('k', 1 << 10), ('m', 1 << 20), ('g', 1 << 30)]
        .into_iter()
        .find_map(|(suffix, unit)| Some((number.strip_suffix(suffix)?, unit)))
        .unwrap_or((number, 1));
    let (digits, radix) = match number.strip_prefix("0x") {
        Some(digits) => (digits, 16),
        None => (number, if number.starts_with('0') { 8 } else { 10 }),
    };
    let size = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    let limit = i32::MAX.unsigned_abs() + u32::from(signed.starts_with('-'));
    (size.checked_mul(unit)? <= limit).then_some(size != 0)
}

/// Expand `%n`, `%xNN` and `%%`.
fn expand(mut text: &[u8]) -> Vec<u8> {
    let hex = |digit: &u8| char::from(*digit).to_digit(16).map(|value| value as u8);
    let mut out = Vec::with_capacity(text.len());
    while let [first, tail @ ..] = text {
        let escape = match text {
            [b'%', b'%', rest @ ..] => Some((b'%', rest)),
            [b'%', b'n', rest @ ..] => Some((b'\n', rest)),
            [b'%', b'x', high, low, rest @ ..] => {
                hex(high).zip(hex(low)).map(|(high, low)| (high << 4 | low, rest))
            }
            _ => None,
        };
        let (byte, rest) = escape.unwrap_or((*first, tail));
        out.push(byte);
        text = rest;
    }
    out
}
