//! A second name for our executable. A symbolic link would need an administrator, so it is a copy,
//! with a file beside it that says whose.

use super::fs::{remove_file, rename};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// The extension of the file beside the copy. It holds the program's name.
const LABEL: &str = "alias";
/// The extension of a copy that was running when it was removed.
const RETIRED: &str = "retired";

/// Make `alias` run `program`, which is called `name`. Nothing is at `alias` yet.
pub fn create(program: &Path, name: &str, alias: &Path) -> io::Result<()> {
    fs::write(alias.with_added_extension(LABEL), name)?;
    // Half a copy must never be found on PATH.
    let partial = alias.with_added_extension("new");
    fs::copy(program, &partial).and_then(|_| rename(&partial, alias)).inspect_err(|_| {
        let _ = remove_file(&partial);
    })
}

/// Whether `path` is an alias of a program that is called `name`, even of one that has gone.
pub fn is_alias(path: &Path, name: &str) -> bool {
    fs::read(path.with_added_extension(LABEL))
        .is_ok_and(|text| text.trim_ascii() == name.as_bytes())
}

/// Whether `alias` runs `program` as that is now. After an upgrade it does not.
pub fn is_current(alias: &Path, program: &Path) -> bool {
    matches!((fs::read(alias), fs::read(program)), (Ok(copy), Ok(original)) if copy == original)
}

/// Remove `alias`. A program that runs can only be renamed, and is deleted the next time.
pub fn remove(alias: &Path) -> io::Result<()> {
    let siblings = alias.with_file_name(".").read_dir()?.flatten().map(|entry| entry.path());
    let is_retired = |path: &PathBuf| {
        path.extension().is_some_and(|it| it == RETIRED)
            && path.file_prefix() == alias.file_prefix()
    };
    siblings.filter(is_retired).for_each(|path| drop(fs::remove_file(path)));
    if fs::remove_file(alias).is_err() {
        rename(alias, &alias.with_extension(format!("{}.{RETIRED}", std::process::id())))?;
    }
    remove_file(&alias.with_added_extension(LABEL))
}
