//! Renaming and copying.

use crate::same;
use crate::support::{CLONE, Sandbox};
use snapbox::str;

#[test]
fn a_rename_takes_along_the_log_the_config_and_every_head() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git worktree add -q ../other topic");
    same!(repo.run("-m topic topic/deep"), str![]);
    same!(repo.transcript("git -C ../other symbolic-ref HEAD && git config branch.topic/deep.merge && git log -g --format=%gs topic/deep"), str![[r#"
refs/heads/topic/deep
refs/heads/main
Branch: renamed refs/heads/topic to refs/heads/topic/deep
commit: three
branch: Created from origin/main

"#]]);
    same!(repo.run("-m topic/deep topic"), str![]);
    same!(repo.run("-m trunk"), str![]);
    same!(
        repo.run(""),
        str![[r#"
  release
+ topic
* trunk

"#]]
    );
}

#[test]
fn a_copy_leaves_the_source() {
    let repo = Sandbox::new(CLONE);
    same!(repo.run("-c topic copy"), str![]);
    same!(
        repo.run("-vv --list topic copy"),
        str![[r#"
  copy  cf9bc51 [origin/main: ahead 1] three
  topic cf9bc51 [origin/main: ahead 1] three

"#]]
    );
    same!(
        repo.run("-c topic release"),
        str![[r#"
! fatal: a branch named 'release' already exists
exit status: 128

"#]]
    );
    same!(repo.run("-C topic release"), str![]);
    same!(
        repo.run("-M topic main"),
        str![[r#"
! fatal: cannot force update the branch 'main' used by worktree at '~/work'
exit status: 128

"#]]
    );
    same!(
        repo.run("-m nowhere x"),
        str![[r#"
! fatal: no branch named 'nowhere'
exit status: 128

"#]]
    );
}
