//! Reflogs as text, one line an entry: the format of ref files, and the form in which any store
//! hands a log over.

use super::{Identity, LogEntry};
use crate::base::Reporter;
use crate::base::bytes::{is_space, parse_number, split_digits};
use crate::git::objects::parse;
use bstr::{BString, ByteSlice};
use gix::hash;
use std::path::PathBuf;

impl LogEntry {
    /// `None` for a damaged line, which git passes over too.
    pub fn parse(line: &[u8], hash: hash::Kind) -> Option<Self> {
        let (old, rest) = parse::leading_id(line.strip_suffix(b"\n")?, hash)?;
        let (new, rest) = parse::leading_id(rest.strip_prefix(b" ")?, hash)?;
        let (person, rest) = rest.strip_prefix(b" ")?.split_once_str(">")?;
        let (name, email) = person.split_once_str("<").unwrap_or((person, b""));
        let (time, rest) = split_digits(rest.strip_prefix(b" ")?);
        let (zone, message) = rest.strip_prefix(b" ")?.split_at_checked(5)?;
        let who = Identity {
            name: name.strip_suffix(b" ").unwrap_or(name).into(),
            email: email.into(),
            time: parse_number(time)?,
            zone: parse_number(zone).filter(|_| matches!(zone[0], b'+' | b'-'))?,
        };
        Some(Self { old, new, who, message: message.strip_prefix(b"\t").unwrap_or(message).into() })
    }

    /// As a line of a log.
    pub fn line(&self) -> BString {
        let Identity { name, email, time, zone } = &self.who;
        let tab = if self.message.is_empty() { "" } else { "\t" };
        bformat!(
            "{} {} {} <{}> {} {}{}{}\n",
            self.old,
            self.new,
            name,
            email,
            time,
            format!("{zone:+05}"),
            tab,
            self.message
        )
    }
}

/// A log with its place, so that damage can be reported.
pub struct Log {
    pub(super) text: BString,
    pub(super) path: PathBuf,
}

impl Log {
    /// Oldest first. Damaged lines are passed over, as in git, but the first one met is reported.
    pub fn entries(
        &self,
        hash: hash::Kind,
        reporter: &Reporter,
    ) -> impl DoubleEndedIterator<Item = LogEntry> {
        let mut is_sound = true;
        self.text.lines_with_terminator().filter_map(move |line| {
            let entry = LogEntry::parse(line, hash);
            if entry.is_none() && std::mem::take(&mut is_sound) {
                let before = &self.text[..line.as_ptr().addr() - self.text.as_ptr().addr()];
                reporter.error(bformat!(
                    "reflog '{}' is damaged at line {}; using its other entries",
                    self.path,
                    before.lines().count() + 1
                ));
            }
            entry
        })
    }
}

/// The sound entries of `log`, oldest first.
pub fn entries(log: &[u8], hash: hash::Kind) -> impl DoubleEndedIterator<Item = LogEntry> {
    log.lines_with_terminator().filter_map(move |line| LogEntry::parse(line, hash))
}

/// `entries` as a log.
pub fn text<'a>(entries: impl IntoIterator<Item = &'a LogEntry>) -> BString {
    entries.into_iter().map(LogEntry::line).collect()
}

/// `message` as one line: each run of white space becomes a blank.
pub fn one_line(message: &[u8]) -> BString {
    let words = message.split(|&byte| is_space(byte)).filter(|word| !word.is_empty());
    bstr::join(" ", words).into()
}

/// What a line of HEAD's log says about a checkout: the names left and entered.
pub fn checkout(entry: &LogEntry) -> Option<(&[u8], &[u8])> {
    entry.message.strip_prefix(b"checkout: moving from ")?.split_once_str(" to ")
}

/// The full names that a rename went from and to.
pub fn rename(entry: &LogEntry) -> Option<(&[u8], &[u8])> {
    entry.message.strip_prefix(b"Branch: renamed ")?.split_once_str(" to ")
}
