//! Reftable stacks against a model, against each other, and against the git on `PATH`.

#[macro_use]
extern crate test_attribute;

mod support;

use git_branch2::base::files::Durability;
use git_branch2::base::lock::Timeout;
use git_branch2::base::sharing::{Permissions, Sharing};
use git_branch2::git::refs::reftable::{Addition, Stack, TableOptions, check_table};
use git_branch2::git::refs::{FullName, Identity, LogEntry, Referent};
use gix::ObjectId;
use gix::hash::Kind as Hash;
use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::{TempDir, tempdir};

fn main() -> std::process::ExitCode {
    support::harness::main()
}

const HASHES: [Hash; 2] = [Hash::Sha1, Hash::Sha256];

fn refs(stack: &Stack, prefix: &str) -> Vec<(String, Referent)> {
    let mut found = Vec::new();
    let mut visit = |name: &[u8], target| {
        found.push((String::from_utf8(name.to_vec()).unwrap(), target));
        Ok(())
    };
    stack.for_each(prefix.as_bytes(), &mut visit).unwrap();
    found
}

fn entry(old: ObjectId, new: ObjectId, message: &str) -> LogEntry {
    let who = Identity { name: "N".into(), email: "e@x".into(), time: 1_700_000_000, zone: -130 };
    LogEntry { old, new, who, message: message.into() }
}

fn listed(dir: &Path) -> Vec<PathBuf> {
    fs::read_to_string(dir.join("tables.list")).unwrap().lines().map(|l| dir.join(l)).collect()
}

/// Every listed table is sound, and the directory holds nothing else.
fn assert_tidy(dir: &Path, hash: Hash) {
    let tables = listed(dir);
    for table in &tables {
        check_table(&fs::read(table).unwrap(), hash).unwrap();
    }
    assert_eq!(fs::read_dir(dir).unwrap().count(), tables.len() + 1);
}

fn begin_with(dir: &Path, options: &TableOptions, name: &str) -> Addition {
    let mut addition = Addition::begin(dir, options).unwrap();
    addition.set_ref(name.as_bytes(), Some(Referent::Object(options.hash.empty_tree())));
    addition
}

fn add(dir: &Path, options: &TableOptions, name: &str) {
    begin_with(dir, options, name).commit().unwrap();
}

#[test]
fn random_additions_read_back_as_a_model_predicts() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let hash = HASHES[seed as usize % 2];
        let options = TableOptions {
            block_size: [0, 256, 333][seed as usize % 3],
            restart_interval: random.u16(..20),
            index_objects: random.bool(),
            geometric_factor: random.u8(..4),
            auto_compact: seed % 5 != 0,
            ..TableOptions::new(hash)
        };
        let dir = tempdir().unwrap();
        let names: Vec<String> = (0..300).map(|n| format!("refs/{}/{n}", n % 7)).collect();
        let mut model = BTreeMap::new();
        let mut logs: BTreeMap<&str, BTreeMap<u64, LogEntry>> = BTreeMap::new();
        for _ in 0..20 {
            let mut addition = Addition::begin(dir.path(), &options).unwrap();
            let next = addition.next_update_index();
            for _ in 0..1 << random.u8(..9) {
                let name = random.choice(&names).unwrap();
                let mut id = hash.null();
                random.fill(id.as_mut_slice());
                let target = match random.u8(..4) {
                    0 => None,
                    1 => Some(Referent::Symbolic(FullName::new(name.as_str()))),
                    _ => Some(Referent::Object(id)),
                };
                addition.set_ref(name.as_bytes(), target.clone());
                model.insert(name.clone(), target);
                let index = random.u64(1..next + 3);
                let entry = random.bool().then(|| entry(hash.null(), id, name));
                addition.set_log(name.as_bytes(), index, entry.clone());
                let log = logs.entry(name).or_default();
                log.remove(&index);
                log.extend(entry.map(|entry| (index, entry)));
            }
            addition.commit().unwrap();
            let stack = Stack::open(dir.path(), hash).unwrap();
            for prefix in ["", "refs/3/", "refs/6/2", "a", "z"] {
                let live = model.iter().filter_map(|(name, to)| Some((name.clone(), to.clone()?)));
                let expected: Vec<_> = live.filter(|(name, _)| name.starts_with(prefix)).collect();
                assert_eq!(refs(&stack, prefix), expected, "seed {seed}");
            }
        }
        let stack = Stack::open(dir.path(), hash).unwrap();
        for name in &names {
            assert_eq!(stack.find(name.as_bytes()).unwrap(), model.remove(name).flatten());
            let expected = Vec::from_iter(logs.remove(name.as_str()).unwrap_or_default());
            assert_eq!(stack.log(name.as_bytes()).unwrap(), expected, "seed {seed}");
        }
        assert_tidy(dir.path(), hash);
    }
}

