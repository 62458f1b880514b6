//! The local refs that stand for a branch's upstream and for where it is pushed.

use crate::base::{Error, Result};
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::git::repo::remotes::{Remote, Remotes};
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

/// The ref that would record a `git push` of `branch`, or git's reason why there is none.
pub fn push(repo: &Repo, branch: &[u8]) -> Result<Tracked> {
    let (remotes, branch) = (repo.remotes()?, &configured_as(repo, branch)?);
    let (remote, own_name) = (remotes.push_remote(branch), FullName::local(branch));
    if remote.is_empty() {
        return Ok(Err(fatal!("branch '{}' has no remote for pushing", branch)));
    }
    let recorded = |there: &[u8]| record_of_push(remotes, remote, there);
    Ok(match (remotes.get(remote), repo.settings.push_default) {
        // A remote's own settings leave nothing for `push.default` to decide.
        (Some(Remote { push, .. }), _) if !push.is_empty() => push
            .destination(&own_name)
            .ok_or_else(|| fatal!("push refspecs for '{}' do not include '{}'", remote, branch))
            .and_then(|there| recorded(&there)),
        (Some(Remote { mirror: true, .. }), _) | (_, PushDefault::SameName) => recorded(&own_name),
        (_, PushDefault::Upstream) => explained_upstream(repo, branch)?,
        (_, PushDefault::Simple) => explained_upstream(repo, branch)?.and_then(|upstream| {
            let agreed = Some(recorded(&own_name)?).filter(|pushed| *pushed == upstream);
            agreed.ok_or_else(|| fatal!("cannot resolve 'simple' push to a single destination"))
        }),
        (_, PushDefault::Nothing) => {
            Err(fatal!("push has no destination (push.default is 'nothing')"))
        }
    })
}

/// Our copy of the ref `there` of `remote`, which is a name or a URL.
fn record_of_push(remotes: &Remotes, remote: &[u8], there: &[u8]) -> Tracked {
    let known = remotes.pushed_to(remote);
    known.and_then(|known| known.fetch.destination(there)).map(FullName::new).ok_or_else(|| {
        let name = known.map_or(remote, |known| &known.name);
        fatal!("push destination '{}' on remote '{}' has no local tracking branch", there, name)
    })
}
