//! Seeded random edits, landed in random ways, with and without one more change.

use crate::edit::*;
use crate::story::{ROOT, Story};
use git_branch2::query::landed::How::{Rebased, Squashed};

/// An edit and its reverse. Each takes a line or a file of its own, so any order works.
fn random_edit(random: &mut fastrand::Rng, (file, line): (usize, usize)) -> [Edit; 2] {
    let (path, own) = (format!("dir{}/file{file}", file % 2), format!("own/{file}-{line}"));
    let old = format!("{file}<{line}>\n");
    let new = match random.usize(..8) {
        0 => return [put(&own, &old), remove(&own)],
        1 => return [put_as(&own, LINK, &old), remove(&own)],
        2 => format!("{old}added {old}"),
        3 => format!("{old}}}\n\nadded {old}"),
        4 => format!("\t{old}"),
        5 => old.replace('\n', "\r\n"),
        6 => format!("split {old}in two {old}"),
        _ => format!("changed {old}"),
    };
    [swap(&path, &old, &new), swap(&path, &new, &old)]
}

pub fn random_round(s: &mut Story, seed: u64) {
    let random = &mut fastrand::Rng::with_seed(seed);
    let way = random.usize(..6);
    // Edits that share a commit, or land in parts, are told apart only if a line lies between.
    let step = if way < 3 { 1 } else { 2 };
    let mut files = Vec::new();
    for file in 0..3 {
        let line = |line| format!("{file}<{line}>\n{}", ["", "", "}\n", "\n"][random.usize(..4)]);
        let text: String = (0..16).map(line).collect();
        files.push(put(&format!("dir{}/file{file}", file % 2), &text));
    }
    let base = s.commit(ROOT, &files);
    let mut places: Vec<_> =
        (0..3).flat_map(|file| (0..16).step_by(step).map(move |line| (file, line))).collect();
    random.shuffle(&mut places);
    let mut pool: Vec<_> = places.into_iter().map(|place| random_edit(random, place)).collect();
    let (work, undo): (Vec<_>, Vec<_>) =
        pool.drain(..random.usize(3..6)).map(<(_, _)>::from).unzip();
    let mut fresh = |count| pool.drain(..count).map(|[edit, _]| edit).collect::<Vec<_>>();

    let drift = fresh(random.usize(..5));
    let mut main = s.each(base, &drift);
    let mut tip = s.commit(base, &work[..1]);
    if !drift.is_empty() && way >= 3 && random.bool() {
        tip = s.merge(&[tip, main], &drift);
    }
    tip = s.each(tip, &work[1..]);
    let mut landing = work.clone();
    random.shuffle(&mut landing);
    let is_short = random.usize(..6) == 0;
    landing.truncate(work.len() - usize::from(is_short));
    let (mut how, mut at) = (Squashed, main);
    match way {
        0 | 3 => {
            for edit in &landing {
                main = s.each(main, &fresh(random.usize(..2)));
                main = s.commit(main, std::slice::from_ref(edit));
            }
            how = Rebased;
        }
        1 => main = s.commit(main, &landing),
        2 => {
            at = s.commit(main, &landing);
            main = s.commit(main, &[mark(1)]);
            main = s.merge(&[main, at], &landing);
        }
        4 => main = s.commit(main, &[landing.clone(), fresh(2)].concat()),
        _ => {
            main = s.commit(main, &landing[..2]);
            main = s.each(main, &fresh(1));
            main = s.commit(main, &landing[2..]);
        }
    }
    if way != 2 {
        at = main;
    }
    let landed = main;
    main = s.each(main, &fresh(random.usize(..3)));
    let reverted = if is_short { main } else { s.commit(main, &undo[..1]) };

    let first = s.expected.len();
    for target in [landed, reverted] {
        s.expect(target, tip, (!is_short).then_some((how, at)));
    }
    let further = match random.usize(..4) {
        0 => vec![chmod("dir0/file0", EXECUTABLE)],
        1 if !is_short => vec![undo[random.usize(..undo.len())].clone()],
        2 => vec![mark(5), unmark(5)],
        _ => fresh(1),
    };
    let further = s.each(tip, &further);
    s.open(main, further);
    for (number, expectation) in s.expected[first..].iter_mut().enumerate() {
        expectation.label = format!("seed {seed}, way {way}, question {number}");
    }
}

/// `LANDED_ROUNDS` asks for more rounds.
#[test]
fn random_landings_are_all_found_and_nothing_else_is() {
    let rounds = std::env::var("LANDED_ROUNDS").map_or(100, |rounds| rounds.parse().unwrap());
    for first in (0..rounds).step_by(100) {
        let mut s = Story::new();
        (first..rounds.min(first + 100)).for_each(|seed| random_round(&mut s, seed));
        s.check();
    }
}
