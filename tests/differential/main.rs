//! Random commands in random repositories, run with git and with us.
//!
//! `DIFFERENTIAL_COMMANDS` sets how many, `DIFFERENTIAL_SEED` the first repository's seed and
//! `DIFFERENTIAL_DIR` where the repositories are made.

#[macro_use]
extern crate test_attribute;

mod allowances;
mod commands;
mod dice;
mod formats;
mod repository;
#[path = "../support/mod.rs"]
mod support;
mod twins;

use dice::Dice;
use std::path::{Path, PathBuf};
use support::PRELUDE;
use twins::{REFERENCE, Twins, VERSION};

const QUICK_RUN: u64 = 500;
const COMMANDS_PER_REPOSITORY: u64 = 125;
/// Failures after these many are reported as they are, since shrinking is slow.
const SHRUNK_FAILURES: u64 = 1;

/// Git's own view of each copy at the end, which also finds reflogs that have no ref.
const LAST_LOOK: &str = "cd work && git for-each-ref; git worktree list --porcelain; \
    git reflog list 2>/dev/null; git log -g --all --date=raw --format='%gD %H %gn %gs'";

#[derive(Clone)]
pub struct Step {
    script: String,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A listing. Should one write, the next look at the state finds that.
    Read,
    Write,
    /// Another git command, which stirs the repository.
    Plain,
}

#[derive(Clone)]
struct Case {
    /// Lines of shell. The first makes the repository; any other may fail or be left out.
    set_up: Vec<String>,
    steps: Vec<Step>,
}

impl Case {
    fn random(seed: u64, commands: u64) -> Self {
        let mut dice = Dice::new(seed);
        let set_up = repository::set_up(&mut dice);
        let mut steps = Vec::new();
        for _ in 0..commands {
            if dice.one_in(6) {
                steps.push(commands::plain(&mut dice));
            }
            steps.push(commands::branch(&mut dice));
        }
        steps.push(Step { script: LAST_LOOK.into(), kind: Kind::Write });
        Self { set_up, steps }
    }

    /// The first step that differs, and how. Counts the commands that git accepted.
    fn run(&self, parent: &Path, accepted: &mut u64) -> Option<(usize, String)> {
        let twins = Twins::new(parent, &(self.set_up.join("\n") + "\ntrue"));
        self.steps.iter().enumerate().find_map(|(at, step)| {
            let comparison = twins.compare(&step.script);
            *accepted += u64::from(step.kind != Kind::Plain && comparison.theirs.status.success());
            let mut difference = comparison.difference;
            if step.kind == Kind::Write {
                difference += &twins.compare_state();
            }
            (!difference.is_empty()).then_some((at, difference))
        })
    }

    /// Drop ever smaller runs of steps, then of set-up lines, while the last step still differs.
    fn shrink(&mut self, parent: &Path) {
        let still_fails = |case: &Self| {
            case.run(parent, &mut 0).is_some_and(|(at, _)| at + 1 == case.steps.len())
        };
        let last = self.steps.pop().unwrap();
        self.steps = shrunk(&self.steps, |steps| {
            still_fails(&Self {
                set_up: self.set_up.clone(),
                steps: [steps, std::slice::from_ref(&last)].concat(),
            })
        });
        self.steps.push(last);
        let (first, rest) = self.set_up.split_at(1);
        let rest = shrunk(rest, |rest| {
            still_fails(&Self { set_up: [first, rest].concat(), steps: self.steps.clone() })
        });
        self.set_up = [first, &rest].concat();
    }

    fn script(&self) -> String {
        let steps: String = self.steps.iter().map(|step| format!("({})\n", step.script)).collect();
        format!("{PRELUDE}HOME=$PWD\n(\n{}\n)\n{steps}", self.set_up.join("\n"))
    }
}

