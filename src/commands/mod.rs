//! One file a verb: check the repository, build one change, commit it, report.

mod create;
mod create_recursively;
mod creation;
mod delete;
mod delete_landed;
mod delete_merged;
mod deleted;
mod deletion;
mod edit_description;
mod hints;
mod journal;
mod leftover;
mod list;
mod names;
mod pick;
mod rename;
mod restore;
mod track;
mod undo;
mod upstream;
mod worktrees;

pub use journal::deleted_branches;

use crate::base::Result;
use crate::change::{self, Change, Failure};
use crate::cli::request::{Direction, Request, Run, UndoArgs};
use crate::cli::usage::{self, Dialect};
use crate::git::repo::Repo;
use crate::output::terminal::{Console, Progress};
use crate::query::Inquiry;
use bstr::BString;

/// How a command that ran to its end went.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Success,
    /// Status 1. What failed has been reported.
    Failure,
    /// Status 130, as after Ctrl-C: the user left without choosing.
    Cancelled,
}

impl Outcome {
    /// The exit status.
    pub fn status(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Failure => 1,
            Self::Cancelled => 130,
        }
    }
}

/// What every verb works with.
pub struct Context<'a> {
    pub repo: &'a Repo,
    pub inquiry: Inquiry<'a>,
    pub console: &'a mut Console,
    pub progress: &'a Progress,
    /// The arguments as given, for the journal.
    pub command: BString,
    pub quiet: bool,
    /// Whose options `-h` shows.
    pub dialect: Dialect,
}

impl Context<'_> {
    fn commit(&self, change: &Change) -> Result<(), Failure> {
        change.commit(self.repo, &self.command)
    }

    /// Print a line of information, unless told to be quiet.
    fn inform(&mut self, line: impl AsRef<[u8]>) -> Result<()> {
        if self.quiet { Ok(()) } else { self.console.line(line) }
    }

    /// The short name of the current branch, unless HEAD is detached.
    fn current_branch(&self) -> Result<Option<BString>> {
        Ok(self.repo.head()?.name.as_local().map(BString::from))
    }
}

/// Carry out `request`.
pub fn run(request: Request, context: &mut Context) -> Result<Outcome> {
    if starts_change(&request) {
        change::recover(context.repo)?;
    }
    match request {
        Request::Usage(shown) => context.console.write(usage::text(shown, context.dialect))?,
        Request::List(args) => list::run(context, &args)?,
        Request::Pick(args) => return pick::run(context, &args),
        Request::ShowCurrent => show_current(context)?,
        Request::Create(args) if args.in_submodules => create_recursively::run(context, &args)?,
        Request::Create(args) => create::run(context, &args)?,
        Request::Delete(args) => return delete::run(context, &args),
        Request::DeleteMerged(args) => delete_merged::run(context, &args)?,
        Request::DeleteLanded(args) => delete_landed::run(context, &args)?,
        Request::Leftover(args) => leftover::run(context, &args)?,
        Request::Move(args) => rename::run(context, &args)?,
        Request::EditDescription(branch) => edit_description::run(context, branch.as_ref())?,
        Request::SetUpstream(args) => upstream::set(context, &args)?,
        Request::UnsetUpstream(branch) => upstream::unset(context, branch.as_ref())?,
        Request::Undo(args) => undo::run(context, &args)?,
        Request::Restore(args) => restore::run(context, &args)?,
        Request::ListDeleted(args) => deleted::list(context, &args)?,
        Request::Journal(audience) => journal::list(context, audience)?,
        Request::JournalObjects => journal::objects(context)?,
    }
    if !context.quiet {
        context.progress.clear();
        hints::slow_search(&mut context.inquiry)?;
    }
    Ok(Outcome::Success)
}

/// Whether it starts a new change, rather than only reading or undoing.
fn starts_change(request: &Request) -> bool {
    match request {
        Request::Usage(_)
        | Request::List(_)
        | Request::Pick(_)
        | Request::ShowCurrent
        | Request::Leftover(_)
        | Request::ListDeleted(_)
        | Request::Journal(_)
        | Request::JournalObjects
        | Request::Undo(UndoArgs { direction: Direction::Undo, .. }) => false,
        Request::Create(_)
        | Request::Delete(_)
        | Request::Move(_)
        | Request::EditDescription(_)
        | Request::SetUpstream(_)
        | Request::UnsetUpstream(_) => true,
        Request::DeleteMerged(args) => args.run == Run::Real,
        Request::DeleteLanded(args) => args.run == Run::Real,
        Request::Undo(args) => args.run == Run::Real,
        Request::Restore(args) => args.run == Run::Real,
    }
}

fn show_current(context: &mut Context) -> Result<()> {
    match context.current_branch()? {
        Some(branch) => context.console.line(branch),
        None => Ok(()),
    }
}
