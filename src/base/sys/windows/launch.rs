//! Starting hooks, pagers and editors. Windows knows nothing of `#!` lines, so we read them, and
//! git's `sh` splits its command line by other rules than Windows programs do.

use super::process;
use super::text::os_str;
use bstr::ByteSlice;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind, Read};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

/// The `sh` that git would use. `tools` are the directories of the programs that come with git.
pub fn shell(tools: &[PathBuf]) -> PathBuf {
    find("sh".as_ref(), tools).unwrap_or_else(|| "sh".into())
}

/// The program or script that git would start for `name`.
pub fn find(name: &Path, tools: &[PathBuf]) -> Option<PathBuf> {
    find_in(name, &search_path(tools)).ok()
}

/// `PATH`, after those of `tools` that it lacks. From cmd or PowerShell, it has none of them.
fn search_path(tools: &[PathBuf]) -> Vec<PathBuf> {
    let usual =
        Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()));
    let missing = tools.iter().filter(|tool| !usual.contains(tool));
    missing.chain(&usual).filter(|place| !place.as_os_str().is_empty()).cloned().collect()
}

/// Start `command`, through its interpreter if it is a script. `prepare` sets up the streams and
/// the environment, of whichever process is started.
pub fn spawn(
    command: Command,
    tools: &[PathBuf],
    prepare: impl Fn(&mut Command),
) -> io::Result<Child> {
    let places = search_path(tools);
    let mut program = find_in(command.get_program().as_ref(), &places)?;
    let mut arguments = Vec::from_iter(command.get_args().map(OsStr::to_owned));
    if let Some(interpreter) = interpreter(&program) {
        arguments.insert(0, os_str(&super::text::path_bytes(&program)).into());
        program = find_in(&interpreter, &places)?;
    }
    // Rust would look for a relative path beside our own executable, too.
    let mut process = Command::new(std::path::absolute(&program)?);
    if program.with_file_name("msys-2.0.dll").exists() {
        arguments.iter().for_each(|word| _ = process.raw_arg(quoted_for_msys(word)));
    } else {
        process.args(arguments);
    }
    if let Ok(path) = std::env::join_paths(places) {
        process.env("PATH", path);
    }
    prepare(&mut process);
    process::start(&mut process)
}

/// The file that `name` stands for. A bare name is looked for only in `places`, and never in the
/// working directory, where a repository could have put it.
fn find_in(name: &Path, places: &[PathBuf]) -> io::Result<PathBuf> {
    let is_bare = name.file_name() == Some(name.as_os_str());
    let paths = match is_bare {
        true => places.iter().map(|place| place.join(name)).collect(),
        false => vec![name.to_owned()],
    };
    let mut files = paths.into_iter().flat_map(|path| [path.with_added_extension("exe"), path]);
    files.find(|file| file.is_file()).ok_or(ErrorKind::NotFound.into())
}

/// The name of the program in the `#!` line of `script`. Its directory is one of Unix, and is dropped.
fn interpreter(script: &Path) -> Option<PathBuf> {
    let mut start = Vec::new();
    std::fs::File::open(script).ok()?.take(256).read_to_end(&mut start).ok()?;
    let path = start.lines().next()?.strip_prefix(b"#!")?.fields().next()?;
    Some(Path::new(os_str(path)).file_name()?.into())
}

/// `word` for a program of MSYS2, which expands wildcards and braces outside double quotes, and
/// inside them takes every backslash for an escape.
fn quoted_for_msys(word: &OsStr) -> OsString {
    let escaped = word.as_encoded_bytes().replace(r"\", r"\\").replace("\"", "\\\"");
    os_str(&[b"\"", &escaped[..], b"\""].concat()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interpreter_is_the_last_part_of_the_first_word() {
        let directory = tempfile::tempdir().unwrap();
        let of = |text: &str| {
            std::fs::write(directory.path().join("hook"), text).unwrap();
            interpreter(&directory.path().join("hook"))
        };
        assert_eq!(of("#!/bin/sh\r\necho"), Some("sh".into()));
        assert_eq!(of("#! /usr/bin/env python3\n"), Some("env".into()));
        assert_eq!(of("echo\n"), None);
    }
}
