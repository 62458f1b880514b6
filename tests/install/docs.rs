//! A first run: `--install-docs`, `--uninstall-docs`, and the hints at a terminal.

use crate::same;
use crate::support::Sandbox;
use crate::support::harness::{has, skip};

/// An empty home in `user`, as `cargo install` leaves it.
const AFTER_CARGO: &str = r#"export HOME="$PWD/user" && mkdir -p ~/.cargo/bin
    ln -sf "$PWD/bin/git-branch2" ~/.cargo/bin && PATH=~/.cargo/bin:$PATH
"#;

fn run(home: &Sandbox, script: &str) -> String {
    home.sh(&format!("{AFTER_CARGO}{script}"))
}

const FILES: &str = "cd; find . -type f | sort";

#[test]
fn it_names_each_file_and_takes_them_all_away_again() {
    let home = Sandbox::new("");
    same!(
        run(&home, "git branch2 --install-docs >/dev/null; git branch2 --install-docs"),
        "Wrote ~/user/.cargo/share/man/man1/git-branch2.1\n\
         Wrote ~/user/.local/share/bash-completion/completions/git-branch2\n\
         Wrote ~/user/.config/fish/completions/git-branch2.fish\n\
         Wrote ~/user/.config/fish/conf.d/git-branch2.fish\n\
         Wrote ~/user/.local/share/zsh/site-functions/_git-branch2\n\
         Wrote ~/user/.local/share/zsh/site-functions/_git_branch2\n\n\
         Bash and fish complete in any new shell. For zsh, put this before compinit in ~/.zshrc:\n\n\
         fpath=(~/user/.local/share/zsh/site-functions $fpath)\n"
    );
    same!(run(&home, &format!("git branch2 --uninstall-docs | grep -c ^Removed; {FILES}")), "6\n");
}

#[test]
fn help_finds_the_manual() {
    if !has("man") {
        return;
    }
    let home = Sandbox::new("");
    let page = run(&home, "git branch2 --install-docs >/dev/null; git branch2 --help");
    assert!(page.contains("LANDED BRANCHES"), "{page}");
}

#[test]
fn fish_completes_with_no_further_step() {
    if !has("fish") {
        return;
    }
    let script =
        "git branch2 --install-docs >/dev/null; fish -c 'complete -C \"git branch2 --lefto\"'";
    assert!(run(&Sandbox::new(""), script).starts_with("--leftover"));
}

#[test]
fn the_variables_say_where_and_an_unsearched_manual_gets_its_line() {
    let home = Sandbox::new("");
    let variables = "export XDG_DATA_HOME=~/data XDG_CONFIG_HOME=~/config MANPATH=/usr/share/man";
    same!(
        run(&home, &format!("{variables}; git branch2 --install-docs | tail -n 1; {FILES}")),
        "export MANPATH=~/user/data/man:\"$MANPATH\"\n./config/fish/completions/git-branch2.fish\n\
         ./config/fish/conf.d/git-branch2.fish\n./data/bash-completion/completions/git-branch2\n\
         ./data/man/man1/git-branch2.1\n./data/zsh/site-functions/_git-branch2\n\
         ./data/zsh/site-functions/_git_branch2\n"
    );
}

#[test]
fn files_and_links_of_others_are_neither_overwritten_nor_removed() {
    let script = "cd; mkdir -p .config/fish/completions .config/fish/conf.d
        echo mine >.config/fish/completions/git-branch2.fish
        ln -s ~/nowhere .config/fish/conf.d/git-branch2.fish
        git branch2 --install-docs | grep -c ^Left; git branch2 --uninstall-docs | grep -c ^Left
        cat .config/fish/completions/git-branch2.fish; readlink .config/fish/conf.d/*; ls";
    same!(run(&Sandbox::new(""), script), "2\n2\nmine\n~/user/nowhere\n");
}

const SQUASHED: &str = "git init -q -b main work && cd work && save start
    git switch -qc done && save one && save two && git switch -q main
    git merge -q --squash done && git commit -qm Squash && git-branch2 made";

/// What `command` shows at a terminal, or `None` if the test has to be skipped.
fn at_terminal(repo: &Sandbox, command: &str) -> Option<String> {
    if !repo.try_sh("script -qec 'test -t 1' /dev/null").status.success() {
        skip("util-linux's script cannot make a terminal here");
        return None;
    }
    let output = repo.try_sh(&format!("GIT_PAGER=cat script -qec '{command}' /dev/null"));
    Some(repo.shown(&output.stdout).replace("\r\n", "\n"))
}

#[test]
fn hints_go_only_to_a_terminal_and_obey_the_advice_settings() {
    for (arguments, hint) in [
        ("-d done", "hint: Nothing would be lost: 'done' was squashed into main at "),
        ("--landed main", "write --landed=main\n"),
        ("--delete-landed main~0", "write --delete-landed="),
        ("--undo --dry-run", " ago. What plain git does is not recorded."),
        ("--overveiw", "\nhint: Did you mean --overview?\n"),
    ] {
        let repo = Sandbox::new(SQUASHED);
        let command = format!("git-branch2 {arguments}");
        let Some(shown) = at_terminal(&repo, &command) else { return };
        assert!(shown.contains(hint), "{shown}");
        assert!(!repo.run(arguments).contains(hint.trim()), "{arguments}");
        assert!(!at_terminal(&repo, &format!("GIT_ADVICE=0 {command}")).unwrap().contains("hint:"));
    }
}

#[test]
fn a_suggestion_comes_last_and_only_for_what_is_close_to_ours() {
    let repo = Sandbox::new(SQUASHED);
    for (typed, meant) in [
        ("--over", Some("--overview")),
        ("--delete-land=main", Some("--delete-landed")),
        ("--jsno", Some("--json")),
        ("--install", Some("--install-docs or --install-shim")),
        ("--delete-mreged", None),
        ("--banana", None),
    ] {
        let Some(shown) = at_terminal(&repo, &format!("git-branch2 {typed}")) else { return };
        let last = shown.lines().last().unwrap().strip_prefix("hint: Did you mean ");
        assert_eq!(last.map(|question| question.trim_end_matches('?')), meant, "{typed}");
    }
}

#[test]
fn a_terminal_never_gets_a_patchs_control_characters() {
    let repo = Sandbox::new(SQUASHED);
    repo.sh(r"git switch -qc odd && printf '\033]0;title\007 \302\233 \377\r\n' >odd && git add odd && git commit -qm odd");
    let Some(shown) = at_terminal(&repo, "git-branch2 --leftover odd") else { return };
    assert!(shown.starts_with("What odd has that main lacks:\n"), "{shown}");
    assert!(shown.contains("+^[]0;title^G <U+009B> <FF>^M\n"), "{shown}");
}
