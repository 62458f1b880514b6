//! Work that a branch did and took back. Its net change does not show that, but if the target took
//! the work, then taking it back is a change that has to land too.
//!
//! Say one commit adds a feature and a debug line, and the next removes that line. If the target
//! picked only the first, the branch has not landed.

use super::claim;
use super::claim::Claim;
use crate::git::diff::leaf::{Leaf, PathChange, PathLeaf, ThreeWay};
use crate::git::diff::text::Match;
use crate::git::diff::{Try, text};
use crate::git::history::numbered::{Ancestry, Node};
use crate::query::landed::search::Search;
use crate::query::landed::topic::Topic;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A version of a path that one of the branch's commits made and the tip no longer has.
pub struct Withdrawal<'a> {
    /// From that draft to the version at the tip.
    pub claim: Claim<'a>,
    /// The version on the target that the draft was built on.
    base: Option<Leaf>,
    /// The first commit of the target that shows the draft, once one is found.
    taken: Option<Node>,
    /// How many touches have been searched for that.
    searched: usize,
}

/// All drafts of `branch`, to be sought in the commits outside `known`.
pub fn withdrawals<'a>(
    search: &mut Search<'a>,
    branch: &Topic,
    known: &Rc<Ancestry>,
) -> Try<Vec<Withdrawal<'a>>> {
    let graph = search.graph;
    // For each commit, the latest of the target's commits that it contains.
    let mut forks = FxHashMap::<Node, Option<Node>>::default();
    let mut drafts = BTreeSet::new();
    for &node in branch.commits.iter().filter(|&&node| node != branch.tip) {
        let parents = graph.parents(node);
        let fork = parents.iter().filter_map(|it| forks.get(it).copied().unwrap_or(Some(*it)));
        let fork = fork.max();
        forks.insert(node, fork);
        for PathChange { path, new: draft, .. } in
            search.commits.work(parents, node)?.iter().cloned()
        {
            let ours = search.commits.entry(Some(branch.tip), &path)?;
            let base = search.commits.entry(fork, &path)?;
            if draft == ours || draft == base {
                continue;
            }
            // A file that was renamed since has the same drafts under its new name.
            if let (Some(entry), None) = (draft, ours) {
                let added = search.commits.added(Some(node), branch.tip)?;
                if let Some(PathLeaf { path, leaf }) =
                    search.commits.store.most_like(&path, entry, &added)?
                    && *leaf != entry
                {
                    let change = PathChange { path: path.clone(), old: draft, new: Some(*leaf) };
                    drafts.insert((change, base));
                }
            }
            drafts.insert((PathChange { path, old: draft, new: ours }, base));
        }
    }
    let origins = Rc::default();
    let withdrawal = |(change, base)| {
        let claim = Claim::new(change, branch.tip, known, &origins);
        Withdrawal { claim, base, taken: None, searched: 0 }
    };
    Ok(drafts.into_iter().map(withdrawal).collect())
}

/// Whether `node` has every withdrawal of work that the target took. It is also false if the target
/// took such work after `node` but by `date`, when the branch last changed.
pub fn honours<'a>(
    search: &mut Search<'a>,
    node: Node,
    withdrawals: &mut [Withdrawal<'a>],
    date: u64,
) -> Try<bool> {
    for number in 0..withdrawals.len() {
        let withdrawal = &mut withdrawals[number];
        let is_honoured = match is_taken_by(search, withdrawal, node)? {
            true => claim::has(search, node, &mut withdrawal.claim, Match::Holds)?,
            false => search.graph.date(node) > date || !is_taken_in_time(search, withdrawal, date)?,
        };
        if !is_honoured {
            // It is likely to fail the next candidate too.
            withdrawals[..=number].rotate_right(1);
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether some commit up to `last` shows the withdrawn work.
pub fn is_taken_by<'a>(
    search: &mut Search<'a>,
    withdrawal: &mut Withdrawal<'a>,
    last: Node,
) -> Try<bool> {
    let count = withdrawal.claim.trail.touches_through(search, last)?.len();
    while withdrawal.taken.is_none() && withdrawal.searched < count {
        let node = withdrawal.claim.trail.touches()[withdrawal.searched].node;
        withdrawal.taken = shows_draft(search, node, withdrawal)?.then_some(node);
        withdrawal.searched += 1;
    }
    Ok(withdrawal.taken.is_some_and(|taken| taken <= last))
}

/// Whether some commit that is no newer than `date`, and was not searched yet, shows it.
fn is_taken_in_time<'a>(
    search: &mut Search<'a>,
    withdrawal: &mut Withdrawal<'a>,
    date: u64,
) -> Try<bool> {
    let graph = search.graph;
    let touches = withdrawal.claim.trail.touches_through(search, graph.target())?;
    let nodes = touches[withdrawal.searched..].iter().map(|touch| touch.node);
    let in_time: Vec<_> = nodes.filter(|&node| graph.date(node) <= date).collect();
    for node in in_time {
        if shows_draft(search, node, withdrawal)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn shows_draft<'a>(
    search: &mut Search<'a>,
    node: Node,
    withdrawal: &mut Withdrawal<'a>,
) -> Try<bool> {
    let theirs = withdrawal.claim.trail.find_file(search, node)?.map(|file| file.leaf);
    let (PathChange { old: draft, new: ours, .. }, base) =
        (&withdrawal.claim.change, withdrawal.base);
    let (Some(draft), Some(ours), Some(theirs)) = (*draft, *ours, theirs) else {
        // The draft added a file that is gone, or deleted one that is back.
        let is_dropped = ours.is_none() && base.is_none() && theirs.is_some();
        return Ok(is_dropped || theirs == *draft);
    };
    let sides = ThreeWay { base, ours: Some(ours), theirs: Some(theirs) };
    if is_taken(sides.map(|leaf| Some(leaf?.mode)), Some(draft.mode))
        || is_taken(sides.map(|leaf| Some(leaf?.id)), Some(draft.id))
    {
        return Ok(true);
    }
    if theirs.id == ours.id || draft.id == ours.id {
        return Ok(false);
    }
    let base = search.commits.store.text_or_nothing(base)?;
    Ok(search.commits.store.texts([draft, ours, theirs])?.is_some_and(|[draft, ours, theirs]| {
        text::has_withdrawn(&ThreeWay { base, ours, theirs }, &draft)
    }))
}

fn is_taken<T: PartialEq>(ThreeWay { base, ours, theirs }: ThreeWay<T>, draft: T) -> bool {
    theirs == draft && draft != ours && base != draft
}
