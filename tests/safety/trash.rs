//! No byte of a worktree is lost on the way through the trash.

use crate::support::harness::skip;
use crate::support::{CLONE, Sandbox, ref_formats};
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// `topic` has landed, with a submodule and some files.
const LANDED: &str = "git config --global protocol.file.allow always
git switch -q topic && mkdir -p src/deep && : >src/a && : >src/deep/b && echo 'ignored*' >.gitignore
git submodule -q add ../upstream lib && git add . && git commit -qm more
git switch -q main && git merge -q --no-ff -m merge topic && git config branch2.target main
";
const REMOVE: &str = "git-branch2 --delete-landed --worktrees topic";

/// The mode, inode and bytes of everything under `roots`. The inode shows that nothing was copied.
fn contents(roots: &[PathBuf]) -> BTreeMap<PathBuf, (u32, u64, Vec<u8>)> {
    let (mut found, mut pending) = (BTreeMap::new(), roots.to_vec());
    while let Some(path) = pending.pop() {
        let file = path.symlink_metadata().unwrap();
        let bytes = if file.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            Vec::new()
        } else if file.is_symlink() {
            path.read_link().unwrap().into_os_string().into_encoded_bytes()
        } else {
            std::fs::read(&path).unwrap()
        };
        found.insert(path, (file.mode(), file.ino(), bytes));
    }
    found
}

/// A step to run in the worktree, and whether it leaves work that git has nowhere else.
fn random_step(rng: &mut fastrand::Rng) -> (String, bool) {
    let (n, tracked) = (rng.u32(..), rng.choice(["file", "src/a", "src/deep/b"]).unwrap());
    let directory = rng.choice([".", "src", "src/deep"]).unwrap();
    let flag = rng.choice(["--assume-unchanged", "--skip-worktree"]).unwrap();
    let name = rng.choice(["plain", "with blank", r"$(printf 'caf\351')", "-dash"]).unwrap();
    let ignored = format!("\"{directory}/ignored{n}{name}\"");
    match rng.u32(..24) {
        0 => (format!("echo {n} >>{tracked}"), true),
        1 => (format!("git update-index {flag} {tracked} && echo {n} >>{tracked}"), true),
        2 => (format!("git init -q {ignored}/lib && cd {ignored}/lib && save {n}"), true),
        3 => (format!("git update-ref refs/worktree/w{n} HEAD"), true),
        4 => (format!("git submodule -q update --init && cd lib && save {n} new{n}"), true),
        5 => (format!("echo {n} >{directory}/new{n}"), true),
        6..9 => (format!("git update-index {flag} {tracked}"), false),
        9..12 => ("git submodule -q update --init".into(), false),
        12..15 => (format!("ln -s ../nowhere{n} {ignored}"), false),
        15..18 => (format!("mkdir -p {ignored}/empty && echo {n} >{ignored}/file"), false),
        _ => {
            (format!("head -c {} /dev/urandom >{ignored} && chmod 640 {ignored}", n % 9999), false)
        }
    }
}

#[test]
fn a_random_worktree_stays_or_comes_back_with_every_byte() {
    let (rounds, mut removed) = (if crate::is_exhaustive() { 200 } else { 12 }, 0);
    for &format in ref_formats() {
        let sandbox = Sandbox::in_format(format, &format!("{CLONE}{LANDED}"));
        let roots = [sandbox.root.join("tree"), sandbox.cwd.join(".git/worktrees/tree")];
        for seed in 0..rounds {
            let mut rng = fastrand::Rng::with_seed(seed);
            let steps: Vec<_> = (0..rng.usize(1..6)).map(|_| random_step(&mut rng)).collect();
            sandbox.sh("git worktree add -q ../tree topic");
            steps.iter().for_each(|(step, _)| drop(sandbox.sh(&format!("cd ../tree && {step}"))));
            let (before, has_work) = (contents(&roots), steps.iter().any(|(_, is_work)| *is_work));
            let predicted = sandbox.sh(&format!("{REMOVE} --json --dry-run"));
            assert_eq!(sandbox.sh(&format!("{REMOVE} --json")), predicted);
            assert_eq!(roots[0].exists(), has_work, "{format}, seed {seed}: {steps:#?}");
            if !has_work {
                removed += 1;
                sandbox
                    .sh(["git-branch2 --undo", "git-branch2 --restore topic"][seed as usize % 2]);
            }
            assert!(contents(&roots) == before, "{format}, seed {seed}: {steps:#?}");
            sandbox.sh("git -C ../tree status && rm -rf ../tree && git worktree prune");
        }
    }
    assert!(removed >= rounds / 4, "only {removed} were removed");
}

