//! The result of a verification, in the fields that git-for-each-ref(1) describes.

use super::program::SshRun;
use crate::git::text::message::strip_space;
use crate::git::text::until;
use bstr::{BString, ByteSlice};
use gix::objs::signature::verify::{Outcome, Status, TrustLevel};

/// A field of a [`Verification`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// The verifier's message.
    Output,
    Grade,
    Signer,
    Key,
    Fingerprint,
    PrimaryKeyFingerprint,
    TrustLevel,
}

/// What is known of a signature. The default stands for none.
#[derive(Debug, Default)]
pub struct Verification {
    output: BString,
    status: Option<Status>,
    trust: TrustLevel,
    signer: BString,
    key: BString,
    fingerprint: BString,
    primary_key_fingerprint: BString,
}

impl Verification {
    /// From what gpg or gpgsm said.
    pub(super) fn of_gpg(outcome: Outcome) -> Self {
        let lines = outcome.raw_output.lines();
        let levels: Vec<_> = lines
            .filter_map(|line| line.strip_prefix(b"[GNUPG:] TRUST_"))
            .map(trust_level)
            .collect();
        let has_many_signatures = outcome.status == Status::Error && outcome.key.is_none();
        if has_many_signatures || levels.contains(&None) {
            return Self {
                output: outcome.output,
                status: Some(Status::Error),
                trust: levels.first().copied().flatten().unwrap_or_default(),
                ..Self::default()
            };
        }
        // `ERRSIG <key> 22 8 ...` goes on with algorithms, which gix takes for the signer.
        let signer = outcome.signer.filter(|_| outcome.status != Status::Error);
        Self {
            output: outcome.output,
            status: Some(outcome.status),
            trust: outcome.trust_level,
            signer: signer.unwrap_or_default(),
            key: outcome.key.unwrap_or_default(),
            fingerprint: outcome.fingerprint.unwrap_or_default(),
            primary_key_fingerprint: outcome.primary_key_fingerprint.unwrap_or_default(),
        }
    }

    /// From what ssh-keygen said.
    pub(super) fn of_ssh(SshRun { outcome, search_errors, check_errors, .. }: SshRun) -> Self {
        let [answer, check_errors] =
            [&outcome.output[..], &check_errors].map(|text| strip_space(text, None));
        let output = [answer, search_errors, check_errors].concat();
        let (Status::Good, Some(key)) = (outcome.status, outcome.key) else {
            return Self::bad_ssh(output);
        };
        let signer = until(&outcome.output, b'\n')
            .strip_prefix(b"Good \"git\" signature for ")
            .and_then(|rest| rest.rsplit_once_str(" with "))
            .map(|(signer, _)| BString::from(signer));
        Self {
            output: output.into(),
            status: Some(Status::Good),
            trust: if signer.is_some() { TrustLevel::Fully } else { TrustLevel::Undefined },
            signer: signer.unwrap_or_default(),
            fingerprint: key.clone(),
            key,
            ..Self::default()
        }
    }

    /// A bad SSH signature is never trusted. gix would trust it fully if its key is allowed.
    pub(super) fn bad_ssh(output: Vec<u8>) -> Self {
        Self {
            output: output.into(),
            status: Some(Status::Bad),
            trust: TrustLevel::Never,
            ..Self::default()
        }
    }

    /// The text of one field.
    pub fn field(&self, aspect: Aspect) -> &[u8] {
        match aspect {
            Aspect::Output => &self.output,
            Aspect::Grade => self.grade(),
            Aspect::Signer => &self.signer,
            Aspect::Key => &self.key,
            Aspect::Fingerprint => &self.fingerprint,
            Aspect::PrimaryKeyFingerprint => &self.primary_key_fingerprint,
            Aspect::TrustLevel => match self.trust {
                TrustLevel::Undefined => b"undefined",
                TrustLevel::Never => b"never",
                TrustLevel::Marginal => b"marginal",
                TrustLevel::Fully => b"fully",
                TrustLevel::Ultimate => b"ultimate",
            },
        }
    }

    fn grade(&self) -> &'static [u8] {
        match self.status {
            Some(Status::Good) if self.trust >= TrustLevel::Marginal => b"G",
            Some(Status::Good) => b"U",
            Some(Status::Bad) => b"B",
            Some(Status::Expired) => b"X",
            Some(Status::ExpiredKey) => b"Y",
            Some(Status::RevokedKey) => b"R",
            Some(Status::Error) => b"E",
            Some(Status::Unknown) | None => b"N",
        }
    }
}

/// The level that the rest of a `TRUST_` line names, such as `FULLY 0 pgp`. Only capitals count.
fn trust_level(rest: &[u8]) -> Option<TrustLevel> {
    let word = until(rest, b' ');
    TrustLevel::from_bytes(word).filter(|_| word.iter().all(u8::is_ascii_uppercase))
}
