//! `--journal` and `--journal-objects`.

use super::Context;
use crate::base::{Result, sys};
use crate::change::Trash;
use crate::change::journal::{Action, Journal, Record, RecordState, RefChange, Timeline, TrashWay};
use crate::cli::request::Audience;
use crate::git::date;
use crate::git::refs::{FullName, Referent};
use crate::git::repo::Repo;
use crate::output::json::{self, Object};
use crate::output::style::{self, Glyphs};
use crate::output::table::{self, Cell};
use crate::output::terminal::Paging;
use bstr::BString;
use gix::ObjectId;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

/// A longer command is shortened, since its branches are listed anyway.
const LONGEST_COMMAND: usize = 200;

/// The command of `record` on one line, safe for a terminal.
pub fn shown_command(record: &Record) -> BString {
    let command = Cell::new(&record.command, b"").cut_in_middle(0);
    bformat!("git branch {}", table::run(&[command], LONGEST_COMMAND, Glyphs::of_locale()))
}

/// What has become of a record.
#[derive(Clone, Copy)]
enum Status {
    Done,
    Undone,
    Interrupted,
}

/// Newest first.
pub fn list(context: &mut Context, audience: Audience) -> Result<()> {
    let records = Journal::of(context.repo).records()?;
    let in_effect: FxHashSet<_> =
        Timeline::of(&records).in_effect.iter().map(|record| record.number).collect();
    let status = |record: &Record| match (record.state, record.action) {
        (RecordState::Abandoned, _) => None,
        (RecordState::Pending | RecordState::Interrupted, _) => Some(Status::Interrupted),
        (RecordState::Done, Action::Undo(_)) => Some(Status::Done),
        (RecordState::Done, _) if in_effect.contains(&record.number) => Some(Status::Done),
        (RecordState::Done, Action::Change | Action::Redo(_)) => Some(Status::Undone),
    };
    let mut shown = records.iter().rev().filter_map(|record| Some((record, status(record)?)));
    let (repo, console) = (context.repo, &mut context.console);
    console.start_pager(context.repo, Paging::AsConfigured)?;
    match audience {
        Audience::Person => shown.try_for_each(|(record, it)| console.line(line(record, it)?)),
        Audience::Program => {
            console.line(json::array(shown.map(|(record, it)| object(repo, record, it))))
        }
    }
}

fn line(record: &Record, status: Status) -> Result<BString> {
    let mut when = Vec::new();
    date::Format::parse(b"iso-local", false)?.write(&mut when, record.time, 0)?;
    let action = match record.action {
        Action::Change => "",
        Action::Undo(_) => "undo: ",
        Action::Redo(_) => "redo: ",
    };
    let status = match status {
        Status::Done => "",
        Status::Undone => " (undone)",
        Status::Interrupted => " (interrupted)",
    };
    let branches = style::harmless(&bstr::join(" ", record.branches()));
    Ok(bformat!("{}  {}{}  [{}]{}", when, action, shown_command(record), branches, status))
}

fn object(repo: &Repo, record: &Record, status: Status) -> Object {
    let (action, reverses) = match record.action {
        Action::Change => ("change", None),
        Action::Undo(number) => ("undo", Some(number)),
        Action::Redo(number) => ("redo", Some(number)),
    };
    let status = match status {
        Status::Done => "done",
        Status::Undone => "undone",
        Status::Interrupted => "interrupted",
    };
    let branch = |name| Object::default().with_text("name", Some(name));
    let change = |change: &RefChange| {
        let [old, new] = [&change.old, &change.new].map(|it| it.as_ref().map(Referent::text));
        Object::default()
            .with_text("ref", Some(&change.name))
            .with_text("old", old.as_ref().map(|text| &text[..]))
            .with_text("new", new.as_ref().map(|text| &text[..]))
    };
    let worktree = |path: &Path, branch: &[u8], files: Option<PathBuf>| {
        Object::default()
            .with_text("path", Some(&sys::path_bytes(path)))
            .with_text("branch", Some(branch))
            .with_text("files", files.as_deref().map(sys::path_bytes).as_deref())
    };
    let deleted = record.deleted_worktrees.iter().map(|it| worktree(&it.path, &it.branch, None));
    let (trash, steps) = (Trash::of(repo), record.worktrees.iter());
    let trashed = steps.filter(|step| step.way == TrashWay::ToTrash).map(|step| {
        worktree(&step.path, &step.branch, trash.files(step).filter(|files| files.exists()))
    });
    let moved = record.refs.iter().filter(|change| change.old != change.new);
    Object::default()
        .with("number", record.number)
        .with_date("date", Some((record.time, 0)))
        .with("action", action)
        .with("reverses", reverses)
        .with("state", status)
        .with_text("command", Some(&record.command))
        .with("branches", Vec::from_iter(record.branches().into_iter().map(branch)))
        .with("refs", Vec::from_iter(moved.map(change)))
        .with("worktrees", Vec::from_iter(deleted.chain(trashed)))
}

/// The local branches that recorded changes deleted, each with its last tip.
pub fn deleted_branches(repo: &Repo) -> Result<Vec<(FullName, ObjectId)>> {
    let records = Journal::of(repo).records()?;
    let deletions = records.iter().filter(|record| record.renamed.is_none());
    let changes = deletions.flat_map(|record| &record.refs);
    let deleted = changes.filter(|change| change.new.is_none() && change.name.as_local().is_some());
    Ok(deleted.filter_map(|it| Some((it.name.clone(), it.old.as_ref()?.id()?))).collect())
}

/// Print each object that an undo or a redo could need.
pub fn objects(context: &mut Context) -> Result<()> {
    let ids = Journal::of(context.repo).objects();
    ids.iter().try_for_each(|id| context.console.line(id.to_string()))
}
