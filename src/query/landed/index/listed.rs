//! Finds the commits that changed a path by comparing directories. Each directory is compared once
//! in a run, for all the branches that ask about a path in it.

use super::on_demand::{IfBusy, OnDemand};
use super::touch::{RunTouches, Touch};
use crate::base::Result;
use crate::git::diff::unless_in_doubt;
use crate::git::history::numbered::{Node, Reading};
use crate::query::landed::commits::CommitReader;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The directories that have been compared in one run of commits.
#[derive(Default)]
pub struct ListedRun {
    top: OnDemand<Listing>,
}

/// What changed in one directory during one run.
#[derive(Default)]
struct Listing {
    /// A subdirectory's name ends in a slash.
    names: FxHashMap<Box<[u8]>, NameLog>,
    /// Some version of the directory could not be read, so touches may be missing.
    is_partial: bool,
}

#[derive(Default)]
struct NameLog {
    touches: Vec<Touch>,
    inside: OnDemand<Listing>,
}

impl ListedRun {
    /// The touches of `path` among `nodes`, which are this run. `None` if another thread is at it.
    pub fn look_up(
        &self,
        commits: &mut CommitReader,
        nodes: Range<Node>,
        path: &[u8],
        busy: IfBusy,
    ) -> Result<Option<RunTouches<'_>>> {
        let mut listing = self.top.get(busy, || list_top(commits, nodes))?;
        let mut is_partial = false;
        for name in path.split_inclusive(|&byte| byte == b'/') {
            let Some(directory) = listing else { return Ok(None) };
            is_partial |= directory.is_partial;
            let Some(log) = directory.names.get(name) else { break };
            if !name.ends_with(b"/") {
                return Ok(Some(RunTouches { touches: &log.touches, is_partial }));
            }
            listing = log.inside.get(busy, || list(commits, &log.touches))?;
        }
        Ok(listing.map(|_| RunTouches { touches: &[], is_partial }))
    }
}

fn list_top(commits: &mut CommitReader, nodes: Range<Node>) -> Result<Listing> {
    let (graph, mut touches, mut lacks_root) = (commits.graph, Vec::new(), false);
    for node in nodes.filter(|&node| graph.state(node) == Reading::Read) {
        match (commits.root(graph.parent(node)), commits.root(Some(node))) {
            (Ok(old), Ok(new)) => touches.push(Touch::new(node, old, new)),
            _ => lacks_root = true,
        }
    }
    let mut listing = list(commits, &touches)?;
    listing.is_partial |= lacks_root;
    Ok(listing)
}

/// What changed inside a directory that was touched. What cannot be read is left out.
fn list(commits: &mut CommitReader, directory: &[Touch]) -> Result<Listing> {
    let mut listing = Listing::default();
    for &Touch { node, old, new, .. } in directory {
        let compared = commits.store.compare_trees(old, new, |name, old, new| {
            let touch = Touch::new(node, old, new);
            match listing.names.get_mut(name) {
                Some(log) => log.touches.push(touch),
                None => {
                    let log = NameLog { touches: vec![touch], ..NameLog::default() };
                    listing.names.insert(name.into(), log);
                }
            }
        });
        listing.is_partial |= unless_in_doubt(compared.map(Some))?.is_none();
    }
    listing.names.values_mut().for_each(|log| log.touches.shrink_to_fit());
    Ok(listing)
}
