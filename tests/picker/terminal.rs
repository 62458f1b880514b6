//! Resizing, and the ways out. `finish` checks that each restores the terminal.

use crate::pty::{DOWN, ENTER, INTERRUPT, Pty};
use crate::{project, same};
use bstr::ByteSlice;
use rustix::process::Signal;
use snapbox::str;
use std::os::unix::process::{CommandExt, ExitStatusExt};

#[test]
fn escape_and_control_c_leave_with_130_and_no_change() {
    let repo = project("");
    let before = repo.state();
    for key in ["\x1b", INTERRUPT] {
        let Some(mut pty) = Pty::pick(&repo, "") else { return };
        pty.press(&[DOWN, "\t"]).see(&["1 marked"]);
        let (status, screen) = pty.press(&[key]).finish();
        assert_eq!((status.code(), &*screen), (Some(130), ""));
    }
    assert_eq!(repo.state(), before);
}

#[test]
fn a_fatal_signal_still_ends_it() {
    let repo = project("");
    for signal in
        [Signal::INT, Signal::TERM, Signal::HUP, Signal::QUIT, Signal::USR1, Signal::ABORT]
    {
        let Some(mut pty) = Pty::start(&repo, "ulimit -c 0; exec git-branch2 --pick") else {
            return;
        };
        // A change puts handlers of its own in place for a while.
        pty.press(&["pager\x18y\x1a"]).see(&["Restored"]);
        pty.signal(signal);
        assert_eq!(pty.finish().0.signal(), Some(signal.as_raw()));
    }
}

#[test]
fn a_signal_during_a_change_ends_it_with_no_lock_left() {
    let repo = project(
        "mkdir -p .git/hooks && hook=.git/hooks/reference-transaction
        printf '#!/bin/sh\\ntest $1 != prepared || kill $PPID\\n' >$hook && chmod +x $hook",
    );
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    assert_eq!(pty.press(&["pager\x18y"]).finish().0.signal(), Some(Signal::TERM.as_raw()));
    assert_eq!(repo.sh("find .git -name '*.lock'; git branch --list pager"), "  pager\n");
}

#[test]
fn a_stop_gives_the_terminal_back_until_it_continues() {
    let repo = project("");
    let script = "set -m; sh -c 'echo $$ >../id; exec git-branch2 --pick'
        echo Stopped; until test -e ../go; do sleep 0.1; done; fg >/dev/null";
    let Some(mut pty) = Pty::start(&repo, script) else { return };
    pty.press(&["dat"]).see(&["> dat"]);
    repo.sh("kill -TSTP $(cat ../id)");
    pty.until(|pty| pty.screen().contains("Stopped"));
    assert!(pty.is_restored());
    repo.sh(">../go");
    pty.see(&["> dat", "Enter switch"]);
    assert!(pty.press(&[ENTER]).finish().1.contains("Switched to branch 'dates'"));
}

#[test]
fn after_a_stop_that_it_cannot_catch_it_takes_the_terminal_again() {
    let repo = project("");
    // An interactive shell resets the modes like this.
    let script = "set -m; modes=$(stty -g); sh -c 'echo $$ >../id; exec git-branch2 --pick'
        stty $modes; printf '\\033[2JStopped'; fg >/dev/null";
    let Some(mut pty) = Pty::start(&repo, script) else { return };
    pty.press(&["dat"]).see(&["> dat", "A dates.c"]);
    repo.sh("kill -STOP $(cat ../id)");
    pty.until(|pty| pty.written.contains_str("Stopped"));
    pty.see(&["> dat", "Enter switch"]);
    pty.press(&["\x15zon"]).see(&["> zon", "A zones.c"]);
    assert_eq!(pty.press(&[INTERRUPT]).finish().0.code(), Some(130));
}

#[test]
fn keys_work_after_an_alt_key_or_an_unfinished_sequence() {
    let repo = project("");
    for start in ["\x1b]", "\x1bP", "\x1b_", "\x1b[", "\x1bO", "\x1b[?1;", "\x1b[200~"] {
        let Some(mut pty) = Pty::pick(&repo, "") else { return };
        assert_eq!(pty.press(&[start, INTERRUPT]).finish().0.code(), Some(130), "{start:?}");
    }
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["\x1b]", "zon"]).see(&["> zon"]);
}

#[test]
fn a_dumb_terminal_is_refused_and_left_alone() {
    let repo = project("");
    for setting in ["export TERM=dumb", "unset TERM"] {
        let script = format!("{setting}; exec git-branch2 --pick");
        let Some(mut pty) = Pty::start(&repo, &script) else { return };
        let (status, screen) = pty.finish();
        assert!(status.code() == Some(128) && screen.contains("TERM is 'dumb'"), "{screen}");
        assert!(!pty.written.contains_str("\x1b["));
    }
}

#[test]
fn progress_shows_only_in_the_foreground_of_a_terminal_that_takes_escapes() {
    let repo = project("mkfifo ../grafts");
    // Reading the grafts blocks until the progress line is due, however fast the machine is.
    let slow = "(exec 3>../grafts; sleep 1.2) & export GIT_GRAFT_FILE=../grafts";
    for (command, is_shown) in [
        ("git-branch2 --landed >/dev/null", true),
        ("TERM=dumb git-branch2 --landed >/dev/null", false),
        ("set -m; git-branch2 --landed >/dev/null & wait $!", false),
    ] {
        let Some(mut pty) = Pty::start(&repo, &format!("{slow}; {command}")) else { return };
        assert!(pty.finish().0.success());
        for text in ["Looking for landed branches", "\x1b[K"] {
            assert_eq!(pty.written.contains_str(text), is_shown, "{command}");
        }
    }
}

#[test]
fn it_follows_the_size_of_the_terminal() {
    let repo = project("");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&[DOWN]).see(&["squashed", "A zones.c"]);
    pty.resize(40, 12);
    same!(
        pty.see(&["4/4", "Enter switch"]),
        str![[r#"
>                                    4/4
    BRANCH  AGE  origin/main  UPSTREAM
  * main    2h   =            =
>   zones   2h   +2 -1
    dates   2h   +1 -1
    pager   2h   +2 -1
── zones (2 more lines) ────────────────
2 commits
  fd4415c Know the offsets  Test
  ecd104a Parse dates  Test
2 changed files
Enter switch  Tab mark  ^X delete

"#]]
    );
    pty.resize(160, 50);
    pty.see(&[&"─".repeat(150), "Know the offsets"]);
    assert!(pty.screen().lines().last().unwrap().starts_with("Enter switch"));
    pty.resize(3, 2);
    assert!(pty.press(&[ENTER]).finish().0.success());
    assert_eq!(repo.sh("git branch --show-current"), "zones\n");
}

#[test]
fn with_no_terminal_it_says_so() {
    let repo = project("");
    let mut command = repo.command("git-branch2");
    // SAFETY: the closure makes one system call and allocates nothing.
    unsafe { command.pre_exec(|| Ok(rustix::process::setsid().map(drop)?)) };
    let output = command.arg("--pick").output().unwrap();
    let errors = repo.shown(&output.stderr);
    assert!(errors.starts_with("fatal: --pick needs a terminal"), "{errors}");
    assert_eq!((output.status.code(), output.stdout.len()), (Some(128), 0));
}
