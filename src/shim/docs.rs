//! `--install-docs` and `--uninstall-docs`: the manual and the completions, for one user.

use super::places::{self, Home};
use crate::base::sys::System;
use crate::base::{Result, files, programs, sys, words};
use crate::cli::{completions, manual};
use bstr::{BString, ByteSlice};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The last line of each file, after a comment sign. No file without it is touched.
const MARK: &str = "Written by git-branch2 --install-docs, which overwrites any change.\n";

const PAGE: &str = "man1/git-branch2.1";

/// What is at a file's place.
#[derive(Clone, Copy, PartialEq)]
enum Occupant {
    Nothing,
    Ours,
    Other,
}

fn occupant(path: &Path) -> Result<Occupant> {
    match path.symlink_metadata() {
        Err(error) if files::is_absent(&error) => Ok(Occupant::Nothing),
        Err(error) => Err(fatal!("cannot read '{}': {}", path, error)),
        Ok(metadata) if !metadata.is_file() => Ok(Occupant::Other),
        Ok(_) => {
            let is_marked = files::read_optional(path)?.is_some_and(|text| text.contains_str(MARK));
            Ok(if is_marked { Occupant::Ours } else { Occupant::Other })
        }
    }
}

fn zsh_directory(home: &Home) -> PathBuf {
    home.data.join("zsh/site-functions")
}

/// Each shell's files, with their texts.
fn completion_files(home: &Home) -> [(PathBuf, String); 5] {
    let bash = places::listed("BASH_COMPLETION_USER_DIR").into_iter().next();
    let bash = bash.unwrap_or_else(|| home.data.join("bash-completion"));
    let (zsh, fish) = (zsh_directory(home), home.config.join("fish"));
    [
        (bash.join("completions/git-branch2"), completions::bash()),
        (fish.join("completions/git-branch2.fish"), completions::fish()),
        (fish.join("conf.d/git-branch2.fish"), completions::FISH_BRIDGE.into()),
        (zsh.join("_git-branch2"), completions::zsh()),
        (zsh.join("_git_branch2"), completions::ZSH_BRIDGE.into()),
    ]
}

/// The completion for Git Bash, and the manual. Git for Windows looks for that only among its own.
fn windows_files(home: &Home) -> Result<[(PathBuf, String); 2]> {
    let Some(prefix) = programs::git_prefix() else {
        bail!("there is no real git on PATH, so there is no place for the manual");
    };
    let (bash, page) = (completions::bash(), manual::html_page());
    Ok([
        (home.root.join("bash_completion.d/git-branch2.bash"), format!("{bash}# {MARK}")),
        (prefix.join("share/doc/git-doc/git-branch2.html"), format!("{page}<!-- {MARK}-->\n")),
    ])
}

/// Write the files, and return what to tell the user.
pub fn install() -> Result<BString> {
    let home = Home::find()?;
    if System::CURRENT == System::Windows {
        let lines = windows_files(&home)?.map(|(path, text)| install_file(&path, &text));
        return lines.into_iter().collect();
    }
    let searched = home.searched_manuals().into_iter().next();
    let manuals = searched.clone().unwrap_or_else(|| home.data.join("man"));
    let page = (manuals.join(PAGE), format!("{}.\\\" {MARK}", manual::page()));
    let scripts = completion_files(&home).map(|(path, text)| (path, format!("{text}# {MARK}")));
    let mut lines = Vec::new();
    for (path, text) in std::iter::once(page).chain(scripts) {
        lines.push(install_file(&path, &text)?);
    }
    let quoted = |path: &Path| words::quote(&sys::path_bytes(path));
    lines.push(bformat!(
        "\nBash and fish complete in any new shell. For zsh, put this before compinit in {}:\n\n\
         fpath=({} $fpath)\n",
        places::zsh_start_up(),
        quoted(&zsh_directory(&home))
    ));
    if searched.is_none() {
        lines.push(bformat!(
            "\nFor man to find the manual, add this line to your shell's start-up file:\n\n\
             export MANPATH={}:\"$MANPATH\"\n",
            quoted(&manuals)
        ));
    }
    Ok(lines.into_iter().collect())
}

fn install_file(path: &Path, text: &str) -> Result<BString> {
    if occupant(path)? == Occupant::Other {
        return Ok(left_alone(path));
    }
    write(path, text).map_err(|error| {
        let is_denied = error.kind() == std::io::ErrorKind::PermissionDenied;
        let hint = match is_denied && System::CURRENT == System::Windows {
            true => "hint: Run this as an administrator, or use 'git branch2 --generate html'.\n",
            false => "",
        };
        fatal!("cannot write '{}': {}", path, error).with_trailer(hint)
    })?;
    Ok(bformat!("Wrote {}\n", path))
}

/// A shell that starts meanwhile sees the old file or the new, and never half of one.
fn write(path: &Path, text: &str) -> std::io::Result<()> {
    let directory = path.parent().unwrap_or(path);
    std::fs::create_dir_all(directory)?;
    let mut file = tempfile::NamedTempFile::new_in(directory)?;
    file.write_all(text.as_bytes())?;
    sys::fs::set_mode(file.as_file(), 0o644)?;
    Ok(file.persist(path).map(drop)?)
}

fn left_alone(path: &Path) -> BString {
    bformat!("Left {} alone: --install-docs did not write it.\n", path)
}

/// Remove the files, and return what to tell the user.
pub fn uninstall() -> Result<BString> {
    let home = Home::find()?;
    let paths: Vec<_> = if System::CURRENT == System::Windows {
        windows_files(&home)?.map(|(path, _)| path).into()
    } else {
        // PATH may have changed since the manual was written.
        let pages = home.possible_manuals().into_iter().map(|place| place.join(PAGE));
        pages.chain(completion_files(&home).map(|(path, _)| path)).collect()
    };
    let mut lines = Vec::new();
    for path in paths {
        match occupant(&path)? {
            Occupant::Nothing => {}
            Occupant::Other => lines.push(left_alone(&path)),
            Occupant::Ours => {
                files::remove(&path)?;
                lines.push(bformat!("Removed {}\n", path));
            }
        }
    }
    Ok(if lines.is_empty() { "Nothing to remove.\n".into() } else { lines.into_iter().collect() })
}
