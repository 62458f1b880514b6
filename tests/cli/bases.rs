//! The base of a branch: release branches, git-flow, stacks, and clones that lack history.

use crate::support::{Sandbox, has_git};
use crate::workflows::{VERBS, project, reasons};
use serde_json::Value;

/// Each commit is a minute after the last. `edit N TEXT` rewords line N of the file `code`.
/// `accept NAME [BASE]` is a forge that squashes a pull request and deletes its branch.
const FUNCTIONS: &str = r#"
tick() {
    now=$(($(cat ~/now 2>/dev/null || echo 1700000000) + 60)) && echo $now >~/now
    export GIT_AUTHOR_DATE="$now +0000" GIT_COMMITTER_DATE="$now +0000"
}
edit() {
    tick && sed "$1s/.*/line $1 now says $2/" code >new && mv new code && git commit -qam "Line $1: $2"
}
branch() { git switch -qc "$1" "$2" && edit "$3" draft && edit "$3" final && git push -qu origin "$1"; }
accept() { on_server "git switch -q ${2:-main} && tick && squash $1 && git branch -qD $1 && git switch -q main"; }
forget() { rm -r .git/logs; }
"#;

fn team(set_up: &str) -> Sandbox {
    project(&format!(
        "{FUNCTIONS}
        on_server \"seq -f 'line %g of the program' 60 >code && git add code && git commit -qm code\"
        git pull -q\n{set_up}\ngit switch -q main"
    ))
}

fn base(repo: &Sandbox, branch: &str) -> String {
    repo.run(&format!("--list {branch} --format='%(parentbranch)'")).trim().into()
}

/// The lines below the tree, with each commit as its subject.
fn advice(repo: &Sandbox) -> String {
    let text = repo.run("--tree | sed '1,/^$/d'");
    let commits = repo.sh("git log --all --reflog --format='%h %s'");
    let commits = commits.lines().filter_map(|line| line.split_once(' '));
    commits.fold(text, |text, (id, subject)| text.replace(id, &format!("<{subject}>")))
}

/// Run the printed commands, and give the subjects of what `branch` then has beyond `base`.
#[track_caller]
fn restacked(repo: &Sandbox, base: &str, branch: &str) -> String {
    repo.sh("git branch2 --tree | sed '1,/^$/d' | sh -e");
    repo.sh(&format!("git merge-base --is-ancestor {base} {branch}"));
    repo.sh(&format!("git log --reverse --format=%s {base}..{branch}")).trim().replace('\n', ", ")
}

const RELEASE: &str =
    "on_server 'git switch -qc 1.x && edit 55 old && git switch -q main && edit 50 new'\n";
const STACK: &str = "branch lower main 5 && branch upper lower 30\n";
const UPPER: &str = "Line 30: draft, Line 30: final";

#[test]
fn a_backport_stays_until_its_own_base_has_it_with_or_without_a_reflog() {
    // In the second, the release branch has no commit of its own, and so ties with `main`.
    for (release, on_main) in [(RELEASE, ""), ("on_server 'git branch 1.x'\n", "rebased")] {
        for forget in ["", "forget"] {
            let repo = team(&format!(
                "{release}branch fix origin/main 5 && accept fix
                git switch -qc backport origin/1.x && tick && git cherry-pick origin/main
                git push -qu origin backport\n{forget}"
            ));
            assert_eq!(base(&repo, "backport"), "origin/1.x");
            assert_eq!(reasons(&repo, "--delete-landed"), "fix:landed");
            let named = reasons(&repo, "--delete-landed=origin/main");
            assert_eq!(named.contains("backport:landed"), !on_main.is_empty());
            let delete = "git branch -q --unset-upstream backport
                git -c branch2.deleteLanded=true branch2 -d backport || git branch -qu origin/backport backport";
            assert!(repo.transcript(delete).contains("not fully merged"));
            assert!(repo.run("--leftover backport").contains("+line 5 now says final"));
            assert_eq!(repo.run("--list backport --format='%(landed)'").trim(), on_main);

            repo.sh(&format!("{VERBS}{FUNCTIONS} accept backport 1.x"));
            assert!(repo.run("--delete-landed --dry-run").contains("rebased onto origin/1.x at"));
            assert_eq!(repo.run("--leftover backport"), "");
        }
    }
}

