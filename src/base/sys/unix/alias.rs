//! A second name for our executable, which on Unix is a symbolic link.

use std::io;
use std::path::{Path, PathBuf};

/// As many links in a row as are followed.
const LONGEST_CHAIN: usize = 5;

/// Make `alias` run `program`, which is called `name`. Nothing is at `alias` yet.
pub fn create(program: &Path, _name: &str, alias: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(program, alias)
}

/// Whether `path` is an alias of a program that is called `name`, even of one that has gone.
pub fn is_alias(path: &Path, name: &str) -> bool {
    let next = |link: &PathBuf| Some(link.with_file_name(link.read_link().ok()?));
    let end = std::iter::successors(Some(path.to_owned()), next).skip(1).take(LONGEST_CHAIN).last();
    end.is_some_and(|end| end.ends_with(name))
}

/// Whether `alias` runs `program` as that is now.
pub fn is_current(alias: &Path, program: &Path) -> bool {
    alias.is_symlink()
        && alias.canonicalize().is_ok_and(|it| program.canonicalize().ok() == Some(it))
}

/// Remove `alias`, even while it runs.
pub fn remove(alias: &Path) -> io::Result<()> {
    std::fs::remove_file(alias)
}
