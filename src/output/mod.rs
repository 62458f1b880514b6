//! All that a person or a program sees.

pub mod advice;
pub mod cleanup;
pub mod deleted;
pub mod format;
pub mod grid;
pub mod json;
pub mod listing;
pub mod patch;
pub mod picker;
pub mod style;
pub mod table;
pub mod terminal;
#[cfg(test)]
mod tests;
mod version_order;
mod width;
