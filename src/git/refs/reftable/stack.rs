//! A snapshot of the tables that `tables.list` names.

use super::cursor::Cursor;
use super::merge;
use super::record::BlockKind;
use super::table::Table;
use crate::base::files::{self, Contents};
use crate::base::{Result, sys};
use crate::git::refs::{LogEntry, Referent};
use bstr::ByteSlice;
use std::path::{Path, PathBuf};

/// Each reload means that another process finished a compaction within our few system calls.
const MAX_RELOADS: usize = 1000;

/// The `tables.list` of the stack in `dir`.
pub(super) fn list_path(dir: &Path) -> PathBuf {
    dir.join("tables.list")
}

/// The paths of the tables, oldest first.
pub(super) fn read_list(dir: &Path) -> Result<Vec<PathBuf>> {
    let list = list_path(dir);
    let text = files::read_optional(&list)?.unwrap_or_default();
    let names = text.split_str("\n").filter(|name| !name.is_empty());
    names
        .map(|name| {
            // Compaction deletes what is listed, so a name must not lead out of the directory.
            if sys::path(name).file_name() != Some(sys::os_str(name)) || name.contains(&0) {
                bail!("'{}' is corrupt: bad table name", list);
            }
            Ok(dir.join(sys::path(name)))
        })
        .collect()
}

/// The refs and logs of one reftable directory, as they were when it was opened.
pub struct Stack {
    /// Oldest first.
    pub(super) tables: Vec<Table>,
}

impl Stack {
    /// A missing directory or list is an empty stack.
    pub fn open(dir: &Path, hash: gix::hash::Kind) -> Result<Stack> {
        let mut paths = read_list(dir)?;
        'reload: for _ in 0..MAX_RELOADS {
            let mut tables = Vec::with_capacity(paths.len());
            for path in &paths {
                let error =
                    match sys::fs::open(path).and_then(|file| Contents::of_replaceable(&file)) {
                        Ok(contents) => {
                            tables.push(Table::new(path.clone(), contents, hash)?);
                            continue;
                        }
                        Err(error) => error,
                    };
                // A compaction replaces the list before it deletes a table.
                if files::is_absent(&error) {
                    let current = read_list(dir)?;
                    if !current.contains(path) {
                        paths = current;
                        continue 'reload;
                    }
                }
                bail!("unable to read '{}', listed in '{}': {}", path, list_path(dir), error);
            }
            return Ok(Stack { tables });
        }
        bail!("'{}' keeps changing", list_path(dir))
    }

    /// What the ref `name` holds.
    pub fn find(&self, name: &[u8]) -> Result<Option<Referent>> {
        for table in self.tables.iter().rev() {
            if let Some(cursor) = Cursor::seek(table, BlockKind::Ref, name)?
                && cursor.key() == name
            {
                return Ok(cursor.ref_value()?.1.to_target());
            }
        }
        Ok(None)
    }

    /// Visit the refs whose names start with `prefix`, in name order.
    pub fn for_each(
        &self,
        prefix: &[u8],
        visit: &mut dyn FnMut(&[u8], Referent) -> Result<()>,
    ) -> Result<()> {
        merge::for_each(&self.tables, BlockKind::Ref, prefix, |cursor| {
            cursor.ref_value()?.1.to_target().map_or(Ok(()), |target| visit(cursor.key(), target))
        })
    }

    /// The log of `name` with each entry's update index, oldest first. An entry whose two ids are
    /// null is git's marker that an empty log exists.
    pub fn log(&self, name: &[u8]) -> Result<Vec<(u64, LogEntry)>> {
        let mut entries = Vec::new();
        merge::for_each(&self.tables, BlockKind::Log, &[name, b"\0"].concat(), |cursor| {
            let (update_index, entry) = cursor.log_entry()?;
            entries.extend(entry.map(|entry| (update_index, entry)));
            Ok(())
        })?;
        entries.reverse();
        Ok(entries)
    }

    /// The first index that no table has used.
    pub(super) fn next_update_index(&self) -> Result<u64> {
        let Some(table) = self.tables.iter().max_by_key(|table| table.header.max_update_index)
        else {
            return Ok(1);
        };
        // Half the range is beyond real use, and leaves callers room to count on unchecked.
        match table.header.max_update_index {
            last if last < u64::MAX / 2 => Ok(last + 1),
            _ => bail!("reftable '{}' has used up the update indexes", table.path),
        }
    }
}
