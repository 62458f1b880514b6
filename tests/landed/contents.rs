//! What counts as the same change to a file.

use crate::edit::*;
use crate::story::{ROOT, Story};
use git_branch2::query::landed::How::{Rebased, Squashed};

#[test]
fn any_further_byte_or_mode_is_unlanded_work() {
    let mut s = Story::new();
    let (topic, squash) = s.squashed();
    let picks = s.each(ROOT, &[mark(10), mark(30)]);
    let cases = [
        swap("text", "<10>!", "<10>! "),
        swap("text", "<10>!\n", "<10>!\r\n"),
        swap("text", "<60>\n", "<60>"),
        swap("other", "<9>\n", "<9>\n\n"),
        chmod("text", EXECUTABLE),
        chmod("other", LINK),
        put("empty", ""),
        remove("other"),
        rename("text", "moved"),
    ];
    for edit in cases {
        let tip = s.commit(topic, &[edit]);
        s.open(squash, tip);
        s.open(picks, tip);
    }
    s.check();
}

#[test]
fn the_same_text_at_another_position_has_not_landed() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[insert(10, "new")]);
    for edits in [
        vec![insert(40, "new")],
        vec![insert(11, "new")],
        vec![insert(11, "new"), mark(11)],
        vec![insert(10, "a\nnew\nb")],
    ] {
        let target = s.each(ROOT, &edits);
        s.open(target, tip);
        let target = s.commit(ROOT, &edits);
        s.open(target, tip);
    }
    let (block, changed) = ("a\nb\nc\nd\ne\nf\ng\n", "a\nb\nc\nD\ne\nf\ng\n");
    let same = |count| "x\n".repeat(count);
    for [base, ours, theirs] in [
        [block.repeat(2), [changed, block].concat(), [block, changed].concat()],
        [same(20), same(5) + "new\n" + &same(15), same(6) + "new\n" + &same(14)],
        [same(3), same(2), "y\n".to_owned() + &same(2)],
    ] {
        let base = s.commit(ROOT, &[put("text", &base)]);
        let [tip, wrong, right] =
            [&ours, &theirs, &ours].map(|it| s.commit(base, &[put("text", it)]));
        s.open(wrong, tip);
        s.landed(right, tip, Rebased);
    }
    s.check();
}

#[test]
fn a_deletion_is_not_matched_by_an_edit_or_a_rename() {
    let mut s = Story::new();
    for (ours, theirs) in [
        (delete(10), vec![mark(10)]),
        (remove("text"), vec![mark(10)]),
        (remove("text"), vec![rename("text", "moved")]),
        (remove("text"), vec![mark(10), rename("text", "dir/moved")]),
        (mark(10), vec![remove("text")]),
        (rename("text", "here"), vec![rename("text", "there")]),
        (rename("text", "here"), vec![remove("text"), put("here", "unrelated\n")]),
    ] {
        let (tip, target) = (s.commit(ROOT, &[ours]), s.commit(ROOT, &theirs));
        s.open(target, tip);
    }
    s.check();
}

#[test]
fn every_kind_of_entry_lands_only_as_it_is() {
    let mut s = Story::new();
    let binary = format!("\0{}", numbered("", 20));
    let files = [put("binary", &binary), put_as("link", LINK, "a"), put_as("sub", SUBMODULE, "1")];
    let base = s.commit(ROOT, &files);
    let base = s.commit(base, &[put("dir/file", "in a directory\n"), put("dir.c", "beside it\n")]);
    for (ours, nearly) in [
        (vec![mark_in("binary", 2)], vec![mark_in("binary", 2), mark_in("binary", 18)]),
        (vec![put_as("link", LINK, "b")], vec![put("link", "b")]),
        (vec![put_as("sub", SUBMODULE, "2")], vec![put_as("sub", SUBMODULE, "3")]),
        (vec![remove("sub")], vec![put_as("sub", SUBMODULE, "3")]),
        (vec![put("empty", "")], vec![put("empty", "\n")]),
        (vec![put("new", "x\n")], vec![put_as("new", EXECUTABLE, "x\n")]),
        (vec![put("new", "x\n")], vec![put("dir/new", "x\n")]),
        (vec![put("text", "")], vec![remove("text")]),
        (vec![chmod("text", EXECUTABLE)], vec![mark(1)]),
        (vec![remove("dir/file"), put("dir", "flat\n")], vec![remove("dir/file")]),
        (vec![remove("text"), put("text/file", "deep\n")], vec![put("text", "deep\n")]),
    ] {
        let ours = [&ours[..], &[mark_in("other", 1)]].concat();
        let (first, second) = ours.split_at(ours.len() - 1);
        let [half, picked] = [(); 2].map(|()| s.commit(base, first));
        let [tip, picked] = [half, picked].map(|parent| s.commit(parent, second));
        s.landed(picked, tip, Rebased);
        let squash = s.commit(base, &ours);
        s.landed(squash, tip, Squashed);
        let wrong = s.commit(base, &[&nearly, second].concat());
        s.open(wrong, tip);
    }
    s.check();
}

