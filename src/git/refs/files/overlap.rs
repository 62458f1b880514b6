//! How the file of one edit gets in the way of another's, or of a ref that is not edited at all.

use super::Files;
use crate::base::Result;
use crate::git::refs::{Edit, Referent, Store, name};
use rustc_hash::{FxHashMap, FxHashSet};

/// Why a ref cannot simply be written as a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Overlap {
    None,
    /// It lies in a directory that has the name of a ref being deleted.
    Inside,
    /// It is the directory of a ref being deleted.
    Around,
    /// Its file, or a directory of it, has another spelling until the deletions are done.
    Respelled,
    /// Its file would hide a twin that stays, so it can live only in `packed-refs`.
    Hiding,
}

impl Overlap {
    /// Whether the new value has to appear in `packed-refs`.
    pub fn arrives_packed(self) -> bool {
        match self {
            Self::Around | Self::Respelled | Self::Hiding => true,
            Self::None | Self::Inside => false,
        }
    }
}

/// The edits of one transaction, by the files that they use.
pub struct Overlaps<'a> {
    store: &'a Files,
    leaving: FxHashSet<&'a [u8]>,
    leaving_files: FxHashSet<Vec<u8>>,
    /// How many edits use each file.
    users: FxHashMap<Vec<u8>, usize>,
}

impl<'a> Overlaps<'a> {
    /// Index `edits`.
    pub fn new(store: &'a Files, edits: &'a [Edit]) -> Self {
        let leaving: FxHashSet<_> =
            edits.iter().filter(|edit| edit.deletes()).map(|edit| &edit.name[..]).collect();
        let mut users = FxHashMap::default();
        for edit in edits.iter().filter(|_| store.ignores_case()) {
            *users.entry(store.file_key(&edit.name)).or_default() += 1;
        }
        let leaving_files = leaving.iter().map(|name| store.file_key(name)).collect();
        Self { store, leaving, leaving_files, users }
    }

    /// Whether any ref is being deleted.
    pub fn any_leaves(&self) -> bool {
        !self.leaving.is_empty()
    }

    /// Whether the ref `name` is being deleted.
    pub fn leaves(&self, name: &[u8]) -> bool {
        self.leaving_files.contains(&self.store.file_key(name))
    }

    /// Whether another edit uses the file of `edit`.
    pub fn has_twin(&self, edit: &Edit) -> bool {
        !self.users.is_empty() && self.users[&self.store.file_key(&edit.name)] > 1
    }

    /// Whether `edit` can be locked only once the file of a deleted ref is out of the way.
    pub fn is_inside(&self, edit: &Edit) -> bool {
        edit.creates() && name::ancestors(&edit.name).any(|ancestor| self.leaves(ancestor))
    }

    /// What stands in the way of the new value of `edit`.
    pub fn of(&self, edit: &Edit) -> Result<Overlap> {
        let (name, store) = (&edit.name, self.store);
        let file = store.file_key(name);
        let writes_id = edit.new != edit.old && matches!(edit.new, Some(Referent::Object(_)));
        let may_clash = writes_id && store.ignores_case() && !edit.is_head();
        if may_clash && edit.creates() && self.leaving.iter().any(|other| self.clashes(name, other))
        {
            return Ok(Overlap::Respelled);
        }
        if self.is_inside(edit) {
            return Ok(Overlap::Inside);
        }
        if edit.creates() && self.leaving_files.iter().any(|other| name::is_below(other, &file)) {
            return Ok(Overlap::Around);
        }
        if !may_clash {
            return Ok(Overlap::None);
        }
        let has_twin = self.has_twin(edit);
        if (has_twin && !self.leaves(name)) || self.would_hide_packed(edit)? {
            return Ok(Overlap::Hiding);
        }
        Ok(if has_twin { Overlap::Respelled } else { Overlap::None })
    }

    /// Whether the two names spell a directory that they share in two ways.
    fn clashes(&self, one: &[u8], other: &[u8]) -> bool {
        name::ancestors(one)
            .zip(name::ancestors(other))
            .any(|(one, other)| self.store.are_twins(one, other))
    }

    /// Whether a new file for `edit` would change the value of a packed twin.
    fn would_hide_packed(&self, edit: &Edit) -> Result<bool> {
        if self.store.path(&edit.name).is_file() && !self.has_twin(edit) {
            return Ok(false);
        }
        let mut hides = false;
        let kind = name::ancestors(&edit.name).nth(1).unwrap_or_default();
        self.store.packed()?.for_each(kind, |name, id| {
            hides |= edit.new != Some(Referent::Object(id))
                && self.store.are_twins(name, &edit.name)
                && !self.leaving.contains(name);
            Ok(())
        })?;
        Ok(hides)
    }
}
