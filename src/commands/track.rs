//! Start points, and the upstream that follows from one.

use crate::base::{Error, Result, words};
use crate::change::{Change, Failure};
use crate::git::config::edit::{ConfigEdit, Key};
use crate::git::refs::{FullName, name};
use crate::git::repo::Repo;
use crate::git::repo::settings::Track;
use crate::git::revision;
use crate::query::Inquiry;
use bstr::BString;
use gix::ObjectId;

const MISSING_UPSTREAM: &str = "\nIf you are planning on basing your work on an upstream\n\
    branch that already exists at the remote, you may need to\n\
    run \"git fetch\" to retrieve it.\n\n\
    If you are planning to push out a new local branch that\n\
    will track its remote counterpart, you may want to use\n\
    \"git push -u\" to set the upstream config as you push.";

/// Where a branch starts, or what it is to track.
pub struct Start {
    pub commit: ObjectId,
    /// The full name, if it is a local or a remote-tracking branch.
    pub branch: Option<FullName>,
}

impl Start {
    /// The revision `text`. If it is to be tracked whatever the settings, it must be a branch.
    pub fn resolve(inquiry: &mut Inquiry, text: &[u8], track: Track) -> Result<Self> {
        let (repo, must_be_branch) = (inquiry.repo, track == Track::Explicit);
        let Some(id) = revision::start_point(repo, text)? else {
            if must_be_branch {
                return Err(fatal!("the requested upstream branch '{}' does not exist", text)
                    .with_trailer(repo.advice("setUpstreamFailure", MISSING_UPSTREAM)?));
            }
            bail!("not a valid object name: '{}'", text);
        };
        // Here, and only here, a ref wins over the object whose full name it bears.
        let found = revision::find_ref(repo, text)?;
        let id = found.as_ref().map_or(id, |found| found.id);
        let branch = match found {
            Some(found) if found.is_ambiguous => bail!("ambiguous object name: '{}'", text),
            Some(found)
                if found.name.as_local().is_some()
                    || !repo.remotes()?.fetching_into(&found.name).is_empty() =>
            {
                Some(found.name)
            }
            _ if must_be_branch => bail!(
                "cannot set up tracking information; starting point '{}' is not a branch",
                text
            ),
            _ => None,
        };
        let Some(commit) = inquiry.commit(&id)? else {
            bail!("not a valid branch point: '{}'", text)
        };
        Ok(Self { commit: inquiry.history()?.id(commit), branch })
    }
}

/// An upstream to give a branch.
pub struct Tracking {
    branch: BString,
    /// `None` for a local upstream.
    remote: Option<BString>,
    merges: Vec<BString>,
    rebase: bool,
}

/// What comes of a start point.
pub enum TrackOutcome {
    Track(Tracking),
    Untracked,
    /// Untracked, for a reason that deserves this warning.
    Declined(BString),
}

