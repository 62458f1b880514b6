//! The edge: plugin or shim by the program's name, and an error into a message and a status.

use crate::base::error::Kind;
use crate::base::sys::{self, process, signals};
use crate::base::{Error, Reporter, Result};
use crate::cli::usage::{self, Dialect};
use crate::cli::{self, Document, Options, Standalone, completions, manual};
use crate::commands::{self, Context, Outcome};
use crate::git::repo::Repo;
use crate::output::terminal::Console;
use crate::shim::{self, Alias, Invocation, install};
use bstr::BString;
use std::io::Write;

/// Names a file that gets a line for each command served, so that a harness can tell that it
/// reached us and not the real git.
const TRACE: &str = "BRANCH2_TRACE";

/// `words` starts with the program's name. Returns the exit status.
pub fn run(words: &[BString]) -> u8 {
    let (name, arguments) =
        words.split_first().map_or((&[][..], words), |(name, rest)| (&name[..], rest));
    let reporter = Reporter::new(|text| _ = std::io::stderr().write_all(text));
    let mut invocation = None;
    if sys::path(name).ends_with("git") {
        invocation = Invocation::parse(arguments);
        if invocation.is_none() {
            return report(&reporter, &shim::exec_git(arguments));
        }
    }
    process::open_standard_streams();
    let mut console = Console::default();
    let outcome = match &invocation {
        Some(invocation) => serve_as_git(invocation, &reporter, &mut console),
        None => serve_as_plugin(arguments, &reporter, &mut console),
    };
    let status = match outcome.and_then(|outcome| console.flush().map(|()| outcome)) {
        Ok(outcome) => Ok(u8::from(outcome == Outcome::Failure)),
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

fn report(reporter: &Reporter, error: &Error) -> u8 {
    let status = match error.kind {
        Kind::Failed => 1,
        Kind::Fatal => 128,
        Kind::Usage => 129,
        Kind::Signal(signal) => signals::die_of(signal),
    };
    reporter.verbatim(error.rendered());
    status
}

/// A command line, read up to its first fault.
struct Request {
    command: Vec<BString>,
    options: Options,
    parsed: Result<()>,
}

impl Request {
    fn parse(command: Vec<BString>) -> Self {
        let (options, parsed) = cli::parse(&command);
        Self { command, options, parsed }
    }

    /// Whether the request, or the fault in it, is dealt with even where there is no repository.
    fn is_standalone(&self) -> bool {
        match self.options.standalone {
            // Git shows its usage anywhere only when that is all that was asked.
            Some(Standalone::Usage { .. }) => self.command.len() == 1,
            Some(_) => true,
            None => {
                self.parsed.is_err()
                    && self.command.first().is_some_and(|word| word.starts_with(b"--generate"))
            }
        }
    }

    /// What is asked, if it needs no repository.
    fn standalone(&self) -> Result<Option<&Standalone>> {
        if !self.is_standalone() {
            return Ok(None);
        }
        self.parsed.clone()?;
        Ok(self.options.standalone.as_ref())
    }
}

fn serve_as_plugin(
    arguments: &[BString],
    reporter: &Reporter,
    console: &mut Console,
) -> Result<Outcome> {
    trace();
    let request = Request::parse(arguments.to_vec());
    match request.standalone()? {
        Some(asked) => standalone(asked, &request.options.arguments, Dialect::Ours, console),
        None => serve_in(Repo::discover(reporter)?, request, false, console),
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
    let mut request = Request::parse(invocation.arguments.to_vec());
    let started_in = std::env::current_dir();
    let go_back = || _ = started_in.as_ref().map(std::env::set_current_dir);
    let repo = Repo::discover(reporter);
    let alias = match &repo {
        Ok(repo) => Alias::expand(&repo.config, &request.command),
        Err(_) => Alias::expand_outside(&request.command),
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
        _ if request.is_standalone() => {}
        Ok(Some(Alias::Ours(expanded))) => request = Request::parse(expanded),
        Ok(None) => {}
        Err(error) => return Err(error),
    }
    if request.options.standalone.is_some() {
        go_back();
    }
    match request.standalone()? {
        Some(asked) => standalone(asked, &request.options.arguments, Dialect::Git, console),
        None => serve_in(repo?, request, paginate, console),
    }
}

fn serve_in(
    repo: Repo,
    request: Request,
    paginate: bool,
    console: &mut Console,
) -> Result<Outcome> {
    let Request { command, options, parsed } = request;
    signals::ignore_closed_pipes();
    if let Some(asked) = &options.standalone
        && parsed.is_ok()
    {
        return standalone(asked, &[], Dialect::Git, console);
    }
    if paginate {
        console.start_pager(&repo, true)?;
    }
    let mut context = Context { repo: &repo, options: &options, console, command: &command };
    let outcome = commands::run(&mut context, parsed);
    // Freeing a large repository's state only to exit would cost as much as listing it.
    std::mem::forget(repo);
    outcome
}

/// Under the name `git branch`, git's own options print exactly what git prints.
fn standalone(
    request: &Standalone,
    extra: &[BString],
    dialect: Dialect,
    console: &mut Console,
) -> Result<Outcome> {
    if let Some(extra) = extra.first() {
        return Err(Error::usage(bformat!("unexpected argument '{}'", extra)));
    }
    let directory = |given: &'_ Option<BString>| given.as_ref().map(|given| given.to_vec());
    let text: BString = match request {
        Standalone::Usage { hidden_too } => usage::text(*hidden_too, Dialect::Git).into(),
        Standalone::Help => usage::text(false, Dialect::Ours).into(),
        Standalone::CompletionHelper { hidden_too } => {
            usage::completion_helper(*hidden_too, dialect).into()
        }
        Standalone::Version => bformat!(
            "git-branch2 version {}\nreference git: {}, after {}\n",
            cli::VERSION,
            cli::REFERENCE_COMMIT,
            cli::REFERENCE_RELEASE
        ),
        Standalone::Generate(Document::Manual) => manual::page().into(),
        Standalone::Generate(Document::Bash) => completions::bash().into(),
        Standalone::Generate(Document::Zsh) => completions::zsh().into(),
        Standalone::Generate(Document::Fish) => completions::fish().into(),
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
