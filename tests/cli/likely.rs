//! `--likely` and `--leftover`.

use crate::same;
use crate::support::Sandbox;
use crate::workflows::{project, reasons};
use serde_json::{Value, json};

/// `reviewed` landed with one line changed, `done` as it was, and `open` not at all.
const REVIEWED: &str = "git config branch2.target main && topic done && squash done && topic open
    git switch -qc reviewed && seq -f 'parse date number %g' 20 >dates && git add dates
    git commit -qm 'Parse dates' && git switch -q main
    seq -f 'parse date number %g' 19 >dates && echo 'parse the last date' >>dates && git add dates
    git commit -qm 'Parse dates (#7)' && save later later\n";

#[test]
fn a_likely_branch_shows_in_every_view_and_is_never_deleted() {
    let repo = project(REVIEWED);
    let commit = repo.sh("git rev-parse main~1");
    same!(repo.run("--likely"), "  reviewed\n");
    same!(repo.run("--likely=origin/main"), "");
    same!(repo.run("--format='%(likely)' --omit-empty"), commit.clone());
    let listing: Value = serde_json::from_str(&repo.run("--likely --json")).unwrap();
    assert_eq!(listing[0]["likely"], json!({"commit": commit.trim(), "target": "main"}));
    assert!(!repo.run("--no-landed --json").contains("likely"));
    assert!(repo.run("--overview --list reviewed").contains(" likely "));
    assert_eq!(reasons(&repo, "--delete-landed"), "done:landed reviewed:likely");
    assert!(repo.run("--delete-landed").contains("see 'git branch2 --leftover reviewed'"));
    same!(repo.run("--list reviewed"), "  reviewed\n");
}

#[test]
fn the_leftover_is_what_the_likely_commit_lacks() {
    let repo = project(REVIEWED);
    let patch = repo.run("--leftover reviewed");
    let added: Vec<_> = patch.lines().filter(|line| line.starts_with('+')).collect();
    assert_eq!(added, ["+++ b/dates", "+parse date number 20"]);
    same!(repo.run("--leftover done"), "");
    assert!(repo.run("--leftover --landed=origin/main done").contains("+Finish done\n"));
    assert!(repo.run("--leftover --color open").contains("\x1b[32m+Finish open\x1b[m\n"));
    repo.sh("git switch -q open");
    assert_eq!(repo.run("--leftover"), repo.run("--leftover open"));
    same!(repo.run("--leftover none"), "! fatal: no such branch: 'none'\nexit status: 128\n");
    same!(repo.run("--leftover a b"), "! fatal: --leftover takes one branch\nexit status: 128\n");
}

/// A branch `odd` with every kind of change, and of file name.
fn odd_changes() -> Sandbox {
    project(
        r#"git config branch2.target main
        for name in gone mode kind; do save $name $name; done && printf 'a\0b' >binary
        git add . && git commit -qm files && git switch -qc odd
        rm gone kind && chmod +x mode && ln -s mode kind && : >empty && printf 'a\0c' >binary
        printf 'no newline' >'with blank' && printf '\033]0;title\007 \302\233 \377\r\n' >"$(printf 'q"\t\033\303\251')"
        git add -A && git commit -qm odd && git switch -q main"#,
    )
}

#[test]
fn git_applies_the_leftover() {
    odd_changes()
        .sh("git-branch2 --leftover odd | git apply --index && git diff --quiet --cached odd");
}
