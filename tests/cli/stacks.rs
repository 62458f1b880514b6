//! `--tree` and `%(parentbranch)`.

use crate::same;
use crate::support::Sandbox;
use snapbox::str;

/// `main`, `a` on it, `b` and `side` on `a`, and `c` on `b`.
fn stack(more: &str) -> Sandbox {
    let set_up = "git init -q -b main work && cd work && save start
        git switch -qc a && save a1 a && save a2 a
        git switch -qc side && save side side
        git switch -qc b a && save b b
        git switch -qc c && save c c && git switch -q main";
    Sandbox::with(&[("GIT_TEST_DATE_NOW", "1700007200")], &format!("{set_up}\n{more}"))
}

fn parents(repo: &Sandbox) -> String {
    let text = repo.run("--format='%(refname:short)<%(parentbranch)'");
    text.trim().replace('\n', " ")
}

/// The commands, with each fork as its subject.
fn commands(repo: &Sandbox) -> String {
    let text = repo.run("--tree | sed '1,/^$/d'");
    let commits = repo.sh("git log --all --reflog --format='%h %s'");
    let commits = commits.lines().filter_map(|line| line.split_once(' '));
    commits.fold(text, |text, (id, subject)| text.replace(id, &format!("<{subject}>")))
}

#[test]
fn a_tree_is_drawn_in_what_the_locale_can_show() {
    let repo = stack("");
    same!(
        repo.run("--tree"),
        str![[r#"
  BRANCH      AGE  PARENT  STATE   SUBJECT
* main        2h           target  start
  `- a        2h   +2              a2
     |- b     2h   +1              b
     |  `- c  2h   +1              c
     `- side  2h   +1              side

"#]]
    );
    same!(
        repo.transcript("LC_ALL=en_GB.utf8 COLUMNS=30 git branch2 --tree"),
        str![[r#"
  BRANCH      AGE  PARENT
* main        2h
  └─ a        2h   +2
     ├─ b     2h   +1
     │  └─ c  2h   +1
     └─ side  2h   +1

"#]]
    );
    assert!(repo.transcript("COLUMNS=9 git branch2 --tree").is_ascii());
}

#[test]
fn an_amended_parent_is_still_the_parent_and_all_above_it_must_follow() {
    let repo = stack("git switch -q a && git commit -q --amend -m a3");
    same!(
        repo.run("--tree"),
        str![[r#"
  BRANCH      AGE  PARENT  STATE         SUBJECT
  main        2h           target        start
* `- a        2h   +2                    a3
     |- b     2h   +2 -1   parent moved  b
     |  `- c  2h   +1                    c
     `- side  2h   +2 -1   parent moved  side

git rebase --onto a 7b2b6c7 b
git rebase --onto b f60358e c
git rebase --onto a 7b2b6c7 side

"#]]
    );
    same!(
        repo.run("--tree --json b"),
        str![[r#"
[
{"author":{"email":"test@example.com","name":"Test"},"commit":"f60358ec27c06b800ee7c3feaa1be675dd99c015","current":false,"date":"2023-11-14T22:13:20Z","description":null,"fork":"7b2b6c71e45bd892b4be71f69fa5b54eb056ea7f","kind":"local","name":"b","parent":{"ahead":2,"behind":1,"commit":"780898aeccb42dcfaf4d020c276e33ca17324443","long_lived":false,"name":"a","ref":"refs/heads/a"},"ref":"refs/heads/b","restack":{"command":"git rebase --onto a 7b2b6c7 b","comment":null,"reason":"parent-moved"},"subject":"b","symref":null,"upstream":null,"worktree":null}
]

"#]]
    );
}

#[test]
fn the_children_of_a_landed_parent_go_onto_the_target() {
    let repo = stack("git merge -q --squash a && git commit -qm landed");
    same!(
        repo.run("--tree"),
        str![[r#"
  BRANCH      AGE  PARENT  STATE          SUBJECT
* main        2h           target         landed
  `- a        2h   +2 -1   squashed       a2
     |- b     2h   +1      parent landed  b
     |  `- c  2h   +1                     c
     `- side  2h   +1      parent landed  side

git rebase --onto main 7b2b6c7 b
git rebase --onto b f60358e c
git rebase --onto main 7b2b6c7 side

"#]]
    );
}

#[test]
fn the_children_of_a_hidden_branch_move_up_and_keep_their_parent() {
    let repo = stack("");
    same!(
        repo.run("--tree a c"),
        str![[r#"
  BRANCH  AGE  PARENT  SUBJECT
  a       2h   +2      a2
  `- c    2h   +1      c

"#]]
    );
    assert_eq!(repo.run("--list c --format='%(parentbranch)'"), "b\n");
}

#[test]
fn a_local_upstream_decides_even_if_upstreams_form_a_loop() {
    let repo = stack("git branch -qu a c && git branch -qu main side");
    assert_eq!(parents(&repo), "a<main b<a c<a main< side<main");
    repo.sh("git branch -qu c a");
    assert_eq!(parents(&repo), "a<main b<a c<a main< side<main");
    repo.sh("git branch --unset-upstream c");
    assert_eq!(repo.run("--tree | sed '/^$/,$d' | wc -l").trim(), "6");
}

#[test]
fn branches_on_one_commit_hang_from_the_one_that_made_it_or_else_the_first() {
    let repo =
        stack("git switch -q c && git branch -c c 0copy && git branch 1twin && git branch z");
    assert_eq!(parents(&repo), "0copy<c 1twin<c a<main b<a c<b main< side<a z<c");
    repo.sh("rm -r .git/logs");
    assert_eq!(parents(&repo), "0copy<b 1twin<0copy a<main b<a c<0copy main< side<a z<0copy");
}

#[test]
fn a_branch_put_on_an_earlier_commit_becomes_the_parent() {
    assert_eq!(parents(&stack("git branch part a~1")), "a<part b<a c<b main< part<main side<a");
}

#[test]
fn an_empty_child_never_becomes_the_parent_of_a_branch_that_moves_on() {
    let repo = stack("git switch -q c && git branch empty && save c2 c");
    assert_eq!(parents(&repo), "a<main b<a c<b empty<c main< side<a");
}

#[test]
fn a_parent_that_merges_its_child_stays_the_parent() {
    let repo = stack("git switch -q b && git merge -q c && save b2 b");
    assert_eq!(parents(&repo), "a<main b<a c<b main< side<a");
}

#[test]
fn siblings_stay_siblings_when_their_parent_is_deleted_or_is_on_a_remote() {
    let repo = stack(
        "git remote add origin . && git update-ref refs/remotes/origin/a a && git branch -qD a
        for name in x y; do git switch -qc $name origin/a && save $name $name; done
        git branch -qD b c side",
    );
    assert_eq!(parents(&repo), "main< x<origin/a y<origin/a");
    assert_eq!(parents(&stack("git branch -qD a")), "b<main c<b main< side<main");
}

#[test]
fn a_commit_that_was_made_on_the_wrong_branch_is_never_dropped() {
    let repo = stack(
        "git switch -q c && save mine mine && git branch d && git reset -q --hard HEAD~ && save c2 c
        git switch -q d && save d d",
    );
    assert_eq!(commands(&repo), "git rebase --onto c <c> d\n");
}

#[test]
fn a_fork_in_the_middle_of_a_parent_that_was_rebased_twice_is_found() {
    let repo = stack(
        "git branch -qD b c side && save m1 && git rebase -q main a
        git switch -qc b a~1 && git branch -qu a && save b b
        git switch -q main && save m2 && git rebase -q main a",
    );
    assert_eq!(commands(&repo), "git rebase --onto a <a1> b\n");
}

#[test]
fn no_command_is_printed_that_would_replay_commits_of_the_target() {
    let repo = stack(
        "git branch -qD c side && save m1 && git switch -q b && git merge -q --no-edit main
        git rebase -q main a",
    );
    let expected =
        "# b has merged other work, which a rebase would replay too; merge a into it instead\n";
    assert_eq!(commands(&repo), expected);
}

#[test]
fn no_command_is_printed_that_would_drop_a_backup() {
    let repo = stack("git switch -q c && git branch backup && git commit -q --amend -m c2");
    let expected = "# backup only keeps an earlier form of its parent, which a rebase would drop\n";
    assert_eq!(commands(&repo), expected);
}

#[test]
fn commands_hold_for_any_name_and_worktree_and_have_no_control_character() {
    let repo = stack(
        r#"git branch -qD side && git tag a main && git switch -q a && save a3 a
        git branch -m b 'it'\''s$(b)' && git branch -m c "$(printf 'c\302\233\351')"
        git worktree add -q '../other place' 'it'\''s$(b)'
        git update-ref refs/heads/-d "$(git rev-parse heads/a~)" && git config branch.-d.remote .
        git config branch.-d.merge refs/heads/a"#,
    );
    same!(
        commands(&repo),
        str![[r#"
git -C '~/other place' rebase --onto heads/a <a2> 'it'\''s$(b)'
git rebase --onto 'it'\''s$(b)' <b> "$(printf 'c\302\233\351')"
git rebase --onto heads/a -- <a2> -d

"#]]
    );
    repo.sh("git branch2 --tree | sed '1,/^$/d' | sh -e");
    assert_eq!(commands(&repo), "");
}

#[test]
fn of_several_targets_the_nearest_is_the_parent_and_there_may_be_none() {
    let repo = stack("git config branch2.target main && git config --add branch2.target b");
    assert_eq!(parents(&repo), "a<b b< c<b main< side<b");
    repo.sh("git config --unset-all branch2.target && git branch -m main base");
    assert_eq!(parents(&repo), "a<base b<a base< c<b side<a");
    assert_eq!(repo.run("--list side --format='%(parentbranch:c)'"), "c\n");
}

#[test]
fn a_wrong_clock_does_not_make_a_merged_branch_a_parent() {
    let repo = stack(
        "git merge -q a && GIT_COMMITTER_DATE='1000000000 +0000' git commit -q --allow-empty -m early",
    );
    assert_eq!(parents(&repo), "a<main b<main c<b main< side<main");
}

#[test]
fn a_detached_head_and_a_symbolic_branch_have_parents_and_a_lost_commit_stops_nothing() {
    let repo = stack(
        "git switch -q --detach b && git symbolic-ref refs/heads/alias refs/heads/c
        git rev-parse main | tr 0-9a-f 1 >.git/refs/heads/lost",
    );
    assert_eq!(repo.run("--format='%(parentbranch)' --list HEAD alias lost"), "b\nc\n\n");
    let warning = "! warning: ignoring refs/heads/lost, which leads to no commit\n";
    assert_eq!(repo.run("--tree --json | grep -c fork"), format!("7\n{warning}"));
}

#[test]
fn our_views_show_control_characters_and_never_pass_them_on() {
    let repo = stack(
        r#"name=$(printf 'x\302\233\342\200\256y') && git branch2 -q "$name" c && git switch -q "$name"
        save "$(printf 'Say \033[5m\342\201\246it')" && git switch -q main && save moved"#,
    );
    for view in ["--overview", "--tree", "--journal"] {
        let text = repo.run(view);
        assert!(text.contains("x??y"), "{text}");
        assert!(text.chars().all(|it| it == '\n' || (' '..='~').contains(&it)), "{text}");
    }
}

#[test]
fn a_view_goes_with_no_other_layout_or_verb() {
    let repo = stack("");
    for (options, expected) in [
        ("--tree --format=x", "'--tree' and '--format' cannot be used together"),
        ("--pick --json", "'--json' and '--pick' cannot be used together"),
        ("--pick -d a", "usage:"),
        ("--tree -d a", "usage:"),
        ("--stale -D a", "usage:"),
    ] {
        assert!(repo.run(options).contains(expected), "{options}");
    }
}
