//! The reftable format: tables of refs and logs, and the stack that orders them.
//!
//! [`Stack`] reads a snapshot and [`Addition`] appends one table to it. What the records mean for
//! a branch is the caller's business.

mod addition;
mod block;
mod block_writer;
mod codec;
mod compaction;
mod cursor;
mod frame;
mod habits;
mod merge;
mod options;
mod publish;
mod record;
mod stack;
mod store;
mod table;
#[cfg(test)]
mod tests;
mod writer;

pub use addition::Addition;
pub use options::TableOptions;
pub use stack::Stack;
pub use store::Tables;

use crate::base::{Result, files::Contents};

/// Parse a table held in memory, and walk every record and index entry that leads to one.
pub fn check_table(bytes: &[u8], hash: gix::hash::Kind) -> Result<()> {
    let table = table::Table::new("(memory)".into(), Contents::Read(bytes.to_vec()), hash)?;
    [record::BlockKind::Ref, record::BlockKind::Object, record::BlockKind::Log]
        .into_iter()
        .try_for_each(|kind| cursor::check_section(&table, kind))
}
