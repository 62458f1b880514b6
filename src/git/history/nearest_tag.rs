//! The tag that `git describe` names a commit after.
//!
//! Where commits share a date or clocks were wrong, the answer depends on the order of the visits.
//! gix visits in another order than git, and often gives another answer there.

use super::by_date::DateQueue;
use super::{Commit, History};
use crate::base::Result;
use rustc_hash::FxHashMap;

/// The default of git-describe(1)'s `--candidates`.
const MOST_CANDIDATES: usize = 10;

/// A tagged ancestor of a tip.
#[derive(Clone, Copy)]
pub struct NearestTag {
    /// The commit that has the tag.
    pub tagged: Commit,
    /// How many commits the tip has and the tag has not.
    pub distance: u32,
}

/// A set of candidates, a bit for each in the order in which they were found.
type Candidates = u16;

/// A walk back from one tip, which hands down to each commit the candidates that contain it.
struct Walk<'h, 'a> {
    history: &'h mut History<'a>,
    queue: DateQueue,
    contained_in: FxHashMap<Commit, Candidates>,
    parents: Vec<Commit>,
}

impl History<'_> {
    /// The nearest of the first few tagged commits below `tip`. `tag_count` is how many objects
    /// have any tag, usable or not: git looks no further once it has found that many.
    pub fn nearest_tag(
        &mut self,
        tip: Commit,
        is_tagged: impl Fn(Commit) -> bool,
        tag_count: usize,
    ) -> Result<Option<NearestTag>> {
        if is_tagged(tip) {
            return Ok(Some(NearestTag { tagged: tip, distance: 0 }));
        }
        let mut walk = Walk::new(self, tip)?;
        let found = walk.find_candidates(is_tagged, tag_count.min(MOST_CANDIDATES))?;
        let nearest = found.into_iter().enumerate().min_by_key(|(_, tag)| tag.distance);
        let Some((number, mut tag)) = nearest else { return Ok(None) };
        tag.distance += walk.count_rest_outside(1 << number)?;
        Ok(Some(tag))
    }
}

impl<'h, 'a> Walk<'h, 'a> {
    fn new(history: &'h mut History<'a>, tip: Commit) -> Result<Self> {
        let mut queue = DateQueue::default();
        queue.push(history, tip)?;
        Ok(Self { history, queue, contained_in: [(tip, 0)].into_iter().collect(), parents: vec![] })
    }

    /// Up to `limit` tagged commits, each with its distance among the commits visited so far.
    fn find_candidates(
        &mut self,
        is_tagged: impl Fn(Commit) -> bool,
        limit: usize,
    ) -> Result<Vec<NearestTag>> {
        let mut found = Vec::<NearestTag>::new();
        let mut visited = 0;
        while let Some(commit) = self.queue.pop() {
            if found.len() == limit {
                // Now it comes last among commits of its date, which shows in git's counts.
                self.queue.push(self.history, commit)?;
                break;
            }
            let mut containing = self.contained_in[&commit];
            if is_tagged(commit) {
                containing |= 1 << found.len();
                found.push(NearestTag { tagged: commit, distance: visited });
            }
            visited += 1;
            for (number, tag) in found.iter_mut().enumerate() {
                tag.distance += u32::from(containing & (1 << number) == 0);
            }
            self.hand_down(commit, containing)?;
            // A later find could be no nearer than one that contains all that is left.
            let nearest = found.iter().enumerate().min_by_key(|(_, tag)| tag.distance);
            if nearest.is_some_and(|(number, _)| self.is_rest_inside(1 << number)) {
                break;
            }
        }
        Ok(found)
    }

    /// How many of the commits not yet visited `candidate` does not contain.
    fn count_rest_outside(&mut self, candidate: Candidates) -> Result<u32> {
        let mut count = 0;
        while !self.is_rest_inside(candidate)
            && let Some(commit) = self.queue.pop()
        {
            let containing = self.contained_in[&commit];
            count += u32::from(containing & candidate == 0);
            self.hand_down(commit, containing)?;
        }
        Ok(count)
    }

    fn is_rest_inside(&self, candidate: Candidates) -> bool {
        self.queue.commits().all(|commit| self.contained_in[&commit] & candidate != 0)
    }

    fn hand_down(&mut self, commit: Commit, containing: Candidates) -> Result<()> {
        self.history.parents(commit, &mut self.parents)?;
        for &parent in &self.parents {
            if !self.contained_in.contains_key(&parent) {
                self.queue.push(self.history, parent)?;
            }
            *self.contained_in.entry(parent).or_default() |= containing;
        }
        Ok(())
    }
}
