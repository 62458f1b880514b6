//! Creating a branch, or with `-f` resetting one.

use super::Context;
use super::creation::{Creation, start_name};
use super::names::Destination;
use super::track::Start;
use crate::base::Result;
use crate::cli::request::CreateArgs;

/// Create the branch, and say what it tracks.
pub(super) fn run(context: &mut Context, args: &CreateArgs) -> Result<()> {
    let (repo, start_name) = (context.repo, start_name(context, args)?);
    let destination = Destination::new(repo, &args.name, args.force)?;
    let start = Start::resolve(&mut context.inquiry, &start_name, args.track)?;
    let CreateArgs { track, create_reflog, .. } = *args;
    let creation = Creation { destination, start, start_name, track, create_reflog };
    let report = creation.commit(context, repo)?;
    report.map_or(Ok(()), |report| context.inform(report))
}
