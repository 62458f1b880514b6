//! Creating a branch, or with `-f` resetting one.

use super::names::Destination;
use super::track::{Decision, Start, Tracking};
use super::{Context, create_recursively};
use crate::base::Result;
use crate::branches::{Inquiry, Scope};
use crate::change::{Change, Failure};
use crate::cli::usage;
use crate::refs::Refusal;
use crate::repo::Repo;
use crate::repo::settings::Track;
use bstr::BString;

pub fn run(context: &mut Context, inquiry: &mut Inquiry) -> Result<()> {
    let (repo, options) = (context.repo, context.options);
    let (name, start_name) = match &options.arguments[..] {
        [name] => (name, context.current_branch()?.unwrap_or("HEAD".into())),
        [name, start] => (name, start.clone()),
        _ => return Err(usage::error("")),
    };
    if options.scope != Scope::Local {
        bail!(
            "the -a, and -r, options to 'git branch' do not take a branch name.\nDid you mean to use: -a|-r --list <pattern>?"
        );
    }
    if options.wants_old_set_upstream {
        bail!(
            "the '--set-upstream' option is no longer supported. Please use '--track' or '--set-upstream-to' instead"
        );
    }
    let track = options.track.unwrap_or(repo.settings.track);
    if repo.settings.propagate_branches
        && (options.recurse_submodules || repo.settings.recurse_submodules)
    {
        return create_recursively::run(context, name, &start_name, track);
    }
    let destination = Destination::new(repo, name, options.force)?;
    let start = Start::resolve(inquiry, &start_name, track == Track::Explicit)?;
    let report = Creation { destination, start, start_name, track }.commit(context, repo)?;
    report.map_or(Ok(()), |report| context.inform(report))
}

/// Git names the ref that was asked for, also where the trouble is with one that it leads to.
fn blame(failure: Failure, asked: &BString) -> Failure {
    match failure {
        Failure::Refs(Refusal::Ref { name, cause }) if name.starts_with(b"refs/") => {
            Failure::Refs(Refusal::Ref { name: asked.clone(), cause })
        }
        other => other,
    }
}

pub struct Creation {
    pub destination: Destination,
    pub start: Start,
    pub start_name: BString,
    pub track: Track,
}

impl Creation {
    /// Make the branch in `repo`, which may be a submodule. Returns what to say of its upstream.
    pub fn commit(self, context: &Context, repo: &Repo) -> Result<Option<BString>> {
        let Self { destination, start, start_name, track } = self;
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
            context.options.create_reflog,
        )?;
        // As in git, the branch is made even if its upstream cannot be decided.
        let decision = match &start.branch {
            Some(branch) => Tracking::decide(repo, destination.short(), branch, track),
            None => Ok(Decision::Untracked),
        };
        if let Ok(Decision::Track(tracking)) = &decision {
            tracking.add_to(&mut change);
        }
        change.commit(repo, &context.command_line()).map_err(|failure| {
            let failure = blame(failure, &destination.name);
            match &decision {
                Ok(Decision::Track(tracking)) => tracking.explain(repo, failure, false),
                _ => failure.into(),
            }
        })?;
        Ok(match decision? {
            Decision::Track(tracking) => Some(tracking.report()),
            Decision::Untracked => None,
            Decision::Declined(warning) => {
                repo.reporter.warning(warning);
                None
            }
        })
    }
}
