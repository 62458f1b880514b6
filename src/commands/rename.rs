//! `-m` and `-c`.

use super::Context;
use super::names::{self, Destination};
use crate::base::{Error, Result};
use crate::change::{Change, Failure};
use crate::cli::request::MoveArgs;
use crate::git::refs::{FullName, Move, MoveKind, Referent, Refusal};
use crate::git::repo::{Activity, Repo, worktrees::Worktree};
use gix::ObjectId;

fn failed(kind: MoveKind, cause: Error) -> Error {
    cause.followed_by(fatal!("branch {} failed", kind.verb()))
}

/// Rename or copy a branch, with its reflog and settings.
pub(super) fn run(context: &mut Context, args: &MoveArgs) -> Result<()> {
    let (repo, kind, new) = (context.repo, args.kind, &args.new);
    let Some(old) = args.old.clone().or(context.current_branch()?) else {
        bail!("cannot {} the current branch while not on any", kind.verb())
    };
    let (from, is_well_named) = names::checked(repo, &old)?;
    let exists = repo.refs.exists(&from)?;
    if !is_well_named && !exists {
        return Err(names::with_syntax_advice(repo, fatal!("invalid branch name: '{}'", old)));
    }
    let is_source =
        |branch: &FullName| *branch == from || repo.refs.store().is_alias(branch, &from);
    let worktrees =
        if kind == MoveKind::Rename { repo.every_worktree()? } else { repo.worktrees()? };
    let mut followers: Vec<&Worktree> =
        worktrees.iter().filter(|worktree| worktree.branch().is_some_and(is_source)).collect();
    if !exists && followers.is_empty() {
        bail!("no branch named '{}'", old);
    }
    if kind == MoveKind::Copy {
        if !exists {
            bail!("no commit on branch '{}' yet", old);
        }
        followers.clear();
    }
    let destination = if old == *new {
        Destination::unchecked(repo, new)?
    } else {
        Destination::of_move(repo, new, args.force, Some(&from))?
    };
    refuse_if_busy(repo, &from)?;
    let request = Move { from: &from, to: &destination.name, kind };
    let tip = exists.then(|| movable_tip(repo, &request)).transpose();
    let tip = tip.map_err(|cause| failed(kind, cause))?;
    let stuck = commit(context, &request, tip, &destination, followers)?;
    if !is_well_named {
        let short = from.short();
        repo.reporter.warning(match kind {
            MoveKind::Rename => bformat!("renamed a misnamed branch '{}' away", short),
            MoveKind::Copy => bformat!("created a copy of a misnamed branch '{}'", short),
        });
    }
    for (worktree, cause) in &stuck {
        repo.reporter.error(&cause.message);
        repo.reporter.error(bformat!("HEAD of working tree {} is not updated", worktree.path));
    }
    if stuck.is_empty() {
        Ok(())
    } else {
        Err(fatal!("branch renamed to {}, but HEAD is not updated", new))
    }
}

/// As in git, another worktree whose HEAD is locked stays behind while the rest goes ahead.
/// Returns those worktrees, each with the cause.
fn commit<'a>(
    context: &Context,
    request: &Move,
    tip: Option<ObjectId>,
    destination: &Destination,
    mut followers: Vec<&'a Worktree>,
) -> Result<Vec<(&'a Worktree, Error)>> {
    let repo = context.repo;
    let mut stuck = Vec::new();
    loop {
        let mut change = Change::default();
        if let Some(tip) = tip {
            change.move_ref(repo, request, tip, destination.old.clone())?;
        }
        for worktree in &followers {
            change.follow_rename(repo, &worktree.head_name, request, tip)?;
        }
        change.move_config(repo, request)?;
        match context.commit(&change) {
            Ok(()) => return Ok(stuck),
            Err(Failure::Refs(Refusal::Ref { name, cause }))
                if name != repo.head_name()
                    && let Some(at) =
                        followers.iter().position(|worktree| worktree.head_name == name) =>
            {
                stuck.push((followers.remove(at), Refusal::Ref { name, cause }.into_error()));
            }
            Err(Failure::Other(error)) => return Err(error),
            Err(failure) => return Err(failed(request.kind, explain(repo, request, failure))),
        }
    }
}

fn refuse_if_busy(repo: &Repo, branch: &FullName) -> Result<()> {
    for worktree in repo
        .worktrees()?
        .iter()
        .filter(|worktree| worktree.head.as_ref().is_some_and(|head| !head.is_symbolic))
    {
        let activity = Activity::in_git_dir(&worktree.git_dir)?;
        for (what, start) in [("rebased", activity.rebasing), ("bisected", activity.bisecting)] {
            if start.flatten().is_some_and(|start| FullName::local(&start) == *branch) {
                bail!("branch {} is being {} at {}", branch, what, worktree.path);
            }
        }
    }
    Ok(())
}

fn movable_tip(repo: &Repo, &Move { kind, from, to }: &Move) -> Result<ObjectId> {
    let conventions = repo.refs.store().conventions().of(kind);
    let tip = match repo.refs.target(from)? {
        Some(Referent::Object(id)) => id,
        Some(Referent::Symbolic(_)) => {
            bail!("refname {} is a symbolic ref, {} it is not supported", from, conventions.doing)
        }
        None => bail!("refname {} not found", from),
    };
    let leaving = conventions.overlooks_source.then_some(from);
    repo.refs.conflict(to, leaving)?.map_or(Ok(tip), |conflict| Err(conflict.error))
}

/// Git's words for each lock that a rename or a copy can miss.
fn explain(repo: &Repo, request: &Move, failure: Failure) -> Error {
    match failure {
        Failure::Refs(Refusal::Ref { name, cause }) if name == *request.to => {
            request.blame_destination(cause)
        }
        Failure::Refs(Refusal::Ref { cause, .. }) => {
            request.blame_source(cause.prefixed(bformat!("cannot lock ref '{}': ", request.from)))
        }
        Failure::Refs(Refusal::Store(cause)) => repo.refs.store().explain_move(request, cause),
        other => other.into(),
    }
}
