//! The plain data that passes through the interface, the same on every system.

use bstr::BString;

/// The systems on which git behaves differently. Logic takes one as an argument, so that all of it
/// can be tested on any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    MacOs,
    FreeBsd,
    Windows,
    Other,
}

impl System {
    /// The one that we were built for.
    pub const CURRENT: Self = if cfg!(target_os = "macos") {
        Self::MacOs
    } else if cfg!(target_os = "freebsd") {
        Self::FreeBsd
    } else if cfg!(windows) {
        Self::Windows
    } else {
        Self::Other
    };
}

/// The user and the group that a file belongs to on Unix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ownership {
    pub user: u32,
    pub group: u32,
}

/// Equal for two names of one file, and different once the file is replaced or rewritten. It holds
/// the device, the file's number there, its size, and when it was written in seconds and nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(pub [u64; 5]);

/// What the system knows of a user.
#[derive(Debug, PartialEq)]
pub struct Account {
    pub login: BString,
    pub full_name: BString,
    /// A Windows domain can have an address for the user.
    pub email: Option<BString>,
}

/// How the terminal treats what is typed.
#[derive(Clone, Copy, PartialEq)]
pub enum Typing {
    /// Each key can be read at once, Ctrl-C included, and is not echoed.
    Raw,
    /// The same, but Ctrl-C interrupts. Keys that are typed ahead stay as they are.
    Interruptible,
    /// As the shell left it: lines that are echoed and can be edited.
    Lines,
}

/// What has happened while waiting for the keyboard.
#[derive(Default)]
pub struct WaitOutcome {
    /// As a terminal sends them: UTF-8, with escape sequences for the other keys.
    pub bytes: Vec<u8>,
    pub was_resized: bool,
    /// Whether the process was stopped, so that a shell may have changed the terminal.
    pub was_stopped: bool,
}
