//! The commits that `%(ahead-behind)` and `%(is-base)` name.

use crate::base::Result;
use crate::repo::Repo;
use crate::revision;
use bstr::BString;
use gix::ObjectId;
use rustc_hash::FxHashMap;

/// Git looks one up when it first reads the atom, and so warns or fails then and only once.
pub struct Bases<'a> {
    repo: &'a Repo,
    by_atom: FxHashMap<BString, ObjectId>,
}

impl<'a> Bases<'a> {
    pub fn new(repo: &'a Repo) -> Self {
        Self { repo, by_atom: FxHashMap::default() }
    }

    pub(super) fn find(&mut self, atom: &[u8], name: &[u8]) -> Result<ObjectId> {
        if let Some(&id) = self.by_atom.get(bstr::BStr::new(atom)) {
            return Ok(id);
        }
        let mut history = self.repo.history()?;
        let Some(commit) = revision::named_commit(self.repo, &mut history, name)? else {
            bail!("failed to find '{}'", name)
        };
        Ok(*self.by_atom.entry(atom.into()).or_insert(history.id(commit)))
    }
}