#[test]
fn names_that_each_fill_a_block_can_still_be_indexed() {
    let (dir, options) = (tempdir().unwrap(), TableOptions::new(Hash::Sha1));
    let names = ["a", "b", "c", "d", "e"].map(|letter| letter.repeat(3000));
    let mut addition = Addition::begin(dir.path(), &options).unwrap();
    let target = Some(Referent::Symbolic(FullName::new("x")));
    names.iter().for_each(|name| addition.set_ref(name.as_bytes(), target.clone()));
    addition.commit().unwrap();
    let stack = Stack::open(dir.path(), Hash::Sha1).unwrap();
    assert!(names.iter().all(|name| stack.find(name.as_bytes()).unwrap() == target));
}

#[test]
fn an_addition_that_is_empty_dropped_or_refused_leaves_no_trace() {
    let (dir, options) = (tempdir().unwrap(), TableOptions::new(Hash::Sha1));
    let dir = &dir.path().join("new/reftable");
    assert_eq!(refs(&Stack::open(dir, Hash::Sha1).unwrap(), ""), []);
    add(dir, &options, "a");
    let before = listed(dir);

    Addition::begin(dir, &options).unwrap().commit().unwrap();
    let mut dropped = begin_with(dir, &options, "b");
    dropped.prepare().unwrap();
    assert_eq!(listed(dir), before);
    drop(dropped);
    let mut late = begin_with(dir, &options, "b");
    late.prepare().unwrap();
    late.set_ref(b"c", None);
    assert!(late.commit().is_err());
    let error = begin_with(dir, &options, &"x".repeat(5000)).commit().unwrap_err();
    assert_eq!(error.message, "reftable: transaction failure: entry too large");

    assert_eq!(listed(dir), before);
    assert_tidy(dir, Hash::Sha1);
}

#[test]
fn a_held_list_lock_is_refused_and_left_alone() {
    let dir = tempdir().unwrap();
    let options =
        TableOptions { lock_timeout: Timeout::IMMEDIATE, ..TableOptions::new(Hash::Sha1) };
    let holder = begin_with(dir.path(), &options, "a");
    let error = Addition::begin(dir.path(), &options).err().unwrap();
    assert_eq!(error.message, "cannot lock references");
    holder.commit().unwrap();
}

#[test]
fn compaction_spares_a_locked_table_and_keeps_the_tombstones_that_hide_it() {
    let (dir, options) = (tempdir().unwrap(), TableOptions::new(Hash::Sha1));
    let dir = dir.path();
    add(dir, &options, "a");
    let first = listed(dir).remove(0);
    fs::write(first.with_added_extension("lock"), "").unwrap();
    let mut addition = begin_with(dir, &options, "b");
    addition.set_ref(b"a", None);
    addition.commit().unwrap();
    add(dir, &options, "c");
    assert_eq!((listed(dir).len(), &listed(dir)[0]), (2, &first));
    assert_eq!(Stack::open(dir, Hash::Sha1).unwrap().find(b"a").unwrap(), None);

    fs::remove_file(first.with_added_extension("lock")).unwrap();
    add(dir, &options, "a-longer-name");
    assert_eq!(listed(dir).len(), 1);
    assert_tidy(dir, Hash::Sha1);
}

#[test]
fn a_missing_foreign_or_misnamed_table_is_an_error_that_names_the_file() {
    let dir = tempdir().unwrap();
    add(dir.path(), &TableOptions::new(Hash::Sha1), "a");
    let table = listed(dir.path()).remove(0);
    let error = |hash| Stack::open(dir.path(), hash).err().unwrap().to_string();
    assert!(error(Hash::Sha256).contains(table.to_str().unwrap()));
    fs::remove_file(&table).unwrap();
    assert!(error(Hash::Sha1).contains(table.to_str().unwrap()));
    fs::write(dir.path().join("tables.list"), "../other.ref\n").unwrap();
    assert!(error(Hash::Sha1).ends_with("tables.list' is corrupt: bad table name"));
}

