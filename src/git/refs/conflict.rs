//! A ref cannot have the name of another's directory.

use super::store::Visitor;
use super::{Stored, name};
use crate::base::{Error, Result};

/// Another ref that stands in the way of a new one, as a file or as a directory.
pub struct Conflict {
    pub packed: bool,
    pub error: Error,
}

/// Refs for which `leaves` holds are no obstacle.
pub fn find(
    name: &[u8],
    leaves: impl Fn(&[u8]) -> bool,
    read: impl Fn(&[u8]) -> Result<Option<Stored>>,
    for_each: impl FnOnce(&[u8], &mut Visitor) -> Result<()>,
) -> Result<Option<Conflict>> {
    let mut found = None;
    let mut note = |other: &[u8], stored: Stored| {
        if !leaves(other) {
            let error = || fatal!("'{}' exists; cannot create '{}'", other, name);
            found.get_or_insert_with(|| Conflict { packed: true, error: error() }).packed &=
                stored.packed;
        }
        Ok(())
    };
    for ancestor in name::ancestors(name).skip(1) {
        if let Some(stored) = read(ancestor)?.filter(|stored| stored.target.is_some()) {
            note(ancestor, stored)?;
        }
    }
    for_each(&[name, b"/"].concat(), &mut note)?;
    Ok(found)
}
