//! A stand-in for a file system that ignores letter case. It needs no mount, and so no root.

use super::harness;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

/// What to put in `LD_PRELOAD`. Where it cannot be built, the test is skipped.
pub fn library() -> Option<&'static str> {
    static BUILT: OnceLock<String> = OnceLock::new();
    if !cfg!(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static"))) {
        harness::skip("the case-ignoring stand-in needs Linux and a shared glibc");
        return None;
    }
    harness::has("cc").then(|| BUILT.get_or_init(build).as_str())
}

fn build() -> String {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/caseless.c");
    // Another test executable may be using the last one.
    let new = tempfile::NamedTempFile::new_in(directory).unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-w", "-U_FORTIFY_SOURCE", source, "-ldl", "-o"]);
    assert!(compiler.arg(new.path()).status().unwrap().success());
    let library = directory.join("caseless.so");
    new.persist(&library).unwrap();
    library.into_os_string().into_string().unwrap()
}
