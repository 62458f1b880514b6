//! `--restore` without a name, and with one that it does not know.

use crate::same;
use crate::support::{CLONE, Sandbox};

const DELETIONS: &str = r#"
on() { export GIT_TEST_DATE_NOW=$((1700000000 + $1 * 86400)); export GIT_COMMITTER_DATE="$GIT_TEST_DATE_NOW +0000"; }
git switch -qc plain && save 'Plain work' && git switch -qc old-name && git switch -q main
git branch -qD plain && git branch -m old-name new-name
git tag v1 && git switch -qd v1 && git switch -qd main~ && git switch -q main
on 1 && git-branch2 -qD topic && git-branch2 -qdr origin/release
on 2 && git-branch2 unvisited && git branch -qD unvisited
git-branch2 -qD release && git-branch2 -q --undo
"#;

#[test]
fn deleted_branches_are_listed_newest_first_whoever_deleted_them() {
    let repo = Sandbox::new(&format!("{CLONE}{DELETIONS}"));
    let run = |arguments| repo.sh(&format!("GIT_TEST_DATE_NOW=1700300000 git-branch2 {arguments}"));
    same!(
        run("--restore"),
        "BRANCH     WHEN              TIP      SUBJECT\n\
         unvisited  last seen 1d ago  834743e  two\n\
         topic      deleted 2d ago    cf9bc51  three\n\
         plain      last seen 3d ago  PLAINID  Plain work\n"
            .replace("PLAINID", repo.sh("git rev-parse --short new-name").trim())
    );
    let listed: serde_json::Value = serde_json::from_str(&run("--restore --json -r")).unwrap();
    let expected = serde_json::json!([{
        "name": "origin/release", "ref": "refs/remotes/origin/release", "subject": "one",
        "commit": repo.sh("git rev-parse release").trim(),
        "date": "2023-11-15T22:13:20Z", "source": "journal",
    }]);
    assert_eq!(listed, expected);
    for arguments in ["--restore unvisited", "--restore=topic", "--restore --quiet plain"] {
        run(arguments);
    }
    same!(run("--restore"), "No deleted branch is known to the journal or to a HEAD reflog.\n");
}

#[test]
fn a_branch_whose_commit_is_pruned_is_not_listed() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git-branch2 -qD topic && git reflog expire --expire=all --all && git prune");
    same!(repo.run("--restore --json"), "[]\n");
}

#[test]
fn an_unknown_name_gets_a_way_forward() {
    let repo = Sandbox::new(&format!("{CLONE}git branch -qD release"));
    same!(
        repo.run("--restore release"),
        "! error: no deleted branch 'release' in the journal or in any HEAD reflog\n\
         ! hint: origin has a branch of that name. To start from it, run\n\
         ! hint:   git branch --track release origin/release\nexit status: 1\n"
    );
    assert!(repo.run("--restore other").contains("git fsck --no-reflogs"));
}
