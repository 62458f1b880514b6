//! Filtering, and what Enter does.

use crate::project;
use crate::pty::{CLEAR, DOWN, ENTER, Pty};

#[test]
fn typing_filters_by_name_and_subject_and_enter_switches() {
    let repo = project("");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    let screen = pty.press(&["pgr"]).see(&["> pgr", "1/4"]);
    assert!(screen.contains("pager") && !screen.contains("dates"), "{screen}");
    pty.press(&[CLEAR, "qq"]).see(&["No match"]);
    let (status, screen) = pty.press(&[ENTER, CLEAR, "offsets", ENTER]).finish();
    assert_eq!((status.code(), &*screen), (Some(0), "Switched to branch 'zones'"));
    assert_eq!(repo.sh("git branch --show-current"), "zones\n");
}

#[test]
fn an_exact_name_wins_over_a_more_recent_branch() {
    let repo = project("git switch -qc dates-2 dates && git switch -q main");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["dates", ENTER]).finish();
    assert_eq!(repo.sh("git branch --show-current"), "dates\n");
}

#[test]
fn without_a_terminal_on_standard_output_enter_only_prints() {
    let repo = project("git tag pager pager");
    let before = repo.state();
    for (keys, expected) in [
        (&[DOWN, "\x0e\x0e\x10", ENTER][..], "dates\n"),
        (&["pager\t", CLEAR, "zones\t", ENTER], "zones\nheads/pager\n"),
    ] {
        let Some(mut pty) = Pty::pick(&repo, "</dev/null >../out") else { return };
        pty.see(&["Enter print"]);
        assert!(pty.press(keys).finish().0.success());
        assert_eq!(repo.sh("cat ../out"), expected);
    }
    assert_eq!(repo.state(), before);
}

#[test]
fn a_remote_branch_is_checked_out_to_track_it_and_next_time_is_reused() {
    let repo = project("git remote add other ../upstream && git fetch -q other");
    for _ in 0..2 {
        let Some(mut pty) = Pty::pick(&repo, "-a") else { return };
        assert!(pty.press(&["other/theirs", ENTER]).finish().0.success());
        let names = repo.sh("git rev-parse --abbrev-ref HEAD @{u} && git switch -q main");
        assert_eq!(names, "theirs\nother/theirs\n");
    }
    let Some(mut pty) = Pty::pick(&repo, "-r") else { return };
    let (_, screen) = pty.press(&["origin/theirs", ENTER]).finish();
    assert!(screen.starts_with("HEAD is now at"), "{screen}");
}

#[test]
fn a_branch_in_another_worktree_gives_that_path() {
    let repo = project("git worktree add -q ../other dates");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    let (status, screen) = pty.press(&["dates", ENTER]).finish();
    assert_eq!((status.code(), &*repo.shown(screen.as_bytes())), (Some(0), "~/other"));
    assert_eq!(repo.sh("git branch --show-current"), "main\n");
}

#[test]
fn a_switch_that_git_refuses_ends_with_its_words_and_status() {
    let repo = project("echo mine >dates.c");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    let (status, screen) = pty.press(&["dates", ENTER]).finish();
    assert!(status.code() == Some(1) && screen.contains("would be overwritten"), "{screen}");
}

#[test]
fn it_works_from_a_subdirectory_through_the_shim_and_with_a_relative_git_dir() {
    let repo = project("mkdir sub ../shim && ln -s \"$(command -v git-branch2)\" ../shim/git");
    for (command, name) in [
        ("PATH=~/shim:$PATH git branch --pick", "dates"),
        ("GIT_DIR=../.git GIT_WORK_TREE=.. git branch2 --pick", "zones"),
    ] {
        let Some(mut pty) = Pty::start(&repo, &format!("cd sub && {command}")) else { return };
        assert!(pty.press(&[name, ENTER]).finish().0.success());
        assert_eq!(repo.sh("git branch --show-current").trim(), name);
    }
}

#[test]
fn a_long_list_is_put_in_order_behind_its_first_screen() {
    let repo = project("seq -f 'create refs/heads/a%g main' 600 | git update-ref --stdin");
    let Some(mut pty) = Pty::pick(&repo, ">../out") else { return };
    pty.see(&["604/604", "zones", "squashed"]);
    pty.press(&["\x1b[F"]).see(&[">   a99 "]);
    pty.press(&["\x1b[H", DOWN, ENTER]).finish();
    assert_eq!(repo.sh("cat ../out"), "zones\n");
}

#[test]
fn a_whole_name_is_found_in_another_case_even_if_it_is_typed_slowly() {
    let repo = project("");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["PAGE"]).see(&["No match"]);
    pty.press(&["R"]).see(&["> PAGER", "1/4"]);
}
