//! Whether a submodule has commits that none of its remotes has.

use crate::base::Result;
use crate::git::refs::{FullName, log, name};
use crate::git::repo::Repo;
use gix::ObjectId;
use rustc_hash::FxHashSet;

/// Branches and stashes always count. HEAD and tags count only at a commit that was made here,
/// since a fetch can bring those without any remote-tracking branch, as in a shallow clone.
pub fn has_commits(repo: &Repo) -> Result<bool> {
    let log = repo.refs.store().open_log(b"HEAD")?;
    let entries: Vec<_> = log.entries(repo.hash(), &repo.reporter).collect();
    let only_moves = |message: &[u8]| {
        ["checkout:", "clone:", "reset:"].iter().any(|verb| message.starts_with(verb.as_bytes()))
    };
    let made_here: FxHashSet<_> =
        entries.iter().filter(|entry| !only_moves(&entry.message)).map(|entry| entry.new).collect();

    let (mut own, mut pushed) = (Vec::new(), Vec::new());
    for (name, id) in repo.refs.ids("refs/")? {
        if name.starts_with(name::REMOTES.as_bytes()) {
            pushed.push(id);
        } else if !name.starts_with(name::TAGS.as_bytes()) {
            own.push(id);
        } else if let Some((commit, _)) = repo.objects()?.reader().peel(&id)? {
            own.extend(made_here.get(&commit));
        }
    }
    let head = repo.refs.id(&FullName::head())?;
    own.extend(head.filter(|id| entries.is_empty() || made_here.contains(id)));
    // `git submodule update` leaves a commit on a detached HEAD to the reflog alone.
    for entry in entries.iter().filter(|entry| made_here.contains(&entry.old)) {
        let left = log::checkout(entry).map(|(left, _)| left);
        own.extend((left == Some(entry.old.to_string().as_bytes())).then_some(entry.old));
    }

    let mut history = repo.history()?;
    let mut commits = |ids: &[ObjectId]| -> Result<Vec<_>> {
        Ok(history.peel_all(ids.iter())?.into_iter().flatten().collect())
    };
    let (own, pushed) = (commits(&own)?, commits(&pushed)?);
    Ok(history.merged(&own, &pushed)?.contains(&false))
}
