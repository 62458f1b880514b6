//! `<ref>@{<n>}` and `<ref>@{<date>}`.

use super::marks::{self, Allowed};
use super::names;
use crate::base::Result;
use crate::base::bytes::parse_number;
use crate::git::date;
use crate::git::refs::{FullName, LogEntry, Resolved};
use crate::git::repo::Repo;
use gix::ObjectId;

/// A number this large is a time.
const SMALLEST_TIME: u64 = 100_000_000;

pub struct NamedLog {
    name: FullName,
    current: ObjectId,
    pub is_ambiguous: bool,
}

/// The log that `short` names. With no name, that of the current branch.
pub fn find(repo: &Repo, short: &[u8]) -> Result<Option<NamedLog>> {
    if short.is_empty() {
        return Ok(names::look_up(repo, b"HEAD")?.map(|head| NamedLog {
            name: head.name,
            current: head.id,
            is_ambiguous: false,
        }));
    }
    let expanded = marks::expand_whole(repo, short, Allowed::Any)?;
    let mut found: Option<NamedLog> = None;
    for full in names::spellings(expanded.as_deref().map_or(short, |expanded| expanded)) {
        let Some(Resolved { name, id: Some(current), .. }) = repo.refs.resolve(&full)? else {
            continue;
        };
        for name in [full, name] {
            if repo.refs.store().log(&name)?.is_some() {
                let is_ambiguous = found.is_some();
                found.get_or_insert(NamedLog { name, current, is_ambiguous }).is_ambiguous =
                    is_ambiguous;
                break;
            }
        }
    }
    Ok(found)
}

/// The value that `selector` picks. `None` if it is neither a number nor a date.
pub fn select(
    repo: &Repo,
    short: &[u8],
    log: &NamedLog,
    selector: &[u8],
) -> Result<Option<ObjectId>> {
    let Some(selector) = Selector::parse(selector) else { return Ok(None) };
    let mut newer: Option<LogEntry> = None;
    let mut passed = 0;
    for entry in repo.refs.store().open_log(&log.name)?.entries(repo.hash(), &repo.reporter).rev() {
        if selector == Selector::Count(passed) || selector.is_at_or_after(&entry) {
            return value_after(repo, log, &entry, newer.as_ref(), selector).map(Some);
        }
        newer = Some(entry);
        passed += 1;
    }
    let shown = if short.is_empty() { log.name.as_local().unwrap_or(b"HEAD") } else { short };
    Ok(Some(match (newer, selector) {
        (None, Selector::Count(0)) => log.current,
        (None, _) => bail!("log for {} is empty", log.name),
        (Some(oldest), Selector::Count(count)) if count == passed && !oldest.old.is_null() => {
            oldest.old
        }
        // To git, the first second of 1970 is no date.
        (Some(_), Selector::Count(_) | Selector::Time(0)) => {
            bail!("log for '{}' only has {} entries", shown, passed)
        }
        (Some(oldest), Selector::Time(_)) => {
            let start = date_of(&oldest)?;
            repo.reporter.warning(bformat!("log for '{}' only goes back to {}", shown, start));
            if oldest.old.is_null() { oldest.new } else { oldest.old }
        }
    }))
}

/// What stands between the braces.
#[derive(Clone, Copy, PartialEq)]
enum Selector {
    /// So many changes ago.
    Count(u64),
    Time(u64),
}

impl Selector {
    fn parse(text: &[u8]) -> Option<Self> {
        if !text.iter().all(u8::is_ascii_digit) {
            return date::parse_approximate(text, date::now()).map(Self::Time);
        }
        let number = parse_number(text).unwrap_or(u64::MAX);
        Some(if number < SMALLEST_TIME { Self::Count(number) } else { Self::Time(number) })
    }

    fn is_at_or_after(self, entry: &LogEntry) -> bool {
        matches!(self, Self::Time(time) if time >= entry.who.time)
    }
}

/// What the ref held from `entry` on. The record that follows should agree: the `newer` entry, or
/// the ref itself if there is none or that one creates the ref.
fn value_after(
    repo: &Repo,
    log: &NamedLog,
    entry: &LogEntry,
    newer: Option<&LogEntry>,
    selector: Selector,
) -> Result<ObjectId> {
    let (value, recorded_next, fault) = match newer.filter(|newer| !newer.old.is_null()) {
        Some(newer) => (entry.new, newer.old, "has gap after"),
        None if selector == Selector::Time(entry.who.time) => return Ok(entry.new),
        None => (log.current, log.current, "unexpectedly ended on"),
    };
    if recorded_next != entry.new {
        repo.reporter.warning(bformat!("log for ref {} {} {}", log.name, fault, date_of(entry)?));
    }
    Ok(value)
}

fn date_of(entry: &LogEntry) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    date::Format::rfc2822().write(&mut text, entry.who.time, entry.who.zone)?;
    Ok(text)
}
