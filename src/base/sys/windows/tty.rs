//! Taking the console over, and giving it back however the program ends.

use super::check;
use crate::base::sys::takeover::{HAS_MODES, HAS_SCREEN, restore_on_panic};
use crate::base::sys::types::Typing;
use bstr::ByteSlice;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::windows::io::AsRawHandle;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;
use windows_sys::Win32::System::Console::{
    CONSOLE_MODE, CONSOLE_SCREEN_BUFFER_INFO, ENABLE_ECHO_INPUT, ENABLE_LINE_INPUT,
    ENABLE_PROCESSED_INPUT, ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_INPUT,
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, ENABLE_WINDOW_INPUT, GetConsoleMode,
    GetConsoleScreenBufferInfo, SetConsoleMode, WriteConsoleW,
};

/// The console as it was found.
struct Original {
    input: File,
    output: File,
    input_mode: CONSOLE_MODE,
    /// What to write to leave the program's screen.
    exit_sequence: String,
}

static ORIGINAL: OnceLock<Original> = OnceLock::new();

/// The console, which is restored when this is dropped, on Ctrl-C and on a panic.
pub struct Tty(&'static Original);

impl Tty {
    /// The console of this process. Nothing that is typed is treated differently yet.
    pub fn open(exit_sequence: String) -> io::Result<Self> {
        if is_mintty(&io::stdin()) || is_mintty(&io::stdout()) || is_mintty(&io::stderr()) {
            return Err(io::Error::other(
                "this window is no Windows console; put 'winpty' before the command",
            ));
        }
        let (input, output) = (open_console("CONIN$")?, open_console("CONOUT$")?);
        let input_mode = mode(&input)?;
        allow_escapes_on(&output).map_err(|_| {
            io::Error::other("this console takes no escape sequences; turn off its legacy mode")
        })?;
        let original =
            ORIGINAL.get_or_init(|| Original { input, output, input_mode, exit_sequence });
        restore_on_panic(restore);
        Ok(Self(original))
    }

    /// Send text and escape sequences.
    pub fn write(&self, text: &[u8]) -> io::Result<()> {
        write(&self.0.output, text)
    }

    /// Its columns and lines.
    pub fn size(&self) -> Option<(usize, usize)> {
        size(&self.0.output)
    }

    /// Whether the program's screen is shown.
    pub fn is_taken(&self) -> bool {
        HAS_SCREEN.load(Ordering::SeqCst)
    }

    /// Get every key as it is pressed. What was typed ahead is kept.
    pub fn take(&self) -> io::Result<()> {
        // A hook may have changed this meanwhile.
        allow_escapes_on(&self.0.output)?;
        self.set_modes(Typing::Raw)?;
        HAS_SCREEN.store(true, Ordering::SeqCst);
        Ok(())
    }

    /// Go back to the ordinary screen until the next [`Self::take`].
    pub fn lend(&self, typing: Typing) -> io::Result<()> {
        self.set_modes(typing)?;
        leave_screen(self.0);
        Ok(())
    }

    fn set_modes(&self, typing: Typing) -> io::Result<()> {
        let usual = self.0.input_mode;
        let keys = usual & !(ENABLE_LINE_INPUT | ENABLE_ECHO_INPUT | ENABLE_PROCESSED_INPUT)
            | ENABLE_WINDOW_INPUT
            | ENABLE_VIRTUAL_TERMINAL_INPUT;
        HAS_MODES.store(true, Ordering::SeqCst);
        set_mode(
            &self.0.input,
            match typing {
                Typing::Raw => keys,
                Typing::Interruptible => keys | ENABLE_PROCESSED_INPUT,
                Typing::Lines => usual,
            },
        )
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        restore();
    }
}

/// Give the console back, if it was taken. Any thread may.
pub(super) fn restore() {
    let Some(original) = ORIGINAL.get() else { return };
    leave_screen(original);
    if HAS_MODES.swap(false, Ordering::SeqCst) {
        let _ = set_mode(&original.input, original.input_mode);
    }
}

fn leave_screen(Original { output, exit_sequence, .. }: &Original) {
    if HAS_SCREEN.swap(false, Ordering::SeqCst) {
        let _ = write(output, exit_sequence.as_bytes());
    }
}

/// `CONIN$` or `CONOUT$`, whatever the standard streams are.
pub(super) fn open_console(name: &str) -> io::Result<File> {
    let opened = File::options().read(true).write(true).open(name);
    opened.map_err(|_| io::Error::other("this process has no console"))
}

/// Git Bash's own window can give a program pipes that pass for a terminal, and a hidden console.
fn is_mintty(stream: &(impl IsTerminal + AsRawHandle)) -> bool {
    stream.is_terminal() && mode(stream).is_err()
}

/// Have a console act on the escape sequences for colour, as other terminals do.
pub(super) fn allow_escape_sequences() {
    // These fail for a stream that is no console, which needs nothing.
    let _ = allow_escapes_on(&io::stdout());
    let _ = allow_escapes_on(&io::stderr());
}

fn allow_escapes_on(console: &impl AsRawHandle) -> io::Result<()> {
    set_mode(console, mode(console)? | ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING)
}

fn mode(console: &impl AsRawHandle) -> io::Result<CONSOLE_MODE> {
    let mut mode = 0;
    // SAFETY: the call writes one number through the pointer.
    check(unsafe { GetConsoleMode(console.as_raw_handle(), &mut mode) }).map(|()| mode)
}

fn set_mode(console: &impl AsRawHandle, mode: CONSOLE_MODE) -> io::Result<()> {
    // SAFETY: the call touches no memory.
    check(unsafe { SetConsoleMode(console.as_raw_handle(), mode) })
}

/// As UTF-16, since bytes would be read in the console's code page.
fn write(console: &File, text: &[u8]) -> io::Result<()> {
    let wide = Vec::from_iter(text.to_str_lossy().encode_utf16());
    let mut rest = &wide[..];
    while !rest.is_empty() {
        let (handle, mut written) = (console.as_raw_handle(), 0);
        let length = u32::try_from(rest.len()).unwrap_or(u32::MAX);
        // SAFETY: the call reads `length` units, and writes one number.
        check(unsafe {
            WriteConsoleW(handle, rest.as_ptr(), length, &mut written, std::ptr::null())
        })?;
        rest =
            rest.get(written as usize..).filter(|_| written > 0).ok_or(io::ErrorKind::WriteZero)?;
    }
    Ok(())
}

/// The columns and lines of the console on standard output, if it is one.
pub fn size_of_output() -> Option<(usize, usize)> {
    size(&io::stdout())
}

fn size(console: &impl AsRawHandle) -> Option<(usize, usize)> {
    let mut facts = CONSOLE_SCREEN_BUFFER_INFO::default();
    // SAFETY: the call writes one structure through the pointer.
    check(unsafe { GetConsoleScreenBufferInfo(console.as_raw_handle(), &mut facts) }).ok()?;
    let span = |first: i16, last: i16| usize::try_from(i32::from(last) - i32::from(first) + 1).ok();
    let window = facts.srWindow;
    span(window.Left, window.Right).filter(|&width| width > 0).zip(span(window.Top, window.Bottom))
}

/// `text` as `stream` can take it. A console refuses what is not UTF-8; a pipe or a file takes all.
pub fn printable<'a>(text: &'a [u8], stream: &impl IsTerminal) -> Cow<'a, [u8]> {
    match text.is_utf8() || !stream.is_terminal() {
        true => text.into(),
        false => text.to_str_lossy().into_owned().into_bytes().into(),
    }
}

/// Windows has no background jobs.
pub fn is_in_background(_terminal: &File) -> bool {
    false
}
