//! `checkoutdate`, `--json` and `--overview`.

use crate::same;
use crate::support::{CLONE, Sandbox};
use snapbox::str;

#[test]
fn checkout_dates_come_from_every_worktree_and_survive_a_rename() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git branch never
        git worktree add -q --detach ../other
        GIT_COMMITTER_DATE='1700090000 +0100' git -C ../other switch -q release
        git branch -m topic renamed
        git branch -c renamed copy");
    same!(
        repo.run("--sort=-checkoutdate --format='%(refname:short) %(checkoutdate:iso)|'"),
        str![[r#"
release 2023-11-16 00:13:20 +0100|
main 2023-11-14 22:13:20 +0000|
renamed 2023-11-14 22:13:20 +0000|
copy |
never |

"#]]
    );
}

#[test]
fn json_ignores_colour_and_columns() {
    let repo = Sandbox::new(CLONE);
    repo.sh(r#"git config branch.topic.description 'Say "why"'
        git update-ref -d refs/remotes/origin/release"#);
    same!(
        repo.run("--json --color=always --column --sort=-refname"),
        str![[r#"
[
{"author":{"email":"test@example.com","name":"Test"},"commit":"cf9bc51a95e81e9da8703665d2102a7aa4061187","current":false,"date":"2023-11-14T22:13:20Z","description":"Say \"why\"","kind":"local","name":"topic","ref":"refs/heads/topic","subject":"three","symref":null,"upstream":{"ahead":1,"behind":0,"gone":false,"name":"origin/main","ref":"refs/remotes/origin/main"},"worktree":null},
{"author":{"email":"test@example.com","name":"Test"},"commit":"b0ede20b8324208ffa9f5942aa0eb026a4325e13","current":false,"date":"2023-11-14T22:13:20Z","description":null,"kind":"local","name":"release","ref":"refs/heads/release","subject":"one","symref":null,"upstream":{"ahead":null,"behind":null,"gone":true,"name":"origin/release","ref":"refs/remotes/origin/release"},"worktree":null},
{"author":{"email":"test@example.com","name":"Test"},"commit":"834743e82a7b8b37663977b31d567ccf24cf7b98","current":true,"date":"2023-11-14T22:13:20Z","description":null,"kind":"local","name":"main","ref":"refs/heads/main","subject":"two","symref":null,"upstream":{"ahead":0,"behind":0,"gone":false,"name":"origin/main","ref":"refs/remotes/origin/main"},"worktree":"~/work"}
]

"#]]
    );
    same!(
        repo.run("--json -r --landed=main --list '*HEAD'"),
        str![[r#"
[
{"author":{"email":"test@example.com","name":"Test"},"commit":"834743e82a7b8b37663977b31d567ccf24cf7b98","current":false,"date":"2023-11-14T22:13:20Z","description":null,"kind":"remote","landed":{"commit":"834743e82a7b8b37663977b31d567ccf24cf7b98","how":"merged","target":"main"},"name":"origin/HEAD","ref":"refs/remotes/origin/HEAD","subject":"two","symref":"refs/remotes/origin/main","upstream":null,"worktree":null}
]

"#]]
    );
    same!(
        repo.run("--json --list none"),
        str![[r#"
[]

"#]]
    );
    same!(
        repo.run("--json --format=x"),
        str![[r#"
! fatal: options '--json' and '--format' cannot be used together
exit status: 128

"#]]
    );
}

#[test]
fn the_overview_fits_its_width() {
    let repo = Sandbox::with(&[("GIT_TEST_DATE_NOW", "1700300000")], crate::landed::PROJECT);
    repo.sh("git worktree add -q ../elsewhere rebased && git branch fresh/with-a-name-that-goes-on-and-on");
    same!(
        repo.run("--overview"),
        str![[r#"
  BRANCH                                 AGE  origin/main  UPSTREAM  STATE     WORKTREE   SUBJECT
* main                                   3d   =            =         target               Squash it
  open                                   3d   +2 -6        gone                           Finish open
  squashed                               3d   +2 -6        gone      squashed             Finish squashed
+ rebased                                3d   +2 -6                  rebased   elsewhere  Finish rebased
  merged                                 3d   -4                     merged               Finish merged
  fresh/with-a-name-that-goes-on-and-on  3d   =                      new                  Squash it

"#]]
    );
    same!(
        repo.transcript("COLUMNS=72 git-branch2 --overview"),
        str![[r#"
  BRANCH                 AGE  origin/main  UPSTREAM  STATE     WORKTREE
* main                   3d   =            =         target
  open                   3d   +2 -6        gone
  squashed               3d   +2 -6        gone      squashed
+ rebased                3d   +2 -6                  rebased   elsewhere
  merged                 3d   -4                     merged
  fresh/with…-on-and-on  3d   =                      new

"#]]
    );
    same!(
        repo.transcript("COLUMNS=40 git-branch2 --overview --list main"),
        str![[r#"
  BRANCH  AGE  origin/main  UPSTREAM
* main    3d   =            =

"#]]
    );
    same!(
        repo.run("--overview --color=always --list open"),
        str![[r#"
[1m  BRANCH[m  [1mAGE[m  [1morigin/main[m  [1mUPSTREAM[m  [1mSUBJECT[m
  open    [2m3d[m   [33m+2 -6[m        [31mgone[m      Finish open

"#]]
    );
}

#[test]
fn json_keeps_bytes_that_are_not_utf8() {
    let repo = Sandbox::new(CLONE);
    repo.sh(r#"git branch "$(printf 'caf\351')" && git checkout -q --detach"#);
    let listing: serde_json::Value = serde_json::from_str(&repo.run("--json")).unwrap();
    assert_eq!((&listing[0]["kind"], &listing[0]["current"]), (&"detached".into(), &true.into()));
    assert_eq!(
        (&listing[1]["name"], &listing[1]["name_hex"]),
        (&"caf\u{fffd}".into(), &"636166e9".into())
    );
    assert!(listing[2].get("name_hex").is_none());
}

#[test]
fn a_rebase_is_a_checkout_only_if_it_switches_branches() {
    let repo = Sandbox::new(CLONE);
    repo.sh("save four another
        git switch -qc side release && save five side
        GIT_COMMITTER_DATE='1700000100 +0000' git rebase -q main
        GIT_COMMITTER_DATE='1700000200 +0000' git rebase -q main topic");
    same!(
        repo.run("--list side topic --format='%(refname:short) %(checkoutdate:unix)'"),
        "side 1700000000\ntopic 1700000200\n"
    );
}

#[test]
fn a_branch_without_its_commit_stops_neither_the_overview_nor_json() {
    let repo = Sandbox::with(&[("GIT_TEST_DATE_NOW", "1700000000")], CLONE);
    repo.sh("git rev-parse HEAD | tr 0-9 1-90 >.git/refs/heads/lost");
    same!(
        repo.run("--overview --list lost main"),
        str![[r#"
  BRANCH  AGE  origin/main  UPSTREAM  STATE   SUBJECT
* main    now  =            =         target  two
! warning: ignoring refs/heads/lost, which leads to no commit

"#]]
    );
    let listing = repo.sh("git-branch2 --json -v --column=always --list lost");
    let listing: serde_json::Value = serde_json::from_str(&listing).unwrap();
    assert_eq!((&listing[0]["name"], &listing[0]["subject"]), (&"lost".into(), &().into()));
}
