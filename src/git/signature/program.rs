//! Runs gpg, gpgsm or ssh-keygen through gix's `SignedData::verify`.
//!
//! gix chooses the arguments and reads the answers. It starts the program through a one-line
//! shell script of ours, which connects the program's streams to files in a temporary directory:
//!
//! - The payload is read from a file. gix takes a payload only from a commit that it has split
//!   itself, and its write to a program that has already ended would kill us with `SIGPIPE`.
//! - The errors of each call of ssh-keygen are kept. gix drops those of `find-principals`.

use super::signed::Signed;
use crate::base::sys::ClockReading;
use crate::base::{Error, Result, programs, sys};
use crate::git::text::until;
use gix::objs::TagRefIter;
use gix::objs::signature::verify::{Options, Outcome, TrustLevel};
use std::ffi::OsString;
use std::path::Path;
use std::{fs, io};
use tempfile::TempDir;

// In each script, `$0` is the temporary directory and `$@` is the program with gix's arguments.
const OPENPGP_SCRIPT: &str = r#"exec "$@" <"$0/payload""#;
/// gix's last argument names a file, where git-config(1) promises the program `-`.
const X509_SCRIPT: &str = r#"exec "$1" "$2" "$3" "$4" - <"$0/payload""#;
/// In `ssh-keygen -Y verify ...`, `$3` is `verify`. Its errors go to a file of that name, and
/// `verify.calls` gains a byte.
const SSH_SCRIPT: &str = r#"echo >>"$0/$3.calls"; exec "$@" <"$0/payload" 2>"$0/$3""#;

/// A program, and what it is to verify.
pub struct Verifier<'a> {
    pub program: &'a Path,
    pub signed: &'a Signed,
}

/// What ssh-keygen said. It first searches the allowed signers for the key's principals, and then
/// checks the signature.
pub struct SshRun {
    /// Its `output` is the standard output of the check.
    pub outcome: Outcome,
    pub principals_tried: usize,
    pub search_errors: Vec<u8>,
    pub check_errors: Vec<u8>,
}

impl Verifier<'_> {
    /// Verify an OpenPGP signature.
    pub fn openpgp(&self) -> Result<Outcome> {
        self.check_executable()?;
        let directory = self.write_payload()?;
        self.run(Options::OpenPgp {
            program: programs::shell().into(),
            program_arguments: self.shell_arguments(OPENPGP_SCRIPT, &directory),
            environment: Vec::new(),
            minimum_trust: TrustLevel::Undefined,
        })
    }

    /// Verify an X.509 signature.
    pub fn x509(&self) -> Result<Outcome> {
        self.check_executable()?;
        let directory = self.write_payload()?;
        self.run(Options::X509 {
            program: programs::shell().into(),
            program_arguments: self.shell_arguments(X509_SCRIPT, &directory),
            environment: Vec::new(),
            minimum_trust: TrustLevel::Undefined,
        })
    }

    /// Verify an SSH signature, whose key must have been valid at `time`.
    pub fn ssh(
        &self,
        allowed_signers: &Path,
        revoked_keys: Option<&Path>,
        time: i64,
    ) -> Result<SshRun> {
        let directory = self.write_payload()?;
        // ssh-keygen reads the time in the local zone.
        let offset = ClockReading::local(time).map_or(0, |reading| reading.offset() as i32);
        let outcome = self.run(Options::Ssh {
            program: programs::shell().into(),
            program_arguments: self.shell_arguments(SSH_SCRIPT, &directory),
            environment: Vec::new(),
            allowed_signers: allowed_signers.into(),
            revocation_file: revoked_keys.map(Path::to_owned),
            verify_time: gix::date::Time { seconds: time, offset },
            minimum_trust: TrustLevel::Undefined,
        })?;
        // A file is missing if gix made no such call.
        let read = |name| sys::fs::read(&directory.path().join(name)).ok();
        Ok(SshRun {
            outcome,
            principals_tried: read("verify.calls").map_or(0, |calls| calls.len()),
            search_errors: read("find-principals").unwrap_or_default(),
            check_errors: read("verify").or(read("check-novalidate")).unwrap_or_default(),
        })
    }

    /// Fail in git's words if the program cannot be started, before the shell does in its own.
    pub fn check_executable(&self) -> Result<()> {
        if programs::find(self.program).is_some() {
            return Ok(());
        }
        if !sys::path_bytes(self.program).contains(&b'/') {
            let cause = io::Error::from(io::ErrorKind::NotFound);
            return Err(Error::failed(bformat!("cannot run {}: {}", self.program, cause)));
        }
        let cause = self.program.metadata().err();
        let cause = cause.unwrap_or(io::ErrorKind::PermissionDenied.into());
        bail!("cannot exec '{}': {}", self.program, cause)
    }

    fn write_payload(&self) -> Result<TempDir> {
        let write = || -> io::Result<TempDir> {
            let directory = sys::fs::private_temporary_directory()?;
            fs::write(directory.path().join("payload"), &self.signed.payload)?;
            Ok(directory)
        };
        write()
            .map_err(|error| Error::failed(bformat!("could not create temporary file: {}", error)))
    }

    fn shell_arguments(&self, script: &str, directory: &TempDir) -> Vec<OsString> {
        // On Windows the shell's own tools need not be on PATH.
        let found =
            (sys::System::CURRENT == sys::System::Windows).then(|| programs::find(self.program));
        let program = found.flatten().unwrap_or_else(|| self.program.to_owned());
        let spelled = |path: &Path| sys::os_str(&sys::path_bytes(path)).to_owned();
        vec!["-c".into(), script.into(), spelled(directory.path()), spelled(&program)]
    }

    fn run(&self, options: Options) -> Result<Outcome> {
        let failed = |cause| Error::failed(bformat!("could not verify a signature: {}", cause));
        let signature = self.signed.signature.as_slice();
        // A tag that consists of a signature's first line gives gix an empty payload.
        let (_, no_payload) = TagRefIter::signature(until(signature, b'\n'))
            .ok_or_else(|| failed("unknown format".to_owned()))?;
        no_payload.verify(signature.into(), options).map_err(|error| failed(error.to_string()))
    }
}
