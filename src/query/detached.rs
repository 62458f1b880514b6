//! What a listing calls a detached HEAD.

use crate::base::Result;
use crate::git::objects::parse;
use crate::git::refs::{FullName, log, name};
use crate::git::repo::{Activity, Repo};
use crate::git::revision;
use bstr::BString;

/// Such as `(HEAD detached at v1.0)`.
pub fn describe_detached_head(repo: &Repo) -> Result<BString> {
    let activity = Activity::in_git_dir(&repo.location.git_dir)?;
    let shown = |start: BString| {
        parse::leading_id(&start, repo.hash())
            .map_or(Ok(start.to_vec()), |(id, _)| repo.short_id(&id))
    };
    // Looked up even where it is not shown, since git gives its warnings either way.
    let checkout = last_checkout(repo)?;
    match (activity.rebasing, activity.bisecting) {
        (Some(Some(branch)), _) => Ok(bformat!("(no branch, rebasing {})", shown(branch)?)),
        (Some(None), _) => Ok(bformat!(
            "(no branch, rebasing detached HEAD {})",
            checkout.map_or("(null)".into(), |(name, _)| name)
        )),
        (None, Some(start)) => Ok(bformat!(
            "(no branch, bisect started on {})",
            start.map_or(Ok("(null)".into()), shown)?
        )),
        (None, None) => Ok(match checkout {
            Some((name, true)) => bformat!("(HEAD detached at {})", name),
            Some((name, false)) => bformat!("(HEAD detached from {})", name),
            None => "(no branch)".into(),
        }),
    }
}

/// What was last checked out, by name if the name still means it, and whether HEAD is still there.
fn last_checkout(repo: &Repo) -> Result<Option<(BString, bool)>> {
    let found = repo.refs.search_log(&FullName::head(), &repo.reporter, |entry| {
        Some((BString::from(log::checkout(&entry)?.1), entry.new))
    })?;
    let Some((written, id)) = found else { return Ok(None) };
    let mut shown = None;
    // A mark such as `@{u}` that has lost its meaning is no error here.
    if written != "HEAD"
        && let Ok(Some(found)) = revision::find_ref(repo, &written)
        && !found.is_ambiguous
    {
        let is_same = found.id == id
            || repo.objects()?.reader().peel(&found.id)?.is_some_and(|(peeled, _)| peeled == id);
        let short = [name::TAGS, name::REMOTES]
            .iter()
            .find_map(|prefix| found.name.strip_prefix(prefix.as_bytes()));
        shown = is_same.then(|| short.unwrap_or(&found.name).to_vec());
    }
    Ok(Some((shown.map_or_else(|| repo.short_id(&id), Ok)?.into(), repo.head()?.id == Some(id))))
}
