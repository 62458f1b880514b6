//! Laying out a table in memory the way git does: refs, objects, logs, each with its index.

use super::TableOptions;
use super::block::MAX_BLOCK_SIZE;
use super::block_writer::BlockWriter;
use super::codec::{put_fixed, put_varint};
use super::frame::{Footer, Header};
use super::record::BlockKind;
use super::record::{self, RefValue, TableRecord};
use crate::base::bytes::common_prefix;
use crate::base::{Error, Result};
use gix::ObjectId;
use gix::zlib::stream::deflate::{Compress, FlushCompress};
use gix::zlib::{Compression, Status};
use std::ops::RangeInclusive;

/// So few blocks are quicker to scan than to index.
const MAX_UNINDEXED_BLOCKS: usize = 3;
const MIN_OBJECT_ID_LENGTH: usize = 2;

fn too_large() -> Error {
    fatal!("entry too large")
}

/// Takes all refs in key order, then all logs in key order.
pub struct TableWriter {
    header: Header,
    footer: Footer,
    restart_interval: u16,
    index_objects: bool,
    out: Vec<u8>,
    /// Owed by the last block, and left out if a log block or the footer follows.
    padding: usize,
    kind: BlockKind,
    block: BlockWriter,
    /// The last key and position of each finished block of this section or index level.
    finished: Vec<(Vec<u8>, usize)>,
    /// Each object that a ref names, with the position of that ref's block.
    objects: Vec<(ObjectId, usize)>,
    value: Vec<u8>,
    /// Made on first need and kept, for its state is far larger than a block.
    deflater: Option<Compress>,
}

impl TableWriter {
    /// Start a table for these update indexes.
    pub fn new(options: &TableOptions, update_indexes: &RangeInclusive<u64>) -> Result<Self> {
        let block_size = options.block_size as usize;
        if block_size > MAX_BLOCK_SIZE {
            bail!("reftable block size cannot exceed 16MB");
        }
        let (min, max) = update_indexes.clone().into_inner();
        let header = Header::new(options.hash, block_size, min, max);
        Ok(Self {
            header,
            footer: Footer::default(),
            restart_interval: options.restart_interval,
            index_objects: options.index_objects,
            out: Vec::new(),
            padding: 0,
            kind: BlockKind::Ref,
            block: BlockWriter::new(header.size(), options.restart_interval),
            finished: Vec::new(),
            objects: Vec::new(),
            value: Vec::new(),
            deflater: None,
        })
    }

    /// Whether it has no record yet.
    pub fn is_empty(&self) -> bool {
        self.out.is_empty() && self.block.is_empty()
    }

    /// Refs come first, in name order.
    pub fn add_ref(&mut self, name: &[u8], update_index: u64, value: RefValue) -> Result<()> {
        let delta = update_index.saturating_sub(self.header.min_update_index);
        let mut bytes = std::mem::take(&mut self.value);
        bytes.clear();
        let value_type = value.write(delta, &mut bytes);
        self.add(TableRecord { key: name, value_type, value: &bytes })?;
        self.value = bytes;
        if self.index_objects {
            let position = self.position();
            self.objects.extend(value.ids().map(|id| (id.to_owned(), position)));
        }
        Ok(())
    }

    /// Logs come after the refs, in key order.
    pub fn add_log(&mut self, record: TableRecord) -> Result<()> {
        if self.kind != BlockKind::Log {
            self.finish_refs()?;
            self.padding = 0;
            self.kind = BlockKind::Log;
            self.footer.logs = self.position();
        }
        self.add(record)
    }

