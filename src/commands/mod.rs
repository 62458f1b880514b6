//! One file a verb: validate, build one change, commit it, report.

mod create;
mod create_recursively;
mod creation;
mod delete;
mod delete_landed;
mod delete_merged;
mod edit_description;
mod filter;
mod journal;
mod list;
mod names;
mod rename;
mod restore;
mod track;
mod undo;
mod upstream;

use crate::base::{Result, words};
use crate::change::{self, Change, Failure};
use crate::cli::usage::{self, Dialect};
use crate::cli::{Options, Verb};
use crate::git::appearance::When;
use crate::git::appearance::columns::ColumnStyle;
use crate::git::refs::name;
use crate::git::repo::Repo;
use crate::output::terminal::{Console, Progress};
use crate::query::Inquiry;
use bstr::BString;
use rename::Mode;
use undo::Direction;

/// How a command that ran to its end went.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Success,
    /// Status 1. What failed has been reported.
    Failure,
}

/// What every verb works with.
pub struct Context<'a> {
    pub repo: &'a Repo,
    pub options: &'a Options,
    pub console: &'a mut Console,
    /// The arguments as given, for the journal.
    pub command: &'a [BString],
}

impl Context<'_> {
    fn commit(&self, change: &Change) -> Result<(), Failure> {
        change.commit(self.repo, &self.command_line())
    }

    fn command_line(&self) -> Vec<u8> {
        bstr::join(" ", self.command.iter().map(|word| words::quote(word)))
    }

    /// Print a line of information, unless told to be quiet.
    fn inform(&mut self, line: impl AsRef<[u8]>) -> Result<()> {
        if self.options.quiet { Ok(()) } else { self.console.line(line) }
    }

    /// The short name of the current branch, unless HEAD is detached.
    fn current_branch(&self) -> Result<Option<BString>> {
        Ok(name::as_local(&self.repo.head()?.name).map(BString::from))
    }

    /// The configured style with the options applied, and with `auto` decided.
    fn columns(&self) -> Result<ColumnStyle> {
        if self.options.json || self.options.overview {
            return Ok(ColumnStyle::default());
        }
        let mut style = self.repo.settings.columns;
        for words in &self.options.columns {
            style.apply(words)?;
        }
        let is_on = style.when == When::Always
            || (style.when == When::Auto && self.console.is_interactive());
        if is_on && self.options.verbose > 0 && !self.options.columns.is_empty() {
            bail!("options '--column' and '--verbose' cannot be used together");
        }
        style.when = if is_on && self.options.verbose == 0 { When::Always } else { When::Never };
        Ok(style)
    }
}

/// `parsed` is how reading the options ended.
pub fn run(context: &mut Context, parsed: Result<()>) -> Result<Outcome> {
    let (repo, options) = (context.repo, context.options);
    let head = repo.head()?;
    if head.is_symbolic && name::as_local(&head.name).is_none() {
        bail!("HEAD not found below refs/heads!");
    }
    let progress = Progress::new("Looking for landed branches", !options.quiet);
    let report_progress = |done, total| progress.update(done, total);
    let inquiry = &mut Inquiry::with_progress(repo, &report_progress);
    let filter = filter::resolve(options, inquiry)?;
    parsed?;
    if let Some(hidden_too) = options.late_usage {
        context.console.write(usage::text(hidden_too, Dialect::Git))?;
        return Ok(Outcome::Success);
    }
    let verb = options.verb()?;
    if options.recurse_submodules {
        check_recursion(repo, &verb)?;
    }
    let columns = context.columns()?;
    if verb.starts_change() && !options.dry_run {
        change::recover(repo)?;
    }
    match verb {
        Verb::List => list::run(context, inquiry, &filter, columns, &progress)?,
        Verb::ShowCurrent => show_current(context)?,
        Verb::Create => create::run(context, inquiry)?,
        Verb::Delete => return delete::run(context, inquiry),
        Verb::DeleteMerged => {
            let filter = filter::for_delete_merged(repo, options, filter)?;
            return delete_merged::run(context, inquiry, &filter);
        }
        Verb::DeleteLanded(target) => {
            delete_landed::run(context, inquiry, &filter, target, &progress)?
        }
        Verb::Rename => rename::run(context, Mode::Rename)?,
        Verb::Copy => rename::run(context, Mode::Copy)?,
        Verb::EditDescription => edit_description::run(context)?,
        Verb::SetUpstream(upstream) => upstream::set(context, inquiry, &upstream)?,
        Verb::UnsetUpstream => upstream::unset(context)?,
        Verb::Undo => undo::run(context, Direction::Undo)?,
        Verb::Redo => undo::run(context, Direction::Redo)?,
        Verb::Restore(branch) => restore::run(context, &branch)?,
        Verb::Journal => journal::list(context)?,
        Verb::JournalObjects => journal::objects(context)?,
    }
    Ok(Outcome::Success)
}

fn check_recursion(repo: &Repo, verb: &Verb) -> Result<()> {
    if !repo.settings.propagate_branches {
        bail!(
            "branch with --recurse-submodules can only be used if submodule.propagateBranches is enabled"
        );
    }
    if *verb != Verb::Create {
        bail!("--recurse-submodules can only be used to create branches");
    }
    Ok(())
}

fn show_current(context: &mut Context) -> Result<()> {
    match context.current_branch()? {
        Some(branch) => context.console.line(branch),
        None => Ok(()),
    }
}
