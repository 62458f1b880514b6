//! Picks the commits in which a claim may have come true. Comparing every version of a large file
//! that every commit touches, for every branch, would take far too long.
//!
//! A commit is nominated once the target has changed every distinctive line that the branch changes
//! in the file, or if it changes only such lines as the branch does. Each commit's changed lines are
//! hashed once for all branches.

use super::index::Touch;
use super::prove::claim::Claim;
use super::search::Search;
use crate::git::diff::text::ChangedLine;
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::Node;

/// Claims are put in order this many at a time, so a huge branch is rarely read to its end.
pub const BATCH: usize = 16;
/// This many commits after the fork show how often a path is changed.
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

/// Put first the claims that are quickest to refute. False if the target never touched one.
pub fn sort_by_cost<'a>(search: &mut Search<'a>, claims: &mut [Claim<'a>]) -> Try<bool> {
    for claim in claims.iter_mut() {
        if claim.trail.nth_touch(search, 0, search.graph.target())?.is_none() {
            return Ok(false);
        }
        let last = claim.trail.start() + SAMPLE_COMMITS;
        claim.trail.touches_through(search, last)?;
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
pub fn next_nominee<'a>(
    search: &mut Search<'a>,
    claim: &mut Claim<'a>,
    watch: &mut Watch,
) -> Try<Option<Node>> {
    while let Some(touch) = claim.trail.nth_touch(search, watch.next, search.graph.target())? {
        watch.next += 1;
        let is_nominated = match (claim.change.old, claim.change.new, touch.new) {
            (_, None, theirs) => theirs.is_none(),
            (_, Some(_), None) => false,
            (None, Some(_), Some(_)) => true,
            (Some(_), Some(ours), Some(theirs)) => {
                ours.id == theirs.id
                    || unless_in_doubt(brings_lines(search, claim, watch, touch))?
                    || unless_in_doubt(is_part_of(search, claim, touch))?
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
fn is_part_of(search: &mut Search, claim: &Claim, touch: &Touch) -> Try<bool> {
    let (ours, theirs) =
        (search.commits.lines_of(&claim.change)?, touch.lines(&mut search.commits.store)?.all());
    Ok(!theirs.is_empty() && theirs.iter().all(|&line| ours.has(line)))
}

/// Whether the target has by now changed each distinctive line that the claim changes, and
/// `touch` has a real part in that.
fn brings_lines(search: &mut Search, claim: &Claim, watch: &mut Watch, touch: &Touch) -> Try<bool> {
    let ours = search.commits.lines_of(&claim.change)?;
    if ours.all().is_empty() {
        return Ok(true);
    }
    let awaited = watch.awaited.get_or_insert_with(|| {
        let mut lines = ours.all().to_vec();
        lines.sort_by_key(|line| line.length);
        lines
    });
    let needed = |lines: &[ChangedLine]| lines.last().copied().filter(|it| it.is_distinctive());
    let theirs = touch.lines(&mut search.commits.store)?;
    if needed(awaited).is_some_and(|line| !theirs.has(line)) {
        return Ok(false);
    }
    let were_awaited = awaited.len();
    for touch in &claim.trail.touches()[watch.counted..watch.next] {
        watch.counted += 1;
        let lines = touch.lines(&mut search.commits.store)?;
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
    let is_merge = search.graph.parents(touch.node).len() > 1;
    Ok(shared > 0 && (is_merge || shared * 2 >= fewer.all().len()))
}
