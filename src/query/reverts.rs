//! Finds out whether the work of landed branches has been reverted since.

use super::base::{Bases, Member};
use super::landed::{self, BranchTip, Fork};
use super::{Inquiry, Landed};
use crate::base::Result;
use crate::git::history::Commit;
use gix::ObjectId;
use std::collections::BTreeMap;

/// For each landing that is given, the commit that took it back, on any branch on its way.
pub fn find(
    inquiry: &mut Inquiry,
    landings: &[Option<(&Member, &Landed)>],
) -> Result<Vec<Option<ObjectId>>> {
    let (objects, progress, history) =
        (inquiry.repo.objects()?, inquiry.progress, inquiry.history()?);
    let mut by_target = BTreeMap::<Commit, (Vec<usize>, Vec<BranchTip>)>::new();
    for (at, landing) in landings.iter().enumerate() {
        let Some((member, landed)) = landing else { continue };
        let mut fork = Bases::original_fork(member).map_or(Fork::OnTarget, Fork::OnOldTarget);
        for hop in &landed.hops {
            if let (Some(tip), Some(target)) =
                (history.peel_tip(&hop.tip)?, history.peel_tip(&hop.target)?)
            {
                let (places, queries) = by_target.entry(target).or_default();
                places.push(at);
                queries.push(BranchTip { tip, fork: std::mem::replace(&mut fork, Fork::OnTarget) });
            }
        }
    }
    let mut reverts = vec![None; landings.len()];
    for (target, (places, queries)) in by_target {
        let found = landed::find_reverts(objects, history, target, &queries, progress)?;
        for (at, revert) in places.into_iter().zip(found) {
            reverts[at] = reverts[at].or(revert);
        }
    }
    Ok(reverts)
}
