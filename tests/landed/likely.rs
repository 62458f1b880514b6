//! Work that changed in review.

use crate::edit::*;
use crate::story::{ROOT, Story, ask};
use git_branch2::git::history::Grafts;
use git_branch2::query::landed::{Depth, Verdict, find_verdicts};

const DAY: u64 = 24 * 60 * 60;

/// The likely commit for each target. None of them may count as a landing.
fn likely<const N: usize>(s: &Story, tip: usize, targets: [usize; N]) -> [Option<usize>; N] {
    let (repo, ids) = s.import("sha1", "");
    targets.map(|target| {
        let verdicts = ask(
            &repo,
            &Grafts::default(),
            ids[target],
            &[ids[tip]],
            |objects, history, target, tips| {
                find_verdicts(objects, history, target, &[tips[0].into()], Depth::Guess, &|_, _| ())
                    .unwrap()
            },
        );
        match verdicts[0] {
            Verdict::Likely(at) => ids.iter().position(|&id| id == at),
            Verdict::Open => None,
            other => panic!("{other:?} on {target}"),
        }
    })
}

/// Eight new lines, of which the first `reworded` are worded differently.
fn feature(reworded: usize) -> Edit {
    let line = |n| format!("step {n} of the {} feature", if n < reworded { "old" } else { "new" });
    insert(20, &(0..8).map(line).collect::<Vec<_>>().join("\n"))
}

#[test]
fn most_of_the_lines_are_enough_from_anyone_at_any_time() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[feature(0)]);
    let busy = s.each(ROOT, &[mark(1), mark(2), mark(3)]);
    s.author = "Other";
    s.clock += 400 * DAY;
    let [most, half] = [1, 4].map(|reworded| s.commit(busy, &[feature(reworded)]));
    let later = s.each(most, &[mark(4), remove("text")]);
    assert_eq!(likely(&s, tip, [busy, most, later, half]), [None, Some(most), Some(most), None]);
}

#[test]
fn a_commit_years_later_is_found_for_a_branch_with_several_files() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[feature(0), mark_in("other", 1)]);
    s.clock += 400 * DAY;
    let main = s.each(ROOT, &[put("new", "x\n"), mark_in("other", 9)]);
    let reviewed = s.commit(main, &[feature(1), mark_in("other", 1)]);
    assert_eq!(likely(&s, tip, [main, reviewed]), [None, Some(reviewed)]);
}

#[test]
fn fewer_lines_need_the_author_and_the_date() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[feature(0)]);
    let soon = s.commit(ROOT, &[feature(4)]);
    s.author = "Other";
    let by_other = s.commit(ROOT, &[feature(4)]);
    s.message = "Take it\n\nCo-authored-by: Someone <Me@example.com>";
    let credited = s.commit(ROOT, &[feature(4)]);
    s.clock += 100 * DAY;
    let late = s.commit(ROOT, &[feature(4)]);
    let found = likely(&s, tip, [soon, by_other, credited, late]);
    assert_eq!(found, [Some(soon), None, Some(credited), None]);
}

#[test]
fn a_rewritten_change_is_known_only_by_its_subject() {
    let mut s = Story::new();
    s.message = "Add the new feature (#1234)";
    let tip = s.commit(ROOT, &[feature(0)]);
    s.message = "feat: add a new feature";
    let alike = s.commit(ROOT, &[feature(8)]);
    s.message = "Something else (#1234)";
    let same_number = s.commit(ROOT, &[feature(8)]);
    assert_eq!(likely(&s, tip, [alike, same_number]), [Some(alike), None]);
}

#[test]
fn a_conflict_a_partial_pick_and_an_older_commit_are_not_the_reviewed_form() {
    let mut s = Story::new();
    let older = s.commit(ROOT, &[feature(1)]);
    s.message = "Add the new feature";
    let written = s.clock + 1;
    s.authored = Some(written);
    let first = s.commit(ROOT, &[feature(0)]);
    (s.message, s.authored) = ("", None);
    let tip = s.commit(first, &[mark(50)]);
    let conflict = s.commit(ROOT, &[swap("text", "<50>", "<50>?")]);
    (s.message, s.authored) = ("Add the new feature", Some(written));
    let pick = s.commit(ROOT, &[feature(0)]);
    assert_eq!(likely(&s, tip, [older, conflict, pick]), [None; 3]);
}

#[test]
fn the_best_of_several_commits_is_named_through_a_rename_and_new_indentation() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[feature(0), mark_in("other", 3)]);
    let part = s.each(ROOT, &[mark_in("other", 3), rename("text", "moved")]);
    let indented: String = (0..8).map(|n| format!("\tstep {n} of the new feature\n")).collect();
    let reviewed =
        s.commit(part, &[swap("moved", "<21>", &(indented + "<21>")), mark_in("other", 5)]);
    let main = s.commit(reviewed, &[mark_in("moved", 1)]);
    assert_eq!(likely(&s, tip, [main]), [Some(reviewed)]);
}
