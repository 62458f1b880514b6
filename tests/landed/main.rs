//! The landed verdict on histories that git builds.

#[path = "../support/mod.rs"]
mod support;

mod contents;
mod edit;
mod everyday;
mod filters;
mod later;
mod leftover;
mod likely;
mod random;
mod shapes;
mod stages;
mod storage;
mod story;
mod undoing;
