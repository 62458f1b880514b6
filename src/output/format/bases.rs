//! The commits that `%(ahead-behind)` and `%(is-base)` name.

use crate::base::Result;
use bstr::BString;
use gix::ObjectId;
use rustc_hash::FxHashMap;

type Resolver<'a> = &'a mut dyn FnMut(&[u8]) -> Result<Option<ObjectId>>;

/// Git looks one up when it first reads the atom, and so warns or fails then and only once.
pub struct Bases<'a> {
    resolve: Resolver<'a>,
    by_atom: FxHashMap<BString, ObjectId>,
}

impl<'a> Bases<'a> {
    /// `resolve` finds the commit that a revision names.
    pub fn new(resolve: Resolver<'a>) -> Self {
        Self { resolve, by_atom: FxHashMap::default() }
    }

    /// The commit `name`, as `atom` asks for it.
    pub(super) fn find(&mut self, atom: &[u8], name: &[u8]) -> Result<ObjectId> {
        if let Some(&id) = self.by_atom.get(bstr::BStr::new(atom)) {
            return Ok(id);
        }
        let id = (self.resolve)(name)?.ok_or_else(|| fatal!("failed to find '{}'", name))?;
        Ok(*self.by_atom.entry(atom.into()).or_insert(id))
    }
}