    /// The table's bytes.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        if self.kind == BlockKind::Log {
            self.footer.log_index = self.finish_section()?;
        } else {
            self.finish_refs()?;
        }
        if self.out.is_empty() {
            self.header.write(&mut self.out);
        }
        self.footer.write(&self.header, &mut self.out);
        Ok(self.out)
    }

    /// Where the unfinished block will start.
    fn position(&self) -> usize {
        self.out.len() + self.padding
    }

    fn add(&mut self, record: TableRecord) -> Result<()> {
        if self.try_add(record)? { Ok(()) } else { Err(too_large()) }
    }

    /// False if `record` does not fit even in a block of its own.
    fn try_add(&mut self, record: TableRecord) -> Result<bool> {
        let size = self.header.block_size;
        // Deflating can make a block a little longer; see `flush`.
        let reserve = if self.kind == BlockKind::Log { 16 + size / 1024 } else { 0 };
        if self.block.add(record, size.saturating_sub(reserve)) {
            return Ok(true);
        }
        self.flush()?;
        Ok(self.block.add(record, size))
    }

    fn flush(&mut self) -> Result<()> {
        if self.block.is_empty() {
            return Ok(());
        }
        let block = std::mem::replace(&mut self.block, BlockWriter::new(0, self.restart_interval));
        let (position, length) = (self.position(), block.length());
        let (body, last_key) = block.finish();
        self.finished.push((last_key, position));
        self.out.resize(position, 0);
        if position == 0 {
            self.header.write(&mut self.out);
        }
        self.out.push(self.kind as u8);
        put_fixed(&mut self.out, length as u64, 3);
        if self.kind != BlockKind::Log {
            self.out.extend_from_slice(&body);
            self.padding = self.header.block_size - length;
            return Ok(());
        }
        self.deflate(&body)?;
        // Git cannot read a log block that takes more room than the block size.
        if self.out.len() - position > self.header.block_size { Err(too_large()) } else { Ok(()) }
    }

    fn deflate(&mut self, body: &[u8]) -> Result<()> {
        let stream = self.deflater.get_or_insert_with(|| Compress::new(Compression::DEFAULT));
        let start = self.out.len();
        self.out.resize(start + body.len() + body.len() / 8 + 64, 0);
        match stream.compress(body, &mut self.out[start..], FlushCompress::Finish) {
            Ok(Status::StreamEnd) => self.out.truncate(start + stream.total_out() as usize),
            _ => bail!("unable to deflate a log block"),
        }
        stream.reset();
        Ok(())
    }

    /// Write the section's index if it needs one, and return the position of its top level.
    fn finish_section(&mut self) -> Result<usize> {
        self.flush()?;
        self.kind = BlockKind::Index;
        let mut root = 0;
        let mut value = Vec::new();
        while self.finished.len() > MAX_UNINDEXED_BLOCKS {
            root = self.position();
            let below = std::mem::take(&mut self.finished);
            for (key, position) in &below {
                value.clear();
                put_varint(&mut value, *position as u64);
                self.add(TableRecord { key, value_type: 0, value: &value })?;
            }
            self.flush()?;
            // Keys that each fill a block would make levels without end.
            if self.finished.len() == below.len() {
                break;
            }
        }
        self.finished.clear();
        Ok(root)
    }

    fn finish_refs(&mut self) -> Result<()> {
        self.footer.ref_index = self.finish_section()?;
        if self.footer.ref_index == 0 || self.objects.is_empty() {
            return Ok(());
        }
        let mut objects = std::mem::take(&mut self.objects);
        objects.sort_unstable();
        objects.dedup();
        let length = (objects.windows(2).filter(|pair| pair[0].0 != pair[1].0))
            .map(|pair| common_prefix(pair[0].0.as_bytes(), pair[1].0.as_bytes()) + 1)
            .fold(MIN_OBJECT_ID_LENGTH, usize::max);
        if length > Footer::MAX_OBJECT_ID_LENGTH {
            return Ok(());
        }
        self.kind = BlockKind::Object;
        self.footer.objects = self.position();
        self.footer.object_id_length = length;
        for uses in objects.chunk_by(|a, b| a.0 == b.0) {
            let key = &uses[0].0.as_bytes()[..length];
            // An empty list tells the reader to scan, and stands in for one that is too long.
            if !self.try_add_object(key, uses)? && !self.try_add_object(key, &[])? {
                return Err(too_large());
            }
        }
        self.footer.object_index = self.finish_section()?;
        Ok(())
    }

    fn try_add_object(&mut self, key: &[u8], uses: &[(ObjectId, usize)]) -> Result<bool> {
        let mut value = Vec::new();
        let value_type = record::write_positions(uses.iter().map(|used| used.1), &mut value);
        self.try_add(TableRecord { key, value_type, value: &value })
    }
}
