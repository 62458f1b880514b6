//! What the verbs that delete have in common.

use super::Context;
use crate::base::error::Severity;
use crate::base::{Error, Result};
use crate::change::{Change, Failure, Removal};
use crate::cli::request::Run;
use crate::git::config::edit::ConfigEdit;
use crate::git::refs::{Referent, name};
use crate::git::repo::Repo;
use bstr::BString;
use rustc_hash::FxHashSet;

/// Delete the refs and their config, together with whatever `change` holds already.
pub(super) fn delete(
    context: &Context,
    doomed: &[Removal],
    mut change: Change,
    run: Run,
) -> Result<(), Failure> {
    let mut seen = FxHashSet::default();
    if let Some(twice) = doomed.iter().find(|removal| !seen.insert(&removal.name)) {
        let error = fatal!("multiple updates for ref '{}' not allowed", twice.name);
        return Err(Failure::Refs(error.into()));
    }
    if doomed.is_empty() || run == Run::Dry {
        return Ok(());
    }
    plan(context.repo, doomed, &mut change)?;
    context.commit(&change)
}

/// Add to `change` the deletion of the refs and their config.
pub(super) fn plan(repo: &Repo, doomed: &[Removal], change: &mut Change) -> Result<()> {
    change.delete_refs(repo, doomed)?;
    let branches = doomed.iter().map(|removal| removal.name.short().into());
    change.config.push(ConfigEdit::Remove(branches.collect()));
    Ok(())
}

/// [`delete`], with git's words for success and for failure.
pub(super) fn delete_and_report(
    context: &mut Context,
    doomed: &[Removal],
    change: Change,
    run: Run,
) -> Result<()> {
    let cause = match delete(context, doomed, change, run) {
        Ok(()) => {
            let lines = reports(context.repo, doomed, run)?;
            return lines.iter().try_for_each(|line| context.inform(bformat!("{}.", line)));
        }
        Err(Failure::Other(error)) => return Err(error),
        Err(failure) => Error::from(failure),
    };
    let subject = match doomed {
        [only] => bformat!("reference {}", only.name),
        _ => "references".into(),
    };
    Err(cause.prefixed(bformat!("could not delete {}: ", subject)).with_severity(Severity::Failed))
}

/// "Deleted branch x (was abc1234)" for each, without the full stop.
pub(super) fn reports(repo: &Repo, doomed: &[Removal], run: Run) -> Result<Vec<BString>> {
    let mut reader = repo.objects()?.reader();
    let report = |Removal { name, held }: &Removal| {
        let was = match held {
            Referent::Symbolic(target) => target.to_vec(),
            Referent::Object(id) if name::is_valid(name) => reader.short(id, repo.settings.abbrev),
            Referent::Object(_) => b"broken".to_vec(),
        };
        let kind = if name::as_local(name).is_some() { "branch" } else { "remote-tracking branch" };
        let done = run.word("Deleted", "Would delete");
        bformat!("{} {} {} (was {})", done, kind, name::without_kind(name), was)
    };
    Ok(doomed.iter().map(report).collect())
}
