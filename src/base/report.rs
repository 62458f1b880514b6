//! Diagnostics that do not end the program. Lower layers hold a [`Reporter`]; only the edge
//! decides where its lines go.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

/// Git cuts a diagnostic at this many bytes, its newline included.
const LONGEST_LINE: usize = 4096;

type Sink = dyn Fn(&[u8]) + Send + Sync;

/// Where warnings, and errors that end nothing, go.
#[derive(Clone)]
pub struct Reporter {
    sink: Arc<Sink>,
    said: Arc<Mutex<BTreeSet<Vec<u8>>>>,
}

impl Reporter {
    /// One that hands each finished text to `sink`.
    pub fn new(sink: impl Fn(&[u8]) + Send + Sync + 'static) -> Self {
        Self { sink: Arc::new(sink), said: Arc::default() }
    }

    /// One that drops everything.
    pub fn silent() -> Self {
        Self::new(|_| ())
    }

    /// A `warning:` line.
    pub fn warning(&self, message: impl AsRef<[u8]>) {
        self.verbatim(line("warning: ", message.as_ref()));
    }

    /// An `error:` line.
    pub fn error(&self, message: impl AsRef<[u8]>) {
        self.verbatim(line("error: ", message.as_ref()));
    }

    /// The same, unless this has been said: for a file that is stumbled on again and again.
    pub fn error_once(&self, message: impl AsRef<[u8]>) {
        self.once(&line("error: ", message.as_ref()));
    }

    /// A `warning:` line, unless this has been said.
    pub fn warning_once(&self, message: impl AsRef<[u8]>) {
        self.once(&line("warning: ", message.as_ref()));
    }

    fn once(&self, line: &[u8]) {
        let is_new = self.said.lock().unwrap_or_else(PoisonError::into_inner).insert(line.into());
        if is_new {
            self.verbatim(line);
        }
    }

    /// Text that has its own prefixes and newlines.
    pub fn verbatim(&self, text: impl AsRef<[u8]>) {
        (self.sink)(text.as_ref());
    }
}

/// Control characters become `?`, so that a name cannot drive the terminal.
pub(super) fn line(prefix: &str, message: &[u8]) -> bstr::BString {
    let is_shown = |byte: u8| !byte.is_ascii_control() || matches!(byte, b'\t' | b'\n');
    let shown = message.iter().map(|&byte| if is_shown(byte) { byte } else { b'?' });
    prefix.bytes().chain(shown).take(LONGEST_LINE - 1).chain([b'\n']).collect::<Vec<_>>().into()
}
