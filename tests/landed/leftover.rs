//! What a branch changed, and what the target lacks of that.

use crate::edit::*;
use crate::random::random_round;
use crate::story::{Expectation, ROOT, Story, ask};
use crate::support::Sandbox;
use git_branch2::git::diff::patch::{FilePatch, LineRole, PatchBody};
use git_branch2::git::history::Grafts;
use git_branch2::query::landed::{changed_files, leftover};
use gix::ObjectId;

fn patches(repo: &Sandbox, target: ObjectId, tip: ObjectId) -> Option<Vec<FilePatch>> {
    ask(repo, &Grafts::default(), target, &[tip], |objects, history, target, tips| {
        leftover(objects, history, target, tips[0].into()).unwrap()
    })
}

fn print(FilePatch { path, old, new, body }: &FilePatch) -> String {
    let mut out = format!("diff --git a/{path} b/{path}\n");
    out += &match (old, new) {
        (None, Some(new)) => format!("new file mode {:o}\n", new.mode),
        (Some(old), None) => format!("deleted file mode {:o}\n", old.mode),
        (Some(old), Some(new)) => format!("old mode {:o}\nnew mode {:o}\n", old.mode, new.mode),
        (None, None) => panic!("{path} has no side"),
    };
    let PatchBody::Hunks(hunks) = body else { return out + "binary\n" };
    if !hunks.is_empty() {
        let old = old.map_or("/dev/null".into(), |_| format!("a/{path}"));
        let new = new.map_or("/dev/null".into(), |_| format!("b/{path}"));
        out += &format!("--- {old}\n+++ {new}\n");
    }
    for hunk in hunks {
        let (old, new) = (hunk.old, hunk.new);
        out += &format!("@@ -{},{} +{},{} @@\n", old.start, old.count, new.start, new.count);
        for line in &hunk.lines {
            let sign = match line.role {
                LineRole::Context => ' ',
                LineRole::Removed => '-',
                LineRole::Added => '+',
            };
            let end = if line.text.ends_with(b"\n") { "" } else { "\n\\ No newline at end\n" };
            out += &format!("{sign}{}{end}", line.text);
        }
    }
    out
}

/// What is left of `tip` against `target` must turn the commit `from` into the commit `to`.
struct Case {
    target: usize,
    tip: usize,
    from: usize,
    to: usize,
}

fn check(s: &Story, cases: &[Case]) {
    let (repo, ids) = s.import("sha1", "");
    for (number, case) in cases.iter().enumerate() {
        let patches = patches(&repo, ids[case.target], ids[case.tip]).unwrap();
        let patch: String = patches.iter().map(print).collect();
        assert_eq!(patch.is_empty(), case.from == case.to, "case {number}:\n{patch}");
        std::fs::write(repo.cwd.join("patch"), &patch).unwrap();
        let difference = repo.sh(&format!(
            "git read-tree {}; git apply --cached --allow-empty patch; git diff --cached {}",
            ids[case.from], ids[case.to]
        ));
        assert_eq!(difference, "", "case {number}:\n{patch}");
    }
}

#[test]
fn a_landed_branch_leaves_nothing() {
    let mut s = Story::new();
    let (tip, squash) = s.squashed();
    let reverted = s.commit(squash, &[unmark(10)]);
    let merged = s.merge(&[ROOT, tip], &[]);
    check(&s, &[squash, reverted, merged].map(|target| Case { target, tip, from: 0, to: 0 }));
}

#[test]
fn every_kind_of_change_is_left_without_the_targets_own() {
    let mut s = Story::new();
    let base = s.commit(ROOT, &[put_as("link", LINK, "a"), put_as("sub", SUBMODULE, "1")]);
    let target = s.commit(base, &[mark(11), insert(20, "theirs"), delete(50), put("own", "x\n")]);
    let edits = [
        vec![mark(10), mark(1), mark(17), mark(25), mark(60)],
        vec![swap("text", "<21>\n", "ours\n<21>\n")],
        vec![delete(12)],
        vec![swap("text", "<60>\n", "<60>")],
        vec![put("new", "x\n"), put("empty", "")],
        vec![remove("other")],
        vec![rename("other", "moved")],
        vec![chmod("text", EXECUTABLE)],
        vec![put_as("link", LINK, "b"), put_as("sub", SUBMODULE, "2")],
        vec![put("link", "now a file\n")],
    ];
    let cases = edits.map(|edits| Case {
        target,
        tip: s.commit(base, &edits),
        from: target,
        to: s.commit(target, &edits),
    });
    check(&s, &cases);
}

#[test]
fn only_what_review_changed_is_left_against_the_likely_commit() {
    let mut s = Story::new();
    let block = |name| format!("fn first() {{}}\nfn {name}() {{ work() }}\nfn last() {{}}");
    let tip = s.each(ROOT, &[mark(10), mark(30), insert(40, &block("tpyo"))]);
    let from = s.commit(ROOT, &[mark(10), mark(30), insert(40, &block("typo")), mark(55)]);
    let target = s.commit(from, &[unmark(10), mark(2)]);
    let to = s.commit(from, &[swap("text", "typo", "tpyo")]);
    check(&s, &[Case { target, tip, from, to }]);
}

