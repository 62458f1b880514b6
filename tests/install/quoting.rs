//! Commands that we print, as each shell reads them.

use crate::support::Sandbox;
use crate::support::harness::has;

#[test]
fn a_printed_command_means_the_same_in_every_shell() {
    // The command names the parent, the child and the child's worktree.
    let set_up = r#"git init -q -b main work && cd work && save Start
        git switch -qc "$PARENT" && save Parent && git switch -qc "$CHILD" && save Child
        git switch -q "$PARENT" && git commit -q --amend -m Amended
        git worktree add -q "../$PLACE" "$CHILD""#;
    let shells = ["sh", "bash", "zsh", "zsh -o extendedglob -o magicequalsubst", "fish"];
    for (parent, child, place) in [
        ("=sh", "a==sh", "a^b"),
        ("%self", "{a,b}", r"a\\b\"),
        ("#it's", "$(x)`y`!;&", "a \"b\" *"),
        ("é", "a\u{202e}b", "a:=sh"),
    ] {
        let repo = Sandbox::with(&[("PARENT", parent), ("CHILD", child), ("PLACE", place)], set_up);
        repo.sh(r#"git branch2 --tree | sed -n "s/^git /printf '%s|' /p" >../command"#);
        let fork = repo.sh(r#"git rev-parse --short "refs/heads/$CHILD~""#);
        let expected = format!("-C|~/{place}|rebase|--onto|{parent}|{}|{child}|", fork.trim());
        for shell in shells.into_iter().filter(|shell| has(shell.split(' ').next().unwrap())) {
            assert_eq!(repo.sh(&format!("{shell} ../command")), expected, "{shell}");
        }
    }
}
