//! `--delete-landed`.

use super::Context;
use super::deletion::{delete, reports};
use crate::base::Result;
use crate::change::{Change, Removal};
use crate::cli::request::DeleteLandedArgs;
use crate::git::refs::Referent;
use crate::query::landed::How;
use crate::query::{Keep, Kind};
use bstr::BString;

/// Delete the landed branches as one change, and say why any stays.
pub(super) fn run(context: &mut Context, args: &DeleteLandedArgs) -> Result<()> {
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    let DeleteLandedArgs { filter, target, run } = args;
    let mut branches = inquiry.select(filter)?;
    branches.retain(|branch| branch.kind == Kind::Local);
    let landings = inquiry.landings(&branches, target)?;
    let reasons = inquiry.reasons_to_keep(&branches, &landings, target)?;
    context.progress.clear();

    let (mut doomed, mut verdicts, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for ((branch, landing), reason) in branches.iter().zip(landings).zip(reasons) {
        let short = branch.short_name();
        match (landing, reason) {
            (Some(landing), None) => {
                let how = if landing.how == How::Rebased {
                    "rebased onto".into()
                } else {
                    format!("{} into", landing.how.word())
                };
                verdicts.push(bformat!(
                    "{} {} at {}",
                    how,
                    target.shown,
                    repo.short_id(&landing.at)?
                ));
                doomed
                    .push(Removal { name: branch.name.clone(), held: Referent::Object(branch.id) });
            }
            (_, Some(reason)) => kept.push((short, explain(&reason, short))),
            (None, None) if filter.gone => kept.push((
                short,
                bformat!("its upstream is gone, but it has not landed on {}", target.shown),
            )),
            (None, None) => {}
        }
    }
    delete(context, &doomed, Change::undoable(), *run)?;
    for (report, verdict) in reports(repo, &doomed, *run)?.iter().zip(verdicts) {
        context.inform(bformat!("{}: {}.", report, verdict))?;
    }
    for (branch, reason) in kept {
        context.inform(bformat!(
            "{} branch {}: {}.",
            run.word("Kept", "Would keep"),
            branch,
            reason
        ))?;
    }
    if doomed.is_empty() { context.inform("Nothing to delete.") } else { Ok(()) }
}

fn explain(reason: &Keep, branch: &[u8]) -> BString {
    match reason {
        Keep::Target => "it is the target".into(),
        Keep::InUse(path) => bformat!("used by worktree at '{}'", path),
        Keep::Symbolic => "it is a symbolic ref".into(),
        Keep::OptedOut => bformat!("branch.{}.deleteMerged is false", branch),
        Keep::Protected(pattern) => bformat!("protected by '{}' in branch2.protect", pattern),
        Keep::NoWorkYet => "just created, with no work yet".into(),
        Keep::Upstream(other) => bformat!("it is the upstream of {}", other),
    }
}
