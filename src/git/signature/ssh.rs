//! SSH signatures, judged by `ssh-keygen -Y`.

use super::verdict::{Status, Trust, Verification};
use super::verifier::{Answer, Verifier};
use crate::base::{Reporter, Result, sys};
use crate::git::date;
use crate::git::text::message::strip_space;
use crate::git::text::{until, until_nul};
use bstr::ByteSlice;
use std::ffi::OsStr;
use std::path::Path;

/// Whose signatures count.
pub(super) struct Policy<'a> {
    /// `gpg.ssh.allowedSignersFile`
    pub allowed: &'a Path,
    /// `gpg.ssh.revocationFile`
    pub revoked: Option<&'a Path>,
    /// From [`time_option`].
    pub time: String,
}

/// The argument that has keys judged as of the commit's date. Without a date it is empty, and git
/// passes it all the same.
pub(super) fn time_option(seconds: Option<u64>) -> Result<String> {
    let Some(seconds) = seconds.filter(|&seconds| seconds != 0) else { return Ok(String::new()) };
    let mut text = Vec::new();
    let format = date::Format::parse(b"format-local:-Overify-time=%Y%m%d%H%M%S", false)?;
    format.write(&mut text, seconds, 0)?;
    Ok(text.to_str_lossy().into_owned())
}

/// `None`, and a report, if the program is too old to check signatures.
pub(super) fn verify(
    verifier: &Verifier,
    policy: &Policy,
    reporter: &Reporter,
) -> Option<Verification> {
    let (file, time) = (verifier.signature_path(), &policy.time);
    let search =
        verifier.run(&[&"-Y", &"find-principals", &"-f", &policy.allowed, &"-s", &file, time]);
    if !search.succeeded && search.stderr.contains_str("usage:") {
        reporter.error(
            "ssh-keygen -Y find-principals/verify is needed for ssh signature verification \
             (available in openssh version 8.2p1+)",
        );
        return None;
    }
    let check = if search.succeeded && !search.stdout.is_empty() {
        try_principals(verifier, policy, until_nul(&search.stdout), reporter)
    } else {
        // Nobody is known by this key, but the signature may still be sound.
        verifier.run(&[&"-Y", &"check-novalidate", &"-n", &"git", &"-s", &file, time])
    };
    let output =
        [strip_space(&check.stdout, None), search.stderr, strip_space(&check.stderr, None)]
            .concat();
    let verdict = judge(until(until_nul(&output), b'\n'));
    Some(Verification { output, ..verdict })
}

/// The answer for the first of `principals`, one a line, that is accepted; or else for the last.
fn try_principals(
    verifier: &Verifier,
    policy: &Policy,
    principals: &[u8],
    reporter: &Reporter,
) -> Answer {
    let file = verifier.signature_path();
    let mut answer = Answer::default();
    for principal in principals.lines().filter(|line| !line.is_empty()) {
        let principal = sys::path(principal);
        let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"-Y", &"verify", &"-n", &"git"];
        arguments.extend([&"-f" as &dyn AsRef<OsStr>, &policy.allowed, &"-I", &principal]);
        arguments.extend([&"-s" as &dyn AsRef<OsStr>, &file, &policy.time]);
        match &policy.revoked {
            Some(path) if path.symlink_metadata().is_ok() => {
                arguments.extend([&"-r" as &dyn AsRef<OsStr>, path]);
            }
            Some(path) => reporter.warning(bformat!(
                "ssh signing revocation file configured but not found: {}",
                path
            )),
            None => {}
        }
        answer = verifier.run(&arguments);
        if answer.succeeded && answer.stdout.starts_with(b"Good") {
            break;
        }
    }
    answer
}

/// Read `Good "git" signature [for <principal> ]with <type> key <fingerprint>`. Any other line
/// means a bad signature.
fn judge(line: &[u8]) -> Verification {
    let claim = line.strip_prefix(br#"Good "git" signature "#).unwrap_or_default();
    // A principal can hold any words, so the last `with` counts.
    let known = claim.strip_prefix(b"for ").and_then(|rest| rest.rsplit_once_str(" with "));
    let (trust, signer, key) = match (known, claim.strip_prefix(b"with ")) {
        (Some((principal, key)), _) => (Trust::Fully, principal, key),
        (None, Some(key)) => (Trust::Undefined, &[][..], key),
        (None, None) => (Trust::Never, &[][..], &[][..]),
    };
    let (status, fingerprint) = match key.split_once_str("key ") {
        Some((_, fingerprint)) => (Status::Good, fingerprint.to_vec()),
        None => (Status::Bad, Vec::new()),
    };
    let (signer, key) = (signer.to_vec(), fingerprint.clone());
    Verification { status, trust, signer, key, fingerprint, ..Verification::default() }
}
