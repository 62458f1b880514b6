//! Creating a branch, or with `-f` resetting one.

use super::creation::Creation;
use super::names::Destination;
use super::track::Start;
use super::{Context, create_recursively};
use crate::base::Result;
use crate::cli::usage;
use crate::git::repo::settings::Track;
use crate::query::{Inquiry, Scope};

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
