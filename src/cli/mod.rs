//! The command line: one table of options feeds the parser, the usage text, the manual and the
//! completions. Nothing here touches a repository.

pub mod completions;
pub mod manual;
mod options;
mod parse;
mod table;
pub mod usage;
mod verb;

pub use options::{Criterion, Document, Options, Standalone, Verb};
pub use parse::parse;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The commit of git whose behaviour we match.
pub const REFERENCE_COMMIT: &str = "1a3e64c6c4a623626ff0687008732a8e007e2a1c";
/// The last release before that commit.
pub const REFERENCE_RELEASE: &str = "2.55.0";
