//! The local refs that stand for a branch's upstream and for where it is pushed.

use crate::base::{Error, Result};
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::git::repo::settings::PushDefault;
use std::borrow::Cow;

/// The full name of a ref, which need not exist, or git's reason why there is none.
pub type Tracked = std::result::Result<FullName, Error>;

/// Git gives a branch that is named `HEAD` the current branch's settings.
pub fn configured_as<'a>(repo: &Repo, branch: &'a [u8]) -> Result<Cow<'a, [u8]>> {
    let head = (branch == b"HEAD").then(|| repo.head()).transpose()?;
    let current = head.and_then(|head| head.name.as_local().map(Vec::from));
    Ok(current.map_or(branch.into(), Cow::Owned))
}

/// The upstream of the local branch `branch`, without the reasons.
pub fn upstream(repo: &Repo, branch: &[u8]) -> Result<Option<FullName>> {
    let (remotes, branch) = (repo.remotes()?, &configured_as(repo, branch)?);
    let Some((remote, merge)) = remotes.branch(branch).upstream() else { return Ok(None) };
    match remotes.get(remote).and_then(|remote| remote.fetch.destination(merge)) {
        None if remote == "." => {
            let look_up = || {
                let found = super::find_ref(repo, merge)?.filter(|found| !found.is_ambiguous);
                // Only the first value counts, but git warns of any that dangles.
                for other in &remotes.branch(branch).merge[1..] {
                    super::find_ref(repo, other)?;
                }
                Ok(found.map_or_else(|| FullName::new(merge.clone()), |found| found.name))
            };
            Ok(Some(remotes.branch(branch).local_upstream.get(look_up)?.clone()))
        }
        tracking => Ok(tracking.map(FullName::new)),
    }
}

/// Git looks a local upstream up whenever it reads a branch's settings, and warns if it dangles.
pub fn warn_of_upstream(repo: &Repo, branch: &[u8]) -> Result<()> {
    upstream(repo, branch).map(drop)
}

/// The upstream of `branch`, or git's reason why it has none.
pub fn explained_upstream(repo: &Repo, branch: &[u8]) -> Result<Tracked> {
    Ok(match (upstream(repo, branch)?, repo.remotes()?.branch(branch).upstream()) {
        (Some(upstream), _) => Ok(upstream),
        (None, Some((_, merge))) => {
            Err(fatal!("upstream branch '{}' not stored as a remote-tracking branch", merge))
        }
        (None, None) if repo.refs.exists(&FullName::local(branch))? => {
            Err(fatal!("no upstream configured for branch '{}'", branch))
        }
        (None, None) => Err(fatal!("no such branch: '{}'", branch)),
    })
}

/// The remote-tracking ref that `git push` on `branch` would update.
pub fn push(repo: &Repo, branch: &[u8]) -> Result<Tracked> {
    let (remotes, branch) = (repo.remotes()?, &configured_as(repo, branch)?);
    warn_of_upstream(repo, branch)?;
    let remote_name = remotes.push_remote(branch);
    let remote = remotes.get(remote_name);
    let own = FullName::local(branch);
    let tracking = |pushed: &[u8]| {
        let found = remote.and_then(|remote| remote.fetch.destination(pushed));
        found.map(FullName::new).ok_or_else(|| {
            fatal!(
                "push destination '{}' on remote '{}' has no local tracking branch",
                pushed,
                remote_name
            )
        })
    };
    if let Some(remote) = remote.filter(|remote| !remote.push.is_empty()) {
        let pushed = remote.push.destination(&own).ok_or_else(|| {
            fatal!("push refspecs for '{}' do not include '{}'", remote_name, branch)
        });
        return Ok(pushed.and_then(|pushed| tracking(&pushed)));
    }
    Ok(match repo.settings.push_default {
        _ if remote.is_some_and(|remote| remote.mirror) => tracking(&own),
        PushDefault::Nothing => Err(fatal!("push has no destination (push.default is 'nothing')")),
        PushDefault::SameName => tracking(&own),
        PushDefault::Upstream => explained_upstream(repo, branch)?,
        PushDefault::Simple => {
            explained_upstream(repo, branch)?.and_then(|upstream| {
                match tracking(&own)? == upstream {
                    true => Ok(upstream),
                    false => Err(fatal!("cannot resolve 'simple' push to a single destination")),
                }
            })
        }
    })
}
