//! A shell command in a pseudo-terminal, and the screen that a terminal would show for it.

use crate::support::{Sandbox, harness};
use rustix::process::{self, Pid, Signal};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, LocalModes, Winsize};
use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ExitStatus};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Only so that a test which would wait for ever fails instead.
const PATIENCE: Duration = Duration::from_secs(60);
/// Written after the command has ended, to tell when all its output has been read.
const END: &str = "\x1b]end\x07";

pub const ENTER: &str = "\r";
pub const DOWN: &str = "\x1b[B";
pub const DELETE: &str = "\x18";
pub const UNDO: &str = "\x1a";
pub const CLEAR: &str = "\x15";
pub const INTERRUPT: &str = "\x03";

pub struct Pty {
    child: Child,
    ours: File,
    theirs: File,
    modes: LocalModes,
    output: Receiver<Vec<u8>>,
    /// All that the command has written.
    pub written: Vec<u8>,
    pub terminal: vt100::Parser,
}

fn open() -> std::io::Result<(File, File)> {
    let ours = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    rustix::io::fcntl_setfd(&ours, rustix::io::FdFlags::CLOEXEC)?;
    pty::grantpt(&ours)?;
    pty::unlockpt(&ours)?;
    let name = pty::ptsname(&ours, Vec::new())?;
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    Ok((ours.into(), rustix::fs::open(name, flags, rustix::fs::Mode::empty())?.into()))
}

impl Pty {
    /// `git-branch2 --pick` with `arguments` as a shell reads them, at 80 by 24.
    pub fn pick(repo: &Sandbox, arguments: &str) -> Option<Self> {
        Self::start(repo, &format!("exec git-branch2 --pick {arguments}"))
    }

    /// `None`, and the test is skipped, if this system has no pseudo-terminal to give.
    pub fn start(repo: &Sandbox, script: &str) -> Option<Self> {
        let unavailable =
            |error: &_| harness::skip_unless_in_ci(&format!("no pseudo-terminal: {error}"));
        let (ours, theirs) = open().inspect_err(unavailable).ok()?;
        set_size(&ours, 80, 24);
        let modes = termios::tcgetattr(&theirs).unwrap().local_modes;
        let stream = || theirs.try_clone().unwrap();
        let mut command = repo.command("sh");
        command.args(["-c", script]).stdin(stream()).stdout(stream()).stderr(stream());
        crate::support::heed_signals(&mut command);
        let own_terminal = || {
            process::setsid()?;
            Ok(process::ioctl_tiocsctty(rustix::stdio::stdin())?)
        };
        // SAFETY: the closure makes two system calls and allocates nothing.
        let child = unsafe { command.pre_exec(own_terminal) }.spawn().unwrap();
        let (mut reader, (sender, output)) = (ours.try_clone().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let terminal = vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0);
        Some(Self { child, ours, theirs, modes, output, written: Vec::new(), terminal })
    }

    /// The text on the screen, without blanks at the ends of its lines.
    pub fn screen(&self) -> String {
        let rows = self.terminal.screen().rows(0, u16::MAX);
        rows.map(|row| row.trim_end().to_owned() + "\n").collect()
    }

    /// Read until `is_done`, and give the screen.
    #[track_caller]
    pub fn until(&mut self, is_done: impl Fn(&Self) -> bool) -> String {
        while !is_done(self) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("the screen stays as\n{}", self.screen());
            };
            self.terminal.process(&bytes);
            self.written.extend(bytes);
        }
        self.screen()
    }

    /// Read until a whole frame of the picker has each of `texts`.
    #[track_caller]
    pub fn see(&mut self, texts: &[&str]) -> String {
        self.until(|pty| {
            let (screen, text) = (pty.terminal.screen(), pty.screen());
            let is_whole = screen.alternate_screen() && pty.written.ends_with(b"\x1b[?25h");
            is_whole && texts.iter().all(|wanted| text.contains(wanted))
        })
    }

    /// Type `keys`, once the picker is there to read them.
    #[track_caller]
    pub fn press(&mut self, keys: &[&str]) -> &mut Self {
        self.see(&[]);
        self.send(keys)
    }

    /// Type `keys` for whoever reads them.
    pub fn send(&mut self, keys: &[&str]) -> &mut Self {
        self.ours.write_all(keys.concat().as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, width: u16, height: u16) {
        self.terminal.screen_mut().set_size(height.try_into().unwrap(), width.try_into().unwrap());
        set_size(&self.ours, width, height);
    }

    pub fn signal(&self, signal: Signal) {
        process::kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Whether the terminal is as it was at the start.
    pub fn is_restored(&self) -> bool {
        let screen = self.terminal.screen();
        let has_modes = termios::tcgetattr(&self.ours).unwrap().local_modes == self.modes;
        has_modes
            && !screen.alternate_screen()
            && !screen.hide_cursor()
            && !screen.bracketed_paste()
    }

    /// [`Self::wait`], and check that the terminal is left as it was.
    #[track_caller]
    pub fn finish(&mut self) -> (ExitStatus, String) {
        let (status, screen) = self.wait();
        assert!(self.is_restored(), "the terminal is left changed:\n{screen}");
        (status, screen)
    }

    /// Wait for the end, and give the status and the screen.
    #[track_caller]
    pub fn wait(&mut self) -> (ExitStatus, String) {
        let start = Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < PATIENCE, "it does not end:\n{}", self.screen());
            std::thread::sleep(Duration::from_millis(5));
        }
        // Where the end of a session closes its terminal, the output simply ends.
        let _ = self.theirs.write_all(END.as_bytes());
        while !self.written.ends_with(END.as_bytes())
            && let Ok(bytes) = self.output.recv_timeout(PATIENCE)
        {
            self.terminal.process(&bytes);
            self.written.extend(bytes);
        }
        (self.child.wait().unwrap(), self.screen().trim_end().to_owned())
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn set_size(terminal: &File, width: u16, height: u16) {
    let size = Winsize { ws_col: width, ws_row: height, ws_xpixel: 0, ws_ypixel: 0 };
    termios::tcsetwinsize(terminal, size).unwrap();
}
