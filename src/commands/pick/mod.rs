//! `--pick`: show the picker, and do what it is asked for.

mod changes;
mod switch;

use super::{Context, Outcome, deleted_branches};
use crate::base::sys::signals;
use crate::base::{Reporter, Result};
use crate::cli::request::PickArgs;
use crate::git::repo::Repo;
use crate::git::revision;
use crate::output::listing::{overview, sort};
use crate::output::picker::{FullScreen, Picker, Purpose, Supply, Wish};
use crate::output::style::{self, Glyphs};
use crate::output::terminal;
use crate::query::{Branch, Inquiry};
use changes::Changes;
use is_terminal::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};

/// No more commits than this are read for their dates before the first screen.
const MOST_DATES: usize = 500;

/// What was said while the picker had the screen, to be printed afterwards.
type Said = Arc<Mutex<Vec<Vec<u8>>>>;

/// Status 130 if the user leaves without choosing.
pub(super) fn run(context: &mut Context, args: &PickArgs) -> Result<Outcome> {
    let screen = FullScreen::open()?;
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    let mut branches = inquiry.select(&args.filter)?;
    let is_sorted = sort_if_quick(inquiry, &mut branches, args)?;
    let said = Said::default();
    let source = Supply {
        targets: inquiry.targets_in_view(&args.filter)?,
        repo: Arc::new(reopen(repo, &said)?),
        deleted: deleted_branches,
        is_sorted,
        arrangement: args.arrangement,
        purpose: if std::io::stdout().is_terminal() { Purpose::Switch } else { Purpose::Print },
        glyphs: Glyphs::of_locale(),
        colored: terminal::colors_full_screen(repo, args.color),
    };
    context.progress.clear();
    let wish = browse(context, Picker::new(screen, branches, source), &said);
    let said = std::mem::take(&mut *said.lock().unwrap_or_else(PoisonError::into_inner));
    said.iter().for_each(|text| repo.reporter.verbatim(text));
    match wish? {
        Wish::Switch(branch) => switch::run(context, &reopen(repo, &Said::default())?, &branch)?,
        Wish::Print(branches) => {
            for branch in branches {
                context.console.line(revision::shorten(repo, &branch.name)?)?;
            }
        }
        Wish::Leave | Wish::Delete(_) | Wish::Undo => return Ok(Outcome::Cancelled),
    }
    Ok(Outcome::Success)
}

/// False if the usual order is left for later. The current branch, which it starts with, leads.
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

/// Serve deletions and undos until the picker closes, and give the wish that closed it.
fn browse(context: &Context, mut picker: Picker, said: &Said) -> Result<Wish> {
    let mut changes = Changes::new(context.command.clone());
    loop {
        let wish = picker.run()?;
        let doomed = match &wish {
            Wish::Leave | Wish::Switch(_) | Wish::Print(_) => return Ok(wish),
            Wish::Delete(branches) => Some(branches),
            Wish::Undo => None,
        };
        picker.step_aside()?;
        // Others may have changed refs, settings and worktrees while the list was open.
        let repo = &reopen(context.repo, said)?;
        let report = match doomed {
            Some(doomed) => changes.delete(repo, doomed),
            None => changes.undo(repo),
        };
        if signals::pending().is_some() {
            return Ok(Wish::Leave);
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
        picker.resume(Arc::new(reopen(context.repo, said)?), message)?;
    }
}

/// The repository read afresh, with its warnings going to `said`, each once.
fn reopen(repo: &Repo, said: &Said) -> Result<Repo> {
    let said = said.clone();
    let reporter = Reporter::new(move |text| {
        let mut said = said.lock().unwrap_or_else(PoisonError::into_inner);
        if !said.iter().any(|known| known == text) {
            said.push(text.to_vec());
        }
    });
    // A relative GIT_DIR is meant from where the user is. No path of ours is relative then.
    if repo.location.git_dir.is_absolute() {
        switch::go_back(repo);
    }
    let mut fresh = Repo::discover(&reporter)?;
    fresh.location.prefix.clone_from(&repo.location.prefix);
    Ok(fresh)
}