#[test]
fn renames_are_followed_on_both_sides() {
    let mut s = Story::new();
    let tip = s.each(ROOT, &[mark(10), rename("text", "moved"), mark_in("moved", 30)]);
    let main = s.commit(ROOT, &[mark(50)]);
    let squash = s.commit(main, &[mark(10), mark(30), rename("text", "moved")]);
    s.landed(squash, tip, Squashed);
    let picks = s.each(main, &[mark(10), rename("text", "moved"), mark_in("moved", 30)]);
    s.landed(picks, tip, Rebased);
    let short = s.commit(main, &[mark(10), rename("text", "moved")]);
    s.open(short, tip);

    let tip = s.each(ROOT, &[mark(10), mark(30)]);
    let main = s.each(ROOT, &[rename("text", "a"), mark_in("a", 50), rename("a", "dir/b")]);
    s.open(main, tip);
    let edits = [mark_in("dir/b", 10), mark_in("dir/b", 30)];
    let (squash, picks) = (s.commit(main, &edits), s.each(main, &edits));
    s.landed(squash, tip, Squashed);
    s.landed(picks, tip, Rebased);
    let undone = s.commit(tip, &[unmark(30)]);
    s.open(squash, undone);
    s.check();
}

#[test]
fn a_commit_with_other_work_is_a_squash() {
    let mut s = Story::new();
    let (two, one) = (s.each(ROOT, &[mark(10), mark(30)]), s.commit(ROOT, &[mark(10)]));
    for other in [mark(50), mark(11), put("new", "x\n"), chmod("text", EXECUTABLE)] {
        let target = s.commit(ROOT, &[mark(10), mark(30), other]);
        s.landed(target, two, Squashed);
        s.landed(target, one, Squashed);
    }
    let alone = s.commit(ROOT, &[mark(10)]);
    s.landed(alone, one, Rebased);
    s.check();
}

#[test]
fn picks_may_be_reordered_interleaved_and_next_to_other_edits() {
    let mut s = Story::new();
    let edits = [mark(10), insert(20, "new"), delete(30)];
    let tip = s.each(ROOT, &edits);
    let last = s.commit(ROOT, &[delete(30)]);
    let main = s.each(last, &[mark(50), insert(20, "new"), mark(1), mark(10)]);
    s.landed(main, tip, Rebased);
    for nearby in [mark(11), mark(9), delete(11), insert(20, "theirs"), mark(21), delete(31)] {
        let main = s.commit(ROOT, &[nearby]);
        s.open(main, tip);
        let (picks, squash) = (s.each(main, &edits), s.commit(main, &edits));
        s.landed(picks, tip, Rebased);
        s.landed(squash, tip, Squashed);
    }
    s.check();
}

#[test]
fn a_squash_is_found_when_the_target_already_had_most_of_it() {
    let mut s = Story::new();
    let edits = [10, 20, 30, 40, 50].map(mark);
    let tip = s.commit(ROOT, &edits);
    let main = s.each(ROOT, &[mark(50), unmark(50)]);
    let main = s.commit(main, &edits[..4]);
    s.open(main, tip);
    let squash = s.commit(main, &edits[4..]);
    s.landed(squash, tip, Squashed);
    s.check();
}
