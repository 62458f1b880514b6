//! Packing sorted records into one block.

use super::block::{BLOCK_HEADER_SIZE, RESTART_COUNT_SIZE, RESTART_SIZE};
use super::codec::{put_fixed, put_varint};
use super::record::TableRecord;
use crate::base::bytes::common_prefix;

/// The body of a block: all that follows its type and length.
pub struct BlockWriter {
    restart_interval: usize,
    /// Where in the block the body starts.
    offset: usize,
    body: Vec<u8>,
    restarts: Vec<usize>,
    count: usize,
    last_key: Vec<u8>,
}

impl BlockWriter {
    /// `skipped` bytes of the block belong to the table's header.
    pub fn new(skipped: usize, restart_interval: u16) -> Self {
        Self {
            restart_interval: restart_interval.into(),
            offset: skipped + BLOCK_HEADER_SIZE,
            body: Vec::new(),
            restarts: Vec::new(),
            count: 0,
            last_key: Vec::new(),
        }
    }

    /// Whether it has no record yet.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The length that the block will declare.
    pub fn length(&self) -> usize {
        self.offset + self.body.len() + self.restarts.len() * RESTART_SIZE + RESTART_COUNT_SIZE
    }

    /// Add `record`, unless the block would outgrow `limit`.
    pub fn add(&mut self, record: TableRecord, limit: usize) -> bool {
        let (start, restarts) = (self.body.len(), self.restarts.len());
        let may_restart = restarts < usize::from(u16::MAX);
        let shared = if may_restart && self.count.is_multiple_of(self.restart_interval) {
            0
        } else {
            common_prefix(&self.last_key, record.key)
        };
        let suffix = &record.key[shared..];
        put_varint(&mut self.body, shared as u64);
        put_varint(&mut self.body, (suffix.len() as u64) << 3 | u64::from(record.value_type));
        self.body.extend_from_slice(suffix);
        self.body.extend_from_slice(record.value);
        if may_restart && shared == 0 {
            self.restarts.push(self.offset + start);
        }
        if self.length() > limit {
            self.body.truncate(start);
            self.restarts.truncate(restarts);
            return false;
        }
        self.last_key.truncate(shared);
        self.last_key.extend_from_slice(suffix);
        self.count += 1;
        true
    }

    /// The body and its last key.
    pub fn finish(mut self) -> (Vec<u8>, Vec<u8>) {
        for &restart in &self.restarts {
            put_fixed(&mut self.body, restart as u64, RESTART_SIZE);
        }
        put_fixed(&mut self.body, self.restarts.len() as u64, RESTART_COUNT_SIZE);
        (self.body, self.last_key)
    }
}
