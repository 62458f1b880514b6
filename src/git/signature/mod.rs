//! Verifies the signature of a commit, for the `%(signature)` atom.
//!
//! `signed` separates the signature from the payload that it covers. `program` has gix run gpg,
//! gpgsm or ssh-keygen on the two. `verification` turns gix's outcome into the fields that git
//! shows, correcting it where they differ.

mod program;
mod settings;
mod signed;
#[cfg(test)]
mod tests;
mod verification;

pub use settings::GpgSettings;
pub use signed::is_signed;
pub use verification::{Aspect, Verification};

use crate::base::{Reporter, Result};
use crate::git::date;
use crate::git::text::header::{self, Contact};
use bstr::ByteSlice;
use gix::hash;
use gix::objs::signature::Format;
use program::Verifier;
use signed::Signed;

/// Verify `commit`, the text of a commit object. A verifier that cannot be run is reported, and
/// is no error.
pub fn verify_commit(
    commit: &[u8],
    hash: hash::Kind,
    settings: &GpgSettings,
    reporter: &Reporter,
) -> Result<Verification> {
    let Some(signed) = Signed::split(commit, hash) else { return Ok(Verification::default()) };
    let Some(format) = Format::from_signature(&signed.signature) else {
        bail!("bad/incompatible signature '{}'", signed.signature);
    };
    let Some(committer) = header::field(&signed.payload, "committer").and_then(Contact::parse)
    else {
        return Ok(Verification::default());
    };
    let verifier = Verifier { program: settings.program(format), signed: &signed };
    let verification = match format {
        Format::OpenPgp => verifier.openpgp().map(Verification::of_gpg),
        Format::X509 => verifier.x509().map(Verification::of_gpg),
        Format::Ssh => verify_ssh(&verifier, &committer, settings, reporter),
    };
    Ok(verification.unwrap_or_else(|error| {
        reporter.verbatim(error.rendered());
        Verification::default()
    }))
}

fn verify_ssh(
    verifier: &Verifier,
    committer: &Contact,
    settings: &GpgSettings,
    reporter: &Reporter,
) -> Result<Verification> {
    let Some(allowed_signers) = &settings.allowed_signers else {
        reporter.error(
            "gpg.ssh.allowedSignersFile needs to be configured and exist for ssh signature \
             verification",
        );
        return Ok(Verification::default());
    };
    if let Err(error) = verifier.check_executable() {
        // Git says so twice, and grades the signature as bad.
        reporter.verbatim(error.rendered().repeat(2));
        return Ok(Verification::bad_ssh(Vec::new()));
    }
    // The key must have been valid when the commit was made, or now if the commit has no date.
    let seconds = committer.seconds().filter(|&seconds| seconds != 0);
    let time = seconds.map_or_else(date::now, |seconds| seconds.try_into().unwrap_or(i64::MAX));
    let revoked_keys = settings.revoked_keys.as_deref().filter(|path| path.exists());

    let run = verifier.ssh(allowed_signers, revoked_keys, time)?;
    if run.search_errors.contains_str("usage:") {
        reporter.error(
            "ssh-keygen -Y find-principals/verify is needed for ssh signature verification \
             (available in openssh version 8.2p1+)",
        );
        return Ok(Verification::default());
    }
    if let Some(path) = &settings.revoked_keys
        && revoked_keys.is_none()
    {
        // Git warns once for each principal.
        for _ in 0..run.principals_tried {
            reporter.warning(bformat!(
                "ssh signing revocation file configured but not found: {}",
                path
            ));
        }
    }
    Ok(Verification::of_ssh(run))
}
