//! Completion, as typed into each real shell.

use crate::support::harness::{has, skip, skip_unless_in_ci};
use crate::support::{CLONE, Sandbox};
use std::path::Path;

const ODD: [&str; 2] = ["x$(touch${IFS}pwned);a&b", "y`touch${IFS}pwned`'\"!=z@w"];

/// What is typed before Tab, and the last argument after it.
const CASES: &[(&str, &str)] = &[
    ("--overv", "--overview"),
    ("--no-omit", "--no-omit-empty"),
    ("--no-land", "--no-landed"),
    ("-d to", "topic"),
    ("-d origin/rel", "origin/rel"),
    ("-d fil", "fil"),
    ("-m topic rel", "release"),
    ("-m topic v1", "v1"),
    ("-dr origin/rel", "origin/release"),
    ("-r -d to", "to"),
    ("--all --list origin/rel", "origin/release"),
    ("new origin/rel", "origin/release"),
    ("-t new v1", "v1.0"),
    ("--sort refname v1", "v1"),
    ("--undo to", "to"),
    ("--contains v1", "v1.0"),
    ("--merged=origin/rel", "--merged=origin/release"),
    ("--landed=origin/rel", "--landed=origin/release"),
    ("--landed to", "topic"),
    ("-u origin/rel", "origin/release"),
    ("--forked fo", "fork"),
    ("--sort=check", "--sort=checkoutdate"),
    ("--sort=-check", "--sort=-checkoutdate"),
    ("--sort version:r", "version:refname"),
    ("--track=i", "--track=inherit"),
    ("--color=n", "--color=never"),
    ("--generate f", "fish"),
    ("--format to", "to"),
    ("-D x", ODD[0]),
    ("-D y", ODD[1]),
];

/// Cases for the shells that are typed into.
const QUOTED: &[(&str, &str)] = &[("-D x\\$", ODD[0]), ("-D 'x", ODD[0]), ("-D \"x", ODD[0])];

fn sandbox() -> Sandbox {
    let set_up = format!(
        r#"mkdir -p share/completions share/zsh .config/fish/completions .config/fish/conf.d
        git-branch2 --generate bash >share/completions/git-branch2
        git-branch2 --generate zsh >share/zsh/_git-branch2
        cp "$SOURCE/contrib/zsh/_git_branch2" share/zsh
        git-branch2 --generate fish >.config/fish/completions/git-branch2.fish
        cp "$SOURCE/contrib/fish/git-branch2.fish" .config/fish/conf.d
        {CLONE}
        git tag v1.0; git remote add fork ../upstream; git branch "$X"; git branch "$Y"
        git -C ../upstream branch elsewhere"#
    );
    Sandbox::with(&[("SOURCE", env!("CARGO_MANIFEST_DIR")), ("X", ODD[0]), ("Y", ODD[1])], &set_up)
}

