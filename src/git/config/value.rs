//! The types that a config value can have.

use super::Entry;
use crate::base::{Error, Result, bytes, files, programs, sys};
use crate::git::text::until;
use std::path::PathBuf;

/// A number in C notation with an optional `k`, `m` or `g`. The error is git's word for the fault,
/// which gix's parser does not tell.
fn parse_int(text: &[u8]) -> Result<i64, &'static str> {
    let (sign, text) = match bytes::trim_start(text) {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let (radix, text) = match text {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', ..] => (8, text),
        _ => (10, text),
    };
    let digits = text.iter().map_while(|&byte| char::from(byte).to_digit(radix));
    let unit = match text[digits.clone().count()..].to_ascii_lowercase()[..] {
        _ if digits.clone().next().is_none() => return Err("invalid unit"),
        [] => 1,
        [b'k'] => 1 << 10,
        [b'm'] => 1 << 20,
        [b'g'] => 1 << 30,
        _ => return Err("invalid unit"),
    };
    let number = digits
        .clone()
        .try_fold(0i64, |sum, digit| sum.checked_mul(radix.into())?.checked_add(digit.into()));
    let number = number.and_then(|number| number.checked_mul(unit * sign));
    number.filter(|&number| i32::try_from(number).is_ok()).ok_or("out of range")
}

/// `None` if git reads `text` neither as true nor as false.
pub fn parse_bool(text: &[u8]) -> Option<bool> {
    match &text.to_ascii_lowercase()[..] {
        b"true" | b"yes" | b"on" => Some(true),
        b"false" | b"no" | b"off" | b"" => Some(false),
        _ => parse_int(text).ok().map(|number| number != 0),
    }
}

/// The variable `name` as a boolean, if it is set.
pub fn env_bool(name: &str) -> Result<Option<bool>> {
    let parse = |value: bstr::BString| {
        parse_bool(&value)
            .ok_or_else(|| fatal!("bad boolean environment value '{}' for '{}'", value, name))
    };
    sys::env(name).map(parse).transpose()
}

/// Expand a leading `~`, `~user` or `%(prefix)`.
pub fn expand_path(path: &[u8]) -> Result<PathBuf> {
    let (first, rest) = path.split_at(until(path, b'/').len());
    let start = match first {
        b"~" => sys::env("HOME"),
        // An absolute path after it stands for itself, as in `%(prefix)///host/share`.
        b"%(prefix)" if rest.get(1..).is_some_and(|after| sys::path(after).has_root()) => {
            return Ok(sys::path(&rest[1..]).to_owned());
        }
        [b'~', user @ ..] => sys::user::home_of(user),
        b"%(prefix)" if !rest.is_empty() => {
            programs::git_prefix().map(|prefix| bformat!("{}", prefix))
        }
        _ => Some(first.into()),
    };
    let start = start.ok_or_else(|| fatal!("failed to expand user dir in: '{}'", path))?;
    Ok(sys::path(&[&start, rest].concat()).to_owned())
}

impl Entry {
    /// The value, which must not be bare.
    pub fn text(&self) -> Result<&[u8]> {
        self.value
            .as_deref()
            .ok_or_else(|| self.blame(Error::failed(bformat!("missing value for '{}'", self.key))))
    }

    /// `None` if the value is not a boolean.
    pub fn maybe_bool(&self) -> Option<bool> {
        self.value.as_deref().map_or(Some(true), parse_bool)
    }

    /// The value as a boolean. A bare key is true.
    pub fn bool(&self) -> Result<bool> {
        self.maybe_bool()
            .ok_or_else(|| fatal!("bad boolean config value '{}' for '{}'", self.shown(), self.key))
    }

    /// The value as a number, with its unit applied.
    pub fn int(&self) -> Result<i64> {
        parse_int(self.shown()).map_err(|fault| self.bad_number(fault))
    }

    /// A size has no sign, and may be larger than other numbers.
    pub fn check_size(&self) -> Result<()> {
        if self.shown().contains(&b'-') || parse_int(self.shown()) == Err("invalid unit") {
            return Err(self.bad_number("invalid unit"));
        }
        Ok(())
    }

    fn bad_number(&self, fault: &str) -> Error {
        let place = self
            .origin
            .as_ref()
            .map(|(file, _)| bformat!(" in file {}", **file))
            .unwrap_or_default();
        fatal!("bad numeric config value '{}' for '{}'{}: {}", self.shown(), self.key, place, fault)
    }

    /// `None` for an `:(optional)` file that does not exist.
    pub fn path(&self) -> Result<Option<PathBuf>> {
        match self.text()?.strip_prefix(b":(optional)") {
            Some(path) => {
                let path = expand_path(path)?;
                Ok(files::metadata(&path)?.map(|_| path))
            }
            None => expand_path(self.text()?).map(Some),
        }
    }

    /// Whether the value is `word`, in any letter case.
    pub fn is(&self, word: &str) -> bool {
        self.shown().eq_ignore_ascii_case(word.as_bytes())
    }

    /// The value, or nothing for a bare key.
    pub fn shown(&self) -> &[u8] {
        self.value.as_deref().unwrap_or_default()
    }

    /// An error that names the entry's place after `cause`.
    pub fn refuse(&self, cause: impl Into<bstr::BString>) -> Error {
        self.blame(Error::failed(cause))
    }

    /// The value, as git demands it while it is still reading the file.
    pub fn text_on_line(&self) -> Result<&[u8]> {
        self.value
            .as_deref()
            .ok_or_else(|| self.refuse_line(bformat!("missing value for '{}'", self.key)))
    }

    /// Like [`Self::refuse`], in the words that git uses while it is still reading the file.
    pub fn refuse_line(&self, cause: impl Into<bstr::BString>) -> Error {
        Error::failed(cause).followed_by(match &self.origin {
            Some((file, line)) => fatal!("bad config line {} in file {}", line, **file),
            None => fatal!("unable to parse command-line config"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_take_a_radix_and_a_unit() {
        let parsed =
            ["10", "-0x10", "010", "2k", "", "1x", "4g"].map(|text| parse_int(text.as_bytes()));
        assert_eq!(
            parsed,
            [
                Ok(10),
                Ok(-16),
                Ok(8),
                Ok(2048),
                Err("invalid unit"),
                Err("invalid unit"),
                Err("out of range")
            ]
        );
    }
}
