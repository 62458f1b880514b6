//! The type of a full ref name, so that a short one cannot be taken for it.

use super::name;
use crate::base::bytes::Piece;
use bstr::BString;

/// Such as `refs/heads/main`, `HEAD` or `worktrees/a/HEAD`. It need not be valid: git lets a
/// badly named branch be renamed or deleted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FullName(BString);

impl FullName {
    /// Take `name` to be in full already, as it is in a ref store or a refspec.
    pub fn new(name: impl Into<BString>) -> Self {
        Self(name.into())
    }

    /// The local branch `branch`.
    pub fn local(branch: &[u8]) -> Self {
        Self::new([name::HEADS.as_bytes(), branch].concat())
    }

    /// The remote-tracking branch `branch`, such as `origin/main`.
    pub fn remote(branch: &[u8]) -> Self {
        Self::new([name::REMOTES.as_bytes(), branch].concat())
    }

    /// The current worktree's HEAD.
    pub fn head() -> Self {
        Self::new("HEAD")
    }

    /// The main worktree's HEAD, from any worktree.
    pub fn main_head() -> Self {
        Self::new("main-worktree/HEAD")
    }

    /// The HEAD of the linked worktree `id`, from any worktree.
    pub fn linked_head(id: &std::ffi::OsStr) -> Self {
        Self(bformat!("worktrees/{}/HEAD", id))
    }

    /// Become `name`, in the memory that is there.
    pub fn set(&mut self, name: &[u8]) {
        name.clone_into(&mut self.0);
    }

    /// Without `refs/heads/` or `refs/remotes/`.
    pub fn short(&self) -> &[u8] {
        name::without_kind(self)
    }

    /// The short name, if it is a local branch.
    pub fn as_local(&self) -> Option<&[u8]> {
        name::as_local(self)
    }
}

impl std::ops::Deref for FullName {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Piece for FullName {
    fn append_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}
