//! The `git-branch2` executable.
//!
//! It starts as a C program does. Rust's own start-up would ignore SIGPIPE and reopen closed
//! streams, and on Unix the shim has to hand both to the real git untouched.

#![no_main]

use git_branch2::app;
use git_branch2::base::sys;
use std::ffi::{c_char, c_int};

// SAFETY: with `no_main`, nothing else defines this symbol.
#[unsafe(no_mangle)]
unsafe extern "C" fn main(count: c_int, values: *const *const c_char) -> c_int {
    // SAFETY: these are the arguments that the C runtime passes.
    app::run(&unsafe { sys::process::arguments(count, values) }).into()
}
