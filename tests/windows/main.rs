//! What only Windows does, tried under Wine. `make test-windows` runs these; elsewhere they are skipped.
//!
//! In the scripts, `git` is the Unix one, and `wine` runs a Windows program, such as `t/windows/probe.c`.

#[macro_use]
extern crate test_attribute;

#[path = "../support/mod.rs"]
mod support;

#[allow(dead_code, reason = "most of it is for the picker's own tests")]
#[path = "../picker/pty.rs"]
mod pty;

mod console;
mod files;
mod kills;
mod names;
mod paths;
mod shim;
mod surroundings;

use support::{CLONE, Sandbox, WINE, harness};

/// Whether the tests run under Wine. If not, this one is skipped.
fn is_under_wine() -> bool {
    if WINE.is_none() {
        harness::skip("`make test-windows` runs it");
    }
    WINE.is_some()
}

/// [`CLONE`], after `set_up`. `$WINE` is the directory that `t/windows/prepare` has set up.
fn clone_in(ref_format: &str, set_up: &str) -> Sandbox {
    let wine = WINE.as_ref().and_then(|wine| wine.to_str()).unwrap();
    Sandbox::with(
        &[("GIT_DEFAULT_REF_FORMAT", ref_format), ("WINE", wine)],
        &format!("ln -s \"$WINE/bin/wine\" bin/wine\n{CLONE}{set_up}"),
    )
}

/// The same with ref files. `None`, and the test is skipped, without Wine.
fn clone(set_up: &str) -> Option<Sandbox> {
    is_under_wine().then(|| clone_in("files", set_up))
}

/// One for each ref format, or none without Wine.
fn clones(set_up: &str) -> impl Iterator<Item = Sandbox> {
    let formats = if is_under_wine() { support::ref_formats() } else { &[] };
    formats.iter().map(move |format| clone_in(format, set_up))
}

/// `done` has landed, and has a worktree with an ignored file in `~/Zoë's work trees/déjà vu`.
const LANDED: &str = r#"git config branch2.target main && echo ignored >.git/info/exclude
git switch -qc done && save work other && git switch -q main
git merge -q --squash done >/dev/null && git commit -qm squash
tree="$HOME/Zoë's work trees/déjà vu"
git worktree add -q "$tree" done && echo secret >"$tree/ignored"
"#;

/// Writes the paths that link `$tree` and the repository as Git for Windows would have.
const WITH_DRIVE_LETTERS: &str =
    r#"sed -i 's,^\(gitdir: \)\?/,\1Z:/,' "$tree/.git" .git/worktrees/*/gitdir"#;

fn main() -> std::process::ExitCode {
    harness::main()
}
