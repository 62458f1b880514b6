//! A team at work, against a model that knows where each branch is going. It branches, stacks,
//! amends, backports, merges in all three ways and deletes, and follows our advice.

use crate::support::Sandbox;
use fastrand::Rng;

const STEPS: usize = 40;
const LINES: [&str; 3] = ["main", "develop", "1.x"];

/// `change` rewrites its file, so that replaying it on its own squash would conflict.
const FUNCTIONS: &str = r#"
change() {
    echo "a draft of the change $1" >"$1" && git add "$1" && git commit -qm "Start $1"
    echo "the finished change $1" >"$1" && git commit -qam "Finish $1"
}
on_server() { (cd ~/server && eval "$1" && git switch -q --detach) >&2; git fetch -qp; }
"#;

/// `1.x` has no commit of its own at first, so it ties with `main`.
const SET_UP: &str = "git init -q -b main server && cd server && save start
    git branch 1.x && git branch staging && git switch -qc develop && save ahead ahead
    git switch -q main && git clone -q . ../work && git switch -q --detach
    cd ../work && git config remote.origin.followRemoteHEAD never
    git config maintenance.auto false";

struct Topic {
    name: String,
    line: &'static str,
    /// The open topic that it is built on, or that it has been merged into.
    parent: Option<usize>,
    /// The files that hold its work.
    files: Vec<String>,
    stage: Stage,
    /// Its last commit is its own, and may be amended.
    can_amend: bool,
    is_deleted: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Open,
    OnParent,
    Landed,
}

struct Team {
    rng: Rng,
    repo: Sandbox,
    topics: Vec<Topic>,
    /// Files that may be copied to another line, each once, with the branch that has them.
    uncopied: Vec<(String, usize)>,
    count: u64,
    /// All that has been run, to show when a check fails.
    story: String,
    tally: Tally,
}

#[derive(Default)]
struct Tally {
    deletions: usize,
    commands: usize,
}

impl Team {
    fn run(&mut self, script: &str) -> String {
        self.count += 1;
        let date = format!("'{} +0000'", 1_700_000_000 + self.count * 60);
        let script = format!("export GIT_AUTHOR_DATE={date} GIT_COMMITTER_DATE={date}\n{script}");
        self.story += &format!("{script}\n");
        let output = self.repo.try_sh(&format!("{FUNCTIONS}{script}"));
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{}{errors}", self.story);
        String::from_utf8(output.stdout).unwrap()
    }

    fn word(&mut self, kind: &str) -> String {
        self.count += 1;
        format!("{}-{kind}{}", self.rng.lowercase(), self.count)
    }

    fn any(&mut self, is_wanted: impl Fn(&Topic) -> bool) -> Option<usize> {
        let wanted = (0..self.topics.len()).filter(|&at| is_wanted(&self.topics[at]));
        self.rng.choice(wanted.collect::<Vec<_>>())
    }

    fn step(&mut self) {
        let line = LINES[self.rng.usize(..LINES.len())];
        let Some(open) = self.any(|topic| topic.stage == Stage::Open) else {
            return self.start(line, None);
        };
        let (name, file) = (self.topics[open].name.clone(), self.word("file"));
        match self.rng.u8(..14) {
            0 => self.start(line, None),
            1 | 2 => self.start(self.topics[open].line, Some(open)),
            3 => self.add_work(open),
            4 if self.topics[open].can_amend => {
                let file = self.topics[open].files.last().unwrap().clone();
                self.uncopied.retain(|(it, _)| *it != file);
                self.run(&format!(
                    "git switch -q {name} && echo reviewed >>{file}
                    git commit -qa --amend --no-edit && git push -qf"
                ));
            }
            5 => _ = self.run(&format!("on_server 'git switch -q {line} && change {file}'")),
            6 => self.backport(line),
            7 => _ = self.run(&format!(
                "on_server 'git switch -q staging && git merge -q --no-ff -Xtheirs -m trial {name}'"
            )),
            8..=10 => self.merge(open),
            11 => self.delete_by_hand(),
            12 => self.clean_up(),
            _ => self.restack(),
        }
    }

    fn start(&mut self, line: &'static str, parent: Option<usize>) {
        let at = self.create(line, parent);
        self.add_work(at);
    }

    fn create(&mut self, line: &'static str, parent: Option<usize>) -> usize {
        let name = self.word("topic");
        let script = match (parent.map(|at| &self.topics[at].name), self.rng.bool()) {
            (Some(parent), true) => format!("git switch -qc {name} {parent}"),
            (Some(parent), false) => format!("git switch -q {parent} && git switch -qc {name}"),
            (None, true) => format!("git switch -qc {name} origin/{line}"),
            (None, false) => {
                format!("git switch -q {line} && git pull -q && git switch -qc {name}")
            }
        };
        self.run(&script);
        let (files, stage) = (Vec::new(), Stage::Open);
        self.topics.push(Topic {
            name,
            line,
            parent,
            files,
            stage,
            can_amend: false,
            is_deleted: false,
        });
        self.topics.len() - 1
    }

    fn add_work(&mut self, at: usize) {
        let (name, file) = (self.topics[at].name.clone(), self.word("file"));
        self.run(&format!("git switch -q {name} && change {file} && git push -qfu origin {name}"));
        self.uncopied.push((file.clone(), at));
        self.topics[at].files.push(file);
        self.topics[at].can_amend = true;
    }

