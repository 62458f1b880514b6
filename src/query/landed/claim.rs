//! One path's change on a branch, and whether a commit of the target has it.

use super::graph::{Ancestry, Node};
use super::leaf::{Leaf, Path, PathChange};
use super::renames::Trail;
use super::search::Search;
use super::text::{self, Match, Sieve};
use super::{Try, unless_in_doubt};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry as Slot;
use std::rc::Rc;

pub struct Claim {
    pub change: PathChange,
    pub trail: Trail,
    /// What was deleted along with this change. An added file may be one of these, renamed.
    deleted: Rc<[(Path, Leaf)]>,
    source: Option<Option<(Path, Leaf)>>,
    /// An earlier version of an added file, and the commit in which the target took it.
    pub draft: Option<(Node, Leaf)>,
    /// For each base. There is none for what is not text.
    sieves: FxHashMap<Leaf, Option<Sieve>>,
    compared: FxHashMap<[Leaf; 4], Match>,
    /// Versions known to hold the change, and the first commit that showed it.
    holders: FxHashMap<Leaf, Node>,
}

impl Claim {
    pub fn new(change: PathChange, trail: Trail) -> Self {
        Self {
            change,
            trail,
            deleted: Rc::default(),
            source: None,
            draft: None,
            sieves: FxHashMap::default(),
            compared: FxHashMap::default(),
            holders: FxHashMap::default(),
        }
    }
}

