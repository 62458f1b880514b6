//! Proves that the target has all the work of a branch. The index only nominates commits; here
//! their contents decide.
//!
//! The branch's change to each path is a `claim`. `squash` looks for one commit that has them all,
//! and `rebase` for a copy of each commit. `added` and `withdrawn` deal with new files, and with
//! work that the branch took back.
//!
//! Text is compared by line, byte for byte and at the same position, allowing for the target's edits
//! around it. Binary files, symbolic links and submodules must be equal. A file is followed through
//! renames on either side when at least half of it is unchanged.

mod added;
pub mod claim;
pub mod rebase;
mod squash;
pub mod withdrawn;

use super::search::Search;
use super::topic::Topic;
use super::{BranchTip, Fork, How};
use crate::base::Result;
use crate::git::diff::unless_in_doubt;
use crate::git::history::numbered::Node;

/// A landing at a commit of the graph.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub how: How,
    pub node: Node,
}

/// The earliest arrival, so that nothing which the target does later changes it.
pub fn arrival(
    search: &mut Search,
    BranchTip { tip, fork }: BranchTip<Node>,
) -> Result<Option<Arrival>> {
    if let Some(node) = search.graph.merged_at(tip) {
        return Ok(Some(Arrival { how: How::Merged, node }));
    }
    let Some(branch) = Topic::related(search.graph, tip) else { return Ok(None) };
    match (arrival_of(search, &branch)?, fork) {
        (None, Fork::OnOldTarget(fork)) if !search.graph.contains(search.graph.target(), fork) => {
            let own = unless_in_doubt(Topic::since(search.graph, tip, fork).map(Some))?;
            own.map_or(Ok(None), |own| arrival_of(search, &own))
        }
        (found, _) => Ok(found),
    }
}

fn arrival_of(search: &mut Search, branch: &Topic) -> Result<Option<Arrival>> {
    let whole = unless_in_doubt(squash::whole_change(search, branch))?;
    // The counterpart of a single commit would contain the whole change.
    if whole.map_or(branch.commits.len() == 1, |arrival| arrival.how == How::Rebased) {
        return Ok(whole);
    }
    let last = whole.map_or(search.graph.target(), |arrival| arrival.node);
    let rebased = unless_in_doubt(rebase::rebased_at(search, branch, last))?;
    Ok(rebased.map(|node| Arrival { how: How::Rebased, node }).or(whole))
}