#[test]
fn shared_permissions_reach_the_list_and_compacted_tables() {
    let dir = tempdir().unwrap();
    let options = TableOptions {
        sharing: Sharing { permissions: Permissions::Exactly(0o660), owner: None },
        durability: Durability::Synced,
        ..TableOptions::new(Hash::Sha1)
    };
    add(dir.path(), &options, "a");
    add(dir.path(), &options, "b");
    let files = fs::read_dir(dir.path()).unwrap();
    let modes =
        files.map(|file| git_branch2::base::sys::fs::mode(&file.unwrap().metadata().unwrap()));
    assert_eq!(modes.collect::<Vec<_>>(), [0o660; 2]);
}

#[test]
fn racing_writers_lose_nothing_and_a_reader_never_sees_less() {
    let dir = tempdir().unwrap();
    let options = TableOptions { lock_timeout: Timeout::Never, ..TableOptions::new(Hash::Sha1) };
    let (dir, options) = (dir.path(), &options);
    let count = || refs(&Stack::open(dir, Hash::Sha1).unwrap(), "").len();
    std::thread::scope(|scope| {
        let writers = ["a", "b", "c"].map(|writer| {
            scope.spawn(move || (0..60).for_each(|n| add(dir, options, &format!("{writer}{n}"))))
        });
        let mut seen = 0;
        while !writers.iter().all(|writer| writer.is_finished()) {
            let now = count();
            assert!(now >= seen);
            seen = now;
        }
    });
    assert_eq!(count(), 180);
    assert_tidy(dir, Hash::Sha1);
}

/// A bare reftable repository with one commit, made by git.
struct Repository {
    root: TempDir,
    hash: Hash,
    commit: ObjectId,
}

impl Repository {
    fn new(hash: Hash, block_size: u32) -> Self {
        let mut this = Self { root: tempdir().unwrap(), hash, commit: hash.null() };
        let init = format!("init --bare -b main --ref-format=reftable --object-format={hash}");
        this.git(&init);
        this.git("config core.logAllRefUpdates true");
        this.git(&format!("config reftable.blockSize {block_size}"));
        let commit = this.git(&format!("commit-tree -m one {}", hash.empty_tree()));
        this.commit = commit.trim().parse().unwrap();
        this
    }

    fn try_git(&self, arguments: &str, input: &str) -> Result<String, String> {
        let mut child = Command::new("git")
            .args(arguments.split(' '))
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("GIT_DIR", self.root.path())
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .envs([("GIT_AUTHOR_NAME", "N"), ("GIT_AUTHOR_EMAIL", "e@x")])
            .envs([("GIT_COMMITTER_NAME", "N"), ("GIT_COMMITTER_EMAIL", "e@x")])
            .env("GIT_COMMITTER_DATE", "1700000000 -0130")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
    }

    fn git(&self, arguments: &str) -> String {
        self.try_git(arguments, "").unwrap()
    }

    fn dir(&self) -> PathBuf {
        self.root.path().join("reftable")
    }

    fn stack(&self) -> Stack {
        Stack::open(&self.dir(), self.hash).unwrap()
    }

    fn entries(&self, name: &str) -> Vec<LogEntry> {
        self.stack().log(name.as_bytes()).unwrap().into_iter().map(|(_, entry)| entry).collect()
    }

    fn assert_git_lists_what_we_list(&self, prefix: &str, count: usize) {
        let line = |(name, target)| match target {
            Referent::Object(id) => format!("{id} commit\t{name}\n"),
            Referent::Symbolic(_) => panic!("{name} is symbolic"),
        };
        let ours: Vec<String> = refs(&self.stack(), prefix).into_iter().map(line).collect();
        assert_eq!(ours.len(), count);
        assert_eq!(self.git(&format!("for-each-ref {prefix}")), ours.concat());
    }
}

fn each_repository(test: impl Fn(Repository, TableOptions)) {
    if !support::has_reftable() {
        return;
    }
    for (hash, block_size) in HASHES.into_iter().flat_map(|hash| [(hash, 300), (hash, 4096)]) {
        test(
            Repository::new(hash, block_size),
            TableOptions { block_size, ..TableOptions::new(hash) },
        );
    }
}

