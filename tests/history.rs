//! The single walks against plain set arithmetic, on random histories.

#[path = "support/mod.rs"]
mod support;

use git_branch2::base::Reporter;
use git_branch2::git::history::changed_paths::FilterVersions;
use git_branch2::git::history::{Commit, Divergence, Grafts, History};
use git_branch2::git::objects::Objects;
use std::collections::BTreeSet;
use std::fmt::Write;
use support::Sandbox;

#[derive(Clone, Copy, Debug)]
enum Clock {
    Right,
    Stopped,
    SometimesWrong,
    Random,
}

/// A repository, and the ancestors of each commit with the commit itself.
fn random_history(
    random: &mut fastrand::Rng,
    size: usize,
    clock: Clock,
    in_graph: usize,
) -> (Sandbox, Vec<BTreeSet<usize>>) {
    let (mut stream, mut ancestors) = (String::new(), Vec::<BTreeSet<usize>>::new());
    for number in 0..size {
        let time = match clock {
            Clock::Stopped => 0,
            Clock::Random => random.usize(..size * 10),
            Clock::SometimesWrong if random.u8(..12) == 0 => random.usize(..size * 10),
            _ => number * 10,
        };
        let count = if number == 0 || random.u8(..60) == 0 {
            0
        } else {
            [1, 1, 1, 2, 2, 3][random.usize(..6)]
        };
        let reach = if random.u8(..10) == 0 { number } else { 6 };
        let parents: BTreeSet<_> =
            (0..count).map(|_| random.usize(number.saturating_sub(reach)..number)).collect();
        write!(stream, "commit refs/heads/{number:04}\ncommitter T <t@example.com> {} +0000\ndata 4\n{number:04}\n", 1_000_000 + time).unwrap();
        for (at, parent) in parents.iter().enumerate() {
            writeln!(stream, "{} refs/heads/{parent:04}", if at == 0 { "from" } else { "merge" })
                .unwrap();
        }
        ancestors.push(
            parents.iter().flat_map(|&parent| ancestors[parent].clone()).chain([number]).collect(),
        );
    }
    let graph = format!(
        "git for-each-ref --count={in_graph} --format='%(objectname)' | git commit-graph write --stdin-commits"
    );
    let script = format!(
        "git init -q --bare . && git fast-import --quiet <<END\n{stream}END\n{}",
        if in_graph > 0 { &graph } else { "" }
    );
    (Sandbox::new(&script), ancestors)
}

#[test]
fn every_walk_agrees_with_sets_whatever_the_clocks_and_the_commit_graph() {
    let clocks = [Clock::Right, Clock::Stopped, Clock::SometimesWrong, Clock::Random];
    let rounds = std::env::var("HISTORY_ROUNDS").map_or(24, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (size, clock) = (random.usize(2..250), clocks[seed as usize % 4]);
        let in_graph = [0, size / 2, size][seed as usize / 4 % 3];
        let (sandbox, ancestors) = random_history(random, size, clock, in_graph);
        let case = format!("seed {seed}, {clock:?} clock, {in_graph} of {size} in the graph");
        let (reporter, grafts) = (Reporter::silent(), Grafts::default());
        let objects =
            Objects::open(&sandbox.root.join("objects"), &[], gix::hash::Kind::Sha1, &reporter);
        let mut history = History::new(&objects, &grafts, true, &reporter);
        let ids: Vec<_> = sandbox
            .sh("git for-each-ref --format='%(objectname)'")
            .lines()
            .map(|hex| hex.parse().unwrap())
            .collect();
        let commits: Vec<Commit> =
            history.peel_all(ids.iter()).unwrap().into_iter().flatten().collect();

        // More pairs than fit in one batch, in some rounds.
        for count in [1, 1, 1, 3, 70, if seed % 5 == 0 { 6000 } else { 200 }] {
            let pairs: Vec<_> =
                (0..count).map(|_| (random.usize(..size), random.usize(..size))).collect();
            let only = |a: usize, b: usize| ancestors[a].difference(&ancestors[b]).count() as u32;
            let expected: Vec<_> = pairs
                .iter()
                .map(|&(a, b)| Divergence { ahead: only(a, b), behind: only(b, a) })
                .collect();
            let asked: Vec<_> = pairs.iter().map(|&(a, b)| (commits[a], commits[b])).collect();
            assert_eq!(history.ahead_behind(&asked).unwrap(), expected, "{case}");

            let (a, b) = pairs[0];
            let tips: Vec<_> = asked.iter().map(|&(tip, _)| tip).collect();
            let expected: Vec<_> =
                pairs.iter().map(|&(tip, _)| ancestors[tip].contains(&b)).collect();
            assert_eq!(history.contains(&tips, commits[b]).unwrap(), expected, "{case}");
            let expected: Vec<_> =
                pairs.iter().map(|(tip, _)| ancestors[b].contains(tip)).collect();
            assert_eq!(history.merged(&tips, &[commits[b]]).unwrap(), expected, "{case}");

            let common: Vec<_> = ancestors[a].intersection(&ancestors[b]).copied().collect();
            let is_best = |base: &&usize| {
                common.iter().all(|other| other == *base || !ancestors[*other].contains(base))
            };
            let expected: BTreeSet<_> =
                common.iter().filter(is_best).map(|&base| commits[base]).collect();
            assert_eq!(
                BTreeSet::from_iter(history.merge_bases(commits[a], commits[b]).unwrap()),
                expected,
                "{case}"
            );
        }
    }
}

