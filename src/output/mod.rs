//! All that a person or a program sees.

pub mod format;
pub mod grid;
pub mod listing;
mod table;
pub mod terminal;
#[cfg(test)]
mod tests;
mod version_order;
mod width;
