//! Repositories as people really have them, against what the reference git did in each.

#[macro_use]
extern crate test_attribute;

mod config;
mod environment;
mod finding;
mod history;
mod reported;
mod revisions;
mod script;
mod snapshot;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
mod transcript;
mod verbs;
mod worktrees;
mod writing;

fn main() -> std::process::ExitCode {
    support::harness::main()
}