#[test]
fn with_a_configured_target_a_landing_on_another_base_deletes_nothing() {
    let repo = team(&format!("{RELEASE}branch backport origin/1.x 5 && accept backport 1.x"));
    assert_eq!(reasons(&repo, "--delete-landed"), "backport:landed");
    repo.sh("git config branch2.target origin/main");
    assert_eq!(reasons(&repo, "--delete-landed"), "backport:landed-elsewhere");
    repo.sh("git config --add branch2.target origin/1.x");
    assert_eq!(reasons(&repo, "--delete-landed"), "backport:landed");
}

#[test]
fn the_views_name_a_base_that_is_not_the_default_and_call_being_behind_it_no_news() {
    let repo = team(&format!(
        "{RELEASE}branch backport origin/1.x 5 && branch topic main 6 && git switch -q 1.x
        on_server 'git switch -q 1.x && edit 40 more && git switch -q main'"
    ));
    assert!(repo.run("--tree --list backport").contains(" +2 -1 on origin/1.x "));
    assert!(repo.run("--overview --list backport").contains(" +2 -1 on origin/1.x "));
    assert_eq!(advice(&repo), "");
    let rows: Value = serde_json::from_str(&repo.run("--tree --json --sort=refname")).unwrap();
    assert_eq!([&rows[0]["name"], &rows[0]["restack"]], [&"1.x".into(), &Value::Null]);
    assert_eq!(rows[1]["parent"]["long_lived"], true);
    assert!(rows[1]["restack"]["command"].as_str().unwrap().contains("--onto origin/1.x "));
}

#[test]
fn a_feature_stays_on_develop_after_a_release_and_goes_when_develop_has_it() {
    let repo = team(
        "on_server 'git switch -qc develop && edit 50 one && git switch -q main'
        branch feature origin/develop 5 && topic done origin/develop && git push -qu origin done
        on_server 'git merge -q --no-ff -m release develop
            git switch -q develop && git merge -q --no-ff -m merge done && git switch -q main'
        forget",
    );
    assert_eq!(base(&repo, "feature"), "origin/develop");
    assert_eq!(reasons(&repo, "--delete-landed"), "done:landed");
}

#[test]
fn a_branch_that_merged_mine_or_was_built_on_it_is_not_my_base() {
    for what_others_do in [
        "git switch -qc staging && edit 50 env && git merge -q --no-ff -m trial topic",
        "git switch -qc staging && squash topic",
        "git branch staging topic",
        "git branch develop topic~",
        "git switch -qc theirs topic && edit 50 theirs",
        "git switch -qc theirs topic~ && edit 50 theirs",
        "git switch -qc 1.x && tick && git cherry-pick main..topic",
        "git switch -qc develop && git merge -q --no-ff -m hotfix topic",
    ] {
        let repo = team(&format!("branch topic main 5 && on_server '{what_others_do}'"));
        assert_eq!(base(&repo, "topic"), "origin/main", "{what_others_do}");
        assert_eq!(reasons(&repo, "--delete-landed"), "", "{what_others_do}");
        repo.sh("rm -r .git/logs");
        assert!(!reasons(&repo, "--delete-landed").contains("landed"), "{what_others_do}");
    }
}

#[test]
fn without_a_reflog_authors_and_dates_tell_who_built_on_whom() {
    let repo = team(&format!("{STACK}git switch -q lower && edit 7 more && git push -q && forget"));
    assert_eq!([base(&repo, "lower"), base(&repo, "upper")], ["origin/main", "lower"]);
    assert_eq!(restacked(&repo, "lower", "upper"), UPPER);

    let repo = team(&format!(
        "{STACK}git switch -q lower && tick && echo more >>code && git commit -qa --amend --no-edit
        git push -qf && forget"
    ));
    assert_eq!(restacked(&repo, "lower", "upper"), UPPER);

    let repo = team(
        "branch mine main 5 && edit 7 more && git push -q
        on_server 'git switch -qc theirs mine~ && GIT_AUTHOR_EMAIL=other@example.com edit 50 theirs'
        forget",
    );
    assert_eq!(base(&repo, "mine"), "origin/main");
}

