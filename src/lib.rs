//! The internals of the `git-branch2` executable. This is not a stable library interface;
//! `docs/architecture.md` describes the layers.

#[macro_use]
pub mod base;
pub mod app;
pub mod change;
pub mod cli;
pub mod commands;
pub mod git;
pub mod output;
pub mod query;
pub mod shim;
