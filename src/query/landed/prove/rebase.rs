//! Whether each commit of a branch has a counterpart of its own on the target.

use super::claim;
use super::claim::Claim;
use crate::git::diff::leaf::PathChange;
use crate::git::diff::text::{ChangedLines, Match};
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::{Ancestry, Node};
use crate::query::landed::nominate;
use crate::query::landed::nominate::BATCH;
use crate::query::landed::search::Search;
use crate::query::landed::topic::Topic;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Which of the target's commits may still become counterparts.
struct Unused {
    last: Node,
    used: FxHashSet<Node>,
}

/// The latest of the counterparts, if each commit that changes anything has one up to `last`.
pub fn rebased_at(search: &mut Search, branch: &Topic, last: Node) -> Try<Option<Node>> {
    let graph = search.graph;
    let (merges, plain): (Vec<Node>, Vec<Node>) =
        branch.commits.iter().partition(|&&node| graph.parents(node).len() > 1);
    // Work that cancels itself out has not landed, even if the target went through it too.
    if merges.is_empty() && search.commits.work(&branch.bases, branch.tip)?.is_empty() {
        return Ok(None);
    }
    let mut unused = Unused { last, used: FxHashSet::default() };
    let (mut known, mut previous) = (Rc::new(graph.ancestry(&[])), None);
    for node in plain {
        let Some(parent) = graph.parent(node) else { return Ok(None) };
        // A counterpart may be an ancestor of the tip, through a later merge, but not of this.
        if previous.replace(node) != Some(parent) {
            known = Rc::new(graph.ancestry(&[node]));
        }
        let changes = search.commits.work(&[parent], node)?;
        if changes.is_empty() {
            continue;
        }
        let Some(counterpart) = counterpart(search, node, &changes, &known, &unused)? else {
            return Ok(None);
        };
        search.commits.assume_apart(counterpart, node);
        unused.used.insert(counterpart);
    }
    for node in merges {
        if !search.commits.work(graph.parents(node), node)?.is_empty() {
            return Ok(None);
        }
    }
    Ok(unused.used.into_iter().max())
}

/// The first commit of the target that makes exactly the changes of `node`.
pub fn copy_of(search: &mut Search, node: Node) -> Try<Option<Node>> {
    let changes = search.commits.work(search.graph.parents(node), node)?;
    if changes.is_empty() {
        return Ok(None);
    }
    let known = Rc::new(search.graph.ancestry(&[node]));
    let unused = Unused { last: search.graph.target(), used: FxHashSet::default() };
    counterpart(search, node, &changes, &known, &unused)
}

/// Whether `node` is a copy of a commit of `branch` other than `last`. Whoever made it need
/// not have seen the later ones.
pub fn is_early_pick(search: &mut Search, node: Node, branch: &Topic, last: Node) -> Try<bool> {
    let copy = search.commits.text(node)?;
    for &own in branch.commits.iter().filter(|&&own| own != last) {
        let original = search.commits.text(own)?;
        if copy.author_line() == original.author_line()
            && copy.subject().starts_with(original.subject())
            && all_lines(search, node)? == all_lines(search, own)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn all_lines(search: &mut Search, node: Node) -> Try<Vec<Rc<ChangedLines>>> {
    search
        .commits
        .work(search.graph.parents(node), node)?
        .iter()
        .map(|it| search.commits.lines_of(it))
        .collect()
}

/// The earliest unused commit that makes `changes` and no others.
fn counterpart(
    search: &mut Search,
    node: Node,
    changes: &[PathChange],
    known: &Rc<Ancestry>,
    unused: &Unused,
) -> Try<Option<Node>> {
    let graph = search.graph;
    let mut claims = Claim::for_each(changes, node, known, &[]);
    let first = claims.len().min(BATCH);
    if !nominate::sort_by_cost(search, &mut claims[..first])? {
        return Ok(None);
    }
    for touch in claims[0].trail.touches_through(search, unused.last)?.to_vec() {
        let candidate = touch.node;
        if graph.parents(candidate).len() <= 1
            && !unused.used.contains(&candidate)
            && !graph.may_hide(known, candidate)
            && makes_exactly(search, candidate, &mut claims)?
        {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}

/// The cheap tests come first, for all claims.
fn makes_exactly<'a>(search: &mut Search<'a>, node: Node, claims: &mut [Claim<'a>]) -> Try<bool> {
    let mut touches = Vec::new();
    for claim in claims.iter_mut() {
        let Some(touch) = claim.trail.touch_at(search, node)? else { return Ok(false) };
        touches.push(touch);
    }
    for (claim, touch) in claims.iter().zip(touches) {
        let PathChange { old, new, .. } = claim.change;
        let is_edit = old.is_some() && new.is_some();
        if is_edit && (old, new) != (touch.old, touch.new) {
            let ours = search.commits.lines_of(&claim.change)?;
            if !unless_in_doubt(
                touch.lines(&mut search.commits.store).map(|lines| *lines == *ours),
            )? {
                return Ok(false);
            }
        }
    }
    for claim in claims.iter_mut() {
        if !claim::has(search, node, claim, Match::Exactly)? {
            return Ok(false);
        }
    }
    Ok(search.commits.work(search.graph.parents(node), node)?.len() == claims.len())
}
