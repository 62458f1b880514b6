//! The process is killed in the middle of a change.
//!
//! Under Wine each call that names a file is a `writev` to its server, so strace can kill it at any.

use crate::support::{PROGRAM, Sandbox, harness};
use crate::{LANDED, clones};
use std::ops::Range;
use std::process::Output;

const VERBS: [&str; 4] =
    ["-m main trunk", "-M topic release", "-D topic release", "--delete-landed --worktrees done"];

/// How many of each verb's last calls are tried, unless `BRANCH2_TEST_ALL` asks for all.
const SAMPLE: usize = 8;

/// Put the repository back as it was, and run `verb`.
fn strace(repo: &Sandbox, verb: &str, option: &str) -> Output {
    repo.sh("cd .. && rm -rf work Zo* && cp -a saved/* .");
    let mut command = repo.command("strace");
    command.args(["-o", "../trace", "-e", "trace=writev", option]);
    command.arg(&*PROGRAM).args(verb.split(' ')).output().unwrap()
}

/// Make the change undisturbed, and give the numbers of the calls to kill it at.
fn points(repo: &Sandbox, verb: &str) -> Range<usize> {
    assert!(strace(repo, verb, "-s999").status.success(), "{verb}");
    let trace = std::fs::read_to_string(repo.root.join("trace")).unwrap();
    let calls = Vec::from_iter(trace.lines().filter(|line| line.starts_with("writev")));
    let first = match std::env::var_os("BRANCH2_TEST_ALL") {
        Some(_) => calls.iter().position(|call| call.contains(".lock")).unwrap(),
        None => calls.len() - SAMPLE,
    };
    first + 1..calls.len() + 1
}

#[test]
fn a_kill_at_any_point_loses_no_branch_and_can_be_undone() {
    let save = "git pack-refs --all && mkdir ../saved && cp -a ../work ../Zo* ../saved";
    for repo in clones(&format!("{LANDED}{save}")).take_while(|_| harness::has("strace")) {
        let tips = || repo.sh("git for-each-ref --format='%(objectname)' refs/heads");
        let (old, old_tips, mut tried, mut half_made) = (repo.state(), tips(), 0, 0);
        for verb in VERBS {
            let (points, new, new_tips) = (points(&repo, verb), repo.state(), tips());
            for point in points {
                let kill = format!("--inject=writev:signal=KILL:when={point}");
                tried += usize::from(strace(&repo, verb, &kill).status.code().is_none());
                let (now, kept) = (repo.state(), tips());
                let mut due = old_tips.lines().filter(|tip| new_tips.contains(tip));
                assert!(due.all(|tip| kept.contains(tip)), "{verb} {kill}: {now}");
                let copies = repo.sh("grep -rlx secret ../Zo* .git | wc -l");
                assert_eq!(copies, "1\n", "{verb} {kill}: the ignored file");
                if now != old {
                    half_made += usize::from(now != new);
                    let said = repo.run("--undo");
                    assert_eq!(repo.state(), old, "{verb} {kill}: {said}");
                }
            }
        }
        assert!(half_made > 0, "none of {tried} kills came in the middle of a change");
        eprintln!("Of {tried} kills, {half_made} left a change half made.");
    }
}
