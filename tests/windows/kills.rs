//! The process is killed in the middle of a change.
//!
//! Under Wine each call on a file starts with a `write` to its server, so strace can kill it at any.

use crate::support::{PROGRAM, Sandbox, harness};
use crate::{LANDED, clones};
use std::process::Output;

const VERBS: [&str; 4] =
    ["-m main trunk", "-M topic release", "-D topic release", "--delete-landed --worktrees done"];

/// How many calls of each verb are tried, unless `BRANCH2_TEST_ALL` asks for all.
const SAMPLE: usize = 12;

/// Put the repository back as it was, and run `verb`.
fn strace(repo: &Sandbox, verb: &str, injection: &[String]) -> Output {
    repo.sh("cd .. && rm -rf work Zo* && cp -a saved/* .");
    let mut command = repo.command("strace");
    command.args(["-o", "../trace", "-e", "trace=write,writev"]).args(injection);
    command.arg(&*PROGRAM).args(verb.split(' ')).output().unwrap()
}

/// Each call from the first that names a lock, as its name and which of that name it is.
fn points(repo: &Sandbox, verb: &str) -> Vec<(&'static str, usize)> {
    assert!(strace(repo, verb, &["-s999".into()]).status.success(), "{verb}");
    let trace = std::fs::read_to_string(repo.root.join("trace")).unwrap();
    let (mut writes, mut vectors, mut points) = (0, 0, Vec::new());
    for line in trace.lines().filter(|line| line.starts_with("write")) {
        let (call, count) = if line.starts_with("writev") {
            ("writev", &mut vectors)
        } else {
            ("write", &mut writes)
        };
        *count += 1;
        if !points.is_empty() || line.contains(".lock") {
            points.push((call, *count));
        }
    }
    points
}

#[test]
fn a_kill_at_any_point_loses_no_branch_and_can_be_undone() {
    let set_up =
        format!("{LANDED}git pack-refs --all && mkdir ../saved && cp -a ../work ../Zo* ../saved");
    let (mut tried, mut half_made) = (0, 0);
    for repo in clones(&set_up).take_while(|_| harness::has("strace")) {
        let old = repo.state();
        let tips = || repo.sh("git for-each-ref --format='%(objectname)' refs/heads");
        let old_tips = tips();
        for verb in VERBS {
            let (points, new, new_tips) = (points(&repo, verb), repo.state(), tips());
            let is_all = std::env::var_os("BRANCH2_TEST_ALL").is_some();
            for (call, count) in
                points.iter().step_by(if is_all { 1 } else { points.len() / SAMPLE })
            {
                let kill = format!("--inject={call}:signal=KILL:when={count}");
                if strace(&repo, verb, std::slice::from_ref(&kill)).status.success() {
                    continue;
                }
                tried += 1;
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
        eprintln!("{tried} kills so far, of which {half_made} left a change half made");
    }
}
