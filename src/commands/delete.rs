//! `-d` and `-D`.

use super::{Context, Outcome};
use crate::base::error::Kind;
use crate::base::{Error, Result};
use crate::change::{Change, Failure};
use crate::git::config::edit::Edit;
use crate::git::history::Commit;
use crate::git::refs::{Referent, Resolved, name};
use crate::git::repo::Repo;
use crate::git::revision::{self, Allowed, tracking};
use crate::query::{Inquiry, Scope};
use bstr::BString;
use rustc_hash::FxHashSet;

/// A ref to delete, and what it was seen to hold.
pub type Doomed = (BString, Referent);

pub fn run(context: &mut Context, inquiry: &mut Inquiry) -> Result<Outcome> {
    let (repo, options) = (context.repo, context.options);
    let (prefix, allowed) = match options.scope {
        _ if options.arguments.is_empty() => bail!("branch name required"),
        Scope::All => bail!("cannot use -a with -d"),
        Scope::Local => (name::HEADS, Allowed::Local),
        Scope::Remote => (name::REMOTES, Allowed::Remote),
    };
    // A mark that cannot be expanded ends the command, after the complaints about earlier names.
    let mut names = Vec::new();
    let expansion: Result<()> = options.arguments.iter().try_for_each(|text| {
        revision::expand(repo, text, allowed)
            .map(|short| names.push(bformat!("{}{}", prefix, short)))
    });
    let targets = names.iter().map(|name| repo.refs.target(name)).collect::<Result<Vec<_>>>()?;
    let in_use =
        if options.scope == Scope::Local { repo.branches_in_use()? } else { Default::default() };
    let mut checks = None;
    if !options.is_forced() && options.scope == Scope::Local {
        let unused: Vec<_> = std::iter::zip(&names, &targets)
            .map(|(name, target)| target.clone().filter(|_| !in_use.contains_key(name)))
            .collect();
        checks = Some(merge_checks(inquiry, &names, &unused)?);
    }
    let mut doomed = Vec::new();
    for (at, (name, target)) in names.iter().zip(targets).enumerate() {
        let short = name::without_kind(name);
        if let Some(used) = in_use.get(name) {
            let purpose = if used.bisecting.is_some() { " for bisect" } else { "" };
            repo.reporter.error(bformat!(
                "cannot delete branch '{}' used by worktree at '{}'{}",
                short,
                used.bisecting.unwrap_or(used.worktree).path,
                purpose
            ));
        } else if let Some(target) = target {
            let is_allowed = match (target.id().filter(|_| name::is_valid(name)), &checks) {
                (Some(id), Some(checks)) => checks[at].allows(inquiry, name, &id)?,
                _ => true,
            };
            doomed.extend(is_allowed.then(|| (name.clone(), target)));
        } else {
            repo.reporter.error(not_found(repo, options.scope, short)?);
        }
    }
    expansion?;
    let refused_any = doomed.len() < names.len();
    let outcome = delete_and_report(context, doomed, Change::default())?;
    Ok(if refused_any { Outcome::Failure } else { outcome })
}

fn not_found(repo: &Repo, scope: Scope, short: &[u8]) -> Result<BString> {
    Ok(if scope == Scope::Remote {
        bformat!("remote-tracking branch '{}' not found", short)
    } else if repo.refs.target(&bformat!("{}{}", name::REMOTES, short))?.is_some() {
        bformat!("branch '{}' not found.\nDid you forget --remote?", short)
    } else {
        bformat!("branch '{}' not found", short)
    })
}

/// Whether a branch is merged to its upstream, or without one to HEAD.
struct MergeCheck {
    is_merged: bool,
    /// The upstream, if HEAD would have given the other answer.
    disagreeing: Option<BString>,
}

