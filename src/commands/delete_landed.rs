//! `--delete-landed`.

use super::Context;
use super::delete::{delete, reports};
use crate::base::Result;
use crate::change::Change;
use crate::git::refs::Referent;
use crate::output::terminal::Progress;
use crate::query::landed::How;
use crate::query::{Filter, Inquiry, Keep, Kind, Scope};
use bstr::BString;

pub fn run(
    context: &mut Context,
    inquiry: &mut Inquiry,
    filter: &Filter,
    target: Option<BString>,
    progress: &Progress,
) -> Result<()> {
    let (repo, dry_run) = (context.repo, context.options.dry_run);
    if filter.scope != Scope::Local {
        bail!("--delete-landed deletes only local branches; it cannot be used with -a or -r");
    }
    let target = inquiry.target(target.as_ref().map(|text| &text[..]))?;
    let mut branches = inquiry.select(filter)?;
    branches.retain(|branch| branch.kind == Kind::Local);
    let landings = inquiry.landings(&branches, &target)?;
    let reasons = inquiry.reasons_to_keep(&branches, &landings, &target)?;
    progress.clear();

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
                doomed.push((branch.name.clone(), Referent::Object(branch.id)));
            }
            (_, Some(reason)) => kept.push((short, explain(&reason, short))),
            (None, None) if filter.gone => kept.push((
                short,
                bformat!("its upstream is gone, but it has not landed on {}", target.shown),
            )),
            (None, None) => {}
        }
    }
    delete(context, &doomed, Change::default())?;
    for (report, verdict) in reports(repo, &doomed, dry_run)?.iter().zip(verdicts) {
        context.inform(bformat!("{}: {}.", report, verdict))?;
    }
    for (branch, reason) in kept {
        context.inform(bformat!(
            "{} branch {}: {}.",
            if dry_run { "Would keep" } else { "Kept" },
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
