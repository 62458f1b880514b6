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
    assert_eq!(names(&repo, "--stale"), "landed open");
    assert_eq!(names(&repo, "--stale -r"), "origin/HEAD origin/main origin/quiet");
    assert_eq!(names(&repo, "--stale --no-landed 'o*' 'l*'"), "open");
}

#[test]
fn leaving_a_branch_or_having_it_checked_out_is_use() {
    let set_up = "git init -q -b main work && cd work && save one && save two
        for name in idle left left-by-rebase parked rebasing bisecting other; do git branch $name; done
        for name in left left-by-rebase parked rebasing bisecting; do
            git worktree add -q --detach ../$name && git -C ../$name switch -q $name
        done
        git symbolic-ref refs/heads/alias refs/heads/left
        git -C ../rebasing rebase -qx false HEAD~ >/dev/null 2>&1 || :
        git -C ../bisecting bisect start >/dev/null && git -C ../bisecting checkout -q --detach
        git switch -q --detach
        export GIT_COMMITTER_DATE='1707776000 +0000'
        git -C ../left switch -q --detach
        git -C ../left-by-rebase rebase -qf main~ other";
    let repo = Sandbox::with(&[("GIT_TEST_DATE_NOW", "1708640000")], set_up);
    assert_eq!(names(&repo, "--stale"), "idle main");
    assert_eq!(names(&repo, "--stale=1w"), "alias idle left left-by-rebase main");
}

#[test]
fn a_date_beyond_what_the_reflogs_cover_gets_a_warning() {
    let repo = aged();
    let warning = |options: &str| {
        let said = repo.run(options);
        let (_, rest) = said.split_once("warning: the reflog of HEAD in ")?;
        Some(rest.split_once("/work' ").unwrap().1.split_once(',').unwrap().0.to_owned())
    };
    assert_eq!(warning("--stale=10y"), None);
    repo.sh("git reflog expire --expire=2024-01-01 HEAD");
    assert_eq!(warning("--stale=1w"), None);
    assert_eq!(warning("--stale").unwrap(), "goes back only to 2024-02-12");
    repo.sh("git reflog expire --expire=all HEAD");
    assert_eq!(warning("--stale"), None);
    repo.sh("git reflog expire --expire=all refs/heads/open");
    assert_eq!(warning("--stale").unwrap(), "is empty");
}

#[test]
fn the_date_can_be_an_age_or_a_day_but_must_be_clear_and_past() {
    let repo = aged();
    for date in ["2024-01-01", "30d", "2w", "3mo", "2.weeks.ago"] {
        assert_eq!(names(&repo, &format!("--stale={date}")), "landed open", "{date}");
    }
    assert_eq!(names(&repo, "--stale=1w 'c*' --list"), "committed created");
    for date in ["'4 months ago'", "1y", "100.years.ago"] {
        assert_eq!(names(&repo, &format!("--stale={date}")), "", "{date}");
    }
    for date in ["", "soon", "12", "3m", "'5 min ago'", "2099-01-01"] {
        let said = repo.run(&format!("--delete-landed --stale={date}"));
        assert!(said.starts_with("! fatal: invalid date") && said.contains("; try "), "{said}");
    }
}

#[test]
fn it_narrows_a_clean_up_and_age_alone_deletes_nothing() {
    let repo = aged();
    repo.sh("git switch -q --detach && git branch2 --delete-landed --stale");
    assert_eq!(names(&repo, "--list checked-out landed open"), "checked-out open");
}