impl Search<'_> {
    /// Claims for `changes`, which lead to `tip`, the one with the fewest candidates first. `None`
    /// if the target never changed one of the paths outside `known`.
    pub fn claims(
        &mut self,
        changes: Vec<PathChange>,
        tip: Node,
        known: &Ancestry,
    ) -> Try<Option<Vec<Claim>>> {
        let is_untouched = |change: &PathChange| {
            self.index.touches(&change.path, known.floor()).iter().all(|at| known.has(at.node))
        };
        if changes.iter().any(is_untouched) {
            return Ok(None);
        }
        let deleted = changes.iter().filter(|change| change.new.is_none());
        let deleted: Rc<[_]> = deleted.filter_map(|it| Some((it.path.clone(), it.old?))).collect();
        let mut claims = Vec::new();
        for change in changes {
            let trail = self.trail(&change.path, tip, known)?;
            claims.push(Claim { deleted: deleted.clone(), ..Claim::new(change, trail) });
        }
        claims.sort_by_key(|claim| claim.trail.commits.len());
        Ok(Some(claims))
    }

    /// Whether `node` has the change at least to the degree `wanted`. In doubt it does not.
    pub fn has(&mut self, node: Node, claim: &mut Claim, wanted: Match) -> Try<bool> {
        let Some(ours) = claim.change.new else {
            return Ok(unless_in_doubt(self.has_deletion(node, &claim.trail, wanted))?);
        };
        if !unless_in_doubt(self.is_nominated(node, claim))? {
            return Ok(false);
        }
        for path in claim.trail.names_at(node).cloned().collect::<Vec<_>>() {
            if unless_in_doubt(self.has_at(node, &path, claim, ours, wanted))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A file that lives on under another name was not deleted.
    fn has_deletion(&mut self, node: Node, trail: &Trail, wanted: Match) -> Try<bool> {
        let mut is_enough = wanted == Match::Holds;
        for path in trail.names_at(node) {
            if self.cache.entry(Some(node), path)?.is_some() {
                return Ok(false);
            }
            is_enough = is_enough || self.cache.entry(self.graph.parent(node), path)?.is_some();
        }
        Ok(is_enough && trail.is_complete)
    }

    fn has_at(
        &mut self,
        node: Node,
        path: &[u8],
        claim: &mut Claim,
        ours: Leaf,
        wanted: Match,
    ) -> Try<bool> {
        let Some(after) = self.cache.entry(Some(node), path)? else { return Ok(false) };
        let is_known = after == ours || claim.holders.get(&after).is_some_and(|&at| at <= node);
        if wanted == Match::Holds && is_known {
            return Ok(true);
        }
        let parent = self.graph.parent(node);
        let mut before = self.cache.entry(parent, path)?;
        let base = match claim.change.old {
            Some(base) => base,
            None if after == ours => return Ok(before.is_none()),
            None => match (claim.draft, self.source(claim, ours)?) {
                (Some((taken, draft)), _) if taken < node && wanted == Match::Holds => draft,
                (_, Some((source, base))) => {
                    if before.is_none() {
                        before = self.cache.entry(parent, &source)?;
                    } else if wanted > Match::Holds {
                        return Ok(false);
                    }
                    // Another file that merely has the new name is not the renamed one.
                    let was_moved = match (before, self.cache.entry(parent, path)?) {
                        (Some(before), None) => self.are_alike(before, after)?,
                        _ => false,
                    };
                    if !was_moved && !self.are_alike(base, after)? {
                        return Ok(false);
                    }
                    base
                }
                _ => return Ok(false),
            },
        };
        let level = match before {
            Some(before)
                if wanted == Match::Exactly && !self.grow_alike([base, ours, before, after])? =>
            {
                Match::No
            }
            Some(before) => self.compare(claim, [base, ours, before, after])?,
            None => self.compare(claim, [base, ours, after, after])?.min(Match::Holds),
        };
        if level >= Match::Holds {
            claim.holders.entry(after).or_insert(node);
        }
        Ok(level >= wanted)
    }

    /// The deleted file that the added one is a rename of.
    fn source(&mut self, claim: &mut Claim, ours: Leaf) -> Try<Option<(Path, Leaf)>> {
        if claim.source.is_none() {
            claim.source = Some(self.most_like(&claim.change.path, ours, &claim.deleted)?.cloned());
        }
        Ok(claim.source.clone().flatten())
    }

    fn compare(&mut self, claim: &mut Claim, entries: [Leaf; 4]) -> Try<Match> {
        let [base, ours, _, after] = entries;
        if ours.mode != after.mode && !(ours.is_file() && after.is_file()) {
            return Ok(Match::No);
        }
        let mode = compare_values(entries.map(|entry| entry.mode));
        let mut contents = compare_values(entries.map(|entry| entry.id));
        if mode == Match::No || contents == Match::Exactly || base.id == ours.id {
            return Ok(mode.min(contents));
        }
        if let Some(&known) = claim.compared.get(&entries) {
            return Ok(known);
        }
        if self.may_hold(claim, base, after)?
            && let Some([base, ours, before, after]) = self.cache.texts(entries)?
        {
            contents = contents.max(text::compare(&base, &ours, &before, &after));
        }
        claim.compared.insert(entries, mode.min(contents));
        Ok(mode.min(contents))
    }

    /// The same edit adds the same number of bytes, which is quicker to see than a diff.
    fn grow_alike(&mut self, entries: [Leaf; 4]) -> Try<bool> {
        let [base, ours, before, after] = entries.map(|entry| entry.id);
        if base == ours || (base, ours) == (before, after) {
            return Ok(true);
        }
        let sizes = self.cache.texts(entries)?.map(|texts| texts.map(|text| text.len()));
        Ok(sizes.is_some_and(|[base, ours, before, after]| ours + before == after + base))
    }

    /// False if `version` plainly lacks the claim's change to the contents of `base`.
    fn may_hold(&mut self, claim: &mut Claim, base: Leaf, version: Leaf) -> Try<bool> {
        let Some(ours) = claim.change.new else { return Ok(true) };
        if ours.id == version.id || ours.id == base.id {
            return Ok(true);
        }
        let sieve = match claim.sieves.entry(base) {
            Slot::Occupied(slot) => slot.into_mut(),
            Slot::Vacant(slot) => slot
                .insert(self.cache.texts([base, ours])?.map(|[old, new]| Sieve::new(&old, &new))),
        };
        let Some(sieve) = sieve else { return Ok(false) };
        Ok(self.cache.text(version)?.is_some_and(|text| sieve.passes(&text)))
    }

    /// False if the index alone, with no look into trees, shows that `node` lacks the change.
    fn is_nominated(&mut self, node: Node, claim: &mut Claim) -> Try<bool> {
        let (Some(base), Some(_), [name]) =
            (claim.change.old, claim.change.new, &claim.trail.names[..])
        else {
            return Ok(true);
        };
        let touches = self.index.touches(&name.path, node);
        match touches {
            [_, next, ..] if next.node == node => Ok(true),
            [touch, ..] if touch.node == node => match touch.entry {
                Some(version) => self.may_hold(claim, base, version),
                None => Ok(false),
            },
            _ => Ok(true),
        }
    }
}

/// The comparison for what has no parts: a mode, or contents as a whole.
fn compare_values<T: PartialEq>([base, ours, before, after]: [T; 4]) -> Match {
    match base == ours {
        true if before == after => Match::Exactly,
        true => Match::Makes,
        false if after != ours => Match::No,
        false if before == base => Match::Exactly,
        false => Match::Holds,
    }
}
