//! All that `git branch` could have changed under a directory, read without starting a process.

use super::reftable;
use bstr::{BString, ByteSlice, ByteVec};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// Not written by `git branch`, or (our journal) not written by git.
const IGNORED: [&str; 5] = ["objects", "index", "bin", "hooks", "branch2"];

#[derive(Default)]
pub struct Contents {
    /// Each ref's value, however it is stored, and each other file's bytes, after its mode if that
    /// is not 644. Empty directories are left out.
    pub files: BTreeMap<PathBuf, BString>,
    /// Which refs have a file of their own.
    pub loose: BTreeSet<PathBuf>,
}

impl Contents {
    pub fn read(root: &Path) -> Self {
        let mut contents = Self::default();
        contents.add_directory(root, Path::new(""));
        contents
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
            if metadata.is_symlink() {
                let target = Vec::from_path_buf(path.read_link().unwrap()).unwrap();
                self.files.insert(shown, [b"link to ", &target[..], b"\n"].concat().into());
            } else if metadata.is_file() && holds_refs {
                self.loose.insert(shown.clone());
                self.files.insert(shown, fs::read(path).unwrap().into());
            } else if entry.file_name() == "packed-refs" {
                self.add_packed(&fs::read(path).unwrap(), &shown);
            } else if metadata.is_file() {
                let mut text = match metadata.permissions().mode() & 0o7777 {
                    0o644 => BString::default(),
                    mode => format!("mode {mode:o}\n").into(),
                };
                text.extend(fs::read(path).unwrap());
                self.files.insert(shown, text);
            } else if entry.file_name() == "reftable" && !among_refs {
                self.add_tables(&path, &shown);
            } else if metadata.is_dir() {
                self.add_directory(&path, &shown);
            }
        }
    }

    fn add_packed(&mut self, text: &[u8], shown: &Path) {
        let pairs = text.lines().filter_map(|line| line.split_once_str(" "));
        for (id, name) in pairs.filter(|(id, _)| id != b"#") {
            let path = shown.with_file_name(name.to_path().unwrap());
            self.files.entry(path).or_insert([id, b"\n"].concat().into());
        }
    }

    /// Tables have random names and are compacted at will, so their records stand for them.
    fn add_tables(&mut self, directory: &Path, shown: &Path) {
        let listed = fs::read_to_string(directory.join("tables.list")).unwrap_or_default();
        for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if name != "tables.list" && !listed.lines().any(|table| table == name) {
                self.files.insert(shown.join(name), BString::default());
            }
        }
        let tables = listed.lines().map(|name| fs::read(directory.join(name)).unwrap());
        for (name, text) in reftable::as_files(tables) {
            self.files.insert(shown.join(name.to_path().unwrap()), text);
        }
    }
}
