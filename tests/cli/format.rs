//! `--format`.

use crate::same;
use crate::support::{CLONE, Sandbox};
use snapbox::str;

#[test]
fn names_and_upstreams_have_their_short_forms() {
    let repo = Sandbox::new(CLONE);
    same!(repo.run("-a --format='%(HEAD)%(refname:lstrip=-1) %(symref:short) %(upstream:short) %(upstream:trackshort) %(push:remotename) %(ahead-behind:release)|'"), str![[r#"
*main  origin/main = origin 1 0|
 release  origin/release = origin 0 0|
 topic  origin/main > origin 2 0|
 HEAD origin/main    1 0|
 main     1 0|
 release     0 0|

"#]]);
}

#[test]
fn commit_fields_are_read_from_the_object() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git commit -q --allow-empty -m 'Two
lines' -m Body -m 'Acked-by: A' && git tag -am v1 v1 release && echo 'Real <real@example.com> <test@example.com>' >.mailmap");
    same!(repo.run("--list main --format='%(subject)|%(authorname:mailmap) %(authoremail:localpart)|%(committerdate:iso)|%(trailers:valueonly,separator=%x2c)|%(describe)|%(parent:short) %(objectsize) %(signature:grade)'"), str![[r#"
Two lines|Real test|2023-11-14 22:13:20 +0000|A|v1-2-g87bee69|834743e 223 N

"#]]);
}

#[test]
fn conditions_and_alignment_nest() {
    let repo = Sandbox::new(CLONE);
    same!(repo.run("--omit-empty --format='%(if:notequals=main)%(refname:short)%(then)[%(align:11,middle)%(refname:short)%(end)]%%%2a%(end)'"), str![[r#"
[  release  ]%*
[   topic   ]%*

"#]]);
}

#[test]
fn a_faulty_format_is_named() {
    let repo = Sandbox::new(CLONE);
    same!(
        repo.run("--format='%(bogus)'"),
        str![[r#"
! fatal: unknown field name: bogus
exit status: 128

"#]]
    );
    same!(
        repo.run("--format='%(if)'"),
        str![[r#"
! fatal: format: %(end) atom missing
exit status: 128

"#]]
    );
    same!(
        repo.run("--format='%(refname'"),
        str![[r#"
! error: malformed format string %(refname
! fatal: unable to parse format string
exit status: 128

"#]]
    );
}
