//! `--stale`.

use crate::support::Sandbox;

/// All is 100 days old, but for what each name says happened 10 days ago.
fn aged() -> Sandbox {
    let set_up = "git init -q -b main upstream && (cd upstream && save one && git branch quiet)
        git clone -q upstream work && cd work
        for name in landed open committed checked-out elsewhere old-name; do
            git switch -qc $name main && save $name $name
        done
        git switch -q main && git merge -q landed && git merge -q --no-edit checked-out
        git update-ref refs/remotes/origin/main main
        export GIT_COMMITTER_DATE='1707776000 +0000'
        git branch created open && git branch -m old-name renamed
        git -c core.logAllRefUpdates=false update-ref refs/heads/no-log $(git commit-tree -m x main^{tree})
        git worktree add -q --detach ../other && git -C ../other switch -q elsewhere
        git switch -q committed && save more && git switch -q checked-out
        git -C ../upstream branch fetched && git fetch -q origin fetched";
    Sandbox::with(&[("GIT_TEST_DATE_NOW", "1708640000")], set_up)
}

fn names(repo: &Sandbox, options: &str) -> String {
    repo.run(&format!("--format='%(refname:lstrip=2)' {options}")).trim().replace('\n', " ")
}

#[test]
fn any_commit_checkout_or_reflog_entry_keeps_a_branch_from_being_stale() {
    let repo = aged();
    repo.sh("git rev-parse main | tr 0-9a-f 1 >.git/refs/heads/missing");
    assert_eq!(names(&repo, "--stale"), "landed main open");
    assert_eq!(names(&repo, "--stale -r"), "origin/HEAD origin/main origin/quiet");
    assert_eq!(names(&repo, "--stale --no-landed 'o*' 'l*'"), "open");
}

#[test]
fn the_date_can_be_given_in_any_of_gits_ways() {
    let repo = aged();
    assert_eq!(names(&repo, "--stale=2024-01-01"), "landed main open");
    assert_eq!(names(&repo, "--stale=1.week.ago"), names(&repo, ""));
    assert_eq!(names(&repo, "--stale='4 months ago'"), "");
    assert_eq!(names(&repo, "--stale=100.years.ago"), "");
    for date in ["", "soon", "30"] {
        assert!(
            repo.run(&format!("--stale={date}")).starts_with("! fatal: invalid date"),
            "{date}"
        );
    }
}

#[test]
fn it_narrows_a_clean_up_and_age_alone_deletes_nothing() {
    let repo = aged();
    repo.sh("git switch -q --detach && git branch2 --delete-landed --stale");
    assert_eq!(names(&repo, "--list checked-out landed open"), "checked-out open");
}
