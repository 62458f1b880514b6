//! Random stacks, made and reworked by git, against a model that knows each branch's parent.

use crate::support::Sandbox;
use fastrand::Rng;
use serde_json::Value;

const STEPS: usize = 24;

struct Branch {
    name: String,
    /// `None` is `main`.
    parent: Option<usize>,
    /// The subjects of its own commits, oldest first.
    own: Vec<String>,
    has_landed: bool,
}

/// A script, and what is true once it has run.
struct Story {
    rng: Rng,
    script: String,
    branches: Vec<Branch>,
    count: usize,
}

impl Story {
    fn new(seed: u64) -> Self {
        let script = "git init -q -b main work && cd work && save start\n".into();
        let mut story = Self { rng: Rng::with_seed(seed), script, branches: Vec::new(), count: 0 };
        for step in 0..STEPS {
            // In every other story, all happens within one second.
            let time = 1_700_000_000 + step as u64 * 60 * (seed % 2);
            story.run(format!("export GIT_COMMITTER_DATE='{time} +0000'"));
            story.step();
        }
        story
    }

    fn run(&mut self, line: String) {
        self.script += &(line + "\n");
    }

    fn name(&self, branch: Option<usize>) -> String {
        branch.map_or("main".into(), |at| self.branches[at].name.clone())
    }

    /// A word that is new, and whose order says nothing about its age.
    fn word(&mut self) -> String {
        self.count += 1;
        format!("{}_{}", self.rng.lowercase(), self.count)
    }

    /// Each commit has a file of its own, so that no rebase has a conflict.
    fn commit(&mut self, at: usize) {
        let word = self.word();
        self.run(format!("save {word} {word}"));
        self.branches[at].own.push(word);
    }

    fn step(&mut self) {
        let open = (0..self.branches.len()).filter(|&at| !self.branches[at].has_landed);
        let open = self.rng.choice(open.collect::<Vec<_>>());
        let Some(at) = open.filter(|_| self.rng.u8(..3) > 0) else { return self.start_branch() };
        let (name, word) = (self.name(Some(at)), self.word());
        let (parent, length) = (self.branches[at].parent, self.branches[at].own.len());
        self.run(format!("git switch -q {name}"));
        match self.rng.u8(..7) {
            0 => self.commit(at),
            1 => {
                self.run(format!(
                    "echo {word} >{word} && git add . && git commit -q --amend -m {word}"
                ));
                self.branches[at].own[length - 1] = word;
            }
            2 => {
                self.run(format!("git reset -q --soft HEAD~{length} && git commit -qm {word}"));
                self.branches[at].own = vec![word];
            }
            3 | 4 => {
                let onto = parent.filter(|&parent| !self.branches[parent].has_landed);
                self.run(format!("git rebase -q --onto {} HEAD~{length}", self.name(onto)));
                self.branches[at].parent = onto;
            }
            5 if parent.is_none() => {
                self.run(format!(
                    "git switch -q main && git merge -q --squash {name} && git commit -qm {word}"
                ));
                self.branches[at].has_landed = true;
            }
            _ => self.run(format!("git switch -q main && save {word} {word}")),
        }
    }

    fn start_branch(&mut self) {
        let parent = self.rng.usize(..=self.branches.len()).checked_sub(1);
        let (name, start) = (self.word(), self.name(parent));
        let line = match self.rng.u8(..4) {
            0 => format!("git switch -qc {name} {start}"),
            1 => format!("git switch -qc {name} $(git rev-parse {start})"),
            _ => format!("git switch -q {start} && git switch -qc {name}"),
        };
        self.run(line);
        self.branches.push(Branch { name, parent, own: Vec::new(), has_landed: false });
        (0..self.rng.u8(1..4)).for_each(|_| self.commit(self.branches.len() - 1));
    }
}

/// Returns how many commands were printed and run.
fn check(seed: u64) -> usize {
    let story = Story::new(seed);
    let (repo, context) = (Sandbox::new(&story.script), format!("seed {seed}:\n{}", story.script));
    let expected = |branch: &Branch| format!("{} {}", branch.name, story.name(branch.parent));
    let mut expected: Vec<_> =
        story.branches.iter().map(expected).chain(["main ".into()]).collect();
    expected.sort();
    let found = repo.sh("git branch2 --format='%(refname:short) %(parentbranch)'");
    assert_eq!(Vec::from_iter(found.lines()), expected, "{context}");

    // Unlike the table, JSON also has the commands for branches that are only behind `main`.
    let commands = || {
        let rows: Vec<Value> = serde_json::from_str(&repo.sh("git branch2 --tree --json")).unwrap();
        let commands = rows.iter().filter_map(|row| row["restack"]["command"].as_str());
        commands.map(|command| format!("{command}\n")).collect::<String>()
    };
    let printed = commands();
    for command in printed.lines() {
        let words: Vec<_> = command.split(' ').collect();
        let ["git", "rebase", "--onto", onto, fork, name] = words[..] else { panic!("{command}") };
        let own = &story.branches.iter().find(|branch| branch.name == name).unwrap().own;
        let log = |base: &str| format!("echo $(git log --reverse --format=%s {base}..{name})");
        let replayed = repo.sh(&format!("{}; {command} >&2; {}", log(fork), log(onto)));
        assert_eq!(replayed, (own.join(" ") + "\n").repeat(2), "{command} in {context}");
    }
    for branch in story.branches.iter().filter(|branch| !branch.has_landed) {
        let base = story.name(branch.parent.filter(|&at| !story.branches[at].has_landed));
        let counts =
            repo.sh(&format!("git rev-list --left-right --count {base}...{}", branch.name));
        assert_eq!(counts, format!("0\t{}\n", branch.own.len()), "{} in {context}", branch.name);
    }
    assert_eq!(commands(), "", "{context}");
    printed.lines().count()
}

/// `STACK_SEEDS` says how many stories to try.
#[test]
fn true_parents_are_found_and_each_command_replays_only_its_own_branch() {
    let seeds = std::env::var("STACK_SEEDS").map_or(8, |count| count.parse().unwrap());
    assert!((1..=seeds).map(check).sum::<usize>() > 0);
}
