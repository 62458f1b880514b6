//! Commits that do nothing, or take work back.

use crate::edit::*;
use crate::story::{ROOT, Story};
use git_branch2::query::landed::How::{Rebased, Squashed};

#[test]
fn empty_commits_are_not_work() {
    let mut s = Story::new();
    let (topic, squash) = s.squashed();
    let picks = s.each(ROOT, &[mark(10), mark(30)]);
    let [padded, nothing, main] = [topic, ROOT, ROOT].map(|parent| s.commit(parent, &[]));
    s.landed(squash, padded, Squashed);
    s.landed(picks, padded, Rebased);
    s.open(main, nothing);
    s.open(squash, nothing);
    s.check();
}

#[test]
fn work_that_cancels_out_has_not_landed() {
    let mut s = Story::new();
    let [tip, same] = [(); 2].map(|()| s.each(ROOT, &[mark(10), unmark(10)]));
    let pick = s.commit(ROOT, &[mark(10)]);
    for target in [ROOT, pick, same] {
        s.open(target, tip);
    }
    let again = s.commit(tip, &[mark(10)]);
    s.open(pick, again);
    let thrice = s.commit(same, &[mark(10)]);
    s.landed(thrice, again, Rebased);
    let later_pick = s.commit(ROOT, &[mark(10)]);
    s.landed(later_pick, again, Squashed);

    let (topic, earlier) = s.squashed();
    let tip = s.each(topic, &[mark(20), unmark(20)]);
    let later = s.commit(ROOT, &[mark(10), mark(30)]);
    s.open(earlier, tip);
    s.landed(later, tip, Squashed);
    s.check();
}

#[test]
fn taking_back_landed_work_is_work_too() {
    let mut s = Story::new();
    for (work, undo) in [
        (mark(30), unmark(30)),
        (mark(11), unmark(11)),
        (insert(30, "a\nb"), swap("text", "a\nb\n", "")),
        (delete(30), insert(29, "<30>")),
        (put("new", "x\n"), remove("new")),
        (remove("other"), put("other", &numbered("other ", 9))),
        (chmod("other", EXECUTABLE), chmod("other", FILE)),
        (put("other", "\0"), put("other", &numbered("other ", 9))),
    ] {
        let edits = [work, mark(10)];
        let topic = s.each(ROOT, &edits);
        let (squash, picks) = (s.commit(ROOT, &edits), s.each(ROOT, &[mark(10), edits[0].clone()]));
        let undo = [undo];
        let tip = s.commit(topic, &undo);
        s.open(squash, tip);
        s.open(picks, tip);
        let undone = s.commit(squash, &undo);
        s.landed(undone, tip, Squashed);
        // What the branch dropped can reach the target later by another way.
        let without = s.commit(ROOT, &[mark(10)]);
        let main = s.commit(without, &edits[..1]);
        s.expect(main, tip, Some((Squashed, without)));
    }
    let (topic, squash) = s.squashed();
    let (tip, main) = (s.commit(topic, &[unmark(30)]), s.commit(squash, &[mark(30)]));
    s.open(main, tip);
    s.check();
}

#[test]
fn dropped_work_that_arrived_first_does_not_hide_a_clean_squash() {
    let mut s = Story::new();
    let written = s.clock + 1;
    (s.message, s.authored) = ("Fix", Some(written));
    let fix = s.commit(ROOT, &[mark(10)]);
    (s.message, s.authored) = ("", None);
    let main = s.commit(ROOT, &[mark(30)]);
    let too_early = s.commit(main, &[mark(10)]);
    let tip = s.each(fix, &[mark(30), unmark(30)]);
    s.open(too_early, tip);
    let squash = s.commit(main, &[mark(10)]);
    s.landed(squash, tip, Squashed);

    // None of these shows that its maker saw the revert.
    let with_the_draft = s.commit(ROOT, &[mark(10), mark(30)]);
    let with_other_work = s.commit(main, &[mark(10), mark(50)]);
    (s.message, s.authored) = ("Fix", Some(written));
    let pick = s.commit(main, &[mark(10)]);
    for target in [with_the_draft, with_other_work, pick] {
        s.open(target, tip);
    }
    s.check();
}
