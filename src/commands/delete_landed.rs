//! `--delete-landed`.

use super::deletion::{delete, reports};
use super::{Context, Outcome, hints, worktrees};
use crate::base::{Error, Result};
use crate::change::journal::RemovedWorktree;
use crate::change::{self, Change, Removal};
use crate::cli::request::{Audience, DeleteLandedArgs, Run, Worktrees};
use crate::git::refs::Referent;
use crate::git::repo::Repo;
use crate::output::{cleanup, json, patch};
use crate::query::{Decision, Keep, Kind, Obstacle};
use bstr::BString;

/// Delete the landed branches as one change, and say why any that looks finished stays.
pub(super) fn run(context: &mut Context, args: &DeleteLandedArgs) -> Result<Outcome> {
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    let mut branches = inquiry.select(&args.filter)?;
    branches.retain(|branch| branch.kind == Kind::Local);
    let mut decisions = inquiry.decide(branches, &args.targets)?;
    context.progress.clear();
    keep_those_in_use(repo, &mut decisions, args.worktrees)?;
    inquiry.keep_what_is_needed(&mut decisions, &args.targets)?;

    let mut change = Change::undoable();
    let outcome = remove_worktrees(repo, &mut decisions, args, &mut change.removed_worktrees)?;
    if outcome == Outcome::Failure {
        inquiry.keep_what_is_needed(&mut decisions, &args.targets)?;
    }
    let removed = change.removed_worktrees.clone();
    let doomed: Vec<_> = decisions.iter().filter(|it| it.goes()).map(removal).collect();
    if let Err(failure) = delete(context, &doomed, change, args.run) {
        return Err(Error::from(failure).with_trailer(ways_back(repo, &removed)));
    }

    match args.audience {
        Audience::Person => report(context, args, &decisions, &doomed, &removed)?,
        Audience::Program => report_as_json(context, args, &decisions, &removed)?,
    }
    if doomed.is_empty() {
        hints::commit_taken_for_pattern(repo, args.stray.as_ref())?;
    }
    Ok(outcome)
}

fn removal(Decision { branch, .. }: &Decision) -> Removal {
    Removal { name: branch.name.clone(), held: Referent::Object(branch.id) }
}

/// Keep each landed branch that a worktree uses, unless that is to go and can.
fn keep_those_in_use(repo: &Repo, decisions: &mut [Decision], asked: Worktrees) -> Result<()> {
    let in_use = repo.branches_in_use()?;
    for decision in decisions.iter_mut().filter(|decision| decision.landed.is_some()) {
        let Some(used) = in_use.get(&decision.branch.name) else { continue };
        match (asked, &decision.keep) {
            (_, Some(Keep::Target | Keep::LocalOfTarget(_))) | (Worktrees::Remove, Some(_)) => {}
            (Worktrees::Keep, _) => {
                decision.keep = Some(Keep::InUse(used.worktree.path.clone(), None));
            }
            (Worktrees::Remove, None) => {
                for worktree in worktrees::holding(repo, &decision.branch.name)? {
                    if let Some(obstacle) = worktrees::obstacle(repo, worktree)? {
                        decision.keep = Some(Keep::InUse(worktree.path.clone(), Some(obstacle)));
                    }
                }
            }
        }
    }
    Ok(())
}

/// Remove the worktrees of the branches that go. If git refuses after all, the branch stays.
fn remove_worktrees(
    repo: &Repo,
    decisions: &mut [Decision],
    args: &DeleteLandedArgs,
    removed: &mut Vec<RemovedWorktree>,
) -> Result<Outcome> {
    let in_use = repo.branches_in_use()?;
    let is_held = |it: &&mut Decision| it.goes() && in_use.contains_key(&it.branch.name);
    let held: Vec<_> = match args.worktrees {
        Worktrees::Keep => Vec::new(),
        Worktrees::Remove => decisions.iter_mut().filter(is_held).collect(),
    };
    if args.run == Run::Real && !held.is_empty() {
        change::require_journal(repo)?;
    }
    let mut outcome = Outcome::Success;
    for decision in held {
        for worktree in worktrees::holding(repo, &decision.branch.name)? {
            let path = worktree.path.clone();
            let is_due = args.run == Run::Real && removed.iter().all(|it| it.path != path);
            if is_due && let Err(words) = worktrees::remove(repo, worktree) {
                repo.reporter.error(bformat!(
                    "cannot remove the worktree at '{}': {}",
                    path,
                    words
                ));
                decision.keep = Some(Keep::InUse(path, Some(Obstacle::Refused(words))));
                outcome = Outcome::Failure;
                break;
            }
            removed.push(RemovedWorktree { path, branch: decision.branch.short_name().into() });
        }
    }
    Ok(outcome)
}

/// What to say if the branches could not be deleted after their worktrees had gone.
fn ways_back(repo: &Repo, removed: &[RemovedWorktree]) -> BString {
    let hint = |worktree: &RemovedWorktree| {
        repo.hint(bformat!("A worktree was removed. To bring it back: git {}", worktree.way_back()))
    };
    removed.iter().map(hint).collect()
}

fn report(
    context: &mut Context,
    DeleteLandedArgs { targets, run, .. }: &DeleteLandedArgs,
    decisions: &[Decision],
    doomed: &[Removal],
    removed: &[RemovedWorktree],
) -> Result<()> {
    let (repo, mut lines) = (context.repo, Vec::new());
    for RemovedWorktree { path, branch } in removed {
        let done = run.word("Removed", "Would remove");
        lines.push(bformat!(
            "{} the worktree of {} at '{}', with any ignored files in it.",
            done,
            branch,
            path
        ));
    }
    let landings = decisions.iter().filter(|it| it.goes()).filter_map(|it| it.landed.as_ref());
    for (report, landed) in reports(repo, doomed, *run)?.iter().zip(landings) {
        lines.push(bformat!("{}: {}.", report, cleanup::landing(repo, landed)?));
    }
    for Decision { branch, keep, .. } in decisions {
        if let Some(keep) = keep {
            let (done, name) = (run.word("Kept", "Would keep"), branch.short_name());
            let reason = cleanup::reason(repo, name, keep, targets)?;
            lines.push(bformat!("{} branch {}: {}.", done, name, reason));
        }
    }
    if doomed.is_empty() {
        let noun = if targets.len() == 1 { "target is" } else { "targets are" };
        lines.push(bformat!("The {} {}.", noun, cleanup::listed(targets, "and")));
        lines.push("Nothing to delete.".into());
    }
    let is_read = context.console.is_interactive();
    let shown = |line: BString| if is_read { patch::spelt_out(&line).into() } else { line };
    lines.into_iter().try_for_each(|line| context.inform(shown(line)))
}

fn report_as_json(
    context: &mut Context,
    args: &DeleteLandedArgs,
    decisions: &[Decision],
    removed: &[RemovedWorktree],
) -> Result<()> {
    let object = |decision: &Decision| {
        let worktree = removed.iter().find(|it| it.branch == decision.branch.short_name());
        cleanup::object(context.repo, decision, worktree.map(|it| &*it.path), &args.targets)
    };
    let objects = decisions.iter().map(object).collect::<Result<Vec<_>>>()?;
    context.console.line(json::array(objects))
}
