//! The terminal as the picker sees it: keys come in, and lines go out to the alternate screen.

use super::input::KeyDecoder;
use super::keys::Keystroke;
use crate::base::sys::terminal::{Keyboard, Tty, Typing, Waker};
use crate::base::{Error, Result, sys};
use std::io;
use termina::OneBased;
use termina::escape::csi::{
    Csi, Cursor, DecPrivateMode, DecPrivateModeCode, Edit, EraseInLine, Mode,
};

/// For a terminal that does not report its size.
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
    keyboard: Keyboard,
    /// What it shows now, so that only changed lines are sent.
    lines: Vec<Vec<u8>>,
}

impl FullScreen {
    /// Nothing is shown before the first [`Self::show`].
    pub fn open() -> Result<Self> {
        let open = || Ok((Tty::open(modes(off, on))?, Keyboard::open()?));
        let (tty, keyboard) =
            open().map_err(|error: io::Error| fatal!("--pick needs a terminal, and {}", error))?;
        if sys::terminal::is_dumb() {
            bail!(
                "--pick needs a terminal that can move its cursor, but TERM is 'dumb' or unset; \
                 try --overview"
            );
        }
        Ok(Self { tty, keyboard, lines: Vec::new() })
    }

    /// As it is now.
    pub fn size(&self) -> Size {
        self.tty
            .size()
            .filter(|&(_, height)| height > 0)
            .map_or(USUAL_SIZE, |(width, height)| Size { width, height })
    }

    /// What another thread can end a [wait](Self::wait) with.
    pub fn waker(&self) -> Waker {
        self.keyboard.waker()
    }

    /// Wait for a key or a reason to draw again, and give all the keys that have come.
    pub fn wait(&mut self) -> Result<Vec<Keystroke>> {
        let outcome = self.keyboard.wait().map_err(lost)?;
        if outcome.was_resized {
            self.lines.clear();
        }
        if outcome.was_stopped {
            // The next `show` then sets the terminal up afresh.
            self.lend(Typing::Raw)?;
        }
        let mut decoder = KeyDecoder::default();
        let mut keys = decoder.feed(&outcome.bytes);
        while let Some(timeout) = decoder.timeout() {
            let bytes = self.keyboard.read_within(timeout).map_err(lost)?;
            keys.extend(if bytes.is_empty() { decoder.flush() } else { decoder.feed(&bytes) });
        }
        Ok(keys)
    }

    /// Show the ordinary screen until the next [`Self::show`].
    pub fn lend(&mut self, typing: Typing) -> Result<()> {
        self.tty.lend(typing).map_err(lost)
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
        self.tty.write(&text).map_err(lost)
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
