//! Handing a command to the next real git on PATH, and never to ourselves.

use crate::base::{Error, programs};
use crate::sys::{self, process};
use bstr::BString;
use std::path::{Path, PathBuf};

/// Set only when a shim has to look before its own place on PATH. It lists the shims that did,
/// so that copies which cannot recognise each other do not go round in a circle.
const TRIED: &str = "BRANCH2_SHIMS_TRIED";

/// Returns only on failure.
pub fn exec(arguments: &[BString]) -> Error {
    let Some(git) = find() else {
        return fatal!("this 'git' is the shim of git-branch2, and there is no real git on PATH")
            .with_trailer("hint: Install git, or add its directory to PATH after the shim's.\n");
    };
    let arguments: Vec<_> =
        std::iter::once("git".into()).chain(arguments.iter().cloned()).collect();
    fatal!("cannot run '{}': {}", git, process::exec(&git, &arguments))
}

fn find() -> Option<PathBuf> {
    let mut tried: Vec<PathBuf> =
        std::env::var_os(TRIED).iter().flat_map(std::env::split_paths).collect();
    let is_real = |path: &Path| {
        !programs::is_shim(path)
            && (tried.is_empty() || path.canonicalize().is_ok_and(|path| !tried.contains(&path)))
    };
    let (mut earlier, mut has_passed_us) = (None, false);
    for path in which::which_all("git").ok()? {
        match is_real(&path) {
            true if has_passed_us => return Some(path),
            true => earlier = earlier.or(Some(path)),
            false => has_passed_us = true,
        }
    }
    if has_passed_us {
        tried.extend(std::env::current_exe().and_then(|ours| ours.canonicalize()));
        sys::set_env(TRIED, &std::env::join_paths(tried).ok()?);
    }
    earlier
}
