//! Git's lock protocol: create `<file>.lock` exclusively, then rename it over `<file>` or
//! remove it.
//!
//! A signal is only noted while any lock is held, and the holder backs out or finishes first.
//! gix-lock cannot put a signal off, nor take many locks as hard links to one file.

use super::files::Durability;
use super::sharing::Sharing;
use super::{Error, Result, error::Severity};
use crate::base::sys;
use crate::base::sys::signals::{self, Deferral};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How long to wait for another process's lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timeout {
    After(Duration),
    Never,
}

impl Timeout {
    /// Try once.
    pub const IMMEDIATE: Self = Self::After(Duration::ZERO);

    /// As git's settings have it: a negative number waits for ever.
    pub fn from_millis(millis: i64) -> Self {
        u64::try_from(millis)
            .map_or(Self::Never, |millis| Self::After(Duration::from_millis(millis)))
    }
}

/// A held lock. Dropping it releases the lock and leaves the target as it was.
pub struct Lock {
    target: PathBuf,
    path: PathBuf,
    file: Option<File>,
    held: bool,
    _signals: Deferral,
}

impl Lock {
    /// Lock `target`, waiting for another holder for up to `timeout`.
    pub fn acquire(target: &Path, timeout: Timeout, sharing: Sharing) -> io::Result<Self> {
        Self::take(target, timeout, |path| sharing.create_new(path).map(Some))
    }

    /// A lock that will hold no content, made as a hard link to `other`: far cheaper than a new
    /// file when there are thousands.
    pub fn acquire_linked(target: &Path, other: &Lock) -> io::Result<Self> {
        Self::take(target, Timeout::IMMEDIATE, |path| {
            fs::hard_link(&other.path, path).map(|()| None)
        })
    }

    fn take(
        target: &Path,
        timeout: Timeout,
        create: impl Fn(&Path) -> io::Result<Option<File>>,
    ) -> io::Result<Self> {
        let deferral = signals::defer();
        let path = target.with_added_extension("lock");
        let start = Instant::now();
        let mut pause = Duration::from_millis(1);
        loop {
            let error = match create(&path) {
                Ok(file) => {
                    let target = target.to_owned();
                    return Ok(Self { target, path, file, held: true, _signals: deferral });
                }
                Err(error) => error,
            };
            let expired = matches!(timeout, Timeout::After(limit) if start.elapsed() >= limit);
            if error.kind() != ErrorKind::AlreadyExists || expired || signals::pending().is_some() {
                return Err(error);
            }
            std::thread::sleep(pause);
            pause = (pause * 2).min(Duration::from_millis(20));
        }
    }

    /// The file that is locked.
    pub fn target(&self) -> &Path {
        &self.target
    }

    /// The lock file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// False once it has been committed.
    pub fn is_held(&self) -> bool {
        self.held
    }

    /// Give the target's next version these permission bits.
    pub fn set_mode(&self, mode: u32) -> io::Result<()> {
        self.file.as_ref().map_or(Ok(()), |file| sys::fs::set_mode(file, mode))
    }

    /// Write the target's next contents, and close the file.
    pub fn fill(&mut self, contents: &[u8], durability: Durability) -> io::Result<()> {
        let mut file =
            self.file.take().ok_or_else(|| io::Error::other("the lock file is closed"))?;
        file.write_all(contents)?;
        durability.flush(&file)
    }

    /// Keep the lock but give back its file descriptor.
    pub fn close(&mut self) {
        self.file = None;
    }

    /// Replace the target with what was written. If that fails, the lock is still held.
    pub fn commit(&mut self) -> io::Result<()> {
        self.close();
        sys::fs::rename(&self.path, &self.target)?;
        self.held = false;
        Ok(())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.close();
        if self.held {
            // Nothing more can be done about a lock that will not go.
            let _ = sys::fs::remove_file(&self.path);
        }
    }
}

/// Git's explanation of why `target` could not be locked.
pub fn failure(target: &Path, error: &io::Error) -> Error {
    let target = sys::fs::current_dir().unwrap_or_default().join(target);
    if error.kind() == ErrorKind::AlreadyExists {
        fatal!(
            "Unable to create '{}.lock': {}.\n\nAnother git process seems to be running in this \
             repository, or the lock file may be stale",
            target,
            error
        )
    } else {
        fatal!("Unable to create '{}.lock': {}", target, error)
    }
}

/// Fail if a signal arrived while locks were held. Call it where backing out is still possible.
pub fn check_signals() -> Result<()> {
    signals::pending().map_or(Ok(()), |signal| Err(Error::new(Severity::Signal(signal), "")))
}