/// One walk answers for all branches.
fn merge_checks(
    inquiry: &mut Inquiry,
    names: &[BString],
    targets: &[Option<Referent>],
) -> Result<Vec<MergeCheck>> {
    let repo = inquiry.repo;
    let head = repo.head()?.id.map(|id| inquiry.commit(&id)).transpose()?.flatten();
    let mut upstreams: Vec<Option<(BString, Commit)>> = Vec::new();
    let mut pairs = Vec::new();
    for (name, target) in names.iter().zip(targets) {
        let history = inquiry.history()?;
        let tip = match target.as_ref().and_then(Referent::id) {
            Some(id) => history.peel(&id)?,
            None => None,
        };
        let mut upstream = None;
        if tip.is_some()
            && let Some(configured) = tracking::upstream(repo, name::without_kind(name))?
            && let Some(Resolved { name, id: Some(id), .. }) = repo.refs.resolve(&configured)?
            && let Some(commit) = revision::commit(repo, history, &id)?
        {
            upstream = Some((name, commit));
        }
        let base = upstream.as_ref().map(|&(_, commit)| commit);
        pairs.extend([tip.zip(base.or(head)), tip.zip(head)]);
        upstreams.push(upstream);
    }
    let merged = inquiry.are_merged(&pairs)?;
    let check = |(answers, upstream): (&[bool], Option<(BString, _)>)| MergeCheck {
        is_merged: answers[0],
        disagreeing: upstream
            .filter(|_| head.is_some() && answers[0] != answers[1])
            .map(|(name, _)| name),
    };
    Ok(merged.chunks(2).zip(upstreams).map(check).collect())
}

impl MergeCheck {
    fn allows(&self, inquiry: &mut Inquiry, name: &[u8], id: &gix::ObjectId) -> Result<bool> {
        let (repo, short) = (inquiry.repo, name::without_kind(name));
        if inquiry.commit(id)?.is_none() {
            repo.reporter.error(bformat!("couldn't look up commit object for '{}'", name));
            return Ok(false);
        }
        if let Some(upstream) = &self.disagreeing {
            let (action, state, contrast) = match self.is_merged {
                true => ("deleting", "has been merged", "but not yet merged"),
                false => ("not deleting", "is not yet merged", "even though it is merged"),
            };
            repo.reporter.warning(bformat!(
                "{} branch '{}' that {} to\n         '{}', {} to HEAD",
                action,
                short,
                state,
                upstream,
                contrast
            ));
        }
        if !self.is_merged {
            repo.reporter.error(bformat!("the branch '{}' is not fully merged", short));
            repo.reporter.verbatim(repo.advice(
                "forceDeleteBranch",
                bformat!("If you are sure you want to delete it, run 'git branch -D {}'", short),
            )?);
        }
        Ok(self.is_merged)
    }
}

/// Delete the refs and their config, together with whatever `change` holds already.
pub fn delete(context: &Context, doomed: &[Doomed], mut change: Change) -> Result<(), Failure> {
    let mut seen = FxHashSet::default();
    if let Some((name, _)) = doomed.iter().find(|(name, _)| !seen.insert(name)) {
        return Err(Failure::Refs(
            fatal!("multiple updates for ref '{}' not allowed", name).into(),
        ));
    }
    if doomed.is_empty() || context.options.dry_run {
        return Ok(());
    }
    change.delete_refs(context.repo, doomed.to_vec())?;
    change.config.push(Edit::Remove(
        doomed.iter().map(|(name, _)| name::without_kind(name).into()).collect(),
    ));
    context.commit(&change)
}

pub fn delete_and_report(
    context: &mut Context,
    doomed: Vec<Doomed>,
    change: Change,
) -> Result<Outcome> {
    let cause = match delete(context, &doomed, change) {
        Ok(()) => {
            for line in reports(context.repo, &doomed, context.options.dry_run)? {
                context.inform(bformat!("{}.", line))?;
            }
            return Ok(Outcome::Success);
        }
        Err(Failure::Other(error)) => return Err(error),
        Err(failure) => Error::from(failure),
    };
    let subject = if let [(name, _)] = &doomed[..] {
        bformat!("reference {}", name)
    } else {
        "references".into()
    };
    Err(cause.prefixed(bformat!("could not delete {}: ", subject)).into_kind(Kind::Failed))
}

/// "Deleted branch x (was abc1234)" for each, without the full stop.
pub fn reports(repo: &Repo, doomed: &[Doomed], dry_run: bool) -> Result<Vec<BString>> {
    let mut reader = repo.objects()?.reader();
    let report = |(name, target): &Doomed| {
        let was = match target {
            Referent::Symbolic(target) => target.to_vec(),
            Referent::Object(id) if name::is_valid(name) => reader.short(id, repo.settings.abbrev),
            Referent::Object(_) => b"broken".to_vec(),
        };
        let kind = if name::as_local(name).is_some() { "branch" } else { "remote-tracking branch" };
        bformat!(
            "{} {} {} (was {})",
            if dry_run { "Would delete" } else { "Deleted" },
            kind,
            name::without_kind(name),
            was
        )
    };
    Ok(doomed.iter().map(report).collect())
}
