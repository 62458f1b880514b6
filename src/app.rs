//! The edge: plugin or shim by the program's name, and an error into a message and a status.

use crate::base::error::Kind;
use crate::base::{Error, Reporter, Result};
use crate::cli::{self, Document, Options, Standalone, completions, manual, usage};
use crate::commands::{self, Context, Outcome};
use crate::repo::Repo;
use crate::shim::{self, Alias, Invocation, install};
use crate::sys::{self, process, signals};
use crate::terminal::Console;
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
    let invocation = match sys::path(name).ends_with("git").then(|| Invocation::parse(arguments)) {
        Some(None) => return report(&reporter, &shim::exec_git(arguments)),
        invocation => invocation.flatten(),
    };
    process::open_standard_streams();
    let mut console = Console::default();
    let outcome = serve(invocation.as_ref(), arguments, &reporter, &mut console);
    let status = match outcome.and_then(|outcome| console.flush().map(|()| outcome)) {
        Ok(outcome) => Ok(u8::from(outcome == Outcome::Failure)),
        Err(error) if error.is_signal() => Err(error),
        Err(error) => Ok(report(&reporter, &error)).inspect(|_| _ = console.flush()),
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

fn serve(
    invocation: Option<&Invocation>,
    arguments: &[BString],
    reporter: &Reporter,
    console: &mut Console,
) -> Result<Outcome> {
    let paginate = invocation.map_or(Ok(false), Invocation::apply)?;
    let mut command = invocation.map_or(arguments, |invocation| invocation.arguments).to_vec();
    trace();
    let (mut options, mut parsed) = cli::parse(&command);
    let mut found = None;
    if invocation.is_some() {
        let started_in = std::env::current_dir();
        let go_back = || _ = started_in.as_ref().map(std::env::set_current_dir);
        let alias = match found.insert(Repo::discover(reporter)) {
            Ok(repo) => Alias::expand(&repo.config, &command),
            Err(_) => Alias::expand_outside(&command),
        };
        match alias {
            Ok(Some(Alias::Git(expanded))) => {
                go_back();
                let globals = Vec::from_iter(paginate.then(|| "-p".into()));
                return Err(shim::exec_git(&[globals, expanded].concat()));
            }
            // Default options would only spoil a request such as `--git-completion-helper`.
            _ if is_standalone(&options, &parsed, &command) => {}
            Ok(Some(Alias::Ours(expanded))) => {
                (options, parsed) = cli::parse(&expanded);
                command = expanded;
            }
            Ok(None) => {}
            Err(error) => return Err(error),
        }
        if options.standalone.is_some() {
            go_back();
        }
    }
    if is_standalone(&options, &parsed, &command) {
        parsed.clone()?;
        if let Some(request) = &options.standalone {
            return standalone(request, &options.arguments, invocation.is_some(), console);
        }
    }
    let repo = found.unwrap_or_else(|| Repo::discover(reporter))?;
    signals::ignore_closed_pipes();
    if let Some(request) = options.standalone.as_ref().filter(|_| parsed.is_ok()) {
        return standalone(request, &[], true, console);
    }
    if paginate {
        console.start_pager(&repo, true)?;
    }
    let outcome = commands::run(
        &mut Context { repo: &repo, options: &options, console, command: &command },
        parsed,
    );
    // Freeing a large repository's state only to exit would cost as much as listing it.
    std::mem::forget(repo);
    outcome
}

/// Whether the request, or the fault in it, is dealt with even where there is no repository.
fn is_standalone(options: &Options, parsed: &Result<()>, command: &[BString]) -> bool {
    match options.standalone {
        // Git shows its usage anywhere only when that is all that was asked.
        Some(Standalone::Usage { .. }) => command.len() == 1,
        Some(_) => true,
        None => {
            parsed.is_err() && command.first().is_some_and(|word| word.starts_with(b"--generate"))
        }
    }
}

/// Under the name `git branch`, git's own options print exactly what git prints.
fn standalone(
    request: &Standalone,
    extra: &[BString],
    as_git: bool,
    console: &mut Console,
) -> Result<Outcome> {
    if let Some(extra) = extra.first() {
        return Err(Error::usage(bformat!("unexpected argument '{}'", extra)));
    }
    let directory = |given: &'_ Option<BString>| given.as_ref().map(|given| given.to_vec());
    let text: BString = match request {
        Standalone::Usage { hidden_too } => usage::text(*hidden_too, false).into(),
        Standalone::Help => usage::text(false, true).into(),
        Standalone::CompletionHelper { hidden_too } => {
            usage::completion_helper(*hidden_too, !as_git).into()
        }
        Standalone::Version => bformat!(
            "git-branch2 version {}\nreference git: {}, after {}\n",
            cli::VERSION,
            cli::REFERENCE.1,
            cli::REFERENCE.0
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
