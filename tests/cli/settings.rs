//! Upstreams and descriptions.

use crate::same;
use crate::support::{CLONE, Sandbox};
use snapbox::str;

#[test]
fn an_upstream_is_set_and_unset() {
    let repo = Sandbox::new(CLONE);
    same!(
        repo.run("-u origin/release topic"),
        str![[r#"
branch 'topic' set up to track 'origin/release'.

"#]]
    );
    same!(repo.run("--unset-upstream release"), str![]);
    same!(
        repo.run("--unset-upstream release"),
        str![[r#"
! fatal: branch 'release' has no upstream information
exit status: 128

"#]]
    );
    same!(
        repo.run("-u topic topic"),
        str![[r#"
! warning: not setting branch 'topic' as its own upstream

"#]]
    );
    same!(
        repo.run("-u topic nowhere"),
        str![[r#"
! fatal: branch 'nowhere' does not exist
exit status: 128

"#]]
    );
    same!(
        repo.transcript("git config --get-regexp '^branch'"),
        str![[r#"
branch.main.remote origin
branch.main.merge refs/heads/main
branch.topic.remote origin
branch.topic.merge refs/heads/release

"#]]
    );
}

#[test]
fn a_description_is_edited_without_its_comments() {
    let repo = Sandbox::new(CLONE);
    same!(repo.transcript(r#"GIT_EDITOR='printf "Why; it  \n\n# no\n" >' git-branch2 --edit-description topic && tail -n 1 .git/config"#), str![[r#"
	description = "Why; it\n"

"#]]);
    same!(
        repo.transcript("GIT_EDITOR=cat git-branch2 --edit-description topic"),
        str![[r#"
Why; it
# Please edit the description for the branch
#   topic
# Lines starting with '#' will be stripped.

"#]]
    );
    same!(
        repo.transcript("GIT_EDITOR=false git-branch2 --edit-description"),
        str![[r#"
! error: there was a problem with the editor 'false'
exit status: 1

"#]]
    );
    same!(
        repo.run("--edit-description nowhere"),
        str![[r#"
! error: no branch named 'nowhere'
exit status: 1

"#]]
    );
}
