//! Merges, stacks and other shapes of history.

use crate::edit::*;
use crate::story::{ROOT, Story};
use git_branch2::query::landed::How::{Merged, Rebased, Squashed};

#[test]
fn a_landing_on_a_side_branch_counts_once_that_is_merged() {
    let mut s = Story::new();
    let base = s.commit(ROOT, &[mark(50)]);
    let edits = [mark(10), mark(30)];
    let tip = s.each(base, &edits);
    for fork in [ROOT, base] {
        for (side, how) in [(s.commit(fork, &edits), Squashed), (s.each(fork, &edits), Rebased)] {
            let main = s.commit(base, &[mark(1)]);
            s.open(main, tip);
            let main = s.merge(&[main, side], &edits);
            s.expect(main, tip, Some((how, side)));
        }
    }
    s.check();
}

#[test]
fn merges_of_the_target_count_only_for_what_they_add() {
    let mut s = Story::new();
    let (first, main) = (s.commit(ROOT, &[mark(10)]), s.commit(ROOT, &[mark(50)]));
    let [clean, extra, discarding] =
        [&[mark(50)][..], &[mark(50), mark(20)], &[]].map(|edits| s.merge(&[first, main], edits));
    let [clean, extra, discarding] = [clean, extra, discarding].map(|it| s.commit(it, &[mark(30)]));
    let (squash, picks) =
        (s.commit(main, &[mark(10), mark(30)]), s.each(main, &[mark(10), mark(30)]));
    s.landed(squash, clean, Squashed);
    s.landed(picks, clean, Rebased);
    for tip in [extra, discarding] {
        s.open(squash, tip);
        s.open(picks, tip);
    }
    let whole = s.commit(main, &[mark(10), mark(20), mark(30)]);
    s.landed(whole, extra, Squashed);

    let main = s.commit(ROOT, &[swap("text", "<10>", "<10>?")]);
    let resolved = s.merge(&[first, main], &[swap("text", "<10>!", "<10>?!")]);
    let dropped = s.merge(&[first, main], &[swap("text", "<10>!", "<10>?")]);
    s.open(main, resolved);
    s.open(main, dropped);
    let squash = s.commit(main, &[swap("text", "<10>?", "<10>?!")]);
    s.landed(squash, resolved, Squashed);

    let (topic, squash) = s.squashed();
    let main = s.commit(squash, &[mark(10)]);
    let caught_up = s.merge(&[topic, main], &[mark(10)]);
    s.expect(main, caught_up, Some((Squashed, squash)));
    for edit in [mark(20), unmark(30)] {
        let tip = s.merge(&[topic, squash], &[edit]);
        s.open(main, tip);
    }
    s.check();
}

#[test]
fn criss_cross_merges_have_a_combined_base() {
    let mut s = Story::new();
    let (left, right) = (s.commit(ROOT, &[mark(1)]), s.commit(ROOT, &[mark(5)]));
    let (main, topic) = (s.merge(&[left, right], &[mark(5)]), s.merge(&[right, left], &[mark(1)]));
    let tip = s.each(topic, &[mark(10), mark(30)]);
    let undoing = s.commit(tip, &[unmark(5)]);
    let main = s.commit(main, &[mark(1)]);
    s.open(main, topic);
    s.open(main, tip);
    let (squash, picks) =
        (s.commit(main, &[mark(10), mark(30)]), s.each(main, &[mark(10), mark(30)]));
    s.landed(squash, tip, Squashed);
    s.landed(picks, tip, Rebased);
    s.open(squash, undoing);

    // Catching up after the landing merges over two bases that disagree.
    let caught_up = s.merge(&[tip, picks], &[mark(1)]);
    s.landed(picks, caught_up, Rebased);
    let more = s.merge(&[tip, picks], &[mark(1), unmark(5)]);
    s.open(picks, more);
    s.check();
}

#[test]
fn stacked_branches_and_partial_squashes_land_with_their_last_part() {
    let mut s = Story::new();
    let lower = [mark(10), put("new", &numbered("new ", 20))];
    let upper = [mark(11), mark_in("new", 3)];
    let parent = s.each(ROOT, &lower);
    let child = s.each(parent, &upper);
    let first = s.commit(ROOT, &lower);
    s.open(first, child);
    for between in [mark(50), mark_in("new", 15)] {
        let main = s.commit(first, &[between]);
        s.open(main, child);
        let second = s.commit(main, &upper);
        s.expect(second, parent, Some((Squashed, first)));
        s.landed(second, child, Squashed);
    }
    let tip = s.each(ROOT, &[mark(10), mark(20), mark_in("other", 1)]);
    let left = s.commit(ROOT, &[mark(10), mark(20)]);
    let right = s.commit(ROOT, &[mark_in("other", 1)]);
    let both = s.merge(&[left, right], &[mark_in("other", 1)]);
    s.landed(both, tip, Squashed);
    s.check();
}

#[test]
fn what_the_target_had_before_the_fork_does_not_count() {
    let mut s = Story::new();
    let had = s.commit(ROOT, &[mark(10)]);
    let base = s.commit(had, &[unmark(10)]);
    let (tip, longer) = (s.commit(base, &[mark(10)]), s.each(base, &[mark(10), mark(30)]));
    let main = s.commit(base, &[mark(50)]);
    let old_side = s.commit(had, &[mark(30)]);
    let merged = s.merge(&[main, old_side], &[mark(30)]);
    for target in [base, main, merged] {
        s.open(target, tip);
        s.open(target, longer);
    }
    s.check();
}

#[test]
fn wrong_clocks_do_not_bring_old_commits_back() {
    let mut s = Story::new();
    s.clock = 9_000_000;
    let had = s.commit(ROOT, &[mark(10)]);
    s.clock = 1000;
    let mut base = s.commit(had, &[unmark(10)]);
    s.clock = 2_000_000;
    let side = (0..200).fold(ROOT, |parent, _| s.commit(parent, &[]));
    s.clock = 2000;
    base = (0..200).fold(base, |parent, _| s.commit(parent, &[]));
    s.clock = 9_500_000;
    base = s.merge(&[base, side], &[]);
    base = s.merge(&[base, ROOT], &[]);
    let tip = s.commit(base, &[mark(10)]);
    let old_side = s.commit(had, &[]);
    let main = s.merge(&[base, old_side], &[]);
    s.open(main, tip);
    s.expect(main, side, Some((Merged, base - 1)));
    s.check();
}

#[test]
fn merged_branches_name_the_commit_that_brought_them_in() {
    let mut s = Story::new();
    let [inner, outer, first] = [10, 20, 30].map(|line| s.commit(ROOT, &[mark(line)]));
    let side = s.merge(&[outer, inner], &[mark(10)]);
    let merge = s.merge(&[first, side], &[mark(10), mark(20)]);
    let main = s.merge(&[merge, inner], &[]);
    for (tip, at) in [(inner, merge), (outer, merge), (first, first), (ROOT, ROOT), (main, main)] {
        s.expect(main, tip, Some((Merged, at)));
    }
    s.check();
}

#[test]
fn an_unrelated_history_has_not_landed() {
    let mut s = Story::new();
    let main = s.commit(ROOT, &[put("new", "x\n")]);
    let orphan = s.merge(&[], &[put("new", "x\n")]);
    s.open(main, orphan);
    let importing = s.merge(&[ROOT, orphan], &[put("new", "x\n")]);
    s.landed(main, importing, Squashed);
    s.check();
}
