//! Examines the commits that a rebase onto the target would replay.

use super::prove::rebase;
use super::revert::Strictness;
use super::search::Search;
use super::topic::Topic;
use super::{BranchTip, Fork, prefix, revert};
use crate::base::Result;
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::Node;
use gix::ObjectId;

const MOST_COMMITS: usize = 100;

/// What a rebase must skip, or would lose.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Replay {
    /// The newest of the leading commits that have landed on the target.
    pub landed_up_to: Option<ObjectId>,
    /// The later commits that the target has picked, oldest first. They would conflict if it has
    /// changed their lines again.
    pub copied: Vec<CopiedCommit>,
    pub has_merge: bool,
    /// A merge that is not the automatic one of its parents, or that cannot be shown to be.
    pub merge_with_work: Option<ObjectId>,
}

/// A commit of the branch of which the target has a copy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CopiedCommit {
    pub id: ObjectId,
    pub parent: ObjectId,
}

/// Look at each commit after the fork.
pub fn examine(search: &mut Search, BranchTip { tip, fork }: BranchTip<Node>) -> Result<Replay> {
    let (graph, mut replay) = (search.graph, Replay::default());
    let Fork::At(mut fork) = fork else { return Ok(replay) };
    if graph.in_target(tip) || tip == fork {
        return Ok(replay);
    }
    if let Some(landed) = unless_in_doubt(prefix::landed(search, tip, Some(fork)))?
        && graph.contains(landed.last, fork)
    {
        fork = landed.last;
        replay.landed_up_to = Some(graph.id(fork));
    }
    let own = unless_in_doubt(Topic::since(graph, tip, fork).map(|branch| branch.commits))?;
    // So long a branch is no part of a stack, and to examine it all could take minutes.
    if own.len() > MOST_COMMITS {
        let merge = own.iter().find(|&&node| graph.parents(node).len() > 1);
        let merge_with_work = merge.map(|&node| graph.id(node));
        return Ok(Replay { has_merge: merge.is_some(), merge_with_work, ..replay });
    }
    for node in own {
        match graph.parents(node) {
            [] => {}
            &[parent] => {
                if unless_in_doubt(is_copied(search, node))? {
                    replay
                        .copied
                        .push(CopiedCommit { id: graph.id(node), parent: graph.id(parent) });
                }
            }
            parents => {
                replay.has_merge = true;
                if !unless_in_doubt(search.commits.work(parents, node).map(|work| work.is_empty()))?
                {
                    replay.merge_with_work.get_or_insert(graph.id(node));
                }
            }
        }
    }
    Ok(replay)
}

/// Whether the target has picked `node`, and kept it.
fn is_copied(search: &mut Search, node: Node) -> Try<bool> {
    let Some(copy) = rebase::copy_of(search, node)? else { return Ok(false) };
    let changes = search.commits.work(search.graph.parents(node), node)?;
    Ok(revert::of_changes(search, &changes, copy, Strictness::AmongOthers)?.is_none())
}
