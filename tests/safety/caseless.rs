//! A file system that ignores letter case, where `Topic` and `topic` are one ref file.

use crate::same;
use crate::state::{BRANCHES, Files, State, assert_no_litter};
use crate::support::{Sandbox, caseless};

/// [`BRANCHES`], and then `more`, on such a file system.
pub fn sandbox(more: &str) -> Option<Sandbox> {
    let variables = [("LD_PRELOAD", caseless::library()?), ("GIT_DEFAULT_REF_FORMAT", "files")];
    Some(Sandbox::with(&variables, &format!("{BRANCHES}{more}")))
}

/// Make the change, undo it, redo it and undo it again. Returns the state that it made.
#[track_caller]
fn round_trip(sandbox: &Sandbox, arguments: &str) -> State {
    let old = State::of(sandbox);
    sandbox.sh(&format!("git-branch2 {arguments}"));
    let new = State::of(sandbox);
    for (verb, expected) in [("--undo", &old), ("--redo", &new), ("--undo", &old)] {
        sandbox.sh(&format!("git-branch2 {verb}"));
        assert_eq!(State::of(sandbox), *expected, "{verb} of {arguments}");
    }
    assert_no_litter(sandbox);
    new
}

#[test]
fn the_stand_in_ignores_case_and_keeps_it() {
    let Some(sandbox) = sandbox("git branch Feat/X") else { return };
    let script = "git config core.ignoreCase; git branch feat/y; git branch --list 'Feat*'";
    same!(sandbox.sh(script), "true\n  Feat/X\n  Feat/y\n");
    same!(
        sandbox.run("FEAT/x"),
        "! fatal: a branch named 'FEAT/x' already exists\nexit status: 128\n"
    );
}

#[test]
fn a_rename_that_changes_letter_case_ends_as_in_git_and_can_be_undone() {
    for packing in ["", "git pack-refs --all"] {
        let set_up = format!("git branch Fix/x; git switch -qc Feat/x\n{packing}");
        let (Some(ours), Some(theirs)) = (sandbox(&set_up), sandbox(&set_up)) else { return };
        let (our_start, start) = (Files::of(&ours), Files::of(&theirs));
        for arguments in [
            "-M loose Loose",
            "-M shared SHARED",
            "-m feat/y",
            "-M feat/x",
            "-m Fix/x fix",
            "-m Fix/x fix/X/y",
            "-M deep/er DEEP/er",
            "-C loose LOOSE",
        ] {
            our_start.put_back(&ours);
            start.put_back(&theirs);
            if theirs.try_sh(&format!("git branch {arguments}")).status.success() {
                let (new, wanted) = (round_trip(&ours, arguments), State::of(&theirs));
                assert_eq!((new.refs, new.heads), (wanted.refs, wanted.heads), "{arguments}");
            } else {
                assert!(ours.run(arguments).ends_with("exit status: 128\n"), "{arguments}");
            }
        }
    }
}

#[test]
fn the_renamed_branch_is_current_and_has_its_reflog_and_its_file() {
    let Some(sandbox) = sandbox("git switch -qc Feat/x") else { return };
    for name in ["feat/y", "feat/Y", "FEAT"] {
        sandbox.sh(&format!("git-branch2 -M {name}"));
        same!(sandbox.run("-i --list 'feat*'"), format!("* {name}\n"));
        let files = sandbox.sh("cd .git; find refs logs -type f -ipath '*feat*' | sort");
        same!(files, format!("logs/refs/heads/{name}\nrefs/heads/{name}\n"));
    }
    same!(sandbox.sh("git reflog FEAT | wc -l").trim(), "4");
}

#[test]
fn undo_restores_the_spelling_that_was_stored_and_not_the_one_that_was_typed() {
    let Some(sandbox) = sandbox("git branch own loose") else { return };
    for arguments in ["-D OWN", "-m OWN other", "-M landed OWN", "-M OWN own"] {
        round_trip(&sandbox, arguments);
    }
    // Git would remove only the file, and so bring the older packed value back.
    assert!(!round_trip(&sandbox, "-D BOTH").refs.contains("both"));
}

#[test]
fn a_branch_in_use_is_safe_under_any_spelling() {
    let Some(sandbox) = sandbox("git switch -q LOOSE") else { return };
    let old = State::of(&sandbox);
    for arguments in ["-D loose", "-D Loose", "-f loose main", "-M both Loose", "-C both loose"] {
        assert!(sandbox.run(arguments).contains("used by worktree"), "{arguments}");
        assert_eq!(State::of(&sandbox), old);
    }
    sandbox.sh("git-branch2 -m loose renamed");
    same!(sandbox.run("--show-current"), "renamed\n");
}

#[test]
fn a_new_file_never_hides_a_packed_branch() {
    let Some(sandbox) = sandbox("") else { return };
    let values = || sandbox.sh("git rev-parse packed PACKED");
    let wanted = sandbox.sh("git rev-parse packed loose");
    sandbox.sh("git-branch2 PACKED loose");
    assert_eq!(values(), wanted);
    for names in ["packed", "packed PACKED"] {
        sandbox.sh(&format!("git-branch2 -D {names}; git-branch2 --undo"));
        assert_eq!(values(), wanted);
    }
}

#[test]
fn deleting_a_hidden_branch_never_takes_the_one_that_hides_it() {
    let Some(sandbox) = sandbox("git branch PACKED loose") else { return };
    let old = State::of(&sandbox);
    assert!(sandbox.run("-D packed").contains("'refs/heads/PACKED' hides 'refs/heads/packed'"));
    assert_eq!(State::of(&sandbox), old);
}
