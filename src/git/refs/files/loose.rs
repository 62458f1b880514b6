//! Refs that are files of their own.

use crate::base::{Result, files, parallel, sys};
use crate::git::refs::{FullName, Referent, Setup, Stored, name};
use gix::hash;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

/// Reading this many files repays starting a thread.
const CHUNK: usize = 512;

/// A file that is there, but gives no value.
pub const BROKEN: Stored = Stored { target: None, packed: false };

/// `None` if there is no such file.
pub fn read(path: &Path, hash: hash::Kind) -> Result<Option<Stored>> {
    match read_target(path, hash) {
        Ok(target) => Ok(Some(Stored { target, packed: false })),
        Err(error) if is_no_file(&error) => Ok(None),
        Err(error) => Err(files::unreadable(path, &error)),
    }
}

fn is_no_file(error: &io::Error) -> bool {
    files::is_absent(error)
        || matches!(error.kind(), ErrorKind::IsADirectory | ErrorKind::InvalidFilename)
}

fn read_target(path: &Path, hash: hash::Kind) -> io::Result<Option<Referent>> {
    let mut file = match sys::fs::open_unless_link(path)? {
        Some(file) => file,
        None => match &*sys::path_bytes(&path.read_link()?) {
            link if link.starts_with(b"refs/") && name::is_valid(link) => {
                return Ok(Some(Referent::Symbolic(FullName::new(link))));
            }
            _ => File::open(path)?,
        },
    };
    let mut start = [0; 256];
    let length = file.read(&mut start)?;
    if length < start.len() {
        return Ok(Referent::parse(&start[..length], hash));
    }
    let mut text = start.to_vec();
    file.take(1 << 16).read_to_end(&mut text)?;
    Ok(Referent::parse(&text, hash))
}

/// The refs whose names start with the directory `prefix`, in order. One that cannot be read is
/// broken, and so gets a warning.
pub fn list(setup: &Setup, prefix: &[u8]) -> Result<Vec<(Vec<u8>, Stored)>> {
    let root = &setup.directories.shared;
    let mut names = Vec::new();
    let mut directories = vec![prefix.to_vec()];
    while let Some(directory) = directories.pop() {
        let path = root.join(sys::path(&directory));
        let cannot_open = |error| fatal!("cannot open directory {}: {}", path, error);
        let entries = match path.read_dir() {
            Err(error) if is_no_file(&error) => continue,
            entries => entries.map_err(cannot_open)?,
        };
        for entry in entries {
            let entry = entry.map_err(cannot_open)?;
            let file_name = setup.accents.apply(entry.file_name().into_encoded_bytes());
            if file_name.starts_with(b".") || file_name.ends_with(b".lock") {
                continue;
            }
            let kind = entry.file_type().and_then(|kind| {
                if kind.is_symlink() { Ok(entry.path().metadata()?.file_type()) } else { Ok(kind) }
            });
            match kind {
                Ok(kind) if kind.is_dir() => {
                    directories.push([&directory, &file_name, &b"/"[..]].concat())
                }
                Ok(kind) if !kind.is_file() => {}
                Err(error) if is_no_file(&error) || sys::fs::is_loop(&error) => {}
                Ok(_) | Err(_) => names.push([&directory[..], &file_name].concat()),
            }
        }
    }
    names.sort_unstable();
    let value =
        |name: &Vec<u8>| read(&root.join(sys::path(name)), setup.hash).unwrap_or(Some(BROKEN));
    let values = parallel::map(&names, CHUNK, value)?;
    Ok(names.into_iter().zip(values).filter_map(|(name, stored)| Some((name, stored?))).collect())
}

/// Remove `directory` if it holds nothing but empty directories.
pub fn remove_empty_tree(directory: &Path) -> io::Result<()> {
    let mut found = vec![directory.to_owned()];
    let mut next = 0;
    while let Some(directory) = found.get(next) {
        let inside = directory
            .read_dir()?
            .flatten()
            .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        found.extend(inside.map(|entry| entry.path()));
        next += 1;
    }
    found.iter().rev().try_for_each(std::fs::remove_dir)
}

/// Remove the directories of `name` under `root` that are empty, sparing `refs/<kind>`.
pub fn remove_empty_parents(root: &Path, name: &[u8]) {
    let parents: Vec<_> = name::ancestors(name).skip(2).collect();
    let _ = parents
        .into_iter()
        .rev()
        .try_for_each(|parent| std::fs::remove_dir(root.join(sys::path(parent))));
}
