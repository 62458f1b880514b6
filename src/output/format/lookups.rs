//! What the atoms of one command, sort keys included, make git look up.

use crate::base::Result;
use bstr::BString;
use gix::ObjectId;
use rustc_hash::FxHashMap;

type Resolver<'a> = &'a mut dyn FnMut(&[u8]) -> Result<Option<ObjectId>>;

/// Git looks up the commit of `%(ahead-behind)` or `%(is-base)` when it first reads the atom, and
/// so warns or fails then and only once.
pub struct Lookups<'a> {
    resolve: Resolver<'a>,
    by_atom: FxHashMap<BString, ObjectId>,
    /// Whether any atom has a `*`. Git then reads each object, even if the star means nothing.
    pub has_star: bool,
}

impl<'a> Lookups<'a> {
    /// `resolve` finds the commit that a revision names.
    pub fn new(resolve: Resolver<'a>) -> Self {
        Self { resolve, by_atom: FxHashMap::default(), has_star: false }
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
