//! The `%(atom)` language of `--format` and `--sort`, compiled once.

mod arguments;
mod atom;
mod bases;
mod columns;
mod object;
mod parse;
mod row;
mod template;

pub use atom::{Atom, NAMES};
pub use bases::Bases;
pub use columns::track_summary;
pub use row::{Row, Table};
pub use template::Template;
