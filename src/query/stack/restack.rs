//! Which branches have been left behind by their parents, and the rebase that catches each up.

use super::{Cause, Parent, Rebase, Remedy, Restack};
use crate::base::Result;
use crate::git::refs::FullName;
use crate::git::revision;
use crate::query::{Branch, Inquiry, Kind, Row, State, Target};
use rustc_hash::{FxHashMap, FxHashSet};

impl Inquiry<'_> {
    /// Fill in `restack`, for rows that have their `parent`, `distance` and `state`.
    pub fn add_restacks(&mut self, rows: &mut [Row], targets: &[Target]) -> Result<()> {
        let landed = self.landed_parents(rows, targets)?;
        let mut children = FxHashMap::<_, Vec<_>>::default();
        let mut waiting = Vec::new();
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| can_be_rebased(row, targets)) {
            let Some(parent) = &row.parent else { continue };
            match parent.name.as_ref().and_then(|name| landed.get(name)) {
                Some(target) if parent.fork == Some(target.id) => {}
                Some(target) => waiting.push((at, Cause::ParentLanded, Some(*target))),
                None if row.distance.is_some_and(|counts| counts.behind > 0) => {
                    waiting.push((at, Cause::ParentMoved, None));
                }
                None => children.entry(parent.name.clone()).or_default().push(at),
            }
        }
        let entangled = self.entangled(rows, targets)?;
        while let Some((at, cause, target)) = waiting.pop() {
            let row = &mut rows[at];
            let Some(parent @ &Parent { fork: Some(fork), .. }) = row.parent.as_ref() else {
                continue;
            };
            let (name, shown) =
                target.map_or((&parent.name, &parent.shown), |it| (&it.name, &it.shown));
            let onto = match name {
                Some(name) if name.short().starts_with(b"-") => name[..].into(),
                Some(name) => revision::shorten(self.repo, name)?.into(),
                None => shown.clone(),
            };
            let has_dropped_work = row.distance.is_some_and(|counts| counts.ahead > 0);
            let remedy = if entangled.contains(&at) {
                Remedy::Entangled
            } else if fork == row.branch.id && has_dropped_work {
                Remedy::Snapshot
            } else {
                Remedy::Rebase(Rebase { onto, fork })
            };
            if matches!(remedy, Remedy::Rebase(_)) {
                let followers = children.remove(&Some(row.branch.name.clone())).unwrap_or_default();
                waiting.extend(followers.into_iter().map(|at| (at, Cause::ParentWillMove, None)));
            }
            row.restack = Some(Restack { cause, remedy });
        }
        Ok(())
    }

    /// The target on which each landed parent has landed. A parent need not be among `rows`.
    fn landed_parents<'t>(
        &mut self,
        rows: &[Row],
        targets: &'t [Target],
    ) -> Result<FxHashMap<FullName, &'t Target>> {
        let (mut seen, mut parents) = (FxHashSet::default(), Vec::new());
        for parent in rows.iter().filter_map(|row| row.parent.as_ref()) {
            let is_topic = |name: &&FullName| !targets.iter().any(|target| target.is(name));
            if let Some(name) = parent.name.as_ref().filter(is_topic).filter(|&it| seen.insert(it))
            {
                let (name, id) = (name.clone(), parent.id);
                parents.push(Branch::new(name, Kind::Local, id));
            }
        }
        let landings = self.landings(&parents, targets)?;
        let are_fresh = self.are_fresh(&parents, &landings, targets)?;
        let mut landed = FxHashMap::default();
        for ((parent, landing), is_fresh) in parents.into_iter().zip(landings).zip(are_fresh) {
            let shown = landing.filter(|_| !is_fresh).map(|landing| landing.target);
            let target = targets.iter().find(|target| Some(&target.shown) == shown.as_ref());
            landed.extend(target.map(|target| (parent.name, target)));
        }
        Ok(landed)
    }

    /// The rows that have merged commits of a target on top of their fork.
    fn entangled(&mut self, rows: &[Row], targets: &[Target]) -> Result<FxHashSet<usize>> {
        let (mut asked, mut pairs) = (Vec::new(), Vec::new());
        for (at, row) in rows.iter().enumerate().filter(|(_, row)| can_be_rebased(row, targets)) {
            let Some(Parent { fork: Some(fork), has_merge: true, .. }) = row.parent else {
                continue;
            };
            let (tip, fork) = (self.commit(&row.branch.id)?, self.commit(&fork)?);
            for target in targets.iter().map(|target| Some(target.commit)) {
                asked.push(at);
                pairs.extend([tip.zip(fork), tip.zip(target), fork.zip(target)]);
            }
        }
        let counts = self.divergences(&pairs)?;
        let ahead: Vec<_> = counts.iter().map(|counts| counts.map_or(0, |it| it.ahead)).collect();
        let answers = asked.into_iter().zip(ahead.as_chunks().0);
        let has_more = |(at, &[replayed, of_tip, of_fork]): (usize, &[u32; 3])| {
            (replayed + of_fork > of_tip).then_some(at)
        };
        Ok(answers.filter_map(has_more).collect())
    }
}

/// Finished work stays where it is. So does a branch with no work that sits on a target.
fn can_be_rebased(row: &Row, targets: &[Target]) -> bool {
    let is_topic = |name: &FullName| !targets.iter().any(|target| target.is(name));
    let is_open = match row.state {
        Some(State::Target | State::New | State::Landed(_)) => false,
        // In a stack it may look landed only because it has its parent's work.
        Some(State::Likely) => row.parent.iter().flat_map(|parent| &parent.name).any(is_topic),
        Some(State::Open) | None => true,
    };
    is_open && row.branch.kind == Kind::Local && row.branch.symref.is_none()
}
