//! `%(signature)`: checking a signed commit with the configured program.

mod gpg;
mod settings;
mod ssh;
#[cfg(test)]
mod tests;
mod verdict;
mod verifier;

pub use settings::GpgSettings;
pub use verdict::{Aspect, Verification};

use crate::base::error::Severity;
use crate::base::sys::signals;
use crate::base::{Error, Reporter, Result};
use crate::git::text::header::{self, Contact};
use crate::git::text::message::SignatureFormat;
use crate::git::text::until_nul;
use bstr::ByteSlice;
use verifier::Verifier;

/// Git reads `gpg.*`, and so refuses a bad value, only once it meets such a commit.
pub fn is_signed(object: &[u8], hash: gix::hash::Kind) -> bool {
    Signed::split(object, hash).is_some()
}

/// Have the configured verifier check the signature of a commit.
pub fn verify_commit(
    object: &[u8],
    hash: gix::hash::Kind,
    settings: &GpgSettings,
    reporter: &Reporter,
) -> Result<Verification> {
    let Some(signed) = Signed::split(object, hash) else { return Ok(Verification::default()) };
    let Some(format) = SignatureFormat::of(&signed.signature) else {
        bail!("bad/incompatible signature '{}'", until_nul(&signed.signature));
    };
    let Some(committer) = header::field(&signed.payload, "committer").and_then(Contact::parse)
    else {
        return Ok(Verification::default());
    };
    // A signal waits until the temporary file is gone.
    let _deferral = signals::defer();
    let verifier = || Verifier::new(settings.program(format), &signed, reporter);
    let verdict = match (format, &settings.allowed_signers) {
        (SignatureFormat::Ssh, None) => {
            reporter.error(
                "gpg.ssh.allowedSignersFile needs to be configured and exist for ssh signature \
                 verification",
            );
            None
        }
        (SignatureFormat::Ssh, Some(allowed)) => {
            let policy = ssh::Policy {
                allowed,
                revoked: settings.revoked_keys.as_deref(),
                time: ssh::time_option(committer.seconds())?,
            };
            verifier().and_then(|verifier| ssh::verify(&verifier, &policy, reporter))
        }
        _ => verifier().map(|verifier| gpg::verify(&verifier, format)),
    };
    match signals::pending() {
        Some(signal) => Err(Error::new(Severity::Signal(signal), "")),
        None => Ok(verdict.unwrap_or_default()),
    }
}

/// A commit taken apart into its signature and what was signed.
struct Signed {
    signature: Vec<u8>,
    payload: Vec<u8>,
}

impl Signed {
    fn split(object: &[u8], hash: gix::hash::Kind) -> Option<Self> {
        enum Header {
            Signature,
            /// Made for another hash function, and not signed by ours.
            OtherSignature,
            Ordinary,
        }
        let name = if hash == gix::hash::Kind::Sha1 { "gpgsig " } else { "gpgsig-sha256 " };
        let mut signature = None::<Vec<u8>>;
        let mut payload = Vec::new();
        let mut header = Header::Ordinary;
        let mut rest = object;
        for line in object.lines_with_terminator().take_while(|&line| line != b"\n") {
            rest = &rest[line.len()..];
            let value;
            (header, value) = match (line.strip_prefix(name.as_bytes()), line) {
                (Some(value), _) => (Header::Signature, value),
                (None, [b' ', value @ ..]) => (header, value),
                _ if line.starts_with(b"gpgsig") => (Header::OtherSignature, line),
                _ => (Header::Ordinary, line),
            };
            match header {
                Header::Signature => signature.get_or_insert_default().extend_from_slice(value),
                Header::OtherSignature => {}
                Header::Ordinary => payload.extend_from_slice(line),
            }
        }
        let signature = signature?;
        payload.extend_from_slice(rest);
        Some(Self { signature, payload })
    }
}
