//! A branch's own commits, and the files that they change.

use super::outside::Outside;
use crate::base::Result;
use crate::git::history::{Commit, History};
use crate::query::landed::{self, ChangedFile};
use crate::query::{Inquiry, Target, Tip, tip};
use gix::ObjectId;

/// No more commits than this are read for their subjects.
const MOST_SHOWN: usize = 50;

/// What a branch adds.
pub struct Work {
    /// How many commits are its own.
    pub count: usize,
    /// The newest of those, or if it has none, of all its commits.
    pub commits: Vec<Tip>,
    /// A partial or shallow clone may have the commits, but not what this takes.
    pub files: Result<Vec<ChangedFile>>,
}

impl Inquiry<'_> {
    /// What `tip` has beyond `targets`, and beyond `fork` if there is one.
    pub fn work(
        &mut self,
        tip: &ObjectId,
        fork: Option<ObjectId>,
        targets: &[Target],
    ) -> Result<Work> {
        let Some(tip) = self.commit(tip)? else { bail!("{} is not a commit", tip) };
        let (objects, history) = (self.repo.objects()?, self.history()?);
        let fork = fork.map_or(Ok(None), |fork| history.peel(&fork))?;
        let ends: Vec<_> = targets.iter().map(|target| target.commit).chain(fork).collect();
        let own = Outside::read(history, &[tip], &ends)?.vertices;
        let files = match own.last().and_then(|tip| tip.base) {
            Some(base) => landed::changed_files(objects, history, base, tip),
            None => Ok(Vec::new()),
        };
        let shown = match own.is_empty() {
            true => first_parents(history, tip)?,
            false => own.iter().rev().take(MOST_SHOWN).map(|vertex| vertex.commit).collect(),
        };
        let (mut reader, mut commits) = (objects.reader(), Vec::new());
        for commit in shown {
            commits.extend(tip::read(&mut reader, &history.id(commit))?);
        }
        Ok(Work { count: own.len(), commits, files })
    }
}

fn first_parents(history: &mut History, tip: Commit) -> Result<Vec<Commit>> {
    let (mut line, mut parents) = (Vec::new(), vec![tip]);
    while let Some(&commit) = parents.first().filter(|_| line.len() < MOST_SHOWN) {
        line.push(commit);
        history.parents(commit, &mut parents)?;
    }
    Ok(line)
}
