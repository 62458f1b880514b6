//! Nothing that the target does after a landing changes the verdict.

use crate::edit::*;
use crate::story::{ROOT, Story, verdicts};
use git_branch2::git::history::Grafts;
use git_branch2::query::landed::How::{Rebased, Squashed};

const FILES: [&str; 3] = ["a", "b", "dir/c"];

/// One of a few versions of one of a few files, so that edits often repeat and undo each other.
fn random_version(random: &mut fastrand::Rng) -> Edit {
    let line =
        |line| format!("line {line} of a small file{}\n\n", ["", "", "!"][random.usize(..3)]);
    let text: String = (0..3).map(line).collect();
    let path = FILES[random.usize(..FILES.len())];
    if random.usize(..8) == 0 { discard(path) } else { put(path, &text) }
}

#[test]
fn a_verdict_stays_whatever_the_target_does_next() {
    let mut s = Story::new();
    let mut rounds = Vec::new();
    for seed in 0..40 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let base = s.commit(ROOT, &[(); 3].map(|()| random_version(random)));
        let work: Vec<_> = (0..4).map(|_| random_version(random)).collect();
        let tips = [1, 2, 3, 4].map(|count| s.each(base, &work[..count]));
        let mut targets = vec![base];
        for _ in 0..10 {
            let main = targets[targets.len() - 1];
            let edits = match random.usize(..4) {
                0 => vec![random_version(random), random_version(random)],
                1 => work[..=random.usize(..4)].to_vec(),
                _ => vec![work[random.usize(..4)].clone()],
            };
            targets.push(match random.usize(..4) {
                0 => {
                    // A side line may be older than the branch.
                    let now = std::mem::replace(&mut s.clock, 1_000_000);
                    let side =
                        s.commit(targets[random.usize(..targets.len())], &[random_version(random)]);
                    s.clock = now;
                    s.merge(&[main, side], &edits)
                }
                _ => s.commit(main, &edits),
            });
        }
        rounds.push((seed, tips, targets));
    }
    let (repo, ids) = s.import("sha1", "");
    let mut landings = 0;
    for (seed, tips, targets) in rounds {
        let mut so_far = vec![None; tips.len()];
        for target in targets {
            let now = verdicts(&repo, &Grafts::default(), ids[target], &tips.map(|tip| ids[tip]));
            for (earlier, now) in so_far.iter().zip(&now).filter(|(earlier, _)| earlier.is_some()) {
                assert_eq!(now, earlier, "seed {seed}, target {target}");
                landings += 1;
            }
            so_far = now;
        }
    }
    assert!(landings > 300, "only {landings} verdicts were put to the test");
}

#[test]
fn an_older_side_line_with_dropped_work_does_not_undo_a_squash() {
    let mut s = Story::new();
    let side = s.commit(ROOT, &[mark(30)]);
    let tip = s.each(ROOT, &[mark(30), mark(10), unmark(30)]);
    let squash = s.commit(ROOT, &[mark(10), mark(50)]);
    let main = s.merge(&[squash, side], &[mark(30)]);
    s.expect(main, tip, Some((Squashed, squash)));
    s.check();
}

#[test]
fn a_squash_stays_one_when_it_is_reverted_and_picked_again() {
    let mut s = Story::new();
    let (tip, squash) = s.squashed();
    let reverted = s.commit(squash, &[unmark(10), unmark(30)]);
    let picks = s.each(reverted, &[mark(10), mark(30)]);
    s.expect(picks, tip, Some((Squashed, squash)));
    s.check();
}

#[test]
fn a_landing_is_found_far_from_the_fork_and_across_renames() {
    let mut s = Story::new();
    let tip = s.each(ROOT, &[mark(10), mark(30)]);
    let mut main = ROOT;
    for (old, new) in [("text", "dir/text"), ("dir/text", "dir/deeper/moved")] {
        main =
            (0..600).fold(main, |main, count| s.commit(main, &[put("count", &count.to_string())]));
        main = s.commit(main, &[rename(old, new)]);
    }
    s.open(main, tip);
    let picks = s.each(main, &[10, 30].map(|line| mark_in("dir/deeper/moved", line)));
    s.landed(picks, tip, Rebased);
    s.check();
}

#[test]
fn a_squash_is_found_when_part_came_earlier_among_work_that_hides_it() {
    let common = "a line that the file has more than once";
    for rest in ["the rest of the work", "}"] {
        let mut s = Story::new();
        let fork = s.commit(ROOT, &[insert(50, common)]);
        let tip = s.each(fork, &[insert(10, common), insert(30, rest)]);
        let drop_the_first = swap("text", &format!("<50>\n{common}\n"), "<50>\n");
        let earlier = s.commit(fork, &[insert(10, common), drop_the_first]);
        s.open(earlier, tip);
        let squash = s.commit(earlier, &[insert(30, rest)]);
        s.landed(squash, tip, Squashed);
        let half = s.commit(fork, &[insert(30, rest)]);
        s.open(half, tip);
        s.check();
    }
}

#[test]
fn a_squash_is_found_when_its_longest_line_came_earlier_by_itself() {
    let (long, short) =
        (insert(10, "the longest line that the branch adds"), insert(30, "a shorter line"));
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[long.clone(), short.clone()]);
    let earlier = s.commit(ROOT, &[long]);
    let squash = s.commit(earlier, &[short, mark(50)]);
    s.landed(squash, tip, Squashed);
    s.check();
}
