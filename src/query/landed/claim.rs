//! One path's change on a branch, and whether a commit of the target has it.

use super::added::{Origin, Origins};
use super::graph::{Ancestry, Node};
use super::leaf::{Leaf, PathChange, TwoEdits};
use super::search::Search;
use super::text::{self, Match, Sieve};
use super::trail::Trail;
use super::{Try, unless_in_doubt};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry as Slot;
use std::rc::Rc;

/// A sieve costs about as much as a comparison, so it is made only after this many have failed.
const FAILURES_BEFORE_SIEVING: usize = 2;

/// A change to one path that the target must have.
pub struct Claim<'a> {
    pub change: PathChange,
    pub trail: Trail<'a>,
    /// What the file may have come from, if the change adds it.
    origin: Origin,
    failures: usize,
    /// For each base. There is none for what is not text.
    sieves: FxHashMap<Leaf, Option<Sieve>>,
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
            sieves: FxHashMap::default(),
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

impl<'a> Search<'a> {
    /// Whether `node` has the change at least to the degree `wanted`. In doubt it does not.
    pub fn has(&mut self, node: Node, claim: &mut Claim<'a>, wanted: Match) -> Try<bool> {
        let Some(ours) = claim.change.new else {
            return Ok(unless_in_doubt(self.has_deletion(node, &mut claim.trail, wanted))?);
        };
        for path in self.names_at(&mut claim.trail, node)? {
            if unless_in_doubt(self.has_at(node, &path, claim, ours, wanted))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A file that lives on under another name was not deleted.
    fn has_deletion(&mut self, node: Node, trail: &mut Trail<'a>, wanted: Match) -> Try<bool> {
        let mut is_enough = wanted == Match::Holds;
        for path in self.names_at(trail, node)? {
            if self.entry(node, &path)?.is_some() {
                return Ok(false);
            }
            is_enough = is_enough || self.entry_before(node, &path)?.is_some();
        }
        Ok(is_enough && trail.is_certain_at(node))
    }

    fn has_at(
        &mut self,
        node: Node,
        path: &[u8],
        claim: &mut Claim<'a>,
        ours: Leaf,
        wanted: Match,
    ) -> Try<bool> {
        let Some(after) = self.entry(node, path)? else { return Ok(false) };
        let is_known = after == ours || claim.holders.get(&after).is_some_and(|&at| at <= node);
        if wanted == Match::Holds && is_known {
            return Ok(true);
        }
        let before = self.entry_before(node, path)?;
        let level = match claim.change.old {
            Some(base) => self.level(claim, base, before, after)?,
            None if after == ours => return Ok(before.is_none()),
            None if before.is_some() && wanted > Match::Holds => Match::No,
            None => self.level_of_addition(node, claim, before, after)?,
        };
        if level >= Match::Holds {
            claim.holders.entry(after).or_insert(node);
        }
        Ok(level >= wanted)
    }

    /// An added file that did not land as it is may have landed as an edit of a draft or a source.
    fn level_of_addition(
        &mut self,
        node: Node,
        claim: &mut Claim<'a>,
        before: Option<Leaf>,
        after: Leaf,
    ) -> Try<Match> {
        if let Some(draft) =
            self.taken_draft(&mut claim.origin, &claim.change, &claim.trail, node)?
        {
            return Ok(self.level(claim, draft, before, after)?.min(Match::Holds));
        }
        let Some(source) = self.source(&mut claim.origin, &claim.change)? else {
            return Ok(Match::No);
        };
        let moved = if before.is_none() { self.entry_before(node, &source.path)? } else { None };
        let level = self.level(claim, source.leaf, before.or(moved), after)?;
        // Another file that merely has the new name is not the renamed one.
        let is_same_file = level > Match::No
            && (self.are_alike(moved.unwrap_or(source.leaf), after)?
                || self.are_alike(source.leaf, after)?);
        Ok(if is_same_file { level } else { Match::No })
    }

    /// How much a step from `before` to `after` has of the claim's change to `base`.
    fn level(
        &mut self,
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
            contents = contents.max(self.compare_texts(claim, edits)?);
        }
        Ok(mode.min(contents).min(most))
    }

    fn compare_texts(&mut self, claim: &mut Claim, edits: TwoEdits<Leaf>) -> Try<Match> {
        if let Some(&known) = self.memo.compared.get(&edits) {
            return Ok(known);
        }
        let TwoEdits { base, ours, before, after } = edits;
        if claim.failures >= FAILURES_BEFORE_SIEVING && !self.passes_sieve(claim, edits)? {
            return Ok(Match::No);
        }
        let level = match self.cache.texts([base, ours, before, after])? {
            Some([base, ours, before, after]) => {
                text::compare(&TwoEdits { base, ours, before, after })
            }
            None => Match::No,
        };
        claim.failures += usize::from(level == Match::No);
        self.memo.compared.insert(edits, level);
        Ok(level)
    }

    fn passes_sieve(&mut self, claim: &mut Claim, edits: TwoEdits<Leaf>) -> Try<bool> {
        let sieve = match claim.sieves.entry(edits.base) {
            Slot::Occupied(slot) => slot.into_mut(),
            Slot::Vacant(slot) => {
                let texts = self.cache.texts([edits.base, edits.ours])?;
                slot.insert(texts.map(|[base, ours]| Sieve::new(&base, &ours)))
            }
        };
        let Some(sieve) = sieve else { return Ok(false) };
        Ok(self.cache.text(edits.after)?.is_some_and(|text| sieve.passes(&text)))
    }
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
