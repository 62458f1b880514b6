//! What the verbs say about worktrees that go into the trash or come out of it.

use crate::base::{Result, words};
use crate::change::journal::{DeletedWorktree, TrashWay, WorktreeMove};
use crate::change::{Change, Retention, Stranded, StrandedBy, Trash};
use crate::cli::request::Run;
use crate::git::date;
use crate::git::repo::Repo;
use crate::output::json::Object;
use crate::query::Target;
use bstr::BString;

/// The line of a clean-up for one worktree.
pub(super) fn removal(repo: &Repo, step: &WorktreeMove, run: Run) -> BString {
    let trash = Trash::of(repo);
    let fate = match (trash.files(step), run) {
        (None, _) => ", whose directory is missing".into(),
        _ if trash.retention() == Retention::None => ", with any ignored files in it".into(),
        (Some(files), Run::Real) => bformat!("; its files are in '{}'", files),
        (Some(_), Run::Dry) => bformat!("; its files would be in '{}'", trash.directory(step)),
    };
    let done = run.word("Removed", "Would remove");
    bformat!("{} the worktree of {} at '{}'{}.", done, step.branch, step.path, fate)
}

/// Until when the trash keeps what is removed now, and how to empty it.
pub(super) fn retention(repo: &Repo, target: &Target) -> Result<Vec<BString>> {
    let until = match Trash::of(repo).retention() {
        Retention::None => return Ok(vec!["By branch2.trashExpire, nothing is kept.".into()]),
        Retention::Until(time) => bformat!("until {}", day(time)?),
        Retention::Indefinite => "until it is emptied".into(),
    };
    // No branch can be called `.`. PowerShell would drop an empty pattern.
    let command = "git -c branch2.trashExpire=now branch2 --delete-landed";
    Ok(vec![
        bformat!("The trash keeps removed worktrees {}. To free the space now, run:", until),
        bformat!(
            "  {}",
            words::to_paste(bformat!("{}={} .", command, words::quote(&target.shown)))
        ),
    ])
}

/// The same for a program. It holds nothing that a dry run could not know.
pub(super) fn trash_object(repo: &Repo, step: &WorktreeMove) -> Result<Object> {
    let trash = Trash::of(repo);
    let until = match trash.retention() {
        Retention::None => Some(day(date::now().max(0) as u64)?),
        Retention::Until(time) => Some(day(time)?),
        Retention::Indefinite => None,
    };
    Ok(Object::default()
        .with_text("path", Some(&crate::base::sys::path_bytes(&trash.directory(step))))
        .with_text("until", until.as_deref()))
}

fn day(time: u64) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    date::Format::parse(b"short-local", false)?.write(&mut text, time, 0)?;
    Ok(text)
}

/// A step of an undo or a redo.
pub(super) fn step(step: &WorktreeMove) -> BString {
    match step.way {
        TrashWay::ToTrash => bformat!("move the worktree at '{}' to the trash", step.path),
        TrashWay::FromTrash => bformat!("bring back the worktree at '{}'", step.path),
    }
}

/// Hints for a command that was refused, so that nobody takes the files for lost.
pub(super) fn whereabouts(repo: &Repo, steps: &[WorktreeMove]) -> BString {
    let hint = |step: &WorktreeMove| {
        let files = Trash::of(repo).files(step).filter(|files| files.exists())?;
        Some(repo.hint(bformat!(
            "The files of the worktree at '{}' are in '{}'.",
            step.path,
            files
        )))
    };
    steps.iter().filter_map(hint).collect()
}

/// Say which worktrees `change` does not bring back, and what can be done.
pub(super) fn warn_of_stranded(repo: &Repo, change: &Change) {
    for Stranded { step, cause } in &change.stranded {
        let retry =
            words::to_paste(bformat!("git branch2 --restore {}", words::quote(&step.branch)));
        let anew = DeletedWorktree { path: step.path.clone(), branch: step.branch.clone() };
        let anew = words::to_paste(bformat!("git {}", anew.add_command()));
        let anew = bformat!("To check the branch out again, run\n  {}", anew);
        let (why, remedy) = match cause {
            StrandedBy::Expiry => ("it is no longer in the trash".into(), anew),
            StrandedBy::NoGitDir => ("git has pruned its index".into(), anew),
            StrandedBy::PathInUse => {
                ("its path is in use".into(), bformat!("Once the path is free, run\n  {}", retry))
            }
            StrandedBy::IdInUse => (
                bformat!("another worktree is called '{}' now", step.id),
                bformat!("Once that one is removed, run\n  {}", retry),
            ),
        };
        let files = Trash::of(repo).files(step).filter(|_| *cause != StrandedBy::Expiry);
        let files = files.map(|files| bformat!("; its files are in '{}'", files));
        repo.reporter.warning(bformat!(
            "the worktree at '{}' cannot come back, since {}{}",
            step.path,
            why,
            files.unwrap_or_default()
        ));
        repo.reporter.verbatim(repo.hint(remedy));
    }
}
