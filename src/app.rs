//! The edge: plugin or shim by the program's name, and an error into a message and a status.

use crate::base::error::Severity;
use crate::base::sys::{self, System, process, signals};
use crate::base::{Error, Reporter, Result, programs};
use crate::cli::request::{Document, Shown, Standalone};
use crate::cli::usage::{self, Dialect};
use crate::cli::{self, CommandLine, completions, manual};
use crate::commands::{self, Context, Outcome};
use crate::git::config::env_bool;
use crate::git::repo::Repo;
use crate::output::terminal::{Console, Paging, Progress};
use crate::query::Inquiry;
use crate::shim::{self, Alias, Invocation, docs, install};
use bstr::BString;
use is_terminal::IsTerminal;
use std::io::Write;

/// Names a file that gets a line for each command served, so that a harness can tell that it
/// reached us and not the real git.
const TRACE: &str = "BRANCH2_TRACE";

/// `words` starts with the program's name. Returns the exit status.
pub fn run(words: &[BString]) -> u8 {
    let (name, arguments) =
        words.split_first().map_or((&[][..], words), |(name, rest)| (&name[..], rest));
    let reporter = Reporter::new(|text| {
        let _ = std::io::stderr().write_all(&sys::terminal::printable(text, &std::io::stderr()));
    });
    let mut invocation = None;
    if programs::is_called_git(name, System::CURRENT) {
        invocation = Invocation::parse(arguments);
        if invocation.is_none() {
            return report(&reporter, &shim::exec_git(arguments));
        }
    }
    process::prepare();
    let mut console = Console::default();
    let outcome = match &invocation {
        Some(invocation) => serve_as_git(invocation, &reporter, &mut console),
        None => serve_as_plugin(arguments, &reporter, &mut console),
    };
    let typed = invocation.as_ref().map_or(arguments, |invocation| invocation.arguments);
    let outcome = outcome.map_err(|error| with_suggestion(error, typed));
    let status = match outcome.and_then(|outcome| console.flush().map(|()| outcome)) {
        Ok(outcome) => Ok(outcome.status()),
        Err(error) if error.is_signal() => Err(error),
        Err(error) => {
            let status = report(&reporter, &error);
            let _ = console.flush();
            Ok(status)
        }
    };
    console.close();
    if let Some(signal) = signals::pending() {
        signals::die_of(signal);
    }
    status.unwrap_or_else(|error| report(&reporter, &error))
}

/// It comes last, where the usage cannot scroll it away, and only at a terminal.
fn with_suggestion(error: Error, arguments: &[BString]) -> Error {
    let is_wanted =
        std::io::stderr().is_terminal() && !matches!(env_bool("GIT_ADVICE"), Ok(Some(false)));
    match is_wanted.then(|| CommandLine::parse(arguments.to_vec()).suggestion()).flatten() {
        Some(question) => error.with_trailer(format!("hint: {question}\n")),
        None => error,
    }
}

fn report(reporter: &Reporter, error: &Error) -> u8 {
    let status = match error.severity {
        Severity::Failed => 1,
        Severity::Fatal => 128,
        Severity::Usage => 129,
        Severity::Signal(signal) => signals::die_of(signal),
    };
    reporter.verbatim(error.rendered());
    status
}

fn serve_as_plugin(
    arguments: &[BString],
    reporter: &Reporter,
    console: &mut Console,
) -> Result<Outcome> {
    trace();
    let line = CommandLine::parse(arguments.to_vec());
    match line.standalone() {
        Some(asked) => standalone(&asked?, Dialect::Ours, console),
        None => serve_in(Repo::discover(reporter)?, line, Dialect::Ours, console),
    }
}

