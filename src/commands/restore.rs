//! `--restore`: bring back one deleted branch.

use super::deleted::{Trace, TraceSource, Traces};
use super::journal::shown_command;
use super::{Context, names, worktrees};
use crate::base::{Error, Result, words};
use crate::change::journal::{Journal, Record, TrashWay, WorktreeMove};
use crate::change::{Change, Trash, own_config, settings_of};
use crate::cli::request::{RestoreArgs, Run};
use crate::git::config::edit::{ConfigEdit, Key};
use crate::git::config::sections::{self, Section};
use crate::git::refs::{FullName, LogEffect, Referent, name};
use crate::git::repo::Repo;
use bstr::BString;

/// Bring the branch back from the journal, or else from a HEAD reflog.
pub(super) fn run(context: &mut Context, args: &RestoreArgs) -> Result<()> {
    let repo = context.repo;
    let full = names::in_namespace(repo, &args.name, args.namespace)?;
    let short = BString::from(full.short());
    if !name::is_valid(&full) {
        bail!("'{}' is not a valid branch name", args.name);
    }
    if repo.refs.read(&full)?.is_some() {
        return restore_only_worktrees(context, &full, args.run);
    }
    let records = Journal::of(repo).records()?;
    let Some(Trace { tip, source, .. }) = Traces::read(repo, &records)?.of(&full) else {
        return Err(unknown(repo, &full)?);
    };

    let mut change = Change::default();
    let removals = match source {
        TraceSource::Deletion(record, _) => removals(record, &full),
        TraceSource::LastChange(_) | TraceSource::HeadReflog => Vec::new(),
    };
    let refused = |error: Error| error.with_trailer(worktrees::whereabouts(repo, &removals));
    // Where the tip was found, if nothing else of the branch is known.
    let found_in = match source {
        TraceSource::HeadReflog => Some(BString::from("HEAD's reflog")),
        TraceSource::LastChange(record) => {
            Some(bformat!("the journal's record of '{}'", shown_command(record)))
        }
        TraceSource::Deletion(record, deletion) => {
            refuse_if_renamed(repo, record, &short)?;
            let log = match &deletion.log {
                LogEffect::Replaced { before, .. } => before.clone(),
                LogEffect::Appended { .. } | LogEffect::Untouched => None,
            };
            change.restore_ref(repo, &full, tip.clone(), log).map_err(refused)?;
            change.config = config_edits(&short, record, &own_config(repo, sections::of_branches)?);
            None
        }
    };
    if let Some(found_in) = &found_in {
        let message = bformat!("branch2: Restored from {}", found_in);
        change.recreate_ref(repo, &full, tip.clone(), &message)?;
    }
    removals.iter().try_for_each(|removal| change.restore_worktree(repo, removal))?;
    if args.run == Run::Real {
        context.commit(&change).map_err(|failure| refused(failure.into()))?;
    }
    report(context, &short, &tip, found_in, args.run)?;
    report_worktrees(context, &change, args.run)
}

/// The worktrees that `record` removed with `branch`.
fn removals(record: &Record, branch: &FullName) -> Vec<WorktreeMove> {
    let is_it = |step: &&WorktreeMove| {
        step.way == TrashWay::ToTrash && Some(&step.branch[..]) == branch.as_local()
    };
    record.worktrees.iter().filter(is_it).cloned().collect()
}

/// The branch is back already, but its worktree may have had to stay in the trash.
fn restore_only_worktrees(context: &mut Context, branch: &FullName, run: Run) -> Result<()> {
    let (repo, trash) = (context.repo, Trash::of(context.repo));
    let exists = fatal!("a branch named '{}' already exists", branch.short());
    let records = Journal::of(repo).records()?;
    let waiting = records.iter().rev().find_map(|record| {
        let mut removals = removals(record, branch);
        removals.retain(|removal| trash.holds(removal));
        Some((record.change_to(branch)?, removals)).filter(|(_, removals)| !removals.is_empty())
    });
    let Some((deletion, removals)) = waiting else { return Err(exists) };
    // Its index and files would not fit another commit.
    if deletion.old != repo.refs.target(branch)? || repo.branches_in_use()?.contains_key(branch) {
        return Err(exists.with_trailer(worktrees::whereabouts(repo, &removals)));
    }
    let mut change = Change::default();
    removals.iter().try_for_each(|removal| change.restore_worktree(repo, removal))?;
    if run == Run::Real {
        context.commit(&change)?;
    }
    report_worktrees(context, &change, run)?;
    if change.worktrees.is_empty() { Err(Error::failed("")) } else { Ok(()) }
}

