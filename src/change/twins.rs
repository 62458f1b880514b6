//! Reads the refs of a record on a file system that ignores letter case.
//!
//! There, `Topic` and `topic` are *twins*: two names with one ref file and one reflog. After
//! `git branch -m Topic topic`, a plain read of `Topic` still succeeds, as if nothing had moved.

use super::journal::Record;
use crate::base::Result;
use crate::base::spelling::folded;
use crate::git::refs::{FullName, Referent, Refs};
use rustc_hash::{FxHashMap, FxHashSet};

/// The refs of one record that share a file with another of its refs.
pub(super) struct Twins<'a> {
    refs: &'a Refs,
    names: FxHashSet<&'a FullName>,
}

impl<'a> Twins<'a> {
    /// The twins in `record`. Almost always there are none.
    pub fn of(record: &'a Record, refs: &'a Refs) -> Self {
        let (mut first, mut names) = (FxHashMap::default(), FxHashSet::default());
        for name in record.refs.iter().map(|change| &change.name) {
            let other = *first.entry(folded(name)).or_insert(name);
            if refs.store().are_twins(name, other) {
                names.extend([name, other]);
            }
        }
        Self { refs, names }
    }

    /// Whether `name` is one of them.
    pub fn has(&self, name: &FullName) -> bool {
        self.names.contains(name)
    }

    /// Whether a twin that `record` creates exists now.
    pub fn any_was_created(&self, record: &Record) -> Result<bool> {
        for change in
            record.refs.iter().filter(|change| change.old.is_none() && self.has(&change.name))
        {
            if self.target(&change.name)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What `name` holds now, which is never taken from its twin.
    pub fn target(&self, name: &FullName) -> Result<Option<Referent>> {
        if self.has(name) { self.refs.exact_target(name) } else { self.refs.target(name) }
    }
}
