//! The small language in which the cases are written.
//!
//! A case is a set-up, a line `---`, and steps. Git runs the set-up in `work`, the clone that
//! [`CLONE`] makes. Each step is a line of shell that runs in both twins, with `b` for
//! `git branch`; its output, its status and the files afterwards must be the same. Other lines:
//!
//! | line | meaning |
//! |---|---|
//! | `in <shell>` | run this before each later step, to change directory or export variables |
//! | `usual` | the steps in [`USUAL`] |
//! | `each <step>` | that step for each item of the lines that follow, which fills its `{}` |
//! | `\| <item> \| <item>` | such items |
//! | `since <2.x or ref>` | the rest needs at least that git, and is skipped with a note otherwise |

use crate::support::CLONE;
use crate::twins::{REFERENCE, Twins, VERSION};

const USUAL: &str = "b
    b -avv
    b --contains origin/release --no-merged origin/release --sort=-committerdate
    b -a --format='%(HEAD) %(refname) %(upstream:track) %(push) %(worktreepath) %(authordate) %(subject)'
    b fresh origin/release
    b -c fresh second/copy && b -m fresh moved && b -u main moved
    b -d moved second/copy";

/// `hook <body>` installs a reference-transaction hook.
const FUNCTIONS: &str = r#"b() { git branch "$@"; }
hook() { printf '#!/bin/sh\n%s\n' "$1" >"${2:-.git/hooks}/reference-transaction" && chmod +x "${2:-.git/hooks}/reference-transaction"; }
"#;

#[track_caller]
pub fn check(case: &str) {
    let report = differences("", case);
    assert!(report.is_empty(), "we differ from git\n{report}");
}

/// With ref files and SHA-1, then with a reftable and SHA-256.
#[track_caller]
pub fn check_both_formats(case: &str) {
    let newer = "export GIT_DEFAULT_REF_FORMAT=reftable GIT_DEFAULT_HASH=sha256";
    // Earlier reftables log a rename differently.
    let (files, tables) =
        (differences("", case), differences(newer, &format!("since ref\n{case}")));
    assert!(
        files.is_empty() && tables.is_empty(),
        "we differ from git\n{files}with a reftable:\n{tables}"
    );
}

fn is_met(requirement: &str) -> bool {
    let needed =
        requirement.strip_prefix("2.").map_or(REFERENCE, |minor| (2, minor.parse().unwrap()));
    if *VERSION < needed {
        crate::support::harness::skip(&format!("some steps need git {requirement}"));
    }
    *VERSION >= needed
}

fn differences(variables: &str, case: &str) -> String {
    let mut lines = case.lines().map(str::trim).filter(|line| !line.is_empty());
    let mut set_up = format!("set -e\n{variables}\n{FUNCTIONS}{CLONE}");
    for line in lines.by_ref().take_while(|&line| line != "---") {
        match line.strip_prefix("since ") {
            Some(requirement) if !is_met(requirement) => return String::new(),
            Some(_) => {}
            // `set -e` alone lets a failure before `&&` pass.
            None => set_up += &format!("{{ {line}\n}} || exit\n"),
        }
    }
    let twins = Twins::new(&std::env::temp_dir(), &set_up);
    let (mut before, mut template, mut report) = (":", "", String::new());
    for line in lines {
        let steps: Vec<String> = match line.split_once(' ').unwrap_or((line, "")) {
            ("since", requirement) if !is_met(requirement) => break,
            ("since", _) => continue,
            ("in", shell) => {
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
            let comparison =
                twins.compare(&format!("{FUNCTIONS}cd work && {before} || exit 99\n{step}"));
            let errors = String::from_utf8_lossy(&comparison.theirs.stderr);
            assert!(
                comparison.theirs.status.code() != Some(99) && !errors.starts_with("sh: "),
                "{step}: {errors}"
            );
            let (difference, state) = (comparison.difference, twins.compare_state());
            if !comparison.same_status || !difference.is_empty() || !state.is_empty() {
                report += &format!("$ {before}; {}\n{difference}{state}", step.trim());
                twins.start_again();
            }
        }
    }
    report
}

/// Declare tests: `name: runner(case);`.
#[macro_export]
macro_rules! cases {
    ($($name:ident: $runner:ident($case:expr);)+) => {$(
        #[test]
        fn $name() {
            $crate::script::$runner($case);
        }
    )+};
}
