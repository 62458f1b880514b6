//! The trash: what goes in, what comes back, and when it is emptied.

use crate::same;
use crate::support::Sandbox;
use crate::worktrees::with_worktrees;

const REMOVE: &str = "git-branch2 -q --delete-landed --worktrees";
const SECRETS: &str = "grep -rl secret ~ --include=ignored | sed 's/a-[0-9-]*/ENTRY/' || true";

fn with_secret() -> Sandbox {
    with_worktrees("a", "echo secret >../a/ignored")
}

/// With the name of the entry and each short id masked.
fn masked(repo: &Sandbox, script: &str) -> String {
    let mask = r"sed -e 's/a-[0-9]*-[0-9]*/ENTRY/' -e 's/\b[0-9a-f]\{7\}\b/ID/g'";
    repo.sh(&format!("export GIT_TEST_DATE_NOW=1700000000; {{ {script}; }} 2>&1 | {mask}"))
}

#[test]
fn the_report_says_where_the_files_are_until_when_and_how_to_free_them() {
    let repo = with_secret();
    let report = masked(&repo, "git-branch2 --delete-landed --worktrees a");
    same!(
        &report,
        "Removed the worktree of a at '~/a'; its files are in '~/work/.git/branch2/trash/ENTRY/files'.\n\
         Deleted branch a (was ID): squashed into main at ID.\n\
         The trash keeps removed worktrees until 2023-11-28. To free the space now, run:\n  \
         git -c branch2.trashExpire=now branch2 --delete-landed=main .\n"
    );
    repo.sh("git branch merged main~ && git reflog expire --expire=all merged");
    repo.sh(report.lines().last().unwrap());
    same!(repo.sh("ls .git/branch2/trash; git branch --list merged"), "  merged\n");
}

#[test]
fn undo_redo_and_restore_move_the_worktree_each_time() {
    let repo = with_secret();
    let before = repo.state();
    masked(&repo, REMOVE);
    same!(
        masked(&repo, "git-branch2 --undo && git-branch2 --redo && git-branch2 --restore a"),
        "Undid 'git branch -q --delete-landed --worktrees':\n  restore a at ID\n  \
         bring back the worktree at '~/a'\n\
         Redid 'git branch -q --delete-landed --worktrees':\n  delete a (was ID)\n  \
         move the worktree at '~/a' to the trash\n\
         Restored branch a at ID.\nBrought back the worktree at '~/a'.\n"
    );
    masked(&repo, "git-branch2 --undo && test ! -e ../a && git-branch2 --undo");
    assert_eq!(repo.state(), before);
    same!(repo.sh(&format!("{SECRETS}; ls .git/branch2/trash")), "~/a/ignored\n");
}

#[test]
fn a_redo_judges_the_worktree_again() {
    let repo = with_secret();
    repo.sh(&format!("{REMOVE} && git-branch2 --undo && : >../a/new"));
    assert!(repo.run("--redo").contains("the worktree at '~/a' has untracked files"));
    repo.sh("test -e ../a/new && git rev-parse a");
}

#[test]
fn a_path_that_is_in_use_is_left_alone_until_it_is_free() {
    let repo = with_secret();
    repo.sh(&format!("{REMOVE} && mkdir ../a && echo other >../a/ignored"));
    same!(
        masked(&repo, "git-branch2 -q --undo; cat ../a/ignored"),
        "warning: the worktree at '~/a' cannot come back, since its path is in use; its files are \
         in '~/work/.git/branch2/trash/ENTRY/files'\n\
         hint: Once the path is free, run\nhint:   git branch2 --restore a\nother\n"
    );
    same!(
        repo.sh(
            "rm -r ../a && git-branch2 --restore a && git -C ../a status -sb && cat ../a/ignored"
        ),
        "Brought back the worktree at '~/a'.\n## a\nsecret\n"
    );
}

