//! Living beside git: the shim, the manual, the completions and `make install`.

#[path = "../support/mod.rs"]
mod support;

mod completions;
mod files;
mod shim;
mod shim_link;

/// Whether `tool` is installed. If not, says that its test is skipped.
fn has(tool: &str) -> bool {
    let found = which::which(tool).is_ok();
    if !found {
        // Written directly, because the harness hides what a passing test prints.
        let note = format!("note: {tool} is not installed, so a test is skipped\n");
        _ = std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes());
    }
    found
}
