//! Creating branches.

use crate::same;
use crate::support::{CLONE, Sandbox};
use snapbox::str;

#[test]
fn a_branch_starts_at_any_revision_and_logs_it() {
    let repo = Sandbox::new(CLONE);
    same!(repo.run("new topic...release"), str![]);
    same!(repo.run("-f new :/three"), str![]);
    same!(
        repo.transcript("git log -g --format='%gs: %s' new"),
        str![[r#"
branch: Reset to :/three: three
branch: Created from topic...release: one

"#]]
    );
    same!(
        repo.run("new"),
        str![[r#"
! fatal: a branch named 'new' already exists
exit status: 128

"#]]
    );
    same!(
        repo.run("-f main topic"),
        str![[r#"
! fatal: cannot force update the branch 'main' used by worktree at '~/work'
exit status: 128

"#]]
    );
    same!(
        repo.run("other nowhere"),
        str![[r#"
! fatal: not a valid object name: 'nowhere'
exit status: 128

"#]]
    );
    same!(
        repo.run("topic/below"),
        str![[r#"
! fatal: cannot lock ref 'refs/heads/topic/below': 'refs/heads/topic' exists; cannot create 'refs/heads/topic/below'
exit status: 128

"#]]
    );
    same!(
        repo.run("'bad name'"),
        str![[r#"
! fatal: 'bad name' is not a valid branch name
! hint: See 'git help check-ref-format'
! hint: Disable this message with "git config set advice.refSyntax false"
exit status: 128

"#]]
    );
}

#[test]
fn a_remote_start_point_becomes_the_upstream() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git config branch.autoSetupRebase remote");
    same!(
        repo.run(r#"'say"x#y"z' origin/release"#),
        str![[r#"
branch 'say"x#y"z' set up to track 'origin/release' by rebasing.

"#]]
    );
    same!(repo.run("--no-track untracked origin/release"), str![]);
    same!(
        repo.run("--track=inherit heir topic"),
        str![[r#"
branch 'heir' set up to track 'origin/main' by rebasing.

"#]]
    );
    same!(
        repo.run("-t stacked topic"),
        str![[r#"
branch 'stacked' set up to track 'topic'.

"#]]
    );
    same!(
        repo.transcript("tail -n 11 .git/config"),
        str![[r#"
[branch "say\"x#y\"z"]
	remote = origin
	merge = refs/heads/release
	rebase = true
[branch "heir"]
	remote = origin
	merge = refs/heads/main
	rebase = true
[branch "stacked"]
	remote = .
	merge = refs/heads/topic

"#]]
    );
}

#[test]
fn submodules_get_the_branch_too() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git -c protocol.file.allow=always submodule -q add ../upstream sub 2>/dev/null
        git commit -qm sub
        git config submodule.propagateBranches true");
    same!(
        repo.run("--recurse-submodules both"),
        str![[r#"
submodule 'sub': creating branch 'both'

"#]]
    );
    same!(
        repo.transcript("git -C sub for-each-ref --format='%(refname)' refs/heads"),
        str![[r#"
refs/heads/both
refs/heads/main

"#]]
    );
    repo.sh("git branch -D both");
    same!(
        repo.run("--recurse-submodules both"),
        str![[r#"
! submodule 'sub': fatal: a branch named 'both' already exists
! fatal: submodule 'sub': cannot create branch 'both'
exit status: 128

"#]]
    );
}