#[test]
fn a_deep_history_needs_no_deep_stack() {
    let sandbox = Sandbox::new(
        r#"git init -q -b main .
        awk 'BEGIN { for (i = 1; i <= 20000; i++) printf "commit refs/heads/main\ncommitter T <t@example.com> %d +0000\ndata 0\n", i }' | git fast-import --quiet
        git branch root main~19999 && git branch -qu root"#,
    );
    let listing = sandbox.transcript("ulimit -s 256; git-branch2 --contains root --merged=main --no-landed=root --format='%(refname:short) %(upstream:track)'");
    assert_eq!(listing, "main [ahead 19999]\n");
}

/// The sum of a file this large is not checked, so the walk has to notice.
#[test]
fn a_damaged_record_in_a_large_commit_graph_ends_the_walk_with_an_error() {
    let sandbox = Sandbox::new(
        r#"git init -q -b main .
        awk 'BEGIN { for (i = 1; i <= 1500; i++) printf "commit refs/heads/main\ncommitter T <t@example.com> %d +0000\ndata 0\n", i }' | git fast-import --quiet
        git branch old main~1400 && git branch -qu old
        git commit-graph write --reachable && chmod u+w .git/objects/info/commit-graph"#,
    );
    let list = "git-branch2 --format='%(upstream:track)' --list main";
    assert_eq!(sandbox.sh(list), "[ahead 1400]\n");

    let ids = sandbox.sh("git rev-list main");
    let row = |depth| {
        let id = ids.lines().nth(depth).unwrap();
        ids.lines().filter(|other| *other < id).count()
    };
    let path = sandbox.root.join(".git/objects/info/commit-graph");
    let sound = std::fs::read(&path).unwrap();
    let chunk = sound.windows(4).position(|name| name == b"CDAT").unwrap();
    let records = u64::from_be_bytes(*sound[chunk + 4..].first_chunk().unwrap()) as usize;
    let (first_parent, second_parent, generation) = (20, 24, 28);
    for (field, value) in [
        (first_parent, 1500),
        (first_parent, row(700) as u32),
        (first_parent, row(3) as u32),
        (second_parent, row(3) as u32),
        (second_parent, 0x8000_0000),
        (generation, u32::MAX),
    ] {
        let mut damaged = sound.clone();
        damaged[records + row(700) * 36 + field..][..4].copy_from_slice(&value.to_be_bytes());
        std::fs::write(&path, damaged).unwrap();
        let output = sandbox.try_sh(list);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(errors.contains("is damaged: bad parent of commit"), "{field} {value}: {errors}");
        assert_eq!((output.status.code(), output.stdout.len()), (Some(128), 0));
    }
}

/// The hint after a slow search rests on this.
#[test]
fn filters_are_lacking_only_where_writing_them_would_help() {
    let write = "git commit-graph write --no-progress --reachable";
    for (script, uses_graph, is_shallow, has_graph, are_lacking) in [
        (String::new(), true, false, false, true),
        (write.into(), true, false, true, true),
        (format!("{write} --changed-paths"), true, false, true, false),
        (String::new(), false, false, false, false),
        (String::new(), true, true, false, false),
    ] {
        let sandbox = Sandbox::new(&format!("git init -q . && save one file\n{script}"));
        let (reporter, mut grafts) = (Reporter::silent(), Grafts::default());
        if is_shallow {
            grafts.insert(sandbox.sh("git rev-parse HEAD").trim().parse().unwrap(), Vec::new());
        }
        let directory = sandbox.root.join(".git/objects");
        let objects = Objects::open(&directory, &[], gix::hash::Kind::Sha1, &reporter);
        let mut history = History::new(&objects, &grafts, uses_graph, &reporter);
        history.read_changed_paths(FilterVersions::Any, &reporter);
        assert_eq!(
            (history.has_graph(), history.lacks_changed_paths()),
            (has_graph, are_lacking),
            "{script:?}, core.commitGraph={uses_graph}, shallow: {is_shallow}"
        );
    }
}
