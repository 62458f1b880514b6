//! `--landed`, `--gone` and `--delete-landed`.

use crate::same;
use crate::support::Sandbox;
use snapbox::str;

/// `work` with one branch of each kind, and `origin/main` as the target.
pub const PROJECT: &str = r#"
git init -q -b main upstream && (cd upstream && save start) && git clone -q upstream work && cd work
topic() { git switch -qc "$1" main && save "Start $1" "$1" && save "Finish $1" "$1"; }
for name in merged rebased squashed open; do topic $name; done
git push -qu origin squashed open && git push -q origin :squashed :open
git switch -q main && git merge -q --no-ff --no-edit merged && git cherry-pick main..rebased >/dev/null
git merge -q --squash squashed >/dev/null 2>&1 && git commit -qm "Squash it"
git update-ref refs/remotes/origin/main main
"#;

#[test]
fn each_way_of_landing_has_its_word() {
    let repo = Sandbox::new(PROJECT);
    same!(
        repo.run("--format='%(refname:short) %(landed)|%(landed:main~1)'"),
        str![[r#"
main merged|
merged merged|merged
open |
rebased rebased|rebased
squashed squashed|

"#]]
    );
    same!(
        repo.run("--landed"),
        str![[r#"
* main
  merged
  rebased
  squashed

"#]]
    );
    same!(
        repo.run("--no-landed"),
        str![[r#"
  open

"#]]
    );
    same!(
        repo.run("--landed=main~1 --no-merged"),
        str![[r#"
  rebased

"#]]
    );
    same!(
        repo.run("--gone --landed"),
        str![[r#"
  squashed

"#]]
    );
    same!(
        repo.transcript(
            r#"git log -1 --format=%s "$(git-branch2 --list squashed --format='%(landedat)')""#
        ),
        str![[r#"
Squash it

"#]]
    );
}

#[test]
fn the_target_is_configured_or_the_remotes_or_main() {
    let repo = Sandbox::new(PROJECT);
    same!(
        repo.transcript("git -c branch2.target=open branch2 --landed"),
        str![[r#"
  open

"#]]
    );
    same!(
        repo.transcript("git -c branch2.target=nowhere branch2 --landed"),
        str![[r#"
! fatal: the target 'nowhere' (branch2.target) is not a commit
exit status: 128

"#]]
    );
    repo.sh("git remote remove origin");
    same!(
        repo.run("--no-landed"),
        str![[r#"
  open

"#]]
    );
    repo.sh("git branch -m main other");
    same!(
        repo.run("--landed"),
        str![[r#"
! fatal: cannot tell which branch others land on: there is no remote HEAD, 'main' or 'master'
! hint: Name it, as in --landed=<commit>, or once and for all:
! hint:   git config branch2.target <branch>
exit status: 128

"#]]
    );
}

#[test]
fn cleaning_up_is_one_change_that_one_undo_reverses() {
    let repo = Sandbox::new(PROJECT);
    same!(
        repo.run("--delete-landed --dry-run 're*'"),
        str![[r#"
Would delete branch rebased (was 87655ae): rebased onto origin/main at 0df47f4.

"#]]
    );
    same!(
        repo.run("--delete-landed --gone --dry-run"),
        str![[r#"
Would delete branch squashed (was 12d7462): squashed into origin/main at 4e01fac.
Would keep branch open: its upstream is gone, but it has not landed on origin/main.

"#]]
    );
    same!(
        repo.run("--delete-landed"),
        str![[r#"
Deleted branch merged (was 7f42377): merged into origin/main at 6d1a1e3.
Deleted branch rebased (was 87655ae): rebased onto origin/main at 0df47f4.
Deleted branch squashed (was 12d7462): squashed into origin/main at 4e01fac.
Kept branch main: it is the local branch of the target origin/main.
Kept branch open: its upstream is gone, but it has not landed on origin/main.

"#]]
    );
    same!(
        repo.run(""),
        str![[r#"
* main
  open

"#]]
    );
    same!(repo.run("-q --undo"), str![]);
    same!(
        repo.run(""),
        str![[r#"
* main
  merged
  open
  rebased
  squashed

"#]]
    );
}

#[test]
fn each_kept_branch_has_its_reason() {
    let repo = Sandbox::new(PROJECT);
    repo.sh("for name in develop opted busy lower middle; do git fetch -q . squashed:$name; done
        git branch fresh
        git branch -qu lower middle
        git branch -qu middle open
        git config branch.opted.deleteMerged false
        git worktree add -q ../busy busy");
    same!(
        repo.run("--delete-landed --dry-run"),
        str![[r#"
Would delete branch merged (was 7f42377): merged into origin/main at 6d1a1e3.
Would delete branch rebased (was 87655ae): rebased onto origin/main at 0df47f4.
Would delete branch squashed (was 12d7462): squashed into origin/main at 4e01fac.
Would keep branch busy: used by worktree at '~/busy'.
Would keep branch develop: protected by 'develop' in branch2.protect.
Would keep branch fresh: just created, with no work yet.
Would keep branch lower: it is the upstream of middle.
Would keep branch main: it is the local branch of the target origin/main.
Would keep branch middle: it is the upstream of open.
Would keep branch opted: branch.opted.deleteMerged is false.

"#]]
    );
    same!(
        repo.transcript("git -c branch2.protect='re* sq*' branch2 --delete-landed 'd*' 'r*'"),
        str![[r#"
Deleted branch develop (was 12d7462): squashed into origin/main at 4e01fac.
Kept branch rebased: protected by 're*' in branch2.protect.

"#]]
    );
    same!(
        repo.run("--delete-landed -r"),
        str![[r#"
! fatal: --delete-landed deletes only local branches; it cannot be used with -a or -r
exit status: 128

"#]]
    );
}

#[test]
fn a_branch_just_started_on_top_of_a_squashed_one_is_kept() {
    let repo = Sandbox::new(PROJECT);
    repo.sh("git switch -q squashed && git switch -qc sequel && git switch -q main");
    same!(
        repo.run("--delete-landed sequel squashed"),
        str![[r#"
Deleted branch squashed (was 12d7462): squashed into origin/main at 4e01fac.
Kept branch sequel: just created, with no work yet.

"#]]
    );
}

#[test]
fn the_only_branch_that_holds_the_target_is_kept() {
    let repo = Sandbox::new(PROJECT);
    let kept = |target| {
        format!(
            "Kept branch open: it is the target.\nThe target is {target}.\nNothing to delete.\n"
        )
    };
    same!(repo.run("--delete-landed=open~0 open"), kept("open~0"));
    repo.sh("git switch -q --detach open");
    same!(repo.run("--delete-landed=HEAD open"), kept("HEAD"));
    same!(
        repo.run("--delete-landed=merged~0 merged"),
        "Deleted branch merged (was 7f42377): merged into merged~0 at 7f42377.\n"
    );
}
