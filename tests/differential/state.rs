//! All that `git branch` could have changed under a directory, read without starting a process.

use git_branch2::refs::{Directories, Format, Refs, Stored};
use git_branch2::sys;
use gix::hash::Kind;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Not written by `git branch`, or (our journal) not written by git.
const IGNORED: [&str; 5] = ["objects", "index", "bin", "hooks", "branch2"];

/// Each file's mode and bytes. Empty directories mean nothing to git and are left out.
#[derive(Default)]
pub struct State(pub BTreeMap<PathBuf, Vec<u8>>);

impl State {
    pub fn read(root: &Path) -> Self {
        let mut state = Self::default();
        state.add_directory(root, Path::new(""));
        state
    }

    fn add_directory(&mut self, directory: &Path, shown: &Path) {
        let among_refs = shown.iter().any(|part| part == "refs");
        for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
            if !among_refs && IGNORED.iter().any(|name| entry.file_name() == *name) {
                continue;
            }
            let (path, shown) = (entry.path(), shown.join(entry.file_name()));
            let metadata = entry.metadata().unwrap();
            let mode = format!("mode {:o}\n", sys::mode(&metadata)).into_bytes();
            if metadata.is_symlink() {
                self.0.insert(shown, sys::bytes(&path.read_link().unwrap()).into());
            } else if metadata.is_file() {
                self.0.insert(shown, [mode, fs::read(path).unwrap_or_default()].concat());
            } else if entry.file_name() == "reftable" && !among_refs {
                self.add_tables(directory, &shown);
            } else if metadata.is_dir() {
                self.add_directory(&path, &shown);
            }
        }
    }

    /// Tables have random names, so their records are compared. Our reader decodes them; that git
    /// reads the same from ours shows in the git commands that the tests run on our copy.
    fn add_tables(&mut self, git_dir: &Path, shown: &Path) {
        let mut hash = Kind::Sha1;
        let mut modes = std::collections::BTreeSet::new();
        for entry in fs::read_dir(git_dir.join("reftable")).unwrap().map(Result::unwrap) {
            let path = entry.path();
            if path.extension().is_some_and(|extension| extension == "lock") {
                self.0.insert(shown.join(entry.file_name()), Vec::new());
            } else if fs::read(path).unwrap().starts_with(b"REFT\x02") {
                hash = Kind::Sha256;
            }
            modes.insert(format!("mode {:o}\n", sys::mode(&entry.metadata().unwrap())));
        }
        self.0.insert(shown.into(), String::from_iter(modes).into());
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
            self.0.insert(shown.join(sys::path(&name)), [&value[..], b"\n", &log].concat());
        }
    }
}
