//! Merging tables so that their sizes stay a geometric sequence, and their number small.

use super::frame::{Footer, Header};
use super::publish::{self, ListLock, Unlisted};
use super::record::BlockKind;
use super::record::DELETION;
use super::table::Table;
use super::writer::TableWriter;
use super::{Stack, TableOptions, merge, stack};
use crate::base::lock::{self, Lock, Timeout};
use crate::base::{Result, sys};
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

/// The tables to merge, given their file sizes from oldest to newest.
pub fn choose(sizes: impl Iterator<Item = usize>, options: &TableOptions) -> Option<Range<usize>> {
    // Header and footer would make all small tables look alike. An empty one still weighs 1.
    let header = Header::new(options.hash, 0, 0, 0);
    let frame = header.size() + Footer::size(&header);
    let weights: Vec<u64> = sizes.map(|size| size.saturating_sub(frame) as u64 + 1).collect();
    out_of_sequence(&weights, options.geometric_factor.into())
}

/// Ends at the newest table that is too heavy for the one before it, and reaches back to the
/// oldest that would be too light for the merger of all between.
fn out_of_sequence(weights: &[u64], factor: u64) -> Option<Range<usize>> {
    let too_light = |older: u64, newer: u64| older < newer.saturating_mul(factor);
    let end = weights.windows(2).rposition(|pair| too_light(pair[0], pair[1]))? + 2;
    let mut newer: u64 = weights[..end].iter().sum();
    let start = weights[..end].iter().position(|&weight| {
        newer -= weight;
        too_light(weight, newer)
    })?;
    Some(start..end)
}

/// Compact the stack in `dir`, or as much of it as no other process has locked. The list is
/// unlocked while tables are merged, so that others can go on appending.
pub fn compact(dir: &Path, options: &TableOptions) -> Result<()> {
    lock::check_signals()?;
    let list = ListLock::acquire(dir, Timeout::IMMEDIATE, options)?;
    let stack = Stack::open(dir, options.hash)?;
    let Some(chosen) = choose(stack.tables.iter().map(Table::file_size), options) else {
        return Ok(());
    };
    let locks = lock_newest(&stack.tables[chosen.clone()], options);
    drop(list);
    if locks.len() < 2 {
        return Ok(());
    }
    let start = chosen.end - locks.len();
    let tables = &stack.tables[start..chosen.end];

    let range = update_indexes(tables);
    let path = publish::table_path(dir, &range);
    // Under its final name, `git pack-refs` would take the table for a leftover and prune it.
    let mut merged = merge_tables(tables, &range, start > 0, options)?
        .map(|bytes| Unlisted::write(path.with_added_extension("temp"), &bytes, options))
        .transpose()?;

    let mut list = ListLock::acquire(dir, options.lock_timeout, options)?;
    let mut listed = stack::read_list(dir)?;
    let is_ours = |run: &[PathBuf]| run.iter().eq(tables.iter().map(|table| &table.path));
    let Some(place) = listed.windows(tables.len()).position(is_ours) else {
        bail!("the tables being compacted are gone from '{}'", stack::list_path(dir));
    };
    if let Some(table) = &mut merged {
        table.rename(path.clone())?;
    }
    listed.splice(place..place + tables.len(), merged.is_some().then_some(path));
    list.fill(listed.iter().map(PathBuf::as_path))?;
    list.commit(merged)?;
    for table in tables {
        // One that stays is only a leftover.
        let _ = sys::fs::remove_file(&table.path);
    }
    Ok(())
}

/// Lock from the newest table back, as far as the first that cannot be locked.
fn lock_newest(tables: &[Table], options: &TableOptions) -> Vec<Lock> {
    let lock = |table: &Table| {
        let mut lock = Lock::acquire(&table.path, Timeout::IMMEDIATE, options.sharing).ok()?;
        lock.close();
        Some(lock)
    };
    tables.iter().rev().map_while(lock).collect()
}

fn update_indexes(tables: &[Table]) -> RangeInclusive<u64> {
    let min = tables.iter().map(|table| table.header.min_update_index).min();
    let max = tables.iter().map(|table| table.header.max_update_index).max();
    min.unwrap_or(0)..=max.unwrap_or(0)
}

/// One table for all `tables`, unless nothing is left. Tombstones must stay as long as there is
/// an older table for them to hide records in.
fn merge_tables(
    tables: &[Table],
    update_indexes: &RangeInclusive<u64>,
    keep_tombstones: bool,
    options: &TableOptions,
) -> Result<Option<Vec<u8>>> {
    let mut writer = TableWriter::new(options, update_indexes)?;
    for kind in [BlockKind::Ref, BlockKind::Log] {
        merge::for_each(tables, kind, b"", |cursor| {
            lock::check_signals()?;
            let record = cursor.record();
            if record.value_type == DELETION && !keep_tombstones {
                Ok(())
            } else if kind == BlockKind::Log {
                writer.add_log(record)
            } else {
                let (update_index, value) = cursor.ref_value()?;
                writer.add_ref(record.key, update_index, value)
            }
        })?;
    }
    if writer.is_empty() { Ok(None) } else { writer.finish().map(Some) }
}

#[cfg(test)]
mod tests {
    use super::out_of_sequence;

    #[test]
    fn a_geometric_sequence_is_left_alone() {
        assert_eq!(out_of_sequence(&[], 2), None);
        assert_eq!(out_of_sequence(&[900, 300, 100], 3), None);
    }

    #[test]
    fn a_merger_takes_in_the_older_tables_that_it_would_outweigh() {
        assert_eq!(out_of_sequence(&[1000, 100, 10, 10], 2), Some(2..4));
        assert_eq!(out_of_sequence(&[1000, 100, 30, 30], 2), Some(1..4));
        assert_eq!(out_of_sequence(&[1000, 100, 90, 5], 2), Some(1..3));
    }
}
