//! Whether one commit of the target contains the whole change of a branch.

use super::claim::Claim;
use super::withdrawn::Withdrawal;
use super::{Arrival, claim, rebase, withdrawn};
use crate::git::diff::leaf::ThreeWay;
use crate::git::diff::merge::Merged;
use crate::git::diff::text::Match;
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::{Ancestry, Node};
use crate::query::landed::nominate::{BATCH, Watch};
use crate::query::landed::search::Search;
use crate::query::landed::topic::Topic;
use crate::query::landed::{How, nominate};
use std::collections::BTreeSet;
use std::rc::Rc;

/// The change of a branch, for which a commit is sought.
struct Sought<'a, 'b> {
    branch: &'b Topic,
    /// The last commit of the branch that did any work.
    last: Node,
    known: Rc<Ancestry>,
    claims: Vec<Claim<'a>>,
    /// The number of the claim that failed last.
    failed: usize,
    /// `None` until they are needed, which for most squashes is never.
    withdrawals: Option<Vec<Withdrawal<'a>>>,
}

/// The commit by which each claim has been true at some time, and how far each was followed.
struct Earliest {
    node: Node,
    watches: Vec<Watch>,
}

/// The earliest commit that contains the whole change. It may turn out to end a rebase.
pub fn whole_change(search: &mut Search, branch: &Topic) -> Try<Option<Arrival>> {
    // Merging the target after the squash leaves no change to look for, so look before that.
    let mut last = branch.tip;
    while let Some(parent) = unless_in_doubt(idle_above(search, last))? {
        last = parent;
    }
    let mut found = None;
    if last != branch.tip {
        found = unless_in_doubt(container(search, &Topic::of(search.graph, last)?, last))?;
    }
    match found {
        Some(_) => Ok(found),
        None => container(search, branch, last),
    }
}

/// The only parent of `node` outside the target, if `node` adds no work to it.
fn idle_above(search: &mut Search, node: Node) -> Try<Option<Node>> {
    let parents = search.graph.parents(node);
    let mut own = parents.iter().filter(|&&parent| !search.graph.in_target(parent));
    let (Some(&parent), None) = (own.next(), own.next()) else { return Ok(None) };
    let is_idle = match parents {
        [_] => search.commits.root(Some(parent))? == search.commits.root(Some(node))?,
        _ => search.commits.work(parents, node)?.is_empty(),
    };
    Ok(is_idle.then_some(parent))
}

fn container(search: &mut Search, branch: &Topic, last: Node) -> Try<Option<Arrival>> {
    let graph = search.graph;
    let known = Rc::new(graph.ancestry(&branch.bases));
    if branch.bases.len() > 1 && !may_have_last_edits(search, branch, last, &known)? {
        return Ok(None);
    }
    let changes = search.commits.work(&branch.bases, branch.tip)?;
    if changes.is_empty() {
        return Ok(None);
    }
    let mut claims = Claim::for_each(&changes, branch.tip, &known, &branch.commits);
    // Most branches that have not landed end here, and most that have at the first commit.
    let Some(earliest) = earliest(search, &mut claims)? else { return Ok(None) };
    if let Some(node) = unless_in_doubt(rebase::rebased_at(search, branch, earliest.node))? {
        return Ok(Some(Arrival { how: How::Rebased, node }));
    }
    let mut sought = Sought { branch, last, known, claims, failed: 0, withdrawals: None };
    let mut watches = earliest.watches;
    let found = match contains(search, earliest.node, &mut sought)? {
        true => Some(earliest.node),
        false => later_container(search, earliest.node, &mut watches, &mut sought)?,
    };
    match found {
        Some(node) if graph.date(last) > graph.date(node) && is_return(search, last)? => Ok(None),
        _ => Ok(found.map(|node| Arrival { how: How::Squashed, node })),
    }
}

/// Merging many bases is slow, so try some files that were edited last before all the others.
fn may_have_last_edits(
    search: &mut Search,
    branch: &Topic,
    last: Node,
    known: &Rc<Ancestry>,
) -> Try<bool> {
    let mut edits = search.commits.changes(search.graph.parent(last), last)?;
    edits.truncate(BATCH);
    let mut changes = search.commits.work_at(&branch.bases, branch.tip, edits)?;
    // An added file may be a rename, which only the whole change can show.
    changes.retain(|change| change.old.is_some());
    Ok(earliest(search, &mut Claim::for_each(&changes, branch.tip, known, &[]))?.is_some())
}

