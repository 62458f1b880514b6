//! The system's config, the home directory, owners, and the programs that we start.

use crate::{LANDED, clone, same};
use snapbox::str;

const FIRST: &str = "git-branch2 --format='%(refname:short)' | head -1";

#[test]
fn the_system_config_is_in_the_folder_of_git_for_windows() {
    let Some(repo) = clone(
        r#"cp -r "$WINE/Git" '../Program Git' && git config -f '../Program Git/etc/gitconfig' branch.sort -refname"#,
    ) else {
        return;
    };
    for folder in ["cmd", "mingw64/bin"] {
        let path = format!("export WINE_PATH_FIRST=\"Z:$HOME/Program Git/{folder}\"");
        same!(repo.sh(&format!("{path}; unset GIT_CONFIG_NOSYSTEM; {FIRST}")), "topic\n");
        same!(repo.sh(&format!("{path}; {FIRST}")), "main\n");
    }
}

#[test]
fn the_home_directory_is_found_as_git_finds_it() {
    let Some(repo) = clone("mkdir ../a ../b && git config -f ../a/.gitconfig branch.sort -refname")
    else {
        return;
    };
    for (variables, first) in [
        (r"set HOME=Z:$HOME/a& set HOMEPATH=$HOME/b", "topic"),
        (r"set HOMEPATH=$HOME/a& set USERPROFILE=Z:$HOME/b", "topic"),
        (r"set HOMEPATH=$HOME/b& set USERPROFILE=Z:$HOME/a", "main"),
        (r"set HOMEPATH=$HOME/away& set USERPROFILE=Z:$HOME/a", "topic"),
    ] {
        let line = format!("set HOME=& set HOMEDRIVE=Z:& {variables}& git-branch2");
        let listed = repo.sh(&format!("wine cmd /c \"{line}\""));
        assert_eq!(&listed.lines().next().unwrap()[2..], first, "{variables}");
    }
}

#[test]
fn another_users_repository_needs_safe_directory() {
    let Some(repo) = clone("") else { return };
    if !repo.try_sh("chown -R 4242 .").status.success() {
        return crate::support::harness::skip("only root can give a repository away");
    }
    same!(
        repo.run("2>&1 | sed 's,[^/\t]*/[^/]* (S-1-5-21.*,<user>,'"),
        str![[r#"
fatal: detected dubious ownership in repository at '~/work'
'~/work' is owned by:
	NT AUTHORITY/ANONYMOUS LOGON (S-1-5-7)
but the current user is:
	<user>
To add an exception for this directory, call:

	git config --global --add safe.directory ~/work

"#]]
    );
    repo.sh("cd .. && git config --global safe.directory \"z:$HOME/WORK\"");
    same!(repo.run("--show-current"), "main\n");
}

#[test]
fn a_hook_runs_through_gits_sh_and_can_refuse() {
    let Some(repo) = clone(
        r#"mkdir -p '../my hooks' && git config core.hooksPath '../my hooks'
        printf '#!/bin/sh\necho "$1 $(cut -d" " -f3)" >&2; test $1 != "$REFUSE"\n' \
            >'../my hooks/reference-transaction'"#,
    ) else {
        return;
    };
    same!(
        repo.run("é"),
        str![[r#"
! preparing refs/heads/é
! prepared refs/heads/é
! committed refs/heads/é

"#]]
    );
    same!(
        repo.transcript("REFUSE=prepared git-branch2 no"),
        str![[r#"
! preparing refs/heads/no
! prepared refs/heads/no
! aborted refs/heads/no
! fatal: in 'prepared' phase, update aborted by the reference-transaction hook
exit status: 128

"#]]
    );
    same!(repo.sh("git branch --list é no"), "  é\n");
}

#[test]
fn an_editor_runs_through_gits_sh_only_if_it_needs_one() {
    let Some(repo) = clone("") else { return };
    repo.sh(r#"GIT_EDITOR='printf "déjà \"vu\"\r\n" >' git-branch2 --edit-description topic"#);
    same!(repo.sh("git config branch.topic.description"), "déjà \"vu\"\n\n");
    same!(
        repo.transcript("GIT_EDITOR=nowhere git-branch2 --edit-description"),
        str![[r#"
! error: cannot spawn nowhere: No such file or directory
! error: unable to start editor 'nowhere'
exit status: 1

"#]]
    );
}

#[test]
fn a_signature_is_given_to_a_verifier_that_is_a_script() {
    let Some(repo) = clone(
        r#"signature='gpgsig -----BEGIN PGP SIGNATURE-----\n \n abc\n -----END PGP SIGNATURE-----'
        signed=$(git cat-file commit main | sed "/^committer /a $signature" | git hash-object -wt commit --stdin)
        git branch signed $signed && git config gpg.program "Z:$HOME/my verifier"
        printf '%s\n' '#!/bin/sh' 'grep -qx two && printf "\n[GNUPG:] GOODSIG 1234 Zoë\n"' >'../my verifier'
        chmod +x '../my verifier'"#,
    ) else {
        return;
    };
    same!(repo.run("--list signed --format='%(signature:key) %(signature:signer)'"), "1234 Zoë\n");
}

#[test]
fn a_program_in_the_working_directory_is_not_started_by_its_bare_name() {
    let Some(repo) = clone(r#"cp "$WINE/ours/probe.exe" planted.exe"#) else { return };
    let said = repo.transcript("GIT_EDITOR=planted git-branch2 --edit-description");
    assert!(said.starts_with("! error: cannot spawn planted: No such file"), "{said}");
}

#[test]
fn the_manual_goes_where_git_for_windows_looks() {
    let Some(repo) = clone(r#"cp -r "$WINE/Git" ../Git"#) else { return };
    let run =
        |option| repo.transcript(&format!("WINE_PATH_FIRST=Z:$HOME/Git/cmd git-branch2 {option}"));
    same!(
        run("--install-docs"),
        str![[r#"
Wrote ~/bash_completion.d/git-branch2.bash
Wrote ~/Git/mingw64/share/doc/git-doc/git-branch2.html

"#]]
    );
    assert!(repo.sh("cat ../Git/mingw64/share/doc/git-doc/*").contains("--delete-landed"));
    same!(
        run("--uninstall-docs"),
        str![[r#"
Removed ~/bash_completion.d/git-branch2.bash
Removed ~/Git/mingw64/share/doc/git-doc/git-branch2.html

"#]]
    );
}

#[test]
fn a_printed_command_can_be_pasted_into_cmd() {
    let Some(repo) = clone(&format!(
        "{LANDED}git remote remove origin && git branch -m main 'a&b' && git config branch2.target 'a&b'"
    )) else {
        return;
    };
    let report = repo.sh("git-branch2 --delete-landed --worktrees done");
    let command = report.lines().last().unwrap();
    same!(command, r#"  git -c branch2.trashExpire=now branch2 --delete-landed="a&b" ."#);
    std::fs::write(repo.cwd.join("pasted.bat"), command).unwrap();
    same!(repo.sh("wine cmd /c pasted.bat >/dev/null; ls .git/branch2/trash"), "");
}
