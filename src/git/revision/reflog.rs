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
    found: &NamedLog,
    selector: &[u8],
) -> Result<Option<ObjectId>> {
    let number = parse_number::<u64>(selector).filter(|_| selector.iter().all(u8::is_ascii_digit));
    let (steps, time) = match number {
        Some(steps) if steps < SMALLEST_TIME => (Some(steps as usize), 0),
        _ => match number.or_else(|| date::parse_approximate(selector, date::now())) {
            Some(time) => (None, time),
            None => return Ok(None),
        },
    };
    let entries: Vec<LogEntry> = repo
        .refs
        .store()
        .open_log(&found.name)?
        .entries(repo.hash(), &repo.reporter)
        .rev()
        .collect();
    let when = |entry: &LogEntry| -> Result<Vec<u8>> {
        let mut text = Vec::new();
        date::Format::rfc2822().write(&mut text, entry.who.time, entry.who.zone).map(|()| text)
    };
    let Some(oldest) = entries.last() else {
        return if steps == Some(0) {
            Ok(Some(found.current))
        } else {
            Err(fatal!("log for {} is empty", found.name))
        };
    };
    if let Some((at, entry)) =
        entries.iter().enumerate().find(|&(at, entry)| entry.who.time <= time || Some(at) == steps)
    {
        match at.checked_sub(1).map(|newer| entries[newer].old).filter(|id| !id.is_null()) {
            Some(next) if next != entry.new => repo.reporter.warning(bformat!(
                "log for ref {} has gap after {}",
                found.name,
                when(entry)?
            )),
            None if entry.who.time != time && entry.new != found.current => {
                repo.reporter.warning(bformat!(
                    "log for ref {} unexpectedly ended on {}",
                    found.name,
                    when(entry)?
                ));
                return Ok(Some(found.current));
            }
            None if entry.who.time != time => return Ok(Some(found.current)),
            _ => {}
        }
        return Ok(Some(entry.new));
    }
    let shown = if short.is_empty() { found.name.as_local().unwrap_or(b"HEAD") } else { short };
    if time != 0 {
        repo.reporter.warning(bformat!("log for '{}' only goes back to {}", shown, when(oldest)?));
        return Ok(Some(if oldest.old.is_null() { oldest.new } else { oldest.old }));
    }
    if steps != Some(entries.len()) || oldest.old.is_null() {
        bail!("log for '{}' only has {} entries", shown, entries.len());
    }
    Ok(Some(oldest.old))
}
