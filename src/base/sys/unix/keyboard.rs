//! Waiting for bytes from the terminal, in a way that a signal or another thread can end.

use crate::base::sys::types::WaitOutcome;
use signal_hook::low_level::pipe;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

/// The terminal's input.
pub struct Keyboard {
    file: File,
    /// Each has a byte to read after a [`Waker::wake`], a resize, and the end of a stop.
    woken: UnixStream,
    resized: UnixStream,
    continued: UnixStream,
    waker: Waker,
}

/// Ends a [`Keyboard::wait`] from another thread.
#[derive(Clone)]
pub struct Waker(Arc<UnixStream>);

impl Waker {
    /// If no wait is in progress, the next one ends at once.
    pub fn wake(&self) {
        // If the socket is full, it holds a wake-up already.
        let _ = (&*self.0).write(&[0]);
    }
}

impl Keyboard {
    /// Standard input if that is a terminal, or else `/dev/tty`.
    pub fn open() -> io::Result<Self> {
        let file = match io::stdin().is_terminal() {
            true => File::from(io::stdin().as_fd().try_clone_to_owned()?),
            false => File::open("/dev/tty").map_err(super::tty::unusable)?,
        };
        let on_signal = |signal| -> io::Result<UnixStream> {
            let (reader, writer) = UnixStream::pair()?;
            pipe::register(signal, writer)?;
            Ok(reader)
        };
        let (resized, continued) = (on_signal(libc::SIGWINCH)?, on_signal(libc::SIGCONT)?);
        let (woken, writer) = UnixStream::pair()?;
        writer.set_nonblocking(true)?;
        Ok(Self { file, woken, resized, continued, waker: Waker(Arc::new(writer)) })
    }

    /// For another thread.
    pub fn waker(&self) -> Waker {
        self.waker.clone()
    }

    /// Wait for bytes, a wake-up, a resize or the end of a stop.
    pub fn wait(&self) -> io::Result<WaitOutcome> {
        let sockets = [&self.woken, &self.resized, &self.continued].map(AsRawFd::as_raw_fd);
        let [has_bytes, was_woken, was_resized, was_stopped] =
            readable([self.file.as_raw_fd(), sockets[0], sockets[1], sockets[2]], None)?;
        read_if(was_woken, &self.woken)?;
        read_if(was_resized, &self.resized)?;
        read_if(was_stopped, &self.continued)?;
        // After a stop, reading must wait until the terminal's modes are ours again.
        let bytes = read_if(has_bytes && !was_stopped, &self.file)?;
        Ok(WaitOutcome { bytes, was_resized, was_stopped })
    }

    /// Wait for bytes alone. Gives none if `timeout` passes first.
    pub fn read_within(&self, timeout: Duration) -> io::Result<Vec<u8>> {
        let [has_bytes] = readable([self.file.as_raw_fd()], Some(timeout))?;
        read_if(has_bytes, &self.file)
    }
}

fn read_if(is_readable: bool, mut source: impl Read) -> io::Result<Vec<u8>> {
    if !is_readable {
        return Ok(Vec::new());
    }
    let mut buffer = [0; 4096];
    match source.read(&mut buffer)? {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        length => Ok(buffer[..length].to_vec()),
    }
}

/// Wait until one of `files` can be read. It uses `select`, as `poll` fails on a Mac's `/dev/tty`.
fn readable<const N: usize>(files: [RawFd; N], timeout: Option<Duration>) -> io::Result<[bool; N]> {
    let highest = files.into_iter().max().unwrap_or(0);
    if highest as usize >= libc::FD_SETSIZE {
        return Err(io::Error::from_raw_os_error(libc::EMFILE));
    }
    loop {
        let mut time = timeout.map(|timeout| libc::timeval {
            tv_sec: timeout.as_secs() as _,
            tv_usec: timeout.subsec_micros() as _,
        });
        let none = std::ptr::null_mut();
        let time = time.as_mut().map_or(std::ptr::null_mut(), std::ptr::from_mut);
        // SAFETY: all zeroes is an empty set, each descriptor fits in it, and the set and the time
        // outlive the call.
        unsafe {
            let mut set: libc::fd_set = std::mem::zeroed();
            files.iter().for_each(|&file| libc::FD_SET(file, &mut set));
            if libc::select(highest + 1, &mut set, none, none, time) >= 0 {
                return Ok(files.map(|file| libc::FD_ISSET(file, &set)));
            }
        }
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
}
