//! All that `git branch` could have changed under a directory, read without starting a process.

use bstr::ByteSlice;
use git_branch2::base::sys;
use git_branch2::git::refs::{Directories, Format, Refs, Stored};
use gix::hash::Kind;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs;
use std::path::Path;

/// Not written by `git branch`, or (our journal) not written by git.
const IGNORED: [&str; 5] = ["objects", "index", "bin", "hooks", "branch2"];

#[derive(Default)]
pub struct State {
    /// Each ref's value, and each other file's mode and bytes. Empty directories are left out.
    pub contents: BTreeMap<OsString, Vec<u8>>,
    /// Which refs have a file of their own.
    pub loose: BTreeSet<OsString>,
}

impl State {
    pub fn read(root: &Path) -> Self {
        let mut state = Self::default();
        state.add_directory(root, Path::new(""));
        state
    }

    fn add_directory(&mut self, directory: &Path, shown: &Path) {
        let among_refs = shown.iter().any(|part| part == "refs");
        let holds_refs = among_refs && !shown.iter().any(|part| part == "logs");
        for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
            if !among_refs && IGNORED.iter().any(|name| entry.file_name() == *name) {
                continue;
            }
            let (path, shown) = (entry.path(), shown.join(entry.file_name()));
            let metadata = entry.metadata().unwrap();
            let mode = format!("mode {:o}\n", sys::mode(&metadata)).into_bytes();
            if metadata.is_symlink() {
                self.contents.insert(shown.into(), sys::bytes(&path.read_link().unwrap()).into());
            } else if metadata.is_file() && holds_refs {
                self.loose.insert(shown.clone().into());
                self.contents.insert(shown.into(), fs::read(path).unwrap());
            } else if entry.file_name() == "packed-refs" {
                self.add_packed(&fs::read(path).unwrap(), &shown);
            } else if metadata.is_file() {
                self.contents
                    .insert(shown.into(), [mode, fs::read(path).unwrap_or_default()].concat());
            } else if entry.file_name() == "reftable" && !among_refs {
                self.add_tables(directory, &shown);
            } else if metadata.is_dir() {
                self.add_directory(&path, &shown);
            }
        }
    }

    fn add_packed(&mut self, text: &[u8], shown: &Path) {
        for (id, name) in
            text.lines().filter_map(|line| line.split_once_str(" ")).filter(|(id, _)| id != b"#")
        {
            self.contents
                .entry(shown.with_file_name(sys::path(name)).into())
                .or_insert([id, b"\n"].concat());
        }
    }

    /// Tables have random names, so their records are compared. Our reader decodes them; that git
    /// reads the same from ours shows in the git commands that the tests run on our copy.
    fn add_tables(&mut self, git_dir: &Path, shown: &Path) {
        let mut hash = Kind::Sha1;
        for entry in fs::read_dir(git_dir.join("reftable")).unwrap().map(Result::unwrap) {
            let path = entry.path();
            if path.extension().is_some_and(|extension| extension == "lock") {
                self.contents.insert(shown.join(entry.file_name()).into(), Vec::new());
            } else if fs::read(path).unwrap().starts_with(b"REFT\x02") {
                hash = Kind::Sha256;
            }
        }
        let directories = Directories { shared: git_dir.into(), current: git_dir.into() };
        let refs = Refs::open(Format::Reftable, directories, git_dir, hash);
        let store = refs.store();
        let mut found: Vec<(Vec<u8>, Stored)> = Vec::new();
        found.extend(store.read(b"HEAD").unwrap().map(|head| (b"HEAD".into(), head)));
        let mut keep = |name: &[u8], stored| {
            found.push((name.into(), stored));
            Ok(())
        };
        store.for_each(b"refs/", &mut keep).unwrap();
        for (name, stored) in found {
            let log = store.log(&name).unwrap().unwrap_or("(no log)".into());
            let value = stored.target.map(|target| target.text()).unwrap_or_default();
            self.contents
                .insert(shown.join(sys::path(&name)).into(), [&value[..], b"\n", &log].concat());
        }
    }
}
