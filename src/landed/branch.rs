//! A branch's own commits, and the work that each adds to its parents.

use super::graph::{Graph, Node, State};
use super::trees::{Change, Entry, Path};
use super::{Search, Try, text};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// For each path, the version in a commit and those in its parents and their merge bases.
type Versions = BTreeMap<Path, (Option<Entry>, Vec<Option<Entry>>)>;

pub struct Branch {
    pub tip: Node,
    /// The commits that the target lacks, parents first, in an order that only the tip decides.
    pub commits: Vec<Node>,
    /// The merge bases with the target.
    pub bases: Vec<Node>,
}

impl Branch {
    /// `None` if the branch shares no history with the target, or part of it is cut off.
    pub fn of(graph: &Graph, tip: Node) -> Option<Self> {
        let (mut commits, mut forks) = (Vec::new(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        let mut stack = vec![(tip, graph.parents(tip).iter())];
        while let Some((node, parents)) = stack.last_mut() {
            match parents.next() {
                Some(&parent) if !seen.insert(parent) => {}
                Some(&parent) if graph.in_target(parent) => forks.push(parent),
                Some(&parent) => stack.push((parent, graph.parents(parent).iter())),
                None if graph.state(*node) != State::Read => return None,
                None => commits.extend(stack.pop().map(|(node, _)| node)),
            }
        }
        (!forks.is_empty()).then(|| Self { tip, commits, bases: graph.independent(forks) })
    }
}

impl Search<'_> {
    /// How `node` differs from what merging `parents` gives. Where they conflict, the difference
    /// from each of them counts, unless `node` took the target's side.
    pub fn work(&mut self, parents: &[Node], node: Node) -> Try<Vec<Change>> {
        if parents.len() < 2 {
            return self.store.changes(parents.first().copied(), node);
        }
        let (sides, bases) = self.sides(parents);
        let mut paths = Versions::new();
        for (number, &side) in sides.iter().enumerate() {
            self.store.compare(Some(side), node, |path, old, new| match paths.get_mut(path) {
                Some((_, versions)) => versions[number] = old,
                None if number < parents.len() => {
                    let mut versions = vec![new; sides.len()];
                    versions[number] = old;
                    paths.insert(path.to_vec(), (new, versions));
                }
                None => {}
            })?;
        }
        self.work_in(parents, &bases, paths)
    }

    /// The part of [`Self::work`] that concerns the paths of `changes`.
    pub fn work_at(
        &mut self,
        parents: &[Node],
        node: Node,
        changes: Vec<Change>,
    ) -> Try<Vec<Change>> {
        let (sides, bases) = self.sides(parents);
        let mut paths = Versions::new();
        for Change { path, .. } in changes {
            let versions = sides.iter().map(|&side| self.store.entry(Some(side), &path));
            let versions = versions.collect::<Try<_>>()?;
            let new = self.store.entry(Some(node), &path)?;
            paths.insert(path, (new, versions));
        }
        self.work_in(parents, &bases, paths)
    }

    /// The parents and then their merge bases. For each parent after the first, also the places in
    /// that list of its bases with the parents before it.
    fn sides(&mut self, parents: &[Node]) -> (Vec<Node>, Vec<Range<usize>>) {
        let (mut sides, mut places) = (parents.to_vec(), Vec::new());
        for (number, &parent) in parents.iter().enumerate().skip(1) {
            let bases = self.graph.merge_bases(&parents[..number], parent);
            for &old in &bases {
                let others = bases.iter().filter(|&&new| new != old);
                others.for_each(|&new| self.assume_apart(old, new));
            }
            places.push(sides.len()..sides.len() + bases.len());
            sides.extend(bases);
        }
        (sides, places)
    }

    fn work_in(
        &mut self,
        parents: &[Node],
        bases: &[Range<usize>],
        paths: Versions,
    ) -> Try<Vec<Change>> {
        let mut work = Vec::new();
        for (path, (new, mut versions)) in paths {
            let mut merged = Some(versions[0]);
            for (bases, &version) in bases.iter().zip(&versions[1..]) {
                let Some(so_far) = merged else { break };
                merged = self.merge(&versions[bases.clone()], so_far, version)?;
            }
            versions.truncate(parents.len());
            let of_target = || {
                let sides = parents.iter().zip(&versions);
                sides.filter(|(parent, _)| self.graph.in_target(**parent)).map(|(_, side)| *side)
            };
            let olds = match merged {
                Some(merged) => BTreeSet::from([merged]),
                None if of_target().count() == 1 && of_target().all(|side| side == new) => continue,
                None => versions.into_iter().collect(),
            };
            let olds = olds.into_iter().filter(|&old| old != new);
            work.extend(olds.map(|old| Change { path: path.clone(), old, new }));
        }
        Ok(work)
    }

    /// What merging two versions of a path gives, or `None` for a conflict.
    fn merge(
        &mut self,
        bases: &[Option<Entry>],
        left: Option<Entry>,
        right: Option<Entry>,
    ) -> Try<Option<Option<Entry>>> {
        if left == right {
            return Ok(Some(left));
        }
        let base = bases.first().copied().flatten();
        if bases.iter().any(|&other| other != base) {
            return Ok(None);
        }
        if let Some(merged) = pick([base, left, right]) {
            return Ok(Some(merged));
        }
        let (Some(base), Some(left), Some(right)) = (base, left, right) else { return Ok(None) };
        let entries = [base, left, right];
        let Some(mode) = pick(entries.map(|entry| entry.mode)) else { return Ok(None) };
        if let Some(id) = pick(entries.map(|entry| entry.id)) {
            return Ok(Some(Some(Entry { mode, id })));
        }
        let Some([base, left, right]) = self.store.texts(entries)? else { return Ok(None) };
        let Some(merged) = text::merge(&base, &left, &right) else { return Ok(None) };
        Ok(Some(Some(Entry { mode, id: self.store.make(merged)? })))
    }
}

/// The side that changed, unless both did and differ.
fn pick<T: PartialEq>([base, left, right]: [T; 3]) -> Option<T> {
    if left == base { Some(right) } else { (right == base || right == left).then_some(left) }
}
