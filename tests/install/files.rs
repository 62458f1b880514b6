//! The manual, and `make install`.

use crate::same;
use crate::support::Sandbox;
use crate::support::harness::has;

#[test]
fn mandoc_has_no_complaint_and_shows_every_option_as_the_usage_text_does() {
    if !has("mandoc") {
        return;
    }
    let home = Sandbox::new("git-branch2 --generate man >page.1");
    same!(home.transcript("mandoc -T lint page.1"), "");
    let shown = home.sh(r#"mandoc -T ascii page.1 | sed "s/.$(printf '\b')//g""#);
    let usage = home.run("--help");
    let is_synopsis = |word: &&str| word.starts_with(['-', '<', '(']);
    let lines = usage.lines().filter(|line| line.starts_with("    -"));
    let options =
        lines.map(|line| Vec::from_iter(line.split_whitespace().take_while(is_synopsis)).join(" "));
    assert!(options.clone().count() > 40);
    for option in options {
        assert!(shown.contains(&format!("  {option}")), "{option}");
    }
    assert!(!shown.contains(['`', '\\']), "markup is left in\n{shown}");
}

/// As if `make` had been run. `make` runs it with no cargo to be had.
fn built() -> Sandbox {
    Sandbox::with(
        &[("SOURCE", env!("CARGO_MANIFEST_DIR"))],
        r#"mkdir -p target/release; cp bin/git-branch2 target/release
           echo 'exec make -s -C "$SOURCE" CARGO=false CARGO_TARGET_DIR="$HOME/target" SOURCES= "$@"' >make"#,
    )
}

const FILES: &str = "find . ! -type d | sort";

#[test]
fn make_install_works_under_destdir_and_uninstall_takes_it_all_away() {
    if !has("make") {
        return;
    }
    let home = built();
    let make =
        |target| format!(r#"umask 077; sh make {target} DESTDIR="$HOME/it's here" PREFIX=/opt/x"#);
    home.sh(&make("install"));
    same!(
        home.sh(&format!("cd it*/opt/x; {FILES}; find . ! -perm -044; readlink lib/*/bin/git")),
        "./bin/git-branch2\n./lib/git-branch2/bin/git\n\
         ./share/bash-completion/completions/git-branch2\n\
         ./share/fish/vendor_completions.d/git-branch2.fish\n\
         ./share/fish/vendor_conf.d/git-branch2.fish\n./share/man/man1/git-branch2.1\n\
         ./share/zsh/site-functions/_git-branch2\n./share/zsh/site-functions/_git_branch2\n\
         ../../../bin/git-branch2\n"
    );
    home.sh(&format!("{}; it*/opt/x/lib/git-branch2/bin/git branch --version", make("install")));
    same!(home.sh(&format!("{}; cd it*; {FILES}; ls opt/x/lib", make("uninstall"))), "");
}

#[test]
fn each_directory_can_be_chosen() {
    if !has("make") {
        return;
    }
    let places =
        "DESTDIR=~/d prefix=/p bindir=/b/ mandir=/m bashcompdir=/c zshcompdir=/z fishcompdir=/f fishconfdir=/g"
            .replace('~', "$HOME");
    same!(
        built()
            .sh(&format!("sh make install {places} >log; cd d; {FILES}; readlink p/lib/*/bin/git")),
        "./b/git-branch2\n./c/git-branch2\n./f/git-branch2.fish\n./g/git-branch2.fish\n./m/man1/git-branch2.1\n\
         ./p/lib/git-branch2/bin/git\n./z/_git-branch2\n./z/_git_branch2\n../../../../b/git-branch2\n"
    );
}

#[test]
fn make_never_touches_another_git() {
    if !has("make") {
        return;
    }
    let home = built();
    let places = "prefix=$HOME/p shimdir=$HOME/s";
    let said = home.transcript(&format!("mkdir s; echo mine >s/git; sh make install {places}"));
    assert!(said.starts_with("! error: '~/s/git' exists and is not our shim"), "{said}");
    same!(home.sh(&format!("test ! -e p; sh make uninstall {places}; cat s/git")), "mine\n");
}

/// It searches the whole repository, and refuses to choose between packages that have binaries.
#[test]
fn cargo_install_from_git_finds_no_second_package_with_a_binary() {
    let home = Sandbox::with(&[("SOURCE", env!("CARGO_MANIFEST_DIR"))], "");
    let search = r#"cd "$SOURCE"; find contrib t tests -name Cargo.toml | while read -r file; do
        if grep -qF '[[bin]]' "$file" || test -e "${file%/*}/src/main.rs"; then echo "$file"; fi
        done"#;
    same!(home.sh(search), "");
}