#[test]
fn we_read_what_git_writes() {
    each_repository(|repository, options| {
        let (null, commit) = (options.hash.null(), repository.commit);
        let script: String =
            (0..900).map(|n| format!("create refs/heads/{n} {commit}\n")).collect();
        repository.try_git("update-ref -m made --stdin", &script).unwrap();
        repository.git("update-ref -d refs/heads/5");
        repository.git("reflog expire --expire=all refs/heads/6");
        repository.git(&format!("update-ref -m {} refs/heads/long {commit}", "m".repeat(3000)));
        for _ in ["stacked", "packed"] {
            repository.assert_git_lists_what_we_list("refs/heads/", 900);
            let head = repository.stack().find(b"HEAD").unwrap();
            assert_eq!(head, Some(Referent::Symbolic(FullName::new("refs/heads/main"))));
            assert_eq!(repository.entries("refs/heads/899"), [entry(null, commit, "made")]);
            assert_eq!(repository.entries("refs/heads/5"), []);
            let marker = LogEntry { who: Identity::default(), ..entry(null, null, "") };
            assert_eq!(repository.entries("refs/heads/6"), [marker]);
            let cut = "m".repeat(options.block_size as usize / 2);
            assert_eq!(repository.entries("refs/heads/long"), [entry(null, commit, &cut)]);
            assert_tidy(&repository.dir(), options.hash);
            repository.git("pack-refs");
        }
    });
}

#[test]
fn git_reads_and_compacts_what_we_write() {
    each_repository(|repository, options| {
        let (null, commit) = (options.hash.null(), repository.commit);
        let mut addition = Addition::begin(&repository.dir(), &options).unwrap();
        let next = addition.next_update_index();
        for name in (0..900).map(|n| format!("refs/heads/{n}")) {
            addition.set_ref(name.as_bytes(), Some(Referent::Object(commit)));
            addition.set_log(name.as_bytes(), next, Some(entry(null, commit, "made")));
        }
        addition.commit().unwrap();

        // A table of nothing but logs.
        let mut addition = Addition::begin(&repository.dir(), &options).unwrap();
        for n in 1..=200 {
            let entry = entry(commit, commit, &format!("step\n{n}"));
            addition.set_log(b"refs/heads/7", next + n, Some(entry));
        }
        addition.set_log(b"refs/heads/6", next, None);
        let marker = LogEntry { who: Identity::default(), ..entry(null, null, "") };
        addition.set_log(b"refs/heads/6", next + 1, Some(marker));
        addition.set_log(b"refs/heads/8", next + 1, Some(entry(commit, commit, &"m".repeat(5000))));
        addition.commit().unwrap();

        let mut addition = Addition::begin(&repository.dir(), &options).unwrap();
        assert_eq!(addition.next_update_index(), next + 201);
        addition.set_ref(b"refs/heads/5", None);
        addition.commit().unwrap();

        let log = |name| repository.git(&format!("log -g --date=raw --format=%gd|%gn|%gs {name}"));
        let steps = (1..=200).rev().map(|n| format!("step {n}")).chain(["made".into()]);
        let steps: String =
            steps.map(|text| format!("7@{{1700000000 -0130}}|N|{text}\n")).collect();
        for _ in ["stacked", "packed"] {
            repository.assert_git_lists_what_we_list("refs/heads/", 899);
            let names: String = (6..506).map(|n| format!("refs/heads/{n}\n")).collect();
            let found = repository.try_git("cat-file --batch-check=%(objectname)", &names);
            assert_eq!(found.unwrap(), format!("{commit}\n").repeat(500));
            assert_eq!(log("refs/heads/7"), steps);
            let cut = "m".repeat(options.block_size as usize / 2);
            assert!(log("refs/heads/8").contains(&format!("|{cut}\n")));
            repository.git("reflog exists refs/heads/6");
            assert_eq!(log("refs/heads/6"), "");
            if let Err(error) = repository.try_git("refs verify", "") {
                assert!(error.contains("usage:") || error.contains("not a git command"), "{error}");
            }
            repository.git("pack-refs");
        }
    });
}

#[test]
fn a_peeled_tag_stays_peeled_when_we_compact() {
    each_repository(|repository, options| {
        repository.git(&format!("tag -m note v1 {}", repository.commit));
        let tag: ObjectId = repository.git("rev-parse v1").trim().parse().unwrap();
        add(&repository.dir(), &options, &format!("refs/other/{}", "x".repeat(150)));
        let [table] = &listed(&repository.dir())[..] else { panic!("not compacted") };
        let pair = [tag.as_bytes(), repository.commit.as_bytes()].concat();
        assert!(fs::read(table).unwrap().windows(pair.len()).any(|bytes| bytes == pair));
        assert_eq!(repository.stack().find(b"refs/tags/v1").unwrap(), Some(Referent::Object(tag)));
    });
}
