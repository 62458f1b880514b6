//! The user's side: standard output, the pager, the editor and progress.

pub mod editor;
mod pager;
mod progress;

pub use pager::Paging;
pub use progress::Progress;

use crate::base::error::Severity;
use crate::base::sys::{self, signals};
use crate::base::{Error, Result, bytes, lock};
use crate::git::appearance::When;
use crate::git::config::env_bool;
use crate::git::repo::Repo;
use is_terminal::IsTerminal;
use pager::Pager;
use std::io::{self, Write};

const BUFFER: usize = 32 * 1024;

/// What a layout needs to know about where its output goes.
#[derive(Clone, Copy, Default)]
pub struct Screen {
    pub colored: bool,
    /// Whether a person reads it.
    pub interactive: bool,
    pub width: Option<usize>,
}

/// Standard output. Like git's, it is buffered unless it is a terminal.
pub struct Console {
    buffer: Vec<u8>,
    is_terminal: bool,
    pager: Option<Pager>,
    /// Measured before a pager hid the terminal.
    width: Option<usize>,
}

impl Default for Console {
    fn default() -> Self {
        Self {
            buffer: Vec::new(),
            is_terminal: io::stdout().is_terminal(),
            pager: None,
            width: None,
        }
    }
}

impl Console {
    /// Print `text`.
    pub fn write(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        let text = text.as_ref();
        if self.is_terminal || self.buffer.len() + text.len() > BUFFER {
            return self.flush().and_then(|()| self.send(text));
        }
        self.buffer.extend_from_slice(text);
        Ok(())
    }

    /// Print `text` and a newline.
    pub fn line(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.write([text.as_ref(), b"\n"].concat())
    }

    /// Print what was held back.
    pub fn flush(&mut self) -> Result<()> {
        let buffer = std::mem::take(&mut self.buffer);
        self.send(&buffer)
    }

    fn send(&mut self, text: &[u8]) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        if let Some(pager) = &mut self.pager {
            pager.outlive_signals();
            lock::check_signals()?;
        }
        // Git's rules have decided on colour already, and a subject's own escapes must pass.
        let mut stream = anstream::AutoStream::always_ansi(io::stdout().lock());
        let text = sys::terminal::printable(text, &io::stdout());
        stream.write_all(&text).and_then(|()| stream.flush()).map_err(|error| {
            match sys::fs::is_broken_pipe(&error) {
                true => Error::new(Severity::Signal(signals::SIGPIPE), ""),
                false => fatal!("write failure on standard output: {}", error),
            }
        })
    }

    /// Page the output from here on, if it goes to a terminal.
    pub fn start_pager(&mut self, repo: &Repo, paging: Paging) -> Result<()> {
        if self.pager.is_some() || (paging == Paging::AsConfigured && self.is_paged()) {
            return Ok(());
        }
        let Some(command) = pager::command(repo, paging, self.is_terminal)? else { return Ok(()) };
        self.width = measured_width();
        self.pager = Some(Pager::start(repo, &command, self.width)?);
        self.is_terminal = false;
        Ok(())
    }

    /// Wait for the pager, once all is written.
    pub fn close(self) {
        if let Some(pager) = self.pager {
            pager.finish();
        }
    }

    fn is_paged(&self) -> bool {
        self.pager.is_some() || matches!(env_bool("GIT_PAGER_IN_USE"), Ok(Some(true)))
    }

    /// Whether a person reads the output, directly or through a pager.
    pub fn is_interactive(&self) -> bool {
        self.is_terminal || self.is_paged()
    }

    /// Where the output goes. `color` is what `--color` asked for.
    pub fn screen(&self, repo: &Repo, color: Option<When>) -> Screen {
        let colored = self.wants_color(repo, color);
        Screen { colored, interactive: self.is_interactive(), width: self.width() }
    }

    /// The same for a view that git does not have, which also honours `NO_COLOR`.
    pub fn own_screen(&self, repo: &Repo, color: Option<When>) -> Screen {
        self.screen(repo, Some(unless_no_color(when_colored(repo, color))))
    }

    fn wants_color(&self, repo: &Repo, asked: Option<When>) -> bool {
        let is_shown = self.is_terminal || (self.is_paged() && repo.settings.color_pager);
        is_colored(when_colored(repo, asked), is_shown)
    }

    /// `None` if there is no terminal and `COLUMNS` says nothing.
    pub fn width(&self) -> Option<usize> {
        self.width.or_else(measured_width)
    }
}

/// Whether a view that has a terminal to itself is coloured. `color` is what `--color` asked for.
pub fn colors_full_screen(repo: &Repo, color: Option<When>) -> bool {
    is_colored(unless_no_color(when_colored(repo, color)), true)
}

fn when_colored(repo: &Repo, asked: Option<When>) -> When {
    asked.or(repo.settings.color_branch).unwrap_or(repo.settings.color_ui)
}

fn unless_no_color(when: When) -> When {
    let is_set = sys::env("NO_COLOR").is_some_and(|value| !value.is_empty());
    if when == When::Auto && is_set { When::Never } else { when }
}

fn is_colored(when: When, is_on_terminal: bool) -> bool {
    match when {
        When::Auto => is_on_terminal && !sys::terminal::is_dumb(),
        When::Always => true,
        When::Never => false,
    }
}

fn measured_width() -> Option<usize> {
    let given = sys::env("COLUMNS").and_then(|text| {
        let text = bytes::trim_start(&text);
        bytes::parse_number(bytes::split_digits(text.strip_prefix(b"+").unwrap_or(text)).0)
    });
    given.filter(|&width| width > 0).or_else(|| Some(sys::terminal::size_of_output()?.0))
}
