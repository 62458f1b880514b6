//! The landed verdict on histories that git builds.

use How::{Merged, Rebased, Squashed};
use git_branch2::base::Reporter;
use git_branch2::history::{Grafts, History};
use git_branch2::landed::{How, judge};
use git_branch2::objects::Objects;
use gix::ObjectId;
use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

fn shell(directory: &Path, script: &str, input: &str) -> String {
    let mut child = Command::new("sh")
        .args(["-ec", script])
        .current_dir(directory)
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .envs([("GIT_CONFIG_NOSYSTEM", "1"), ("GIT_CONFIG_GLOBAL", "/dev/null")])
        .envs([("GIT_AUTHOR_NAME", "A"), ("GIT_AUTHOR_EMAIL", "a@example.com")])
        .envs([("GIT_COMMITTER_NAME", "C"), ("GIT_COMMITTER_EMAIL", "c@example.com")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn id(hex: &str) -> ObjectId {
    ObjectId::from_hex(hex.as_bytes()).unwrap()
}

fn verdicts(
    directory: &Path,
    grafts: &Grafts,
    target: ObjectId,
    tips: &[ObjectId],
) -> Vec<Option<(How, ObjectId)>> {
    let reporter = Reporter::silent();
    let objects = Objects::open(&directory.join(".git/objects"), &[], target.kind(), &reporter);
    let mut history = History::new(&objects, grafts, true, &reporter);
    let target = history.peel(&target).unwrap().unwrap();
    let tips: Vec<_> = tips.iter().map(|tip| history.peel(tip).unwrap().unwrap()).collect();
    let progress = |done, total| assert!(done <= total);
    let landings = judge(&objects, &mut history, target, &tips, &progress).unwrap();
    landings.into_iter().map(|landing| landing.map(|it| (it.how, it.at))).collect()
}

/// The verdict on `topic`, of two commits, after `script` has run on `main`.
fn after_commands(script: &str) -> Option<How> {
    let directory = TempDir::new().unwrap();
    let start = r#"
        edit() { sed "$1" "${2:-text}" >.git/new; cat .git/new >"${2:-text}"; git commit -qam "$1"; }
        on() { git switch -q "$1"; }
        squash() { on main; git merge -q --squash topic; git commit -qm squash; }
        git init -q --template= -b main .; seq 60 >text; seq 9 >other; git add .; git commit -qm start
        git switch -qc topic; edit '10s/$/ a/'; edit '30s/$/ b/'; on main; edit '1s/$/ main/' other"#;
    let script = format!("{{ {start}\n{script}\n}} >&2; git rev-parse main topic");
    let ids: Vec<_> = shell(directory.path(), &script, "").lines().map(id).collect();
    let verdict = verdicts(directory.path(), &Grafts::default(), ids[0], &ids[1..])[0];
    assert!(!directory.path().join("ran").exists());
    verdict.map(|(how, _)| how)
}

#[test]
fn everyday_commands_give_the_expected_words() {
    for (script, expected) in [
        (":", None),
        ("git merge -q --no-edit topic", Some(Merged)),
        ("squash", Some(Squashed)),
        ("git cherry-pick main..topic", Some(Rebased)),
        ("git cherry-pick topic~1", None),
        ("edit '12s/$/ main/'; squash", Some(Squashed)),
        ("squash; edit '10s/.*/new/'", Some(Squashed)),
        ("squash; git revert --no-edit HEAD", Some(Squashed)),
        ("squash; on topic; edit '50s/$/ c/'", None),
        ("squash; on topic; edit '10s/^/    /'", None),
        (
            "git cherry-pick main..topic; on topic; git merge --no-commit main; edit '50s/$/ c/'",
            None,
        ),
        ("on topic; git revert --no-edit HEAD HEAD~1", None),
        ("git cherry-pick main..topic; on topic; git merge --no-edit main", Some(Rebased)),
        ("squash; on topic; git merge --no-edit main", Some(Squashed)),
        ("git mv text moved; git commit -qm move; squash", Some(Squashed)),
        ("git mv text moved; git commit -qm move; git cherry-pick main..topic", Some(Rebased)),
        ("git cherry-pick main..topic; on topic; git revert --no-edit HEAD", None),
    ] {
        assert_eq!(after_commands(script), expected, "{script}");
    }
}

#[test]
fn a_merge_driver_is_neither_run_nor_believed() {
    let script = "git config merge.keep.driver 'touch ran'; echo '* merge=keep' >.gitattributes
        git add .; git commit -qm attributes; edit '10s/$/ main/'";
    assert_eq!(after_commands(script), None);
}

#[derive(Clone, Debug)]
enum Edit {
    /// Replace the first occurrence in a file.
    Swap(String, String, String),
    Put(String, u32, String),
    Chmod(String, u32),
    Remove(String),
    Move(String, String),
}

const FILE: u32 = 100644;
const EXECUTABLE: u32 = 100755;
const LINK: u32 = 120000;
const SUBMODULE: u32 = 160000;

fn swap(path: &str, old: &str, new: &str) -> Edit {
    Edit::Swap(path.into(), old.into(), new.into())
}

fn put(path: &str, contents: &str) -> Edit {
    put_as(path, FILE, contents)
}

fn put_as(path: &str, mode: u32, contents: &str) -> Edit {
    Edit::Put(path.into(), mode, contents.into())
}

fn chmod(path: &str, mode: u32) -> Edit {
    Edit::Chmod(path.into(), mode)
}

fn remove(path: &str) -> Edit {
    Edit::Remove(path.into())
}

fn rename(old: &str, new: &str) -> Edit {
    Edit::Move(old.into(), new.into())
}

fn numbered(prefix: &str, count: usize) -> String {
    (1..=count).map(|line| format!("{prefix}<{line}>\n")).collect()
}

fn mark_in(path: &str, line: usize) -> Edit {
    swap(path, &format!("<{line}>"), &format!("<{line}>!"))
}

/// Change a line of `text`.
fn mark(line: usize) -> Edit {
    mark_in("text", line)
}

fn unmark(line: usize) -> Edit {
    swap("text", &format!("<{line}>!"), &format!("<{line}>"))
}

fn insert(below: usize, line: &str) -> Edit {
    swap("text", &format!("<{below}>\n"), &format!("<{below}>\n{line}\n"))
}

fn delete(line: usize) -> Edit {
    swap("text", &format!("<{line}>\n"), "")
}

/// A history for `git fast-import`. Commits are numbers, and each is a second after the last.
#[derive(Default)]
struct Story {
    stream: String,
    trees: Vec<BTreeMap<String, (u32, String)>>,
    clock: u64,
    expected: Vec<Expectation>,
}

struct Expectation {
    target: usize,
    tip: usize,
    verdict: Option<(How, usize)>,
    label: String,
}

/// The first commit of every story, with the files `text` and `other`.
const ROOT: usize = 0;

impl Story {
    fn new() -> Self {
        let mut story = Self { clock: 1_000_000, ..Self::default() };
        story.merge(&[], &[put("text", &numbered("", 60)), put("other", &numbered("other ", 9))]);
        story
    }

    /// A commit with the tree of its first parent, edited.
    fn merge(&mut self, parents: &[usize], edits: &[Edit]) -> usize {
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
                Edit::Move(old, new) => {
                    let file = tree.remove(&old).unwrap();
                    tree.insert(new, file);
                }
            }
        }
        self.clock += 1;
        let (mark, date, out) = (self.trees.len() + 1, self.clock, &mut self.stream);
        write!(out, "reset refs/heads/b\ncommit refs/heads/b\nmark :{mark}\n").unwrap();
        write!(out, "committer C <c@example.com> {date} +0000\ndata <<.\n{mark}\n.\n").unwrap();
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

    fn commit(&mut self, parent: usize, edits: &[Edit]) -> usize {
        self.merge(&[parent], edits)
    }

    /// A commit for each edit.
    fn each(&mut self, parent: usize, edits: &[Edit]) -> usize {
        edits.iter().fold(parent, |tip, edit| self.commit(tip, std::slice::from_ref(edit)))
    }

    /// A branch that marks lines 10 and 30, and its squash.
    fn squashed(&mut self) -> (usize, usize) {
        (self.each(ROOT, &[mark(10), mark(30)]), self.commit(ROOT, &[mark(10), mark(30)]))
    }

    #[track_caller]
    fn expect(&mut self, target: usize, tip: usize, verdict: Option<(How, usize)>) {
        let label =
            format!("line {}, case {}", std::panic::Location::caller().line(), self.expected.len());
        self.expected.push(Expectation { target, tip, verdict, label });
    }

    /// The branch landed in the target's last commit.
    #[track_caller]
    fn landed(&mut self, target: usize, tip: usize, how: How) {
        self.expect(target, tip, Some((how, target)));
    }

    #[track_caller]
    fn open(&mut self, target: usize, tip: usize) {
        self.expect(target, tip, None);
    }

    /// `setup` may configure the import. Returns the repository and each commit's id.
    fn import(&self, format: &str, setup: &str) -> (TempDir, Vec<ObjectId>) {
        let directory = TempDir::new().unwrap();
        let script = format!(
            "git init -q --template= --object-format={format} .; {setup}
            git fast-import --quiet --export-marks=marks; cut -c2- marks | sort -n | cut -d' ' -f2"
        );
        let ids = shell(directory.path(), &script, &self.stream).lines().map(id).collect();
        (directory, ids)
    }

    /// Each tip must get its verdict alone, and among the other tips of the same target.
    fn verify(&self, directory: &Path, ids: &[ObjectId]) {
        let mut wrong = Vec::new();
        for Expectation { target, tip, verdict, label } in &self.expected {
            let others = self.expected.iter().filter(|other| other.target == *target);
            let mut tips = vec![ids[*tip], ids[ROOT]];
            tips.extend(others.map(|other| ids[other.tip]));
            for tips in [&tips[..1], &tips] {
                let found = verdicts(directory, &Grafts::default(), ids[*target], tips)[0];
                let found =
                    found.map(|(how, at)| (how, ids.iter().position(|&it| it == at).unwrap()));
                if found != *verdict {
                    wrong.push(format!("{label}: {found:?} instead of {verdict:?}"));
                }
            }
        }
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }

    fn check(&self) {
        let (directory, ids) = self.import("sha1", "");
        self.verify(directory.path(), &ids);
    }
}

#[test]
fn any_further_byte_or_mode_is_unlanded_work() {
    let mut s = Story::new();
    let (topic, squash) = s.squashed();
    let picks = s.each(ROOT, &[mark(10), mark(30)]);
    let cases = [
        swap("text", "<10>!", "<10>! "),
        swap("text", "<10>!\n", "<10>!\r\n"),
        swap("text", "<60>\n", "<60>"),
        swap("other", "<9>\n", "<9>\n\n"),
        chmod("text", EXECUTABLE),
        chmod("other", LINK),
        put("empty", ""),
        remove("other"),
        rename("text", "moved"),
    ];
    for edit in cases {
        let tip = s.commit(topic, &[edit]);
        s.open(squash, tip);
        s.open(picks, tip);
    }
    s.check();
}

#[test]
fn the_same_text_at_another_position_has_not_landed() {
    let mut s = Story::new();
    let tip = s.commit(ROOT, &[insert(10, "new")]);
    for edits in [
        vec![insert(40, "new")],
        vec![insert(11, "new")],
        vec![insert(11, "new"), mark(11)],
        vec![insert(10, "a\nnew\nb")],
    ] {
        let target = s.each(ROOT, &edits);
        s.open(target, tip);
        let target = s.commit(ROOT, &edits);
        s.open(target, tip);
    }
    let (block, changed) = ("a\nb\nc\nd\ne\nf\ng\n", "a\nb\nc\nD\ne\nf\ng\n");
    let same = |count| "x\n".repeat(count);
    for [base, ours, theirs] in [
        [block.repeat(2), [changed, block].concat(), [block, changed].concat()],
        [same(20), same(5) + "new\n" + &same(15), same(6) + "new\n" + &same(14)],
        [same(3), same(2), "y\n".to_owned() + &same(2)],
    ] {
        let base = s.commit(ROOT, &[put("text", &base)]);
        let [tip, wrong, right] =
            [&ours, &theirs, &ours].map(|it| s.commit(base, &[put("text", it)]));
        s.open(wrong, tip);
        s.landed(right, tip, Rebased);
    }
    s.check();
}

#[test]
fn a_deletion_is_not_matched_by_an_edit_or_a_rename() {
    let mut s = Story::new();
    for (ours, theirs) in [
        (delete(10), vec![mark(10)]),
        (remove("text"), vec![mark(10)]),
        (remove("text"), vec![rename("text", "moved")]),
        (remove("text"), vec![mark(10), rename("text", "dir/moved")]),
        (mark(10), vec![remove("text")]),
        (rename("text", "here"), vec![rename("text", "there")]),
        (rename("text", "here"), vec![remove("text"), put("here", "unrelated\n")]),
    ] {
        let (tip, target) = (s.commit(ROOT, &[ours]), s.commit(ROOT, &theirs));
        s.open(target, tip);
    }
    s.check();
}

#[test]
fn every_kind_of_entry_lands_only_as_it_is() {
    let mut s = Story::new();
    let binary = format!("\0{}", numbered("", 20));
    let files = [put("binary", &binary), put_as("link", LINK, "a"), put_as("sub", SUBMODULE, "1")];
    let base = s.commit(ROOT, &files);
    let base = s.commit(base, &[put("dir/file", "in a directory\n"), put("dir.c", "beside it\n")]);
    for (ours, nearly) in [
        (vec![mark_in("binary", 2)], vec![mark_in("binary", 2), mark_in("binary", 18)]),
        (vec![put_as("link", LINK, "b")], vec![put("link", "b")]),
        (vec![put_as("sub", SUBMODULE, "2")], vec![put_as("sub", SUBMODULE, "3")]),
        (vec![remove("sub")], vec![put_as("sub", SUBMODULE, "3")]),
        (vec![put("empty", "")], vec![put("empty", "\n")]),
        (vec![put("new", "x\n")], vec![put_as("new", EXECUTABLE, "x\n")]),
        (vec![put("new", "x\n")], vec![put("dir/new", "x\n")]),
        (vec![put("text", "")], vec![remove("text")]),
        (vec![chmod("text", EXECUTABLE)], vec![mark(1)]),
        (vec![remove("dir/file"), put("dir", "flat\n")], vec![remove("dir/file")]),
        (vec![remove("text"), put("text/file", "deep\n")], vec![put("text", "deep\n")]),
    ] {
        let ours = [&ours[..], &[mark_in("other", 1)]].concat();
        let (first, second) = ours.split_at(ours.len() - 1);
        let [half, picked] = [(); 2].map(|()| s.commit(base, first));
        let [tip, picked] = [half, picked].map(|parent| s.commit(parent, second));
        s.landed(picked, tip, Rebased);
        let squash = s.commit(base, &ours);
        s.landed(squash, tip, Squashed);
        let wrong = s.commit(base, &[&nearly, second].concat());
        s.open(wrong, tip);
    }
    s.check();
}

#[test]
fn renames_are_followed_on_both_sides() {
    let mut s = Story::new();
    let tip = s.each(ROOT, &[mark(10), rename("text", "moved"), mark_in("moved", 30)]);
    let main = s.commit(ROOT, &[mark(50)]);
    let squash = s.commit(main, &[mark(10), mark(30), rename("text", "moved")]);
    s.landed(squash, tip, Squashed);
    let picks = s.each(main, &[mark(10), rename("text", "moved"), mark_in("moved", 30)]);
    s.landed(picks, tip, Rebased);
    let short = s.commit(main, &[mark(10), rename("text", "moved")]);
    s.open(short, tip);

    let tip = s.each(ROOT, &[mark(10), mark(30)]);
    let main = s.each(ROOT, &[rename("text", "a"), mark_in("a", 50), rename("a", "dir/b")]);
    s.open(main, tip);
    let edits = [mark_in("dir/b", 10), mark_in("dir/b", 30)];
    let (squash, picks) = (s.commit(main, &edits), s.each(main, &edits));
    s.landed(squash, tip, Squashed);
    s.landed(picks, tip, Rebased);
    let undone = s.commit(tip, &[unmark(30)]);
    s.open(squash, undone);
    s.check();
}

#[test]
fn a_commit_with_other_work_is_a_squash() {
    let mut s = Story::new();
    let (two, one) = (s.each(ROOT, &[mark(10), mark(30)]), s.commit(ROOT, &[mark(10)]));
    for other in [mark(50), mark(11), put("new", "x\n"), chmod("text", EXECUTABLE)] {
        let target = s.commit(ROOT, &[mark(10), mark(30), other]);
        s.landed(target, two, Squashed);
        s.landed(target, one, Squashed);
    }
    let alone = s.commit(ROOT, &[mark(10)]);
    s.landed(alone, one, Rebased);
    s.check();
}

#[test]
fn a_landing_on_a_side_branch_counts_once_that_is_merged() {
    let mut s = Story::new();
    let base = s.commit(ROOT, &[mark(50)]);
    let edits = [mark(10), mark(30)];
    let tip = s.each(base, &edits);
    for fork in [ROOT, base] {
        for (side, how) in [(s.commit(fork, &edits), Squashed), (s.each(fork, &edits), Rebased)] {
            let main = s.commit(base, &[mark(1)]);
            s.open(main, tip);
            let main = s.merge(&[main, side], &edits);
            s.expect(main, tip, Some((how, side)));
        }
    }
    s.check();
}

#[test]
fn picks_may_be_reordered_interleaved_and_next_to_other_edits() {
    let mut s = Story::new();
    let edits = [mark(10), insert(20, "new"), delete(30)];
    let tip = s.each(ROOT, &edits);
    let last = s.commit(ROOT, &[delete(30)]);
    let main = s.each(last, &[mark(50), insert(20, "new"), mark(1), mark(10)]);
    s.expect(main, tip, Some((Rebased, last)));
    for nearby in [mark(11), mark(9), delete(11), insert(20, "theirs"), mark(21), delete(31)] {
        let main = s.commit(ROOT, &[nearby]);
        s.open(main, tip);
        let (picks, squash) = (s.each(main, &edits), s.commit(main, &edits));
        s.landed(picks, tip, Rebased);
        s.landed(squash, tip, Squashed);
    }
    s.check();
}

#[test]
fn merges_of_the_target_count_only_for_what_they_add() {
    let mut s = Story::new();
    let (first, main) = (s.commit(ROOT, &[mark(10)]), s.commit(ROOT, &[mark(50)]));
    let [clean, extra, discarding] =
        [&[mark(50)][..], &[mark(50), mark(20)], &[]].map(|edits| s.merge(&[first, main], edits));
    let [clean, extra, discarding] = [clean, extra, discarding].map(|it| s.commit(it, &[mark(30)]));
    let (squash, picks) =
        (s.commit(main, &[mark(10), mark(30)]), s.each(main, &[mark(10), mark(30)]));
    s.landed(squash, clean, Squashed);
    s.landed(picks, clean, Rebased);
    for tip in [extra, discarding] {
        s.open(squash, tip);
        s.open(picks, tip);
    }
    let whole = s.commit(main, &[mark(10), mark(20), mark(30)]);
    s.landed(whole, extra, Squashed);

    let main = s.commit(ROOT, &[swap("text", "<10>", "<10>?")]);
    let resolved = s.merge(&[first, main], &[swap("text", "<10>!", "<10>?!")]);
    let dropped = s.merge(&[first, main], &[swap("text", "<10>!", "<10>?")]);
    s.open(main, resolved);
    s.open(main, dropped);
    let squash = s.commit(main, &[swap("text", "<10>?", "<10>?!")]);
    s.landed(squash, resolved, Squashed);

    let (topic, squash) = s.squashed();
    let main = s.commit(squash, &[mark(10)]);
    let caught_up = s.merge(&[topic, main], &[mark(10)]);
    s.expect(main, caught_up, Some((Squashed, squash)));
    for edit in [mark(20), unmark(30)] {
        let tip = s.merge(&[topic, squash], &[edit]);
        s.open(main, tip);
    }
    s.check();
}

#[test]
fn criss_cross_merges_have_a_combined_base() {
    let mut s = Story::new();
    let (left, right) = (s.commit(ROOT, &[mark(1)]), s.commit(ROOT, &[mark(5)]));
    let (main, topic) = (s.merge(&[left, right], &[mark(5)]), s.merge(&[right, left], &[mark(1)]));
    let tip = s.each(topic, &[mark(10), mark(30)]);
    let undoing = s.commit(tip, &[unmark(5)]);
    let main = s.commit(main, &[mark(1)]);
    s.open(main, topic);
    s.open(main, tip);
    let (squash, picks) =
        (s.commit(main, &[mark(10), mark(30)]), s.each(main, &[mark(10), mark(30)]));
    s.landed(squash, tip, Squashed);
    s.landed(picks, tip, Rebased);
    s.open(squash, undoing);

    // Catching up after the landing merges over two bases that disagree.
    let caught_up = s.merge(&[tip, picks], &[mark(1)]);
    s.landed(picks, caught_up, Rebased);
    let more = s.merge(&[tip, picks], &[mark(1), unmark(5)]);
    s.open(picks, more);
    s.check();
}

#[test]
fn stacked_branches_and_partial_squashes_land_with_their_last_part() {
    let mut s = Story::new();
    let lower = [mark(10), put("new", &numbered("new ", 20))];
    let upper = [mark(11), mark_in("new", 3)];
    let parent = s.each(ROOT, &lower);
    let child = s.each(parent, &upper);
    let first = s.commit(ROOT, &lower);
    s.open(first, child);
    for between in [mark(50), mark_in("new", 15)] {
        let main = s.commit(first, &[between]);
        s.open(main, child);
        let second = s.commit(main, &upper);
        s.expect(second, parent, Some((Squashed, first)));
        s.landed(second, child, Squashed);
    }
    let tip = s.each(ROOT, &[mark(10), mark(20), mark_in("other", 1)]);
    let left = s.commit(ROOT, &[mark(10), mark(20)]);
    let right = s.commit(ROOT, &[mark_in("other", 1)]);
    let both = s.merge(&[left, right], &[mark_in("other", 1)]);
    s.landed(both, tip, Squashed);
    s.check();
}

#[test]
fn empty_commits_are_not_work() {
    let mut s = Story::new();
    let (topic, squash) = s.squashed();
    let picks = s.each(ROOT, &[mark(10), mark(30)]);
    let [padded, nothing, main] = [topic, ROOT, ROOT].map(|parent| s.commit(parent, &[]));
    s.landed(squash, padded, Squashed);
    s.landed(picks, padded, Rebased);
    s.open(main, nothing);
    s.open(squash, nothing);
    s.check();
}

#[test]
fn work_that_cancels_out_has_not_landed() {
    let mut s = Story::new();
    let [tip, same] = [(); 2].map(|()| s.each(ROOT, &[mark(10), unmark(10)]));
    let pick = s.commit(ROOT, &[mark(10)]);
    for target in [ROOT, pick, same] {
        s.open(target, tip);
    }
    let again = s.commit(tip, &[mark(10)]);
    s.open(pick, again);
    let thrice = s.commit(same, &[mark(10)]);
    s.landed(thrice, again, Rebased);
    let later_pick = s.commit(ROOT, &[mark(10)]);
    s.landed(later_pick, again, Squashed);

    let (topic, earlier) = s.squashed();
    let tip = s.each(topic, &[mark(20), unmark(20)]);
    let later = s.commit(ROOT, &[mark(10), mark(30)]);
    s.open(earlier, tip);
    s.landed(later, tip, Squashed);
    s.check();
}

#[test]
fn taking_back_landed_work_is_work_too() {
    let mut s = Story::new();
    for (work, undo) in [
        (mark(30), unmark(30)),
        (mark(11), unmark(11)),
        (insert(30, "a\nb"), swap("text", "a\nb\n", "")),
        (delete(30), insert(29, "<30>")),
        (put("new", "x\n"), remove("new")),
        (remove("other"), put("other", &numbered("other ", 9))),
        (chmod("other", EXECUTABLE), chmod("other", FILE)),
        (put("other", "\0"), put("other", &numbered("other ", 9))),
    ] {
        let edits = [work, mark(10)];
        let topic = s.each(ROOT, &edits);
        let (squash, picks) = (s.commit(ROOT, &edits), s.each(ROOT, &[mark(10), edits[0].clone()]));
        let undo = [undo];
        let tip = s.commit(topic, &undo);
        s.open(squash, tip);
        s.open(picks, tip);
        let undone = s.commit(squash, &undo);
        s.landed(undone, tip, Squashed);
        // What the branch dropped can reach the target later by another way.
        let without = s.commit(ROOT, &[mark(10)]);
        let main = s.commit(without, &edits[..1]);
        s.expect(main, tip, Some((Squashed, without)));
    }
    let (topic, squash) = s.squashed();
    let (tip, main) = (s.commit(topic, &[unmark(30)]), s.commit(squash, &[mark(30)]));
    s.open(main, tip);
    s.check();
}

#[test]
fn what_the_target_had_before_the_fork_does_not_count() {
    let mut s = Story::new();
    let had = s.commit(ROOT, &[mark(10)]);
    let base = s.commit(had, &[unmark(10)]);
    let (tip, longer) = (s.commit(base, &[mark(10)]), s.each(base, &[mark(10), mark(30)]));
    let main = s.commit(base, &[mark(50)]);
    let old_side = s.commit(had, &[mark(30)]);
    let merged = s.merge(&[main, old_side], &[mark(30)]);
    for target in [base, main, merged] {
        s.open(target, tip);
        s.open(target, longer);
    }
    s.check();
}

#[test]
fn wrong_clocks_do_not_bring_old_commits_back() {
    let mut s = Story::new();
    s.clock = 9_000_000;
    let had = s.commit(ROOT, &[mark(10)]);
    s.clock = 1000;
    let mut base = s.commit(had, &[unmark(10)]);
    s.clock = 2_000_000;
    let side = (0..200).fold(ROOT, |parent, _| s.commit(parent, &[]));
    s.clock = 2000;
    base = (0..200).fold(base, |parent, _| s.commit(parent, &[]));
    s.clock = 9_500_000;
    base = s.merge(&[base, side], &[]);
    base = s.merge(&[base, ROOT], &[]);
    let tip = s.commit(base, &[mark(10)]);
    let old_side = s.commit(had, &[]);
    let main = s.merge(&[base, old_side], &[]);
    s.open(main, tip);
    s.expect(main, side, Some((Merged, base - 1)));
    s.check();
}

#[test]
fn merged_branches_name_the_commit_that_brought_them_in() {
    let mut s = Story::new();
    let [inner, outer, first] = [10, 20, 30].map(|line| s.commit(ROOT, &[mark(line)]));
    let side = s.merge(&[outer, inner], &[mark(10)]);
    let merge = s.merge(&[first, side], &[mark(10), mark(20)]);
    let main = s.merge(&[merge, inner], &[]);
    for (tip, at) in [(inner, merge), (outer, merge), (first, first), (ROOT, ROOT), (main, main)] {
        s.expect(main, tip, Some((Merged, at)));
    }
    s.check();
}

#[test]
fn an_unrelated_history_has_not_landed() {
    let mut s = Story::new();
    let main = s.commit(ROOT, &[put("new", "x\n")]);
    let orphan = s.merge(&[], &[put("new", "x\n")]);
    s.open(main, orphan);
    let importing = s.merge(&[ROOT, orphan], &[put("new", "x\n")]);
    s.landed(main, importing, Squashed);
    s.check();
}

/// A branch squashed onto a target that changed the same file: base, main, topic and squash.
fn squash_after_an_edit(s: &mut Story) -> [usize; 4] {
    let base = s.commit(ROOT, &[mark(1)]);
    let (main, topic) = (s.commit(base, &[mark(50)]), s.each(base, &[mark(10), mark(30)]));
    let squash = s.commit(main, &[mark(10), mark(30)]);
    s.landed(squash, topic, Squashed);
    [base, main, topic, squash]
}

#[test]
fn sha256_and_commit_graphs_change_nothing() {
    let mut s = Story::new();
    let [_, _, topic, squash] = squash_after_an_edit(&mut s);
    let more = s.commit(topic, &[put("dir/new", "x\n")]);
    s.open(squash, more);
    for format in ["sha1", "sha256"] {
        let (directory, ids) = s.import(format, "");
        s.verify(directory.path(), &ids);
        shell(directory.path(), "git commit-graph write --stdin-commits", &ids[squash].to_string());
        s.verify(directory.path(), &ids);
    }
}

#[test]
fn long_delta_chains_of_both_kinds_are_read() {
    let mut s = Story::new();
    (0..10).for_each(|seed| random_round(&mut s, seed));
    let (directory, ids) = s.import("sha1", "");
    let all: String = ids.iter().map(|id| format!("{id}\n")).collect();
    for option in ["", "--delta-base-offset"] {
        let script = format!(
            "git pack-objects -q --revs --no-reuse-delta {option} new
            rm -rf .git/objects/?? .git/objects/pack/*; mv new-* .git/objects/pack"
        );
        shell(directory.path(), &script, &all);
        s.verify(directory.path(), &ids);
    }
}

#[test]
fn a_missing_object_means_not_landed() {
    let mut s = Story::new();
    let [base, _, topic, squash] = squash_after_an_edit(&mut s);
    let (directory, ids) = s.import("sha1", "git config fastimport.unpackLimit 1000");
    let directory = directory.path();
    for (commit, part) in
        [(base, ":text"), (squash, ":text"), (squash, ":"), (topic, ":"), (topic, "~")]
    {
        let name = shell(directory, &format!("git rev-parse {}{part}", ids[commit]), "");
        let file = directory.join(".git/objects").join(&name[..2]).join(name[2..].trim());
        std::fs::rename(&file, directory.join("away")).unwrap();
        assert_eq!(verdicts(directory, &Grafts::default(), ids[squash], &[ids[topic]]), [None]);
        std::fs::rename(directory.join("away"), &file).unwrap();
    }
    s.verify(directory, &ids);
}

#[test]
fn a_shallow_boundary_above_the_fork_means_not_landed() {
    let mut s = Story::new();
    let [base, main, topic, squash] = squash_after_an_edit(&mut s);
    let (directory, ids) = s.import("sha1", "");
    let landed = Some((Squashed, ids[squash]));
    for (boundary, expected) in [(base, landed), (main, None), (topic - 1, None), (squash, None)] {
        let grafts = Grafts::from_iter([(ids[boundary], Vec::new())]);
        assert_eq!(verdicts(directory.path(), &grafts, ids[squash], &[ids[topic]]), [expected]);
    }
}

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

fn random_round(s: &mut Story, seed: u64) {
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
                if format!("{edit:?}") == format!("{:?}", work[work.len() - 1]) {
                    (how, at) = (Rebased, main);
                }
            }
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
    if how == Squashed && way != 2 {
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
