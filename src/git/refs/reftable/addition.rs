//! Appending one table to a stack.

use super::publish::{self, ListLock, Unlisted};
use super::record::{self, RefValue, TableRecord};
use super::table::Table;
use super::writer::TableWriter;
use super::{Stack, TableOptions, compaction};
use crate::base::{Result, files::Staged};
use crate::git::refs::{LogEntry, Referent};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

enum State {
    Collecting,
    Prepared {
        table: Unlisted,
        size: usize,
    },
    /// A record came after the table was written.
    Outdated,
}

/// A table that becomes visible before the rest.
struct Early {
    table: Unlisted,
    size: usize,
    list: Staged,
}

/// Records that become visible all at once. Holds `tables.list.lock`; dropping it changes nothing.
pub struct Addition {
    // Before `lock`, so that a prepared table is removed while signals are still put off.
    state: State,
    early: Option<Early>,
    lock: ListLock,
    dir: PathBuf,
    options: TableOptions,
    stack: Stack,
    next_update_index: u64,
    refs: BTreeMap<Vec<u8>, Option<Referent>>,
    logs: BTreeMap<(Vec<u8>, Reverse<u64>), Option<LogEntry>>,
}

impl Addition {
    /// Lock the stack in `dir`, which is created if need be, and read it afresh.
    pub fn begin(dir: &Path, options: &TableOptions) -> Result<Addition> {
        (options.sharing.create_directories(dir))
            .map_err(|error| fatal!("unable to create directory '{}': {}", dir, error))?;
        let lock = ListLock::acquire(dir, options.lock_timeout, options)?;
        let stack = Stack::open(dir, options.hash)?;
        Ok(Addition {
            state: State::Collecting,
            early: None,
            lock,
            dir: dir.to_owned(),
            options: options.without_zeroes(),
            next_update_index: stack.next_update_index()?,
            stack,
            refs: BTreeMap::new(),
            logs: BTreeMap::new(),
        })
    }

    /// The stack as it is under the lock, without the records set here.
    pub fn stack(&self) -> &Stack {
        &self.stack
    }

    /// The index for the first new log entry.
    pub fn next_update_index(&self) -> u64 {
        self.next_update_index
    }

    /// `None` deletes the ref. The last call for a name wins.
    pub fn set_ref(&mut self, name: &[u8], value: Option<Referent>) {
        self.outdate();
        self.refs.insert(name.to_vec(), value);
    }

    /// `None` deletes the entry. The last call for a name and index wins.
    ///
    /// As in git, the message of a new entry is cut to half the block size, while that of an entry
    /// from before [`next_update_index`](Self::next_update_index) is copied whole.
    pub fn set_log(&mut self, name: &[u8], update_index: u64, entry: Option<LogEntry>) {
        self.outdate();
        self.logs.insert((name.to_vec(), Reverse(update_index)), entry);
    }

    /// Do every write that needs space, without making anything visible. No record may follow.
    pub fn prepare(&mut self) -> Result<()> {
        match self.state {
            State::Collecting if !(self.refs.is_empty() && self.logs.is_empty()) => {}
            State::Collecting | State::Prepared { .. } => return Ok(()),
            State::Outdated => bail!("reftable: a record was added to a prepared transaction"),
        }
        let (table, size) = self.write_table()?;
        let listed = self.stack.tables.iter().map(|table| table.path.as_path());
        let early = self.early.iter().map(|early| early.table.path());
        self.lock.fill(listed.chain(early).chain([table.path()]))?;
        self.state = State::Prepared { table, size };
        Ok(())
    }

    /// Set the records so far apart for [`publish_early`](Self::publish_early). More must follow.
    pub(super) fn prepare_early(&mut self) -> Result<()> {
        let (table, size) = self.write_table()?;
        let listed = self.stack.tables.iter().map(|table| table.path.as_path());
        let list = self.lock.stage(listed.chain([table.path()]), &self.options)?;
        self.early = Some(Early { table, size, list });
        self.next_update_index = self.update_indexes().end() + 1;
        self.refs.clear();
        self.logs.clear();
        Ok(())
    }

    /// Publish the records that were set apart, and keep the stack locked.
    pub(super) fn publish_early(&mut self) -> Result<()> {
        let Some(Early { table, list, .. }) = &mut self.early else { return Ok(()) };
        self.lock.publish(list, table)
    }

    /// Publish the records, if there are any. Returns whether the stack now needs compacting.
    pub(super) fn publish(mut self) -> Result<bool> {
        self.prepare()?;
        self.publish_early()?;
        let State::Prepared { table, size } = self.state else { return Ok(false) };
        self.lock.commit(Some(table))?;
        let added = self.early.iter().map(|early| early.size).chain([size]);
        let sizes = self.stack.tables.iter().map(Table::file_size).chain(added);
        Ok(self.options.auto_compact && compaction::choose(sizes, &self.options).is_some())
    }

    /// Publish the records, and compact the stack if it needs that.
    pub fn commit(self) -> Result<()> {
        let (dir, options) = (self.dir.clone(), self.options.clone());
        if self.publish()? {
            // The change is made, and the next writer will try again.
            let _ = compaction::compact(&dir, &options);
        }
        Ok(())
    }

    /// Like git, start at the next index even if older entries are copied or deleted: the ranges
    /// of a stack's tables must not overlap.
    fn update_indexes(&self) -> RangeInclusive<u64> {
        let first = self.next_update_index;
        first..=self.logs.keys().map(|(_, index)| index.0).fold(first, u64::max)
    }

    fn write_table(&self) -> Result<(Unlisted, usize)> {
        let range = self.update_indexes();
        let bytes = (self.encode(&range))
            .map_err(|error| error.prefixed("reftable: transaction failure: "))?;
        // The final name is safe at once, since git prunes unlisted tables only under our lock.
        let table = Unlisted::write(publish::table_path(&self.dir, &range), &bytes, &self.options)?;
        Ok((table, bytes.len()))
    }

    fn outdate(&mut self) {
        if matches!(self.state, State::Prepared { .. }) {
            self.state = State::Outdated;
        }
    }

    fn encode(&self, update_indexes: &RangeInclusive<u64>) -> Result<Vec<u8>> {
        let mut writer = TableWriter::new(&self.options, update_indexes)?;
        for (name, target) in &self.refs {
            let value = RefValue::of(target.as_ref());
            self.check(name, value.ids())?;
            writer.add_ref(name, *update_indexes.end(), value)?;
        }
        let mut value = Vec::new();
        for ((name, Reverse(index)), entry) in &self.logs {
            self.check(name, entry.iter().flat_map(|entry| [&*entry.old, &*entry.new]))?;
            value.clear();
            let mut value_type = record::DELETION;
            if let Some(entry) = entry {
                let is_new = update_indexes.contains(index);
                let limit = if is_new { self.options.block_size as usize / 2 } else { usize::MAX };
                record::write_log_value(entry, limit, &mut value);
                value_type = record::LOG_ENTRY;
            }
            let key = &record::log_key(name, *index);
            writer.add_log(TableRecord { key, value_type, value: &value })?;
        }
        writer.finish()
    }

    /// Refuse what would make the table, and so the whole stack, unreadable.
    fn check<'a>(&self, name: &[u8], mut ids: impl Iterator<Item = &'a gix::oid>) -> Result<()> {
        if name.is_empty() || name.contains(&0) {
            bail!("bad ref name '{}'", name);
        }
        if ids.any(|id| id.kind() != self.options.hash) {
            bail!("an object id for '{}' is of the wrong hash function", name);
        }
        Ok(())
    }
}
