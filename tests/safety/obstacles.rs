//! Held locks, refusing and slow hooks, and directories that cannot be written.

use crate::state::{BRANCHES, Files, State, assert_no_litter, bound_by_permissions};
use crate::support::{PROGRAM, Sandbox, heed_signals, ref_formats};
use git_branch2::base::sys;
use std::time::Duration;

const CHANGES: [&str; 5] =
    ["-m loose new", "-m loose loose/sub", "-D loose both", "-C loose both", "-ft loose main"];

fn hook(sandbox: &Sandbox, script: &str) {
    let path = ".git/hooks/reference-transaction";
    sandbox
        .sh(&format!("mkdir -p .git/hooks; echo '#!/bin/sh\n{script}' >{path}; chmod +x {path}"));
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, script: &str, cause: &str, old: &State) {
    let said = sandbox.transcript(script);
    assert!(said.contains(cause) && said.contains("exit status"), "{script}: {said}");
    assert_eq!(State::of(sandbox), *old, "{script}");
}

#[test]
fn a_held_lock_stops_the_whole_change_and_is_left_alone() {
    for &format in ref_formats() {
        let sandbox = Sandbox::in_format(format, BRANCHES);
        sandbox.sh("git config core.packedRefsTimeout 0; git config core.configLockTimeout 0");
        let old = State::of(&sandbox);
        let locks: &[_] = match format {
            "files" => &[("refs/heads/loose", 3), ("packed-refs", 3), ("config", 5)],
            _ => &[("reftable/tables.list", 5), ("config", 5)],
        };
        for &(file, changes) in locks {
            sandbox.sh(&format!(": >.git/{file}.lock"));
            for change in &CHANGES[..changes] {
                assert_refused(&sandbox, &format!("git-branch2 {change}"), "lock", &old);
            }
            sandbox.sh(&format!("rm .git/{file}.lock"));
            assert_no_litter(&sandbox);
        }
        assert_eq!(sandbox.run("--journal"), "");
    }
}

#[test]
fn a_refusing_hook_stops_changes_and_undo_alike() {
    for format in ref_formats() {
        let sandbox = Sandbox::in_format(format, BRANCHES);
        sandbox.sh("git-branch2 -D deep/er");
        let old = State::of(&sandbox);
        for phase in ["preparing", "prepared"] {
            hook(&sandbox, &format!("test $1 != {phase}"));
            for change in
                ["-m main/sub", "-D loose both", "-t new main", "--undo", "--restore deep/er"]
            {
                assert_refused(&sandbox, &format!("git-branch2 {change}"), "hook", &old);
                assert_no_litter(&sandbox);
            }
        }
    }
}

#[test]
fn a_read_only_directory_stops_the_whole_change() {
    for &format in ref_formats() {
        let sandbox = Sandbox::in_format(format, BRANCHES);
        let Some(bound) = bound_by_permissions() else { return };
        let old = State::of(&sandbox);
        let directories: &[_] = match format {
            "files" => &[".", "refs/heads", "logs/refs/heads"],
            _ => &[".", "reftable"],
        };
        for directory in directories {
            sandbox.sh(&format!("chmod a-w .git/{directory}"));
            for change in &CHANGES[..4] {
                assert_refused(
                    &sandbox,
                    &format!("{bound} git-branch2 {change}"),
                    "Permission denied",
                    &old,
                );
                assert_no_litter(&sandbox);
            }
            sandbox.sh(&format!("chmod u+w .git/{directory}"));
        }
    }
}

/// Signal a deletion once `is_waiting`, and see it die of that.
fn interrupt(sandbox: &Sandbox, is_waiting: impl Fn() -> bool, release: &str) {
    let old = State::of(sandbox);
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let mut command = sandbox.command(&*PROGRAM);
        heed_signals(&mut command);
        let mut child =
            command.args(["-D", "loose"]).stderr(std::process::Stdio::null()).spawn().unwrap();
        while !is_waiting() {
            assert_eq!(child.try_wait().unwrap(), None, "it did not wait");
            std::thread::sleep(Duration::from_millis(5));
        }
        sandbox.sh(&format!("kill -{signal} {}", child.id()));
        assert_eq!(sys::process::killed_by(child.wait().unwrap()), Some(signal));
        assert_eq!(State::of(sandbox), old);
        sandbox.sh(release);
    }
}

#[test]
fn a_signal_during_a_slow_hook_leaves_no_lock() {
    for format in ref_formats() {
        let sandbox = Sandbox::in_format(format, BRANCHES);
        hook(&sandbox, "test $1 != prepared || { : >~/waiting; exec sleep 5; }");
        interrupt(&sandbox, || sandbox.root.join("waiting").exists(), "rm ~/waiting");
        assert_no_litter(&sandbox);
    }
}

#[test]
fn a_signal_while_waiting_for_a_lock_leaves_only_that_lock() {
    for format in ref_formats() {
        let sandbox = Sandbox::in_format(format, BRANCHES);
        sandbox.sh("git config core.configLockTimeout -1; : >.git/config.lock");
        let ours = ["refs/heads/loose.lock", "reftable/tables.list.lock"];
        let is_waiting = || ours.iter().any(|lock| sandbox.cwd.join(".git").join(lock).exists());
        interrupt(&sandbox, is_waiting, "");
        assert_eq!(Files::of(&sandbox).litter(), [&sandbox.cwd.join(".git/config.lock")]);
    }
}

#[test]
fn a_branch_that_moves_after_it_was_checked_is_not_deleted_or_reset() {
    for format in ref_formats() {
        let sandbox = Sandbox::in_format(format, BRANCHES);
        hook(&sandbox, "if rm ~/once 2>/dev/null; then git update-ref refs/heads/merged loose; fi");
        for change in ["-d merged", "-D merged", "--delete-merged origin/main", "-ft merged main"] {
            sandbox.sh("git update-ref refs/heads/merged origin/main; : >~/once");
            let said = sandbox.run(change);
            assert!(said.contains("but expected"), "{change}: {said}");
            assert_eq!(sandbox.sh("git rev-parse merged"), sandbox.sh("git rev-parse loose"));
        }
    }
}
