//! Handing a command to the next real git on PATH, and never to ourselves.

use crate::base::sys::{self, process};
use crate::base::{Error, Result, programs};
use bstr::BString;
use std::path::PathBuf;

/// Lists what a command has already been through that may send it back to us: wrapper scripts,
/// and copies of the shim that found no git after their own place. Otherwise it stays unset.
const TRIED: &str = "BRANCH2_SHIMS_TRIED";

/// A script may be the only git there is, and its hooks may call git again, but not for ever.
const MOST_TRIES: usize = 8;

/// Returns only on failure.
pub fn exec(arguments: &[BString]) -> Error {
    let arguments: Vec<_> =
        std::iter::once("git".into()).chain(arguments.iter().cloned()).collect();
    match choose() {
        Ok(git) => fatal!("cannot run '{}': {}", git, process::exec(&git, &arguments)),
        Err(error) => error,
    }
}

/// Those that are not known as shims, each once: after our own place on PATH, and before it.
fn other_gits() -> (impl Iterator<Item = PathBuf>, Vec<PathBuf>) {
    let mut gits = which::which_all("git").into_iter().flatten();
    let earlier: Vec<_> = gits.by_ref().take_while(|git| !programs::is_running(git)).collect();
    let earlier: Vec<_> = earlier.into_iter().filter(|git| !programs::is_shim(git)).collect();
    let seen: Vec<_> = earlier.iter().map(|git| sys::fs::canonicalize(git).ok()).collect();
    let is_new =
        move |git: &PathBuf| seen.is_empty() || !seen.contains(&sys::fs::canonicalize(git).ok());
    (gits.filter(|git| !programs::is_shim(git)).filter(is_new), earlier)
}

fn choose() -> Result<PathBuf> {
    let mut tried: Vec<PathBuf> =
        std::env::var_os(TRIED).iter().flat_map(std::env::split_paths).collect();
    let tries = |git: &PathBuf| {
        let is_it = |known: &&PathBuf| sys::fs::canonicalize(git).is_ok_and(|git| git == **known);
        tried.iter().filter(is_it).count()
    };
    let (later, earlier) = other_gits();
    let gits = later.map(|git| (git, false)).chain(earlier.into_iter().map(|git| (git, true)));
    let mut used = Vec::new();
    let fresh = gits.inspect(|choice| used.push(choice.clone())).find(|(git, _)| tries(git) == 0);
    used.retain(|(git, _)| programs::is_script(git));
    let again = || used.iter().find(|(git, _)| tries(git) < MOST_TRIES).cloned();
    let Some((git, goes_back)) = fresh.or_else(again) else {
        let fault = match used.first() {
            Some((script, _)) => bformat!("'{}' only calls it back", script),
            None => "there is no real git on PATH".into(),
        };
        return Err(fatal!("this 'git' is the shim of git-branch2, and {}", fault)
            .with_trailer("hint: Install git, or add its directory to PATH after the shim's.\n"));
    };
    let script = programs::is_script(&git).then(|| sys::fs::canonicalize(&git));
    let ourselves = goes_back.then(|| sys::fs::canonicalize(&std::env::current_exe()?));
    if script.is_some() || ourselves.is_some() {
        tried.extend(script.into_iter().chain(ourselves).flatten());
        if let Ok(list) = std::env::join_paths(tried) {
            sys::set_env(TRIED, &list);
        }
    }
    Ok(git)
}
