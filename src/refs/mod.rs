//! References and their logs, behind one store interface.

pub mod reftable;
mod types;

pub use types::{Identity, LogEntry, Target};
