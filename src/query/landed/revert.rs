//! Finds the commit with which the target took back work that had landed.
//!
//! A revert makes the opposite of a change, and no later commit brings that change back. Its
//! message counts only where a partial clone lacks the contents.

use super::prove::claim;
use super::prove::claim::Claim;
use super::search::Search;
use super::topic::Topic;
use super::{BranchTip, How, prove};
use crate::git::diff::Try;
use crate::git::diff::leaf::PathChange;
use crate::git::diff::text::Match;
use crate::git::history::numbered::{Ancestry, Node};
use std::rc::Rc;

/// Whether a revert may change other things too.
#[derive(Clone, Copy, PartialEq)]
pub enum Strictness {
    /// For a whole branch, which may have landed together with other work.
    AmongOthers,
    /// For one commit. A small one is often undone in passing, as a version number is.
    Alone,
}

/// The commit that reverted the landed branch, or one of its commits.
pub fn of_branch(search: &mut Search, query: BranchTip<Node>) -> Try<Option<Node>> {
    let (graph, tip) = (search.graph, query.tip);
    let Some(arrival) = prove::arrival(search, query)? else { return Ok(None) };
    let branch = match (query.fork.commit(), arrival.how) {
        (Some(fork), _) => Topic::since(graph, tip, fork)?,
        (_, How::Merged) => Topic::since(graph, tip, graph.parent(tip).unwrap_or(tip))?,
        _ => Topic::of(graph, tip)?,
    };
    let landed = if arrival.how == How::Merged { tip } else { arrival.node };
    let whole = search.commits.work(&branch.bases, tip)?;
    if let Some(revert) = of_changes(search, &whole, landed, Strictness::AmongOthers)? {
        return Ok(Some(revert));
    }
    for &node in branch.commits.iter().chain([&landed]) {
        if let &[parent] = graph.parents(node) {
            let changes = search.commits.work(&[parent], node)?;
            if let Some(revert) = of_changes(search, &changes, landed, Strictness::Alone)? {
                return Ok(Some(revert));
            }
        }
    }
    Ok(None)
}

/// The commit after `landed` that took `changes` back for good.
pub fn of_changes(
    search: &mut Search,
    changes: &[PathChange],
    mut landed: Node,
    strictness: Strictness,
) -> Try<Option<Node>> {
    while let Some(revert) = first_revert(search, changes, landed, strictness)? {
        match first_return(search, changes, revert)? {
            Some(again) => landed = again,
            None => return Ok(Some(revert)),
        }
    }
    Ok(None)
}

fn first_revert(
    search: &mut Search,
    changes: &[PathChange],
    landed: Node,
    strictness: Strictness,
) -> Try<Option<Node>> {
    let opposite = |it: &PathChange| PathChange { path: it.path.clone(), old: it.new, new: it.old };
    let mut claims = claims_after(&Vec::from_iter(changes.iter().map(opposite)), landed);
    for node in later_touches(search, &mut claims)? {
        // A merge only repeats what a commit on one of its sides did.
        let &[parent] = search.graph.parents(node) else { continue };
        search.commits.store.has_missed.set(false);
        let is_opposite = makes_all(search, node, &mut claims)?
            // A partial clone may lack the contents, and then the message is all there is.
            || (search.commits.store.has_missed.get() && search.commits.text(node)?.subject().starts_with(b"Revert"));
        if is_opposite
            && (strictness == Strictness::AmongOthers
                || search.commits.work(&[parent], node)?.len() == changes.len())
        {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

/// The first commit after `revert` that has `changes` again.
fn first_return(search: &mut Search, changes: &[PathChange], revert: Node) -> Try<Option<Node>> {
    let (graph, mut claims) = (search.graph, claims_after(changes, revert));
    let mut candidates = later_touches(search, &mut claims)?;
    candidates.push(graph.target());
    for node in candidates {
        if node != revert
            && has_all(search, node, &mut claims, Match::Holds)?
            && graph.contains(node, revert)
        {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

fn claims_after<'a>(changes: &[PathChange], node: Node) -> Vec<Claim<'a>> {
    Claim::for_each(changes, node, &Rc::new(Ancestry::up_to(node)), &[])
}

/// The commits that changed the file of the first claim.
fn later_touches<'a>(search: &mut Search<'a>, claims: &mut [Claim<'a>]) -> Try<Vec<Node>> {
    let Some(claim) = claims.first_mut() else { return Ok(Vec::new()) };
    let touches = claim.trail.touches_through(search, search.graph.target())?;
    Ok(touches.iter().map(|touch| touch.node).collect())
}

fn makes_all<'a>(search: &mut Search<'a>, node: Node, claims: &mut [Claim<'a>]) -> Try<bool> {
    for claim in claims.iter_mut() {
        let Some(touch) = claim.trail.touch_at(search, node)? else { return Ok(false) };
        // To delete a file that others have worked on since is no revert of adding it.
        if claim.change.new.is_none() && touch.old != claim.change.old {
            return Ok(false);
        }
    }
    has_all(search, node, claims, Match::Makes)
}

fn has_all<'a>(
    search: &mut Search<'a>,
    node: Node,
    claims: &mut [Claim<'a>],
    wanted: Match,
) -> Try<bool> {
    for claim in claims {
        if !claim::has(search, node, claim, wanted)? {
            return Ok(false);
        }
    }
    Ok(true)
}
