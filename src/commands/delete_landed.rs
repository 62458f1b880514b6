//! `--delete-landed`.

use super::deletion::{delete, reports};
use super::{Context, hints, worktrees};
use crate::base::Result;
use crate::change::journal::WorktreeMove;
use crate::change::{Change, Removal, Trash};
use crate::cli::request::{Audience, DeleteLandedArgs, Run, Worktrees};
use crate::git::refs::Referent;
use crate::git::repo::Repo;
use crate::git::repo::worktrees::Worktree;
use crate::output::{cleanup, json, patch};
use crate::query::{Decision, Keep, Kind};
use bstr::BString;

/// Delete the landed branches as one change, and say why any that looks finished stays.
pub(super) fn run(context: &mut Context, args: &DeleteLandedArgs) -> Result<()> {
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    let mut branches = inquiry.select(&args.filter)?;
    branches.retain(|branch| branch.kind == Kind::Local);
    let mut decisions = inquiry.decide(branches, &args.targets)?;
    context.progress.clear();
    keep_those_in_use(repo, &mut decisions, args.worktrees)?;
    inquiry.keep_what_is_needed(&mut decisions, &args.targets)?;

    let (mut change, in_use) = (Change::undoable(), repo.branches_in_use()?);
    for decision in decisions.iter().filter(|it| it.goes() && in_use.contains_key(&it.branch.name))
    {
        for worktree in users(repo, decision)? {
            change.remove_worktree(repo, worktree, decision.branch.short_name())?;
        }
    }
    let removed = change.worktrees.clone();
    let doomed: Vec<_> = decisions.iter().filter(|it| it.goes()).map(removal).collect();
    delete(context, &doomed, change, args.run)?;
    if args.run == Run::Real {
        Trash::of(repo).expire();
    }

    match args.audience {
        Audience::Person => report(context, args, &decisions, &doomed, &removed)?,
        Audience::Program => report_as_json(context, args, &decisions, &removed)?,
    }
    if doomed.is_empty() {
        hints::commit_taken_for_pattern(repo, args.stray.as_ref())?;
    }
    Ok(())
}

fn removal(Decision { branch, .. }: &Decision) -> Removal {
    Removal { name: branch.name.clone(), held: Referent::Object(branch.id) }
}

/// The worktrees that use the branch. With force, git lets several have one.
fn users<'a>(repo: &'a Repo, decision: &Decision) -> Result<Vec<&'a Worktree>> {
    let mut users = Vec::new();
    for worktree in repo.every_worktree()? {
        if worktree.uses(repo, &decision.branch.name)? {
            users.push(worktree);
        }
    }
    Ok(users)
}

/// Keep each landed branch that a worktree uses, unless that is to go and can.
fn keep_those_in_use(repo: &Repo, decisions: &mut [Decision], asked: Worktrees) -> Result<()> {
    let in_use = repo.branches_in_use()?;
    for decision in decisions.iter_mut().filter(|decision| decision.landed.is_some()) {
        let Some(used) = in_use.get(&decision.branch.name) else { continue };
        match (asked, &decision.keep) {
            (_, Some(Keep::Target | Keep::LocalOfTarget(_))) | (Worktrees::Remove, Some(_)) => {}
            (Worktrees::Keep, _) => decision.keep = Some(Keep::in_use(repo, used.worktree, None)?),
            (Worktrees::Remove, None) => {
                for worktree in users(repo, decision)? {
                    if let Some(obstacle) = worktree.obstacle(repo) {
                        decision.keep = Some(Keep::in_use(repo, worktree, Some(obstacle))?);
                    }
                }
            }
        }
    }
    Ok(())
}

fn report(
    context: &mut Context,
    DeleteLandedArgs { targets, run, .. }: &DeleteLandedArgs,
    decisions: &[Decision],
    doomed: &[Removal],
    removed: &[WorktreeMove],
) -> Result<()> {
    let (repo, mut lines) = (context.repo, Vec::new());
    lines.extend(removed.iter().map(|step| worktrees::removal(repo, step, *run)));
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
    if !removed.is_empty() {
        lines.extend(worktrees::retention(repo, &targets[0])?);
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
    removed: &[WorktreeMove],
) -> Result<()> {
    let object = |decision: &Decision| {
        let worktree = removed.iter().find(|it| it.branch == decision.branch.short_name());
        let path = worktree.map(|it| &*it.path);
        let trash = worktree.map(|it| worktrees::trash_object(context.repo, it)).transpose()?;
        Ok(cleanup::object(context.repo, decision, path, &args.targets)?.with("trash", trash))
    };
    let objects = decisions.iter().map(object).collect::<Result<Vec<_>>>()?;
    context.console.line(json::array(objects))
}
