//! Running the program that checks one signature.

use super::Signed;
use crate::base::Reporter;
use crate::base::sys::{self, signals};
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;
use std::process::{Command, Output};
use tempfile::NamedTempFile;

/// The arguments of a verifier.
pub type Arguments<'a> = [&'a dyn AsRef<OsStr>];

/// A program, with the signature and the signed text to give it.
pub struct Verifier<'a> {
    program: &'a Path,
    signature: NamedTempFile,
    /// A nameless file rather than a pipe: a program that does not read it cannot block us.
    payload: File,
    reporter: &'a Reporter,
}

/// What a verifier printed, and how it ended.
#[derive(Default)]
pub struct Answer {
    pub succeeded: bool,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

impl<'a> Verifier<'a> {
    /// A failure is reported, and leaves the commit looking unsigned.
    pub fn new(program: &'a Path, signed: &Signed, reporter: &'a Reporter) -> Option<Self> {
        let create = || -> io::Result<Self> {
            let mut payload = tempfile::tempfile()?;
            payload.write_all(&signed.payload)?;
            let mut signature = NamedTempFile::with_prefix(".git_vtag_tmp")?;
            signature.write_all(&signed.signature)?;
            Ok(Self { program, signature, payload, reporter })
        };
        let report = |error| reporter.error(bformat!("could not create temporary file: {}", error));
        create().map_err(report).ok()
    }

    /// The temporary file that holds the signature.
    pub fn signature_path(&self) -> &Path {
        self.signature.path()
    }

    /// Run the program with the payload as its input. A failure to start it is reported.
    pub fn run(&self, arguments: &Arguments) -> Answer {
        let outcome = match self.start(Command::new(self.program), arguments) {
            // Like a shell, git takes a file that is no executable for a script.
            Err(error) if error.raw_os_error() == Some(libc::ENOEXEC) => {
                let mut shell = Command::new("/bin/sh");
                shell.arg(which::which(self.program).as_deref().unwrap_or(self.program));
                self.start(shell, arguments)
            }
            outcome => outcome,
        };
        match outcome {
            Ok(Output { status, stdout, stderr }) => {
                let quiet = [signals::SIGINT, signals::SIGQUIT, signals::SIGPIPE];
                if let Some(signal) = sys::killed_by(status).filter(|it| !quiet.contains(it)) {
                    self.reporter.error(bformat!("{} died of signal {}", self.program, signal));
                }
                return Answer { succeeded: status.success(), stdout, stderr };
            }
            // Git says "fatal" here, and goes on.
            Err(error) if sys::bytes(self.program).contains(&b'/') => self
                .reporter
                .verbatim(fatal!("cannot exec '{}': {}", self.program, error).rendered()),
            Err(_) => self
                .reporter
                .error(bformat!("cannot run {}: No such file or directory", self.program)),
        }
        Answer::default()
    }

    fn start(&self, mut command: Command, arguments: &Arguments) -> io::Result<Output> {
        let mut input = self.payload.try_clone()?;
        input.rewind()?;
        command.args(arguments).stdin(input).output()
    }
}
