//! The changed-path filters of a commit-graph, as gitformat-commit-graph(5) describes them.
//!
//! Each commit has a Bloom filter of the paths, and their directories, in which it differs from
//! its first parent. A filter can rule a path out, but never in.

use super::Commit;
use super::bloom::{FilterList, FilterSettings};
use crate::base::{Reporter, sys};
use crate::git::objects::parse;
use memmap2::Mmap;
use std::ops::Range;
use std::path::Path;

const HEADER_BYTES: usize = 8;
/// Where the header has the number of chunks.
const CHUNK_COUNT_AT: usize = 6;
/// Git writes 7.
const MOST_HASHES: u32 = 64;

/// Which filters may be read: `commitGraph.changedPathsVersion`.
#[derive(Clone, Copy, PartialEq)]
pub enum FilterVersions {
    Any,
    Only(u32),
    None,
}

/// The filters of those layers of a commit-graph that have any.
#[derive(Default)]
pub struct ChangedPaths {
    layers: Vec<FilterLayer>,
}

/// The filters in one file. Each layer has its own settings.
struct FilterLayer {
    data: Mmap,
    /// The numbers of its commits.
    commits: Range<usize>,
    /// Where the table of each filter's end starts.
    ends: usize,
    filters: usize,
    settings: FilterSettings,
}

impl ChangedPaths {
    /// Add the layer at `path`, which holds `commits`. Damaged filters are left out, with a warning.
    pub(super) fn add(
        &mut self,
        path: &Path,
        commits: Range<usize>,
        versions: FilterVersions,
        reporter: &Reporter,
    ) {
        let data = std::fs::File::open(path).and_then(|file| sys::fs::map(&file));
        let layer = data
            .map_err(|error| error.to_string())
            .and_then(|data| Ok(FilterLayer::read(data, commits)?));
        match layer {
            Ok(Some(layer))
                if [FilterVersions::Any, FilterVersions::Only(layer.settings.version)]
                    .contains(&versions) =>
            {
                self.layers.push(layer);
            }
            Ok(_) => {}
            Err(cause) => reporter.warning_once(bformat!(
                "ignoring the changed-path filters in {}: {}",
                path,
                cause
            )),
        }
    }

    /// Whether no commit has a filter.
    pub fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    /// The filters of `commits`, in their order.
    pub fn gather(&self, commits: impl Iterator<Item = Commit>) -> FilterList {
        // Two loops, so that the processor can fetch many filters at once.
        let found: Vec<_> = commits.map(|commit| self.find(commit)).collect();
        let mut list = FilterList::default();
        for (place, found) in found.into_iter().enumerate() {
            match found.filter(|(_, bits)| !bits.is_empty()) {
                Some((layer, bits)) => list.push(place, layer.settings, bits),
                None => list.missing.push(place),
            }
        }
        list
    }

    fn find(&self, commit: Commit) -> Option<(&FilterLayer, &[u8])> {
        let layer = self.layers.iter().find(|layer| layer.commits.contains(&commit.index()))?;
        let row = commit.index() - layer.commits.start;
        let end =
            |row: usize| Some(layer.filters + word(&layer.data, layer.ends + 4 * row)? as usize);
        let start = row.checked_sub(1).map_or(Some(layer.filters), end)?;
        Some((layer, layer.data.get(start..end(row)?)?))
    }
}

impl FilterLayer {
    /// `None` if there are no filters, or only of a later version. The error is what is wrong.
    fn read(data: Mmap, commits: Range<usize>) -> Result<Option<Self>, &'static str> {
        let count = data.get(CHUNK_COUNT_AT).copied().unwrap_or(0);
        let chunk = |name| parse::chunk(&data, HEADER_BYTES, count, name);
        let (Some(ends), Some(filters)) = (chunk(b"BIDX"), chunk(b"BDAT")) else { return Ok(None) };
        let (Some(table), Some(body)) = (data.get(ends.clone()), data.get(filters.clone())) else {
            return Err("they lie outside the file");
        };
        let (Some(version), Some(hash_count), Some(bits_per_path)) =
            (word(body, 0), word(body, 4), word(body, 8))
        else {
            return Err("their header is cut short");
        };
        if !matches!(version, 1 | 2) {
            return Ok(None);
        }
        let offsets = table.as_chunks().0.iter().map(|&end| u32::from_be_bytes(end) as usize);
        if table.len() != 4 * commits.len() {
            Err("their index has the wrong size")
        } else if !offsets.clone().is_sorted()
            || offsets.clone().next_back() > Some(body.len() - 12)
        {
            Err("their index is out of order or out of range")
        } else if !(1..=MOST_HASHES).contains(&hash_count) {
            Err("their number of hashes is out of range")
        } else {
            Ok(Some(Self {
                data,
                commits,
                ends: ends.start,
                filters: filters.start + 12,
                settings: FilterSettings { version, hash_count, bits_per_path },
            }))
        }
    }
}

fn word(data: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*data.get(at..)?.first_chunk()?))
}
