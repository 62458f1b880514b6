//! `--delete-landed`.

use super::deletion::{delete, reports};
use super::{Context, hints, worktrees};
use crate::base::{Result, words};
use crate::change::journal::WorktreeMove;
use crate::change::{Change, Failure, Removal, Trash};
use crate::cli::request::{Audience, DeleteLandedArgs, Run, Worktrees};
use crate::git::refs::{FullName, Referent};
use crate::git::repo::worktrees::Worktree;
use crate::git::repo::{Obstacle, Repo};
use crate::output::{advice, cleanup, json, patch};
use crate::query::{self, Decision, Keep, Kind};
use bstr::BString;

/// Delete the landed branches as one change, and say why any that looks finished stays.
pub(super) fn run(context: &mut Context, args: &DeleteLandedArgs) -> Result<()> {
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    let mut branches = inquiry.select(&args.filter)?;
    branches.retain(|branch| branch.kind == Kind::Local);
    let mut decisions = query::decide(inquiry, branches, &args.targets)?;
    context.progress.clear();
    let switch = switch_that_frees(repo, &decisions)?;
    keep_those_in_use(repo, &mut decisions, args.worktrees)?;
    let (doomed, removed) = delete_those_that_go(context, args, &mut decisions)?;
    if args.run == Run::Real {
        Trash::of(repo).expire();
    }

    match args.audience {
        Audience::Person => report(context, args, &decisions, &doomed, &removed, switch.as_ref())?,
        Audience::Program => report_as_json(context, &decisions, &removed, switch.as_ref())?,
    }
    if doomed.is_empty() {
        hints::commit_taken_for_pattern(repo, args.stray.as_ref())?;
    }
    Ok(())
}

/// Make the change, and give the branches and worktrees in it. If it is refused because another
/// program uses a worktree, that one's branch is kept and the rest is tried again.
fn delete_those_that_go(
    context: &mut Context,
    args: &DeleteLandedArgs,
    decisions: &mut [Decision],
) -> Result<(Vec<Removal>, Vec<WorktreeMove>)> {
    let (repo, in_use) = (context.repo, context.repo.branches_in_use()?);
    loop {
        query::keep_what_is_needed(&mut context.inquiry, decisions, &args.targets)?;
        let mut change = Change::undoable();
        for decision in
            decisions.iter().filter(|it| it.goes() && in_use.contains_key(&it.branch.name))
        {
            for worktree in users(repo, decision)? {
                change.remove_worktree(repo, worktree, decision.branch.short_name())?;
            }
        }
        let removed = change.worktrees.clone();
        let doomed: Vec<_> = decisions.iter().filter(|it| it.goes()).map(removal).collect();
        let (path, error) = match delete(context, &doomed, change, args.run) {
            Ok(()) => return Ok((doomed, removed)),
            Err(Failure::WorktreeInUse(path, error)) => (path, error),
            Err(failure) => return Err(failure.into()),
        };
        let branch = removed.iter().find(|step| step.path == path).map(|step| &step.branch[..]);
        let held = decisions.iter_mut().find(|it| Some(it.branch.short_name()) == branch);
        held.ok_or(error)?.keep = Some(Keep::InUse(path, Some(Obstacle::InUse)));
    }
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

/// The current branch, if nothing else keeps it, and the command that leaves it for its base.
fn switch_that_frees(repo: &Repo, decisions: &[Decision]) -> Result<Option<(FullName, BString)>> {
    let head = repo.head()?.name;
    let current =
        decisions.iter().find(|it| it.branch.name == head && it.goes() && !repo.is_bare());
    let Some(Decision { places, landed: Some(landed), .. }) = current else { return Ok(None) };
    let Some(base) = places.iter().find(|place| place.shown == landed.target) else {
        return Ok(None);
    };
    let in_use = repo.branches_in_use()?;
    let local =
        base.local.as_ref().filter(|it| !in_use.contains_key(it) && !it.short().starts_with(b"-"));
    let (option, name) = match local {
        Some(local) if repo.refs.exists(local)? => ("", local.short()),
        Some(_) => (" --track", &base.shown[..]),
        None => (" --detach", &base.shown[..]),
    };
    Ok(Some((head, bformat!("git switch{} {}", option, advice::typed(name)))))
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
    switch: Option<&(FullName, BString)>,
) -> Result<()> {
    let (repo, mut lines) = (context.repo, Vec::new());
    lines.extend(removed.iter().map(|step| worktrees::removal(repo, step, *run)));
    let landings = decisions.iter().filter(|it| it.goes()).filter_map(|it| it.landed.as_ref());
    for (report, landed) in reports(repo, doomed, *run)?.iter().zip(landings) {
        lines.push(bformat!("{}: {}.", report, cleanup::landing(repo, landed)?));
    }
    for decision in decisions {
        if let Some(keep) = &decision.keep {
            let (done, name) = (run.word("Kept", "Would keep"), decision.branch.short_name());
            lines.push(bformat!(
                "{} branch {}: {}.",
                done,
                name,
                cleanup::reason(repo, decision, keep)?
            ));
        }
    }
    if let Some((branch, command)) = switch {
        lines.push(bformat!("To free {}, run:", branch.short()));
        lines.push(bformat!("  {}", words::to_paste(command.clone())));
    }
    if decisions.iter().any(|decision| decision.keep == Some(Keep::Unknown)) {
        let gap = repo.gap()?;
        lines.push(bformat!("Some answers are unknown, since {}. Run:", gap.cause));
        lines.push(bformat!("  {}", words::to_paste(gap.command)));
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
    decisions: &[Decision],
    removed: &[WorktreeMove],
    switch: Option<&(FullName, BString)>,
) -> Result<()> {
    let object = |decision: &Decision| {
        let worktree = removed.iter().find(|it| it.branch == decision.branch.short_name());
        let path = worktree.map(|it| &*it.path);
        let trash = worktree.map(|it| worktrees::trash_object(context.repo, it)).transpose()?;
        let command = match (&decision.keep, switch) {
            (Some(Keep::Unknown), _) => Some(context.repo.gap()?.command),
            (_, Some((branch, command))) if *branch == decision.branch.name => {
                Some(command.clone())
            }
            _ => None,
        };
        let object = cleanup::object(context.repo, decision, path)?.with("trash", trash);
        Ok(object.with_text("command", command.as_ref().map(|command| &command[..])))
    };
    let objects = decisions.iter().map(object).collect::<Result<Vec<_>>>()?;
    context.console.line(json::array(objects))
}
