//! `safe.directory` and `safe.bareRepository`. They are read from the system's, the user's and
//! the command line's config only: a repository cannot vouch for itself.

use crate::base::{Reporter, Result, bytes, sys, words};
use crate::git::config::{Config, Loader, Surroundings, env_bool};
use bstr::ByteSlice;
use std::path::Path;

fn protected_config(reporter: &Reporter) -> Result<Config> {
    Loader::new(Surroundings::default(), reporter).load(Vec::new())
}

/// The first of `paths` is the one that `safe.directory` must name.
pub fn check_owner(paths: &[&Path], reporter: &Reporter) -> Result<()> {
    let user = sys::effective_user();
    let sudo_user =
        sys::env("SUDO_UID").filter(|_| user == 0).and_then(|id| bytes::parse_number(&id));
    let is_ours = |path: &&Path| {
        path.symlink_metadata().is_ok_and(|file| {
            sys::owner(&file).user == user || Some(sys::owner(&file).user) == sudo_user
        })
    };
    if env_bool("GIT_TEST_ASSUME_DIFFERENT_OWNER")? != Some(true) && paths.iter().all(is_ours) {
        return Ok(());
    }
    let directory = paths[0];
    let mut is_safe = false;
    for entry in protected_config(reporter)?.all("safe.directory") {
        match entry.shown() {
            b"" => is_safe = false,
            b"*" => is_safe = true,
            _ => match entry.path()? {
                Some(allowed) if !allowed.is_absolute() && allowed != Path::new(".") => {
                    reporter.warning(bformat!("safe.directory '{}' not absolute", allowed));
                }
                Some(allowed) if allowed.ends_with("*") => {
                    let parent = allowed.parent().and_then(|parent| parent.canonicalize().ok());
                    is_safe |= parent
                        .is_some_and(|parent| directory != parent && directory.starts_with(parent));
                }
                allowed => {
                    is_safe |= allowed
                        .and_then(|allowed| allowed.canonicalize().ok())
                        .is_some_and(|allowed| allowed == directory)
                }
            },
        }
    }
    if !is_safe {
        bail!(
            "detected dubious ownership in repository at '{}'\nTo add an exception for this directory, call:\n\n\
             \tgit config --global --add safe.directory {}",
            directory,
            words::quote_like_git(sys::bytes(directory))
        );
    }
    Ok(())
}

/// Refuse a bare repository that was only stumbled on, if the user asked for that.
pub fn check_bare(directory: &Path, reporter: &Reporter) -> Result<()> {
    let mut must_be_named = false;
    for entry in protected_config(reporter)?.all("safe.barerepository") {
        if !entry.is("explicit") && !entry.is("all") {
            return Err(entry.refuse(""));
        }
        must_be_named = entry.is("explicit");
    }
    let path = sys::bytes(directory);
    let has_work_tree = directory.ends_with(".git")
        || path.contains_str("/.git/worktrees/")
        || path.contains_str("/.git/modules/");
    if must_be_named && !has_work_tree {
        bail!("cannot use bare repository '{}' (safe.bareRepository is 'explicit')", directory);
    }
    Ok(())
}
