//! `safe.directory` and `safe.bareRepository`. They are read from the system's, the user's and
//! the command line's config only: a repository cannot vouch for itself.

use crate::base::{Reporter, Result, sys, words};
use crate::git::config::{Config, Loader, Surroundings, env_bool};
use bstr::{BString, ByteSlice};
use std::path::Path;

fn protected_config(reporter: &Reporter) -> Result<Config> {
    Loader::new(Surroundings::default(), reporter).load(Vec::new())
}

/// The first of `paths` is the one that `safe.directory` must name.
pub fn check_owner(paths: &[&Path], reporter: &Reporter) -> Result<()> {
    // What the system has to say of the owner.
    let details = match env_bool("GIT_TEST_ASSUME_DIFFERENT_OWNER")? {
        Some(true) => BString::default(),
        _ => match paths.iter().try_for_each(|path| sys::user::owns_repository(path)) {
            Ok(()) => return Ok(()),
            Err(details) => details,
        },
    };
    let directory = paths[0];
    let mut is_safe = false;
    for entry in protected_config(reporter)?.all("safe.directory") {
        match entry.shown() {
            b"" => is_safe = false,
            b"*" => is_safe = true,
            _ => match entry.path()? {
                Some(allowed) if !allowed.has_root() && allowed != Path::new(".") => {
                    reporter.warning(bformat!("safe.directory '{}' not absolute", allowed));
                }
                Some(allowed) if allowed.ends_with("*") => {
                    let parent =
                        allowed.parent().and_then(|parent| sys::fs::canonicalize(parent).ok());
                    is_safe |= parent
                        .is_some_and(|parent| directory != parent && directory.starts_with(parent));
                }
                allowed => {
                    is_safe |= allowed
                        .and_then(|allowed| sys::fs::canonicalize(&allowed).ok())
                        .is_some_and(|allowed| allowed == directory)
                }
            },
        }
    }
    if !is_safe {
        bail!(
            "detected dubious ownership in repository at '{}'\n{}To add an exception for this directory, call:\n\n\
             \tgit config --global --add safe.directory {}",
            directory,
            details,
            words::quote_like_git(&sys::path_bytes(directory))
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
    let path = sys::path_bytes(directory);
    let has_work_tree = directory.ends_with(".git")
        || path.contains_str("/.git/worktrees/")
        || path.contains_str("/.git/modules/");
    if must_be_named && !has_work_tree {
        bail!("cannot use bare repository '{}' (safe.bareRepository is 'explicit')", directory);
    }
    Ok(())
}
