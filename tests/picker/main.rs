//! `--pick` in a real pseudo-terminal.

#[macro_use]
extern crate test_attribute;

#[path = "../support/mod.rs"]
mod support;

mod choosing;
mod deleting;
mod pty;
mod showing;
mod terminal;

/// `main` (checked out) has squashed `pager`. `dates` is open, and `zones` is built on it.
const PROJECT: &str = r#"
git init -q -b main upstream && (cd upstream && save 'Start' && git branch theirs)
git clone -q upstream work && cd work
git switch -qc pager && save 'Start a pager' pager.c && save 'Wait for the pager' pager.c
git switch -qc dates main && save 'Parse dates' dates.c
git switch -qc zones && save 'Know the offsets' zones.c
git switch -q main && git merge -q --squash pager && git commit -qm 'Wait (#1)'
git push -q origin main:next && git -C ../upstream merge -q next && git push -q origin :next && git fetch -q
"#;

fn project(more: &str) -> support::Sandbox {
    let variables = [("TERM", "xterm"), ("LC_ALL", "C.UTF-8"), ("GIT_TEST_DATE_NOW", "1700007200")];
    support::Sandbox::with(&variables, &format!("{PROJECT}\n{more}"))
}

fn main() -> std::process::ExitCode {
    support::harness::main()
}
