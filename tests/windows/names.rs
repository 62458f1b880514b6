//! Names that Windows cannot hold, names beyond ASCII, and letter case.

use crate::support::has_reftable;
use crate::{clone, clone_in, clones, is_under_wine, same};
use snapbox::str;

const IMPOSSIBLE: &str = r#"'a|b' CON 'x/nul.txt' a./b 'say"hi"' 'a<b' a/aux/b"#;

#[test]
fn ref_files_refuse_an_impossible_name_as_git_does() {
    let Some(repo) = clone("") else { return };
    let before = repo.state();
    let script = format!("for name in {IMPOSSIBLE}; do git-branch2 $name || echo $?; done 2>&1");
    same!(
        repo.transcript(&script),
        str![[r#"
fatal: cannot lock ref 'refs/heads/a|b': Unable to create '~/work/.git/refs/heads/a|b.lock': Invalid argument
128
fatal: cannot lock ref 'refs/heads/CON': Unable to create '~/work/.git/refs/heads/CON.lock': Invalid argument
128
fatal: cannot lock ref 'refs/heads/x/nul.txt': Unable to create '~/work/.git/refs/heads/x/nul.txt.lock': Invalid argument
128
fatal: cannot lock ref 'refs/heads/a./b': Unable to create '~/work/.git/refs/heads/a./b.lock': Invalid argument
128
fatal: cannot lock ref 'refs/heads/say"hi"': Unable to create '~/work/.git/refs/heads/say"hi".lock': Invalid argument
128
fatal: cannot lock ref 'refs/heads/a<b': Unable to create '~/work/.git/refs/heads/a<b.lock': Invalid argument
128
fatal: cannot lock ref 'refs/heads/a/aux/b': unable to create directory for .git/refs/heads/a/aux/b
128

"#]]
    );
    same!(
        repo.run("-m topic 'a|b'"),
        str![[r#"
! error: unable to rename 'refs/heads/topic' to 'refs/heads/a|b': Unable to create '~/work/.git/refs/heads/a|b.lock': Invalid argument
! fatal: branch rename failed
exit status: 128

"#]]
    );
    same!(
        repo.run("-c topic CON"),
        str![[r#"
! error: unable to copy 'refs/heads/topic' to 'refs/heads/CON': Unable to create '~/work/.git/refs/heads/CON.lock': Invalid argument
! fatal: branch copy failed
exit status: 128

"#]]
    );
    assert_eq!(repo.state(), before);
}

#[test]
fn a_reftable_takes_any_name() {
    if !is_under_wine() || !has_reftable() {
        return;
    }
    let repo = clone_in("reftable", "");
    let before = repo.sh("git for-each-ref");
    repo.sh(&format!(
        "for name in {IMPOSSIBLE}; do
            git-branch2 -m topic $name && git show-ref -q --verify refs/heads/$name
            git-branch2 -D $name && git-branch2 --restore $name && git-branch2 -m $name topic
        done"
    ));
    assert_eq!(repo.sh("git for-each-ref"), before);
}

#[test]
fn an_impossible_name_that_is_packed_is_listed_and_not_lost() {
    let Some(repo) = clone("git branch 'p|q' topic && git pack-refs --all && rm -r .git/logs")
    else {
        return;
    };
    same!(repo.run("--list 'p*'"), "  p|q\n");
    same!(
        repo.run("-D 'p|q'"),
        str![[r#"
! error: could not delete reference refs/heads/p|q: cannot lock ref 'refs/heads/p|q': Unable to create '~/work/.git/refs/heads/p|q.lock': Invalid argument
exit status: 1

"#]]
    );
    same!(repo.sh("git branch --list 'p*'"), "  p|q\n");
}

#[test]
fn arguments_and_the_environment_keep_every_character() {
    for repo in clones("") {
        repo.sh("GIT_COMMITTER_NAME='Zoë 日本' git-branch2 'écran/日本語🌿'");
        same!(
            repo.sh("git log -g --format='%gD %gn' écran/日本語🌿"),
            "écran/日本語🌿@{0} Zoë 日本\n"
        );
        same!(repo.run("--list 'é*'"), "  écran/日本語🌿\n");
    }
}

#[test]
fn the_current_branch_is_protected_under_any_spelling() {
    let Some(repo) = clone("") else { return };
    same!(
        repo.run("-D MAIN"),
        str![[r#"
! error: cannot delete branch 'MAIN' used by worktree at '~/work'
exit status: 1

"#]]
    );
    repo.sh("git-branch2 -M topic Topic");
    same!(repo.sh("git branch -i --list topic"), "  Topic\n");
}