#[test]
fn a_parent_that_is_only_on_the_remote_is_followed_when_it_moves_or_is_rewritten() {
    for change in ["edit 7 more", "echo more >>code && tick && git commit -qa --amend -m other"] {
        let repo = team(&format!(
            "on_server 'git switch -qc theirs && edit 5 draft && edit 5 final'
            branch upper origin/theirs 30 && on_server '{change}'"
        ));
        assert_eq!(base(&repo, "upper"), "origin/theirs");
        assert_eq!(restacked(&repo, "origin/theirs", "upper"), UPPER);
    }
}

#[test]
fn a_child_is_restacked_however_its_landed_parent_was_deleted() {
    let amend = "git switch -q lower && sed '5s/final/other/' code >new && mv new code
        tick && git commit -qa --amend --no-edit && git push -qf";
    for (before, after) in [
        ("", "git branch2 --delete-landed"),
        ("", "git branch -D lower"),
        ("", "git branch -D lower && forget"),
        (amend, "git branch2 --delete-landed"),
        (amend, "git branch -D lower"),
        (amend, "git branch -m lower renamed && git branch2 -D renamed"),
        ("git switch -q lower && edit 5 reviewed && git push -q", "git branch2 -D lower && forget"),
    ] {
        let repo = team(&format!("{STACK}{before}\ngit switch -q main && accept lower && {after}"));
        assert_eq!(reasons(&repo, "--delete-landed"), "", "{after}");
        assert_eq!(repo.run("--likely"), "", "{after}");
        assert_eq!(restacked(&repo, "origin/main", "upper"), UPPER, "{after}");
    }
}

#[test]
fn the_commits_of_a_parent_that_was_deleted_without_landing_are_never_dropped() {
    let repo = team(&format!("{STACK}git branch -qD lower && git push -q origin :lower"));
    assert_eq!(advice(&repo), "");
    // Here the child got a commit that its parent then gave up.
    let repo = team(
        "branch lower main 5 && save mine mine && git branch upper && git reset -q --hard HEAD~
        git switch -q upper && edit 30 more && accept lower && git branch -qD lower",
    );
    assert_eq!(restacked(&repo, "origin/main", "upper"), "mine, Line 30: more");
}

#[test]
fn a_child_that_landed_on_its_parent_goes_with_it_unless_it_came_too_late() {
    let repo = team(&format!("{STACK}accept upper lower"));
    assert_eq!(reasons(&repo, "--delete-landed"), "upper:landed-on-parent");
    assert!(repo.run("--delete-landed").contains("upper: squashed into origin/lower at"));
    assert_eq!(advice(&repo), "");

    // The parent rewrote the child's line, so only the way through the parent proves it.
    let repo = team(&format!(
        "{STACK}accept upper lower && git switch -q lower && git pull -q
        edit 30 reviewed && git push -q && accept lower"
    ));
    assert_eq!(reasons(&repo, "--delete-landed"), "lower:landed upper:landed");

    let repo = team(&format!("{STACK}on_server 'tick && squash lower' && accept upper lower"));
    assert_eq!(reasons(&repo, "--delete-landed"), "lower:upstream-has-work upper:landed-on-parent");
}

#[test]
fn a_reverted_branch_stays_until_its_work_is_back() {
    for (landing, revert) in [
        ("squash topic", "git revert --no-edit HEAD"),
        ("git merge -q --no-ff -m merge topic", "git revert --no-edit -m1 HEAD"),
        ("git merge -q topic", "git revert --no-edit HEAD~"),
        ("edit 50 other && git cherry-pick HEAD..topic", "git revert --no-edit HEAD~"),
    ] {
        let repo = team(&format!(
            "git switch -qc topic && edit 5 one && edit 30 two && git push -qu origin topic
            on_server '{landing} && tick && {revert} && edit 55 later'"
        ));
        assert_eq!(reasons(&repo, "--delete-landed"), "topic:reverted", "{landing}");
        assert_eq!(repo.run("--landed topic"), "  topic\n");
        repo.sh("(cd ../server && git revert --no-edit HEAD~) && git fetch -q");
        assert_eq!(reasons(&repo, "--delete-landed"), "topic:landed", "{landing}");
    }
    let repo = team("branch topic main 5 && accept topic && on_server 'edit 5 reworded'");
    assert_eq!(reasons(&repo, "--delete-landed"), "topic:landed");
}