#[test]
fn a_kill_while_the_trash_is_emptied_never_leaves_half_a_worktree_to_come_back() {
    if !crate::faults::can_inject() {
        return;
    }
    for &format in ref_formats() {
        let sandbox = Sandbox::in_format(format, &format!("{CLONE}{LANDED}"));
        let roots = [sandbox.root.join("tree"), sandbox.cwd.join(".git/worktrees/tree")];
        let expire = "git-branch2 --delete-landed nothing";
        let now = "GIT_CONFIG_PARAMETERS=\"'branch2.trashExpire=now'\"";
        for (calls, stride) in [("?rename,?renameat,renameat2", 1), ("?unlink,unlinkat", 7)] {
            let stride = if crate::is_exhaustive() { 1 } else { stride };
            for count in (1..).step_by(stride) {
                sandbox.sh("git worktree add -q ../tree topic && echo secret >../tree/ignored");
                let before = contents(&roots);
                sandbox.sh(REMOVE);
                let kill =
                    format!("strace -o /dev/null -e 'inject={calls}:signal=KILL:when={count}'");
                let was_killed =
                    !sandbox.try_sh(&format!("{now} {kill} {expire}")).status.success();
                sandbox.sh("git-branch2 --undo && git rev-parse topic");
                if roots[0].exists() {
                    assert!(contents(&roots) == before, "{format}: at {calls} {count}");
                }
                // The next clean-up finishes the job, whatever the setting is by then.
                let left = sandbox.sh(&format!("{expire} >/dev/null; ls .git/branch2/trash"));
                assert_eq!(left, "", "{format}: at {calls} {count}");
                sandbox.sh("rm -rf ../tree && git worktree prune");
                if !was_killed {
                    assert!(count > 1, "{calls} is never called");
                    break;
                }
            }
        }
    }
}

#[test]
fn a_worktree_on_another_file_system_has_its_trash_there() {
    let sandbox = Sandbox::new(&format!("{CLONE}{LANDED}"));
    let device = |path: &Path| path.metadata().unwrap().dev();
    let other = tempfile::tempdir_in("/dev/shm").ok();
    let Some(other) = other.filter(|other| device(other.path()) != device(&sandbox.root)) else {
        return skip("there is no second file system");
    };
    let roots = [other.path().join("tree"), sandbox.cwd.join(".git/worktrees/tree")];
    sandbox.sh(&format!("git worktree add -q {0} topic && : >{0}/ignored", roots[0].display()));
    let before = contents(&roots);
    let said = sandbox.sh(REMOVE);
    assert!(
        said.contains(&format!("are in '{}/.branch2-trash-", other.path().display())),
        "{said}"
    );
    sandbox.sh("git-branch2 --undo");
    assert!(contents(&roots) == before);
    assert_eq!(other.path().read_dir().unwrap().count(), 1);
    sandbox.sh("git-branch2 --redo && git -c branch2.trashExpire=now branch2 --delete-landed");
    assert_eq!(other.path().read_dir().unwrap().count(), 0);
}

#[test]
fn emptying_the_trash_enters_no_mount() {
    let sandbox = Sandbox::new(&format!("{CLONE}{LANDED}"));
    if !sandbox.try_sh("unshare -rm mount --bind . ..").status.success() {
        return skip("this user cannot mount");
    }
    let said = sandbox.sh(
        "git worktree add -q ../tree topic && mkdir ../data ../tree/ignored && : >../data/file
        unshare -rm sh -c 'mount --bind ../data ../tree/ignored &&
            git -c branch2.trashExpire=now branch2 -q --delete-landed --worktrees' 2>&1
        ls ../data",
    );
    assert!(said.ends_with(": another file system is mounted in it\nfile\n"), "{said}");
}
