//! Ctrl-X, and the key that undoes it.

use crate::project;
use crate::pty::{CLEAR, DELETE, ENTER, INTERRUPT, Pty, UNDO};
use crate::support::Sandbox;

fn names(repo: &Sandbox) -> String {
    repo.sh("echo $(git branch --format='%(refname:short)')").trim().into()
}

#[test]
fn marked_branches_go_as_one_change_and_a_key_brings_them_back() {
    let repo = project("git config branch.dates.description 'Keep me'");
    let before = repo.state();
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["pager\t", CLEAR, "dates\t", CLEAR, DELETE]).see(&[
        "Delete 2 branches, 1 unlanded? [y/N]",
        "dates  holds unlanded work",
        "pager  squashed into origin/main at",
    ]);
    pty.press(&["y"]).see(&["Deleted 2 branches; ^Z undoes it.", "2/2"]);
    assert_eq!(names(&repo), "main zones");
    assert_eq!(repo.run("--journal | cut -c28-"), "git branch --pick  [dates pager]\n");
    pty.press(&[UNDO]).see(&["Restored 2 branches.", "4/4"]);
    let (status, screen) = pty.press(&[INTERRUPT]).finish();
    assert!(
        status.code() == Some(130) && screen.contains("Deleted branch dates (was "),
        "{screen}"
    );
    assert_eq!(repo.state(), before);
}

#[test]
fn keys_typed_ahead_delete_and_undo_one_change_at_a_time() {
    let repo = project("");
    let Some(mut pty) = Pty::pick(&repo, ">/dev/null") else { return };
    pty.press(&["pager", DELETE, "y", CLEAR, "zones", DELETE, "y", UNDO, CLEAR, ENTER]).finish();
    assert_eq!(names(&repo), "dates main zones");
    repo.sh("git branch2 --undo");
    assert_eq!(names(&repo), "dates main pager zones");
}

#[test]
fn an_undo_is_made_even_if_the_key_that_leaves_comes_with_it() {
    let repo = project("");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["dates", DELETE, "y"]).see(&["Deleted 1 branch;"]);
    assert_eq!(pty.press(&[UNDO, INTERRUPT]).finish().0.code(), Some(130));
    assert_eq!(names(&repo), "dates main pager zones");
}

#[test]
fn any_answer_but_y_keeps_the_branch() {
    let repo = project("");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["dates"]);
    for answer in ["n", ENTER, "\x1b"] {
        pty.press(&[DELETE]).see(&["[y/N]"]);
        pty.press(&[answer]).see(&["Enter switch"]);
    }
    pty.press(&[DELETE]).see(&["[y/N]"]);
    assert_eq!(pty.press(&[INTERRUPT]).finish().0.code(), Some(130));
    assert_eq!(names(&repo), "dates main pager zones");
}

#[test]
fn a_branch_that_moved_or_was_checked_out_meanwhile_stays() {
    let repo = project("git pack-refs --all");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["\t\t\t\t", DELETE]).see(&["Delete 3 branches, 2 unlanded?", "main  stays"]);
    repo.sh(
        "git branch -f pager zones && git worktree add -q ../other dates && git pack-refs --all",
    );
    pty.press(&["y"]).see(&["Deleted 1 branch;", "3/3"]);
    assert_eq!(names(&repo), "dates main pager");
    let (_, screen) = pty.press(&[INTERRUPT]).finish();
    assert!(screen.contains("Did not delete pager: it has moved."), "{screen}");
    assert!(screen.contains("Did not delete dates: it is used by the worktree at"), "{screen}");
}

#[test]
fn the_undo_key_reverses_no_change_but_its_own() {
    let repo = project("git branch2 earlier");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&[UNDO]).see(&["Nothing was deleted here."]);
    pty.press(&["pager", DELETE, "y"]).see(&["Deleted 1 branch;"]);
    repo.sh("git branch2 later");
    pty.press(&[UNDO]).see(&["cannot undo: another change came later"]);
    assert_eq!(names(&repo), "dates earlier later main zones");
    repo.sh("git branch2 --undo && git branch2 --undo");
    pty.press(&[UNDO]).see(&["That is undone already."]);
    assert_eq!(names(&repo), "dates earlier main pager zones");
}

#[test]
fn a_hook_that_refuses_leaves_the_list_open_and_its_words_on_the_ordinary_screen() {
    let repo = project(
        "mkdir -p .git/hooks && hook=.git/hooks/reference-transaction
        printf '#!/bin/sh\\necho Not today >&2; exit 1\\n' >$hook && chmod +x $hook",
    );
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["pager", DELETE, "y"]).see(&["hook", "1/4"]);
    assert!(pty.press(&[INTERRUPT]).finish().1.starts_with("Not today"));
    assert_eq!(names(&repo), "dates main pager zones");
}

#[test]
fn a_hook_can_ask_on_the_terminal_and_its_answer_can_be_edited() {
    let repo = project(
        r#"mkdir -p .git/hooks && hook=.git/hooks/reference-transaction
        echo '#!/bin/sh
        test -e ../answer && exit
        printf "Sure? " >/dev/tty; read -r answer </dev/tty; echo "$answer" >../answer' >$hook
        chmod +x $hook"#,
    );
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["pager", DELETE, "y"]).until(|pty| pty.screen().contains("Sure?"));
    pty.send(&["no", CLEAR, "yes", ENTER]).see(&["Deleted 1 branch;"]);
    assert_eq!(repo.sh("cat ../answer"), "yes\n");
    assert!(pty.press(&[INTERRUPT]).finish().1.starts_with("Sure? yes"));
}

#[test]
fn nothing_is_deleted_that_could_not_be_undone() {
    let repo = project("echo in the way >.git/branch2");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["dates", DELETE, "y"]).see(&["journal", "1/4"]);
    assert_eq!(names(&repo), "dates main pager zones");
}

#[test]
fn a_reftable_and_a_remote_branch_do_as_well() {
    for format in crate::support::ref_formats() {
        let repo = Sandbox::in_format(format, crate::PROJECT);
        let before = repo.state();
        let Some(mut pty) = Pty::start(&repo, "TERM=xterm exec git-branch2 --pick -a --tree")
        else {
            return;
        };
        pty.press(&["origin/theirs\t", CLEAR, "dates\t", CLEAR, DELETE, "y"]).see(&["Deleted 2"]);
        assert_eq!(repo.sh("git branch -a --list '*theirs' dates"), "");
        pty.press(&[UNDO]).see(&["Restored 2", "`- zones"]);
        assert_eq!(repo.state(), before);
    }
}
