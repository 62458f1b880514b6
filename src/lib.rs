//! The internals of the `git-branch2` executable. This is not a stable library interface;
//! `docs/architecture.md` describes the layers.

#[macro_use]
pub mod base;
pub mod app;
pub mod branches;
pub mod change;
pub mod cli;
pub mod commands;
pub mod config;
pub mod date;
pub mod format;
pub mod history;
pub mod journal;
pub mod landed;
pub mod layout;
pub mod listing;
pub mod objects;
pub mod refs;
pub mod repo;
pub mod revision;
pub mod shim;
pub mod signature;
pub mod sys;
pub mod terminal;
pub mod text;
