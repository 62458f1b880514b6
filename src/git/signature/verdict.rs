//! What a verifier said about a signature.

use crate::git::text::until_nul;

/// What a `%(signature)` atom shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aspect {
    Output,
    Grade,
    Signer,
    Key,
    Fingerprint,
    PrimaryKeyFingerprint,
    TrustLevel,
}

/// What became of the check.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Status {
    #[default]
    None,
    Good,
    Bad,
    Expired,
    ExpiredKey,
    RevokedKey,
    Uncheckable,
}

/// How far the key is trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) enum Trust {
    #[default]
    Undefined,
    Never,
    Marginal,
    Fully,
    Ultimate,
}

impl Trust {
    /// Every level, lowest first.
    pub const ALL: [Self; 5] =
        [Self::Undefined, Self::Never, Self::Marginal, Self::Fully, Self::Ultimate];

    /// As `%(signature:trustlevel)` shows it.
    pub fn name(self) -> &'static [u8] {
        match self {
            Self::Undefined => b"undefined",
            Self::Never => b"never",
            Self::Marginal => b"marginal",
            Self::Fully => b"fully",
            Self::Ultimate => b"ultimate",
        }
    }
}

/// The default is that of an unsigned commit.
#[derive(Clone, Debug, Default)]
pub struct Verification {
    pub(super) output: Vec<u8>,
    pub(super) status: Status,
    pub(super) trust: Trust,
    pub(super) signer: Vec<u8>,
    pub(super) key: Vec<u8>,
    pub(super) fingerprint: Vec<u8>,
    pub(super) primary_key_fingerprint: Vec<u8>,
}

impl Verification {
    /// The text of `field`.
    pub fn field(&self, field: Aspect) -> &[u8] {
        match field {
            Aspect::Output => until_nul(&self.output),
            Aspect::Grade => match self.status {
                Status::None => b"N",
                Status::Good if self.trust < Trust::Marginal => b"U",
                Status::Good => b"G",
                Status::Bad => b"B",
                Status::Expired => b"X",
                Status::ExpiredKey => b"Y",
                Status::RevokedKey => b"R",
                Status::Uncheckable => b"E",
            },
            Aspect::Signer => &self.signer,
            Aspect::Key => &self.key,
            Aspect::Fingerprint => &self.fingerprint,
            Aspect::PrimaryKeyFingerprint => &self.primary_key_fingerprint,
            Aspect::TrustLevel => self.trust.name(),
        }
    }
}
