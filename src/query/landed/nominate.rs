//! The commits in which a claim may have come true. Comparing every version of a large file that
//! every commit touches, for every branch, would take far too long.

use super::claim::Claim;
use super::graph::Node;
use super::index::Touch;
use super::search::Search;
use super::text::ChangedLine;
use super::{Try, unless_in_doubt};

/// Claims are put in order this many at a time, so a huge branch is rarely read to its end.
pub const BATCH: usize = 16;
/// How busy a path is, is judged by this many commits after the fork.
const SAMPLE_COMMITS: Node = 1000;

/// How far the search along one claim's trail has come.
#[derive(Default)]
pub struct Watch {
    /// The number of the next touch to look at.
    next: usize,
    /// The claim's lines that the first `counted` touches lack, the longest last.
    awaited: Option<Vec<ChangedLine>>,
    counted: usize,
}

impl<'a> Search<'a> {
    /// Put first the claims that are quickest to refute. False if the target never touched one.
    pub fn sort_by_cost(&mut self, claims: &mut [Claim<'a>]) -> Try<bool> {
        for claim in claims.iter_mut() {
            if self.nth_touch(&mut claim.trail, 0, self.graph.target())?.is_none() {
                return Ok(false);
            }
            let last = claim.trail.start() + SAMPLE_COMMITS;
            self.touches_through(&mut claim.trail, last)?;
        }
        claims.sort_by_cached_key(|claim| {
            let last = claim.trail.start() + SAMPLE_COMMITS;
            // An addition or a deletion is mostly settled by ids, with no file read.
            let is_edit = claim.change.old.is_some() && claim.change.new.is_some();
            (is_edit, claim.trail.touches().partition_point(|touch| touch.node <= last))
        });
        Ok(true)
    }

    /// The next commit that is worth comparing with `claim`.
    pub fn next_nominee(&mut self, claim: &mut Claim<'a>, watch: &mut Watch) -> Try<Option<Node>> {
        while let Some(touch) = self.nth_touch(&mut claim.trail, watch.next, self.graph.target())? {
            watch.next += 1;
            let is_nominated = match (claim.change.old, claim.change.new, touch.new) {
                (_, None, theirs) => theirs.is_none(),
                (_, Some(_), None) => false,
                (None, Some(_), Some(_)) => true,
                (Some(_), Some(ours), Some(theirs)) => {
                    ours.id == theirs.id
                        || unless_in_doubt(self.brings_lines(claim, watch, touch))?
                        || unless_in_doubt(self.is_part_of(claim, touch))?
                }
            };
            if is_nominated {
                return Ok(Some(touch.node));
            }
        }
        Ok(None)
    }

    /// Whether `touch` changes only lines that the claim does. Earlier commits may have brought the
    /// rest, among other work that hides it from the counts.
    fn is_part_of(&mut self, claim: &Claim, touch: &Touch) -> Try<bool> {
        let (ours, theirs) = (self.lines_of(&claim.change)?, touch.lines(&mut self.cache)?.all());
        Ok(!theirs.is_empty() && theirs.iter().all(|&line| ours.has(line)))
    }

    /// Whether the target has by now changed each distinctive line that the claim changes, and
    /// `touch` has a real part in that.
    fn brings_lines(&mut self, claim: &Claim, watch: &mut Watch, touch: &Touch) -> Try<bool> {
        let ours = self.lines_of(&claim.change)?;
        if ours.all().is_empty() {
            return Ok(true);
        }
        let awaited = watch.awaited.get_or_insert_with(|| {
            let mut lines = ours.all().to_vec();
            lines.sort_by_key(|line| line.length);
            lines
        });
        let needed = |lines: &[ChangedLine]| lines.last().copied().filter(|it| it.is_distinctive());
        let theirs = touch.lines(&mut self.cache)?;
        if needed(awaited).is_some_and(|line| !theirs.has(line)) {
            return Ok(false);
        }
        let were_awaited = awaited.len();
        for touch in &claim.trail.touches()[watch.counted..watch.next] {
            watch.counted += 1;
            let lines = touch.lines(&mut self.cache)?;
            awaited.retain(|&line| !lines.has(line));
        }
        if needed(awaited).is_some() {
            return Ok(false);
        }
        if awaited.len() < were_awaited {
            return Ok(true);
        }
        // The lines may come again after a revert, or come together in a merge.
        let (fewer, more) =
            if ours.all().len() < theirs.all().len() { (&*ours, theirs) } else { (theirs, &*ours) };
        let shared = fewer.all().iter().filter(|&&line| more.has(line)).count();
        let is_merge = self.graph.parents(touch.node).len() > 1;
        Ok(shared > 0 && (is_merge || shared * 2 >= fewer.all().len()))
    }
}
