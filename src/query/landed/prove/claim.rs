//! One path's change on a branch, and whether a commit of the target has it.

use super::added;
use super::added::{Origin, Origins};
use crate::git::diff::leaf::{Leaf, PathChange, TwoEdits};
use crate::git::diff::text::{Match, QuickCheck};
use crate::git::diff::{Try, text, unless_in_doubt};
use crate::git::history::numbered::{Ancestry, Node};
use crate::query::landed::index::trail::Trail;
use crate::query::landed::search::Search;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry as Slot;
use std::rc::Rc;

/// A quick check costs about as much as a comparison, so it is made only after this many have failed.
const FAILURES_BEFORE_QUICK_CHECK: usize = 2;

/// A change to one path that the target must have.
pub struct Claim<'a> {
    pub change: PathChange,
    pub trail: Trail<'a>,
    /// What the file may have come from, if the change adds it.
    origin: Origin,
    failures: usize,
    /// For each base. There is none for what is not text.
    quick_checks: FxHashMap<Leaf, Option<QuickCheck>>,
    /// Versions known to hold the change, and the first commit that showed it.
    holders: FxHashMap<Leaf, Node>,
}

impl Claim<'_> {
    /// A claim on the commits outside `known`, for a `change` that leads to `tip`.
    pub fn new(change: PathChange, tip: Node, known: &Rc<Ancestry>, origins: &Rc<Origins>) -> Self {
        Self {
            trail: Trail::new(&change.path, tip, known),
            change,
            origin: Origin::new(origins),
            failures: 0,
            quick_checks: FxHashMap::default(),
            holders: FxHashMap::default(),
        }
    }

    /// A claim for each of `changes`. An added file may have drafts in `commits`.
    pub fn for_each(
        changes: &[PathChange],
        tip: Node,
        known: &Rc<Ancestry>,
        commits: &[Node],
    ) -> Vec<Self> {
        let deleted = changes.iter().filter_map(PathChange::deleted).collect();
        let origins = Rc::new(Origins { deleted, commits: commits.to_vec() });
        changes.iter().map(|change| Self::new(change.clone(), tip, known, &origins)).collect()
    }
}

/// Whether `node` has the change at least to the degree `wanted`. In doubt it does not.
pub fn has<'a>(
    search: &mut Search<'a>,
    node: Node,
    claim: &mut Claim<'a>,
    wanted: Match,
) -> Try<bool> {
    let Some(ours) = claim.change.new else {
        return Ok(unless_in_doubt(has_deletion(search, node, &mut claim.trail, wanted))?);
    };
    for path in claim.trail.names_at(search, node)? {
        if unless_in_doubt(has_at(search, node, &path, claim, ours, wanted))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A file that lives on under another name was not deleted.
fn has_deletion<'a>(
    search: &mut Search<'a>,
    node: Node,
    trail: &mut Trail<'a>,
    wanted: Match,
) -> Try<bool> {
    let mut is_enough = wanted == Match::Holds;
    for path in trail.names_at(search, node)? {
        if search.entry(node, &path)?.is_some() {
            return Ok(false);
        }
        is_enough = is_enough || search.entry_before(node, &path)?.is_some();
    }
    Ok(is_enough && trail.is_certain_at(node))
}

fn has_at<'a>(
    search: &mut Search<'a>,
    node: Node,
    path: &[u8],
    claim: &mut Claim<'a>,
    ours: Leaf,
    wanted: Match,
) -> Try<bool> {
    let Some(after) = search.entry(node, path)? else { return Ok(false) };
    let is_known = after == ours || claim.holders.get(&after).is_some_and(|&at| at <= node);
    if wanted == Match::Holds && is_known {
        return Ok(true);
    }
    let before = search.entry_before(node, path)?;
    let level = match claim.change.old {
        Some(base) => level(search, claim, base, before, after)?,
        None if after == ours => return Ok(before.is_none()),
        None if before.is_some() && wanted > Match::Holds => Match::No,
        None => level_of_addition(search, node, claim, before, after)?,
    };
    if level >= Match::Holds {
        claim.holders.entry(after).or_insert(node);
    }
    Ok(level >= wanted)
}

