//! Appending to the journal, after putting it in order.

use super::file::{CHECKED_WHOLE, DAY, Journal, SET_ASIDE, last_header, read_at};
use super::frame::{self, FrameHead, HEADER_LEN, MAGIC, MAGIC_2};
use super::hindrance::Hindrance;
use super::privacy::Readers;
use super::turn::{Patience, Turn};
use super::{Record, RecordState};
use crate::base::files::{self, Durability, Staged};
use crate::base::sharing::Sharing;
use crate::base::sys;
use crate::git::repo::Repo;
use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// The journal, taken for writing. Any earlier writer has finished or is dead.
pub struct Writer<'a> {
    journal: Journal<'a>,
    file: File,
    /// The last frame's offset and header.
    last: Option<(u64, FrameHead)>,
    sharing: Sharing,
    audience: Readers,
    durability: Durability,
    _turn: Turn,
}

impl<'a> Writer<'a> {
    /// `None` if the journal is turned off.
    pub fn open(repo: &'a Repo, patience: Patience) -> Result<Option<Self>, Hindrance> {
        let journal = Journal::of(repo);
        if !journal.is_on().map_err(Hindrance::of_setting)? {
            return Ok(None);
        }
        let (path, sharing) = (journal.path.clone(), repo.sharing()?);
        let failed = |error| Hindrance::of_io(&path, error);
        make_directory(path.parent().unwrap_or(&path), sharing).map_err(failed)?;
        let _turn = Turn::take(&path, sharing, patience)?;
        let file = open_or_create(&path, sharing).map_err(failed)?;
        let start = read_at(&file, 0, MAGIC.len() + HEADER_LEN).map_err(failed)?;
        if let Some(version) = frame::newer_version(&start) {
            return Err(Hindrance::of_version(&path, version));
        }
        let audience = Readers::of(&repo.location.common_dir.join("config")).map_err(failed)?;
        let durability = repo.settings.durability();
        let mut writer = Self { journal, file, last: None, sharing, audience, durability, _turn };
        writer.secure().and_then(|()| writer.tidy(&start)).map_err(failed)?;
        Ok(Some(writer))
    }

    /// Give each file the owner and the readers that it should have by now.
    fn secure(&mut self) -> io::Result<()> {
        if !self.journal.path.is_symlink() {
            self.sharing.give_away(&self.file);
        }
        if self.audience.confine(&self.file).is_err() {
            // It is another user's, so only a copy can be closed.
            self.replace(&read_at(&self.file, 0, usize::MAX)?)?;
        }
        if !matches!(self.audience, Readers::Everyone) {
            for old in self.places_aside().map_while(|path| sys::open_without_waiting(&path).ok()) {
                // Nothing is added to these, so one that cannot be closed need not stop a record.
                let _ = self.audience.confine(&old);
            }
        }
        Ok(())
    }

    /// Drop a torn last record, and expired ones a day's worth at a time. Set damage aside.
    fn tidy(&mut self, start: &[u8]) -> io::Result<()> {
        let cutoff = self.journal.cutoff().unwrap_or_else(|error| {
            let cause = error.causes.first().unwrap_or(&error.message);
            self.journal.repo.reporter.warning(bformat!("{}; no record expires", cause));
            0
        });
        self.last = last_header(&self.file)?;
        let first = start.strip_prefix(frame::magic(start)).and_then(FrameHead::parse);
        let is_fresh = first.is_some_and(|first| first.time >= cutoff.saturating_sub(DAY));
        let ends_well = self.last.is_some_and(|(_, last)| last.state != RecordState::Pending);
        let is_large = self.file.metadata()?.len() > CHECKED_WHOLE as u64;
        if start.is_empty() || (is_large && is_fresh && ends_well) {
            return Ok(());
        }
        let bytes = read_at(&self.file, 0, usize::MAX)?;
        let mut scan = frame::scan(&bytes);
        if scan.damage.is_none() && is_fresh && !scan.is_torn {
            return Ok(());
        }
        scan.frames
            .retain(|frame| frame.header.time >= cutoff && (scan.damage.is_none() || is_large));
        let kept = scan.frames.iter().map(|frame| &bytes[frame.place.clone()]);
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

    fn places_aside(&self) -> impl Iterator<Item = PathBuf> {
        (1..).map(|number| self.journal.path.with_file_name(format!("{SET_ASIDE}{number}")))
    }

    fn set_aside(&self, damage: usize) -> io::Result<()> {
        for place in self.places_aside() {
            if !place.try_exists()? {
                fs::rename(&self.journal.path, &place)?;
                let damage = &self.journal.damaged(damage).message;
                let warning =
                    bformat!("{}; it is kept as '{}', and a new one is begun", damage, place);
                self.journal.repo.reporter.warning(warning);
                break;
            }
        }
        Ok(())
    }

    fn replace(&mut self, contents: &[u8]) -> io::Result<()> {
        let (mut staged, mut file) =
            Staged::create(self.journal.path.with_extension("new"), self.sharing)?;
        self.audience.confine(&file)?;
        file.write_all(contents)?;
        self.durability.flush(&file)?;
        staged.rename(&self.journal.path)?;
        self.file = file;
        Ok(())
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
    pub fn unfinished(&self) -> Result<Option<Record>, Hindrance> {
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
    pub fn append(&mut self, record: &Record) -> Result<(), Hindrance> {
        let end = self.file.metadata().map_err(|error| self.failed(error))?.len();
        let magic = if end == 0 { MAGIC } else { b"" };
        let frame = frame::encode(record);
        let written = match record.worktrees.is_empty() {
            true => self.write_at(end, &[magic, &frame].concat()),
            false => self
                .write_at(0, MAGIC_2)
                .and_then(|()| self.write_at(end + magic.len() as u64, &frame)),
        };
        if let Err(error) = written {
            // What stays is a torn record, which the next writer drops.
            let _ = self.file.set_len(end);
            return Err(self.failed(error));
        }
        self.last = FrameHead::parse(&frame).map(|header| (end + magic.len() as u64, header));
        Ok(())
    }

    /// Rewrites one byte in place, so it needs no room on the disk. If it fails all the same, the
    /// next command sees from the repository how the change ended.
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

    fn failed(&self, error: io::Error) -> Hindrance {
        Hindrance::of_io(&self.journal.path, error)
    }
}

/// Root also hands back a directory that it made before it knew better.
fn make_directory(directory: &Path, sharing: Sharing) -> io::Result<()> {
    sharing.create_directories(directory)?;
    if sharing.owner.is_some()
        && let Some(directory) = sys::open_unless_link(directory)?
    {
        sharing.give_away(&directory);
    }
    Ok(())
}

fn open_or_create(path: &Path, sharing: Sharing) -> io::Result<File> {
    match File::options().read(true).write(true).open(path) {
        Err(error) if files::is_absent(&error) => sharing.create_new(path),
        Ok(file) if !file.metadata()?.is_file() => Err(io::Error::other("not a regular file")),
        opened => opened,
    }
}
