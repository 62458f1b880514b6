//! `--set-upstream-to` and `--unset-upstream`.

use super::track::{self, Start, TrackOutcome, Tracking};
use super::{Context, names};
use crate::base::{Result, words};
use crate::change::{Change, Failure, own_config};
use crate::cli::request::SetUpstreamArgs;
use crate::git::config::edit::{self, ConfigEdit, Key};
use crate::git::refs::FullName;
use crate::git::repo::{Repo, settings::Track};
use crate::git::revision::tracking;
use bstr::BString;

/// The branch that is meant; `None` if that is a detached HEAD.
fn subject(context: &Context, named: Option<&BString>) -> Result<Option<BString>> {
    let named = named.map(|text| names::local(context.repo, text)).transpose()?;
    match (
        named.clone().filter(|name| !name.is_empty() && name != "HEAD"),
        context.current_branch()?,
    ) {
        (None, None) if named.is_some_and(|name| name.is_empty()) => bail!("no such branch ''"),
        (named, current) => Ok(named.or(current)),
    }
}

/// Give a branch an upstream.
pub(super) fn set(context: &mut Context, args: &SetUpstreamArgs) -> Result<()> {
    let (repo, upstream) = (context.repo, &args.upstream);
    let Some(branch) = subject(context, args.branch.as_ref())? else {
        bail!(
            "could not set upstream of HEAD to {} when it does not point to any branch",
            upstream
        );
    };
    tracking::warn_of_upstream(repo, &branch)?;
    if !repo.refs.exists(&FullName::local(&branch))? {
        if args.branch.is_none() || names::is_unborn(repo, &branch)? {
            bail!("no commit on branch '{}' yet", branch);
        }
        refuse_missing_slash(repo, upstream, &branch)?;
        bail!("branch '{}' does not exist", branch);
    }
    let Some(start) = Start::resolve(&mut context.inquiry, upstream, Track::Explicit)?.branch
    else {
        return Ok(());
    };
    let tracking = match Tracking::decide(repo, &branch, &start, Track::Explicit)? {
        TrackOutcome::Track(tracking) => tracking,
        TrackOutcome::Untracked => return Ok(()),
        TrackOutcome::Declined(warning) => {
            repo.reporter.warning(warning);
            return Ok(());
        }
    };
    let mut change = Change::default();
    tracking.add_to(&mut change);
    context
        .commit(&change)
        .map_err(|failure| track::explain(repo, failure, &tracking.how_to_retry()))?;
    context.inform(tracking.report())
}

/// `-u origin topic` is a common slip for `-u origin/topic`.
fn refuse_missing_slash(repo: &Repo, remote: &[u8], branch: &[u8]) -> Result<()> {
    let meant = bformat!("{}/{}", remote, branch);
    let is_slip = !remote.contains(&b'/')
        && repo.remotes()?.get(remote).is_some()
        && repo.refs.exists(&FullName::remote(&meant))?;
    if is_slip && repo.wants_advice("setUpstreamFailure")? {
        let advice = repo.advice(
            "setUpstreamFailure",
            bformat!("Did you mean to use: git branch --set-upstream-to={}?", words::quote(&meant)),
        )?;
        return Err(fatal!("--set-upstream-to takes a single <remote>/<branch> argument")
            .with_trailer(advice));
    }
    Ok(())
}

/// Take the upstream from `named`, or from the current branch.
pub(super) fn unset(context: &mut Context, named: Option<&BString>) -> Result<()> {
    let repo = context.repo;
    let Some(branch) = subject(context, named)? else {
        bail!("could not unset upstream of HEAD when it does not point to any branch")
    };
    tracking::warn_of_upstream(repo, &branch)?;
    if repo.remotes()?.branch(&branch).upstream().is_none() {
        bail!("branch '{}' has no upstream information", branch);
    }
    set_keys(
        context,
        ["remote", "merge"].map(|name| (Key::new(&branch, name), None)).into(),
        Several::RemoveAll,
    )
}

/// What to do with a key that has several values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Several {
    Refuse,
    RemoveAll,
}

/// Set or remove keys in turn. Like git, stop at one that has no value to remove.
pub(super) fn set_keys(
    context: &Context,
    settings: Vec<(Key, Option<BString>)>,
    several: Several,
) -> Result<()> {
    let refusal = |(key, value): &(Key, Option<BString>)| match value {
        Some(value) => fatal!("could not set '{}' to '{}'", key.full(), value),
        None => fatal!("could not unset '{}'", key.full()),
    };
    let mut change = Change::default();
    let mut refused = None;
    for setting @ (key, value) in &settings {
        change.config.push(match value {
            None if several == Several::RemoveAll => {
                ConfigEdit::SetAll { key: key.clone(), values: Vec::new() }
            }
            _ => ConfigEdit::Set { key: key.clone(), value: value.clone() },
        });
        let count = own_config(context.repo, |text| edit::count_values(text, key))?;
        if (count > 1 && several == Several::Refuse) || (count == 0 && value.is_none()) {
            refused = Some(refusal(setting));
            break;
        }
    }
    match (context.commit(&change), settings.first()) {
        (Err(Failure::Config(cause)), Some(first)) => Err(cause.followed_by(refusal(first))),
        (Err(failure), _) => Err(failure.into()),
        (Ok(()), _) => refused.map_or(Ok(()), Err),
    }
}
