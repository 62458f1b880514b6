//! Git and copies of ourselves work on one repository at once. Any command may lose a lock and
//! fail, but what it reports must be true at the end.

use crate::state::{assert_no_litter, git};
use crate::support::{Sandbox, ref_formats};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const SET_UP: &str = "
git init -q -b main upstream && (cd upstream && save one && git branch side && save two)
git clone -q --template= upstream work && cd work && git config gc.auto 0
git config maintenance.auto false
git branch unmerged $(git commit-tree -p main -m unmerged 'main^{tree}')
";

struct Race {
    sandbox: Sandbox,
    limit: usize,
    started: AtomicUsize,
    succeeded: AtomicUsize,
}

impl Race {
    fn run(&self, command: String) -> bool {
        self.started.fetch_add(1, Relaxed);
        let words: Vec<_> = command.split(' ').collect();
        let output = self.sandbox.command(words[0]).args(&words[1..]).output().unwrap();
        let errors = self.sandbox.shown(&output.stderr);
        assert!(
            !errors.contains("panicked") && !errors.contains("half made"),
            "{command}: {errors}"
        );
        self.succeeded.fetch_add(output.status.success().into(), Relaxed);
        output.status.success()
    }

    fn rounds(&self) -> impl Iterator<Item = usize> {
        (0..).take_while(|_| self.started.load(Relaxed) < self.limit)
    }

    /// The rounds in which `command` succeeded.
    fn repeat(&self, command: impl Fn(usize) -> String) -> Vec<usize> {
        self.rounds().filter(|&round| self.run(command(round))).collect()
    }

    /// Create, rename, copy and delete tracking branches. Returns those that must exist.
    fn churn(&self, worker: u64) -> BTreeSet<String> {
        let (mut rng, mut alive) = (fastrand::Rng::with_seed(worker), BTreeSet::<String>::new());
        for round in self.rounds() {
            let fresh = format!("ours/{worker}-{round}");
            let (command, gone, made) = match (rng.choice(&alive).cloned(), rng.u8(..7)) {
                (Some(old), 0 | 1) => (format!("-D {old}"), Some(old), None),
                (Some(old), 2) => (format!("-m {old} {fresh}"), Some(old), Some(fresh)),
                (Some(old), 3) => {
                    let below = format!("{old}/{round}");
                    (format!("-m {old} {below}"), Some(old), Some(below))
                }
                (Some(old), 4) => (format!("-c {old} {fresh}"), None, Some(fresh)),
                _ => (format!("-t {fresh} origin/side"), None, Some(fresh)),
            };
            if self.run(format!("git-branch2 {command}")) {
                alive.retain(|name| Some(name) != gone.as_ref());
                alive.extend(made);
            }
        }
        alive
    }

    /// Git adds work to a merged branch while we delete it. Returns the branches left with work.
    fn contend(&self) -> BTreeSet<String> {
        let contest = |round| {
            let name = format!("contested/{round}");
            if !self.run(format!("git-branch2 --no-track {name} origin/side")) {
                return None;
            }
            std::thread::scope(|scope| {
                let deleter = scope.spawn(|| self.run(format!("git-branch2 -d {name}")));
                let moved =
                    self.run(format!("git update-ref refs/heads/{name} unmerged origin/side"));
                assert!(!(deleter.join().unwrap() && moved), "{name} was deleted after it moved");
                moved.then(|| name.clone())
            })
        };
        self.rounds().filter_map(contest).collect()
    }
}

#[test]
fn racing_git_and_ourselves_loses_no_update_and_brings_back_no_ref() {
    for format in ref_formats() {
        let race = &Race {
            sandbox: Sandbox::in_format(format, SET_UP),
            limit: if crate::is_exhaustive() { 2000 } else { 150 },
            started: 0.into(),
            succeeded: 0.into(),
        };
        let (mut ours, mut moved, mut gits) = Default::default();
        let commands: [fn(usize) -> String; 4] = [
            |n| format!("git commit --allow-empty -m commit-{n}"),
            |n| format!("git fetch --no-write-fetch-head ../upstream side:refs/fetched/{n}"),
            |n| format!("git config race.key-{n} set"),
            |n| if n % 8 == 3 { "git gc -q" } else { "git pack-refs --all" }.into(),
        ];
        std::thread::scope(|scope| {
            let churners = [1, 2].map(|worker| scope.spawn(move || race.churn(worker)));
            let others = commands.map(|command| scope.spawn(move || race.repeat(command)));
            moved = race.contend();
            ours =
                BTreeSet::from_iter(churners.into_iter().flat_map(|worker| worker.join().unwrap()));
            gits = others.map(|worker| worker.join().unwrap());
        });
        let lines = |command: &str| -> BTreeSet<String> {
            git(&race.sandbox, &Vec::from_iter(command.split(' ')))
                .lines()
                .map(Into::into)
                .collect()
        };
        let names = "for-each-ref --format=%(refname:lstrip=2)";
        assert_eq!(lines(&format!("{names} refs/heads/ours")), ours);
        assert_eq!(lines(&format!("{names} --points-at unmerged refs/heads/contested")), moved);
        let keys = lines("config --list --name-only");
        let tracking =
            keys.iter().filter_map(|key| key.strip_prefix("branch.")?.strip_suffix(".merge"));
        assert_eq!(
            BTreeSet::from_iter(tracking.filter(|&name| name != "main").map(String::from)),
            ours
        );
        let found = [
            (lines("log --format=%s"), "commit-"),
            (lines(&format!("{names} refs/fetched")), ""),
            (keys, "race.key-"),
        ];
        for ((found, prefix), rounds) in found.iter().zip(gits) {
            rounds
                .iter()
                .for_each(|n| assert!(found.contains(&format!("{prefix}{n}")), "{prefix}{n}"));
        }
        race.sandbox.sh("git fsck && git-branch2 --journal");
        assert_no_litter(&race.sandbox);
        if crate::is_exhaustive() {
            eprintln!("{format}: {:?} operations, {:?} succeeded", race.started, race.succeeded);
        }
    }
}
