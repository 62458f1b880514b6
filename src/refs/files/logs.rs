//! Changing the files under `logs/`.

use super::{Files, loose};
use crate::base::Result;
use crate::base::files::{self, Staged};
use crate::refs::{Edit, LogBase, LogEdit, LogEffect, Store, WriteOptions, log};
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// What happens to one ref's log. The ref's lock covers it.
pub struct LogUpdate {
    path: PathBuf,
    pub effect: LogEffect,
    staged: Option<Staged>,
}

impl LogUpdate {
    pub fn prepare(
        store: &Files,
        edit: &Edit,
        number: usize,
        options: &WriteOptions,
    ) -> Result<Self> {
        let LogEdit { base, append, create } = &edit.log;
        let path = store.log_path(&edit.name);
        let lines = log::text(append);
        let base = match base {
            LogBase::Own => {
                let wanted = !lines.is_empty() && (*create || path.is_file());
                let effect = if wanted {
                    LogEffect::Appended { lines, created: !path.is_file() }
                } else {
                    LogEffect::Untouched
                };
                return Ok(Self { path, effect, staged: None });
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
        let effect = LogEffect::replacing(store.log(&edit.name)?, after);
        let mut staged = None;
        if let LogEffect::Replaced { after: Some(text), .. } = &effect {
            let logs = store.directories.shared.join("logs");
            make_directory(&logs, &path, options)?;
            let temporary = logs.join(format!(".branch2-{}-{number}", std::process::id()));
            staged = Some(Staged::write(temporary, text, options.sharing, options.fsync)?);
        }
        Ok(Self { path, effect, staged })
    }

    pub fn apply(&mut self, options: &WriteOptions) -> Result<()> {
        let path = &self.path;
        if matches!(self.effect, LogEffect::Appended { created: true, .. }) || self.staged.is_some()
        {
            make_directory(path.parent().unwrap_or(path), path, options)?;
            if path.is_dir() && loose::remove_empty_tree(path).is_err() {
                bail!("there are still logs under '{}'", path);
            }
        }
        match (&self.effect, self.staged.take()) {
            (_, Some(staged)) => staged.publish(path),
            (LogEffect::Untouched, _) => Ok(()),
            (LogEffect::Appended { lines, created }, _) => append(path, lines, *created, options)
                .map_err(|error| fatal!("unable to append to '{}': {}", path, error)),
            (LogEffect::Replaced { .. }, _) => files::remove(path),
        }
    }
}

fn make_directory(directory: &Path, log: &Path, options: &WriteOptions) -> Result<()> {
    options
        .sharing
        .create_directories(directory)
        .map_err(|error| fatal!("unable to create directory for '{}': {}", log, error))
}

/// Add all of `lines` or nothing.
fn append(path: &Path, lines: &[u8], create: bool, options: &WriteOptions) -> std::io::Result<()> {
    let mut file = File::options().read(true).append(true).create(create).open(path)?;
    let length = file.metadata()?.len();
    let mut write = || {
        let mut last = [b'\n'];
        if length == 0 {
            options.sharing.apply(path)?;
        } else {
            file.seek(SeekFrom::End(-1))?;
            file.read_exact(&mut last)?;
        }
        // A torn last line must not swallow the new one.
        file.write_all(&[if last == [b'\n'] { &b""[..] } else { b"\n" }, lines].concat())
    };
    write().inspect_err(|_| drop(if create { fs::remove_file(path) } else { file.set_len(length) }))
}
