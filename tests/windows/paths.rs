//! Drive letters, backslashes, shares and long paths.

use crate::{LANDED, WITH_DRIVE_LETTERS, clone, clones, same};
use snapbox::str;

/// `native <path>` prints it with a drive letter and backslashes.
const NATIVE: &str = r#"native() { printf 'Z:%s\n' "$1" | tr / '\\'; }"#;

#[test]
fn a_git_file_an_alternate_and_the_environment_may_use_backslashes() {
    let Some(repo) = clone(&format!(
        r#"{NATIVE}
        git clone -q --shared --separate-git-dir ../store . ../borrower
        echo "gitdir: $(native ~/store | tr -d '\n' | sed 's/\\/\\\\/g')" >../borrower/.git
        native ~/work/.git/objects >../store/objects/info/alternates"#
    )) else {
        return;
    };
    let subject = "git-branch2 --format='%(refname) %(subject)'";
    same!(repo.sh(&format!("cd ../borrower && {subject}")), "refs/heads/main two\n");
    let from_afar = format!("{NATIVE}\ncd / && GIT_DIR=$(native ~/store) {subject}");
    same!(repo.sh(&from_afar), "refs/heads/main two\n");
}

#[test]
fn a_condition_on_the_git_directory_takes_a_drive_letter() {
    let Some(repo) = clone("git config -f ../more branch.sort -refname") else { return };
    for (condition, first) in [
        ("gitdir:Z:$HOME/work/", "topic"),
        ("gitdir/i:z:$HOME/WORK/", "topic"),
        ("gitdir:~/work/.git", "topic"),
        ("gitdir:C:$HOME/work/", "main"),
    ] {
        let listed = repo.sh(&format!(
            r#"{NATIVE}
            rm -f ~/.gitconfig && git config --global "includeIf.{condition}.path" "$(native ~/more)"
            git-branch2 --format='%(refname:short)'"#
        ));
        assert_eq!(listed.lines().next(), Some(first), "{condition}");
    }
}

#[test]
fn a_path_is_printed_with_its_drive_and_forward_slashes_in_the_case_of_the_disk() {
    let Some(repo) = clone("") else { return };
    let script = format!(
        r#"{NATIVE}
        wine probe in "$(native ~/WORK)" 'git-branch2 --list main --format=%(worktreepath)'"#
    );
    let expected = format!("Z:{}/work\n", repo.root.display());
    assert_eq!(String::from_utf8(repo.try_sh(&script).stdout).unwrap(), expected);
}

#[test]
fn a_repository_on_a_share_can_be_changed() {
    for repo in clones("") {
        let share = repo.root.file_name().unwrap().to_str().unwrap().trim_start_matches('.');
        let said = repo.transcript(&format!(
            r#"host=$WINE/prefix/dosdevices/unc/host && mkdir -p "$host" && ln -s ~ "$host/{share}"
            trap 'rm "$host/{share}"' EXIT
            export GIT_DIR='\\host\{share}\work\.git'
            git-branch2 -m topic moved && git-branch2 -D release && git-branch2 --undo >/dev/null"#
        ));
        same!(
            said,
            str![[r#"
Deleted branch release (was b0ede20).

"#]]
        );
        same!(repo.sh("git branch"), "* main\n  moved\n  release\n");
    }
}

#[test]
fn a_path_may_be_longer_than_260_characters() {
    let name = ["n".repeat(100), "m".repeat(100), "o".repeat(100)].join("/");
    for repo in clones("") {
        repo.sh(&format!("git-branch2 -m topic {name} && git show-ref -q refs/heads/{name}"));
        assert_eq!(repo.run("--list 'n*'"), format!("  {name}\n"));
        repo.sh(&format!("git-branch2 -D {name} && git-branch2 --undo && git-branch2 --undo"));
        same!(repo.sh("git branch"), "* main\n  release\n  topic\n");
    }
}

#[test]
fn a_clean_up_with_a_worktree_and_its_undo_work_among_blanks_and_accents() {
    let move_away = r#"cd .. && mv work 'mon dépôt' && cd 'mon dépôt'"#;
    for mut repo in clones(&format!("{move_away}\n{LANDED}{WITH_DRIVE_LETTERS}")) {
        repo.cwd = repo.root.join("mon dépôt");
        let look = "git for-each-ref; cat .git/config
            find ../Zo* .git/worktrees -type f -exec cksum {} + | sort";
        let before = repo.sh(look);
        same!(
            repo.run("--delete-landed --worktrees done | sed 's,until .*,until DAY,; s,trash/[^/]*,trash/ENTRY,'"),
            str![[r#"
Removed the worktree of done at '~/Zoë's work trees/déjà vu'; its files are in '~/mon dépôt/.git/branch2/trash/ENTRY/files'.
Deleted branch done (was b7ca3ea): rebased onto main at b9f3ea6.
The trash keeps removed worktrees until DAY
  git -c branch2.trashExpire=now branch2 --delete-landed=main .

"#]]
        );
        same!(repo.sh("git branch --list done; ls ../Zo*"), "");
        same!(
            repo.run("--undo"),
            str![[r#"
Undid 'git branch --delete-landed --worktrees done':
  restore done at b7ca3ea
  bring back the worktree at '~/Zoë's work trees/déjà vu'

"#]]
        );
        assert_eq!(repo.sh(look), before);
        same!(
            repo.sh("cd ../Zo*/d* && git-branch2 --list done --format='%(HEAD) %(worktreepath)'"),
            "* ~/Zoë's work trees/déjà vu\n"
        );
    }
}
