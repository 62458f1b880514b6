//! `--install-shim` and `--uninstall-shim`.

use super::places;
use crate::base::{Result, files, programs, sys, words};
use crate::git::config::expand_path;
use bstr::BString;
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
    if sys::bytes(&directory).contains(&b':') {
        bail!("'{}' cannot be put on PATH, because its name has a colon", directory);
    }
    std::path::absolute(&directory)
        .map_err(|error| fatal!("cannot find '{}': {}", directory, error))
}

/// Whether `link` is a shim, even one whose executable has gone.
fn is_ours(link: &Path) -> bool {
    link.is_symlink() && programs::is_shim(link)
}

/// Make the link, and return what to tell the user.
pub fn install(given: Option<&[u8]>) -> Result<BString> {
    let directory = directory(given)?;
    let link = directory.join("git");
    let running = std::env::current_exe()
        .map_err(|error| fatal!("cannot find our own executable: {}", error))?;
    // The name on PATH outlives an upgrade; the file that it leads to may not.
    let ours = which::which(programs::OUR_NAME)
        .ok()
        .filter(|found| {
            found.is_absolute() && files::real_path(found) == files::real_path(&running)
        })
        .unwrap_or(running);
    let mut report = if files::real_path(&link) == files::real_path(&ours) && link.is_symlink() {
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
        files::remove(&link)?;
        sys::symlink(&ours, &link)
            .map_err(|error| fatal!("cannot create '{}': {}", link, error))?;
        bformat!("Installed the shim at {}.\n", link)
    };
    if !is_first_on_path(&directory) {
        let (file, line) = path_line(&directory);
        report.extend_from_slice(&bformat!(
            "To make 'git branch' run git-branch2, add this line to {} and start a new shell:\n\n\
             {}\n",
            file,
            line
        ));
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
    let quoted = words::quote(sys::bytes(directory));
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

/// Remove the link, and return what to tell the user.
pub fn uninstall(given: Option<&[u8]>) -> Result<BString> {
    let directory = directory(given)?;
    let link = directory.join("git");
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
    files::remove(&link)?;
    if given.is_none() {
        let _ = directory.ancestors().take(2).try_for_each(std::fs::remove_dir);
    }
    Ok(bformat!("Removed the shim at {}.\n{}", link, advice))
}
