//! Taking the terminal over, and giving it back however the program ends.

use crate::base::sys::takeover::{HAS_MODES, HAS_SCREEN, restore_on_panic};
use crate::base::sys::types::Typing;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

/// The signals that end a program unless it handles them. A panic raises `SIGABRT`.
const FATAL: [i32; 13] = [
    libc::SIGABRT,
    libc::SIGALRM,
    libc::SIGBUS,
    libc::SIGHUP,
    libc::SIGILL,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGSEGV,
    libc::SIGTERM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGVTALRM,
    libc::SIGXCPU,
];

/// All that a signal handler needs. It is never changed, so reading it takes no lock.
struct Original {
    file: File,
    modes: libc::termios,
    /// What to write to leave the program's screen.
    exit_sequence: String,
}

static ORIGINAL: OnceLock<Original> = OnceLock::new();

/// The terminal, which is restored when this is dropped, on a fatal signal and on a stop.
pub struct Tty(&'static Original);

impl Tty {
    /// Standard output if that is a terminal, or else `/dev/tty`. Nothing about it changes yet.
    pub fn open(exit_sequence: String) -> io::Result<Self> {
        let file = match io::stdout().is_terminal() {
            true => File::from(io::stdout().as_fd().try_clone_to_owned()?),
            false => File::options().read(true).write(true).open("/dev/tty").map_err(unusable)?,
        };
        // SAFETY: all zeroes is a valid `termios`, and `tcgetattr` writes one through the pointer.
        let modes = unsafe {
            // This stops a background job until `fg`. Before that, the modes are the shell's own.
            libc::tcdrain(file.as_raw_fd());
            let mut modes = std::mem::zeroed();
            check(libc::tcgetattr(file.as_raw_fd(), &mut modes))?;
            modes
        };
        let original = ORIGINAL.get_or_init(|| Original { file, modes, exit_sequence });
        FATAL.into_iter().chain([libc::SIGTSTP]).for_each(catch);
        restore_on_panic(restore);
        Ok(Self(original))
    }

    /// Send text and escape sequences.
    pub fn write(&self, text: &[u8]) -> io::Result<()> {
        (&self.0.file).write_all(text)
    }

    /// Its columns and lines, if it knows its width.
    pub fn size(&self) -> Option<(usize, usize)> {
        size(&self.0.file)
    }

    /// Whether the program's screen is shown.
    pub fn is_taken(&self) -> bool {
        HAS_SCREEN.load(Ordering::SeqCst)
    }

    /// Get every key as it is pressed. What was typed ahead is kept.
    pub fn take(&self) -> io::Result<()> {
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
        let mut modes = self.0.modes;
        if typing != Typing::Lines {
            modes.c_lflag &= !(libc::ICANON | libc::ECHO | libc::IEXTEN);
            modes.c_iflag &= !(libc::IXON | libc::ICRNL | libc::INLCR | libc::IGNCR | libc::ISTRIP);
            (modes.c_cc[libc::VMIN], modes.c_cc[libc::VTIME]) = (1, 0);
        }
        if typing == Typing::Raw {
            modes.c_lflag &= !libc::ISIG;
        }
        // A second Ctrl-Z is meant for the program, even while a child has the screen.
        modes.c_cc[libc::VSUSP] = libc::_POSIX_VDISABLE;
        HAS_MODES.store(true, Ordering::SeqCst);
        // SAFETY: the descriptor is open, and the call only reads `modes`.
        check(unsafe { libc::tcsetattr(self.0.file.as_raw_fd(), libc::TCSANOW, &modes) })
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        restore();
    }
}

/// Whether another job has `terminal`, as after `&` or `bg`. Safe in a signal handler.
pub fn is_in_background(terminal: &File) -> bool {
    // SAFETY: both calls only return a number.
    let (owner, ours) = unsafe { (libc::tcgetpgrp(terminal.as_raw_fd()), libc::getpgrp()) };
    owner > 0 && owner != ours
}

/// The columns and lines of the terminal on standard output, if it knows its width.
pub fn size_of_output() -> Option<(usize, usize)> {
    size(&io::stdout())
}

fn size(terminal: &impl AsRawFd) -> Option<(usize, usize)> {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: TIOCGWINSZ writes one `winsize` through the pointer.
    let status = unsafe { libc::ioctl(terminal.as_raw_fd(), libc::TIOCGWINSZ, &mut size) };
    (status == 0 && size.ws_col > 0).then_some((size.ws_col.into(), size.ws_row.into()))
}

/// `text` as `stream` can take it. A terminal takes any bytes.
pub fn printable<'a>(text: &'a [u8], _stream: &impl IsTerminal) -> Cow<'a, [u8]> {
    text.into()
}

/// The error for a failure to open `/dev/tty`.
pub(super) fn unusable(error: io::Error) -> io::Error {
    io::Error::other(format!("/dev/tty cannot be used: {}", super::fs::describe(&error)))
}

fn check(status: i32) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn leave_screen(Original { file, exit_sequence, .. }: &Original) {
    if HAS_SCREEN.swap(false, Ordering::SeqCst) {
        // SAFETY: the descriptor is open, and the call reads only the text.
        unsafe {
            libc::write(file.as_raw_fd(), exit_sequence.as_ptr().cast(), exit_sequence.len())
        };
    }
}

/// Makes only calls that are safe in a signal handler.
fn restore() {
    let Some(original) = ORIGINAL.get() else { return };
    leave_screen(original);
    // From the background, the call would stop us instead of letting us end.
    if HAS_MODES.swap(false, Ordering::SeqCst) && !is_in_background(&original.file) {
        // SAFETY: as in `set_modes`.
        unsafe { libc::tcsetattr(original.file.as_raw_fd(), libc::TCSANOW, &original.modes) };
    }
}

/// A signal that is ignored stays so.
fn catch(signal: i32) {
    // SAFETY: all zeroes is a valid `sigaction`, and the handler is async-signal-safe.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        if action.sa_sigaction != libc::SIG_IGN {
            action.sa_sigaction = restore_and_obey as extern "C" fn(i32) as libc::sighandler_t;
            action.sa_flags = libc::SA_NODEFER | libc::SA_RESTART;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn restore_and_obey(signal: i32) {
    restore();
    // SAFETY: these calls are async-signal-safe, and touch no memory.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
        if signal == libc::SIGTSTP {
            catch(signal);
            // Where no shell controls the job, the stop is ignored and no SIGCONT would follow.
            libc::raise(libc::SIGCONT);
        }
    }
}
