//! The one error type. Its severity fixes the prefix of the message and the exit status.

use super::bytes::Piece;
use bstr::BString;

/// The result of nearly everything here.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error that ends the program with `fatal:` and status 128. Takes [`bformat!`] arguments.
#[macro_export]
macro_rules! fatal {
    ($($argument:tt)+) => {
        $crate::base::Error::new($crate::base::error::Severity::Fatal, $crate::bformat!($($argument)+))
    };
}

/// Return early with [`fatal!`].
#[macro_export]
macro_rules! bail {
    ($($argument:tt)+) => { return Err($crate::fatal!($($argument)+)) };
}

/// How an error ends the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// `fatal:`, status 128.
    Fatal,
    /// `error:`, status 1.
    Failed,
    /// `error:`, status 129.
    Usage,
    /// Die of this signal without a word, once every lock is released.
    Signal(i32),
}

/// Boxed, so that a result stays small.
#[derive(Clone, Debug)]
pub struct Error(Box<ErrorParts>);

/// What an [`Error`] holds.
#[derive(Clone, Debug)]
pub struct ErrorParts {
    pub severity: Severity,
    /// Printed first, each as an `error:` line.
    pub causes: Vec<BString>,
    /// Empty when the causes, or what was printed earlier, say it all.
    pub message: BString,
    /// Printed last, as it is: hints or a usage text.
    pub trailer: BString,
}

impl Error {
    /// An error with no causes and no trailer.
    pub fn new(severity: Severity, message: impl Into<BString>) -> Self {
        Self(Box::new(ErrorParts {
            severity,
            causes: Vec::new(),
            message: message.into(),
            trailer: BString::default(),
        }))
    }

    /// `error:` and status 1.
    pub fn failed(message: impl Into<BString>) -> Self {
        Self::new(Severity::Failed, message)
    }

    /// `error:` and status 129.
    pub fn usage(message: impl Into<BString>) -> Self {
        Self::new(Severity::Usage, message)
    }

    /// Whether the program is to die of a signal.
    pub fn is_signal(&self) -> bool {
        matches!(self.severity, Severity::Signal(_))
    }

    /// Change the severity, unless a signal is what ends the program.
    pub fn with_severity(mut self, severity: Severity) -> Self {
        if !self.is_signal() {
            self.0.severity = severity;
        }
        self
    }

    /// Keep this message as an `error:` line and end with `next`.
    pub fn followed_by(self, mut next: Error) -> Self {
        if self.is_signal() {
            return self;
        }
        let ErrorParts { mut causes, message, .. } = *self.0;
        causes.push(message);
        causes.append(&mut next.0.causes);
        next.0.causes = causes;
        next
    }

    /// Put `prefix` before the message.
    pub fn prefixed(mut self, prefix: impl Piece) -> Self {
        self.0.message = bformat!("{}{}", prefix, self.0.message);
        self
    }

    /// As it is shown on standard error.
    pub fn rendered(&self) -> BString {
        let prefix = if self.severity == Severity::Fatal { "fatal: " } else { "error: " };
        let lines =
            self.causes.iter().map(|cause| ("error: ", cause)).chain([(prefix, &self.message)]);
        let lines = lines
            .filter(|(_, text)| !text.is_empty())
            .map(|(prefix, text)| super::report::line(prefix, text));
        lines.chain([self.trailer.clone()]).collect()
    }

    /// Add `text` to what is printed last.
    pub fn with_trailer(mut self, text: impl AsRef<[u8]>) -> Self {
        self.0.trailer.extend_from_slice(text.as_ref());
        self
    }
}

impl std::ops::Deref for Error {
    type Target = ErrorParts;

    fn deref(&self) -> &ErrorParts {
        &self.0
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.message.fmt(f)
    }
}

impl std::error::Error for Error {}
