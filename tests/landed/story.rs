//! Histories written commit by commit, with the verdicts expected of them.

use crate::edit::{Edit, SUBMODULE, mark, numbered, put};
use crate::support::Sandbox;
use git_branch2::base::Reporter;
use git_branch2::git::history::{Commit, Grafts, History};
use git_branch2::git::objects::Objects;
use git_branch2::query::landed::{BranchTip, Depth, How, Verdict, find_verdicts};
use gix::ObjectId;
use std::collections::BTreeMap;
use std::fmt::Write as _;

/// A history for `git fast-import`. Commits are numbers, and each is a second after the last.
#[derive(Default)]
pub struct Story {
    stream: String,
    trees: Vec<BTreeMap<String, (u32, String)>>,
    pub clock: u64,
    /// For the commits that follow.
    pub author: &'static str,
    pub message: &'static str,
    /// Their author date, if it is not the clock's.
    pub authored: Option<u64>,
    pub expected: Vec<Expectation>,
}

pub struct Expectation {
    pub target: usize,
    pub tip: usize,
    pub verdict: Option<(How, usize)>,
    pub label: String,
}

/// The first commit of every story, with the files `text` and `other`.
pub const ROOT: usize = 0;

impl Story {
    pub fn new() -> Self {
        let mut story = Self { clock: 1_000_000, author: "Me", ..Self::default() };
        story.merge(&[], &[put("text", &numbered("", 60)), put("other", &numbered("other ", 9))]);
        story
    }

    /// A commit with the tree of its first parent, edited.
    pub fn merge(&mut self, parents: &[usize], edits: &[Edit]) -> usize {
        let mut tree = parents.first().map(|&it| self.trees[it].clone()).unwrap_or_default();
        for edit in edits.iter().cloned() {
            match edit {
                Edit::Swap(path, old, new) => {
                    let contents = &mut tree.get_mut(&path).unwrap().1;
                    assert!(contents.contains(&old), "{path} lacks {old:?}");
                    *contents = contents.replacen(&old, &new, 1);
                }
                Edit::Put(path, mode, contents) => drop(tree.insert(path, (mode, contents))),
                Edit::Chmod(path, mode) => tree.get_mut(&path).unwrap().0 = mode,
                Edit::Remove(path) => drop(tree.remove(&path).unwrap()),
                Edit::Discard(path) => drop(tree.remove(&path)),
                Edit::Move(old, new) => {
                    let file = tree.remove(&old).unwrap();
                    tree.insert(new, file);
                }
            }
        }
        self.clock += 1;
        let (mark, date, out) = (self.trees.len() + 1, self.clock, &mut self.stream);
        write!(out, "reset refs/heads/b\ncommit refs/heads/b\nmark :{mark}\n").unwrap();
        let (author, authored, message) =
            (self.author, self.authored.unwrap_or(date), self.message);
        writeln!(out, "author {author} <{author}@example.com> {authored} +0000").unwrap();
        writeln!(out, "committer C <c@example.com> {date} +0000").unwrap();
        let subject = if message.is_empty() { mark.to_string() } else { message.to_owned() };
        write!(out, "data <<.\n{subject}\n.\n").unwrap();
        for (number, parent) in parents.iter().enumerate() {
            writeln!(out, "{} :{}", if number == 0 { "from" } else { "merge" }, parent + 1)
                .unwrap();
        }
        out.push_str("deleteall\n");
        for (path, (mode, contents)) in &tree {
            match *mode {
                SUBMODULE => writeln!(out, "M {mode} {} {path}", contents.repeat(40)),
                _ => writeln!(out, "M {mode} inline {path}\ndata {}\n{contents}", contents.len()),
            }
            .unwrap();
        }
        self.trees.push(tree);
        mark - 1
    }

    pub fn commit(&mut self, parent: usize, edits: &[Edit]) -> usize {
        self.merge(&[parent], edits)
    }

    /// A commit for each edit.
    pub fn each(&mut self, parent: usize, edits: &[Edit]) -> usize {
        edits.iter().fold(parent, |tip, edit| self.commit(tip, std::slice::from_ref(edit)))
    }

