//! Plain walks: parents before children, and along first parents.

use super::{Commit, History, Marks};
use crate::base::Result;

/// Call `visit` for each vertex that `starts` reach, after its parents, first parents first.
/// `parents` lists those of a vertex, or returns false to leave it out. In a loop, which grafts can
/// make, some vertex is visited before a parent.
pub(super) fn parents_first(
    starts: impl DoubleEndedIterator<Item = u32>,
    mut parents: impl FnMut(u32, &mut Vec<u32>) -> Result<bool>,
    mut visit: impl FnMut(u32) -> Result<()>,
) -> Result<()> {
    enum Step {
        Enter(u32),
        Leave(u32),
    }
    let (mut met, mut listed) = (Marks::<bool>(Vec::new()), Vec::new());
    let mut steps: Vec<_> = starts.rev().map(Step::Enter).collect();
    while let Some(step) = steps.pop() {
        match step {
            Step::Leave(vertex) => visit(vertex)?,
            Step::Enter(vertex)
                if !met.set(Commit(vertex), true) && parents(vertex, &mut listed)? =>
            {
                steps.push(Step::Leave(vertex));
                steps.extend(listed.drain(..).rev().map(Step::Enter));
            }
            Step::Enter(_) => {}
        }
    }
    Ok(())
}

impl History<'_> {
    /// The commits that `starts` reach through wanted ones, each after its parents.
    pub fn parents_first(
        &mut self,
        starts: &[Commit],
        is_wanted: &mut dyn FnMut(&mut Self, Commit) -> Result<bool>,
    ) -> Result<Vec<Commit>> {
        let (mut order, mut found) = (Vec::new(), Vec::new());
        let parents = |number, out: &mut Vec<u32>| {
            if !is_wanted(self, Commit(number))? {
                return Ok(false);
            }
            self.parents(Commit(number), &mut found)?;
            out.extend(found.iter().map(|parent| parent.0));
            Ok(true)
        };
        parents_first(starts.iter().map(|start| start.0), parents, |number| {
            order.push(Commit(number));
            Ok(())
        })?;
        Ok(order)
    }

    /// The first parent of each of `commits` that is there and no older than `date`.
    pub fn first_parents_since(
        &mut self,
        commits: impl Iterator<Item = Commit> + Clone,
        date: u64,
    ) -> Result<Vec<Option<Commit>>> {
        let recorded = |commit| self.in_graph(commit).then(|| self.graph.lineage(commit));
        let lineages: Vec<_> = commits.clone().map(recorded).collect();
        let (mut found, mut parents) = (Vec::with_capacity(lineages.len()), Vec::new());
        for (commit, lineage) in commits.zip(lineages) {
            parents.clear();
            match lineage {
                Some(lineage) if lineage.date >= date => {
                    self.graph.each_parent(commit, lineage, |parent| parents.push(parent))?;
                }
                None if self.is_present(commit)? && self.date(commit)? >= date => {
                    self.parents(commit, &mut parents)?
                }
                Some(_) | None => {}
            }
            found.push(parents.first().copied());
        }
        Ok(found)
    }

    /// `tip` and its first parents, down to but without `end`. `None` if that way misses `end`, or
    /// is longer than `limit`, or leads through a commit that is older than `end`.
    pub fn first_parents_until(
        &mut self,
        tip: Commit,
        end: Commit,
        limit: usize,
    ) -> Result<Option<Vec<Commit>>> {
        let (oldest, mut way, mut parents) = (self.date(end)?, Vec::new(), vec![tip]);
        while let Some(&commit) = parents.first().filter(|_| way.len() <= limit) {
            if commit == end {
                return Ok(Some(way));
            }
            if !self.is_present(commit)? || self.date(commit)? < oldest {
                break;
            }
            way.push(commit);
            self.parents(commit, &mut parents)?;
        }
        Ok(None)
    }
}
