//! Stacks: the branch that each branch was built on. `docs/views.md` has the rules.

mod claims;
mod facts;
mod links;
mod outside;
mod restack;
mod work;

pub use facts::{Cause, Parent, Rebase, Remedy, Restack};
pub use work::Work;

use super::{Branch, Filter, Inquiry, Row, Target};
use crate::base::Result;
use crate::git::history::Commit;
use crate::git::refs::FullName;
use claims::{Claims, Local};
use gix::ObjectId;
use links::{Bond, Finder, Reason};
use outside::{Outside, Outsider};
use rustc_hash::{FxHashMap, FxHashSet};

/// All local branches, and how they hang together.
struct Family<'a> {
    locals: &'a [Branch],
    places: FxHashMap<&'a FullName, Local>,
    graph: &'a Outside,
    claims: &'a Claims<'a>,
}

impl Inquiry<'_> {
    /// The parent of each branch, which is found among all local branches. A target has none.
    pub fn parents(
        &mut self,
        branches: &[Branch],
        targets: &[Target],
    ) -> Result<Vec<Option<Parent>>> {
        let locals = &self.possible_parents()?;
        let (tips, local_tips) = (self.tips(branches)?, self.tips(locals)?);
        let all_tips: Vec<_> = tips.iter().chain(&local_tips).flatten().copied().collect();
        let ends: Vec<_> = targets.iter().map(|target| target.commit).collect();
        let graph = &Outside::read(self.history()?, &all_tips, &ends)?;
        let claims = &Claims::read(self, graph, locals, targets)?;
        let places = locals.iter().enumerate().map(|(at, local)| (&local.name, at)).collect();
        let family = Family { locals, places, graph, claims };

        let nodes: Vec<_> = locals.iter().map(|local| graph.node(&local.id)).collect();
        let finder = Finder::new(graph, claims, &nodes);
        let mut links = Vec::new();
        for (at, local) in locals.iter().enumerate() {
            let upstream = self.tracked(local, super::Link::Upstream)?;
            let upstream = upstream.and_then(|name| family.places.get(&name).copied());
            links.push(match upstream {
                _ if targets.iter().any(|target| target.is(&local.name)) => None,
                Some(parent) => Some(Bond { parent, reason: Reason::Upstream, at: None }),
                None => nodes[at].and_then(|tip| finder.below(tip, Some(at), &[])),
            });
        }
        finder.open_loops(&mut links);

        let nearest = self.nearest_targets(&tips, targets)?;
        let asked: FxHashSet<_> = branches.iter().map(|branch| &branch.name).collect();
        let mut parents = Vec::new();
        for ((branch, tip), target) in branches.iter().zip(tips).zip(nearest) {
            let name = branch.symref.as_ref().unwrap_or(&branch.name);
            let is_it = |target: &Target| target.name.as_ref() == Some(name);
            let Some(tip) = tip.filter(|_| !targets.iter().any(is_it)) else {
                parents.push(None);
                continue;
            };
            let local = family.places.get(&branch.name).copied();
            let node = graph.node(&self.history()?.id(tip));
            let link = match local {
                Some(local) => links[local],
                None => node.and_then(|node| finder.below(node, None, &[])),
            };
            let vertex = node.map(|node| &graph.vertices[node]);
            let mut fork = vertex.map_or(Some(tip), |vertex| vertex.base);
            if let Some((link, node)) = link.zip(node)
                && let Some(own) = self.fork(&family, node, local, link)?
            {
                fork = Some(graph.vertices[own].commit);
            }
            let history = self.history()?;
            let fork = fork.map(|fork| history.id(fork));
            let has_merge = vertex.is_some_and(|vertex| vertex.has_merge);
            let lineage = std::iter::successors(link, |link| links[link.parent]);
            let names = lineage.map(|link| &locals[link.parent].name);
            let mut names = names.chain(target.and_then(|target| target.name.as_ref()));
            let listed = names.find(|name| asked.contains(name)).cloned();
            let parent = |shown, name, id| Parent { shown, name, id, fork, listed, has_merge };
            parents.push(match link.map(|link| &locals[link.parent]) {
                Some(it) => Some(parent(it.short_name().into(), Some(it.name.clone()), it.id)),
                None => target.map(|it| parent(it.shown.clone(), it.name.clone(), it.id)),
            });
        }
        Ok(parents)
    }

    /// Give each row its parent, and as its `distance` that from the parent.
    pub fn add_parents(&mut self, rows: &mut [Row], parents: Vec<Option<Parent>>) -> Result<()> {
        let (history, mut pairs) = (self.history()?, Vec::new());
        for (row, parent) in rows.iter().zip(&parents) {
            let base = parent.as_ref().map_or(Ok(None), |parent| history.peel(&parent.id))?;
            pairs.push(history.peel(&row.branch.id)?.zip(base));
        }
        for ((row, parent), distance) in rows.iter_mut().zip(parents).zip(self.divergences(&pairs)?)
        {
            (row.parent, row.distance) = (parent, distance);
        }
        Ok(())
    }

    /// The local branches that are not symbolic, each with the id of its commit.
    fn possible_parents(&mut self) -> Result<Vec<Branch>> {
        let mut locals = self.select(&Filter::default())?;
        locals.retain(|branch| branch.as_local().is_some() && branch.symref.is_none());
        let tips = self.tips(&locals)?;
        let history = self.history()?;
        let peeled =
            |(branch, tip): (Branch, Option<_>)| Some(Branch { id: history.id(tip?), ..branch });
        Ok(locals.into_iter().zip(tips).filter_map(peeled).collect())
    }

    /// For each tip, the first of the targets that lack the fewest of its commits.
    fn nearest_targets<'t>(
        &mut self,
        tips: &[Option<Commit>],
        targets: &'t [Target],
    ) -> Result<Vec<Option<&'t Target>>> {
        if targets.len() < 2 {
            return Ok(vec![targets.first(); tips.len()]);
        }
        let with_each = |&tip: &Option<_>| targets.iter().map(move |it| Some((tip?, it.commit)));
        let counts = self.divergences(&tips.iter().flat_map(with_each).collect::<Vec<_>>())?;
        let nearest = counts.chunks(targets.len()).map(|counts| {
            let lacking = targets.iter().zip(counts);
            lacking.min_by_key(|(_, counts)| counts.map(|it| it.ahead)).map(|(target, _)| target)
        });
        Ok(nearest.collect())
    }

    /// The highest commit of `tip` that its parent has or once had, if one is outside the targets.
    fn fork(
        &mut self,
        family: &Family,
        tip: Outsider,
        child: Option<Local>,
        link: Bond,
    ) -> Result<Option<Outsider>> {
        let Family { graph, claims, .. } = family;
        let present = family.locals[link.parent].id;
        if link.at.is_some() && link.at == graph.node(&present) {
            return Ok(link.at);
        }
        // A commit of the child that the parent took and let go of is still the child's.
        let is_childs = |id: &ObjectId| {
            graph.node(id).zip(child).is_some_and(|(node, child)| claims.is_made_by(node, child))
        };
        let (history, mut held) = (self.history()?, Vec::new());
        for id in claims.tips[link.parent].iter().filter(|&id| *id == present || !is_childs(id)) {
            held.extend(history.peel(id)?);
        }
        let theirs = graph.below(history, &held)?;
        Ok(graph.nearest(tip, Some, |node| theirs.contains(&node).then_some(node)))
    }
}
