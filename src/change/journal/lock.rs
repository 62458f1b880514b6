//! The lock that allows one writer of the journal at a time.
//!
//! Holding it also proves that every earlier writer has finished or died, which crash recovery
//! relies on. `flock` alone would do, but some mounts refuse it and others apply it to one machine
//! only. So each writer also creates an empty marker file, whose name identifies its process. It
//! goes ahead only if there is no other marker, and removes one only if its process is dead.

use super::error::JournalError;
use crate::base::bytes::parse_number;
use crate::base::files::{self, Staged};
use crate::base::sharing::Sharing;
use crate::base::sys::{self, System, process};
use crate::base::{lock, words};
use bstr::ByteSlice;
use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A writer holds the journal for milliseconds, so one that takes this long has been stopped.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// What to do if another process holds the lock.
#[derive(Clone, Copy, PartialEq)]
pub enum IfLocked {
    Fail,
    Wait,
}

/// A process that holds the lock or is trying to, as the name of its marker file describes it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Holder {
    pid: u32,
    has_flock: bool,
    /// A checksum of the host name and the PID namespace. It stays the same after a reboot.
    host: u32,
    /// A checksum of the kernel's boot id. The containers of one machine share it.
    boot: u32,
}

impl Holder {
    fn this_process(has_flock: bool) -> Self {
        let host_name = sys::user::host_name().unwrap_or_default();
        let host = bformat!("{} {}", host_name, process::id_namespace().unwrap_or_default());
        let boot = process::boot_id().unwrap_or(host_name.into());
        Self {
            pid: std::process::id(),
            has_flock,
            host: crc32fast::hash(&host),
            boot: crc32fast::hash(&boot),
        }
    }

    fn file_name(self) -> String {
        format!("writer.{}.{}.{}.{}", self.pid, u8::from(self.has_flock), self.host, self.boot)
    }

    fn parse(name: &[u8]) -> Option<Self> {
        let numbers = name.strip_prefix(b"writer.")?.split_str(".").map(parse_number);
        let [pid, has_flock, host, boot] = numbers.collect::<Option<Vec<u32>>>()?[..] else {
            return None;
        };
        Some(Self { pid, has_flock: has_flock == 1, host, boot })
    }

    /// Whether we can prove that `other` has died.
    fn knows_dead(self, other: Self, is_gone: impl Fn(u32) -> bool) -> bool {
        let (same_host, same_boot) = (self.host == other.host, self.boot == other.boot);
        // One machine never grants the `flock` to two live processes, but two machines may.
        let took_its_flock = self.has_flock && other.has_flock && (same_host || same_boot);
        // In another container, or before a reboot, the same PID was another process.
        let shares_pids = same_host && same_boot;
        took_its_flock || (shares_pids && (other.pid == self.pid || is_gone(other.pid)))
    }
}

/// The right to write to the journal. Dropping it unlocks.
pub struct JournalLock {
    // Fields drop in order, so whoever gets the `flock` next finds the marker gone.
    _marker: Staged,
    _guard: Option<File>,
}

impl JournalLock {
    /// Lock `journal`, whose directory exists.
    pub fn acquire(
        journal: &Path,
        sharing: Sharing,
        if_locked: IfLocked,
    ) -> Result<Self, JournalError> {
        let failed = |error| JournalError::io(journal, error);
        let guard_path = journal.with_file_name("guard");
        let guard = open_guard(&guard_path, sharing).map_err(failed)?;
        let start = Instant::now();
        loop {
            let other_marker = match guard.as_ref().map(File::try_lock) {
                Some(Err(TryLockError::WouldBlock)) => None,
                locked => {
                    let us = Holder::this_process(matches!(locked, Some(Ok(()))));
                    let path = journal.with_file_name(us.file_name());
                    let (marker, _) = Staged::create(path, sharing).map_err(failed)?;
                    match find_other_marker(journal, us).map_err(failed)? {
                        None => return Ok(Self { _marker: marker, _guard: guard }),
                        found => found,
                    }
                }
            };
            lock::check_signals()?;
            if if_locked == IfLocked::Fail || start.elapsed() > LONGEST_WAIT {
                return Err(busy(journal, other_marker));
            }
            // Two writers that saw each other's markers must not retry at the same moment.
            let jitter = u64::from(start.elapsed().subsec_nanos() ^ std::process::id()) % 2000;
            std::thread::sleep(Duration::from_micros(1000 + jitter));
        }
    }
}

/// Open the file to `flock`. `None` if it is another user's; the marker alone is then the lock.
fn open_guard(path: &Path, sharing: Sharing) -> io::Result<Option<File>> {
    let existing =
        || File::options().read(true).write(true).open(path).or_else(|_| File::open(path));
    match existing() {
        Ok(guard) => {
            if !path.is_symlink() {
                sharing.give_away(&guard);
            }
            Ok(Some(guard))
        }
        Err(error) if !files::is_absent(&error) => Ok(None),
        Err(_) => match sharing.create_new(path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(existing().ok()),
            created => created.map(Some),
        },
    }
}

/// The marker of another writer that may be alive. Markers of dead writers are removed.
fn find_other_marker(journal: &Path, us: Holder) -> io::Result<Option<PathBuf>> {
    for entry in journal.parent().unwrap_or(journal).read_dir()? {
        let entry = entry?;
        match Holder::parse(sys::bytes(&entry.file_name())) {
            Some(other) if other == us => {}
            // A marker that cannot be removed does no harm: the next writer also finds it dead.
            Some(other) if us.knows_dead(other, process::is_gone) => {
                _ = sys::fs::remove_file(&entry.path())
            }
            Some(_) => return Ok(Some(entry.path())),
            None => {}
        }
    }
    Ok(None)
}

fn busy(journal: &Path, other_marker: Option<PathBuf>) -> JournalError {
    let hint = match other_marker {
        Some(marker) => bformat!(
            "If none is running, on any machine that shares this repository, {} {}",
            if System::CURRENT == System::Windows { "delete\n " } else { "run\n  rm" },
            words::quote(&sys::path_bytes(&files::real_path(&marker)))
        ),
        None => "Let it finish, or end it.".into(),
    };
    JournalError::Unavailable {
        cause: bformat!("another git-branch2 process holds '{}'", journal),
        hint,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const US: Holder = Holder { pid: 1, has_flock: true, host: 10, boot: 20 };
    const OTHER: Holder = Holder { pid: 2, ..US };

    #[test]
    fn holding_the_flock_proves_death_only_on_the_machine_that_granted_both() {
        let is_dead = |us: Holder, other| us.knows_dead(other, |_| false);
        assert!(is_dead(US, OTHER));
        assert!(is_dead(US, Holder { host: 11, ..OTHER }), "another container");
        assert!(is_dead(US, Holder { boot: 21, ..OTHER }), "before a restart");
        assert!(!is_dead(US, Holder { host: 11, boot: 21, ..OTHER }), "another machine");
        assert!(!is_dead(US, Holder { has_flock: false, ..OTHER }));
        assert!(!is_dead(Holder { has_flock: false, ..US }, OTHER));
    }

    #[test]
    fn a_missing_process_proves_death_only_where_its_id_means_the_same() {
        let is_dead = |other| Holder { has_flock: false, ..US }.knows_dead(other, |_| true);
        assert!(is_dead(OTHER));
        assert!(!is_dead(Holder { host: 11, ..OTHER }));
        assert!(!is_dead(Holder { boot: 21, ..OTHER }));
        assert_eq!(Holder::parse(OTHER.file_name().as_bytes()), Some(OTHER));
    }
}
