//! The small language in which the cases are written.
//!
//! A case is a set-up, a line `---`, and steps. The installed git runs the set-up in `work`, the
//! clone that [`CLONE`] makes. Each step is a line of shell in which `git` is our shim and `b` is
//! `git branch`. What the steps print, return and change must be as in the case's snapshot.
//!
//! | other lines | meaning |
//! |---|---|
//! | `needs 2.<n>` | in the set-up: an older git cannot make this, so the case is skipped |
//! | `in <shell>` | run this before each later step, to change directory or export variables |
//! | `usual` | the steps in [`USUAL`] |
//! | `each <step>` | that step for each item of the lines that follow, which fills its `{}` |
//! | `\| <item> \| <item>` | such items |
//!
//! Add a case to a [`cases!`](crate::cases) list, and record it as `snapshot.rs` says. Only
//! `git branch` may show in a snapshot as the reference has it: every other command is the
//! installed git's, so write by hand whatever its releases make differently.

use crate::snapshot;
use crate::support::contents::Contents;
use crate::support::{CLONE, PRELUDE, PROGRAM, Sandbox, has_git, has_reftable};
use crate::transcript::Transcript;
use bstr::ByteSlice;
use std::fs;
use std::path::Path;
use std::process::Output;

const USUAL: &str = "b
    b -avv
    b --contains origin/release --no-merged origin/release --sort=-committerdate
    b -a --format='%(HEAD) %(refname) %(upstream:track) %(push) %(worktreepath) %(authordate) %(subject)'
    b fresh origin/release
    b -c fresh second/copy && b -m fresh moved && b -u main moved
    b -d moved second/copy";

/// Besides [`PRELUDE`]: `hook <body> [<directory>]` installs a reference-transaction hook.
const FUNCTIONS: &str = r#"umask 022
export GIT_TEMPLATE_DIR="$HOME/bin/template"
b() { git branch "$@"; }
hook() { printf '#!/bin/sh\n%s\n' "$1" >"${2:-.git/hooks}/reference-transaction" && chmod +x "${2:-.git/hooks}/reference-transaction"; }
"#;

/// Before the clone: a template of our own, and no maintenance in the background.
const HOME: &str = r#"mkdir -p "$GIT_TEMPLATE_DIR/hooks" "$GIT_TEMPLATE_DIR/info"
printf '[maintenance]\nauto = false\n[gc]\nauto = 0\n' >.gitconfig
"#;

/// Run a case with ref files and SHA-1.
pub fn check(case: &str) {
    run(case, &[("GIT_DEFAULT_REF_FORMAT", "files"), ("GIT_DEFAULT_HASH", "sha1")]);
}

/// Run a case with a reftable and SHA-256.
pub fn check_in_reftable(case: &str) {
    if has_reftable() {
        run(case, &[("GIT_DEFAULT_REF_FORMAT", "reftable"), ("GIT_DEFAULT_HASH", "sha256")]);
    }
}

fn run(case: &str, variables: &[(&str, &str)]) {
    let is_recording = snapshot::is_recording();
    let mut lines = case.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut set_up = String::from("cd work\n");
    for line in lines.by_ref().take_while(|&line| line != "---") {
        match line.strip_prefix("needs 2.") {
            Some(minor) if !has_git((2, minor.parse().unwrap()), "the set-up") => return,
            Some(_) => {}
            // `set -e` alone lets a failure before `&&` pass.
            None => set_up += &format!("{{ {line}\n}} || exit\n"),
        }
    }
    let home = Sandbox::with(variables, "");
    for script in [format!("{HOME}{CLONE}"), set_up] {
        let output = shell(&home, &format!("set -e\n{script}"));
        assert!(output.status.success(), "the set-up failed:\n{script}{}", output.stderr.as_bstr());
        settle_configs(&home.root);
    }
    if !is_recording {
        let git = home.root.join("bin/git");
        fs::remove_file(&git).and_then(|()| std::os::unix::fs::symlink(&*PROGRAM, &git)).unwrap();
    }
    snapshot::check_or_record(&run_steps(&home, lines));
}

/// Lay out each new repository's config alike, whichever git on whichever system wrote it.
fn settle_configs(home: &Path) {
    let is_local = |line: &&[u8]| {
        let keys = ["\ttagOpt = --no-tags", "\tignorecase = ", "\tprecomposeunicode = "];
        keys.iter().any(|key| line.starts_with_str(key))
    };
    for path in Contents::read(home).files.keys().filter(|path| path.ends_with("config")) {
        let text = fs::read(home.join(path)).unwrap();
        let mut lines = Vec::from_iter(text.lines_with_terminator().filter(|line| !is_local(line)));
        if let Some(start) = lines.iter().position(|line| line == b"[extensions]\n") {
            let length = lines[start + 1..].iter().take_while(|line| line[0] == b'\t').count() + 1;
            lines[..start + length].rotate_right(length);
        }
        fs::write(home.join(path), lines.concat()).unwrap();
    }
}

fn run_steps<'a>(home: &Sandbox, lines: impl Iterator<Item = &'a str>) -> String {
    let mut transcript = Transcript::new(&home.root, Contents::read(&home.root));
    let (mut before, mut template) = (":", "");
    for line in lines {
        let steps: Vec<String> = match line.split_once(' ').unwrap_or((line, "")) {
            ("in", shell) => {
                transcript.add_remark(line);
                before = shell;
                continue;
            }
            ("each", step) => {
                template = step;
                continue;
            }
            ("|", items) => items.split(" | ").map(|item| template.replace("{}", item)).collect(),
            ("usual", _) => USUAL.lines().map(Into::into).collect(),
            _ => vec![line.into()],
        };
        for step in steps {
            let output = shell(home, &format!("cd work && {before} || exit 99\n{step}"));
            assert!(
                output.status.code() != Some(99) && !output.stderr.starts_with(b"sh: "),
                "{step}: {}",
                output.stderr.as_bstr()
            );
            transcript.add_step(step.trim(), &output, Contents::read(&home.root));
        }
    }
    transcript.text
}

fn shell(home: &Sandbox, script: &str) -> Output {
    home.command("sh").arg("-c").arg(format!("{PRELUDE}{FUNCTIONS}{script}")).output().unwrap()
}

/// Declare tests as `name: check(case);`, `check_in_reftable`, or `check_both_formats` for both.
#[macro_export]
macro_rules! cases {
    ($($name:ident: $runner:ident($case:expr);)+) => {
        $($crate::cases!(@$runner $name $case);)+
    };
    (@check_both_formats $name:ident $case:expr) => {
        mod $name {
            #[test]
            fn files() {
                $crate::script::check($case);
            }

            #[test]
            fn reftable() {
                $crate::script::check_in_reftable($case);
            }
        }
    };
    (@$runner:ident $name:ident $case:expr) => {
        #[test]
        fn $name() {
            $crate::script::$runner($case);
        }
    };
}
