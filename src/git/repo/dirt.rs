//! Whether a worktree holds anything that its commit does not.
//!
//! No filter is run, so a file that needs one counts as modified once it has been touched.

use super::Repo;
use super::ignored::Ignored;
use super::worktrees::Worktree;
use crate::base::{Result, files, sys};
use crate::git::objects::{Reader, tree};
use bstr::ByteSlice;
use gix::ObjectId;
use gix::index::entry::{Flags, Mode};
use gix::index::{Entry, State};
use gix::objs::{Kind, TreeRefIter};
use std::fs::Metadata;
use std::path::Path;

/// What removing a worktree would lose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dirt {
    /// A submodule is checked out in it.
    Submodule,
    Modified,
    Untracked,
}

impl Worktree {
    /// The weightiest kind of dirt in it, if there is any. Ignored files are none.
    pub fn dirt(&self, repo: &Repo) -> Result<Option<Dirt>> {
        let file = self.git_dir.join("index");
        let index = gix::index::File::at_or_default(&file, repo.hash(), false, Default::default())
            .map_err(|error| fatal!("unable to read the index '{}': {}", file, error))?;
        let place = |entry: &Entry| self.path.join(sys::path(entry.path(&index)));
        if index
            .entries()
            .iter()
            .any(|entry| entry.mode == Mode::COMMIT && place(entry).join(".git").exists())
        {
            return Ok(Some(Dirt::Submodule));
        }
        let commit = self.head.as_ref().and_then(|head| head.id);
        if has_staged(&mut repo.objects()?.reader(), commit, &index)? {
            return Ok(Some(Dirt::Modified));
        }
        let heeds_modes = repo.config.bool("core.filemode")? != Some(false);
        for entry in index.entries() {
            if is_modified(entry, &place(entry), heeds_modes)? {
                return Ok(Some(Dirt::Modified));
            }
        }
        Ok(has_untracked(&self.path, &index, Ignored::everywhere(repo)?)?
            .then_some(Dirt::Untracked))
    }
}

/// Whether the index differs from the tree of `commit`.
fn has_staged(reader: &mut Reader, commit: Option<ObjectId>, index: &State) -> Result<bool> {
    let root = commit.map(|commit| tree::of_commit(reader, &commit)).transpose()?.flatten();
    let (mut pending, mut matched) = (Vec::from_iter(root.map(|root| (Vec::new(), root))), 0);
    while let Some((directory, id)) = pending.pop() {
        let Some((Kind::Tree, text)) = reader.read(&id)? else { bail!("missing tree {}", id) };
        for item in TreeRefIter::from_bytes(text, id.kind()) {
            let item = item.map_err(|_| fatal!("tree {} is malformed", id))?;
            let slash = if item.mode.is_tree() { "/" } else { "" };
            let path = bformat!("{}{}{}", directory, item.filename, slash);
            // A sparse index has one entry for a whole directory.
            match index.entry_by_path(path.as_bstr()) {
                Some(entry) if entry.id == item.oid && entry.mode == Mode::from(item.mode) => {
                    matched += 1
                }
                None if item.mode.is_tree() => pending.push((path.into(), item.oid.to_owned())),
                _ => return Ok(true),
            }
        }
    }
    Ok(matched != index.entries().len())
}

fn is_modified(entry: &Entry, path: &Path, heeds_modes: bool) -> Result<bool> {
    if entry.flags.intersects(Flags::SKIP_WORKTREE | Flags::ASSUME_VALID)
        || entry.mode == Mode::COMMIT
    {
        return Ok(false);
    }
    let file = match path.symlink_metadata() {
        Err(error) if files::is_absent(&error) => return Ok(true),
        file => file.map_err(|error| files::unreadable(path, &error))?,
    };
    let is_executable = file.is_file() && sys::mode(&file) & 0o100 != 0;
    if file.is_dir() || (heeds_modes && is_executable != (entry.mode == Mode::FILE_EXECUTABLE)) {
        return Ok(true);
    }
    if is_untouched(entry, &file) {
        return Ok(false);
    }
    let contents = match file.is_symlink() {
        true => path.read_link().map(|target| sys::bytes(&target).to_vec()),
        false if file.is_file() => std::fs::read(path),
        false => return Ok(true),
    };
    let contents = contents.map_err(|error| files::unreadable(path, &error))?;
    Ok(gix::objs::compute_hash(entry.id.kind(), Kind::Blob, &contents).ok() != Some(entry.id))
}

/// The index keeps 32 bits of the size and of the seconds.
fn is_untouched(entry: &Entry, file: &Metadata) -> bool {
    let written =
        file.modified().ok().and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
    let (stat, size) = (entry.stat, file.len() as u32);
    written.is_some_and(|time| {
        (time.as_secs() as u32, time.subsec_nanos(), size)
            == (stat.mtime.secs, stat.mtime.nsecs, stat.size)
    })
}

fn has_untracked(top: &Path, index: &State, everywhere: Ignored) -> Result<bool> {
    let mut pending = vec![(Vec::new(), everywhere)];
    while let Some((directory, mut ignored)) = pending.pop() {
        let place = top.join(sys::path(&directory));
        ignored.add(&directory, &place.join(".gitignore"))?;
        for entry in files::entries(&place)? {
            let kind =
                entry.file_type().map_err(|error| files::unreadable(&entry.path(), &error))?;
            let path = bformat!("{}{}", directory, entry.file_name());
            if path == ".git"
                || index.entry_by_path(path.as_bstr()).is_some()
                || ignored.has(&path, kind)
            {
                continue;
            }
            if kind.is_dir() {
                pending.push((bformat!("{}/", path).into(), ignored.clone()));
            } else if kind.is_file() || kind.is_symlink() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
