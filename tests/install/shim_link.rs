//! `--install-shim` and `--uninstall-shim`.

use crate::same;
use crate::support::Sandbox;
use crate::support::harness::has;

#[test]
fn the_shim_goes_into_the_data_directory_and_leaves_nothing_behind() {
    let home = Sandbox::new("");
    same!(
        home.transcript("SHELL=/bin/bash git branch2 --install-shim"),
        "Installed the shim at ~/.local/share/git-branch2/bin/git.\n\
         To make 'git branch' run git-branch2, add this line to ~/.bashrc and start a new shell:\n\n\
         export PATH=~/.local/share/git-branch2/bin:\"$PATH\"\n"
    );
    same!(home.sh("readlink .local/share/git-branch2/bin/git"), "~/bin/git-branch2\n");
    same!(
        home.run("--uninstall-shim; find .local; git-branch2 --uninstall-shim"),
        "Removed the shim at ~/.local/share/git-branch2/bin/git.\n.local\n.local/share\n\
         No shim is installed at ~/.local/share/git-branch2/bin/git.\n"
    );
    home.sh(
        "XDG_DATA_HOME=$HOME/data git-branch2 --install-shim; test -L data/git-branch2/bin/git",
    );
}

#[test]
fn no_path_line_is_printed_when_the_directory_already_comes_first() {
    let home = Sandbox::new("");
    same!(
        home.transcript(
            "PATH=$HOME/s:$PATH; git branch2 --install-shim=s; git branch2 --install-shim=~/s
             git branch2 --uninstall-shim=s; ls -A s"
        ),
        "Installed the shim at ~/s/git.\nThe shim is already installed at ~/s/git.\n\
         Removed the shim at ~/s/git.\nA running shell may remember it until you run 'hash -r'.\n"
    );
    assert!(home.sh("PATH=$PATH:$HOME/s git branch2 --install-shim=s").contains("export PATH"));
}

#[test]
fn a_file_that_is_not_ours_is_neither_replaced_nor_removed() {
    for make in ["echo mine >s/git", "ln -s ../bin/git s/git", "ln -s gone s/git", "mkdir s/git"] {
        let home = Sandbox::new(&format!("mkdir s; {make}"));
        let before = home.sh("ls -li s");
        same!(
            home.run("--install-shim=s"),
            "! fatal: '~/s/git' exists and is not our shim; choose a directory of its own with \
             --install-shim=<dir>\nexit status: 128\n"
        );
        same!(
            home.run("--uninstall-shim=s"),
            "! fatal: '~/s/git' is not our shim, so it stays\nexit status: 128\n"
        );
        same!(home.sh("ls -li s"), before);
    }
}

#[test]
fn a_shim_whose_program_has_gone_is_mended_or_removed() {
    let home =
        Sandbox::new("mkdir a b; ln -s /gone/git-branch2 a/git; ln -s /gone/git-branch2 b/git");
    home.sh("git-branch2 --install-shim=a; test -x a/git; git-branch2 --uninstall-shim=b; rmdir b");
}

#[test]
fn a_directory_that_cannot_be_used_is_refused() {
    let home = Sandbox::new("touch file");
    for (script, fault) in [
        ("git-branch2 --install-shim=", "the shim's directory cannot be empty"),
        (
            "git-branch2 --install-shim=a:b",
            "'a:b' cannot be put on PATH, because its name has a colon",
        ),
        ("git-branch2 --install-shim=file/s", "cannot create '~/file/s': Not a directory"),
        (
            "unset HOME; git-branch2 --install-shim",
            "HOME is not set; name the shim's directory, as in --install-shim=<dir>",
        ),
    ] {
        same!(home.transcript(script), format!("! fatal: {fault}\nexit status: 128\n"));
    }
    same!(home.run("--install-shim s"), "! error: unexpected argument 's'\nexit status: 129\n");
}

#[test]
fn the_start_up_file_is_the_one_that_the_shell_reads() {
    let home = Sandbox::new("touch .tcshrc");
    for (command, file) in [
        ("SHELL=zsh ZDOTDIR=$HOME/z git-branch2 --install-shim", "~/z/.zshrc"),
        ("SHELL=zsh ZDOTDIR= git-branch2 --install-shim", "~/.zshrc"),
        ("ZDOTDIR=$HOME/z git-branch2 --install-docs", "~/z/.zshrc"),
        ("SHELL=fish XDG_CONFIG_HOME=$HOME/c git-branch2 --install-shim", "~/c/fish/config.fish"),
        ("SHELL=tcsh git-branch2 --install-shim", "~/.tcshrc"),
    ] {
        let said = home.sh(command);
        assert!(said.contains(&format!(" {file}")), "{command}: {said}");
    }
}

#[test]
fn each_shell_can_read_its_path_line_whatever_the_directory_is_called() {
    let odd = r#"it's a "$(dir)" \ `x` *!é\"#;
    let home = Sandbox::with(&[("ODD", odd)], "");
    for (shell, file) in [
        ("sh", "~/.profile"),
        ("bash", "~/.bashrc"),
        ("zsh", "~/.zshrc"),
        ("fish", "~/.config/fish/config.fish"),
    ] {
        let said =
            home.sh(&format!(r#"SHELL=/bin/{shell} git-branch2 --install-shim="$ODD" | tee said"#));
        assert!(said.contains(file), "{said}");
        if has(shell) {
            let path =
                home.sh(&format!("(tail -n 1 said; echo printenv PATH) >line; {shell} line"));
            assert!(path.starts_with(&format!("~/{odd}:~/bin:")), "{shell}: {path}");
        }
    }
    let said = home.sh("SHELL=/bin/tcsh git-branch2 --install-shim='a b!' | tail -n 1");
    same!(said, "setenv PATH '~/a b'\\!'':\"$PATH\"\n");
}
