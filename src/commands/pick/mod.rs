//! `--pick`: show the picker, and do what it is asked for.

mod changes;
mod switch;

use super::{Context, Outcome, deleted_branches};
use crate::base::sys::signals;
use crate::base::{Reporter, Result};
use crate::change;
use crate::cli::request::PickArgs;
use crate::git::repo::Repo;
use crate::git::revision;
use crate::output::listing::{overview, sort};
use crate::output::picker::{FullScreen, Picker, PickerAction, PickerSetup, Purpose};
use crate::output::style::{self, Glyphs};
use crate::output::terminal;
use crate::query::{Branch, Inquiry};
use changes::Changes;
use is_terminal::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};

/// No more commits than this are read for their dates before the first screen.
const MOST_DATES: usize = 500;

/// Warnings that came while the picker had the screen, to be printed afterwards.
type Messages = Arc<Mutex<Vec<Vec<u8>>>>;

/// Status 130 if the user leaves without choosing.
pub(super) fn run(context: &mut Context, args: &PickArgs) -> Result<Outcome> {
    let screen = FullScreen::open()?;
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    let mut branches = inquiry.select(&args.filter)?;
    let is_sorted = sort_if_quick(inquiry, &mut branches, args)?;
    let messages = Messages::default();
    let setup = PickerSetup {
        targets: inquiry.targets_in_view(&args.filter)?,
        repo: Arc::new(reopen(repo, &messages)?),
        deleted: deleted_branches,
        is_sorted,
        arrangement: args.arrangement,
        purpose: if std::io::stdout().is_terminal() { Purpose::Switch } else { Purpose::Print },
        glyphs: Glyphs::of_locale(),
        colored: terminal::colors_full_screen(repo, args.color),
    };
    context.progress.clear();
    let action = browse(context, Picker::new(screen, branches, setup), &messages);
    let messages = std::mem::take(&mut *messages.lock().unwrap_or_else(PoisonError::into_inner));
    messages.iter().for_each(|text| repo.reporter.verbatim(text));
    match action? {
        PickerAction::Switch(branch) => {
            switch::run(context, &reopen(repo, &Messages::default())?, &branch)?
        }
        PickerAction::Print(branches) => {
            for branch in branches {
                context.console.line(revision::shorten(repo, &branch.name)?)?;
            }
        }
        PickerAction::Leave | PickerAction::Delete(_) | PickerAction::Undo => {
            return Ok(Outcome::Cancelled);
        }
    }
    Ok(Outcome::Success)
}

/// Sort `branches` and return true. A long list in the default order is left for a worker to sort,
/// and only gets the current branch moved to the top.
fn sort_if_quick(
    inquiry: &mut Inquiry,
    branches: &mut Vec<Branch>,
    args: &PickArgs,
) -> Result<bool> {
    let repo = inquiry.repo;
    if args.sort == overview::ORDER && branches.len() > MOST_DATES {
        let head = repo.head()?.name;
        if let Some(at) = branches.iter().position(|branch| branch.name == head) {
            branches[..=at].rotate_right(1);
        }
        return Ok(false);
    }
    inquiry.keep_commits(branches)?;
    sort::sort(branches, &sort::keys(repo, &args.sort)?, args.filter.case, inquiry)?;
    Ok(true)
}

/// Serve deletions and undos until the picker closes, and return the action that closed it.
fn browse(context: &Context, mut picker: Picker, messages: &Messages) -> Result<PickerAction> {
    let mut changes = Changes::new(context.command.clone());
    loop {
        let action = picker.run()?;
        let to_delete = match &action {
            PickerAction::Leave | PickerAction::Switch(_) | PickerAction::Print(_) => {
                return Ok(action);
            }
            PickerAction::Delete(branches) => Some(branches),
            PickerAction::Undo => None,
        };
        // Others may have changed refs, settings and worktrees while the list was open.
        let repo = &reopen(context.repo, messages)?;
        picker.suspend(change::has_hooks(repo))?;
        let report = match to_delete {
            Some(branches) => changes.delete(repo, branches),
            None => changes.undo(repo),
        };
        if signals::pending().is_some() {
            return Ok(PickerAction::Leave);
        }
        let message = match report {
            Ok(report) => {
                let lines = report.lines.iter().filter(|_| !context.quiet);
                lines.for_each(|line| context.repo.reporter.verbatim(style::harmless(line) + "\n"));
                report.summary
            }
            Err(error) => {
                context.repo.reporter.verbatim(error.rendered());
                error.to_string()
            }
        };
        picker.resume(Arc::new(reopen(context.repo, messages)?), message)?;
    }
}

/// The repository read afresh, with its warnings going to `messages`, each once.
fn reopen(repo: &Repo, messages: &Messages) -> Result<Repo> {
    let messages = messages.clone();
    let reporter = Reporter::new(move |text| {
        let mut messages = messages.lock().unwrap_or_else(PoisonError::into_inner);
        if !messages.iter().any(|known| known == text) {
            messages.push(text.to_vec());
        }
    });
    // A relative GIT_DIR is meant from where the user is. No path of ours is relative then.
    if repo.location.git_dir.has_root() {
        switch::go_back(repo);
    }
    let mut fresh = Repo::discover(&reporter)?;
    fresh.location.prefix.clone_from(&repo.location.prefix);
    Ok(fresh)
}