impl Tracking {
    /// What `track` makes of starting `branch` (a short name) from the ref `start`.
    pub fn decide(repo: &Repo, branch: &[u8], start: &[u8], track: Track) -> Result<TrackOutcome> {
        let (remote, merges) = match track {
            Track::Never => return Ok(TrackOutcome::Untracked),
            Track::Inherit => {
                let from = name::as_local(start).unwrap_or(start);
                revision::tracking::warn_of_upstream(repo, from)?;
                let config = repo.remotes()?.branch(from);
                let Some((remote, _)) = config.upstream() else {
                    let missing =
                        if config.remote.is_none() { "remote" } else { "merge configuration" };
                    return Ok(TrackOutcome::Declined(bformat!(
                        "asked to inherit tracking from '{}', but no {} is set",
                        from,
                        missing
                    )));
                };
                (Some(remote.clone()), config.merge.clone())
            }
            _ => match &repo.remotes()?.fetching_into(start)[..] {
                [] if matches!(track, Track::Always | Track::Explicit) => {
                    (None, vec![start.into()])
                }
                [] => return Ok(TrackOutcome::Untracked),
                [(_, source)] if track == Track::Simple && *source != *FullName::local(branch) => {
                    return Ok(TrackOutcome::Untracked);
                }
                [(remote, source)] => (Some(remote.name.clone()), vec![source.clone()]),
                several => {
                    let lines = several.iter().map(|(remote, _)| bformat!("  {}\n", remote.name));
                    return Err(ambiguous(repo, start, lines.collect())?);
                }
            },
        };
        let rebase = if remote.is_some() {
            repo.settings.auto_rebase.remote
        } else {
            repo.settings.auto_rebase.local
        };
        if rebase && merges.len() > 1 {
            bail!(
                "cannot inherit upstream tracking configuration of multiple refs when rebasing is requested"
            );
        }
        if remote.is_none() && merges.iter().any(|merge| *merge == *FullName::local(branch)) {
            let warning = bformat!("not setting branch '{}' as its own upstream", branch);
            return Ok(TrackOutcome::Declined(warning));
        }
        Ok(TrackOutcome::Track(Self { branch: branch.into(), remote, merges, rebase }))
    }

    /// Add the config edits that record this upstream.
    pub fn add_to(&self, change: &mut Change) {
        let key = |name| Key::new(&self.branch, name);
        change.config.push(ConfigEdit::Set {
            key: key("remote"),
            value: Some(self.remote.clone().unwrap_or(".".into())),
        });
        change.config.push(ConfigEdit::Set { key: key("merge"), value: None });
        change.config.extend(
            self.merges
                .iter()
                .map(|merge| ConfigEdit::Add { key: key("merge"), value: merge.clone() }),
        );
        change.config.extend(
            self.rebase.then(|| ConfigEdit::Set { key: key("rebase"), value: Some("true".into()) }),
        );
    }

    fn with_remote(&self, name: &[u8]) -> BString {
        self.remote.as_ref().map_or(name.into(), |remote| bformat!("{}/{}", remote, name))
    }

    /// Git's words for having set it up.
    pub fn report(&self) -> BString {
        let shown = |merge: &BString| self.with_remote(name::as_local(merge).unwrap_or(merge));
        match &self.merges[..] {
            [merge] => bformat!(
                "branch '{}' set up to track '{}'{}.",
                self.branch,
                shown(merge),
                if self.rebase { " by rebasing" } else { "" }
            ),
            merges => bformat!(
                "branch '{}' set up to track:\n  {}",
                self.branch,
                bstr::join("\n  ", merges.iter().map(shown))
            ),
        }
    }

    /// The advice for a branch that exists, but whose upstream could not be written.
    pub fn how_to_retry(&self) -> BString {
        bformat!(
            "\nAfter fixing the error cause you may try to fix up\n\
             the remote tracking information by invoking:\n  git branch --set-upstream-to={}",
            words::quote(&self.with_remote(&self.merges[0]))
        )
    }
}

fn ambiguous(repo: &Repo, start: &[u8], remotes: BString) -> Result<Error> {
    let advice = bformat!(
        "There are multiple remotes whose fetch refspecs map to the remote\ntracking ref '{}':\n{}\n\
         This is typically a configuration error.\n\n\
         To support setting up tracking branches, ensure that\n\
         different remotes' fetch refspecs map into different\ntracking namespaces.",
        start,
        remotes
    );
    Ok(fatal!("not tracking: ambiguous information for ref '{}'", start)
        .with_trailer(repo.plain_advice("ambiguousFetchRefspec", advice)?))
}

/// Git's words for an upstream that could not be written, with `hint` after them.
pub fn explain(repo: &Repo, failure: Failure, hint: &[u8]) -> Error {
    let Failure::Config(cause) = failure else { return failure.into() };
    let error = Error::failed("unable to write upstream branch configuration");
    cause.followed_by(error).with_trailer(repo.hint(hint))
}