#[test]
fn what_a_shallow_or_partial_clone_cannot_know_is_called_so_until_the_printed_fetch() {
    for options in ["--depth 1 --no-single-branch", "--filter=blob:none"] {
        let repo = team(&format!(
            "branch topic main 5
            on_server 'edit 50 before && tick && squash topic && edit 55 after && edit 5 again'
            cd .. && rm -rf work && git -C server config uploadpack.allowFilter true
            git clone -q {options} \"file://$PWD/server\" work && cd work
            git switch -q topic && git branch copy && git reset -q --hard main && git reset -q --hard copy
            git branch -qD copy 2>/dev/null"
        ));
        assert_eq!(reasons(&repo, "--delete-landed"), "topic:unknown", "{options}");
        for view in ["--overview", "--tree"] {
            assert!(repo.run(view).contains("\n# unknown: "), "{options} {view}");
        }
        repo.sh("git branch2 --delete-landed | grep '^  git fetch' | sh -e");
        assert_eq!(reasons(&repo, "--delete-landed"), "topic:landed", "{options}");
    }
}

#[test]
fn the_printed_switch_frees_the_finished_branch_that_i_am_on() {
    for (base, more, command) in [
        ("main", "", "git switch main"),
        ("1.x", "", "git switch --track origin/1.x"),
        ("main", "git worktree add -q ../other main", "git switch --detach origin/main"),
    ] {
        let repo = team(&format!("{RELEASE}branch topic origin/{base} 5 && accept topic {base}"));
        repo.sh(&format!("git switch -q topic\n{more}"));
        assert!(
            repo.run("--delete-landed").contains(&format!("To free topic, run:\n  {command}\n"))
        );
        repo.sh(command);
        assert!(repo.run("--delete-landed").contains("Deleted branch topic"));
    }
}

