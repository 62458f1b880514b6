//! How far each of many tips is ahead of and behind its base.
//!
//! Each commit gets the set of pair sides that reach it, children before parents, until every
//! commit still waiting is reached by both sides of a pair or by neither.
//!
//! Each side of each pair is one bit of such a set, and `reach_sets` counts them in bit-sliced
//! counters. Pairs go in batches of `BATCH`, which bounds memory, and a pair whose sides are close
//! is tried alone first. The commits of the graph that the walk is sure to visit are fetched
//! beforehand, as a `Band`.
//!
//! Outside the commit-graph there are no generation numbers, so the walk stops once the shape of
//! the history proves that no unread commit matters. Failing such a proof it reads `SLOP` commits
//! more than the dates call for, or `WIDE_SLOP` more if any date was seen to be wrong. Like git, it
//! can still miscount beyond that.

use super::band::Band;
use super::reach_sets::{ReachSets, SetId};
use super::region::Region;
use super::{Commit, Divergence, History, Marks};
use crate::base::Result;
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;

/// Pairs in one walk. It bounds a set at 1 KB.
const BATCH: usize = 4096;
/// Commits that a pair may visit on its own before it joins a batch.
const NEARBY: usize = 96;
/// Commits read beyond the point where the dates say that the walk is over.
const SLOP: usize = 48;
/// The same once a wrong clock has been seen.
const WIDE_SLOP: usize = 1000;

type Pair = (Commit, Commit);

impl History<'_> {
    /// The divergence of each `(tip, base)`.
    pub fn ahead_behind(&mut self, pairs: &[Pair]) -> Result<Vec<Divergence>> {
        let is_new = |pair: &Pair| pair.0 != pair.1 && !self.divergences.contains_key(pair);
        let mut distinct: Vec<Pair> = pairs.iter().copied().filter(is_new).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let mut marks = self.marks();
        // Close pairs that are scattered over a long history are cheaper one by one.
        let mut far = Vec::new();
        let mut patience = 8;
        for pair in distinct {
            let gap = self
                .generation(pair.0)
                .zip(self.generation(pair.1))
                .map_or(0, |(a, b)| a.abs_diff(b));
            if patience > 0 && (gap as usize) < NEARBY {
                if let Some(counts) = self.count(&[pair], NEARBY, &mut marks)? {
                    self.divergences.insert(pair, counts[0]);
                    patience += 1;
                    continue;
                }
                patience -= 1;
            }
            far.push(pair);
        }
        let starts: Vec<_> = far.iter().flat_map(|&(tip, base)| [tip, base]).collect();
        self.read_ahead(&starts)?;
        far.sort_by_cached_key(|&(tip, _)| self.generation(tip));
        for batch in far.chunks(BATCH) {
            let counts = self.count(batch, usize::MAX, &mut marks)?;
            self.divergences.extend(batch.iter().copied().zip(counts.into_iter().flatten()));
        }
        Ok(pairs
            .iter()
            .map(|pair| self.divergences.get(pair).copied().unwrap_or_default())
            .collect())
    }

    /// `None` if that takes more than `budget` commits.
    fn count(
        &mut self,
        pairs: &[Pair],
        budget: usize,
        marks: &mut Marks<SetId>,
    ) -> Result<Option<Vec<Divergence>>> {
        let mut region = Region::default();
        let mut oldest = u64::MAX;
        for commit in pairs.iter().flat_map(|&(tip, base)| [tip, base]) {
            region.meet(self, commit)?;
            if !self.in_graph(commit) {
                oldest = oldest.min(self.date(commit)?);
            }
        }
        while region.horizon().is_some_and(|date| date > oldest) && region.len() <= budget {
            region.grow(self, 1)?;
        }
        // Outside the graph, dates tell when the walk is probably over, and they can be wrong. The
        // region grows until its shape proves it, or else until it has looked complete for a while.
        let mut complete_since = None;
        let mut step = 2;
        while region.len() <= budget {
            region.grow(self, step)?;
            let order = region.children_first(self)?;
            let mut pass = Pass::new(pairs, marks);
            let outcome = pass.run(self, &region, &order, budget);
            let counts = pass.finish(pairs.len());
            match outcome? {
                Outcome::OverBudget => break,
                Outcome::Incomplete => (complete_since, step) = (None, 2 + region.len() / 4),
                Outcome::Complete { counted } => {
                    if region.horizon().is_none()
                        || region.is_fenced_below(self, &counted, &order)?
                    {
                        return Ok(Some(counts));
                    }
                    let slop = if region.has_wrong_clock(self)? { WIDE_SLOP } else { SLOP };
                    let extra = region.len() - *complete_since.get_or_insert(region.len());
                    if extra >= slop {
                        return Ok(Some(counts));
                    }
                    step = (4 + extra + region.len() / 16).min(slop);
                }
            }
        }
        Ok(None)
    }
}

enum Outcome {
    /// With the commits of the region that add to some count.
    Complete {
        counted: Vec<Commit>,
    },
    Incomplete,
    OverBudget,
}

/// One run over a region and on into the commit-graph.
struct Pass<'a> {
    sets: ReachSets,
    /// The set of each commit that is waiting for its turn.
    marks: &'a mut Marks<SetId>,
    /// The bits that start at each commit. They join its set when its turn comes.
    seeds: FxHashMap<Commit, Vec<u32>>,
    /// Waiting commits of the graph, by generation.
    queue: BinaryHeap<(u32, Commit)>,
    /// Waiting commits with an uneven set.
    uneven: usize,
    touched: Vec<Commit>,
}