fn lines(commands: &[&str], cases: &[&[(&str, &'static str)]]) -> Vec<(String, &'static str)> {
    let cases = cases.concat();
    let each =
        |command| cases.iter().map(move |(typed, word)| (format!("{command} {typed}"), *word));
    commands.iter().flat_map(each).collect()
}

/// Type each line, Tab and Enter. Ctrl-T turns the line into one that records its last argument.
fn check_typing(home: &Sandbox, shell: &str, lines: &[(String, &str)]) {
    let keys: String = lines.iter().map(|(line, _)| format!("{line}\t\x14\n")).collect();
    std::fs::write(home.root.join("keys"), keys).unwrap();
    let words = home.sh(&format!(
        r#"TERM=xterm zsh -f "$SOURCE/tests/install/type.zsh" {shell} <~/keys; cat ~/words"#
    ));
    let got: Vec<_> = lines.iter().map(|(line, _)| line).zip(words.lines()).collect();
    let wrong: Vec<_> = got.iter().zip(lines).filter(|(got, line)| got.1 != line.1).collect();
    assert!(wrong.is_empty() && got.len() == lines.len(), "{wrong:#?}\n{words}");
    assert!(!home.cwd.join("pwned").exists());
}

const COMMON: &str = r#"
PS1='READY-to-GO ' PS2='READY-for-more-GO ' TMOUT=60
record() { for word in "$@"; do :; done; printf '%s\n' "$word" >>~/words; }
"#;

fn bash(start_up: &str, lines: &[(String, &str)]) {
    let home = sandbox();
    let file = format!(
        "{COMMON}bind '\"\\C-t\": \"\\C-arecord \"'; stty status undef 2>/dev/null\n{start_up}"
    );
    std::fs::write(home.root.join("rc"), file).unwrap();
    check_typing(&home, "bash --noprofile --rcfile ~/rc -i", lines);
}

fn zsh(start_up: &str, lines: &[(String, &str)]) {
    let home = sandbox();
    let file = format!(
        "{COMMON}bindkey -e; bindkey -s '^T' '^Arecord '; fpath=(~/share/zsh $fpath)
         {start_up}
         autoload compinit; compinit -u -D"
    );
    std::fs::write(home.root.join(".zshrc"), file).unwrap();
    check_typing(&home, "zsh -d -i", lines);
}

fn elsewhere() -> Vec<(String, &'static str)> {
    lines(&["git -C ../upstream branch2"], &[&[("-d els", "elsewhere"), ("new els", "elsewhere")]])
}

#[test]
fn bash_completes_the_program_with_nothing_else_loaded() {
    if has("bash") && has("zsh") {
        let directory: &[_] = &[("--install-shim=../sh", "--install-shim=../share/")];
        bash(
            ". ~/share/completions/git-branch2",
            &lines(&["git-branch2"], &[CASES, QUOTED, directory]),
        );
    }
}

#[test]
fn gits_bash_completion_finds_ours() {
    let library = "/usr/share/bash-completion";
    if !["bash_completion", "completions/git"]
        .iter()
        .all(|file| Path::new(library).join(file).exists())
    {
        skip_unless_in_ci("bash-completion, with git's file for it, is not installed");
    } else if has("zsh") {
        bash(
            &format!(
                "BASH_COMPLETION_USER_DIR=~/share; . {library}/bash_completion; git config alias.br branch2"
            ),
            &[
                lines(&["git branch2"], &[CASES, QUOTED]),
                lines(&["git br"], &[&CASES[..5]]),
                elsewhere(),
            ]
            .concat(),
        );
    }
}

#[test]
fn zsh_completes_the_program_and_the_git_command() {
    if has("zsh") {
        zsh("", &[lines(&["git branch2", "git-branch2"], &[CASES, QUOTED]), elsewhere()].concat());
    }
}

/// Few systems install that file, so `GIT_COMPLETION_ZSH` names it, with git-completion.bash beside it.
#[test]
fn the_zsh_completion_that_comes_with_git_finds_ours() {
    let Ok(wrapper) = std::env::var("GIT_COMPLETION_ZSH") else {
        return skip("GIT_COMPLETION_ZSH does not name git's git-completion.zsh");
    };
    if !has("zsh") {
        return;
    }
    zsh(
        &format!(
            "w='{wrapper}'; cp $w ~/share/zsh/_git
             zstyle ':completion:*:*:git:*' script ${{w:r}}.bash"
        ),
        &lines(&["git branch2"], &[CASES, QUOTED]),
    );
}

#[test]
fn fish_completes_the_program_and_the_git_command() {
    if !has("fish") {
        return;
    }
    let (home, lines) = (sandbox(), lines(&["git branch2", "git-branch2"], &[CASES]));
    let script =
        "for line in $argv; complete -C $line | string replace -r '\\t.*' ''; echo ---; end";
    let mut fish = home.command("fish");
    let output =
        fish.args(["-c", script]).args(lines.iter().map(|(line, _)| line)).output().unwrap();
    let offers = home.shown(&output.stdout);
    assert_eq!((offers.matches("---\n").count(), &*home.shown(&output.stderr)), (lines.len(), ""));
    for ((line, expected), offered) in lines.iter().zip(offers.split("---\n")) {
        // Fish adds loose matches of its own.
        let typed = line.rsplit(' ').next().unwrap();
        let offered: Vec<_> = offered.lines().filter(|word| word.starts_with(typed)).collect();
        let first = offered.first().map_or(typed, |word| word.trim_end_matches('='));
        assert_eq!(first, *expected, "{line}: {offered:?}");
    }
    assert!(!home.cwd.join("pwned").exists());
}
