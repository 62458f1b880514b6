//! `-d`, `-D` and `--delete-merged`.

use crate::same;
use crate::support::{CLONE, Sandbox};
use snapbox::str;

#[test]
fn only_merged_branches_go_unless_forced() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git pack-refs --all");
    same!(
        repo.run("-d release topic main origin/main"),
        str![[r#"
Deleted branch release (was b0ede20).
! error: the branch 'topic' is not fully merged
! hint: If you are sure you want to delete it, run 'git branch -D topic'
! hint: Disable this message with "git config set advice.forceDeleteBranch false"
! error: cannot delete branch 'main' used by worktree at '~/work'
! error: branch 'origin/main' not found.
! Did you forget --remote?
exit status: 1

"#]]
    );
    same!(
        repo.run("-D topic"),
        str![[r#"
Deleted branch topic (was cf9bc51).

"#]]
    );
    same!(
        repo.run("-dr origin/release"),
        str![[r#"
Deleted remote-tracking branch origin/release (was b0ede20).

"#]]
    );
    same!(
        repo.run("-a"),
        str![[r#"
* main
  remotes/origin/HEAD -> origin/main
  remotes/origin/main

"#]]
    );
    same!(
        repo.transcript("git config --get-regexp '^branch'"),
        str![[r#"
branch.main.remote origin
branch.main.merge refs/heads/main

"#]]
    );
}

#[test]
fn a_branch_merged_to_its_upstream_alone_goes_with_a_warning() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git branch -qt stacked topic");
    same!(
        repo.run("-d stacked"),
        str![[r#"
Deleted branch stacked (was cf9bc51).
! warning: deleting branch 'stacked' that has been merged to
!          'refs/heads/topic', but not yet merged to HEAD

"#]]
    );
}

#[test]
fn delete_merged_spares_what_is_pushed_to_opted_out_or_built_upon() {
    let repo = Sandbox::new(CLONE);
    repo.sh("for name in done kept base; do git branch -qt $name origin/main; done
        git branch -qt above base
        git config branch.kept.deleteMerged false");
    same!(
        repo.run("--dry-run --delete-merged 'origin/*'"),
        str![[r#"
Would delete branch done (was 834743e).
! Skipping 'kept' (branch.kept.deleteMerged is false)

"#]]
    );
    same!(
        repo.run("--delete-merged origin"),
        str![[r#"
Deleted branch done (was 834743e).
! Skipping 'kept' (branch.kept.deleteMerged is false)

"#]]
    );
    same!(
        repo.run(""),
        str![[r#"
  above
  base
  kept
* main
  release
  topic

"#]]
    );
}

#[test]
fn the_config_of_a_name_that_goes_on_after_a_bracket_stays() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git branch fix origin/main && git branch 'fix]1' origin/main && git-branch2 -D fix");
    same!(repo.sh("git config --get-regexp 'fix.*remote'"), "branch.fix]1.remote origin\n");
}
