//! Appends records to the journal.
//!
//! Opening a [`Writer`] takes the lock, corrects the file's owner and mode, and removes what is
//! torn, damaged or expired. A record is appended as pending, and its final state is set later.

use super::error::JournalError;
use super::file::{DAMAGED_PREFIX, DAY, FULL_CHECK_LIMIT, Journal, last_header, read_at};
use super::frame::{self, FrameHeader, HEADER_LEN, MAGIC, MAGIC_2};
use super::lock::{IfLocked, JournalLock};
use super::permissions::Readers;
use super::{Record, RecordState};
use crate::base::files::{self, Durability, Staged};
use crate::base::sharing::Sharing;
use crate::base::sys;
use crate::git::repo::Repo;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// The journal, locked for writing. Any earlier writer has finished or is dead.
pub struct Writer<'a> {
    journal: Journal<'a>,
    file: File,
    /// The last frame's offset and header.
    last: Option<(u64, FrameHeader)>,
    sharing: Sharing,
    readers: Readers,
    durability: Durability,
    _lock: JournalLock,
}

impl<'a> Writer<'a> {
    /// `None` if the journal is turned off.
    pub fn open(repo: &'a Repo, if_locked: IfLocked) -> Result<Option<Self>, JournalError> {
        let journal = Journal::of(repo);
        if !journal.is_on().map_err(JournalError::bad_setting)? {
            return Ok(None);
        }
        let (path, sharing) = (journal.path.clone(), repo.sharing()?);
        let failed = |error| JournalError::io(&path, error);
        make_directory(path.parent().unwrap_or(&path), sharing).map_err(failed)?;
        let _lock = JournalLock::acquire(&path, sharing, if_locked)?;
        let file = open_or_create(&path, sharing).map_err(failed)?;
        let start = read_at(&file, 0, MAGIC.len() + HEADER_LEN).map_err(failed)?;
        if let Some(version) = frame::newer_version(&start) {
            return Err(JournalError::newer_version(&path, version));
        }
        let readers = Readers::of(&repo.location.common_dir.join("config")).map_err(failed)?;
        let durability = repo.settings.durability();
        let mut writer = Self { journal, file, last: None, sharing, readers, durability, _lock };
        writer.fix_permissions().and_then(|()| writer.clean_up(&start)).map_err(failed)?;
        Ok(Some(writer))
    }

    /// Give the journal to the repository's owner, and make it and any damaged copies as private
    /// as the config.
    fn fix_permissions(&mut self) -> io::Result<()> {
        if !self.journal.path.is_symlink() {
            self.sharing.give_away(&self.file);
        }
        if self.readers.restrict(&self.file).is_err() {
            // We cannot change the mode of another user's file, but we can replace it by a copy.
            self.replace(&read_at(&self.file, 0, usize::MAX)?)?;
        }
        if !matches!(self.readers, Readers::Everyone) {
            for old in
                self.damaged_paths().map_while(|path| sys::fs::open_without_waiting(&path).ok())
            {
                // No new secret goes into these, so a failure need not stop the record.
                let _ = self.readers.restrict(&old);
            }
        }
        Ok(())
    }

    /// Drop a torn last record and expired ones, and set a damaged file aside. `start` is the
    /// file's first line and first header.
    fn clean_up(&mut self, start: &[u8]) -> io::Result<()> {
        let cutoff = self.journal.cutoff().unwrap_or_else(|error| {
            let cause = error.causes.first().unwrap_or(&error.message);
            self.journal.repo.reporter.warning(bformat!("{}; no record expires", cause));
            0
        });
        self.last = last_header(&self.file)?;
        let first = start.strip_prefix(frame::magic(start)).and_then(FrameHeader::parse);
        // A day's grace, so that expiry rewrites the file once a day and not at every change.
        let is_fresh = first.is_some_and(|first| first.time >= cutoff.saturating_sub(DAY));
        let last_is_finished =
            self.last.is_some_and(|(_, last)| last.state != RecordState::Pending);
        let is_large = self.file.metadata()?.len() > FULL_CHECK_LIMIT as u64;
        if start.is_empty() || (is_large && is_fresh && last_is_finished) {
            return Ok(());
        }
        let bytes = read_at(&self.file, 0, usize::MAX)?;
        let mut scan = frame::scan(&bytes);
        if scan.damage.is_none() && is_fresh && !scan.is_torn {
            return Ok(());
        }
        scan.frames
            .retain(|frame| frame.header.time >= cutoff && (scan.damage.is_none() || is_large));
        let kept = scan.frames.iter().map(|frame| &bytes[frame.range.clone()]);
        let contents =
            std::iter::once(frame::magic(start)).chain(kept).collect::<Vec<_>>().concat();
        match scan.damage {
            Some(offset) => self.set_aside(offset).and_then(|()| self.replace(&contents))?,
            None if bytes.starts_with(&contents) => self.file.set_len(contents.len() as u64)?,
            None => self.replace(&contents)?,
        }
        self.last = last_header(&self.file)?;
        Ok(())
    }