#[test]
fn a_comment_stands_where_a_rebase_would_do_harm() {
    let moved = "git switch -q lower && edit 7 more";
    for (set_up, expected) in [
        (
            "old=$(git rev-parse lower) && accept lower
            on_server \"git rebase -q --onto main $old upper && git switch -q main\"",
            "is restacked already as origin/upper; switch to it and run: git rebase --fork-point origin/upper",
        ),
        (
            &format!("{moved} && on_server 'git switch -q upper && edit 40 reviewer'"),
            "lacks commits of origin/upper; switch to it and first run: git merge --ff-only origin/upper",
        ),
        (
            &format!("{moved} && git switch -q upper && git merge -q --no-commit lower && save adapted new
            git switch -q lower && edit 9 again"),
            "has work in the merge <adapted>, which a rebase would drop; merge lower into it instead",
        ),
        (
            &format!("{moved} && git worktree add -q ../other upper && git -C ../other bisect start upper main"),
            "is being bisected; when you are done, run: git bisect reset",
        ),
        (
            "accept lower && on_server 'git revert --no-commit HEAD && git commit -qm Undo'",
            "builds on work that <Undo> reverted; leave it until that lands again",
        ),
    ] {
        assert_eq!(advice(&team(&format!("{STACK}{set_up}"))), format!("# upper {expected}\n"));
    }
}

#[test]
fn a_commit_that_the_parent_has_picked_is_not_replayed() {
    for (pick, line, left) in [
        ("upper~2", 30, "Line 40: two, Line 50: three"),
        ("upper~1", 40, "Line 30: one, Line 50: three"),
        ("upper", 50, "Line 30: one, Line 40: two"),
    ] {
        for rewrite in ["", "echo more >>code && git commit -qa --amend --no-edit"] {
            let repo = team(&format!(
                "branch lower main 5 && git switch -qc upper && edit 30 one && edit 40 two && edit 50 three
                git switch -q lower\n{rewrite}\ntick && git cherry-pick {pick} && edit {line} again"
            ));
            assert_eq!(restacked(&repo, "lower", "upper"), left, "{pick} {rewrite}");
        }
    }
}

#[test]
fn the_commands_work_whatever_the_rebase_settings_say() {
    if !has_git((2, 41), "rebase.rebaseMerges") {
        return;
    }
    let settings = "printf '[rebase]\\nupdateRefs\\nrebaseMerges\\nbackend = apply\\n' >";
    for place in [
        format!("{settings}>.git/config"),
        format!("{settings}.git/more && git config includeIf.onbranch:upper.path more"),
    ] {
        let repo = team(&format!(
            "{STACK}git branch backup && git branch part upper~ && accept lower
            git switch -q main && git pull -q && {place}"
        ));
        let main = repo.sh("git rev-parse main");
        assert_eq!(restacked(&repo, "origin/main", "backup"), UPPER);
        assert_eq!(repo.sh("git rev-parse main"), main);
        assert_eq!(advice(&repo), "");
    }
}

#[test]
fn a_stack_that_was_pushed_to_staging_is_still_going_to_main() {
    let repo = team(&format!(
        "{STACK}git push -q origin upper:staging && accept lower && git branch -qD lower"
    ));
    assert_eq!(reasons(&repo, "--delete-landed"), "");
    assert_eq!(restacked(&repo, "origin/main", "upper"), UPPER);
}

#[test]
fn a_contributors_main_is_no_long_lived_base_and_the_originals_release_is() {
    let repo = team(
        "git clone -q --bare ../server ../bob && git remote add bob ../bob
        git switch -qc fix && edit 5 bob && git push -q bob fix:main && git switch -q main && git branch -qD fix
        git switch -qc fix bob/main && edit 7 mine && git push -q bob fix:main",
    );
    assert!(!repo.run("--delete-landed").contains("Deleted"));

    let repo = team(&format!(
        "{RELEASE}git clone -q ../server ../original && git remote add upstream ../original
        branch fix origin/1.x 5
        (cd ../original && git switch -q 1.x && git fetch -q origin fix:fix && tick && squash fix)
        git fetch -q upstream"
    ));
    assert_eq!(reasons(&repo, "--delete-landed"), "fix:landed");
}

#[test]
fn of_two_equal_backports_only_the_accepted_one_goes() {
    let repo = team(&format!(
        "{RELEASE}on_server 'git branch 1.1.x 1.x'
        branch first origin/1.x 5 && tick && branch second origin/1.1.x 5 && accept first 1.x && forget"
    ));
    assert_eq!(reasons(&repo, "--delete-landed"), "first:landed");
}

#[test]
fn a_rebase_keeps_what_a_parent_never_landed_or_has_lost_again() {
    let repo = team(
        "git switch -qc lower && seq -f 'step %g of the upload retry' 30 >retry && git add retry
        edit 5 pushed && git push -qu origin lower && edit 40 unpushed && branch upper lower 30 && accept lower",
    );
    assert_eq!(restacked(&repo, "origin/main", "upper"), format!("Line 40: unpushed, {UPPER}"));

    let repo = team(&format!(
        "{STACK}accept lower && git branch -qD lower && forget
        on_server 'git revert --no-edit HEAD'"
    ));
    assert_eq!(advice(&repo), "");
}

#[test]
fn a_child_stays_on_a_release_that_was_merged_up() {
    let repo = team(&format!(
        "{RELEASE}branch lower origin/1.x 5 && branch upper lower 30 && accept lower 1.x
        on_server 'tick && git merge -q -m up 1.x'"
    ));
    repo.sh(
        "git -c branch2.target=origin/main branch2 --delete-landed | grep 'Deleted branch lower'",
    );
    assert_eq!(restacked(&repo, "origin/1.x", "upper"), UPPER);
}

#[test]
fn a_partial_clone_knows_a_revert_by_its_message() {
    let repo = team(
        "cd .. && rm -rf work && git -C server config uploadpack.allowFilter true
        git clone -q --filter=blob:none \"file://$PWD/server\" work && cd work && branch topic main 5
        on_server 'git merge -q --no-ff -m merge topic && edit 50 other && git revert -m1 --no-edit HEAD~'",
    );
    assert_eq!(reasons(&repo, "--delete-landed"), "topic:reverted");
}
