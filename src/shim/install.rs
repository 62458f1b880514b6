//! `--install-shim` and `--uninstall-shim`.

use super::places;
use crate::base::sys::System;
use crate::base::{Result, files, programs, sys, words};
use crate::git::config::expand_path;
use bstr::{BString, ByteSlice, ByteVec};
use std::path::{Path, PathBuf};

fn directory(given: Option<&[u8]>) -> Result<PathBuf> {
    let directory = match given {
        Some([]) => bail!("the shim's directory cannot be empty"),
        // A shell does not expand `~` after `=`.
        Some(given) => expand_path(given)?,
        None => match places::data() {
            Some(data) => data.join("git-branch2/bin"),
            None => bail!("HOME is not set; name the shim's directory, as in --install-shim=<dir>"),
        },
    };
    if sys::path_bytes(&directory).contains(&sys::LIST_SEPARATOR) {
        let separator = if sys::LIST_SEPARATOR == b':' { "colon" } else { "semicolon" };
        bail!("'{}' cannot be put on PATH, because its name has a {}", directory, separator);
    }
    std::path::absolute(&directory)
        .map_err(|error| fatal!("cannot find '{}': {}", directory, error))
}

/// The shim's path in `directory`.
fn shim_in(directory: &Path) -> PathBuf {
    directory.join("git").with_extension(std::env::consts::EXE_EXTENSION)
}

/// Whether `link` is a shim, even one whose executable has gone or has another name.
fn is_ours(link: &Path) -> bool {
    sys::alias::is_alias(link, programs::OUR_NAME)
        || (link.is_symlink() && programs::is_running(link))
}

fn remove(link: &Path) -> Result<()> {
    sys::alias::remove(link).map_err(|error| fatal!("unable to unlink '{}': {}", link, error))
}

/// Make the link, and return what to tell the user.
pub fn install(given: Option<&[u8]>) -> Result<BString> {
    let directory = directory(given)?;
    let link = shim_in(&directory);
    let running = std::env::current_exe()
        .map_err(|error| fatal!("cannot find our own executable: {}", error))?;
    // The name on PATH outlives an upgrade; the file that it leads to may not.
    let ours = which::which(programs::OUR_NAME)
        .ok()
        .filter(|found| found.has_root() && files::real_path(found) == files::real_path(&running))
        .unwrap_or(running);
    let mut report = if is_ours(&link) && sys::alias::is_current(&link, &ours) {
        bformat!("The shim is already installed at {}.\n", link)
    } else {
        if link.symlink_metadata().is_ok() && !is_ours(&link) {
            bail!(
                "'{}' exists and is not our shim; choose a directory of its own with --install-shim=<dir>",
                link
            );
        }
        std::fs::create_dir_all(&directory)
            .map_err(|error| fatal!("cannot create '{}': {}", directory, error))?;
        if is_ours(&link) {
            remove(&link)?;
        }
        sys::alias::create(&ours, programs::OUR_NAME, &link)
            .map_err(|error| fatal!("cannot create '{}': {}", link, error))?;
        bformat!("Installed the shim at {}.\n", link)
    };
    if System::CURRENT == System::Windows {
        report.push_str(
            "It is a copy, so run 'git branch2 --install-shim' again after an upgrade.\n",
        );
    }
    if !is_first_on_path(&directory) {
        report.push_str("To make 'git branch' run git-branch2, ");
        report.push_str(match System::CURRENT {
            System::Windows => windows_path_lines(&directory),
            _ => {
                let (file, line) = path_line(&directory);
                bformat!("add this line to {} and start a new shell:\n\n{}\n", file, line)
            }
        });
    }
    Ok(report)
}

/// Whether the user's shell finds its `git` in `directory`.
fn is_first_on_path(directory: &Path) -> bool {
    // Git puts the directory of its own commands, which has a `git`, first when it runs us.
    let own_commands = std::env::var_os("GIT_EXEC_PATH").map(PathBuf::from);
    let gits = which::which_all("git").into_iter().flatten();
    gits.filter_map(|git| git.parent().map(Path::to_owned))
        .find(|place| Some(place) != own_commands.as_ref())
        .is_some_and(|place| files::real_path(&place) == files::real_path(directory))
}

/// The start-up file of the user's shell, and the line that puts `directory` first on PATH.
fn path_line(directory: &Path) -> (PathBuf, BString) {
    let shell = PathBuf::from(std::env::var_os("SHELL").unwrap_or_default());
    let quoted = words::quote(&sys::path_bytes(directory));
    let export = bformat!("export PATH={}:\"$PATH\"", quoted);
    match shell.file_name().map(sys::bytes) {
        Some(b"fish") => (places::fish_start_up(), bformat!("set -gx PATH {} $PATH", quoted)),
        Some(b"csh" | b"tcsh") => {
            (places::csh_start_up(), bformat!("setenv PATH {}:\"$PATH\"", quoted))
        }
        Some(b"zsh") => (places::zsh_start_up(), export),
        Some(b"bash") => ("~/.bashrc".into(), export),
        _ => ("~/.profile".into(), export),
    }
}

/// The same for each shell of Windows. The user's own `Path` setting would not do: it comes after
/// the system's, which usually has git.
fn windows_path_lines(directory: &Path) -> BString {
    let slashed = sys::path_bytes(directory);
    let native = slashed.replace("/", r"\");
    bformat!(
        "put the line for your shell in its start-up file:\n\n\
         PowerShell ($PROFILE):  $env:Path = '{};' + $env:Path\n\
         Git Bash (~/.bashrc):   export PATH=\"$(cygpath {}):$PATH\"\n\
         cmd (or type it):       set \"PATH={};%PATH%\"\n",
        native.replace("'", "''").replace("’", "’’"),
        words::quote_always(&slashed),
        native
    )
}

/// Remove the link, and return what to tell the user.
pub fn uninstall(given: Option<&[u8]>) -> Result<BString> {
    let directory = directory(given)?;
    let link = shim_in(&directory);
    if link.symlink_metadata().is_err() {
        return Ok(bformat!("No shim is installed at {}.\n", link));
    }
    if !is_ours(&link) {
        bail!("'{}' is not our shim, so it stays", link);
    }
    let advice = match is_first_on_path(&directory) {
        true => "A running shell may remember it until you run 'hash -r'.\n",
        false => "",
    };
    remove(&link)?;
    if given.is_none() {
        let _ = directory.ancestors().take(2).try_for_each(std::fs::remove_dir);
    }
    Ok(bformat!("Removed the shim at {}.\n{}", link, advice))
}
