//! What one commit of the target did to one path, as the `PathIndex` records it.

use crate::git::diff::Try;
use crate::git::diff::leaf::Leaf;
use crate::git::diff::store::TreeStore;
use crate::git::diff::text::ChangedLines;
use crate::git::history::numbered::Node;
use std::sync::OnceLock;

/// What one commit did to one path.
pub struct Touch {
    pub node: Node,
    pub old: Option<Leaf>,
    pub new: Option<Leaf>,
    lines: OnceLock<ChangedLines>,
}

impl Touch {
    /// The commit `node` turned `old` into `new`.
    pub(super) fn new(node: Node, old: Option<Leaf>, new: Option<Leaf>) -> Self {
        Self { node, old, new, lines: OnceLock::new() }
    }

    /// The lines that the commit added to the file or removed from it.
    pub fn lines(&self, store: &mut TreeStore) -> Try<&ChangedLines> {
        if let Some(lines) = self.lines.get() {
            return Ok(lines);
        }
        let lines = store.changed_lines(self.old, self.new)?;
        Ok(self.lines.get_or_init(|| lines))
    }
}

/// The touches of one path in one run.
pub struct RunTouches<'a> {
    pub touches: &'a [Touch],
    /// Some tree could not be read, so there may be more.
    pub is_partial: bool,
}
