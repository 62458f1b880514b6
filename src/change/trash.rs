//! The trash, where removed worktrees are kept until they expire. `docs/undo.md` gives the layout.
//!
//! Each worktree has one *entry*, a folder in the common directory. Files are only ever renamed, so
//! those of a worktree on another file system go to an *external* trash beside that worktree.

use super::journal::{
    IfLocked, Journal, RecordState, Timeline, WorktreeMove, Writer, expiry_cutoff,
};
use crate::base::files::{Durability, Staged};
use crate::base::sharing::{Permissions, Sharing};
use crate::base::sys::tree::{self, Mount};
use crate::base::{Result, bytes, files, sys};
use crate::git::date;
use crate::git::repo::Repo;
use bstr::{BString, ByteSlice};
use std::ffi::OsStr;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const DEFAULT_DAYS: u64 = 14;
/// The trash, relative to the common directory.
const DIRECTORY: &str = "branch2/trash";
/// An external trash is named this, followed by the user's id.
const EXTERNAL_PREFIX: &str = ".branch2-trash-";
/// An entry gets this extension before it is emptied, so that half of one is never brought back.
const EXPIRED: &str = "expired";

/// How long a worktree that is removed now will be kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Retention {
    None,
    Until(u64),
    Indefinite,
}

/// The trash of one repository.
pub struct Trash<'a> {
    repo: &'a Repo,
    common_dir: PathBuf,
}

impl<'a> Trash<'a> {
    /// The trash of `repo`. Nothing is read yet.
    pub fn of(repo: &'a Repo) -> Self {
        Self { repo, common_dir: files::real_path(&repo.location.common_dir) }
    }

    /// A name for an entry that no other has had.
    pub(super) fn new_entry(id: &OsStr) -> BString {
        bformat!("{}-{}-{}", id, date::now(), std::process::id())
    }

    fn entry(&self, step: &WorktreeMove) -> PathBuf {
        self.common_dir.join(DIRECTORY).join(sys::path(&step.entry))
    }

    /// Where the worktree's folder from `worktrees/` is kept.
    pub(super) fn git_dir(&self, step: &WorktreeMove) -> PathBuf {
        self.entry(step).join("git")
    }

    /// Whether the worktree of `step` is still here.
    pub fn holds(&self, step: &WorktreeMove) -> bool {
        self.git_dir(step).exists()
    }

    /// Where the worktree's directory is kept, if it had one.
    pub fn files(&self, step: &WorktreeMove) -> Option<PathBuf> {
        step.files.as_ref().map(|files| self.common_dir.join(files))
    }

    /// The trash that holds those files: the repository's, or one beside the worktree.
    pub fn directory(&self, step: &WorktreeMove) -> PathBuf {
        let external = external_files(step).and_then(Path::parent);
        external.map_or_else(|| self.common_dir.join(DIRECTORY), Path::to_owned)
    }

    /// The [`WorktreeMove::files`] for the worktree at `top`: a path on the same file system.
    pub(super) fn place_for(&self, top: &Path, entry: &[u8]) -> Result<PathBuf> {
        let mount = |path| Mount::of(path).map_err(|error| files::unreadable(path, &error));
        Ok(match mount(top)? == mount(&self.common_dir)? {
            true => Path::new(DIRECTORY).join(sys::path(entry)).join("files"),
            false => {
                let trash = format!("{EXTERNAL_PREFIX}{}", sys::user::id());
                top.with_file_name(trash).join(sys::path(entry))
            }
        })
    }

    /// Create the entry for `step`, with the current time for its expiry.
    pub(super) fn prepare(&self, step: &WorktreeMove) -> Result<()> {
        let (entry, shared) = (self.entry(step), self.repo.sharing()?);
        // The worktree may have been in a directory that is closed to others.
        let private = Sharing { permissions: Permissions::Exactly(0o600), ..shared };
        let sharing = if shared.permissions == Permissions::Umask { private } else { shared };
        let make = |sharing: Sharing, directory: &Path| {
            let made = sharing.create_directories(directory);
            made.map_err(|error| fatal!("unable to create '{}': {}", directory, error))
        };
        make(shared, &self.common_dir.join(DIRECTORY))?;
        make(sharing, &entry)?;
        let info = bformat!("{}\n{}", date::now(), external_files(step).unwrap_or("".as_ref()));
        let durability = self.repo.settings.durability();
        Staged::write(entry.join("info.branch2"), &info, sharing, durability)?
            .publish(&entry.join("info"))?;
        if let Some(trash) = external_files(step).and_then(Path::parent) {
            make(private, trash)?;
            // Root works for the owner of the repository.
            let owner = trash.symlink_metadata().ok().and_then(|it| sys::fs::owner(&it));
            let is_clients =
                owner.zip(private.owner).is_some_and(|(it, client)| it.user == client.user);
            if trash.is_symlink() || !(is_clients || sys::user::owns(trash)) {
                bail!("the trash '{}' is not a directory of yours", trash);
            }
            // The trash may be inside another working tree, whose status should not show it.
            Staged::write(trash.join(".gitignore.branch2"), b"*\n", private, Durability::Unsynced)?
                .publish(&trash.join(".gitignore"))?;
        }
        Ok(())
    }

