//! Plain walks: parents before children, and along first parents.

use super::{Commit, History};
use crate::base::Result;
use rustc_hash::FxHashSet;

impl History<'_> {
    /// The commits that `starts` reach through wanted ones. First parents come first.
    pub fn parents_first(
        &mut self,
        starts: &[Commit],
        is_wanted: &mut dyn FnMut(&mut Self, Commit) -> Result<bool>,
    ) -> Result<Vec<Commit>> {
        enum Step {
            Enter(Commit),
            Leave(Commit),
        }
        let (mut order, mut met, mut parents) = (Vec::new(), FxHashSet::default(), Vec::new());
        let mut steps: Vec<_> = starts.iter().rev().map(|&start| Step::Enter(start)).collect();
        while let Some(step) = steps.pop() {
            match step {
                Step::Leave(commit) => order.push(commit),
                Step::Enter(commit) if met.insert(commit) && is_wanted(self, commit)? => {
                    self.parents(commit, &mut parents)?;
                    steps.push(Step::Leave(commit));
                    steps.extend(parents.iter().rev().map(|&parent| Step::Enter(parent)));
                }
                Step::Enter(_) => {}
            }
        }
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