#[test]
fn a_revert_of_landed_work_is_left() {
    let mut s = Story::new();
    let (topic, target) = s.squashed();
    let cases = [vec![unmark(30)], vec![unmark(10), unmark(30)]].map(|undo| Case {
        target,
        tip: s.commit(topic, &undo),
        from: target,
        to: s.commit(target, &undo),
    });
    check(&s, &cases);
}

#[test]
fn a_deletion_is_left_even_if_the_target_edited_the_line() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[delete(10)]);
    let cases = [vec![mark(10)], vec![mark(10), mark(11)]].map(|edits| {
        let target = s.commit(ROOT, &edits);
        Case { target, tip, from: target, to: s.commit(target, &[swap("text", "<10>!\n", "")]) }
    });
    check(&s, &cases);
}

#[test]
fn lines_that_the_target_has_in_another_place_are_left_as_the_branch_made_them() {
    let mut s = Story::new();
    let target = s.commit(ROOT, &[insert(11, "new"), mark(11)]);
    let tip = s.commit(ROOT, &[insert(10, "new")]);
    check(&s, &[Case { target, tip, from: ROOT, to: tip }]);
}

#[test]
fn a_revert_is_left_though_an_earlier_commit_looks_like_the_branch() {
    let mut s = Story::new();
    let topic = s.each(ROOT, &[mark(10), mark(30)]);
    let target = s.each(ROOT, &[mark(10), mark(30)]);
    s.authored = Some(1);
    let tip = s.commit(topic, &[unmark(30)]);
    let to = s.commit(target, &[unmark(30)]);
    check(&s, &[Case { target, tip, from: target, to }]);
}

#[test]
fn on_random_histories_only_a_branch_with_nothing_to_lose_leaves_nothing() {
    let mut s = Story::new();
    (0..100).for_each(|seed| random_round(&mut s, seed));
    let (repo, ids) = s.import("sha1", "");
    for Expectation { target, tip, verdict, label } in &s.expected {
        let is_empty = patches(&repo, ids[*target], ids[*tip]).unwrap().is_empty();
        // The only open branches with nothing to lose end in two commits that cancel out.
        let cancels_out = || repo.sh(&format!("git diff {0}~2 {0}", ids[*tip])).is_empty();
        assert!(is_empty == verdict.is_some() || (is_empty && cancels_out()), "{label}");
    }
}

#[test]
fn an_edit_follows_the_targets_rename_and_outlives_its_deletion() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[mark(10)]);
    let (moved, gone) =
        (s.commit(ROOT, &[rename("text", "moved")]), s.commit(ROOT, &[remove("text")]));
    let to = s.commit(moved, &[mark_in("moved", 10)]);
    let deleted = Case { target: gone, tip, from: ROOT, to: tip };
    check(&s, &[Case { target: moved, tip, from: moved, to }, deleted]);
}

#[test]
fn an_unrelated_history_is_left_whole() {
    let mut s = Story::new();
    let (tip, to) = (s.merge(&[], &[put("new", "x\n")]), s.commit(ROOT, &[put("new", "x\n")]));
    check(&s, &[Case { target: ROOT, tip, from: ROOT, to }]);
}

#[test]
fn a_binary_file_is_named_and_a_missing_one_leaves_no_answer() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[put("other", "\0")]);
    let (repo, ids) = s.import("sha1", "git config fastimport.unpackLimit 1000");
    assert_eq!(patches(&repo, ids[ROOT], ids[tip]).unwrap()[0].body, PatchBody::Binary);
    repo.sh(&format!("rm .git/objects/$(git rev-parse {}:other | sed 's,..,&/,')", ids[tip]));
    assert!(patches(&repo, ids[ROOT], ids[tip]).is_none());
}

#[test]
fn changed_files_are_those_of_the_branch_alone() {
    let mut s = Story::new();
    let main = s.commit(ROOT, &[put("theirs", "x\n")]);
    let tip = s.each(ROOT, &[mark(10), remove("other")]);
    let tip = s.merge(&[tip, main], &[put("theirs", "x\n"), put("dir/new", "x\n")]);
    let (repo, ids) = s.import("sha1", "");
    let tips = [ids[tip], ids[ROOT]];
    let [files, of_merged] = tips.map(|tip| {
        ask(&repo, &Grafts::default(), ids[main], &[tip], |objects, history, target, tips| {
            changed_files(objects, history, target, tips[0]).unwrap().unwrap()
        })
    });
    let files: Vec<_> =
        files.iter().map(|file| format!("{} {:?}", file.path, file.status)).collect();
    assert_eq!(files, ["dir/new Added", "other Deleted", "text Modified"]);
    assert_eq!(of_merged, []);
}
