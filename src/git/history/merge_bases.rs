//! The best common ancestors of two commits, whatever the clocks said. gix can give another
//! answer than git where commits share a date.

use super::paint::{LEFT, PaintScope, RIGHT, paint};
use super::{Commit, History};
use crate::base::Result;

impl History<'_> {
    /// The common ancestors of `left` and `right` that no other common ancestor contains.
    pub fn merge_bases(&mut self, left: Commit, right: Commit) -> Result<Vec<Commit>> {
        let common = paint(self, vec![(left, LEFT), (right, RIGHT)], PaintScope::All)?.common;
        let mut bases = Vec::new();
        for &commit in &common {
            let others: Vec<_> = common.iter().copied().filter(|&it| it != commit).collect();
            if others.is_empty() || !self.contains(&others, commit)?.contains(&true) {
                bases.push(commit);
            }
        }
        Ok(bases)
    }
}
