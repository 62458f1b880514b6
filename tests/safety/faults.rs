//! Each verb is killed, signalled or refused room at each system call that changes a file.

use crate::state::{BRANCHES, Files, State, WORKTREE, assert_no_litter};
use crate::support::harness::skip_unless_in_ci;
use crate::support::{PROGRAM, Sandbox, ref_formats};
use std::collections::HashMap;
use std::process::Output;

/// A `?` lets strace pass over a call that this processor lacks.
const CALLS: &str = "trace=?open,openat,write,?rename,?renameat,renameat2,?unlink,unlinkat,\
                     ?mkdir,mkdirat,?rmdir,?link,linkat,ftruncate,?chmod,fchmodat,fsync";

/// What to do first, and the command to disturb.
const VERBS: [(&str, &str); 22] = [
    ("", "--track new/branch origin/main"),
    ("", "-f loose main"),
    ("", "-m trunk"),
    ("", "-m shared moved"),
    ("", "-m shared shared/sub"),
    ("", "-m main/sub"),
    ("-m main/sub", "-m main"),
    ("", "-m deep/er deep"),
    ("", "-M loose both"),
    ("", "-c loose copy"),
    ("", "-C loose both"),
    ("", "-D packed both loose deep/er"),
    ("", "--delete-merged origin/main"),
    ("", "--delete-landed=main"),
    ("", "-u origin/main packed"),
    ("", "--unset-upstream loose"),
    ("", "--edit-description both"),
    ("-D both loose", "--undo"),
    ("-m shared shared/sub", "--undo"),
    ("-M loose both", "--undo"),
    ("-m trunk; --undo", "--redo"),
    ("-D both loose; other", "--restore loose"),
];

/// The same where a landed branch has a worktree.
const WORKTREE_VERBS: [(&str, &str); 5] = [
    ("", "--delete-landed=main --worktrees landed"),
    (REMOVAL, "--undo"),
    (REMOVAL, "--restore landed"),
    ("--delete-landed=main --worktrees landed; --undo", "--redo"),
    ("--delete-landed=main --worktrees landed; --restore landed", "--undo"),
];
const REMOVAL: &str = "--delete-landed=main --worktrees landed";

/// The same where letter case is ignored.
const CASELESS_VERBS: [(&str, &str); 10] = [
    ("", "-M loose Loose"),
    ("", "-M both BOTH"),
    ("", "-m shared Shared"),
    ("-m Feat/x", "-m feat/y"),
    ("-m Feat/x", "-M feat/x"),
    ("-m Fix/x", "-m fix"),
    ("", "-M both LOOSE"),
    ("", "-D BOTH"),
    ("-M Main", "--undo"),
    ("-m Fix/x; -m fix", "--undo"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Kill,
    Signal,
    NoRoomOnce,
    NoRoomFromHere,
}

struct Trial<'a> {
    sandbox: &'a Sandbox,
    arguments: &'a str,
    start: Files,
    /// Asking git is slow, and most faults end in files that were seen before.
    known: HashMap<Files, State>,
}

impl Trial<'_> {
    fn state(&mut self) -> State {
        let files = Files::of(self.sandbox).visible();
        self.known.entry(files).or_insert_with(|| State::of(self.sandbox)).clone()
    }

    fn strace(&self, filters: &[&str]) -> Output {
        self.start.put_back(self.sandbox);
        let mut command = self.sandbox.command("strace");
        command.arg("-o").arg(self.sandbox.root.join("trace"));
        command.args(filters.iter().flat_map(|filter| ["-e", filter]));
        command.env("GIT_EDITOR", "echo words >").arg(&*PROGRAM).args(self.arguments.split(' '));
        command.output().unwrap()
    }

    fn trace(&self) -> String {
        std::fs::read_to_string(self.sandbox.root.join("trace")).unwrap()
    }

    /// Make the change undisturbed. Each point is a call's name, and which of that name it is.
    fn points(&self) -> Vec<(String, usize, String)> {
        let output = self.strace(&[CALLS]);
        assert!(output.status.success(), "{}: {output:?}", self.arguments);
        let trace = self.trace();
        let (mut counts, mut points) = (HashMap::new(), Vec::new());
        for (call, rest) in trace.lines().filter_map(|line| line.split_once('(')) {
            let count = counts.entry(call).and_modify(|count| *count += 1).or_insert(1);
            let is_output = call == "write" && (rest.starts_with("1,") || rest.starts_with("2,"));
            if !is_output && (!call.starts_with("open") || rest.contains("O_CREAT")) {
                points.push((call.to_owned(), *count, rest.to_owned()));
            }
        }
        points
    }

    /// Returns whether the fault met the call that it was meant for.
    fn check(&mut self, fault: Fault, call: &str, count: usize, [old, new]: [&State; 2]) -> bool {
        let action = match fault {
            Fault::Kill => format!("signal=KILL:when={count}"),
            Fault::Signal => format!("signal={}:when={count}", ["INT", "TERM"][count % 2]),
            Fault::NoRoomOnce => format!("error=ENOSPC:when={count}"),
            Fault::NoRoomFromHere => format!("error=ENOSPC:when={count}+"),
        };
        let output = self.strace(&[&format!("trace={call}"), &format!("inject={call}:{action}")]);
        // Threads share out the reading, so which open has this number can vary.
        if call.starts_with("open")
            && !self.trace().lines().nth(count - 1).is_some_and(|line| line.contains("O_CREAT"))
        {
            return false;
        }
        let (errors, now) = (self.sandbox.shown(&output.stderr), self.state());
        assert!(!now.heads.contains("HEAD 0000000"), "a HEAD dangles: {now:#?}");
        for tip in old.tips().filter(|tip| new.refs.contains(tip)) {
            assert!(now.refs.contains(tip), "{tip} has no name: {now:#?}");
        }
        if !old.worktree.is_empty() || !new.worktree.is_empty() {
            let copies = self.sandbox.sh("grep -rlx secret ../three .git/branch2 || true");
            assert_eq!(copies.lines().count(), 1, "the ignored file is in {copies:?}");
        }
        let is_whole = now == *old || now == *new;
        match fault {
            Fault::Kill => assert_eq!(output.status.code(), None, "it was not killed"),
            Fault::Signal => assert!(is_whole, "{now:#?}"),
            _ if output.status.success() => assert_eq!(now, *new),
            // Then standard output is full too, and a change may be made but not reported.
            Fault::NoRoomFromHere if call == "write" => assert!(is_whole, "{now:#?}"),
            _ => {
                assert!(errors.contains("No space left on device"), "{errors}");
                // What needs a rename or a new directory to go back cannot go back without one.
                let is_stuck = fault == Fault::NoRoomFromHere && errors.contains("half made");
                assert!(is_stuck || now == *old, "{errors}\n{now:#?}");
                assert!(now != *old || !errors.contains("half made"), "{errors}");
            }
        }
        if fault != Fault::Kill {
            assert_no_litter(self.sandbox);
        }
        if !is_whole {
            self.check_recovery(count.is_multiple_of(2), old);
        }
        true
    }

    /// Either at once or after another change, and with no lock removed by hand.
    fn check_recovery(&mut self, at_once: bool, old: &State) {
        if !at_once {
            let said = self.sandbox.sh("git-branch2 unrelated 2>&1 && git-branch2 --undo");
            assert!(said.contains("was interrupted and is half made"), "{said}");
        }
        self.sandbox.sh("git-branch2 --undo");
        assert_eq!(self.state(), *old);
    }
}