/// An added file that did not land as it is may have landed as an edit of a draft or a source.
fn level_of_addition<'a>(
    search: &mut Search<'a>,
    node: Node,
    claim: &mut Claim<'a>,
    before: Option<Leaf>,
    after: Leaf,
) -> Try<Match> {
    if let Some(draft) =
        added::taken_draft(search, &mut claim.origin, &claim.change, &claim.trail, node)?
    {
        return Ok(level(search, claim, draft, before, after)?.min(Match::Holds));
    }
    let Some(source) = added::source(search, &mut claim.origin, &claim.change)? else {
        return Ok(Match::No);
    };
    let moved = if before.is_none() { search.entry_before(node, &source.path)? } else { None };
    let level = level(search, claim, source.leaf, before.or(moved), after)?;
    // Another file that merely has the new name is not the renamed one.
    let is_same_file = level > Match::No
        && (search.commits.store.are_alike(moved.unwrap_or(source.leaf), after)?
            || search.commits.store.are_alike(source.leaf, after)?);
    Ok(if is_same_file { level } else { Match::No })
}

/// How much a step from `before` to `after` has of the claim's change to `base`.
fn level(
    search: &mut Search,
    claim: &mut Claim,
    base: Leaf,
    before: Option<Leaf>,
    after: Leaf,
) -> Try<Match> {
    let Some(ours) = claim.change.new.filter(|ours| ours.is_same_kind(after)) else {
        return Ok(Match::No);
    };
    let edits = TwoEdits { base, ours, before: before.unwrap_or(after), after };
    let most = if before.is_some() { Match::Exactly } else { Match::Holds };
    let mode = compare_values(edits.map(|leaf| leaf.mode));
    let mut contents = compare_values(edits.map(|leaf| leaf.id));
    if mode != Match::No && contents != Match::Exactly && base.id != ours.id {
        contents = contents.max(compare_texts(search, claim, edits)?);
    }
    Ok(mode.min(contents).min(most))
}

fn compare_texts(search: &mut Search, claim: &mut Claim, edits: TwoEdits<Leaf>) -> Try<Match> {
    if let Some(&known) = search.commits.memo.compared.get(&edits) {
        return Ok(known);
    }
    let TwoEdits { base, ours, before, after } = edits;
    if claim.failures >= FAILURES_BEFORE_QUICK_CHECK && !passes_quick_check(search, claim, edits)? {
        return Ok(Match::No);
    }
    let level = match search.commits.store.texts([base, ours, before, after])? {
        Some([base, ours, before, after]) => text::compare(&TwoEdits { base, ours, before, after }),
        None => Match::No,
    };
    claim.failures += usize::from(level == Match::No);
    search.commits.memo.compared.insert(edits, level);
    Ok(level)
}

fn passes_quick_check(search: &mut Search, claim: &mut Claim, edits: TwoEdits<Leaf>) -> Try<bool> {
    let check = match claim.quick_checks.entry(edits.base) {
        Slot::Occupied(slot) => slot.into_mut(),
        Slot::Vacant(slot) => {
            let texts = search.commits.store.texts([edits.base, edits.ours])?;
            slot.insert(texts.map(|[base, ours]| QuickCheck::new(&base, &ours)))
        }
    };
    let Some(check) = check else { return Ok(false) };
    Ok(search.commits.store.text(edits.after)?.is_some_and(|text| check.passes(&text)))
}

/// The comparison for what has no parts: a mode, or contents as a whole.
fn compare_values<T: PartialEq>(TwoEdits { base, ours, before, after }: TwoEdits<T>) -> Match {
    match base == ours {
        true if before == after => Match::Exactly,
        true => Match::Makes,
        false if after != ours => Match::No,
        false if before == base => Match::Exactly,
        false => Match::Holds,
    }
}
