//! Object formats, packs, and objects that are not there.

use crate::edit::*;
use crate::random::random_round;
use crate::story::{ROOT, Story, verdicts};
use git_branch2::git::history::Grafts;
use git_branch2::query::landed::How::Squashed;

/// A branch squashed onto a target that changed the same file: base, main, topic and squash.
fn squash_after_an_edit(s: &mut Story) -> [usize; 4] {
    let base = s.commit(ROOT, &[mark(1)]);
    let (main, topic) = (s.commit(base, &[mark(50)]), s.each(base, &[mark(10), mark(30)]));
    let squash = s.commit(main, &[mark(10), mark(30)]);
    s.landed(squash, topic, Squashed);
    [base, main, topic, squash]
}

#[test]
fn sha256_and_commit_graphs_change_nothing() {
    let mut s = Story::new();
    let [_, _, topic, squash] = squash_after_an_edit(&mut s);
    let more = s.commit(topic, &[put("dir/new", "x\n")]);
    s.open(squash, more);
    for format in ["sha1", "sha256"] {
        let (repo, ids) = s.import(format, "");
        s.verify(&repo, &ids);
        repo.sh(&format!("echo {} | git commit-graph write --stdin-commits", ids[squash]));
        s.verify(&repo, &ids);
    }
}

#[test]
fn long_delta_chains_of_both_kinds_are_read() {
    let mut s = Story::new();
    (0..10).for_each(|seed| random_round(&mut s, seed));
    let (repo, ids) = s.import("sha1", "");
    let all: String = ids.iter().map(|id| format!("{id}\n")).collect();
    std::fs::write(repo.cwd.join("all"), all).unwrap();
    for option in ["", "--delta-base-offset"] {
        let script = format!(
            "git pack-objects -q --revs --no-reuse-delta {option} new <all
            rm -rf .git/objects/?? .git/objects/pack/*; mv new-* .git/objects/pack"
        );
        repo.sh(&script);
        s.verify(&repo, &ids);
    }
}

#[test]
fn a_missing_object_means_not_landed() {
    let mut s = Story::new();
    let [base, _, topic, squash] = squash_after_an_edit(&mut s);
    let (repo, ids) = s.import("sha1", "git config fastimport.unpackLimit 1000");
    for (commit, part) in
        [(base, ":text"), (squash, ":text"), (squash, ":"), (topic, ":"), (topic, "~")]
    {
        let name = repo.sh(&format!("git rev-parse {}{part}", ids[commit]));
        let file = repo.cwd.join(".git/objects").join(&name[..2]).join(name[2..].trim());
        std::fs::rename(&file, repo.cwd.join("away")).unwrap();
        assert_eq!(verdicts(&repo, &Grafts::default(), ids[squash], &[ids[topic]]), [None]);
        std::fs::rename(repo.cwd.join("away"), &file).unwrap();
    }
    s.verify(&repo, &ids);
}

#[test]
fn a_shallow_boundary_above_the_fork_means_not_landed() {
    let mut s = Story::new();
    let [base, main, topic, squash] = squash_after_an_edit(&mut s);
    let (repo, ids) = s.import("sha1", "");
    let landed = Some((Squashed, ids[squash]));
    for (boundary, expected) in [(base, landed), (main, None), (topic - 1, None), (squash, None)] {
        let grafts = Grafts::from_iter([(ids[boundary], Vec::new())]);
        assert_eq!(verdicts(&repo, &grafts, ids[squash], &[ids[topic]]), [expected]);
    }
}

#[test]
fn large_files_are_read_from_several_packs() {
    let random = &mut fastrand::Rng::with_seed(1);
    let noise: String = (0..2000).map(|_| format!("{}\n", random.u128(..))).collect();
    let mut s = Story::new();
    let base = s.commit(ROOT, &[swap("text", "<20>\n", &noise)]);
    let (main, tip) = (s.commit(base, &[mark(50)]), s.each(base, &[mark(10), mark(30)]));
    let squash = s.commit(main, &[mark(10), mark(30)]);
    s.landed(squash, tip, Squashed);
    s.open(main, tip);
    let (repo, ids) = s.import("sha1", "");
    repo.sh(&format!(
        "git update-ref -d refs/heads/b; git branch tip {}; git repack -qd; git branch squash {}; git repack -qd",
        ids[tip], ids[squash]
    ));
    assert!(repo.sh("ls .git/objects/pack/*.pack").lines().count() > 1);
    s.verify(&repo, &ids);
}
