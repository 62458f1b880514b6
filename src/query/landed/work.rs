//! The work that a commit adds to its parents: how it differs from their automatic merge.

use super::commits::CommitReader;
use crate::git::diff::leaf::{Leaf, Path, PathChange, PathLeaf, ThreeWay, Versions};
use crate::git::diff::merge::{self, Merged};
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::Node;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Several merge bases are merged into one, and so are theirs, to this depth.
const MAX_DEPTH: usize = 3;

/// How to merge some commits: each in turn with the result so far.
struct MergePlan(Vec<MergeStep>);

struct MergeStep {
    /// The commit's place among the sides.
    place: usize,
    /// How to get the base that it shares with those before it. Without one, they must agree.
    base: Option<MergePlan>,
}

impl MergePlan {
    fn carry_out(
        &self,
        sides: &[Option<Leaf>],
        merge: &mut impl FnMut(ThreeWay<Option<Leaf>>) -> Try<Merged>,
    ) -> Try<Merged> {
        let mut ours = self.0.first().and_then(|step| sides[step.place]);
        for MergeStep { place, base } in &self.0 {
            let theirs = sides[*place];
            if theirs == ours {
                continue;
            }
            let Some(base) = base else { return Ok(Merged::Conflict) };
            let Merged::Clean(base) = base.carry_out(sides, merge)? else {
                return Ok(Merged::Conflict);
            };
            match merge(ThreeWay { base, ours, theirs })? {
                Merged::Clean(merged) => ours = merged,
                Merged::Conflict => return Ok(Merged::Conflict),
            }
        }
        Ok(Merged::Clean(ours))
    }
}

impl CommitReader<'_> {
    /// How `node` differs from what merging `parents` gives, by path. Where they conflict, the
    /// difference from each of them counts, unless `node` took the target's side.
    pub fn work(&mut self, parents: &[Node], node: Node) -> Try<Rc<[PathChange]>> {
        let key = (parents.to_vec(), node);
        if let Some(work) = self.memo.work.get(&key) {
            return Ok(work.clone());
        }
        let work: Rc<[_]> = match parents {
            [] | [_] => self.changes(parents.first().copied(), node)?.into(),
            _ => self.work_of_merge(parents, node)?.into(),
        };
        self.memo.work.insert(key, work.clone());
        Ok(work)
    }

    fn work_of_merge(&mut self, parents: &[Node], node: Node) -> Try<Vec<PathChange>> {
        let mut sides = parents.to_vec();
        let plan = self.plan(parents, &mut sides, 0);
        let roots = sides.iter().map(|&side| self.root(Some(side))).collect::<Try<_>>()?;
        let roots = Versions { result: self.root(Some(node))?, sides: roots };
        let mut paths = self.store.unsettled(roots.clone(), |it| {
            let merged = plan.carry_out(&it.sides, &mut |sides| Ok(merge::by_ids(sides)));
            merged.is_ok_and(|merged| merged == Merged::Clean(it.result))
        })?;
        let has_deletion = paths.values().any(|it| it.result.is_none());
        if let ([_, _], [_, _, _base], true) = (parents, &sides[..], has_deletion) {
            // The file may have been renamed, to a path that merges by itself.
            paths = self.store.unsettled(roots, |it| it.sides[..2] == [it.result; 2])?;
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
    fn merged_across_renames(
        &mut self,
        paths: &BTreeMap<Path, Versions>,
        mover: usize,
    ) -> Try<Vec<Path>> {
        let (mut gone, mut arrived) = (Vec::new(), Vec::new());
        for (path, Versions { result, sides }) in paths {
            let file = ThreeWay { base: sides[2], ours: sides[1 - mover], theirs: sides[mover] };
            match (file, result) {
                (ThreeWay { base: Some(base), ours: Some(edited), theirs: None }, None)
                    if edited != base =>
                {
                    gone.push((PathLeaf { path: path.clone(), leaf: base }, file));
                }
                (ThreeWay { base: None, ours: None, theirs: Some(leaf) }, Some(_)) => {
                    arrived.push(PathLeaf { path: path.clone(), leaf });
                }
                _ => {}
            }
        }
        let mut settled = Vec::new();
        for (old, file) in gone {
            if let Some(moved) = self.store.most_like(&old.path, old.leaf, &arrived)?
                && self.store.merge(ThreeWay { theirs: Some(moved.leaf), ..file })?
                    == Merged::Clean(paths[&moved.path].result)
            {
                settled.extend([old.path, moved.path.clone()]);
            }
        }
        Ok(settled)
    }

    /// The files that `new` has and `old` lacks.
    pub fn added(&mut self, old: Option<Node>, new: Node) -> Try<Vec<PathLeaf>> {
        Ok(self.work(old.as_slice(), new)?.iter().filter_map(PathChange::added).collect())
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
        let mut paths = BTreeMap::new();
        for PathChange { path, .. } in changes {
            let result = self.entry(Some(node), &path)?;
            paths.insert(path, Versions { result, sides: Vec::new() });
        }
        for side in sides {
            for (path, versions) in &mut paths {
                versions.sides.push(self.entry(Some(side), path)?);
            }
        }
        self.work_in(parents, &plan, paths)
    }

    /// Adds the commits that the plan needs to `sides`.
    fn plan(&mut self, nodes: &[Node], sides: &mut Vec<Node>, depth: usize) -> MergePlan {
        let mut steps = Vec::new();
        for &node in nodes {
            if !sides.contains(&node) {
                sides.push(node);
            }
            let place = sides.iter().take_while(|&&side| side != node).count();
            let base = (!steps.is_empty() && depth < MAX_DEPTH).then(|| {
                let bases = self.merge_bases(&nodes[..steps.len()], node);
                self.plan(&bases, sides, depth + 1)
            });
            steps.push(MergeStep { place, base });
        }
        MergePlan(steps)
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

    fn work_in(
        &mut self,
        parents: &[Node],
        plan: &MergePlan,
        paths: BTreeMap<Path, Versions>,
    ) -> Try<Vec<PathChange>> {
        let mut work = Vec::new();
        for (path, Versions { result: new, sides }) in paths {
            let mut of_target =
                parents.iter().zip(&sides).filter(|(parent, _)| self.graph.in_target(**parent));
            let took_target = of_target.next().is_some_and(|(_, &side)| side == new)
                && of_target.next().is_none();
            let olds = match plan.carry_out(&sides, &mut |sides| self.store.merge(sides))? {
                Merged::Clean(merged) if merged == new => continue,
                Merged::Clean(merged) => BTreeSet::from([merged]),
                Merged::Conflict if took_target => continue,
                Merged::Conflict => sides.into_iter().take(parents.len()).collect(),
            };
            let olds = olds.into_iter().filter(|&old| old != new);
            work.extend(olds.map(|old| PathChange { path: path.clone(), old, new }));
        }
        Ok(work)
    }
}
