//! The `%(atom)` language of `--format` and `--sort`, compiled once.

mod arguments;
mod atom;
mod batch;
mod lookups;
mod name;
mod object;
mod parse;
mod row;
mod template;

pub(crate) use atom::Atom;
pub use atom::NAMES;
pub use batch::track_summary;
pub use lookups::Lookups;
pub(crate) use row::{Sheet, SheetRow};
pub use template::Template;
