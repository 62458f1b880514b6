//! Reading commits on all cores, ahead of a walk that would read them one at a time.

use super::{Commit, Fields, History};
use crate::base::{Result, parallel, sys};
use crate::git::objects::Reader;
use gix::ObjectId;
use gix::hashtable::HashSet;
use std::sync::{Mutex, PoisonError};

/// A walk shorter than this starts no thread.
const READ_ALONE: usize = 1024;
/// Commits are rarely deltas, and then of close neighbours.
const DELTA_CACHE_BYTES: usize = 1 << 20;

/// The commits that the threads are to read.
struct Backlog {
    waiting: Vec<ObjectId>,
    met: HashSet<ObjectId>,
}

/// What one thread read. Each commit's parents follow those of the one before.
#[derive(Default)]
struct ReadCommits {
    commits: Vec<ReadCommit>,
    parents: Vec<ObjectId>,
}

struct ReadCommit {
    id: ObjectId,
    fields: Fields,
    parent_count: usize,
}

impl History<'_> {
    /// Read what a walk by date would read on its way from all `starts` down to the oldest of
    /// them. Each start lets one more thread work, even on a history that is one line. Whatever
    /// cannot be read is left for the walk to report.
    pub fn read_ahead(&mut self, starts: &[Commit]) -> Result<()> {
        if starts.iter().all(|&start| self.in_graph(start)) {
            return Ok(());
        }
        let dates = starts.iter().map(|&start| self.date(start)).collect::<Result<Vec<_>>>()?;
        let Some(oldest) = dates.into_iter().min().filter(|_| !self.has_grafts()) else {
            return Ok(());
        };
        let waiting = self.unread_below(starts, oldest)?;
        if waiting.is_empty() {
            return Ok(());
        }
        let read = self.others.iter().filter(|node| node.is_read).map(|node| node.id);
        let met = read.chain(waiting.iter().copied()).collect();
        let backlog = Mutex::new(Backlog { waiting, met });
        let (objects, graph) = (self.objects, &self.graph);
        let results = parallel::map(&vec![(); sys::cores()], 1, |()| {
            let reader = objects.reader().in_bulk(DELTA_CACHE_BYTES);
            read_backlog(reader, &backlog, oldest, &|id| graph.find(id).is_none())
        })?;
        drop(backlog);
        for ReadCommits { commits, parents } in results {
            let mut rest = &parents[..];
            for ReadCommit { id, fields, parent_count } in commits {
                let commit = self.number_outside_graph(&id);
                self.record(commit, fields, rest.split_off(..parent_count).unwrap_or_default());
            }
        }
        Ok(())
    }

    /// The first unread commits on the way down from `starts`, after reading a few.
    fn unread_below(&mut self, starts: &[Commit], oldest: u64) -> Result<Vec<ObjectId>> {
        let (mut stack, mut seen, mut parents) = (starts.to_vec(), self.marks(), Vec::new());
        let (mut unread, mut allowance) = (Vec::new(), READ_ALONE);
        while let Some(commit) = stack.pop() {
            let Some(node) = self.other(commit).filter(|_| !seen.set(commit, true)) else {
                continue;
            };
            if !node.is_read && allowance == 0 {
                unread.push(node.id);
                continue;
            }
            allowance -= usize::from(!node.is_read);
            if self.try_read(commit).unwrap_or(false) && self.date(commit)? >= oldest {
                self.parents(commit, &mut parents)?;
                stack.extend(&parents);
            }
        }
        Ok(unread)
    }
}

/// Read until the backlog is empty. Commits older than `oldest` add nothing to it.
fn read_backlog(
    mut reader: Reader,
    backlog: &Mutex<Backlog>,
    oldest: u64,
    is_wanted: &dyn Fn(&ObjectId) -> bool,
) -> ReadCommits {
    let (mut read, mut parents) = (ReadCommits::default(), Vec::new());
    loop {
        let next = {
            let Backlog { waiting, met } =
                &mut *backlog.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.extend(parents.drain(..).filter(|&parent| met.insert(parent)));
            waiting.pop()
        };
        let Some(id) = next else { return read };
        let Ok(Some(fields)) = Fields::read(&mut reader, &id, &mut parents) else {
            parents.clear();
            continue;
        };
        read.parents.extend(&parents);
        let (date, parent_count) = (fields.date, parents.len());
        read.commits.push(ReadCommit { id, fields, parent_count });
        parents.retain(|parent| date >= oldest && is_wanted(parent));
    }
}
