//! What is on the screen.

use crate::pty::{DELETE, DOWN, ENTER, INTERRUPT, Pty};
use crate::{project, same};
use bstr::ByteSlice;
use snapbox::str;

#[test]
fn the_screen_has_the_rows_a_preview_and_the_keys() {
    let repo = project("git config branch.zones.description 'For the calendar'");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    same!(
        pty.press(&[DOWN]).see(&["squashed", "A zones.c"]),
        str![[r#"
>                                                                            4/4
    BRANCH  AGE  origin/main  UPSTREAM  STATE     SUBJECT
  * main    2h   =            =         target    Wait (#1)
>   zones   2h   +2 -1                            Know the offsets
    dates   2h   +1 -1                            Parse dates
    pager   2h   +2 -1                  squashed  Wait for the pager
── zones ───────────────────────────────────────────────────────────────────────
For the calendar
2 commits
  fd4415c Know the offsets  Test
  ecd104a Parse dates  Test
2 changed files
  A dates.c
  A zones.c









Enter switch  Tab mark  ^X delete  Esc quit  ^Z undo  ^N/^P move  ^F/^B preview

"#]]
    );
}

#[test]
fn a_tree_counts_and_previews_from_the_parent() {
    let repo = project("git switch -q dates && git commit -q --amend -m 'Read dates'");
    let Some(mut pty) = Pty::pick(&repo, "--tree") else { return };
    pty.see(&["└─ zones"]);
    same!(
        pty.press(&[DOWN]).see(&["git rebase", "A zones.c"]),
        str![[r#"
>                                                                            4/4
    BRANCH    AGE  PARENT  UPSTREAM  STATE         SUBJECT
  * dates     2h   +1 -1                           Read dates
>   └─ zones  2h   +2 -1             parent moved  Know the offsets
    main      2h   =       =         target        Wait (#1)
    pager     2h   +2 -1             squashed      Wait for the pager
── zones ───────────────────────────────────────────────────────────────────────
git rebase --onto dates ecd104a zones
1 commit
  fd4415c Know the offsets  Test
1 changed file
  A zones.c











Enter switch  Tab mark  ^X delete  Esc quit  ^Z undo  ^N/^P move  ^F/^B preview

"#]]
    );
}

#[test]
fn a_tree_opens_on_the_current_branch() {
    let repo = project("git switch -q zones");
    let Some(mut pty) = Pty::pick(&repo, "--tree -a") else { return };
    let screen = pty.see(&["└─ zones"]);
    assert!(screen.lines().any(|line| line.starts_with("> *")), "{screen}");
}

#[test]
fn the_preview_tells_where_a_branch_landed_and_what_is_left_of_a_likely_one() {
    let repo = project(
        "git switch -qc review && seq -f 'A line of real work, number %g' 30 >work.c
        git add work.c && git commit -qm 'Do the work' && git switch -q main
        git merge -q --squash review && sed -i.old 's/number 7$/seven/' work.c
        git commit -qam 'Do the work (#2)' && git update-ref refs/remotes/origin/main main",
    );
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.press(&["pager"]).see(&["Landed: squashed into origin/main at"]);
    pty.press(&["\x15review"]).see(&["Likely landed on origin/main as", "Left over"]);
    pty.press(&["\x06"]).see(&["+A line of real work, number 7"]);
}

#[test]
fn long_names_keep_their_ends_in_every_view_and_are_whole_in_the_question() {
    let name = "feature/PLATFORM-12345-migrate-the-billing-service-to-the-new-event-pipeline-part";
    let repo = project(&format!(
        "git switch -qc {name}-1 && save One one && git switch -qc {name}-2 && save Two two
        git switch -q main"
    ));
    let count = |text: &str| {
        text.lines().filter(|line| line.contains("part-1") || line.contains("part-2")).count()
    };
    for view in ["--overview", "--tree"] {
        let table = repo.sh(&format!("COLUMNS=50 git branch2 {view}"));
        assert_eq!((count(&table), table.matches("featur").count()), (2, 2), "{table}");
    }
    let journal = repo.sh(&format!(
        "git branch2 {name}/{name}/{name}-3 && git branch2 --journal && git branch2 -q --undo"
    ));
    assert!(journal.contains('…') && journal.contains("part-3  ["), "{journal}");
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    let screen = pty.press(&[DOWN]).see(&["A two"]);
    assert_eq!(count(&screen), 3, "two rows and the title of the preview:\n{screen}");
    let screen = pty.press(&["\t\t", DELETE]).see(&["[y/N]"]);
    let unwrapped: String = screen.lines().map(str::trim).collect();
    for number in [1, 2] {
        assert!(unwrapped.contains(&format!("{name}-{number}holds unlanded work")), "{screen}");
    }
}

#[test]
fn control_characters_are_shown_and_never_obeyed() {
    let repo = project(
        r#"git switch -qc "$(printf 'a\302\2332J\342\200\256z')"
        save "$(printf 'Say \033]0;title\007 it')" "$(printf 'file\033[5m')"
        git config "branch.$(git branch --show-current).description" "$(printf 'Ring\007\033[9m')""#,
    );
    let Some(mut pty) = Pty::pick(&repo, "") else { return };
    pty.see(&["a?2J?z", "Say ?]0;title? it", "Ring^G^[[9m", "A file^[[5m"]);
    pty.press(&[INTERRUPT]).finish();
    for obeyed in ["\u{9b}", "\u{202e}", "\x1b]0", "\x1b[5m", "\x1b[9m"] {
        assert!(!pty.written.contains_str(obeyed), "{obeyed:?}");
    }
}

#[test]
fn colour_yields_to_no_color_unless_it_is_asked_for() {
    let repo = project("");
    for (command, is_colored) in [
        ("git branch2 VIEW", true),
        ("NO_COLOR= git branch2 VIEW", true),
        ("NO_COLOR=1 git branch2 VIEW", false),
        ("NO_COLOR=1 git branch2 VIEW --color", true),
        ("NO_COLOR=1 git -c color.ui=always branch2 VIEW", true),
        ("git -c color.branch=never branch2 VIEW", false),
    ] {
        for view in ["--pick", "--overview", "--tree"] {
            let script = format!("export GIT_PAGER=cat; {}", command.replace("VIEW", view));
            let Some(mut pty) = Pty::start(&repo, &script) else { return };
            if view == "--pick" {
                pty.see(&["squashed"]);
                pty.press(&[INTERRUPT]);
            }
            pty.finish();
            assert_eq!(pty.written.contains_str("\x1b[35msquashed"), is_colored, "{script}");
        }
    }
}

#[test]
fn a_branch_that_has_lost_its_commit_is_left_out_of_a_short_list_and_a_long_one() {
    let repo = project("git rev-parse main | tr 0-9a-f 1 >.git/refs/heads/0lost");
    for tally in ["4/4", "604/604"] {
        let Some(mut pty) = Pty::pick(&repo, "") else { return };
        pty.see(&[tally, "squashed"]);
        assert!(pty.press(&[INTERRUPT]).finish().1.contains("ignoring refs/heads/0lost"));
        repo.sh("seq -f 'update refs/heads/a%g main' 600 | git update-ref --stdin");
    }
}

#[test]
fn with_no_branches_enter_does_nothing() {
    let repo = crate::support::Sandbox::with(&[("TERM", "xterm")], "git init -q work");
    let Some(mut pty) = Pty::pick(&repo, "--tree") else { return };
    pty.press(&[DOWN, "\t\x18", ENTER, "x"]).see(&["No branches", "> x"]);
    assert_eq!(pty.press(&[INTERRUPT]).finish().0.code(), Some(130));
}
