//! How a list looks: its colours, widths, columns and version order.

pub mod color;
pub mod columns;
#[cfg(test)]
mod tests;
pub mod version;
pub mod width;
