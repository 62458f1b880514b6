//! A branch's own commits, and the files that they change.

use super::base::{FirstParentChains, TopicGraph};
use super::landed::{self, ChangedFile};
use super::{Inquiry, Tip, tip};
use crate::base::Result;
use crate::git::history::{Commit, History};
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

/// What `tip` has beyond `ends`: its fork, and the branches that it may have merged since.
pub fn own_work(inquiry: &mut Inquiry, tip: &ObjectId, ends: &[ObjectId]) -> Result<Work> {
    let Some(tip) = inquiry.commit(tip)? else { bail!("{} is not a commit", tip) };
    let (repo, history) = (inquiry.repo, inquiry.history()?);
    let ends: Vec<_> = history.peel_all(ends.iter())?.into_iter().flatten().collect();
    let mut graph =
        TopicGraph::new(FirstParentChains::new(history, ends.iter().copied()), ends.len());
    graph.add(history, &[tip])?;
    let mut forks = graph.commits.last().map_or(Vec::new(), |top| top.forks.clone());
    let counts = history.ahead_behind(&Vec::from_iter(forks.iter().map(|&fork| (tip, fork))))?;
    let nearest = forks.drain(..).zip(counts).min_by_key(|(_, counts)| counts.ahead);
    let files = match nearest {
        Some((fork, _)) => match landed::changed_files(repo.objects()?, history, fork, tip)? {
            Some(files) => Ok(files),
            None => Err(fatal!("cannot list the changed files: {}", repo.gap()?.describe())),
        },
        None => Ok(Vec::new()),
    };
    let shown = match graph.commits.is_empty() {
        true => first_parents(history, tip)?,
        false => graph.commits.iter().rev().take(MOST_SHOWN).map(|it| it.commit).collect(),
    };
    let (mut reader, mut commits) = (repo.objects()?.reader(), Vec::new());
    for commit in shown {
        commits.extend(tip::read(&mut reader, &history.id(commit))?);
    }
    Ok(Work { count: graph.commits.len(), commits, files })
}

fn first_parents(history: &mut History, tip: Commit) -> Result<Vec<Commit>> {
    let (mut line, mut parents) = (Vec::new(), vec![tip]);
    while let Some(&commit) = parents.first().filter(|_| line.len() < MOST_SHOWN) {
        line.push(commit);
        history.parents(commit, &mut parents)?;
    }
    Ok(line)
}
