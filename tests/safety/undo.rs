//! What `--undo`, `--redo` and `--restore` say and do.

use crate::same;
use crate::state::State;
use crate::support::{CLONE, Sandbox, has_git, has_reftable};
use snapbox::str;

/// A clone in each ref format, with the journal's clock stopped just after the commits'.
pub fn clones() -> impl Iterator<Item = Sandbox> {
    let is_at_hand = |format: &&str| *format == "files" || has_reftable();
    ["files", "reftable"].into_iter().filter(is_at_hand).map(|format| {
        Sandbox::with(
            &[("GIT_DEFAULT_REF_FORMAT", format), ("GIT_TEST_DATE_NOW", "1700000100")],
            CLONE,
        )
    })
}

#[test]
fn undo_goes_further_back_when_repeated_and_redo_goes_forward() {
    for sandbox in clones() {
        sandbox.sh(
            "git-branch2 -f topic main; git-branch2 --unset-upstream; git-branch2 -D topic release",
        );
        let script = "for verb in undo undo undo redo journal; do git-branch2 --$verb; done";
        same!(
            sandbox.transcript(script),
            str![[r#"
Undid 'git branch -D topic release':
  restore topic at 834743e
  restore release at b0ede20
Undid 'git branch --unset-upstream':
  restore the settings of main
Undid 'git branch -f topic main':
  move topic from 834743e to cf9bc51
Redid 'git branch -f topic main':
  move topic from cf9bc51 to 834743e
2023-11-14 22:15:00 +0000  redo: git branch -f topic main  [topic]
2023-11-14 22:15:00 +0000  undo: git branch -f topic main  [topic]
2023-11-14 22:15:00 +0000  undo: git branch --unset-upstream  [main]
2023-11-14 22:15:00 +0000  undo: git branch -D topic release  [topic release]
2023-11-14 22:15:00 +0000  git branch -D topic release  [topic release] (undone)
2023-11-14 22:15:00 +0000  git branch --unset-upstream  [main] (undone)
2023-11-14 22:15:00 +0000  git branch -f topic main  [topic] (undone)

"#]]
        );
        same!(
            sandbox.transcript("git-branch2 new; git-branch2 --redo"),
            str![[r#"
! error: nothing to redo
exit status: 1

"#]]
        );
    }
}

#[test]
fn a_dry_run_says_what_would_happen_and_writes_nothing() {
    for sandbox in clones() {
        sandbox
            .sh("git-branch2 -D topic; git-branch2 -m trunk; git-branch2 new; git-branch2 --undo");
        let files = crate::state::Files::of(&sandbox);
        let script = "for verb in undo redo restore=topic; do git-branch2 --dry-run --$verb; done";
        same!(
            sandbox.transcript(script),
            str![[r#"
Would undo 'git branch -m trunk':
  restore main at 834743e
  delete trunk (was 834743e)
  switch HEAD of '~/work' to main
Would redo 'git branch new':
  restore new at 834743e
Would restore branch topic at cf9bc51.

"#]]
        );
        assert!(crate::state::Files::of(&sandbox) == files);
    }
}

#[test]
fn undo_refuses_and_changes_nothing_if_it_would_lose_later_work() {
    let cases = [
        "git-branch2 a; git branch -f a topic",
        "git-branch2 -D topic release; git branch release",
        "git-branch2 -m topic b; git branch -D b",
        "git-branch2 c; git worktree add ../linked c",
        "git-branch2 -u origin/release main; git config branch.main.merge refs/heads/other",
        "git branch d; git-branch2 -D d; git branch d/e",
    ];
    for sandbox in clones() {
        let refuse = |case: &str| {
            sandbox.sh(&format!("git branch -f topic origin/main; git branch -f topic $(git commit-tree -m x 'main^{{tree}}'); {case}"));
            let (old, said) = (State::of(&sandbox), sandbox.run("--undo"));
            assert_eq!(State::of(&sandbox), old);
            // Ref files add the name that they could not lock.
            said.replace("cannot lock ref 'refs/heads/d': ", "")
        };
        same!(
            cases.map(refuse).concat(),
            str![[r#"
! fatal: cannot undo 'git branch a': branch 'a' has moved since, from 834743e to e210724
exit status: 128
! fatal: cannot undo 'git branch -D topic release': a branch named 'release' has been created since, at 834743e
exit status: 128
! fatal: cannot undo 'git branch -m topic b': branch 'b' has been deleted since
exit status: 128
! fatal: cannot undo 'git branch c': branch 'c' is used by worktree at '~/linked'
exit status: 128
! fatal: cannot undo 'git branch -u origin/release main': 'branch.main.merge' has been changed since
exit status: 128
! fatal: cannot undo 'git branch -D d': 'refs/heads/d/e' exists; cannot create 'refs/heads/d'
exit status: 128

"#]]
        );
    }
}

#[test]
fn worktrees_share_one_journal_and_follow_a_rename_back() {
    for sandbox in clones() {
        sandbox.sh("git worktree add ../linked topic");
        let old = State::of(&sandbox);
        sandbox.sh("git -C ../linked branch2 -m renamed");
        same!(
            sandbox.run("--undo"),
            str![[r#"
Undid 'git branch -m renamed':
  restore topic at cf9bc51
  delete renamed (was cf9bc51)
  switch HEAD of '~/linked' to topic

"#]]
        );
        assert_eq!(State::of(&sandbox), old);
        same!(
            sandbox.transcript("cd ../linked; git-branch2 -q --redo; git symbolic-ref HEAD"),
            "refs/heads/renamed\n"
        );
    }
}

#[test]
fn head_of_a_bare_repository_follows_a_rename_and_its_undo() {
    for sandbox in clones() {
        sandbox.sh("git clone -q --bare . ../bare.git");
        let show = "git symbolic-ref HEAD; git for-each-ref --format='%(refname:short)' refs/heads";
        let after = |verb: &str| {
            sandbox.transcript(&format!("cd ../bare.git; git-branch2 -q {verb}; {show}"))
        };
        let renamed = "refs/heads/trunk\nrelease\ntopic\ntrunk\n";
        same!(after("-m main trunk"), renamed);
        same!(after("--undo"), "refs/heads/main\nmain\nrelease\ntopic\n");
        same!(after("--redo"), renamed);
    }
}

#[test]
fn restore_brings_back_one_branch_with_its_reflog_and_settings() {
    for sandbox in clones() {
        let show = "git reflog topic; git config --get-regexp ^branch.topic";
        let old = sandbox.sh(&format!("git config branch.topic.description words; {show}"));
        sandbox.sh("git-branch2 -D topic release; git-branch2 a; git-branch2 -m a b");
        same!(
            sandbox.run("--restore topic"),
            str![[r#"
Restored branch topic at cf9bc51.

"#]]
        );
        assert_eq!(sandbox.sh(show), old);
        same!(sandbox.sh("git branch"), "  b\n* main\n  topic\n");
        let refusals =
            ["topic", "a", "never", "a..b"].map(|name| sandbox.run(&format!("--restore {name}")));
        same!(
            refusals.concat(),
            str![[r#"
! fatal: a branch named 'topic' already exists
exit status: 128
! error: branch 'a' was not deleted but renamed to 'b'
exit status: 1
! error: no deleted branch 'never' in the journal or in any HEAD reflog
! hint: 'git branch2 --restore' lists the branches that it knows. To search the
! hint: commits that no branch has, run
! hint:   git fsck --no-reflogs --lost-found
! hint: and look at each dangling commit with 'git show'.
exit status: 1
! fatal: 'a..b' is not a valid branch name
exit status: 128

"#]]
        );
    }
}

#[test]
fn restore_looks_past_a_later_branch_of_the_same_name_that_was_renamed_or_undone() {
    for sandbox in clones() {
        for vacate in ["-m topic other", "--undo"] {
            sandbox.sh(&format!("git-branch2 -D topic; git-branch2 topic; git-branch2 {vacate}"));
            same!(sandbox.run("--restore topic"), "Restored branch topic at cf9bc51.\n");
        }
    }
}

#[test]
fn undo_and_redo_restore_the_white_space_of_a_config_written_by_hand() {
    let sandbox = Sandbox::new(CLONE);
    let text = r#"[core]\n\n[branch "main"]\n  remote=.\n  merge=refs/heads/topic\n\n[a]\n b = c"#;
    let old = sandbox.sh(&format!("printf '{text}' | tee .git/config"));
    for change in ["--unset-upstream", "-u main topic"] {
        let after = |verb: &str| sandbox.sh(&format!("git-branch2 -q {verb}; cat .git/config"));
        let new = after(change);
        assert_eq!(["--undo", "--redo", "--undo"].map(after), [&old[..], &new, &old]);
    }
}

#[test]
fn restore_takes_a_remote_tracking_branch_with_r() {
    for sandbox in clones() {
        let old = State::of(&sandbox);
        sandbox.sh("git-branch2 -dr origin/release");
        same!(
            sandbox.run("-r --restore origin/release"),
            str![[r#"
Restored branch origin/release at b0ede20.

"#]]
        );
        assert_eq!(State::of(&sandbox), old);
    }
}

#[test]
fn restore_finds_what_plain_git_deleted_in_any_head_reflog() {
    for sandbox in clones() {
        sandbox.sh("git worktree add -b side ../linked; cd ../linked; save four; git switch -d main; git branch -D side topic");
        same!(
            sandbox.transcript("git-branch2 --restore topic; git-branch2 --restore side"),
            str![[r#"
Restored branch topic at cf9bc51, its last tip in HEAD's reflog.
Plain git deleted it, so its reflog, upstream and description are lost.
Restored branch side at 42489f0, its last tip in HEAD's reflog.
Plain git deleted it, so its reflog, upstream and description are lost.

"#]]
        );
        same!(sandbox.sh("git log --no-walk=unsorted --format=%s topic side"), "three\nfour\n");
    }
}

const PRUNE: &str = "git reflog expire --expire=all --all
find .git/objects -type f -exec touch -t 200001010000 {} +; git gc -q";

#[test]
fn commits_that_gc_has_pruned_are_said_to_be_gone() {
    for sandbox in clones() {
        sandbox.sh(&format!("git-branch2 -D topic; {PRUNE}"));
        same!(
            sandbox.run("--undo") + &sandbox.run("--restore topic"),
            str![[r#"
! fatal: cannot undo 'git branch -D topic': commit cf9bc51a95e81e9da8703665d2102a7aa4061187 of branch 'topic' is gone, probably pruned by 'git gc'
! hint: To keep such commits in future, run
! hint:   git config gc.recentObjectsHook 'git branch2 --journal-objects'
exit status: 128
! fatal: commit cf9bc51a95e81e9da8703665d2102a7aa4061187 of branch 'topic' is gone, probably pruned by 'git gc'
! hint: To keep such commits in future, run
! hint:   git config gc.recentObjectsHook 'git branch2 --journal-objects'
exit status: 128

"#]]
        );
        same!(sandbox.sh("git branch"), "* main\n  release\n");
    }
}

#[test]
fn the_gc_hook_keeps_the_commits_that_the_journal_needs() {
    if !has_git((2, 42), "gc.recentObjectsHook") {
        return;
    }
    for sandbox in clones() {
        sandbox.sh("git config gc.recentObjectsHook 'git branch2 --journal-objects'");
        // One commit is now only in the branch's reflog.
        let log = sandbox
            .sh("git branch -f topic $(git commit-tree -m x 'main^{tree}'); git reflog topic");
        sandbox.sh(&format!("git-branch2 -D topic; {PRUNE}; {PRUNE}"));
        same!(
            sandbox.run("--journal-objects"),
            str![[r#"
834743e82a7b8b37663977b31d567ccf24cf7b98
cf9bc51a95e81e9da8703665d2102a7aa4061187
e210724f0536587f7510261ed69eaa774bdd3f58

"#]]
        );
        assert_eq!(sandbox.sh("git-branch2 -q --undo; git fsck >&2; git reflog topic"), log);
    }
}
