//! Files that are open, in our process or in another.

use crate::support::harness;
use crate::{LANDED, clone, clones, is_under_wine, same};
use snapbox::str;

#[test]
fn what_we_have_read_ourselves_can_be_replaced() {
    // So many that `packed-refs` and the tables are mapped.
    let many = "seq -f 'create refs/heads/n%g HEAD' 2000 | git update-ref --stdin
        git pack-refs --all";
    for repo in clones(many) {
        repo.sh("git-branch2 -m n1 moved && git-branch2 -D $(seq -f n%g 2 1500) && git-branch2 -d n1501");
        same!(repo.sh("git branch --list 'n*' moved | wc -l"), "500\n");
        let strays = "find .git -name '*.lock' -o -name '*.branch2*' -o -name '*.ref' | while read -r file; do
            grep -qsx \"${file##*/}\" .git/reftable/tables.list || echo \"$file\"
        done";
        same!(repo.sh(strays), "");
    }
}

#[test]
fn a_file_that_stays_held_stops_the_change_and_nothing_is_half_made() {
    for repo in clones("git pack-refs --all") {
        let has_tables = repo.cwd.join(".git/reftable").exists();
        let refs = if has_tables { "reftable/tables.list" } else { "packed-refs" };
        for file in [refs, "config"] {
            let before = repo.state();
            let said =
                repo.transcript(&format!("wine probe hold .git/{file} 'git-branch2 -D topic'"));
            assert!(
                said.contains("Permission denied") && said.contains("exit status"),
                "{file}: {said}"
            );
            assert_eq!(repo.state(), before, "{file}: {said}");
            same!(repo.sh("find .git -name '*.lock' -o -name '*.branch2*'"), "");
        }
    }
}

#[test]
fn a_ref_that_another_program_has_locked_is_not_taken_for_absent() {
    let Some(repo) = clone("") else { return };
    let before = repo.state();
    same!(
        repo.transcript("wine probe lock .git/refs/heads/topic 'git-branch2 topic main'"),
        str![[r#"
! error: unable to read '.git/refs/heads/topic': Permission denied
! fatal: cannot lock ref 'refs/heads/topic': unable to resolve reference 'refs/heads/topic': reference broken
exit status: 128

"#]]
    );
    assert_eq!(repo.state(), before);
}

#[test]
fn a_worktree_that_is_in_use_stays_with_its_branch() {
    let Some(repo) = clone(LANDED) else { return };
    let before = repo.state();
    for held in ["", "/other"] {
        let hold = format!("wine probe hold \"$(echo ../Zo*/d*{held})\"");
        let clean_up = "git-branch2 --delete-landed --worktrees done";
        same!(
            repo.transcript(&format!("{hold} '{clean_up}'")),
            str![[r#"
Kept branch done: used by worktree at '~/Zoë's work trees/déjà vu', which is in use by another program.
The target is main.
Nothing to delete.

"#]]
        );
        assert!(
            repo.sh(&format!("{hold} '{clean_up} --dry-run --json'"))
                .contains("\"worktree-in-use\"")
        );
        assert_eq!(repo.state(), before);
    }
}

#[test]
fn a_worktree_with_an_ignored_file_that_is_open_stays() {
    if is_under_wine() {
        harness::skip("Wine renames a directory whatever is open inside it");
    }
}
