//! Making one branch in one repository.

use super::Context;
use super::names::Destination;
use super::track::{self, Start, TrackOutcome, Tracking};
use crate::base::Result;
use crate::change::{Change, Failure};
use crate::cli::request::CreateArgs;
use crate::git::refs::{FullName, Refusal};
use crate::git::repo::Repo;
use crate::git::repo::settings::Track;
use bstr::BString;

/// The start point as given, or else the current branch.
pub(super) fn start_name(context: &Context, args: &CreateArgs) -> Result<BString> {
    Ok(args.start.clone().or(context.current_branch()?).unwrap_or("HEAD".into()))
}

/// A branch to create or reset, with its name and start point checked.
pub struct Creation {
    pub destination: Destination,
    pub start: Start,
    pub start_name: BString,
    pub track: Track,
    pub create_reflog: bool,
}

impl Creation {
    /// Make the branch in `repo`, which may be a submodule. Returns what to say of its upstream.
    pub fn commit(self, context: &Context, repo: &Repo) -> Result<Option<BString>> {
        let Self { destination, start, start_name, track, create_reflog } = self;
        let message = bformat!(
            "branch: {} {}",
            if destination.exists { "Reset to" } else { "Created from" },
            start_name
        );
        let mut change = Change::default();
        change.set_ref(
            repo,
            &destination.name,
            destination.old.clone(),
            start.commit,
            &message,
            create_reflog,
        )?;
        // As in git, the branch is made even if its upstream cannot be decided.
        let decision = match &start.branch {
            Some(branch) => Tracking::decide(repo, destination.short(), branch, track),
            None => Ok(TrackOutcome::Untracked),
        };
        if let Ok(TrackOutcome::Track(tracking)) = &decision {
            tracking.add_to(&mut change);
        }
        change.commit(repo, &context.command).map_err(|failure| {
            let hint = b"Nothing was changed. After fixing the cause, run the command again.";
            track::explain(repo, blame(failure, &destination.name), hint)
        })?;
        Ok(match decision? {
            TrackOutcome::Track(tracking) => Some(tracking.report()),
            TrackOutcome::Untracked => None,
            TrackOutcome::Declined(warning) => {
                repo.reporter.warning(warning);
                None
            }
        })
    }
}

/// Git names the ref that was asked for, also where the trouble is with one that it leads to.
fn blame(failure: Failure, asked: &FullName) -> Failure {
    match failure {
        Failure::Refs(Refusal::Ref { name, cause }) if name.starts_with(b"refs/") => {
            Failure::Refs(Refusal::Ref { name: asked.clone(), cause })
        }
        other => other,
    }
}
