//! Being the journal's only writer, and knowing when an earlier one is dead.
//!
//! `flock` alone would do, but some mounts refuse it and others keep it to one machine. So each
//! writer also leaves an empty file whose name says who it is. It goes ahead only if there is no
//! other such file, and removes one only on proof that its process has ended.

use super::hindrance::Hindrance;
use crate::base::bytes::parse_number;
use crate::base::files::{self, Staged};
use crate::base::sharing::Sharing;
use crate::base::sys::{self, process};
use crate::base::{lock, words};
use bstr::ByteSlice;
use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A writer holds the journal for milliseconds, so one that takes this long has been stopped.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// Whether to wait for another writer.
#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    None,
    Some,
}

/// A process, as far as another can tell whether it lives.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Claimant {
    id: u32,
    has_flock: bool,
    /// A sum of the host's name and the namespace of process ids. It outlasts a restart.
    place: u32,
    /// A sum of what tells this run of the kernel from others. Containers share it.
    kernel: u32,
}

impl Claimant {
    fn us(has_flock: bool) -> Self {
        let host = sys::host_name().unwrap_or_default();
        let place = bformat!("{} {}", host, process::id_namespace().unwrap_or_default());
        let kernel = process::boot_id().unwrap_or(host.into());
        Self {
            id: std::process::id(),
            has_flock,
            place: crc32fast::hash(&place),
            kernel: crc32fast::hash(&kernel),
        }
    }

    fn file_name(self) -> String {
        format!("writer.{}.{}.{}.{}", self.id, u8::from(self.has_flock), self.place, self.kernel)
    }

    fn parse(name: &[u8]) -> Option<Self> {
        let numbers = name.strip_prefix(b"writer.")?.split_str(".").map(parse_number);
        let [id, has_flock, place, kernel] = numbers.collect::<Option<Vec<u32>>>()?[..] else {
            return None;
        };
        Some(Self { id, has_flock: has_flock == 1, place, kernel })
    }

    /// Whether `other` has certainly ended: this machine's kernel gave us the `flock` that it
    /// held, or knows no process by its id.
    fn outlives(self, other: Self, is_gone: impl Fn(u32) -> bool) -> bool {
        let (same_place, same_kernel) = (self.place == other.place, self.kernel == other.kernel);
        (self.has_flock && other.has_flock && (same_place || same_kernel))
            || (same_place && same_kernel && (other.id == self.id || is_gone(other.id)))
    }
}

/// The right to write. Dropping it gives that up.
pub struct Turn {
    // Before the guard, so that whoever gets the `flock` next finds the file gone.
    _file: Staged,
    _guard: Option<File>,
}

impl Turn {
    /// Claim `journal`, whose directory exists.
    pub fn take(journal: &Path, sharing: Sharing, patience: Patience) -> Result<Self, Hindrance> {
        let failed = |error| Hindrance::of_io(journal, error);
        let guard_path = journal.with_file_name("guard");
        let guard = open_guard(&guard_path, sharing).map_err(failed)?;
        let start = Instant::now();
        loop {
            let rival = match guard.as_ref().map(File::try_lock) {
                Some(Err(TryLockError::WouldBlock)) => None,
                locked => {
                    let us = Claimant::us(matches!(locked, Some(Ok(()))));
                    let path = journal.with_file_name(us.file_name());
                    let (file, _) = Staged::create(path, sharing).map_err(failed)?;
                    match find_rival(journal, us).map_err(failed)? {
                        None => return Ok(Self { _file: file, _guard: guard }),
                        rival => rival,
                    }
                }
            };
            lock::check_signals()?;
            if patience == Patience::None || start.elapsed() > LONGEST_WAIT {
                return Err(busy(journal, rival));
            }
            // Two that keep meeting must not keep in step.
            let jitter = u64::from(start.elapsed().subsec_nanos() ^ std::process::id()) % 2000;
            std::thread::sleep(Duration::from_micros(1000 + jitter));
        }
    }
}

/// `None` if it is another user's. The turn's own file then has to do.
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

/// The file of another writer that may be alive. Those of dead ones are removed.
fn find_rival(journal: &Path, us: Claimant) -> io::Result<Option<PathBuf>> {
    for entry in journal.parent().unwrap_or(journal).read_dir()? {
        let entry = entry?;
        match Claimant::parse(sys::bytes(&entry.file_name())) {
            Some(other) if other == us => {}
            // If it will not go, the same proof serves next time.
            Some(other) if us.outlives(other, process::is_gone) => {
                _ = std::fs::remove_file(entry.path())
            }
            Some(_) => return Ok(Some(entry.path())),
            None => {}
        }
    }
    Ok(None)
}

fn busy(journal: &Path, rival: Option<PathBuf>) -> Hindrance {
    let remedy = match rival {
        Some(file) => bformat!(
            "If none is running, on any machine that shares this repository, run\n  rm {}",
            words::quote(sys::bytes(&files::real_path(&file)))
        ),
        None => "Let it finish, or end it.".into(),
    };
    Hindrance::Journal {
        cause: bformat!("another git-branch2 process holds '{}'", journal),
        remedy,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const US: Claimant = Claimant { id: 1, has_flock: true, place: 10, kernel: 20 };
    const OTHER: Claimant = Claimant { id: 2, ..US };

    #[test]
    fn holding_the_flock_proves_death_only_on_the_machine_that_granted_both() {
        let is_dead = |us: Claimant, other| us.outlives(other, |_| false);
        assert!(is_dead(US, OTHER));
        assert!(is_dead(US, Claimant { place: 11, ..OTHER }), "another container");
        assert!(is_dead(US, Claimant { kernel: 21, ..OTHER }), "before a restart");
        assert!(!is_dead(US, Claimant { place: 11, kernel: 21, ..OTHER }), "another machine");
        assert!(!is_dead(US, Claimant { has_flock: false, ..OTHER }));
        assert!(!is_dead(Claimant { has_flock: false, ..US }, OTHER));
    }

    #[test]
    fn a_missing_process_proves_death_only_where_its_id_means_the_same() {
        let is_dead = |other| Claimant { has_flock: false, ..US }.outlives(other, |_| true);
        assert!(is_dead(OTHER));
        assert!(!is_dead(Claimant { place: 11, ..OTHER }));
        assert!(!is_dead(Claimant { kernel: 21, ..OTHER }));
        assert_eq!(Claimant::parse(OTHER.file_name().as_bytes()), Some(OTHER));
    }
}
