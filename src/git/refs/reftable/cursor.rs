//! Seeking and walking within one section of a table.

use super::block::{Block, OUT_OF_ORDER};
use super::codec::{Damage, Input, Parsed};
use super::record::BlockKind;
use super::record::{self, LogValue, RefValue, TableRecord};
use super::table::{BlockRun, Table};
use crate::base::Result;
use crate::git::refs::LogEntry;

const BAD_INDEX: Damage = Damage("the index does not match the blocks");
const WRONG_BLOCK: Damage = Damage("a block is of the wrong type");

/// Rests on a record until [`advance`](Self::advance) returns false.
pub struct Cursor<'a> {
    table: &'a Table,
    section: BlockRun,
    block: Block<'a>,
}

impl<'a> Cursor<'a> {
    /// The first record of this `kind` that is not before `key`.
    pub fn seek(table: &'a Table, kind: BlockKind, key: &[u8]) -> Result<Option<Self>> {
        let Some(section) = table.section(kind) else { return Ok(None) };
        Self::seek_in(table, section, key).map_err(|damage| table.damaged(damage))
    }

    /// The current record's key.
    #[inline]
    pub fn key(&self) -> &[u8] {
        self.block.key()
    }

    /// The current record.
    #[inline]
    pub fn record(&self) -> TableRecord<'_> {
        self.block.record()
    }

    /// The update index and value of a ref record.
    #[inline]
    pub fn ref_value(&self) -> Result<(u64, RefValue<'_>)> {
        let (record, header) = (self.record(), &self.table.header);
        RefValue::parse(&mut Input(record.value), record.value_type, header.hash)
            .and_then(|(delta, value)| {
                let index = header.min_update_index.checked_add(delta);
                Ok((index.ok_or(Damage("bad update index"))?, value))
            })
            .map_err(|damage| self.table.damaged(damage))
    }

    /// The update index and entry of a log record; no entry for a tombstone.
    pub fn log_entry(&self) -> Result<(u64, Option<LogEntry>)> {
        let record = self.record();
        LogValue::parse(&mut Input(record.value), record.value_type, self.table.header.hash)
            .and_then(|value| {
                Ok((record::split_log_key(record.key)?.1, value.map(|value| value.to_entry())))
            })
            .map_err(|damage| self.table.damaged(damage))
    }

    /// Move to the next record.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        self.step().map_err(|damage| self.table.damaged(damage))
    }

    #[inline]
    fn step(&mut self) -> Parsed<bool> {
        Ok(self.block.advance()? || (self.next_block()? && self.block.advance()?))
    }

    fn seek_in(table: &'a Table, section: BlockRun, key: &[u8]) -> Parsed<Option<Self>> {
        let block = match section.index {
            Some(root) if !key.is_empty() => match look_up(table, section, root, key)? {
                Some(block) => block,
                None => return Ok(None),
            },
            _ => table.block(section.start, section.end)?,
        };
        if block.kind != section.kind {
            return Err(WRONG_BLOCK);
        }
        let mut cursor = Self { table, section, block };
        while !cursor.block.seek(key)? {
            if !cursor.next_block()? {
                return Ok(None);
            }
        }
        Ok(Some(cursor))
    }

    /// From the last record of a block, go to just before the first of the next.
    fn next_block(&mut self) -> Parsed<bool> {
        let Self { table, section, .. } = *self;
        if self.block.extent.end == section.end {
            return if section.index.is_none() { Ok(false) } else { Err(BAD_INDEX) };
        }
        let next = table.block(self.block.extent.end, section.end)?;
        if next.kind == section.kind {
            if next.first_key()? <= self.key() {
                return Err(OUT_OF_ORDER);
            }
            self.block = next;
            return Ok(true);
        }
        let root = section.index.filter(|_| next.kind == BlockKind::Index).ok_or(WRONG_BLOCK)?;
        // Nothing records where the index begins, so ask it whether this really was the last key.
        match look_up(table, section, root, &[self.key(), b"\0"].concat())? {
            None => Ok(false),
            Some(_) => Err(BAD_INDEX),
        }
    }
}

/// The first block whose last key is not before `key`, according to the index at `root`.
fn look_up<'a>(
    table: &'a Table,
    section: BlockRun,
    root: usize,
    key: &[u8],
) -> Parsed<Option<Block<'a>>> {
    // Git leaves up to three blocks at the top level, so that is a section to scan.
    let top = BlockRun { kind: BlockKind::Index, start: root, index: None, end: section.end };
    let Some(Cursor { block: mut parent, .. }) = Cursor::seek_in(table, top, key)? else {
        return Ok(None);
    };
    loop {
        let position = Input(parent.record().value).size()?;
        // A block comes before the one that points to it, which also rules out a cycle.
        if !(section.start..parent.extent.start).contains(&position) {
            return Err(BAD_INDEX);
        }
        let mut child = table.block(position, section.end)?;
        if child.kind != BlockKind::Index {
            child.seek_last()?;
            return if child.key() == parent.key() { Ok(Some(child)) } else { Err(BAD_INDEX) };
        }
        if !child.seek(key)? {
            return Err(BAD_INDEX);
        }
        parent = child;
    }
}

/// Read every record of a section, and see that the index leads to each of its blocks.
pub fn check_section(table: &Table, kind: BlockKind) -> Result<()> {
    let Some(mut cursor) = Cursor::seek(table, kind, b"")? else { return Ok(()) };
    let mut checked_block = None;
    loop {
        match kind {
            BlockKind::Ref => drop(cursor.ref_value()?),
            BlockKind::Log => drop(cursor.log_entry()?),
            BlockKind::Object | BlockKind::Index => {}
        }
        let position = Some(cursor.block.extent.start);
        if cursor.section.index.is_some() && checked_block != position {
            let found = Cursor::seek(table, kind, cursor.key())?;
            if found.is_none_or(|found| found.key() != cursor.key()) {
                return Err(table.damaged(BAD_INDEX));
            }
            checked_block = position;
        }
        if !cursor.advance()? {
            return Ok(());
        }
    }
}
