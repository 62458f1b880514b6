//! Reading and appending to the journal's file. Appending reads only its two ends.

use super::frame::{self, FOOTER_LEN, HEADER_LEN, Header, MAGIC};
use super::{Record, State};
use crate::base::files::{self, Sharing, Staged};
use crate::base::{Error, Result, bytes, lock};
use crate::git::date;
use crate::git::repo::Repo;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const DAY: u64 = 24 * 60 * 60;
const DEFAULT_DAYS: u64 = 90;
/// A writer holds the journal for milliseconds, so one that takes this long has been stopped.
const PATIENCE: Duration = Duration::from_secs(30);

/// The journal of one repository.
pub struct Journal<'a> {
    repo: &'a Repo,
    path: PathBuf,
}

impl<'a> Journal<'a> {
    /// Nothing is read yet.
    pub fn of(repo: &'a Repo) -> Self {
        Self { repo, path: repo.location.common_dir.join("branch2/journal") }
    }

    /// `branch2.journal`.
    pub fn is_on(&self) -> Result<bool> {
        Ok(self.repo.config.bool("branch2.journal")? != Some(false))
    }

    /// Records older than this have expired.
    fn cutoff(&self) -> Result<u64> {
        let now = date::now();
        let days_ago = |days: u64| (now as u64).saturating_sub(days.saturating_mul(DAY));
        let Some(entry) = self.repo.config.get("branch2.journalexpire") else {
            return Ok(days_ago(DEFAULT_DAYS));
        };
        // A date before 1970 comes back wrapped round; it must not expire everything.
        let as_date = || {
            date::parse_expiry(entry.shown(), now)
                .map(|time| if time != u64::MAX && (time as i64) < 0 { 0 } else { time })
        };
        let cutoff = bytes::parse_number(entry.text()?).map(days_ago).or_else(as_date);
        cutoff.ok_or_else(|| {
            entry.refuse(bformat!(
                "'{}' for '{}' is not a valid timestamp",
                entry.shown(),
                entry.key
            ))
        })
    }

    /// The records that have not expired, oldest first.
    pub fn records(&self) -> Result<Vec<Record>> {
        let bytes = files::read_optional(&self.path)?.unwrap_or_default();
        let records = frame::parse(&self.path, &bytes, self.repo.hash())?;
        if records.last().map_or(MAGIC.len(), |(_, place)| place.end) < bytes.len() {
            self.repo
                .reporter
                .warning(bformat!("ignoring an incomplete record at the end of '{}'", self.path));
        }
        let cutoff = self.cutoff()?;
        Ok(records
            .into_iter()
            .map(|(record, _)| record)
            .filter(|record| record.time >= cutoff)
            .collect())
    }

    /// Whether the last record is pending, as far as can be told without the lock.
    pub fn looks_pending(&self) -> bool {
        File::open(&self.path).is_ok_and(|file| {
            matches!(last_header(&file), Some((_, Header { state: State::Pending, .. })))
        })
    }

    /// Take the journal for writing. The kernel releases it when we die, so it is never stale.
    pub fn lock(self, sharing: Sharing, fsync: bool) -> Result<Writer<'a>> {
        let guard_path = self.path.with_file_name("guard");
        let guard = open(&guard_path, sharing).map_err(|error| cannot_write(&self.path, error))?;
        let start = Instant::now();
        // Where the file system has no locks, git's own lock files still order most writers.
        while let Err(TryLockError::WouldBlock) = guard.try_lock() {
            lock::check_signals()?;
            if start.elapsed() > PATIENCE {
                bail!("another git-branch2 process holds '{}'", guard_path);
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        let file = open(&self.path, sharing).map_err(|error| cannot_write(&self.path, error))?;
        let mut writer =
            Writer { last: last_header(&file), journal: self, file, sharing, fsync, _guard: guard };
        writer.tidy()?;
        Ok(writer)
    }
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    fatal!("unable to write the journal '{}': {}", path, error)
}

fn open(path: &Path, sharing: Sharing) -> io::Result<File> {
    let existing = || File::options().read(true).write(true).open(path);
    existing().or_else(|_| {
        sharing.create_directories(path.parent().unwrap_or(path))?;
        match sharing.create_new(path) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
            _ => existing(),
        }
    })
}

