//! Reading history, newest first, until all that is left lies below every fork point.

use super::{Graph, Reading, Vertex};
use crate::base::Result;
use crate::git::history::{Commit, History, Marks, order};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const FIRST_STEP: usize = 32;

/// How much of the history to read.
#[derive(Clone, Copy)]
pub enum Extent {
    Needed,
    Whole,
}

struct Walk<'a, 'b> {
    history: &'a mut History<'b>,
    /// One more than a commit's place in `met`.
    places: Marks<u32>,
    met: Vec<Vertex>,
    /// The parents of all commits, as places in `met`.
    edges: Vec<u32>,
    unread: BinaryHeap<(u64, Reverse<u32>)>,
}

/// Dates only steer the walk; its end depends on the edges alone.
pub fn read(
    history: &mut History,
    target: Commit,
    tips: &[Commit],
    extent: Extent,
    tick: &dyn Fn(),
) -> Result<Graph> {
    let ends: Vec<_> = std::iter::once(&target).chain(tips).copied().collect();
    history.read_ahead(&ends)?;
    let places = history.marks();
    let mut walk =
        Walk { history, places, met: Vec::new(), edges: Vec::new(), unread: BinaryHeap::new() };
    let starts = ends.iter().map(|&commit| walk.meet(commit)).collect::<Result<Vec<_>>>()?;
    // The walk cannot end before it has read every tip, and mostly ends soon after.
    for &start in &starts {
        while walk.met[start as usize].state == Reading::Unread {
            walk.grow(FIRST_STEP, tick)?;
        }
    }
    let mut step = match extent {
        Extent::Needed => FIRST_STEP.max(walk.met.len() / 16),
        Extent::Whole => usize::MAX,
    };
    loop {
        walk.grow(step, tick)?;
        step = step.saturating_mul(3);
        let mut graph = walk.number(&starts)?;
        if graph.settle() {
            graph.name_commits(walk.history);
            return Ok(graph);
        }
    }
}

impl Walk<'_, '_> {
    fn meet(&mut self, commit: Commit) -> Result<u32> {
        if let Some(place) = self.places.get(commit).checked_sub(1) {
            return Ok(place);
        }
        let place = self.met.len() as u32;
        self.places.set(commit, place + 1);
        let mut record = Vertex { commit, date: 0, parents: 0..0, state: Reading::Cut };
        if self.history.is_present(commit)? {
            (record.date, record.state) = (self.history.date(commit)?, Reading::Unread);
            self.unread.push((record.date, Reverse(place)));
        }
        self.met.push(record);
        Ok(place)
    }

    fn grow(&mut self, count: usize, tick: &dyn Fn()) -> Result<()> {
        let mut parents = Vec::new();
        for step in 0..count {
            let Some((_, Reverse(place))) = self.unread.pop() else { break };
            let commit = self.met[place as usize].commit;
            self.history.parents(commit, &mut parents)?;
            let start = self.edges.len() as u32;
            for &parent in &parents {
                let parent = self.meet(parent)?;
                self.edges.push(parent);
            }
            let is_shallow = parents.is_empty() && self.history.is_grafted(commit);
            let record = &mut self.met[place as usize];
            record.parents = start..self.edges.len() as u32;
            record.state = if is_shallow { Reading::Cut } else { Reading::Read };
            if step % 1024 == 0 {
                tick();
            }
        }
        Ok(())
    }

    /// Number what was met depth first, each commit after its parents. The target starts.
    fn number(&self, starts: &[u32]) -> Result<Graph> {
        let mut nodes = vec![None; self.met.len()];
        let mut graph = Graph::with_capacity(self.met.len(), self.edges.len());
        let edges = |place: u32| {
            let range = &self.met[place as usize].parents;
            &self.edges[range.start as usize..range.end as usize]
        };
        let parents = |place, out: &mut Vec<u32>| {
            out.extend(edges(place));
            Ok(true)
        };
        order::parents_first(starts.iter().copied(), parents, |place| {
            let (record, numbers) =
                (&self.met[place as usize], edges(place).iter().map(|&at| nodes[at as usize]));
            if numbers.clone().any(|number| number.is_none()) {
                bail!(
                    "grafts or replacements make a loop in the history above {}",
                    self.history.id(record.commit)
                );
            }
            nodes[place as usize] = Some(graph.push(record, numbers.flatten()));
            Ok(())
        })?;
        graph.set_ends(starts.iter().filter_map(|&start| nodes[start as usize]));
        Ok(graph)
    }
}
