//! What every layer shares: byte formatting, errors, diagnostics and careful file writing.

#[macro_use]
pub mod bytes;
#[macro_use]
pub mod error;
pub mod files;
pub mod glob;
pub mod lock;
pub mod parallel;
pub mod programs;
pub mod report;
pub mod sharing;
pub mod spelling;
pub mod sys;
pub mod words;

pub use error::{Error, Result};
pub use report::Reporter;