/// As the shim, git's global options and `alias.branch` come first.
fn serve_as_git(
    invocation: &Invocation,
    reporter: &Reporter,
    console: &mut Console,
) -> Result<Outcome> {
    let paginate = invocation.apply()?;
    trace();
    let mut line = CommandLine::parse(invocation.arguments.to_vec());
    let started_in = sys::fs::current_dir();
    let go_back = || _ = started_in.as_ref().map(std::env::set_current_dir);
    let repo = Repo::discover(reporter);
    let alias = match &repo {
        Ok(repo) => Alias::expand(&repo.config, invocation.arguments),
        Err(_) => Alias::expand_outside(invocation.arguments),
    };
    match alias {
        Ok(Some(Alias::Git(mut expanded))) => {
            go_back();
            if paginate {
                expanded.insert(0, "-p".into());
            }
            return Err(shim::exec_git(&expanded));
        }
        // Default options would only spoil a request such as `--git-completion-helper`.
        _ if line.standalone().is_some() => {}
        Ok(Some(Alias::Ours(expanded))) => line = CommandLine::parse(expanded),
        Ok(None) => {}
        Err(error) => return Err(error),
    }
    if let Some(asked) = line.standalone() {
        go_back();
        return standalone(&asked?, Dialect::Git, console);
    }
    let repo = repo?;
    if paginate {
        console.start_pager(&repo, Paging::Always)?;
    }
    serve_in(repo, line, Dialect::Git, console)
}

fn serve_in(
    repo: Repo,
    line: CommandLine,
    dialect: Dialect,
    console: &mut Console,
) -> Result<Outcome> {
    signals::survive_failed_writes();
    // Freeing a large repository's state only to exit would cost as much as listing it.
    let repo = &*std::mem::ManuallyDrop::new(repo);
    let line = line.with_accents(repo.settings.accents);
    let (command, quiet) = (line.quoted(), line.is_quiet());
    let progress = &if quiet { Progress::hidden() } else { Progress::shown() };
    let on_progress = |done, total| progress.update(done, total);
    let deleted = || commands::deleted_branches(repo);
    let mut inquiry = Inquiry::with_progress(repo, &on_progress).recalling(&deleted);
    let request = line.resolve(&mut inquiry, console)?;
    commands::run(
        request,
        &mut Context { repo, inquiry, console, progress, command, quiet, dialect },
    )
}

/// Under the name `git branch`, git's own options print exactly what git prints.
fn standalone(request: &Standalone, dialect: Dialect, console: &mut Console) -> Result<Outcome> {
    let directory = |given: &'_ Option<BString>| given.as_ref().map(|given| given.to_vec());
    let text: BString = match request {
        Standalone::Usage(shown) => usage::text(*shown, dialect).into(),
        Standalone::Help => usage::text(Shown::Usual, Dialect::Ours).into(),
        Standalone::CompletionHelper(shown) => usage::completion_helper(*shown, dialect).into(),
        Standalone::Version => bformat!(
            "git-branch2 version {}\nreference git: {}, after {}\n",
            cli::VERSION,
            cli::REFERENCE_COMMIT,
            cli::REFERENCE_RELEASE
        ),
        Standalone::Generate(Document::Manual) => manual::page().into(),
        Standalone::Generate(Document::Html) => manual::html_page().into(),
        Standalone::Generate(Document::Bash) => completions::bash().into(),
        Standalone::Generate(Document::Zsh) => completions::zsh().into(),
        Standalone::Generate(Document::Fish) => completions::fish().into(),
        Standalone::InstallDocs => docs::install()?,
        Standalone::UninstallDocs => docs::uninstall()?,
        Standalone::InstallShim(given) => install::install(directory(given).as_deref())?,
        Standalone::UninstallShim(given) => install::uninstall(directory(given).as_deref())?,
    };
    console.write(text).map(|()| Outcome::Success)
}

fn trace() {
    if let Some(path) = std::env::var_os(TRACE) {
        let _ = std::fs::File::options()
            .append(true)
            .create(true)
            .open(path)
            .and_then(|mut file| file.write_all(b"branch\n"));
    }
}
