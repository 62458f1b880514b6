//! Repositories as people really have them, with git and with us side by side.

#[macro_use]
extern crate test_attribute;

mod config;
mod finding;
mod history;
mod reported;
mod revisions;
mod script;
#[path = "../differential/state.rs"]
mod state;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
#[path = "../differential/twins.rs"]
mod twins;
mod worktrees;
mod writing;

fn main() -> std::process::ExitCode {
    support::harness::main()
}