/// If not, the test is skipped.
pub fn can_inject() -> bool {
    let probe = ["-o", "/dev/null", "-e", "inject=fsync:error=ENOSPC", "true"];
    let output = std::process::Command::new("strace").args(probe).output();
    let works = output.is_ok_and(|output| output.status.success());
    if !works {
        skip_unless_in_ci("strace is not installed, or cannot trace here");
    }
    works
}

fn disturb(fault: Fault) {
    if !can_inject() {
        return;
    }
    let (mut rng, mut tried, mut missed) = (fastrand::Rng::with_seed(fault as u64), 0, 0);
    let usual = ref_formats()
        .iter()
        .map(|&format| (format, Sandbox::in_format(format, BRANCHES), &VERBS[..]));
    let with_worktree = ref_formats().iter().map(|&format| {
        (format, Sandbox::in_format(format, &format!("{BRANCHES}{WORKTREE}")), &WORKTREE_VERBS[..])
    });
    let caseless =
        crate::caseless::sandbox("").map(|sandbox| ("caseless", sandbox, &CASELESS_VERBS[..]));
    for (format, sandbox, verbs) in usual.chain(with_worktree).chain(caseless) {
        let fresh = Files::of(&sandbox);
        for &(first, arguments) in verbs {
            fresh.put_back(&sandbox);
            first
                .split_terminator(';')
                .for_each(|step| drop(sandbox.sh(&format!("git-branch2 {step}"))));
            let start = Files::of(&sandbox);
            let mut trial = Trial { sandbox: &sandbox, arguments, start, known: HashMap::new() };
            let (old, mut points, new) = (trial.state(), trial.points(), trial.state());
            assert_ne!(old, new, "{arguments} changes nothing");
            points.retain(|(call, ..)| match fault {
                Fault::Kill | Fault::Signal => true,
                // Removing needs no room, and failing every later open would stop reading too.
                _ if call.starts_with("unlink") || call == "rmdir" => false,
                _ => fault == Fault::NoRoomOnce || !call.starts_with("open"),
            });
            if !crate::is_exhaustive() {
                rng.shuffle(&mut points);
                points.truncate(if fault == Fault::Kill { 4 } else { 2 });
            }
            for (call, count, rest) in points {
                let check = || (0..5).any(|_| trial.check(fault, &call, count, [&old, &new]));
                let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(check));
                assert!(
                    outcome.is_ok(),
                    "{format}, {arguments}: {fault:?} at {call} {count} ({rest}"
                );
                *(if outcome.unwrap() { &mut tried } else { &mut missed }) += 1;
            }
        }
    }
    let tally = format!("{fault:?}: {tried} points, and {missed} that moved");
    assert!(tried > 10 * missed, "{tally}");
    if crate::is_exhaustive() {
        eprintln!("{tally}");
    }
}

#[test]
fn a_kill_at_any_point_loses_nothing_and_can_be_undone() {
    disturb(Fault::Kill);
}

#[test]
fn a_signal_at_any_point_leaves_no_lock_and_no_half_change() {
    disturb(Fault::Signal);
}

#[test]
fn one_call_without_room_gives_a_clear_error_and_changes_nothing() {
    disturb(Fault::NoRoomOnce);
}

#[test]
fn a_disk_that_stays_full_leaves_no_lock_and_loses_nothing() {
    disturb(Fault::NoRoomFromHere);
}
