//! Creating a branch, or with `-f` resetting one.

use super::Context;
use super::creation::{Creation, start_name};
use super::names::Destination;
use super::track::Start;
use crate::base::Result;
use crate::cli::request::CreateArgs;
use crate::git::repo::settings::Track;

pub(super) fn run(context: &mut Context, args: &CreateArgs) -> Result<()> {
    let (repo, start_name) = (context.repo, start_name(context, args)?);
    let destination = Destination::new(repo, &args.name, args.force)?;
    let start = match args.track {
        Track::Explicit => Start::of_branch(&mut context.inquiry, &start_name)?,
        _ => Start::resolve(&mut context.inquiry, &start_name)?,
    };
    let CreateArgs { track, create_reflog, .. } = *args;
    let creation = Creation { destination, start, start_name, track, create_reflog };
    let report = creation.commit(context, repo)?;
    report.map_or(Ok(()), |report| context.inform(report))
}
