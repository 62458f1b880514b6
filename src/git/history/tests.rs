//! Walks over small histories.

use super::*;
use gix::objs::Write;

/// Commit `n` has the parents `parents[n]` and the date `date(n)`. `test` gets them by number.
fn with_history(
    parents: &[&[usize]],
    date: impl Fn(usize) -> usize,
    test: impl FnOnce(&mut History, &[Commit]),
) {
    let (directory, hash) = (tempfile::tempdir().unwrap(), gix::hash::Kind::Sha1);
    let store = gix::odb::loose::Store::at(directory.path(), hash);
    let mut ids = Vec::new();
    for (number, parents) in parents.iter().enumerate() {
        let mut text = format!("tree {}\n", hash.null());
        text.extend(parents.iter().map(|&parent| format!("parent {}\n", ids[parent])));
        let person = format!("a <a@b> {} +0000", date(number));
        text += &format!("author {person}\ncommitter {person}\n\n{number}\n");
        ids.push(store.write_buf(Kind::Commit, text.as_bytes()).unwrap());
    }
    let (reporter, grafts) = (Reporter::silent(), Grafts::default());
    let objects = Objects::open(directory.path(), &[], hash, &reporter);
    let mut history = History::new(&objects, &grafts, false, &reporter);
    let commits: Vec<_> = ids.iter().map(|id| history.peel(id).unwrap().unwrap()).collect();
    test(&mut history, &commits);
}

#[test]
fn equal_dates_lead_to_the_distance_that_git_counts() {
    with_history(
        &[&[], &[0], &[0, 1], &[1], &[3, 2]],
        |_| 1,
        |history, commits| {
            let is_tagged = |commit| commits[2..4].contains(&commit);
            let found = history.nearest_tag(commits[4], is_tagged, 2).unwrap().unwrap();
            assert_eq!((found.tagged, found.distance), (commits[3], 3));
            assert!(history.nearest_tag(commits[1], is_tagged, 2).unwrap().is_none());
        },
    );
}

#[test]
fn a_nearer_tag_wins_over_a_newer_one() {
    with_history(
        &[&[], &[0], &[1], &[0], &[2, 3]],
        |number| number,
        |history, commits| {
            let found = history.nearest_tag(commits[4], |it| commits[2..4].contains(&it), 3);
            let found = found.unwrap().unwrap();
            assert_eq!((found.tagged, found.distance), (commits[2], 2));
        },
    );
}

#[test]
fn merge_bases_do_not_depend_on_the_dates() {
    let parents: &[&[usize]] = &[&[], &[0], &[1], &[0, 2], &[0, 2], &[3, 4], &[4, 3], &[]];
    for date in [|number| number, |_| 1, |number| 9 - number] {
        with_history(parents, date, |history, commits| {
            for (left, right, expected) in
                [(3, 4, &[2][..]), (5, 6, &[3, 4]), (5, 1, &[1]), (2, 2, &[2]), (5, 7, &[])]
            {
                let mut found = history.merge_bases(commits[left], commits[right]).unwrap();
                found.sort();
                let expected: Vec<_> = expected.iter().map(|&number| commits[number]).collect();
                assert_eq!(found, expected, "{left}...{right}");
            }
        });
    }
}

#[test]
fn of_equally_new_matches_the_first_tip_wins() {
    with_history(
        &[&[], &[0], &[0]],
        |_| 1,
        |history, commits| {
            let tips = [commits[2], commits[1]];
            assert_eq!(history.newest_matching(&tips, |_| Ok(true)).unwrap(), Some(commits[2]));
            assert_eq!(history.newest_matching(&tips, |_| Ok(false)).unwrap(), None);
        },
    );
}
