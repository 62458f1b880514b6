//! Finds the commits that changed one path with the help of changed-path filters, so that no tree
//! of the other commits is read.
//!
//! Filters are quickest to test many at a time, so a path is tested against a whole span of runs.
//! The trees of the commits that pass are read only when their run is asked for.

use super::on_demand::{IfBusy, OnDemand};
use super::touch::{RunTouches, Touch};
use crate::base::Result;
use crate::git::diff::unless_in_doubt;
use crate::git::history::bloom::{FilterList, PathKey};
use crate::git::history::changed_paths::ChangedPaths;
use crate::git::history::numbered::{Graph, Node, Reading};
use crate::query::landed::commits::CommitReader;
use std::ops::Range;
use std::sync::OnceLock;

/// The runs in a span.
pub const SPAN: usize = 8;

/// The filters of the commits of one span.
pub struct SpanFilters {
    /// Its place among the spans.
    number: usize,
    nodes: Vec<Node>,
    /// Where each run ends in `nodes`.
    ends: Vec<usize>,
    filters: FilterList,
}

/// What is known of one path, for each span.
pub struct FilteredPath {
    key: PathKey,
    spans: Vec<OnceLock<Vec<Candidates>>>,
}

/// The commits of one run that pass the filters. A run that has none is left out.
struct Candidates {
    run: usize,
    nodes: Vec<Node>,
    log: OnDemand<PathLog>,
}

struct PathLog {
    touches: Vec<Touch>,
    is_partial: bool,
}

impl SpanFilters {
    /// The span with this number, which is made of `runs`.
    pub fn new(
        graph: &Graph,
        all: &ChangedPaths,
        number: usize,
        runs: impl Iterator<Item = Range<Node>>,
    ) -> Self {
        let (mut nodes, mut ends) = (Vec::new(), Vec::new());
        for run in runs {
            nodes.extend(run.filter(|&node| graph.state(node) == Reading::Read));
            ends.push(nodes.len());
        }
        let filters = all.gather(nodes.iter().map(|&node| graph.commit(node)));
        Self { number, nodes, ends, filters }
    }

    /// False if so many commits of `run` lack a filter that it is quicker to compare them all once.
    pub fn covers(&self, run: usize) -> bool {
        let start = (run % SPAN).checked_sub(1).map_or(0, |before| self.ends[before]);
        let end = self.ends[run % SPAN];
        let missing_before = |place| self.filters.missing.partition_point(|&it| it < place);
        (missing_before(end) - missing_before(start)) * 16 <= end - start
    }

    fn candidates(&self, key: &PathKey) -> Vec<Candidates> {
        let run = |place| self.number * SPAN + self.ends.partition_point(|&end| end <= place);
        let of_run = |places: &[usize]| Candidates {
            run: run(places[0]),
            nodes: places.iter().map(|&place| self.nodes[place]).collect(),
            log: OnDemand::default(),
        };
        self.filters.candidates(key).chunk_by(|&a, &b| run(a) == run(b)).map(of_run).collect()
    }
}

impl FilteredPath {
    /// Nothing is known yet of any of the `spans`.
    pub fn new(path: &[u8], spans: usize) -> Self {
        Self { key: PathKey::new(path), spans: (0..spans).map(|_| OnceLock::new()).collect() }
    }

    /// The touches of this `path` in a `run` of `span`. `None` if another thread is at it.
    pub fn look_up(
        &self,
        commits: &mut CommitReader,
        path: &[u8],
        span: &SpanFilters,
        run: usize,
        busy: IfBusy,
    ) -> Result<Option<RunTouches<'_>>> {
        let runs = self.spans[span.number].get_or_init(|| span.candidates(&self.key));
        let Some(Candidates { nodes, log, .. }) = runs.iter().find(|it| it.run == run) else {
            return Ok(Some(RunTouches { touches: &[], is_partial: false }));
        };
        let log = log.get(busy, || search(commits, path, nodes))?;
        Ok(log.map(|log| RunTouches { touches: &log.touches, is_partial: log.is_partial }))
    }
}

fn search(commits: &mut CommitReader, path: &[u8], nodes: &[Node]) -> Result<PathLog> {
    let mut log = PathLog { touches: Vec::new(), is_partial: false };
    for &node in nodes {
        let parent = commits.graph.parent(node);
        let versions = commits
            .root(parent)
            .and_then(|old| commits.store.entries(old, commits.root(Some(node))?, path));
        match unless_in_doubt(versions.map(Some))? {
            Some(Some([old, new])) => log.touches.push(Touch::new(node, old, new)),
            Some(None) => {}
            None => log.is_partial = true,
        }
    }
    Ok(log)
}