    /// Remove the entry for `step` if it holds no part of a worktree. If that fails, it expires later.
    pub(super) fn remove_if_empty(&self, step: &WorktreeMove) {
        let parts = [Some(self.git_dir(step)), self.files(step)];
        if parts.iter().flatten().all(|part| matches!(files::exists(part), Ok(false))) {
            let _ = delete(&self.entry(step));
        }
    }

    /// Entries up to this time have expired.
    fn cutoff(&self) -> Result<u64> {
        expiry_cutoff(self.repo, "branch2.trashexpire", DEFAULT_DAYS)
    }

    /// What `branch2.trashExpire` means for a worktree that is removed now.
    pub fn retention(&self) -> Retention {
        let now = date::now().max(0) as u64;
        match self.cutoff() {
            Ok(cutoff) if cutoff >= now => Retention::None,
            Ok(0) | Err(_) => Retention::Indefinite,
            Ok(cutoff) => Retention::Until(now + (now - cutoff)),
        }
    }

    /// Delete the entries whose time is up. A failure is only a warning; the next run tries again.
    pub fn expire(&self) {
        let warn = |text: BString| self.repo.reporter.warning(text);
        let expired = self.mark_expired().unwrap_or_else(|error| {
            let cause = error.causes.first().unwrap_or(&error.message);
            warn(bformat!("{}; nothing in the trash expires", cause));
            Vec::new()
        });
        for entry in expired {
            if let Err(error) = delete(&entry) {
                warn(bformat!("unable to delete all of '{}': {}", entry, error));
            }
        }
    }

    /// Rename the entries that have expired. Returns them, with any that an earlier run left.
    fn mark_expired(&self) -> Result<Vec<PathBuf>> {
        let (mut marked, mut due) = (Vec::new(), Vec::new());
        for entry in files::entries(&self.common_dir.join(DIRECTORY))? {
            let path = entry.path();
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                continue;
            } else if path.extension().is_some_and(|it| it == EXPIRED) {
                marked.push(path);
            } else if Info::read(&path).map_err(|it| files::unreadable(&path, &it))?.time
                <= self.cutoff()?
            {
                due.push(path);
            }
        }
        if due.is_empty() {
            return Ok(marked);
        }
        // While we hold the journal's lock, no other command is moving a worktree.
        let _lock =
            Writer::open(self.repo, IfLocked::Wait).map_err(|it| it.into_error(self.repo))?;
        let records = Journal::of(self.repo).records()?;
        let in_effect = Timeline::of(&records).in_effect;
        let half_made = in_effect.iter().filter(|record| record.state != RecordState::Done);
        let needed: Vec<_> =
            half_made.flat_map(|record| &record.worktrees).map(|step| self.entry(step)).collect();
        for entry in due.into_iter().filter(|entry| !needed.contains(entry)) {
            let expired = entry.with_added_extension(EXPIRED);
            match sys::fs::rename(&entry, &expired) {
                Ok(()) => marked.push(expired),
                Err(error) if files::is_absent(&error) => {}
                Err(error) => bail!("unable to rename '{}': {}", entry, error),
            }
        }
        Ok(marked)
    }
}

/// The path of the files, if they are in an external trash.
fn external_files(step: &WorktreeMove) -> Option<&Path> {
    step.files.as_deref().filter(|files| files.has_root())
}

/// An entry's `info` file, which lets it expire even without a journal.
struct Info {
    time: u64,
    /// Its files, if they are on another file system.
    external_files: Option<PathBuf>,
}

impl Info {
    fn read(entry: &Path) -> io::Result<Self> {
        let text = match sys::fs::read(&entry.join("info")) {
            Err(error) if files::is_absent(&error) => Vec::new(),
            text => text?,
        };
        let (time, place) = text.split_once_str("\n").unwrap_or_default();
        let time = match bytes::parse_number(time) {
            Some(time) => time,
            None => {
                let changed = entry.metadata()?.modified()?;
                changed.duration_since(std::time::UNIX_EPOCH).map_or(0, |age| age.as_secs())
            }
        };
        // Expiry deletes this path, so accept only `.branch2-trash-*/<this entry's name>`.
        let place = sys::path(place);
        let is_own = place.file_name().is_some_and(|name| {
            entry.file_name() == Some(name) || entry.with_extension("").file_name() == Some(name)
        });
        let is_trash = |trash: &Path| {
            let name = trash.file_name().map(sys::bytes).unwrap_or_default();
            name.starts_with(EXTERNAL_PREFIX.as_bytes()) && !trash.is_symlink()
        };
        let is_valid = is_own && place.parent().is_some_and(is_trash);
        Ok(Self { time, external_files: is_valid.then(|| place.to_owned()) })
    }
}

/// Delete `entry`. Its external files go first, since only the entry says where they are.
fn delete(entry: &Path) -> io::Result<()> {
    if let Some(files) = Info::read(entry)?.external_files {
        let trash = files.parent().unwrap_or(&files);
        if trash.parent().is_some_and(|drive| !drive.exists()) {
            return Err(io::Error::other("its files are on a file system that is away"));
        }
        tree::remove(&files)?;
        // Remove the external trash too if only its `.gitignore` is left.
        let is_gitignore = |file: io::Result<fs::DirEntry>| {
            file.is_ok_and(|file| file.file_name() == ".gitignore")
        };
        if trash.read_dir().is_ok_and(|mut files| files.all(is_gitignore)) {
            let _ = sys::fs::remove_file(&trash.join(".gitignore"));
            let _ = fs::remove_dir(trash);
        }
    }
    tree::remove(entry)
}
