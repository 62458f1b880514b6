//! Listing, filtering and sorting.

use crate::same;
use crate::support::{CLONE, Sandbox};
use snapbox::str;

#[test]
fn marks_show_the_current_branch_and_other_worktrees() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git worktree add -q ../other topic");
    same!(
        repo.run(""),
        str![[r#"
* main
  release
+ topic

"#]]
    );
    same!(
        repo.run("-a"),
        str![[r#"
* main
  release
+ topic
  remotes/origin/HEAD -> origin/main
  remotes/origin/main
  remotes/origin/release

"#]]
    );
    same!(
        repo.run("-vv"),
        str![[r#"
* main    834743e [origin/main] two
  release b0ede20 [origin/release] one
+ topic   cf9bc51 (~/other) [origin/main: ahead 1] three

"#]]
    );
    same!(
        repo.run("-rv --abbrev=10"),
        str![[r#"
  origin/HEAD    -> origin/main
  origin/main    834743e82a two
  origin/release b0ede20b83 one

"#]]
    );
    same!(
        repo.run("--color=always -vv --list topic"),
        str![[r#"
+ [36mtopic[m cf9bc51 ([36m~/other[m) [[34morigin/main[m: ahead 1] three

"#]]
    );
    same!(
        repo.run("--show-current"),
        str![[r#"
main

"#]]
    );
}

#[test]
fn a_detached_head_comes_first_and_says_where_it_is() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git checkout -q origin/release");
    same!(
        repo.run("--sort=-refname"),
        str![[r#"
* (HEAD detached at origin/release)
  topic
  release
  main

"#]]
    );
    repo.sh("save four");
    same!(
        repo.run("-v --list HEAD"),
        str![[r#"
* (HEAD detached from origin/release) 2e50ef4 four

"#]]
    );
    same!(repo.run("--show-current"), str![]);
}

#[test]
fn filters_combine() {
    let repo = Sandbox::new(CLONE);
    same!(
        repo.run("--contains topic"),
        str![[r#"
  topic

"#]]
    );
    same!(
        repo.run("-a --no-contains"),
        str![[r#"
  release
  remotes/origin/release

"#]]
    );
    same!(
        repo.run("--merged --no-merged release"),
        str![[r#"
! fatal: malformed object name --no-merged
exit status: 128

"#]]
    );
    same!(
        repo.run("-a --points-at release"),
        str![[r#"
  release
  remotes/origin/release

"#]]
    );
    same!(
        repo.run("-il 'REL*' 't*'"),
        str![[r#"
  release
  topic

"#]]
    );
    same!(
        repo.run("--forked origin"),
        str![[r#"
* main
  topic

"#]]
    );
    same!(
        repo.run("--contains nowhere"),
        str![[r#"
! error: malformed object name nowhere
exit status: 129

"#]]
    );
}

#[test]
fn a_missing_upstream_is_gone() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git update-ref -d refs/remotes/origin/release");
    same!(
        repo.run("-v --list release"),
        str![[r#"
  release b0ede20 [gone] one

"#]]
    );
    same!(
        repo.run("-vv --list release"),
        str![[r#"
  release b0ede20 [origin/release: gone] one

"#]]
    );
}

#[test]
fn the_last_sort_key_decides_first() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git branch v1.10 && git branch v1.9 && git config branch.sort -refname");
    same!(
        repo.run("--format='%(refname:short)'"),
        str![[r#"
v1.9
v1.10
topic
release
main

"#]]
    );
    same!(
        repo.run("--sort=version:refname --list 'v*'"),
        str![[r#"
  v1.9
  v1.10

"#]]
    );
    same!(
        repo.run("--sort=numparent --sort=-subject"),
        str![[r#"
  v1.9
  v1.10
* main
  topic
  release

"#]]
    );
    same!(
        repo.run("--sort=bogus"),
        str![[r#"
! fatal: unknown field name: bogus
exit status: 128

"#]]
    );
}

#[test]
fn columns_count_wide_characters() {
    let repo = Sandbox::new(CLONE);
    repo.sh("git branch 日本語 && git branch écran");
    same!(
        repo.transcript("COLUMNS=24 git-branch2 --column=row"),
        str![[r#"
* main      release
  topic     écran
  日本語

"#]]
    );
    same!(
        repo.run("--column -v"),
        str![[r#"
! fatal: options '--column' and '--verbose' cannot be used together
exit status: 128

"#]]
    );
}

#[test]
fn broken_refs_are_reported_and_skipped() {
    let repo = Sandbox::new(CLONE);
    repo.sh("echo junk >.git/refs/heads/junk && git rev-parse HEAD >.git/refs/heads/bad..name");
    same!(
        repo.run(""),
        str![[r#"
* main
  release
  topic
! warning: ignoring ref with broken name refs/heads/bad..name
! warning: ignoring broken ref refs/heads/junk

"#]]
    );
}

#[test]
fn a_closed_pipe_ends_the_listing_quietly() {
    let repo = Sandbox::new(CLONE);
    repo.sh(r#"seq 20000 | sed "s,.*,$(git rev-parse HEAD) refs/heads/b&," >.git/packed-refs"#);
    same!(
        repo.transcript("git-branch2 | head -n 1"),
        str![[r#"
  b1

"#]]
    );
}