    /// A branch that marks lines 10 and 30, and its squash.
    pub fn squashed(&mut self) -> (usize, usize) {
        (self.each(ROOT, &[mark(10), mark(30)]), self.commit(ROOT, &[mark(10), mark(30)]))
    }

    #[track_caller]
    pub fn expect(&mut self, target: usize, tip: usize, verdict: Option<(How, usize)>) {
        let label =
            format!("line {}, case {}", std::panic::Location::caller().line(), self.expected.len());
        self.expected.push(Expectation { target, tip, verdict, label });
    }

    /// The branch landed in the target's last commit.
    #[track_caller]
    pub fn landed(&mut self, target: usize, tip: usize, how: How) {
        self.expect(target, tip, Some((how, target)));
    }

    #[track_caller]
    pub fn open(&mut self, target: usize, tip: usize) {
        self.expect(target, tip, None);
    }

    /// `setup` may configure the import. Returns the repository and each commit's id.
    pub fn import(&self, format: &str, setup: &str) -> (Sandbox, Vec<ObjectId>) {
        let repo =
            Sandbox::new(&format!("git init -q --template= --object-format={format} .; {setup}"));
        std::fs::write(repo.cwd.join("stream"), &self.stream).unwrap();
        repo.sh("git fast-import --quiet --export-marks=marks <stream");
        let ids = repo.sh("cut -c2- marks | sort -n | cut -d' ' -f2").lines().map(id).collect();
        (repo, ids)
    }

    /// Each tip must get its verdict alone, and among the other tips of the same target.
    pub fn verify(&self, repo: &Sandbox, ids: &[ObjectId]) {
        let mut wrong = Vec::new();
        for Expectation { target, tip, verdict, label } in &self.expected {
            let others = self.expected.iter().filter(|other| other.target == *target);
            let mut tips = vec![ids[*tip], ids[ROOT]];
            tips.extend(others.map(|other| ids[other.tip]));
            for tips in [&tips[..1], &tips] {
                let found = verdicts(repo, &Grafts::default(), ids[*target], tips)[0];
                let found =
                    found.map(|(how, at)| (how, ids.iter().position(|&it| it == at).unwrap()));
                if found != *verdict {
                    wrong.push(format!("{label}: {found:?} instead of {verdict:?}"));
                }
            }
        }
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }

    pub fn check(&self) {
        let (repo, ids) = self.import("sha1", "");
        self.verify(&repo, &ids);
    }
}

fn id(hex: &str) -> ObjectId {
    ObjectId::from_hex(hex.as_bytes()).unwrap()
}

/// Open the repository, and ask about the commits `target` and `tips`.
pub fn ask<T>(
    repo: &Sandbox,
    grafts: &Grafts,
    target: ObjectId,
    tips: &[ObjectId],
    question: impl FnOnce(&Objects, &mut History, Commit, &[Commit]) -> T,
) -> T {
    let reporter = Reporter::silent();
    let objects = Objects::open(&repo.cwd.join(".git/objects"), &[], target.kind(), &reporter);
    let mut history = History::new(&objects, grafts, true, &reporter);
    let target = history.peel(&target).unwrap().unwrap();
    let tips: Vec<_> = tips.iter().map(|tip| history.peel(tip).unwrap().unwrap()).collect();
    question(&objects, &mut history, target, &tips)
}

pub fn verdicts(
    repo: &Sandbox,
    grafts: &Grafts,
    target: ObjectId,
    tips: &[ObjectId],
) -> Vec<Option<(How, ObjectId)>> {
    let verdicts = ask(repo, grafts, target, tips, |objects, history, target, tips| {
        let queries: Vec<_> = tips.iter().copied().map(BranchTip::from).collect();
        let progress = |done, total| assert!(done <= total);
        find_verdicts(objects, history, target, &queries, Depth::Proof, &progress).unwrap()
    });
    let landing =
        |verdict| if let Verdict::Landed(it) = verdict { Some((it.how, it.at)) } else { None };
    verdicts.into_iter().map(landing).collect()
}
