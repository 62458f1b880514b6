//! Tells a branch's own commits from leading ones that belong to its parent.
//!
//! ```text
//! a---S   main      S is the squash of `lower`, which was then deleted.
//!  `--l1--l2--u     `upper` still has l1 and l2. Only u is its own, and S says nothing about it.
//! ```

use super::index::trail::Trail;
use super::nominate::BATCH;
use super::prove::rebase;
use super::search::Search;
use super::topic::Topic;
use super::{BranchTip, Fork, guess, prove, revert};
use crate::base::Result;
use crate::git::diff::text::ChangedLine;
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::Node;
use bstr::ByteSlice;
use std::rc::Rc;

/// In a branch with more commits than this, a deleted parent is found only by the reflog.
const MOST_COMMITS: usize = 50;

/// Leading commits that have landed.
pub struct LandedPrefix {
    /// The newest of them.
    pub last: Node,
    /// The commit of the target that completed their landing.
    pub at: Node,
}

/// The commit that looks like the reviewed form of the branch, and not merely of its parent.
pub fn likely_for_own_commits(search: &mut Search, query: BranchTip<Node>) -> Result<Option<Node>> {
    let Some(whole) = Topic::related(search.graph, query.tip) else { return Ok(None) };
    let Some(guess) = unless_in_doubt(guess::likely(search, &whole))? else { return Ok(None) };
    let fork = match query.fork {
        Fork::Unknown => unless_in_doubt(landed(search, query.tip, None))?.map(|it| it.last),
        other => other.commit().filter(|&fork| !search.graph.in_target(fork)),
    };
    let Some(fork) = fork else { return Ok(Some(guess)) };
    unless_in_doubt(likely_since(search, query.tip, fork, guess))
}

/// `guess` is that for the whole branch. It stands if parent and child were squashed together.
fn likely_since(search: &mut Search, tip: Node, fork: Node, guess: Node) -> Try<Option<Node>> {
    let own = Topic::since(search.graph, tip, fork)?;
    if own.commits.is_empty() || own.bases.is_empty() || is_about(search, guess, &own)? {
        return Ok(Some(guess));
    }
    match guess::likely(search, &own)? {
        Some(guess) if is_about(search, guess, &own)? => Ok(Some(guess)),
        Some(_) | None => Ok(None),
    }
}

/// The most leading commits of `tip`, after `fork` if there is one, that landed without the rest
/// and were not reverted.
pub fn landed(search: &mut Search, tip: Node, fork: Option<Node>) -> Try<Option<LandedPrefix>> {
    let graph = search.graph;
    let is_own = |node: &Node| !graph.in_target(*node) && Some(*node) != fork;
    let below = std::iter::successors(graph.parent(tip), |&node| graph.parent(node));
    let line: Vec<_> = below.take_while(is_own).collect();
    if line.len() > MOST_COMMITS {
        return Ok(None);
    }
    let candidates = possible_ends(search, &line, tip)?;
    for &last in candidates.iter().rev() {
        let prefix = BranchTip { tip: last, fork: fork.map_or(Fork::OnTarget, Fork::OnOldTarget) };
        if let Some(arrival) = prove::arrival(search, prefix)? {
            let rest = Topic::since(graph, tip, last)?;
            let is_own_squash = is_about(search, arrival.node, &rest)?
                || (fork.is_none() && goes_further(search, arrival.node, last, &rest)?);
            // A change that the target had first was copied from there, for some other branch.
            let is_backport = fork.is_none() && graph.date(arrival.node) < graph.date(last);
            if is_own_squash || is_backport || revert::of_branch(search, prefix)?.is_some() {
                return Ok(None);
            }
            return Ok(Some(LandedPrefix { last, at: arrival.node }));
        }
    }
    Ok(None)
}

/// The commits of `line`, which is newest first, at which a landed prefix could end, oldest first.
/// Up to there, each commit has a copy on the target, or one commit of the target changed all their
/// files. That settles most branches at their first commit.
fn possible_ends(search: &mut Search, line: &[Node], tip: Node) -> Try<Vec<Node>> {
    let (graph, mut ends) = (search.graph, Vec::new());
    let (mut squashes, mut are_copied) = (None::<Vec<Node>>, true);
    for &node in line.iter().rev() {
        let &[parent] = graph.parents(node) else { break };
        let known = Rc::new(graph.ancestry(&[node]));
        for change in search.commits.work(&[parent], node)?.iter().take(BATCH) {
            // A change that does not last may have been taken back within the prefix.
            if search.commits.entry(Some(tip), &change.path)? != change.old {
                let mut trail = Trail::new(&change.path, node, &known);
                let touches = trail.touches_through(search, graph.target())?;
                let is_touch =
                    |it: &Node| touches.binary_search_by_key(it, |touch| touch.node).is_ok();
                squashes
                    .get_or_insert_with(|| touches.iter().map(|touch| touch.node).collect())
                    .retain(is_touch);
            }
        }
        are_copied = are_copied && rebase::copy_of(search, node)?.is_some();
        if !are_copied && squashes.as_ref().is_some_and(Vec::is_empty) {
            break;
        }
        ends.push(node);
    }
    Ok(ends)
}

/// Whether the target's commit `node` does more than the prefix that ends at `last` to a file that
/// the `rest` changes too. That is most often the rest, reworded in review.
fn goes_further(search: &mut Search, node: Node, last: Node, rest: &Topic) -> Try<bool> {
    let prefix = search.commits.work(&Topic::of(search.graph, last)?.bases, last)?;
    for change in search.commits.work(&rest.bases, rest.tip)?.iter() {
        let Some(touch) = search.touch(node, &change.path)? else {
            continue;
        };
        let Some(earlier) = prefix.iter().find(|it| it.path == change.path) else {
            return Ok(true);
        };
        if *touch.lines(&mut search.commits.store)? != *search.commits.lines_of(earlier)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the target's commit `node` quotes a subject of `own`, or makes any part of its change.
fn is_about(search: &mut Search, node: Node, own: &Topic) -> Try<bool> {
    let theirs = search.commits.text(node)?;
    for &commit in own.commits.iter().take(MOST_COMMITS) {
        // A forge lists the subjects of a squash as `* subject`.
        let note = search.commits.text(commit)?;
        if theirs.message().lines().any(|line| line.strip_prefix(b"* ") == Some(note.subject())) {
            return Ok(true);
        }
    }
    let changes = search.commits.work(&own.bases, own.tip)?;
    for change in changes.iter() {
        let Some(touch) = search.touch(node, &change.path)? else {
            continue;
        };
        if touch.new == change.new {
            return Ok(true);
        }
        let (ours, theirs) =
            (search.commits.lines_of(change)?, touch.lines(&mut search.commits.store)?);
        let has_long_lines = ours.all().iter().any(|line| line.is_distinctive());
        let counts = |line: &&ChangedLine| line.is_distinctive() || !has_long_lines;
        if ours.all().iter().filter(counts).any(|&line| theirs.has(line)) {
            return Ok(true);
        }
    }
    Ok(changes.is_empty())
}
