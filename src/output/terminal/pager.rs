//! Choosing and running the pager.

use crate::base::sys::{self, process, signals};
use crate::base::{Result, programs};
use crate::git::repo::{Repo, start_failure};
use bstr::BString;
use is_terminal::IsTerminal;
use std::process::{Child, Stdio};

/// Why output might be paged.
#[derive(Clone, Copy, PartialEq)]
pub enum Paging {
    /// It is a listing, so `pager.branch` decides.
    AsConfigured,
    /// `git -p` asked for it.
    Always,
}

/// `None` if the output is not to be paged.
pub fn command(repo: &Repo, paging: Paging, is_terminal: bool) -> Result<Option<BString>> {
    let mut own = None;
    if let Some(entry) = repo.config.get("pager.branch").filter(|_| paging == Paging::AsConfigured)
    {
        match entry.maybe_bool() {
            Some(false) => return Ok(None),
            Some(true) => {}
            None => own = Some(entry.shown()),
        }
    }
    if !is_terminal {
        return Ok(None);
    }
    let configured = own.or(repo.config.text("core.pager")?).map(BString::from);
    let usual = || {
        ["less", "pager"]
            .into_iter()
            .find(|name| programs::find(name.as_ref()).is_some())
            .map(BString::from)
    };
    let chosen = sys::env("GIT_PAGER").or(configured).or_else(|| sys::env("PAGER")).or_else(usual);
    Ok(chosen.filter(|command| !command.is_empty() && command != "cat"))
}

/// A running pager, which our output goes to.
pub struct Pager {
    child: Child,
    takes_errors: bool,
    signals: Option<signals::Deferral>,
}

impl Pager {
    /// Run `command`, and send standard output to it.
    pub fn start(repo: &Repo, command: &[u8], width: Option<usize>) -> Result<Self> {
        let defaults = [("LESS", "FRX".to_owned()), ("LV", "-c".to_owned())]
            .into_iter()
            .chain(width.map(|width| ("COLUMNS", width.to_string())));
        let defaults: Vec<_> = defaults.filter(|(name, _)| sys::env(name).is_none()).collect();
        let started = programs::spawn(programs::configured(command, &[]), |process| {
            repo.location.introduce(
                process.stdin(Stdio::piped()).envs(defaults.clone()).env_remove("GIT_PAGER_IN_USE"),
            );
        });
        let mut child = started.map_err(|error| {
            repo.reporter.verbatim(start_failure(command, &error));
            fatal!("unable to execute pager '{}'", command)
        })?;
        let takes_errors = std::io::stderr().is_terminal();
        if let Some(pipe) = child.stdin.take() {
            process::redirect_output(pipe, takes_errors);
        }
        Ok(Self { child, takes_errors, signals: None })
    }

    /// Once the pager has something to show, dying before it would leave it fighting the shell.
    pub fn outlive_signals(&mut self) {
        self.signals.get_or_insert_with(signals::defer);
    }

    /// Close its input and wait for it.
    pub fn finish(mut self) {
        self.outlive_signals();
        process::end_output(self.takes_errors);
        let _ = self.child.wait();
    }
}
