//! The `%(atom)` language of `--format` and `--sort`, compiled once.

mod arguments;
mod atom;
mod bases;
mod batch;
mod name;
mod object;
mod parse;
mod row;
mod template;

pub use atom::{Atom, NAMES};
pub use bases::Bases;
pub use batch::track_summary;
pub use row::{Row, Sheet};
pub use template::Template;