fn read_at(mut file: &File, offset: u64, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length.min(1 << 20));
    file.seek(SeekFrom::Start(offset))?;
    file.take(length as u64).read_to_end(&mut bytes).map(|_| bytes)
}

/// The last frame's offset and header, if the file ends with a whole one.
fn last_header(file: &File) -> Option<(u64, Header)> {
    let end = file.metadata().ok()?.len();
    let length = frame::length_in_footer(
        &read_at(file, end.checked_sub(FOOTER_LEN as u64)?, FOOTER_LEN).ok()?,
    )?;
    let start = end.checked_sub(length as u64)?;
    Header::parse(&read_at(file, start, HEADER_LEN).ok()?)
        .filter(|header| header.frame_len() == length)
        .map(|header| (start, header))
}

/// The journal, taken for writing.
pub struct Writer<'a> {
    journal: Journal<'a>,
    file: File,
    last: Option<(u64, Header)>,
    sharing: Sharing,
    fsync: bool,
    _guard: File,
}

impl Writer<'_> {
    fn checked<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| cannot_write(&self.journal.path, error))
    }

    /// Drop a torn last record, and expired ones a day's worth at a time.
    fn tidy(&mut self) -> Result<()> {
        let (path, hash) = (&self.journal.path, self.journal.repo.hash());
        let start = self.checked(read_at(&self.file, 0, MAGIC.len() + HEADER_LEN))?;
        frame::check_start(path, &start)?;
        let cutoff = self.journal.cutoff()?;
        let is_fresh = |first: Header| first.time >= cutoff.saturating_sub(DAY);
        let is_sound = self.last.is_some_and(|(_, last)| last.state != State::Pending);
        if start.is_empty()
            || (is_sound && start.get(MAGIC.len()..).and_then(Header::parse).is_some_and(is_fresh))
        {
            return Ok(());
        }
        let bytes = self.checked(read_at(&self.file, 0, usize::MAX))?;
        let records = frame::parse(path, &bytes, hash)?;
        let kept = records
            .iter()
            .filter(|(record, _)| record.time >= cutoff)
            .map(|(_, place)| &bytes[place.clone()]);
        let contents = std::iter::once(MAGIC).chain(kept).collect::<Vec<_>>().concat();
        if bytes.starts_with(&contents) {
            self.checked(self.file.set_len(contents.len() as u64))?;
        } else {
            Staged::write(path.with_extension("new"), &contents, self.sharing, self.fsync)?
                .publish(path)?;
            self.file = self.checked(open(path, self.sharing))?;
        }
        self.last = last_header(&self.file);
        Ok(())
    }

    /// The number of the last record, or 0.
    pub fn last_number(&self) -> u64 {
        self.last.map_or(0, |(_, header)| header.number)
    }

    /// The number and the state of the last record.
    pub fn last(&self) -> Option<(u64, State)> {
        self.last.map(|(_, header)| (header.number, header.state))
    }

    /// The last record, if its process died while making it.
    pub fn unfinished(&self) -> Result<Option<Record>> {
        let Some((start, header)) = self.last.filter(|(_, header)| header.state == State::Pending)
        else {
            return Ok(None);
        };
        Ok(header.record(
            &self.checked(read_at(&self.file, start, header.frame_len()))?,
            self.journal.repo.hash(),
        ))
    }

    /// Add `record` at the end, or nothing.
    pub fn append(&mut self, record: &Record) -> Result<()> {
        let end = self.checked(self.file.metadata())?.len();
        let magic = if end == 0 { MAGIC } else { b"" };
        let frame = frame::encode(record);
        let written = self.write_at(end, &[magic, &frame].concat());
        if written.is_err() {
            let _ = self.file.set_len(end);
        }
        self.checked(written)?;
        self.last = Header::parse(&frame).map(|header| (end + magic.len() as u64, header));
        Ok(())
    }

    /// Rewrites one byte in place, so it needs no room on the disk.
    pub fn set_last_state(&mut self, state: State) -> Result<()> {
        self.last.map_or(Ok(()), |(start, _)| {
            self.checked(self.write_at(start, &[frame::state_byte(state)]))
        })
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut file = &self.file;
        file.seek(SeekFrom::Start(offset))?;
        file.write_all(bytes)?;
        if self.fsync { file.sync_all() } else { Ok(()) }
    }
}
