//! The shim, with `probe.exe` as the real git.

use crate::pty::{INTERRUPT, Pty};
use crate::support::Sandbox;
use crate::{clone, same};
use snapbox::str;

/// Puts the shim first on the PATH of Windows, and the real git second.
const PATH: &str = "export WINE_PATH_FIRST=\"Z:$HOME/my shim;Z:$HOME/real\"\n";

fn with_shim() -> Option<Sandbox> {
    clone(
        r#"mkdir ../real && cp "$WINE/ours/probe.exe" ../real/git.exe
        git-branch2 --install-shim='../my shim' >../report"#,
    )
}

#[test]
fn it_is_installed_as_a_copy_and_removed_again() {
    let Some(repo) = with_shim() else { return };
    same!(
        repo.sh("grep -v '^PowerShell\\|^cmd' ../report; find ../my* -type f | sort"),
        str![[r#"
Installed the shim at ~/my shim/git.exe.
It is a copy, so run 'git branch2 --install-shim' again after an upgrade.
To make 'git branch' run git-branch2, put the line for your shell in its start-up file:

Git Bash (~/.bashrc):   export PATH="$(cygpath '~/my shim'):$PATH"
../my shim/git.exe
../my shim/git.exe.alias

"#]]
    );
    assert!(repo.sh("cat ../report").contains(r"\my shim;%PATH%"));
    same!(
        repo.run("--uninstall-shim='../my shim'"),
        str![[r#"
Removed the shim at ~/my shim/git.exe.

"#]]
    );
    same!(repo.sh("ls ../my*"), "");
}

#[test]
fn it_serves_branch_itself() {
    let Some(repo) = with_shim() else { return };
    let script = format!("{PATH}cd .. && wine cmd /c 'GIT -C work branch --show-current'");
    same!(repo.transcript(&script), "main\n");
}

#[test]
fn any_other_command_gets_the_very_command_line_the_streams_and_the_status() {
    let Some(repo) = with_shim() else { return };
    let line = r#"show "a  b"  'c' d\"e "" f\\ * é日本"#;
    std::fs::write(repo.cwd.join("line"), format!("git {line}")).unwrap();
    let script = format!(r#"{PATH}printf 'in\r\nput' | STATUS=77 wine probe in . "$(cat line)""#);
    let output = repo.try_sh(&script);
    assert_eq!(repo.shown(&output.stdout), format!("{line}\n"));
    assert_eq!((&output.stderr[..], output.status.code()), (&b"in\r\nput"[..], Some(77)));
}

#[test]
fn control_c_is_left_to_the_real_git() {
    let Some(repo) = with_shim() else { return };
    let script = format!("{PATH}exec wine '../my shim/git.exe' wait");
    let Some(mut pty) = Pty::start(&repo, &script) else { return };
    pty.until(|pty| pty.screen().contains("waiting"));
    let (status, screen) = pty.send(&[INTERRUPT]).wait();
    assert!(status.code() == Some(42) && screen.contains("interrupted"), "{status}: {screen}");
}