fn shrunk<T: Clone>(items: &[T], is_enough: impl Fn(&[T]) -> bool) -> Vec<T> {
    let (mut items, mut run) = (items.to_vec(), items.len());
    while run > 0 {
        let mut start = 0;
        while start < items.len() {
            let fewer = [&items[..start], &items[items.len().min(start + run)..]].concat();
            if is_enough(&fewer) { items = fewer } else { start += run }
        }
        run = (run / 2).min(items.len());
    }
    items
}

fn main() -> std::process::ExitCode {
    support::harness::main()
}

/// Where the repositories are made. A long run is quicker in memory.
fn directory(commands: u64) -> PathBuf {
    if let Some(chosen) = std::env::var_os("DIFFERENTIAL_DIR") {
        if let Err(error) = tempfile::tempdir_in(&chosen) {
            panic!("DIFFERENTIAL_DIR must be a directory that can be written: {error}");
        }
        assert!(
            !twins::ignores_case() || ignores_case_in(chosen.as_ref()),
            "with DIFFERENTIAL_CASELESS, DIFFERENTIAL_DIR must ignore letter case"
        );
        return chosen.into();
    }
    // Under Wine, git cannot enter `/dev`.
    let is_worthwhile = commands > QUICK_RUN && support::WINE.is_none();
    let in_memory = is_worthwhile && tempfile::tempdir_in("/dev/shm").is_ok();
    if in_memory { "/dev/shm".into() } else { std::env::temp_dir() }
}

fn ignores_case_in(directory: &Path) -> bool {
    let probe = tempfile::tempdir_in(directory).unwrap();
    std::fs::create_dir(probe.path().join("name")).unwrap();
    probe.path().join("NAME").exists()
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name)
        .ok()
        .map(|value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[test]
fn random_commands_do_what_git_does() {
    if *VERSION != REFERENCE {
        support::harness::skip("comparing messages and newer options needs the reference git");
    }
    let total = setting("DIFFERENTIAL_COMMANDS").unwrap_or(QUICK_RUN);
    let parent = directory(total);
    let (mut accepted, mut failures, mut left_out) = (0, 0, 0);
    let starts = (0..total).step_by(COMMANDS_PER_REPOSITORY as usize);
    for (seed, done) in (setting("DIFFERENTIAL_SEED").unwrap_or(1)..).zip(starts) {
        let mut case = Case::random(seed, COMMANDS_PER_REPOSITORY.min(total - done));
        let Some((at, difference)) = case.run(&parent, &mut accepted) else { continue };
        eprintln!("seed {seed} differs at step {at}: {}\n{difference}", case.steps[at].script);
        failures += 1;
        left_out += case.steps[at + 1..].iter().filter(|step| step.kind != Kind::Plain).count();
        if failures <= setting("DIFFERENTIAL_SHRINK").unwrap_or(SHRUNK_FAILURES) {
            case.steps.truncate(at + 1);
            case.shrink(&parent);
            eprintln!("To repeat it, in an empty directory:\n{}", case.script());
        }
    }
    if total > QUICK_RUN {
        eprintln!("{total} commands; git accepted {accepted}; {left_out} followed a difference");
    }
    assert_eq!(failures, 0, "repositories in which we differ from git");
    assert!(total < QUICK_RUN || accepted > total / 4, "too few commands were valid to prove much");
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    let numbers: Vec<u32> = (0..50).collect();
    assert_eq!(shrunk(&numbers, |kept| kept.contains(&7) && kept.contains(&31)), [7, 31]);
}

#[test]
fn a_difference_in_output_or_in_state_is_noticed() {
    let twins =
        Twins::new(&directory(0), "git init -q work && cd work && save one && git branch x");
    assert_eq!(twins.compare("git -C work branch -m x y").difference + &twins.compare_state(), "");
    // Only we know this option.
    assert!(twins.compare("git -C work branch --undo").difference.contains("status"));
    assert!(twins.compare_state().contains("refs/heads/x"));
}