impl<'a> Pass<'a> {
    fn new(pairs: &[Pair], marks: &'a mut Marks<SetId>) -> Self {
        let sets = ReachSets::new(pairs.len());
        let mut seeds = FxHashMap::<_, Vec<_>>::default();
        for (number, &(tip, base)) in pairs.iter().enumerate() {
            for (commit, bit) in [tip, base].into_iter().zip(sets.bits_of(number)) {
                seeds.entry(commit).or_default().push(bit);
            }
        }
        Self { sets, marks, seeds, queue: BinaryHeap::new(), uneven: 0, touched: Vec::new() }
    }

    fn run(
        &mut self,
        history: &mut History,
        region: &Region,
        order: &[Commit],
        budget: usize,
    ) -> Result<Outcome> {
        let mut parents = Vec::new();
        let horizon = region.horizon();
        // Whether a counted commit is old enough to be an ancestor of one not yet read.
        let mut doubtful = false;
        let mut counted = Vec::new();
        for &commit in order {
            if self.visit(history, commit, &mut parents)? {
                doubtful |= horizon >= Some(history.date(commit)?);
                counted.push(commit);
            }
        }
        for commit in region.frontier() {
            let set = self.take(commit);
            doubtful |= self.sets.is_uneven(set);
            self.sets.release(set);
        }
        // Seeds wait apart from the queue, which so stays as small as history is wide.
        let mut starts: Vec<_> = self
            .seeds
            .keys()
            .filter_map(|&commit| Some((history.generation(commit)?, commit)))
            .collect();
        starts.sort_unstable();
        if horizon.is_none() && budget == usize::MAX {
            self.descend(history, &mut starts)?;
        }
        let mut visited = region.len();
        while !doubtful && (self.uneven > 0 || !starts.is_empty()) {
            visited += 1;
            if visited > budget {
                return Ok(Outcome::OverBudget);
            }
            let next = starts.last().max(self.queue.peek()).copied();
            let Some((_, commit)) = next else { break };
            starts.pop_if(|start| Some(*start) == next);
            if self.queue.peek().copied() == next {
                self.queue.pop();
            }
            // Any commit not yet read may be newer than the whole graph.
            doubtful = self.visit(history, commit, &mut parents)? && horizon.is_some();
        }
        Ok(if doubtful { Outcome::Incomplete } else { Outcome::Complete { counted } })
    }

    /// Visit all that the walk is sure to visit: whatever lies above the lowest of `starts`, or of
    /// the waiting commits with an uneven set. Those of `starts` that are left wait on.
    fn descend(&mut self, history: &History, starts: &mut Vec<(u32, Commit)>) -> Result<()> {
        let uneven = self.queue.iter().filter(|(_, it)| self.sets.is_uneven(self.marks.get(*it)));
        let Some(&(floor, _)) = uneven.chain(starts.first()).min() else { return Ok(()) };
        let above = starts.split_off(starts.partition_point(|&(it, _)| it <= floor));
        let tops = self.queue.iter().chain(&above).map(|&(_, commit)| commit).collect();
        let band = Band::copy(&history.graph, tops, floor)?;
        // These stand in for the marks, and lie closer together.
        let mut held: Vec<SetId> = vec![0; band.members.len()];
        for (_, commit) in self.queue.drain() {
            held[band.members.of(commit)] = self.marks.set(commit, 0);
        }
        for (commit, parents) in band.children_first() {
            let set = self.seeded(commit, held[band.members.of(commit)]);
            for parent in parents {
                let held = &mut held[band.members.of(parent)];
                *held = self.sets.union(*held, set);
            }
            self.sets.count(set);
        }
        self.uneven = 0;
        for &commit in &band.bottom {
            let set = held[band.members.of(commit)];
            self.queue.push((history.graph.generation(commit), commit));
            self.marks.set(commit, set);
            self.uneven += usize::from(self.sets.is_uneven(set));
        }
        Ok(())
    }

    /// The final set of `commit`, which waits no longer.
    fn take(&mut self, commit: Commit) -> SetId {
        let set = self.marks.set(commit, 0);
        self.uneven -= usize::from(self.sets.is_uneven(set));
        self.seeded(commit, set)
    }

    /// Trade `set` for one that also has the bits which start at `commit`.
    fn seeded(&mut self, commit: Commit, set: SetId) -> SetId {
        match self.seeds.remove(&commit) {
            Some(bits) => self.sets.with_bits(set, &bits),
            None => set,
        }
    }

    /// Count `commit` and hand its set to its parents. True if it adds to any pair's counts.
    fn visit(
        &mut self,
        history: &mut History,
        commit: Commit,
        parents: &mut Vec<Commit>,
    ) -> Result<bool> {
        let set = self.take(commit);
        history.parents(commit, parents)?;
        for &parent in parents.iter() {
            let held = self.marks.get(parent);
            if held == 0 {
                match history.generation(parent) {
                    Some(generation) => self.queue.push((generation, parent)),
                    None => self.touched.push(parent),
                }
            }
            self.uneven -= usize::from(self.sets.is_uneven(held));
            let joined = self.sets.union(held, set);
            self.uneven += usize::from(self.sets.is_uneven(joined));
            self.marks.set(parent, joined);
        }
        let counted = self.sets.is_uneven(set);
        self.sets.count(set);
        Ok(counted)
    }

    /// Leave the marks clear for the next pass.
    fn finish(self, pairs: usize) -> Vec<Divergence> {
        for commit in self.queue.into_iter().map(|(_, commit)| commit).chain(self.touched) {
            self.marks.set(commit, 0);
        }
        self.sets.finish(pairs)
    }
}
