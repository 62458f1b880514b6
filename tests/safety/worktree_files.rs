//! `--delete-landed --worktrees --dry-run` judges a worktree's files as `git status` does.

use crate::support::{CLONE, Sandbox};

const WORKTREE: &str = r#"git switch -q topic; mkdir -p deep/er sparse; ln -s file link
printf '*.o\n!kept.o\n/build/\n# comment\nspace\\ \n' >.gitignore; echo 'local*' >deep/.gitignore
: >deep/er/file; : >sparse/file; git add .; git commit -qm more
git switch -q main; git merge -q --no-ff -m merge topic
echo excluded >>.git/info/exclude; mkdir -p ~/.config/git; echo mine >~/.config/git/ignore"#;

#[test]
fn a_worktree_would_go_exactly_when_git_calls_it_clean() {
    let sandbox = Sandbox::new(&format!("{CLONE}{WORKTREE}"));
    for step in [
        ":",
        "touch -t 200001010000 file",
        "echo more >>file",
        "echo more >>file; git add file",
        "rm file",
        "git rm -q --cached file; echo file >>.gitignore; git update-index --assume-unchanged .gitignore",
        "chmod +x file",
        "rm link; ln -s other link",
        ": >new; git add -N new",
        ": >deep/er/new",
        "mkdir -p empty/er",
        ": >a.o; : >deep/er/b.o; : >excluded; : >deep/mine; : >'space '",
        ": >deep/kept.o",
        "mkdir build; : >build/kept.o",
        "mkdir deep/build; : >deep/build/x",
        ": >deep/er/local1",
        ": >local1",
        "git init -q inner",
        "git update-index --split-index",
        "git sparse-checkout set --cone --sparse-index deep",
    ] {
        sandbox.sh(&format!("git worktree add -q ../one topic; cd ../one; {step}"));
        let said = sandbox.run("--delete-landed=main --worktrees --dry-run topic");
        let status = sandbox.sh("git -C ../one status --porcelain; git worktree remove -f ../one");
        assert_eq!(said.contains("Would delete branch topic"), status.is_empty(), "{step}: {said}");
    }
}
