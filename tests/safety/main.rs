//! No branch is lost: not to a crash, a full disk, a signal, a race or a damaged file.
//!
//! `BRANCH2_TEST_ALL=1` runs every fault point and the long race, where the default takes a sample.

#[macro_use]
extern crate test_attribute;

#[path = "../support/mod.rs"]
mod support;

mod bad_input;
mod caseless;
mod faults;
mod journal;
mod obstacles;
mod race;
mod round_trip;
mod shared;
mod state;
mod trash;
mod undo;
mod unreadable;
mod worktree_files;

fn main() -> std::process::ExitCode {
    support::harness::main()
}

fn is_exhaustive() -> bool {
    std::env::var_os("BRANCH2_TEST_ALL").is_some()
}
