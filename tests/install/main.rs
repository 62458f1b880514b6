//! Living beside git: the shim, the manual, the completions and `make install`.

#[macro_use]
extern crate test_attribute;

#[path = "../support/mod.rs"]
mod support;

mod completions;
mod docs;
mod files;
mod quoting;
mod shim;
mod shim_link;

fn main() -> std::process::ExitCode {
    support::harness::main()
}
