//! SSH signatures, checked by `ssh-keygen -Y`.

use super::verdict::{Status, Trust, Verdict};
use super::verifier::{Answer, Verifier};
use crate::base::{Reporter, Result, sys};
use crate::git::date;
use crate::git::text::message::strip_space;
use crate::git::text::{until, until_nul};
use bstr::ByteSlice;
use std::path::Path;

pub struct Policy<'a> {
    pub allowed: &'a Path,
    pub revoked: Option<&'a Path>,
    /// From [`time_option`].
    pub time: String,
}

/// The option that has keys judged as of the commit's date, in local time. Without a date git
/// passes an empty argument.
pub fn time_option(seconds: Option<u64>) -> Result<String> {
    let Some(seconds) = seconds.filter(|&seconds| seconds != 0) else { return Ok(String::new()) };
    let mut option = b"-Overify-time=".to_vec();
    date::Format::parse(b"format-local:%Y%m%d%H%M%S", false)?.write(&mut option, seconds, 0)?;
    Ok(option.to_str_lossy().into_owned())
}

/// `None` if the program is too old to verify.
pub fn verify(verifier: &Verifier, policy: &Policy, reporter: &Reporter) -> Option<Verdict> {
    let (signature, Policy { allowed, time, .. }) = (verifier.signature_path(), policy);
    let found = verifier.run(&[&"-Y", &"find-principals", &"-f", allowed, &"-s", &signature, time]);
    if !found.succeeded && found.stderr.contains_str("usage:") {
        reporter.error(
            "ssh-keygen -Y find-principals/verify is needed for ssh signature verification \
             (available in openssh version 8.2p1+)",
        );
        return None;
    }
    let mut answer = Answer::default();
    if !found.succeeded || found.stdout.is_empty() {
        // The key is not one we know; the signature may still be sound.
        answer =
            verifier.run(&[&"-Y", &"check-novalidate", &"-n", &"git", &"-s", &signature, time]);
    } else {
        for principal in until_nul(&found.stdout).lines().filter(|line| !line.is_empty()) {
            answer = verify_as(principal, verifier, policy, reporter);
            if answer.succeeded && answer.stdout.starts_with(b"Good") {
                break;
            }
        }
    }
    let [stdout, stderr] = [answer.stdout, answer.stderr].map(|text| strip_space(&text, None));
    Some(read([stdout, found.stderr, stderr].concat()))
}

fn verify_as(
    principal: &[u8],
    verifier: &Verifier,
    policy: &Policy,
    reporter: &Reporter,
) -> Answer {
    let (principal, signature) = (sys::os_str(principal), verifier.signature_path());
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> = vec![&"-Y", &"verify", &"-n", &"git"];
    arguments.extend([&"-f" as &dyn AsRef<_>, &policy.allowed, &"-I", &principal]);
    arguments.extend([&"-s" as &dyn AsRef<_>, &signature, &policy.time]);
    match &policy.revoked {
        Some(path) if path.symlink_metadata().is_ok() => {
            arguments.extend([&"-r" as &dyn AsRef<_>, path]);
        }
        Some(path) => reporter
            .warning(bformat!("ssh signing revocation file configured but not found: {}", path)),
        None => {}
    }
    verifier.run(&arguments)
}

/// A sound signature starts the output with
/// `Good "git" signature [for <principal> ]with <type> key <fingerprint>`.
fn read(output: Vec<u8>) -> Verdict {
    let mut verdict = Verdict { status: Status::Bad, trust: Trust::Never, ..Verdict::default() };
    let line = until(until_nul(&output), b'\n');
    let claim = line.strip_prefix(b"Good \"git\" signature ").unwrap_or_default();
    let mut about_key = claim.strip_prefix(b"with ");
    if about_key.is_some() {
        verdict.trust = Trust::Undefined;
    } else if let Some((signer, rest)) =
        claim.strip_prefix(b"for ").and_then(|rest| rest.rsplit_once_str(" with "))
    {
        (verdict.trust, verdict.signer, about_key) = (Trust::Fully, signer.to_vec(), Some(rest));
    }
    if let Some((_, key)) = about_key.and_then(|text| text.split_once_str("key ")) {
        (verdict.status, verdict.key, verdict.fingerprint) = (Status::Good, key.into(), key.into());
    }
    Verdict { output, ..verdict }
}
