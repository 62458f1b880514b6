//! Handing the chosen branch to `git switch`.

use crate::base::sys::{self, process};
use crate::base::{Result, programs};
use crate::commands::Context;
use crate::git::refs::{FullName, name};
use crate::git::repo::Repo;
use crate::git::revision::tracking;
use crate::output::style;
use crate::query::{Branch, Kind};
use bstr::{BString, ByteSlice};

/// Become `git switch`, or print where the branch is checked out.
pub fn run(context: &mut Context, repo: &Repo, branch: &Branch) -> Result<()> {
    let name = branch.symref.as_ref().unwrap_or(&branch.name);
    let operands: Vec<BString> = match destination(repo, name)? {
        _ if branch.kind == Kind::Detached => return Ok(()),
        Destination::Local(local) => match repo.directories_by_branch()?.get(&local) {
            Some(Some(path)) if repo.is_bare() || repo.head()?.name != local => {
                return context.console.line(style::harmless(&sys::path_bytes(path)));
            }
            Some(_) | None => vec!["--no-guess".into(), "--".into(), local.short().into()],
        },
        Destination::New { local, tracks } => {
            let track = if tracks { "--track" } else { "--no-track" };
            vec![track.into(), bformat!("--create={}", local), name[..].into()]
        }
        Destination::Detached => vec!["--detach".into(), name[..].into()],
    };
    let mut arguments = vec![BString::from("git"), "switch".into()];
    arguments.extend(context.quiet.then(|| "--quiet".into()).into_iter().chain(operands));
    go_back(repo);
    let Some(git) = programs::real_gits().next() else {
        bail!("cannot switch: there is no real git on PATH");
    };
    Err(fatal!("cannot run '{}': {}", git, process::exec(&git, &arguments)))
}

/// Where a switch to a ref leads.
enum Destination {
    Local(FullName),
    /// `tracks` is false for a ref that no remote fetches into.
    New {
        local: BString,
        tracks: bool,
    },
    /// The local branch of that name follows something else.
    Detached,
}

fn destination(repo: &Repo, full: &FullName) -> Result<Destination> {
    let Some(remote_branch) = full.strip_prefix(name::REMOTES.as_bytes()) else {
        return Ok(Destination::Local(full.clone()));
    };
    let sources = repo.remotes()?.fetching_into(full);
    let on_remote = sources.iter().find_map(|(_, source)| name::as_local(source));
    let after_remote = remote_branch.split_once_str("/").map_or(remote_branch, |(_, rest)| rest);
    let local = FullName::local(on_remote.unwrap_or(after_remote));
    if !repo.refs.exists(&local)? {
        return Ok(Destination::New { local: local.short().into(), tracks: !sources.is_empty() });
    }
    // A topic often tracks the branch that it was cut from, and is still the same topic.
    let upstream = tracking::upstream(repo, local.short())?;
    let suffix = bformat!("/{}", local.short());
    Ok(match upstream.filter(|upstream| upstream != full && upstream.ends_with(&suffix)) {
        Some(_) => Destination::Detached,
        None => Destination::Local(local),
    })
}

/// From the top of the work tree to the directory that we were started in, if it is still there.
pub fn go_back(repo: &Repo) {
    if let Some(top) = repo.location.work_tree.as_ref()
        && !repo.location.prefix.as_os_str().is_empty()
    {
        let _ = std::env::set_current_dir(top.join(&repo.location.prefix));
    }
}
