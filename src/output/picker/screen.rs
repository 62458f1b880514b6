//! The terminal as a source of keys and a grid of lines.

use super::keys::Keystroke;
use crate::base::sys::tty::Tty;
use crate::base::{Error, Result};
use std::io::{self, Write};
use std::time::Duration;
use termina::escape::csi::{
    Csi, Cursor, DecPrivateMode, DecPrivateModeCode, Edit, EraseInLine, Mode,
};
use termina::{Event, OneBased, PlatformTerminal, PlatformWaker, Terminal};

/// For a terminal that does not tell its own.
const USUAL_SIZE: Size = Size { width: 80, height: 24 };

/// In columns and lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

/// What to show.
#[derive(Default)]
pub struct ScreenContent {
    /// From the top. They hold no escapes but colours.
    pub lines: Vec<Vec<u8>>,
    /// The column of the text cursor, on the top line.
    pub caret: usize,
}

/// The terminal. Dropping it restores it.
pub struct FullScreen {
    tty: Tty,
    terminal: PlatformTerminal,
    /// What it shows now, so that only changed lines are sent.
    lines: Vec<Vec<u8>>,
}

impl FullScreen {
    /// Nothing is shown before the first [`Self::show`].
    pub fn open() -> Result<Self> {
        let open = || Ok((Tty::open(modes(off, on))?, PlatformTerminal::new()?));
        let (tty, terminal) = open().map_err(|error: io::Error| {
            fatal!("--pick needs a terminal, and /dev/tty cannot be used: {}", error)
        })?;
        Ok(Self { tty, terminal, lines: Vec::new() })
    }

    /// As it is now.
    pub fn size(&self) -> Size {
        let size = self.terminal.get_dimensions();
        size.map_or(USUAL_SIZE, |size| Size { width: size.cols.into(), height: size.rows.into() })
    }

    /// What another thread can end a [wait](Self::wait) with.
    pub fn waker(&self) -> PlatformWaker {
        self.terminal.event_reader().waker()
    }

    /// Wait for a key, a resize or a wake-up, and give all the keys that have come.
    pub fn wait(&mut self) -> Result<Vec<Keystroke>> {
        let (mut keys, mut patience) = (Vec::new(), None);
        while self.terminal.poll(|_| true, patience).map_err(lost)? {
            let event = self.terminal.read(|_| true).map_err(lost)?;
            if matches!(event, Event::WindowResized(_)) {
                self.lines.clear();
            }
            keys.extend(Keystroke::of(event));
            patience = Some(Duration::ZERO);
        }
        Ok(keys)
    }

    /// Show the ordinary screen until the next [`Self::show`], so that a hook's output stays.
    pub fn lend(&mut self) -> Result<()> {
        self.tty.lend().map_err(lost)
    }

    /// Show `frame`, in one write.
    pub fn show(&mut self, frame: ScreenContent) -> Result<()> {
        let mut text = Vec::new();
        if !self.tty.is_taken() {
            self.tty.take().map_err(lost)?;
            self.lines.clear();
            text.extend(modes(on, off).bytes());
        }
        text.extend(off(DecPrivateModeCode::ShowCursor).bytes());
        let erase = Csi::Edit(Edit::EraseInLine(EraseInLine::EraseLine)).to_string();
        for (at, line) in frame.lines.iter().enumerate() {
            if self.lines.get(at) != Some(line) {
                text.extend(bformat!("{}{}{}", go_to(at, 0), erase, line).iter());
            }
        }
        text.extend((go_to(0, frame.caret) + &on(DecPrivateModeCode::ShowCursor)).bytes());
        self.lines = frame.lines;
        self.tty.file().write_all(&text).map_err(lost)
    }
}

fn lost(error: io::Error) -> Error {
    fatal!("cannot use the terminal: {}", error)
}

/// The escapes that enter our screen, or with the two functions swapped, leave it. Without
/// wrapping, a character that is wider than we think cannot push the lines below out of place.
fn modes(
    ours: fn(DecPrivateModeCode) -> String,
    usual: fn(DecPrivateModeCode) -> String,
) -> String {
    ours(DecPrivateModeCode::ClearAndEnableAlternateScreen)
        + &ours(DecPrivateModeCode::BracketedPaste)
        + &usual(DecPrivateModeCode::AutoWrap)
        + &on(DecPrivateModeCode::ShowCursor)
}

fn on(mode: DecPrivateModeCode) -> String {
    Csi::Mode(Mode::SetDecPrivateMode(DecPrivateMode::Code(mode))).to_string()
}

fn off(mode: DecPrivateModeCode) -> String {
    Csi::Mode(Mode::ResetDecPrivateMode(DecPrivateMode::Code(mode))).to_string()
}

fn go_to(line: usize, column: usize) -> String {
    let place = |at: usize| OneBased::from_zero_based(at.min(usize::from(u16::MAX - 1)) as u16);
    Csi::Cursor(Cursor::Position { line: place(line), col: place(column) }).to_string()
}
