//! A line on the terminal that tells how a long search is going.

use crate::base::sys::process;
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
    /// Progress that shows if standard error is a terminal.
    pub fn shown() -> Self {
        Self::on(std::io::stderr().is_terminal().then(process::copy_of_standard_error).flatten())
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
        let (Some(mut terminal), Ok(mut state)) = (self.terminal.as_ref(), self.state.try_lock())
        else {
            return;
        };
        if Instant::now() >= state.0 {
            *state = (Instant::now() + INTERVAL, true);
            let _ = terminal
                .write_all(format!("\r{TITLE}: {}%\x1b[K", done * 100 / total.max(1)).as_bytes());
        }
    }

    /// Take the line off the screen, before anything else is shown.
    pub fn clear(&self) {
        if let (Some(mut terminal), Ok(mut state)) = (self.terminal.as_ref(), self.state.lock())
            && std::mem::take(&mut state.1)
        {
            let _ = terminal.write_all(b"\r\x1b[K");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