fn report_worktrees(context: &mut Context, change: &Change, run: Run) -> Result<()> {
    for step in &change.worktrees {
        let done = run.word("Brought back", "Would bring back");
        context.inform(bformat!("{} the worktree at '{}'.", done, step.path))?;
    }
    worktrees::warn_of_stranded(context.repo, change);
    Ok(())
}

/// The error for a name of which there is no trace, with where else to look.
fn unknown(repo: &Repo, branch: &FullName) -> Result<Error> {
    const SEARCH: &str = "'git branch2 --restore' lists the branches that it knows. To search the\n\
        commits that no branch has, run\n  \
        git fsck --no-reflogs --lost-found\n\
        and look at each dangling commit with 'git show'.";
    let (short, mut ways) = (branch.short(), Vec::new());
    for remote in &repo.remotes()?.all {
        let namesake = remote.fetch.destination(branch).map(FullName::new);
        if let Some(namesake) = namesake.filter(|name| repo.refs.exists(name).unwrap_or(false)) {
            ways.push(bformat!(
                "{} has a branch of that name. To start from it, run\n  git branch --track {}",
                remote.name,
                words::to_paste(bformat!(
                    "{} {}",
                    words::quote(short),
                    words::quote(namesake.short())
                ))
            ));
        }
    }
    let ways = if ways.is_empty() { SEARCH.into() } else { bstr::join("\n", ways) };
    let message = bformat!("no deleted branch '{}' in the journal or in any HEAD reflog", short);
    Ok(Error::failed(message).with_trailer(repo.hint(ways)))
}

fn refuse_if_renamed(repo: &Repo, record: &Record, branch: &[u8]) -> Result<()> {
    match &record.renamed {
        Some((_, to)) if repo.refs.exists(to).unwrap_or(false) => Err(Error::failed(bformat!(
            "branch '{}' was not deleted but renamed to '{}'",
            branch,
            name::without_kind(to)
        ))),
        _ => Ok(()),
    }
}

fn report(
    context: &mut Context,
    branch: &[u8],
    target: &Referent,
    source: Option<BString>,
    run: Run,
) -> Result<()> {
    const LOST: &str = "Plain git deleted it, so its reflog, upstream and description are lost";
    let done = run.word("Restored", "Would restore");
    let at = match target {
        Referent::Object(id) => context.repo.short_id(id)?,
        Referent::Symbolic(other) => name::without_kind(other).into(),
    };
    let caveat = source.map(|source| bformat!(", its last tip in {}.\n{}", source, LOST));
    context.inform(bformat!("{} branch {} at {}{}.", done, branch, at, caveat.unwrap_or_default()))
}

/// The sections as they were; or, if the name has settings now, the keys that it lacks.
fn config_edits(branch: &BString, record: &Record, current: &[Section]) -> Vec<ConfigEdit> {
    let of_branch = |sections: &[Section]| {
        sections.iter().filter(|section| section.branch == *branch).cloned().collect::<Vec<_>>()
    };
    let (saved, current) = (of_branch(&record.config.before), of_branch(current));
    if current == of_branch(&record.config.after) && !saved.is_empty() {
        return vec![ConfigEdit::Restore { branches: vec![branch.clone()], sections: saved }];
    }
    let [saved, current] = [&saved, &current]
        .map(|sections| settings_of(sections.iter().map(|section| &section.text)));
    let missing = saved.into_iter().filter(|(name, _)| !current.contains_key(name));
    missing
        .map(|(name, values)| ConfigEdit::SetAll { key: Key::new(branch, name), values })
        .collect()
}
