//! Finds a local branch's own copies on remotes, and the names that they have there.

use crate::base::Result;
use crate::git::refs::{FullName, name};
use crate::git::repo::Repo;
use crate::git::revision::tracking;
use bstr::ByteSlice;

/// What became of the branch on the remote.
#[derive(Clone, PartialEq)]
pub enum RemoteCopy {
    /// It was never pushed, as far as anything tells.
    None,
    /// The remote has it, so it may be in review.
    Live(FullName),
    /// The remote has deleted it, as a forge does when it accepts a pull request.
    Gone,
}

/// The state of the branch's own upstream, or else of its namesake where it is pushed.
pub fn remote_copy(repo: &Repo, branch: &FullName) -> Result<RemoteCopy> {
    let upstream = own_upstream(repo, branch)?;
    let if_missing = if upstream.is_some() { RemoteCopy::Gone } else { RemoteCopy::None };
    for name in upstream.into_iter().chain(pushed_namesake(repo, branch)?) {
        if repo.refs.exists(&name)? {
            return Ok(RemoteCopy::Live(name));
        }
    }
    Ok(if_missing)
}

/// Whether that state is [`RemoteCopy::Gone`]. For most branches no ref is read.
pub fn is_gone(repo: &Repo, branch: &FullName) -> Result<bool> {
    Ok(own_upstream(repo, branch)?.is_some() && remote_copy(repo, branch)? == RemoteCopy::Gone)
}

/// The upstream, if it is the same branch on a remote, rather than one that this was cut from.
/// There its name may have a prefix, as `alice/topic` has.
pub fn own_upstream(repo: &Repo, branch: &FullName) -> Result<Option<FullName>> {
    let Some(ours) = branch.as_local() else { return Ok(None) };
    let Some((remote, merge)) = repo.remotes()?.branch(ours).upstream() else { return Ok(None) };
    let theirs = name::without_kind(merge);
    let has_prefix = theirs.strip_suffix(ours).is_some_and(|prefix| prefix.ends_with(b"/"));
    if remote == "." || !(ours == theirs || has_prefix || is_pull_request(merge)) {
        return Ok(None);
    }
    tracking::upstream(repo, ours)
}

/// The remote-tracking branch of the same name in the remote that `branch` is pushed to.
pub fn pushed_namesake(repo: &Repo, branch: &FullName) -> Result<Option<FullName>> {
    let (remotes, Some(short)) = (repo.remotes()?, branch.as_local()) else { return Ok(None) };
    let remote = remotes.pushed_to(remotes.push_remote(short));
    Ok(remote.and_then(|remote| remote.fetch.destination(branch)).map(FullName::new))
}

/// `topic` for both `refs/heads/topic` and `refs/remotes/origin/topic`.
pub fn without_remote<'a>(repo: &Repo, full: &'a [u8]) -> Result<&'a [u8]> {
    let Some(tracking) = full.strip_prefix(name::REMOTES.as_bytes()) else {
        return Ok(name::without_kind(full));
    };
    // The name of a remote can have a slash too.
    let remotes = repo.remotes()?.all.iter();
    let rests = remotes.filter_map(|it| tracking.strip_prefix(&it.name[..])?.strip_prefix(b"/"));
    let by_slash = || tracking.split_once_str("/").map_or(tracking, |(_, rest)| rest);
    Ok(rests.min_by_key(|rest| rest.len()).unwrap_or_else(by_slash))
}

/// Whether `name` is how a forge, or a common refspec, names a pull request: `refs/pull/7/head`,
/// `merge-requests/7/head`, `origin/pr/7`.
pub fn is_pull_request(name: &[u8]) -> bool {
    const KINDS: [&str; 6] = ["pull", "pr", "mr", "merge-requests", "pull-requests", "changes"];
    let parts: Vec<_> = name.split_str("/").collect();
    parts.array_windows().any(|[kind, number]| {
        KINDS.iter().any(|known| known.as_bytes() == *kind) && number.iter().all(u8::is_ascii_digit)
    })
}
