//! Config from the environment: `git -c`, and `GIT_CONFIG_COUNT` with its keys and values.

use super::Entry;
use super::syntax::is_key_byte;
use crate::base::bytes::{is_space, parse_number, trim, trim_start};
use crate::base::{Error, Result, sys, words};
use bstr::{BString, ByteSlice};

/// Where git hands `-c` settings to its children.
pub const VARIABLE: &str = "GIT_CONFIG_PARAMETERS";

/// Add a setting to a value of [`VARIABLE`].
pub fn push(list: &mut Vec<u8>, key: &[u8], value: Option<&[u8]>) {
    if !list.is_empty() {
        list.push(b' ');
    }
    list.extend(words::quote_always(key));
    list.push(b'=');
    list.extend(value.map(words::quote_always).unwrap_or_default());
}

/// The settings in the environment, in order.
pub(super) fn entries() -> Result<Vec<Entry>> {
    let read = || {
        let mut entries = counted()?;
        entries.extend(listed(&sys::env(VARIABLE).unwrap_or_default())?);
        Ok(entries)
    };
    read().map_err(|cause: BString| {
        Error::failed(cause).followed_by(fatal!("unable to parse command-line config"))
    })
}

fn counted() -> Result<Vec<Entry>, BString> {
    let count =
        sys::env("GIT_CONFIG_COUNT").filter(|count| !count.is_empty()).unwrap_or("0".into());
    let count: i64 = parse_number(trim_start(&count)).ok_or("bogus count in GIT_CONFIG_COUNT")?;
    if !(0..=i32::MAX.into()).contains(&count) {
        return Err("too many entries in GIT_CONFIG_COUNT".into());
    }
    let part = |what: &str, name: String| {
        sys::env(&name).ok_or_else(|| bformat!("missing config {} {}", what, name))
    };
    (0..count)
        .map(|n| {
            entry(
                &part("key", format!("GIT_CONFIG_KEY_{n}"))?,
                Some(&part("value", format!("GIT_CONFIG_VALUE_{n}"))?),
            )
        })
        .collect()
}

fn listed(mut list: &[u8]) -> Result<Vec<Entry>, BString> {
    let bogus = || bformat!("bogus format in {}", VARIABLE);
    let ends_word = |rest: &[u8]| rest.first().is_none_or(|&byte| is_space(byte));
    let mut entries = Vec::new();
    while !list.is_empty() {
        let (key, rest) = words::unquote(list).ok_or_else(bogus)?;
        let (parsed, rest) = match rest {
            [b'=', rest @ ..] if ends_word(rest) => (entry(&key, None), rest),
            [b'=', rest @ ..] => {
                let (value, rest) =
                    words::unquote(rest).filter(|(_, rest)| ends_word(rest)).ok_or_else(bogus)?;
                (entry(&key, Some(&value)), rest)
            }
            // Older gits quote `key=value` as one word.
            _ if ends_word(rest) => match key.split_once_str("=") {
                Some((key, value)) => (entry(trim(key), Some(value)), rest),
                None => (entry(trim(&key), None), rest),
            },
            _ => return Err(bogus()),
        };
        entries.push(parsed?);
        list = trim_start(rest);
    }
    Ok(entries)
}

fn entry(key: &[u8], value: Option<&[u8]>) -> Result<Entry, BString> {
    let (first, last) = match key.find_byte(b'.').zip(key.rfind_byte(b'.')) {
        _ if key.is_empty() => return Err("empty config key".into()),
        None | Some((_, 0)) => return Err(bformat!("key does not contain a section: {}", key)),
        Some((_, last)) if last + 1 == key.len() => {
            return Err(bformat!("key does not contain variable name: {}", key));
        }
        Some(dots) => dots,
    };
    let (section, name) = (&key[..first], &key[last + 1..]);
    if !section.iter().chain(name).all(|&byte| is_key_byte(byte)) || !name[0].is_ascii_alphabetic()
    {
        return Err(bformat!("invalid key: {}", key));
    }
    if key.contains(&b'\n') {
        return Err(bformat!("invalid key (newline): {}", key));
    }
    let key =
        [&section.to_ascii_lowercase(), &key[first..=last], &name.to_ascii_lowercase()].concat();
    Ok(Entry { key, value: value.map(Vec::from), origin: None })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_equals_signs_survive_the_environment() {
        let mut list = b"'old.style=a=b'".to_vec();
        push(&mut list, b"Branch.It's=.Merge", Some(b"don't!"));
        push(&mut list, b"a.b", None);
        let read: Vec<_> =
            listed(&list).unwrap().into_iter().map(|entry| (entry.key, entry.value)).collect();
        let expected =
            [("old.style", Some("a=b")), ("branch.It's=.merge", Some("don't!")), ("a.b", None)];
        assert_eq!(read, expected.map(|(key, value)| (key.into(), value.map(Vec::from))));
    }
}
