//! `--delete-landed --worktrees`.

use crate::same;
use crate::support::Sandbox;
use crate::workflows::{project, reasons};

/// Each of `names` has landed, and has a worktree of its name beside `work`.
fn with_worktrees(names: &str, then: &str) -> Sandbox {
    project(&format!(
        "git config branch2.target main && echo 'ignored*' >.git/info/exclude
        for name in {names}; do topic $name && squash $name && git worktree add -q ../$name $name; done
        {then}"
    ))
}

#[test]
fn only_a_clean_or_vanished_worktree_goes_and_a_dry_run_says_the_same() {
    let repo = with_worktrees(
        "broken busy clean dirty locked nested sub untracked vanished",
        "git config status.showUntrackedFiles no
        rm ../broken/.git && git -C ../busy bisect start >/dev/null && touch ../clean/ignored
        echo more >>../dirty/dirty && git worktree lock ../locked && rm -r ../locked
        git worktree add -q --detach ../nested/ignored && touch ../untracked/new && rm -r ../vanished
        git clone -q ../server ../sub/module && git -C ../sub add module 2>/dev/null",
    );
    assert_eq!(
        reasons(&repo, "--delete-landed clean vanished"),
        "clean:worktree vanished:worktree"
    );
    assert_eq!(
        reasons(&repo, "--delete-landed --worktrees"),
        "broken:worktree-refused busy:worktree-busy clean:landed dirty:worktree-dirty \
         locked:worktree-locked nested:worktree-nested sub:worktree-submodules \
         untracked:worktree-untracked vanished:landed"
    );
    let before = repo.state();
    let predicted = repo.run("--delete-landed --worktrees --json --dry-run");
    assert_eq!(repo.state(), before);
    assert_eq!(repo.run("--delete-landed --worktrees --json"), predicted);
    same!(repo.sh("ls -d ../clean ../untracked/new 2>/dev/null || true"), "../untracked/new\n");
    same!(
        repo.sh(
            "git worktree list | grep -e clean -e vanished || git branch --list clean vanished"
        ),
        ""
    );
}

#[test]
fn the_main_and_the_current_worktree_stay() {
    let mut repo =
        with_worktrees("here other", "topic first && squash first && git switch -q first");
    repo.cwd = repo.root.join("here");
    let expected = "first:worktree-main here:worktree-current other:landed";
    assert_eq!(reasons(&repo, "--delete-landed --worktrees"), expected);
    repo.sh("git -c alias.x='!git-branch2 --delete-landed --worktrees' x && test ! -e ../other");
}

#[test]
fn undo_prints_the_command_that_brings_the_worktree_back() {
    let repo = with_worktrees("a", r#"git worktree move ../a "../it's here""#);
    let first_line = |arguments| repo.run(arguments).lines().next().unwrap().to_owned();
    assert_eq!(
        first_line("--delete-landed --worktrees --dry-run"),
        "Would remove the worktree of a at '~/it's here', with any ignored files in it."
    );
    repo.sh("git-branch2 --delete-landed --worktrees && test ! -e ../it*");
    repo.sh("git-branch2 --undo | tail -n 1 | sh");
    same!(repo.sh("git -C ../it* branch --show-current"), "a\n");
}

#[test]
fn a_branch_stays_with_its_upstream_if_git_refuses_after_all() {
    let repo = with_worktrees(
        "a",
        r#"topic lower && squash lower && git branch -qu lower a && mkdir ../stub
        printf '#!/bin/sh\ncase "$*" in *remove*) echo "fatal: no" >&2; exit 1; esac; exec ~/bin/git "$@"' >../stub/git
        chmod +x ../stub/git"#,
    );
    same!(
        repo.transcript("PATH=~/stub:$PATH git-branch2 --delete-landed --worktrees a lower"),
        "Kept branch a: used by worktree at '~/a', which git cannot remove: no.\n\
         Kept branch lower: it is the upstream of a.\nThe target is main.\nNothing to delete.\n\
         ! error: cannot remove the worktree at '~/a': no\nexit status: 1\n"
    );
    same!(
        repo.run("--worktrees"),
        "! fatal: --worktrees requires --delete-landed\nexit status: 128\n"
    );
}
