//! The names of long-lived branches, which a clean-up leaves alone.

use crate::base::{Result, glob};
use crate::git::repo::Repo;
use bstr::ByteSlice;

/// The default of `branch2.protect`.
pub const USUALLY_PROTECTED: &str = "main master trunk develop development devel dev next \
    staging stage qa uat preprod production prod live stable lts maint gh-pages \
    release release/* releases/* release-[0-9]* release-v[0-9]* \
    stable/* stable-[0-9]* [0-9]*-stable maint-[0-9]* support/* [0-9].* v[0-9].*";

/// Globs, in which `*` matches slashes too.
pub(super) struct Protection<'a>(Vec<&'a [u8]>);

impl<'a> Protection<'a> {
    /// The names that long-lived branches usually have.
    pub fn usual() -> Self {
        Self(USUALLY_PROTECTED.as_bytes().fields().collect())
    }

    /// Those of `branch2.protect`, or else the usual ones.
    pub fn configured(repo: &'a Repo) -> Result<Self> {
        let values = repo.config.all("branch2.protect").map(|entry| entry.text());
        Ok(match &values.collect::<Result<Vec<_>>>()?[..] {
            [] => Self::usual(),
            values => Self(values.iter().flat_map(|globs| globs.fields()).collect()),
        })
    }

    /// The first glob that matches the short name `branch`.
    pub fn pattern_for(&self, branch: &[u8]) -> Option<&'a [u8]> {
        self.0.iter().copied().find(|pattern| glob::matches(pattern, branch, glob::Case::Exact))
    }
}