fn earliest<'a>(search: &mut Search<'a>, claims: &mut [Claim<'a>]) -> Try<Option<Earliest>> {
    let mut earliest = Earliest { node: 0, watches: Vec::new() };
    for batch in claims.chunks_mut(BATCH) {
        if !nominate::sort_by_cost(search, batch)? {
            return Ok(None);
        }
        for claim in batch {
            let mut watch = Watch::default();
            let holder = loop {
                let Some(node) = nominate::next_nominee(search, claim, &mut watch)? else {
                    return Ok(None);
                };
                if claim::has(search, node, claim, Match::Holds)? {
                    break node;
                }
            };
            earliest.node = earliest.node.max(holder);
            earliest.watches.push(watch);
        }
    }
    Ok(Some(earliest))
}

/// The first commit after `start` that contains the change. `watches` are those of the claims.
fn later_container<'a>(
    search: &mut Search<'a>,
    start: Node,
    watches: &mut [Watch],
    sought: &mut Sought<'a, '_>,
) -> Try<Option<Node>> {
    let mut candidates = BTreeSet::new();
    for (claim, watch) in sought.claims.iter_mut().zip(watches) {
        while let Some(node) = nominate::next_nominee(search, claim, watch)? {
            candidates.insert(node);
        }
    }
    for withdrawal in withdrawals_of(search, sought)? {
        let touches = withdrawal.claim.trail.touches_through(search, search.graph.target())?;
        candidates.extend(touches.iter().map(|touch| touch.node));
    }
    for &node in candidates.range(start + 1..) {
        if contains(search, node, sought)? {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

/// Whether `node` has every claim, and none of the work that the branch took back.
fn contains<'a>(search: &mut Search<'a>, node: Node, sought: &mut Sought<'a, '_>) -> Try<bool> {
    let graph = search.graph;
    // A commit that lacks the merge base may merely still have old contents which the branch brings
    // back. So it must make the change itself.
    let is_later = sought.branch.bases.iter().all(|&base| graph.contains(node, base));
    let wanted = if is_later { Match::Holds } else { Match::Makes };
    if !is_later && graph.may_hide(&sought.known, node) {
        return Ok(false);
    }
    // What failed the last candidate is likely to fail this one too.
    let count = sought.claims.len();
    for number in (sought.failed..count).chain(0..sought.failed) {
        if !claim::has(search, node, &mut sought.claims[number], wanted)? {
            sought.failed = number;
            return Ok(false);
        }
    }
    search.commits.assume_apart(node, sought.branch.tip);
    if sought.branch.commits.len() == 1 || unless_in_doubt(is_fresh_squash(search, node, sought))? {
        return Ok(true);
    }
    let date = graph.date(sought.last);
    let withdrawals = withdrawals_of(search, sought)?;
    withdrawn::honours(search, node, withdrawals, date)
}

fn withdrawals_of<'a, 's>(
    search: &mut Search<'a>,
    sought: &'s mut Sought<'a, '_>,
) -> Try<&'s mut [Withdrawal<'a>]> {
    if sought.withdrawals.is_none() {
        sought.withdrawals = Some(withdrawn::withdrawals(search, sought.branch, &sought.known)?);
    }
    Ok(sought.withdrawals.get_or_insert_default())
}

/// Whether `node`, which holds every claim, is what merging the finished branch into its parent
/// gives. Whatever it has of the branch's drafts then came by another way, and is not the
/// branch's to take back.
fn is_fresh_squash<'a>(
    search: &mut Search<'a>,
    node: Node,
    sought: &mut Sought<'a, '_>,
) -> Try<bool> {
    let &[parent] = search.graph.parents(node) else { return Ok(false) };
    if search.graph.date(node) <= search.graph.date(sought.last) {
        return Ok(false);
    }
    let mut explained = 0;
    for claim in &mut sought.claims {
        let Some(touch) = claim.trail.touch_at(search, node)? else { continue };
        let sides = ThreeWay { base: claim.change.old, ours: claim.change.new, theirs: touch.old };
        if !claim::has(search, node, claim, Match::Exactly)?
            && search.commits.store.merge(sides)? != Merged::Clean(touch.new)
        {
            return Ok(false);
        }
        explained += 1;
    }
    Ok(explained == search.commits.work(&[parent], node)?.len()
        && !rebase::is_early_pick(search, node, sought.branch, sought.last)?)
}

/// Whether the commits that lead to `last` only return to an earlier state of the branch.
fn is_return(search: &mut Search, last: Node) -> Try<bool> {
    let graph = search.graph;
    let tree = search.commits.root(Some(last))?;
    let earlier = std::iter::successors(graph.parent(last), |&node| graph.parent(node));
    let mut has_left = false;
    for node in earlier.take_while(|&node| !graph.in_target(node)) {
        let is_same = search.commits.root(Some(node))? == tree;
        if is_same && has_left {
            return Ok(true);
        }
        has_left |= !is_same;
    }
    Ok(false)
}