    /// Open a request for `line` with a change that another line has, or is about to get.
    fn backport(&mut self, line: &'static str) {
        let topics = &self.topics;
        let is_fit = |&(_, at): &(String, usize)| topics[at].line != line && !topics[at].is_deleted;
        let Some(place) = self.uncopied.iter().position(is_fit) else { return };
        let (file, original) = self.uncopied.remove(place);
        let (original, at) = (self.topics[original].name.clone(), self.create(line, None));
        let name = self.topics[at].name.clone();
        self.run(&format!(
            "git checkout -q {original} -- {file} && git commit -qm 'Backport {file}'
            git push -qu origin {name}"
        ));
        self.topics[at].files.push(file);
    }

    /// The forge accepts the request into its base, and deletes its branch.
    fn merge(&mut self, at: usize) {
        self.restack();
        let Topic { name, line, parent, .. } = &self.topics[at];
        let (name, parent) = (name.clone(), *parent);
        let base = parent.map_or(line.to_string(), |parent| self.topics[parent].name.clone());
        let way = match self.rng.u8(..3) {
            0 => format!("git merge -q --no-ff -m merge {name}"),
            1 => format!("git merge -q --squash {name} && git commit -qm squash"),
            _ => format!(
                "git rebase -qf {base} {name} && git switch -q {base} && git merge -q {name}"
            ),
        };
        self.run(&format!("on_server 'git switch -q {base} && {way} && git branch -qD {name}'"));
        let files = self.topics[at].files.clone();
        if let Some(parent) = parent {
            self.run(&format!("git switch -q {base} && git pull -q --ff-only"));
            self.topics[parent].files.extend(files);
            self.topics[parent].can_amend = false;
        }
        let stage = if parent.is_some() { Stage::OnParent } else { Stage::Landed };
        self.topics[at].stage = stage;
        for child in self.topics.iter_mut().filter(|topic| topic.parent == Some(at)) {
            child.parent = parent;
            if child.stage == Stage::OnParent {
                child.stage = stage;
            }
        }
    }

    fn delete_by_hand(&mut self) {
        let Some(at) = self.any(|topic| topic.stage != Stage::Open && !topic.is_deleted) else {
            return;
        };
        self.run(&format!("git switch -q main && git branch -qD {}", self.topics[at].name));
        self.topics[at].is_deleted = true;
    }

    /// Exactly the branches whose work is on their line must go.
    fn clean_up(&mut self) {
        let said = self.run("git switch -q main && git branch2 --delete-landed");
        let left = self.run("git branch --format='%(refname:short)'");
        for topic in self.topics.iter_mut().filter(|topic| !topic.is_deleted) {
            topic.is_deleted = !left.lines().any(|name| name == topic.name);
            let has_landed = topic.stage == Stage::Landed;
            assert_eq!(topic.is_deleted, has_landed, "{}{said}{}", self.story, topic.name);
            self.tally.deletions += usize::from(topic.is_deleted);
        }
    }

    /// The printed commands must run, keep all work, and leave each branch on its own base.
    fn restack(&mut self) {
        let open = (0..self.topics.len()).filter(|&at| self.topics[at].stage == Stage::Open);
        let open: Vec<_> = open.collect();
        let show = |&at: &usize| {
            format!("git ls-tree {} {}", self.topics[at].name, self.topics[at].files.join(" "))
        };
        let long_lived = format!("git for-each-ref refs/heads/{}", LINES.join(" refs/heads/"));
        let contents = open.iter().map(show).chain([long_lived]).collect::<Vec<_>>().join("\n");
        let before = self.repo.sh(&contents);
        let tree = self.run("git branch2 --tree");
        let advice = tree.split_once("\n\n").map_or("", |(_, advice)| advice);
        self.story += &format!("cat <<'END'\n{tree}END\n");
        self.run(&format!("{{ :\n{advice}}} >&2"));
        self.tally.commands += advice.lines().count();
        assert_eq!(self.repo.sh(&contents), before, "{}", self.story);

        for at in open {
            let Topic { name, line, parent, files, .. } = &self.topics[at];
            let base = parent.map_or(format!("origin/{line}"), |at| self.topics[at].name.clone());
            let changed = self
                .repo
                .sh(&format!("git push -qf origin {name} && git diff --name-only {base}...{name}"));
            let mut files = files.clone();
            files.sort();
            assert_eq!(Vec::from_iter(changed.lines()), files, "{}{name} on {base}", self.story);
        }
    }
}

fn play(seed: u64) -> Tally {
    let mut team = Team {
        rng: Rng::with_seed(seed),
        repo: Sandbox::new(SET_UP),
        topics: Vec::new(),
        uncopied: Vec::new(),
        count: 0,
        story: format!("# seed {seed}\n{SET_UP}\n"),
        tally: Tally::default(),
    };
    if seed.is_multiple_of(2) && crate::support::has_git((2, 41), "rebase.rebaseMerges") {
        team.run("git config rebase.updateRefs true && git config rebase.rebaseMerges true");
    }
    (0..STEPS).for_each(|_| team.step());
    team.clean_up();
    team.restack();
    team.tally
}

/// `TEAM_SEEDS` says which stories to try, as in `1..200`.
#[test]
fn only_landed_work_is_deleted_and_the_advice_loses_nothing() {
    let seeds = std::env::var("TEAM_SEEDS").unwrap_or("1..5".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let tallies: Vec<_> = (first.parse().unwrap()..end.parse().unwrap()).map(play).collect();
    assert!(tallies.iter().any(|tally| tally.deletions > 0));
    assert!(tallies.iter().any(|tally| tally.commands > 0));
}
