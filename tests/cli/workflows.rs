//! Clean-up in the ways that people arrange their branches.

use crate::same;
use crate::support::Sandbox;
use serde_json::Value;

/// `topic NAME` makes a branch with two commits, and `squash NAME` lands it, both in the current
/// directory.
pub const VERBS: &str = r#"
topic() { git switch -q --no-track -c "$1" "${2:-main}" && save "Start $1" "$1" && save "Finish $1" "$1" && git switch -q main; }
squash() { git merge -q --squash "$1" >/dev/null 2>&1 && git commit -qm "Squash $1"; }
on_server() { (cd ~/server && eval "$1") && git fetch -qp; }
"#;

/// `work`, a clone of `server`, after `set_up`.
pub fn project(set_up: &str) -> Sandbox {
    let clone =
        "git init -q -b main server && (cd server && save start) && git clone -q server work";
    Sandbox::new(&format!("{VERBS}{clone} && cd work\n{set_up}"))
}

/// `name:reason` for each branch but `main` that a dry run with `arguments` speaks of.
pub fn reasons(repo: &Sandbox, arguments: &str) -> String {
    let text = repo.sh(&format!("git-branch2 {arguments} --dry-run --json"));
    let decisions: Vec<Value> = serde_json::from_str(&text).unwrap();
    let others = decisions.iter().filter(|decision| decision["name"] != "main");
    let each = others.map(|it| format!("{}:{}", it["name"], it["reason"]).replace('"', ""));
    each.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(set_up: &str, expected: &str) {
    assert_eq!(reasons(&project(set_up), "--delete-landed"), expected);
}

/// A fork, in which `fix` has landed on `upstream/main` alone.
const FORK: &str = "git clone -q ../server ../project && git remote add upstream ../project
    topic fix && topic open
    (cd ../project && git fetch -q ../work fix:fix && squash fix) && git fetch -q upstream\n";

#[test]
fn a_forks_work_lands_where_its_main_pulls_from() {
    let repo = project(FORK);
    assert_eq!(reasons(&repo, "--delete-landed"), "fix:landed-elsewhere");
    repo.sh("git branch -qu upstream/main main");
    assert_eq!(reasons(&repo, "--delete-landed"), "fix:landed");
    assert!(repo.run("--overview").lines().next().unwrap().contains(" upstream/main "));
}

#[test]
fn a_topic_that_main_was_pushed_to_is_no_target() {
    check(
        "topic done && squash done && git push -qu origin main:proposal",
        "done:landed-elsewhere",
    );
}

#[test]
fn the_default_branch_is_found_under_other_names() {
    let repo = project("git remote remove origin && topic a && squash a");
    for name in ["develop", "trunk", "ours"] {
        repo.sh(&format!("git config init.defaultBranch ours && git branch -m {name}"));
        assert_eq!(reasons(&repo, "--delete-landed"), format!("a:landed {name}:target"));
    }
}

#[test]
fn without_a_remote_head_both_main_and_its_upstream_count() {
    check(
        "git config remote.origin.followRemoteHEAD never && git remote set-head origin -d
        topic there && git push -q origin there && on_server 'squash there'
        topic here && squash here",
        "here:landed there:landed",
    );
}

#[test]
fn a_dangling_remote_head_is_reported_once_with_its_remedy() {
    let repo = project("git symbolic-ref refs/remotes/origin/HEAD refs/remotes/origin/old");
    same!(
        repo.run("--landed --format='%(landed) %(likely)|'"),
        "merged |\n! warning: origin/HEAD points to origin/old, which is gone, so it cannot be the target.\n\
         ! To mend it, run: git remote set-head origin --auto\n"
    );
}

#[test]
fn several_targets_mean_any_of_them_everywhere() {
    let repo = project(
        "git branch old && topic a && topic b && topic c
        git switch -q old && squash b && git switch -q main && squash a",
    );
    let both = "a:landed b:landed old:target";
    assert_eq!(reasons(&repo, "--delete-landed=main --delete-landed=old"), both);
    repo.sh("git config branch2.target HEAD && git config --add branch2.target old");
    assert_eq!(reasons(&repo, "--delete-landed"), both);
    same!(repo.run("--no-landed"), "  c\n");
    same!(repo.run("--list a b c --format='%(landed)|'"), "squashed|\nsquashed|\n|\n");
    let listing: Value = serde_json::from_str(&repo.run("--json --landed a b")).unwrap();
    assert_eq!([0, 1].map(|at| listing[at]["landed"]["target"].clone()), ["main", "old"]);
    let overview = repo.run("--overview");
    assert_eq!([" squashed ", " target "].map(|word| overview.matches(word).count()), [2, 2]);
    same!(repo.run("--delete-landed c"), "The targets are main and old.\nNothing to delete.\n");
}

#[test]
fn long_lived_branches_stay_by_name_or_because_they_go_on() {
    check(
        "for name in staging release/1.x 2.x release-notes edge pushed; do
            git switch -qc $name main && save $name ${name#*/} && git push -qu origin $name
        done; git switch -q main && git branch --unset-upstream pushed
        topic cut origin/staging && git branch -qu origin/staging cut && git push -q origin cut
        on_server 'git merge -q --no-edit staging release/1.x 2.x release-notes edge pushed cut
            for name in edge pushed staging; do git switch -q $name && save more more; done'",
        "2.x:protected cut:landed edge:upstream-has-work pushed:upstream-has-work \
         release-notes:landed release/1.x:protected staging:protected",
    );
}

#[test]
fn the_overview_does_not_call_a_checkout_of_a_long_lived_branch_new() {
    let repo =
        project("on_server 'git branch production' && git branch -q production origin/production");
    assert!(repo.run("--overview --list production").contains(" merged "));
}

#[test]
fn a_branch_stacked_on_one_that_lands_is_new_however_it_was_made() {
    for landing in ["squash lower", "git merge -q --no-ff --no-edit lower"] {
        let repo = project(&format!(
            "topic lower && git push -qu origin lower
            git branch by-name lower && git branch by-id $(git rev-parse lower)
            git branch -c lower copied && git branch -q remote origin/lower
            git branch before lower && git branch -m before renamed
            git switch -qc merged main && git merge -q lower
            git switch -qc rebased main && git rebase -q lower
            git switch -qc reset main && git reset -q --hard lower
            git switch -q main && on_server '{landing}'"
        ));
        let fresh = "by-id:new by-name:new copied:new lower:landed merged:new rebased:new remote:new renamed:new reset:new";
        assert_eq!(reasons(&repo, "--delete-landed"), fresh);
        repo.sh("git-branch2 --delete-landed");
        assert_eq!(reasons(&repo, "--delete-landed"), fresh.replace("lower:landed ", ""));
    }
}

#[test]
fn a_branch_that_only_caught_up_or_was_started_again_is_new() {
    check(
        "git branch -q pulled origin/main && topic reused && on_server 'save two && save three'
        git switch -q pulled && git pull -q --ff-only && git switch -qC reused origin/main
        git switch -q main && on_server 'save four'",
        "pulled:new reused:new",
    );
}

#[test]
fn a_checkout_of_a_pull_request_is_finished_once_that_lands() {
    for landing in ["squash theirs", "git merge -q --no-ff --no-edit theirs"] {
        check(
            &format!(
                "on_server 'topic theirs && git update-ref refs/pull/7/head theirs'
                git fetch -q origin pull/7/head:fetched
                git fetch -q origin pull/7/head:pr/7 && git branch top pr/7
                git fetch -q origin pull/7/head && git branch head FETCH_HEAD
                git branch -q review origin/theirs
                git branch gh --no-track origin/theirs
                git config branch.gh.remote origin && git config branch.gh.merge refs/pull/7/head
                git switch -qc pulled main && git pull -q --ff-only origin theirs && git switch -q main
                on_server '{landing} && git branch -qD theirs'"
            ),
            "fetched:landed gh:landed head:landed pr/7:landed pulled:landed review:landed top:new",
        );
    }
}

#[test]
fn a_checkout_that_landed_by_fast_forward_is_finished_once_its_upstream_goes() {
    check(
        "on_server 'topic theirs && git branch stays theirs && git update-ref refs/pull/7/head theirs'
        git branch -q theirs origin/theirs && git branch -q stays origin/stays
        git fetch -q origin pull/7/head:fetched
        on_server 'git merge -q theirs && git branch -qD theirs'",
        "fetched:landed stays:new theirs:landed",
    );
}

#[test]
fn a_bare_layout_needs_no_reflog_and_no_remote_head() {
    let repo = project(
        "on_server 'topic lower' && cd .. && rm -rf work && git clone -q --bare server work && cd work
        git config remote.origin.fetch '+refs/heads/*:refs/remotes/origin/*'
        git config remote.origin.followRemoteHEAD never
        git worktree add -q ../tree lower && (cd ../tree && save more && git push -q origin lower)
        git worktree remove ../tree && git branch next-task main && git branch top lower
        on_server 'save other other && squash lower'",
    );
    assert_eq!(reasons(&repo, "--delete-landed"), "lower:landed next-task:new top:new");
    repo.sh("git-branch2 --delete-landed");
    assert_eq!(reasons(&repo, "--delete-landed"), "next-task:new top:new");
}

#[test]
fn only_a_branchs_own_upstream_lands_for_it() {
    let repo = project(
        "git switch -qc mine && echo draft >t && git add t && git commit -qm draft
        git push -qu origin mine && git branch ahead && git switch -q ahead && save extra extra
        git switch -q main && git branch cut mine && git branch local mine
        on_server 'git switch -q mine && echo final >t && git commit -qam suggestion
            git switch -q main && squash mine'
        git branch -q lower origin/mine && git branch -qu lower local
        git branch -qu origin/mine cut
        git update-ref refs/remotes/origin/ahead origin/mine && git branch -qu origin/ahead ahead",
    );
    same!(repo.run("--landed ahead cut local mine"), "  mine\n");
    assert!(repo.run("--delete-landed mine").ends_with(", as part of origin/mine.\n"));
}
