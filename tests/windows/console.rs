//! Wine's console, on a pseudo-terminal. It counts escape sequences as text, and so garbles a full screen.

use crate::pty::{DELETE, DOWN, ENTER, INTERRUPT, Pty};
use crate::support::{Sandbox, harness};
use crate::{clone, is_under_wine, same};
use bstr::ByteSlice;

/// As from cmd or PowerShell, which set no `TERM`.
fn start(repo: &Sandbox, arguments: &str) -> Option<Pty> {
    Pty::start(repo, &format!("unset TERM; GIT_PAGER=cat exec git-branch2 {arguments}"))
}

/// The picker, once it has drawn the list.
fn pick(repo: &Sandbox, redirection: &str) -> Option<Pty> {
    let mut pty = start(repo, &format!("--pick {redirection}"))?;
    pty.until(|pty| pty.screen().replace('\n', "").contains("BRANCH"));
    Some(pty)
}

#[test]
fn a_console_gets_colour_and_any_character() {
    let Some(repo) = clone("git branch -m écran") else { return };
    let Some(mut pty) = start(&repo, "--list 'é*'") else { return };
    let screen = pty.wait().1;
    assert!(pty.written.contains_str("\x1b[32mécran"), "{screen}");
}

#[test]
fn columns_follow_the_width_of_the_console() {
    let Some(repo) = clone("for n in $(seq 10 17); do git branch a-name-of-length-$n; done") else {
        return;
    };
    let Some(mut pty) =
        Pty::start(&repo, "stty cols 50; GIT_PAGER=cat git-branch2 --column -l 'a*'")
    else {
        return;
    };
    let screen = pty.wait().1;
    assert_eq!(
        screen.lines().filter(|line| line.matches("a-name").count() == 2).count(),
        4,
        "{screen}"
    );
}

#[test]
fn a_pager_runs_through_gits_sh() {
    let Some(repo) = clone("git config core.pager 'sed s/^/paged:/ >../paged'") else { return };
    let Some(mut pty) = Pty::start(&repo, "exec git-branch2 --list topic") else { return };
    assert!(pty.wait().0.success());
    same!(repo.sh("cat ../paged"), "paged:  topic\n");
}

#[test]
fn the_picker_filters_moves_and_prints_its_choice() {
    let Some(repo) = clone("git branch écran-1 && git branch écran-2") else { return };
    let Some(mut pty) = pick(&repo, ">../chosen") else { return };
    assert!(pty.send(&["écr", DOWN, ENTER]).wait().0.success());
    same!(repo.sh("cat ../chosen"), "écran-2\n");
}

#[test]
fn the_picker_deletes_and_hands_a_switch_to_git() {
    let Some(repo) = clone("") else { return };
    let Some(mut pty) = pick(&repo, "") else { return };
    let (status, screen) = pty.send(&["release", DELETE, "y\x15topic", ENTER]).wait();
    assert!(status.success(), "{screen}");
    same!(repo.sh("git branch"), "  main\n* topic\n");
}

#[test]
fn escape_and_control_c_leave_the_picker_with_130() {
    let Some(repo) = clone("") else { return };
    for key in ["\x1b", INTERRUPT] {
        let Some(mut pty) = pick(&repo, "") else { return };
        assert_eq!(pty.send(&[key]).wait().0.code(), Some(130), "{key:?}");
    }
}

#[test]
fn control_c_during_a_change_leaves_no_lock() {
    let Some(repo) = clone(
        r#"mkdir -p .git/hooks && printf '%s\n' '#!/bin/sh' 'test $1 = prepared || exit 0' \
            'touch ../asked; until test -e ../go; do sleep 0.1; done' >.git/hooks/reference-transaction"#,
    ) else {
        return;
    };
    let Some(mut pty) = start(&repo, "-m topic moved") else { return };
    repo.sh("for _ in $(seq 600); do test -e ../asked && exit; sleep 0.1; done; false");
    let status = pty.send(&[INTERRUPT]).wait().0;
    repo.sh("touch ../go");
    assert_eq!(status.code(), Some(130));
    same!(repo.sh("find .git -name '*.lock'; git branch --list topic moved"), "  topic\n");
}

#[test]
fn the_picker_is_drawn_as_on_unix() {
    if is_under_wine() {
        harness::skip("Wine's console takes escape sequences for text");
    }
}
