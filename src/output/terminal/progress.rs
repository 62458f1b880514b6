//! A line on the terminal that tells how a long search is going.

use crate::base::sys::{self, process, terminal::is_in_background};
use is_terminal::IsTerminal;
use std::fs::File;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const TITLE: &str = "Looking for landed branches";
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);

/// It appears only once the search has taken a while.
pub struct Progress {
    /// Taken before a pager can capture standard error.
    terminal: Option<File>,
    /// When the line is next due, and whether it is on the screen.
    state: Mutex<(Instant, bool)>,
}

impl Progress {
    /// Progress that shows if standard error is a terminal that takes escape sequences.
    pub fn shown() -> Self {
        let can_show = std::io::stderr().is_terminal() && !sys::terminal::is_dumb();
        Self::on(can_show.then(process::copy_of_standard_error).flatten())
    }

    /// Progress that never shows.
    pub fn hidden() -> Self {
        Self::on(None)
    }

    fn on(terminal: Option<File>) -> Self {
        Self { terminal, state: Mutex::new((Instant::now() + DELAY, false)) }
    }

    /// Say that `done` of `total` steps are done. Any thread may.
    pub fn update(&self, done: usize, total: usize) {
        if self.terminal.is_some()
            && let Ok(mut state) = self.state.try_lock()
            && Instant::now() >= state.0
        {
            let is_shown = self.replace_line(&format!("{TITLE}: {}%", done * 100 / total.max(1)));
            *state = (Instant::now() + INTERVAL, is_shown);
        }
    }

    /// Take the line off the screen, before anything else is shown.
    pub fn clear(&self) {
        if let Ok(mut state) = self.state.lock()
            && std::mem::take(&mut state.1)
        {
            self.replace_line("");
        }
    }

    /// Returns whether it wrote. A background job does not, since the line is the shell's prompt.
    fn replace_line(&self, text: &str) -> bool {
        let terminal = self.terminal.as_ref().filter(|terminal| !is_in_background(terminal));
        terminal.is_some_and(|mut it| it.write_all(format!("\r{text}\x1b[K").as_bytes()).is_ok())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
