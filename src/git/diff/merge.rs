//! Merges three versions of one path, as git would without help.

use super::leaf::{Leaf, ThreeWay};
use super::store::TreeStore;
use super::{Try, text};

/// The automatic merge of one path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merged {
    /// `None` if the path is deleted.
    Clean(Option<Leaf>),
    Conflict,
}

impl TreeStore<'_> {
    /// Merge two versions of a path.
    pub fn merge(&mut self, sides: ThreeWay<Option<Leaf>>) -> Try<Merged> {
        if let Some(merged) = pick(sides) {
            return Ok(Merged::Clean(merged));
        }
        let ThreeWay { base: Some(base), ours: Some(ours), theirs: Some(theirs) } = sides else {
            return Ok(Merged::Conflict);
        };
        let sides = ThreeWay { base, ours, theirs };
        let Some(mode) = pick(sides.map(|leaf| leaf.mode)) else { return Ok(Merged::Conflict) };
        let mut id = pick(sides.map(|leaf| leaf.id));
        if id.is_none()
            && let Some([base, ours, theirs]) = self.texts([base, ours, theirs])?
            && let Some(merged) = text::merge(&ThreeWay { base, ours, theirs })
        {
            id = Some(self.make(merged)?);
        }
        Ok(id.map_or(Merged::Conflict, |id| Merged::Clean(Some(Leaf { mode, id }))))
    }
}

/// The merge as far as ids decide it. This holds for whole directories too.
pub fn by_ids(sides: ThreeWay<Option<Leaf>>) -> Merged {
    pick(sides).map_or(Merged::Conflict, Merged::Clean)
}

/// The side that changed, unless both did and differ.
fn pick<T: PartialEq>(ThreeWay { base, ours, theirs }: ThreeWay<T>) -> Option<T> {
    if ours == base { Some(theirs) } else { (theirs == base || theirs == ours).then_some(ours) }
}
