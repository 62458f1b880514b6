//! The work that a commit adds to its parents: how it differs from their automatic merge.

use super::graph::Node;
use super::leaf::{Leaf, Path, PathChange};
use super::search::Search;
use super::{Try, text, unless_in_doubt};
use std::collections::{BTreeMap, BTreeSet};

/// Several merge bases are merged into one, and so are theirs, to this depth.
const MAX_DEPTH: usize = 3;

/// For each path, the version in a commit and those in the sides of a merge.
type Versions = BTreeMap<Path, (Option<Leaf>, Vec<Option<Leaf>>)>;

/// How to merge some commits: each in turn, as its place among the sides, with the plan for the
/// base that it shares with those before it. With no plan for that, they must agree.
struct Plan(Vec<(usize, Option<Plan>)>);

impl Search<'_> {
    /// How `node` differs from what merging `parents` gives. Where they conflict, the difference
    /// from each of them counts, unless `node` took the target's side.
    pub fn work(&mut self, parents: &[Node], node: Node) -> Try<Vec<PathChange>> {
        if parents.len() < 2 {
            return self.cache.changes(parents.first().copied(), node);
        }
        let mut sides = parents.to_vec();
        let plan = self.plan(parents, &mut sides, 0);
        let mut paths = Versions::new();
        for (number, &side) in sides.iter().enumerate() {
            self.cache.compare(Some(side), node, |path, old, new| match paths.get_mut(path) {
                Some((_, versions)) => versions[number] = old,
                None if number < parents.len() => {
                    let mut versions = vec![new; sides.len()];
                    versions[number] = old;
                    paths.insert(path.to_vec(), (new, versions));
                }
                None => {}
            })?;
        }
        if let ([_, _], [_, _, _base]) = (parents, &sides[..]) {
            for mover in 0..2 {
                for path in unless_in_doubt(self.merged_across_renames(&paths, mover))? {
                    paths.remove(&path);
                }
            }
        }
        self.work_in(parents, &plan, paths)
    }

    /// Both names of each file that side `mover` renamed and the other side edited, if the result
    /// is their automatic merge. The versions are those of two sides and their base.
    fn merged_across_renames(&mut self, paths: &Versions, mover: usize) -> Try<Vec<Path>> {
        let (mut gone, mut arrived) = (Vec::new(), Vec::new());
        for (path, (new, versions)) in paths {
            match (versions[2], versions[1 - mover], versions[mover], new) {
                (Some(base), Some(edited), None, None) if edited != base => {
                    gone.push((path, base, edited));
                }
                (None, None, Some(moved), Some(_)) => arrived.push((path.clone(), moved)),
                _ => {}
            }
        }
        let mut settled = Vec::new();
        for (path, base, edited) in gone {
            if let Some((name, moved)) = self.most_like(path, base, &arrived)?
                && self.merge([base, edited, *moved].map(Some))? == Some(paths[name].0)
            {
                settled.extend([path.clone(), name.clone()]);
            }
        }
        Ok(settled)
    }

    /// The part of [`Self::work`] that concerns the paths of `changes`.
    pub fn work_at(
        &mut self,
        parents: &[Node],
        node: Node,
        changes: Vec<PathChange>,
    ) -> Try<Vec<PathChange>> {
        let mut sides = parents.to_vec();
        let plan = self.plan(parents, &mut sides, 0);
        let mut paths = Versions::new();
        for PathChange { path, .. } in changes {
            let versions = sides.iter().map(|&side| self.cache.entry(Some(side), &path));
            let versions = versions.collect::<Try<_>>()?;
            let new = self.cache.entry(Some(node), &path)?;
            paths.insert(path, (new, versions));
        }
        self.work_in(parents, &plan, paths)
    }

    /// Adds the commits that the plan needs to `sides`.
    fn plan(&mut self, nodes: &[Node], sides: &mut Vec<Node>, depth: usize) -> Plan {
        let mut steps = Vec::new();
        for (number, &node) in nodes.iter().enumerate() {
            let place = sides.iter().position(|&side| side == node).unwrap_or_else(|| {
                sides.push(node);
                sides.len() - 1
            });
            let base = (number > 0 && depth < MAX_DEPTH).then(|| {
                let bases = self.merge_bases(&nodes[..number], node);
                self.plan(&bases, sides, depth + 1)
            });
            steps.push((place, base));
        }
        Plan(steps)
    }

    fn merge_bases(&mut self, left: &[Node], right: Node) -> Vec<Node> {
        let graph = self.graph;
        self.premises.needs_all_history |=
            !left.iter().chain([&right]).any(|&it| graph.is_above_the_unread(it));
        let bases = graph.merge_bases(left, right);
        for &old in &bases {
            bases.iter().filter(|&&new| new != old).for_each(|&new| self.assume_apart(old, new));
        }
        bases
    }

    fn work_in(&mut self, parents: &[Node], plan: &Plan, paths: Versions) -> Try<Vec<PathChange>> {
        let mut work = Vec::new();
        for (path, (new, versions)) in paths {
            let sides = parents.iter().zip(&versions);
            let mut of_target = sides.filter(|(parent, _)| self.graph.in_target(**parent));
            let took_target = of_target.next().is_some_and(|(_, &side)| side == new)
                && of_target.next().is_none();
            let olds = match self.carry_out(plan, &versions)? {
                Some(merged) => BTreeSet::from([merged]),
                None if took_target => continue,
                None => versions.into_iter().take(parents.len()).collect(),
            };
            let olds = olds.into_iter().filter(|&old| old != new);
            work.extend(olds.map(|old| PathChange { path: path.clone(), old, new }));
        }
        Ok(work)
    }

    /// The merged version of one path, or `None` for a conflict.
    fn carry_out(&mut self, plan: &Plan, versions: &[Option<Leaf>]) -> Try<Option<Option<Leaf>>> {
        let mut merged = plan.0.first().and_then(|&(place, _)| versions[place]);
        for (place, base) in &plan.0 {
            if versions[*place] == merged {
                continue;
            }
            let Some(base) = base else { return Ok(None) };
            let Some(base) = self.carry_out(base, versions)? else { return Ok(None) };
            let Some(next) = self.merge([base, merged, versions[*place]])? else { return Ok(None) };
            merged = next;
        }
        Ok(Some(merged))
    }

    fn merge(&mut self, [base, left, right]: [Option<Leaf>; 3]) -> Try<Option<Option<Leaf>>> {
        if let Some(merged) = pick([base, left, right]) {
            return Ok(Some(merged));
        }
        let (Some(base), Some(left), Some(right)) = (base, left, right) else { return Ok(None) };
        let entries = [base, left, right];
        let Some(mode) = pick(entries.map(|entry| entry.mode)) else { return Ok(None) };
        if let Some(id) = pick(entries.map(|entry| entry.id)) {
            return Ok(Some(Some(Leaf { mode, id })));
        }
        let Some([base, left, right]) = self.cache.texts(entries)? else { return Ok(None) };
        let Some(merged) = text::merge(&base, &left, &right) else { return Ok(None) };
        Ok(Some(Some(Leaf { mode, id: self.cache.make(merged)? })))
    }
}

/// The side that changed, unless both did and differ.
fn pick<T: PartialEq>([base, left, right]: [T; 3]) -> Option<T> {
    if left == base { Some(right) } else { (right == base || right == left).then_some(left) }
}
