//! Reads the journal's records and its settings. Reading takes no lock.

use super::error::JournalError;
use super::frame::{self, FOOTER_LEN, FrameHeader, HEADER_LEN};
use super::{Record, RecordState};
use crate::base::{Error, Result, files, sys};
use crate::git::date;
use crate::git::objects::parse;
use crate::git::repo::Repo;
use gix::ObjectId;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

/// In seconds.
pub(super) const DAY: u64 = 24 * 60 * 60;
const DEFAULT_DAYS: u64 = 90;

/// A writer checks every record of a journal up to this size, but only the ends of a larger one.
/// It can thus append to a large journal that is damaged, so there the later records stay valid.
pub(super) const FULL_CHECK_LIMIT: usize = 1 << 20;

/// A damaged journal is renamed to this, followed by a number.
pub(super) const DAMAGED_PREFIX: &str = "journal.damaged-";

/// The journal of one repository.
pub struct Journal<'a> {
    pub(super) repo: &'a Repo,
    pub(super) path: PathBuf,
}

impl<'a> Journal<'a> {
    /// The journal of `repo`. Nothing is read yet.
    pub fn of(repo: &'a Repo) -> Self {
        Self { repo, path: repo.location.common_dir.join("branch2/journal") }
    }

    /// The setting `branch2.journal`.
    pub fn is_on(&self) -> Result<bool> {
        Ok(self.repo.config.bool("branch2.journal")? != Some(false))
    }

    /// Records older than this have expired.
    pub(super) fn cutoff(&self) -> Result<u64> {
        expiry_cutoff(self.repo, "branch2.journalexpire", DEFAULT_DAYS)
    }

    /// The records that have not expired, oldest first.
    pub fn records(&self) -> Result<Vec<Record>> {
        let bytes = files::read_optional(&self.path)?.unwrap_or_default();
        if let Some(version) = frame::newer_version(&bytes) {
            return Err(JournalError::newer_version(&self.path, version).into_error(self.repo));
        }
        let (scan, reporter) = (frame::scan(&bytes), &self.repo.reporter);
        match scan.damage {
            Some(offset) if bytes.len() <= FULL_CHECK_LIMIT || scan.frames.is_empty() => {
                return Err(self.damaged(offset));
            }
            Some(offset) => reporter.warning(bformat!(
                "{}; using only its later records",
                self.damaged(offset).message
            )),
            None => {}
        }
        if scan.is_torn {
            reporter
                .warning(bformat!("ignoring an incomplete record at the end of '{}'", self.path));
        }
        let cutoff = self.cutoff()?;
        let live = scan.frames.iter().filter(|frame| frame.header.time >= cutoff);
        live.map(|frame| {
            frame.record(&bytes, self.repo.hash()).ok_or_else(|| self.damaged(frame.range.start))
        })
        .collect()
    }

    /// The objects that the records need, sorted. An error here would fail `git gc`, so from a
    /// journal that cannot be parsed this takes whatever looks like an id.
    pub fn objects(&self) -> Vec<ObjectId> {
        let hash = self.repo.hash();
        let mut ids: Vec<_> = match self.records() {
            Ok(records) => records.iter().flat_map(|record| record.objects(hash)).collect(),
            Err(error) => {
                self.repo.reporter.warning(&error.message);
                // If it cannot be read at all, the warning has said so.
                let bytes = sys::fs::read(&self.path).unwrap_or_default();
                let words = bytes.split(|byte| !byte.is_ascii_hexdigit());
                words.filter_map(|word| parse::id(word, hash)).filter(|id| !id.is_null()).collect()
            }
        };
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// The error for damage at `offset`.
    pub(super) fn damaged(&self, offset: usize) -> Error {
        fatal!("the journal '{}' is damaged at byte {}", self.path, offset).with_trailer(
            self.repo.hint("The next change sets that file aside and starts a new journal."),
        )
    }

    /// Whether the last record is pending, as far as can be told without the lock.
    /// Read errors are ignored, since the next attempt to write a record reports them.
    pub fn looks_pending(&self) -> bool {
        let last = sys::fs::open_without_waiting(&self.path).and_then(|file| last_header(&file));
        matches!(last, Ok(Some((_, FrameHeader { state: RecordState::Pending, .. }))))
    }
}

/// The time before which things have expired, by the setting `key`.
pub fn expiry_cutoff(repo: &Repo, key: &str, default_days: u64) -> Result<u64> {
    let now = date::now();
    let Some(entry) = repo.config.get(key) else {
        return Ok((now as u64).saturating_sub(default_days * DAY));
    };
    let text = entry.text()?;
    date::parse_expiry(text, now).ok_or_else(|| {
        let why = date::explain_refusal(text, now);
        entry.refuse(bformat!("invalid date '{}' for '{}': {}", text, entry.key, why))
    })
}

/// Up to `length` bytes from `offset` on.
pub(super) fn read_at(mut file: &File, offset: u64, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length.min(FULL_CHECK_LIMIT));
    file.seek(SeekFrom::Start(offset))?;
    file.take(length as u64).read_to_end(&mut bytes).map(|_| bytes)
}

/// The last frame's offset and header, if the file ends with a whole one.
pub(super) fn last_header(file: &File) -> io::Result<Option<(u64, FrameHeader)>> {
    let end = file.metadata()?.len();
    let footer = read_at(file, end.saturating_sub(FOOTER_LEN as u64), FOOTER_LEN)?;
    let length = frame::length_in_footer(&footer);
    let Some(start) = length.and_then(|length| end.checked_sub(length as u64)) else {
        return Ok(None);
    };
    let header = FrameHeader::parse(&read_at(file, start, HEADER_LEN)?);
    Ok(header.filter(|header| Some(header.frame_len()) == length).map(|header| (start, header)))
}
