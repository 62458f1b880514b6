//! One table file, and where its sections lie.

use super::block::{BLOCK_HEADER_SIZE, Block};
use super::codec::{Damage, Parsed};
use super::frame::{Footer, Header};
use super::record::BlockKind;
use crate::base::files::Contents;
use crate::base::{Error, Result};
use std::path::{Path, PathBuf};

/// Consecutive blocks of one kind, and perhaps their index.
#[derive(Clone, Copy, Debug)]
pub struct BlockRun {
    pub kind: BlockKind,
    pub start: usize,
    /// The first block of the index's top level. Lower levels come before it.
    pub index: Option<usize>,
    pub end: usize,
}

/// A table whose header and footer are sound.
pub struct Table {
    pub path: PathBuf,
    pub header: Header,
    contents: Contents,
    sections: Vec<BlockRun>,
}

impl Table {
    /// Take `contents` as the table at `path`.
    pub fn new(path: PathBuf, contents: Contents, hash: gix::hash::Kind) -> Result<Self> {
        let header = Header::parse(&contents).map_err(|damage| damaged(&path, damage))?;
        let sections = sections(&contents, &header).map_err(|damage| damaged(&path, damage))?;
        if header.hash != hash {
            bail!("reftable '{}' does not use this repository's hash function", path);
        }
        Ok(Self { path, header, contents, sections })
    }

    /// Its length in bytes.
    pub fn file_size(&self) -> usize {
        self.contents.len()
    }

    /// The blocks of `kind`, if it has any.
    pub fn section(&self, kind: BlockKind) -> Option<BlockRun> {
        self.sections.iter().copied().find(|section| section.kind == kind)
    }

    /// The block at `position`, which must be over by `end`.
    pub fn block(&self, position: usize, end: usize) -> Parsed<Block<'_>> {
        Block::read(self.contents.get(..end).unwrap_or_default(), position, &self.header)
    }

    /// The error that names this table.
    #[cold]
    pub fn damaged(&self, damage: Damage) -> Error {
        damaged(&self.path, damage)
    }
}

fn damaged(path: &Path, damage: Damage) -> Error {
    fatal!("reftable '{}' is corrupt: {}", path, damage.0)
}

fn sections(table: &[u8], header: &Header) -> Parsed<Vec<BlockRun>> {
    let (footer, mut end) = Footer::parse(table, header)?;
    if header.min_update_index > header.max_update_index {
        return Err(Damage("bad range of update indexes"));
    }
    // The footer does not say what comes first. The byte after the block's header confirms its
    // type: a ref block goes on with a prefix length of zero, and a zlib stream never does.
    let first = match table[header.size()..end].first_chunk::<{ BLOCK_HEADER_SIZE + 1 }>() {
        None if end == header.size() => None,
        Some([b'r', .., 0]) => Some(BlockKind::Ref),
        Some([b'g', .., 1..=u8::MAX]) => Some(BlockKind::Log),
        _ => return Err(Damage("bad first block")),
    };
    let misplaced = Damage("the footer misplaces a section");
    let mut sections = Vec::new();
    for (kind, start, index) in [
        (BlockKind::Log, footer.logs, footer.log_index),
        (BlockKind::Object, footer.objects, footer.object_index),
        (BlockKind::Ref, 0, footer.ref_index),
    ] {
        let index = (index != 0).then_some(index);
        if start != 0 || first == Some(kind) {
            if start >= end || index.is_some_and(|index| index <= start || index >= end) {
                return Err(misplaced);
            }
            sections.push(BlockRun { kind, start, index, end });
            end = start;
        } else if index.is_some() {
            return Err(misplaced);
        }
    }
    // Git counts the header as part of a leading log block; the specification lets it follow.
    if end > header.size() { Err(misplaced) } else { Ok(sections) }
}