    fn damaged_paths(&self) -> impl Iterator<Item = PathBuf> {
        (1..).map(|number| self.journal.path.with_file_name(format!("{DAMAGED_PREFIX}{number}")))
    }

    fn set_aside(&self, damage: usize) -> io::Result<()> {
        for path in self.damaged_paths() {
            if !path.try_exists()? {
                sys::fs::rename(&self.journal.path, &path)?;
                let damage = &self.journal.damaged(damage).message;
                let warning =
                    bformat!("{}; it is kept as '{}', and a new one is begun", damage, path);
                self.journal.repo.reporter.warning(warning);
                break;
            }
        }
        Ok(())
    }

    fn replace(&mut self, contents: &[u8]) -> io::Result<()> {
        let (mut staged, mut file) =
            Staged::create(self.journal.path.with_extension("new"), self.sharing)?;
        self.readers.restrict(&file)?;
        file.write_all(contents)?;
        self.durability.flush(&file)?;
        // This closes the old file first, since Windows may refuse to replace an open one.
        self.file = file;
        staged.rename(&self.journal.path)
    }

    /// The number of the last record, or 0.
    pub fn last_number(&self) -> u64 {
        self.last.map_or(0, |(_, header)| header.number)
    }

    /// The number and the state of the last record.
    pub fn last(&self) -> Option<(u64, RecordState)> {
        self.last.map(|(_, header)| (header.number, header.state))
    }

    /// The last record, if its process died while making it.
    pub fn unfinished(&self) -> Result<Option<Record>, JournalError> {
        let Some((start, header)) =
            self.last.filter(|(_, header)| header.state == RecordState::Pending)
        else {
            return Ok(None);
        };
        let frame =
            read_at(&self.file, start, header.frame_len()).map_err(|error| self.failed(error))?;
        Ok(header.record(&frame, self.journal.repo.hash()))
    }

    /// Add `record` at the end, or nothing.
    pub fn append(&mut self, record: &Record) -> Result<(), JournalError> {
        let end = self.file.metadata().map_err(|error| self.failed(error))?.len();
        let magic = if end == 0 { MAGIC } else { b"" };
        let frame = frame::encode(record);
        let start = end + magic.len() as u64;
        let written = if record.worktrees.is_empty() {
            self.write_at(end, &[magic, &frame].concat())
        } else {
            // Only version 2 has worktree moves, so older releases must be warned off first.
            self.write_at(0, MAGIC_2).and_then(|()| self.write_at(start, &frame))
        };
        if let Err(error) = written {
            // If this fails too, the next writer drops the torn record.
            let _ = self.file.set_len(end);
            return Err(self.failed(error));
        }
        self.last = FrameHeader::parse(&frame).map(|header| (start, header));
        Ok(())
    }

    /// Record how the last change ended. This rewrites one byte, so it works on a full disk. If it
    /// fails anyway, the next command finds out from the repository.
    pub fn set_last_state(&mut self, state: RecordState) {
        if let Some((start, _)) = self.last {
            let _ = self.write_at(start, &[frame::state_byte(state)]);
        }
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let mut file = &self.file;
        file.seek(SeekFrom::Start(offset))?;
        file.write_all(bytes)?;
        self.durability.flush(file)
    }

    fn failed(&self, error: io::Error) -> JournalError {
        JournalError::io(&self.journal.path, error)
    }
}

/// Create `directory`. When run by root, give it to the repository's owner even if it exists.
fn make_directory(directory: &Path, sharing: Sharing) -> io::Result<()> {
    sharing.create_directories(directory)?;
    if sharing.owner.is_some()
        && let Some(directory) = sys::fs::open_unless_link(directory)?
    {
        sharing.give_away(&directory);
    }
    Ok(())
}

fn open_or_create(path: &Path, sharing: Sharing) -> io::Result<File> {
    match sys::fs::open_with(File::options().read(true).write(true), path) {
        Err(error) if files::is_absent(&error) => sharing.create_new(path),
        Ok(file) if !file.metadata()?.is_file() => Err(io::Error::other("not a regular file")),
        opened => opened,
    }
}
