//! Changing the files under `logs/`.

use super::locking::ATTEMPTS;
use super::{Files, loose};
use crate::base::files::{self, Staged};
use crate::base::{Result, sys};
use crate::git::refs::{Edit, LogBase, LogEdit, LogEffect, Store, WriteOptions, log};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// Whose the log file is before a change.
#[derive(Clone, Copy, PartialEq)]
pub enum LogFile {
    Own,
    /// That of a twin which is going, and takes it along.
    Twins,
}

/// What happens to one ref's log. The ref's lock covers it.
pub struct LogUpdate {
    path: PathBuf,
    pub effect: LogEffect,
    staged: Option<Staged>,
    /// The length of the log before our lines, once they are in it.
    appended_at: Option<u64>,
}

impl LogUpdate {
    /// Work out the new log, and write it unseen if it is replaced. `number` tells the edits apart.
    pub fn prepare(
        store: &Files,
        edit: &Edit,
        number: usize,
        file: LogFile,
        options: &WriteOptions,
    ) -> Result<Self> {
        let LogEdit { base, append, create } = &edit.log;
        let path = store.log_path(&edit.name);
        let lines = log::text(append);
        let base = match base {
            LogBase::Own => {
                let exists =
                    !lines.is_empty() && files::metadata(&path)?.is_some_and(|log| log.is_file());
                let wanted = !lines.is_empty() && (*create || exists);
                let effect = if wanted {
                    LogEffect::Appended { lines, created: !exists }
                } else {
                    LogEffect::Untouched
                };
                return Ok(Self { path, effect, staged: None, appended_at: None });
            }
            LogBase::CopyOf(other) if store.log_path(other).is_symlink() => {
                bail!("reflog for {} is a symlink", other)
            }
            LogBase::CopyOf(other) => store.log(other)?,
            LogBase::Given(text) => text.clone(),
        };
        let after = base.or_else(|| (*create && !lines.is_empty()).then(Default::default)).map(
            |mut text| {
                if !lines.is_empty() && !matches!(text.last(), None | Some(b'\n')) {
                    text.push(b'\n');
                }
                text.extend(lines.iter());
                text
            },
        );
        let before = if file == LogFile::Own { store.log(&edit.name)? } else { None };
        let effect = LogEffect::replacing(before, after);
        let mut staged = None;
        if let LogEffect::Replaced { after: Some(text), .. } = &effect {
            let logs = store.setup.directories.shared.join("logs");
            make_directory(&logs, &path, options)?;
            let temporary = logs.join(format!(".branch2-{}-{number}", std::process::id()));
            staged = Some(Staged::write(temporary, text, options.sharing, options.durability)?);
        }
        Ok(Self { path, effect, staged, appended_at: None })
    }

    /// Do the part that needs room on the disk.
    pub fn grow(&mut self, options: &WriteOptions) -> Result<()> {
        let path = &self.path;
        if self.staged.is_some() {
            with_room(path, options, || Ok(()))?;
        } else if let (LogEffect::Appended { lines, created }, None) =
            (&self.effect, self.appended_at)
        {
            let add = || {
                append(path, lines, *created, options)
                    .map_err(|error| fatal!("unable to append to '{}': {}", path, error))
            };
            self.appended_at = Some(if *created { with_room(path, options, add) } else { add() }?);
        }
        Ok(())
    }

    /// Reverse [`Self::grow`].
    pub fn take_back(&mut self) {
        if let (LogEffect::Appended { created, .. }, Some(length)) =
            (&self.effect, self.appended_at.take())
        {
            cut(&self.path, length, *created);
        }
    }

    /// Make the new log the ref's.
    pub fn apply(&mut self, options: &WriteOptions) -> Result<()> {
        match (&self.effect, self.staged.take()) {
            (_, Some(mut staged)) => with_room(&self.path, options, || staged.publish(&self.path)),
            (LogEffect::Replaced { .. }, _) => files::remove(&self.path),
            _ => self.grow(options),
        }
    }
}

fn make_directory(directory: &Path, log: &Path, options: &WriteOptions) -> Result<()> {
    options
        .sharing
        .create_directories(directory)
        .map_err(|error| fatal!("unable to create directory for '{}': {}", log, error))
}

/// Run `create` once `path` has a directory and no directory in its place.
fn with_room<T>(
    path: &Path,
    options: &WriteOptions,
    mut create: impl FnMut() -> Result<T>,
) -> Result<T> {
    let directory = path.parent().unwrap_or(path);
    let mut attempt = || {
        make_directory(directory, path, options)?;
        if path.is_dir() && loose::remove_empty_tree(path).is_err() {
            bail!("there are still logs under '{}'", path);
        }
        create()
    };
    (1..ATTEMPTS).fold(attempt(), |outcome, _| outcome.or_else(|_| attempt()))
}

/// Add all of `lines` or nothing. Returns the length before.
fn append(path: &Path, lines: &[u8], create: bool, options: &WriteOptions) -> std::io::Result<u64> {
    let mut file =
        sys::fs::open_with(File::options().read(true).append(true).create(create), path)?;
    let length = file.metadata()?.len();
    let mut write = || {
        let mut last = [b'\n'];
        if length == 0 {
            options.sharing.apply(&file)?;
        } else {
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
        }
        // A torn last line must not swallow the new one.
        file.write_all(&[if last == [b'\n'] { &b""[..] } else { b"\n" }, lines].concat())
    };
    write().map(|()| length).inspect_err(|_| cut(path, length, create))
}

fn cut(path: &Path, length: u64, remove: bool) {
    let _ = match remove {
        true => sys::fs::remove_file(path),
        false => File::options().write(true).open(path).and_then(|file| file.set_len(length)),
    };
}
