//! Histories made with everyday commands, both within one second and with a clock that ticks.

use crate::support::Sandbox;

/// `topic` has two commits and `main`, which is checked out, has one.
const START: &str = r#"
now=1700000000
git() { now=$((now + TICK)); GIT_COMMITTER_DATE="$now +0000" command git "$@"; }
commit() { git add -A; git commit -qm "${1:-change}"; }
edit() { sed "$1" "${2:-text}" >.git/new; cat .git/new >"${2:-text}"; commit "$1"; }
on() { git switch -q "$1"; }
squash() { on main; git merge -q --squash "${1:-topic}"; commit squash; }
pick() { on main; git cherry-pick --no-merges "${@:-main..topic}"; }
catch_up() { on topic; git merge --no-edit "$@" main; }
git init -q --template= -b main work; cd work; git config maintenance.auto false
seq 60 >text; seq 9 >other; commit start
git switch -qc topic; edit '10s/$/ a/'; edit '30s/$/ b/'; on main; edit '1s/$/ main/' other
"#;

fn after(script: &str, tick: &str) -> (Sandbox, String) {
    let repo = Sandbox::with(&[("TICK", tick)], &format!("{START}{script}"));
    let word = repo.run("--list topic --format='%(landed:main)'").trim_end().to_owned();
    (repo, word)
}

#[track_caller]
fn all_give(expected: &str, scripts: &[&str]) {
    for script in scripts {
        for tick in ["0", "10"] {
            assert_eq!(after(script, tick).1, expected, "{tick} s a command: {script}");
        }
    }
}

#[test]
fn an_ancestor_is_merged() {
    all_give("merged", &["git merge --no-edit topic", "git merge --no-edit -s ours topic"]);
}

#[test]
fn a_branch_applied_commit_by_commit_is_rebased() {
    all_give(
        "rebased",
        &[
            "pick",
            "pick topic topic~1",
            "pick; catch_up",
            "git mv text moved; commit; catch_up; pick",
            "on topic; git mv other moved; commit; catch_up; pick",
            "on topic; git mv text moved; edit '40s/$/ c/' moved; on main; seq 500 600 >>text; commit; pick",
            "catch_up; edit '40s/$/ c/'; pick",
            "git mv text moved; commit; pick",
            "git switch -c copy topic; git rebase main; on main; git merge --no-ff --no-edit copy",
            "git branch -f topic topic~1; squash",
            "pick topic~1; git revert --no-edit HEAD; pick topic",
            "on topic; ln -s text link; commit; pick",
        ],
    );
}

#[test]
fn a_branch_inside_one_commit_is_squashed() {
    all_give(
        "squashed",
        &[
            "squash",
            "edit '12s/$/ main/'; squash",
            "squash; edit '10s/.*/new/'",
            "squash; git revert --no-edit HEAD",
            "squash; catch_up",
            "git mv text moved; commit; catch_up; edit '30s/ b//' moved; squash",
            "on topic; git mv text moved; edit '30s/ b/ c/' moved; squash",
            "squash; git mv text moved; commit; catch_up",
            "on topic; git mv text moved; commit; on main; seq 500 600 >>text; commit; squash",
            "squash; catch_up; edit '40s/$/ c/'; squash",
            "git mv text moved; commit; squash",
            "on topic; git mv text moved; commit; on main; edit '50s/$/ main/'; squash",
            "git merge --squash topic; echo new >new; edit '50s/$/ main/'",
            "git switch -c upper topic; edit '40s/$/ c/'; squash upper",
            "on topic; edit '10s/$/ fix/'; on main; edit '10s/$/ a fix/'; edit '30s/$/ b/'",
            "on topic; edit '50s/$/ c/'; git revert --no-edit HEAD; squash",
            "on topic; git revert --no-edit HEAD; squash",
            "edit '10s/$/ main/'; git merge --squash -Xtheirs topic; commit",
        ],
    );
}

#[test]
fn a_branch_with_anything_left_over_has_not_landed() {
    all_give(
        "",
        &[
            ":",
            "catch_up",
            "pick topic~1",
            "squash; git mv text moved; commit; on topic; git mv text moved; edit '30s/ b//' moved",
            "git mv text moved; commit; squash; on topic; git merge --no-commit main~1
            edit '30s/ b//' moved",
            "git mv text moved; commit; catch_up --no-commit; edit '50s/$/ c/' moved; pick",
            "git mv text moved; commit; catch_up; pick topic~2",
            "git mv text moved; commit; catch_up; squash; on topic; edit '30s/ b//' moved",
            "on topic; git mv text moved; commit; on main; seq 500 600 >>text; commit; git mv text moved; commit",
            "squash; on topic; edit '50s/$/ c/'",
            "squash; on topic; edit '10s/^/    /'",
            "squash; on topic; git revert --no-edit HEAD",
            "pick; on topic; git revert --no-edit HEAD",
            "pick; catch_up --no-commit; edit '50s/$/ c/'",
            "squash; edit '2s/$/ main/' other; catch_up -s ours",
            "on topic; git revert --no-edit HEAD HEAD~1",
            "edit '10s/$/ main/'; git merge --squash -Xours topic; commit",
            "git switch -c upper topic; edit '30s/$/ c/'; squash upper",
        ],
    );
}

#[test]
fn a_merge_driver_is_neither_run_nor_believed() {
    let script = "git config merge.keep.driver 'touch ran'; echo '* merge=keep' >.gitattributes
        commit; edit '10s/$/ main/'";
    let (repo, word) = after(script, "0");
    assert_eq!(word, "");
    assert!(!repo.cwd.join("ran").exists());
}