#[test]
fn a_worktree_comes_back_beside_a_new_one_of_its_name() {
    let repo = with_secret();
    repo.sh(&format!("{REMOVE} && git worktree add -qb b ../other/a && git-branch2 --undo"));
    same!(repo.sh("git -C ../a status -sb; git -C ../other/a status -sb"), "## a\n## b\n");
    repo.sh("git-branch2 --redo && test ! -e ../a && git -C ../other/a status");
}

#[test]
fn nothing_moves_if_the_change_is_refused() {
    for obstacle in [
        ": >.git/refs/heads/a.lock",
        "git branch -qu main a && : >.git/config.lock",
        "mkdir -p .git/hooks; printf '#!/bin/sh\\ntest $1 != prepared' >.git/hooks/reference-transaction
        chmod +x .git/hooks/reference-transaction",
        "mkdir -p .git/branch2/journal",
    ] {
        let repo = with_secret();
        repo.sh(obstacle);
        let before = repo.state();
        assert!(!repo.try_sh(REMOVE).status.success(), "{obstacle}");
        assert_eq!(repo.state(), before);
        same!(repo.sh(&format!("{SECRETS}; ls .git/branch2/trash 2>/dev/null || true")), "~/a/ignored\n");
    }
}

#[test]
fn only_a_later_clean_up_deletes_what_has_expired() {
    let repo = with_worktrees(
        "a",
        "mkdir ../outside ../a/ignored.d && : >../outside/file && ln -s ../../outside ../a/ignored.d/link
        echo secret >../a/ignored && chmod 555 ../a/ignored.d",
    );
    let on_day = |day: u32, command: &str| {
        let now = 1700000000 + day * 86400;
        repo.sh(&format!("GIT_TEST_DATE_NOW={now} {command} >/dev/null; {SECRETS}"))
    };
    let kept = "~/work/.git/branch2/trash/ENTRY/files/ignored\n";
    assert_eq!(on_day(0, REMOVE), kept);
    assert_eq!(on_day(13, REMOVE), kept);
    assert_eq!(on_day(15, "git-branch2 new"), kept);
    assert_eq!(on_day(15, "git-branch2 --delete-landed --dry-run"), kept);
    for value in ["never", "30", "1.month.ago", "nonsense"] {
        assert_eq!(
            on_day(15, &format!("git -c branch2.trashExpire={value} branch2 --delete-landed")),
            kept
        );
    }
    assert_eq!(on_day(15, REMOVE), "");
    same!(
        repo.sh("ls .git/branch2/trash ../outside"),
        "../outside:\nfile\n\n.git/branch2/trash:\n"
    );
    same!(
        masked(&repo, "git-branch2 -q --restore a"),
        "warning: the worktree at '~/a' cannot come back, since it is no longer in the trash\n\
         hint: To check the branch out again, run\nhint:   git worktree add ~/a a\n"
    );
}

#[test]
fn now_keeps_nothing() {
    let repo = with_secret();
    repo.sh(&format!("git config branch2.trashExpire now && {REMOVE}"));
    same!(repo.sh(&format!("{SECRETS}; ls .git/branch2/trash")), "");
}

#[test]
fn an_entry_cannot_have_another_directory_deleted() {
    let repo = with_secret();
    repo.sh(r#"mkdir -p .git/branch2/trash/a && printf "1\n$HOME/a" >.git/branch2/trash/a/info
        git-branch2 --delete-landed"#);
    same!(repo.sh(&format!("{SECRETS}; ls .git/branch2/trash")), "~/a/ignored\n");
}

#[test]
fn the_journal_keeps_its_version_until_a_worktree_moves() {
    let repo = with_secret();
    let first_line = "head -n 1 .git/branch2/journal";
    same!(repo.sh(&format!("git-branch2 new && {first_line}")), "git-branch2 journal 1\n");
    same!(repo.sh(&format!("{REMOVE} && {first_line}")), "git-branch2 journal 2\n");
    repo.sh("git-branch2 --undo && git-branch2 --undo && ! git rev-parse -q --verify new");
}
