//! A repository as git sees it, and as files.

use crate::support::Sandbox;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Branches of every kind: packed, loose and both; tracking, described, checked out elsewhere.
pub const BRANCHES: &str = r#"
git init -q --template= -b main work && cd work && save one
git config remote.origin.url ../nowhere
git config remote.origin.fetch '+refs/heads/*:refs/remotes/origin/*'
git update-ref refs/remotes/origin/main HEAD
tip() { git commit-tree -p main -m "$1" 'main^{tree}'; }
for name in both packed deep/er shared; do git branch $name $(tip $name); done
git switch -qc landed && save work other && git switch -q main
git merge -q --squash landed >/dev/null && git commit -qm squash
git branch -q --track merged origin/main
git pack-refs --all
git branch -f both $(tip again) && git branch loose $(tip loose)
for name in main both loose deep/er shared landed; do git branch -q -u origin/main $name; done
git config branch.loose.description 'Some words'
git repack -adq
git worktree add -q ../one shared && git worktree add -qf ../two shared
"#;

/// To follow [`BRANCHES`]: a worktree for the branch that has landed, with an ignored file.
pub const WORKTREE: &str = "git branch -qu main landed
mkdir -p .git/info && echo ignored >.git/info/exclude
git worktree add -q ../three landed && echo secret >../three/ignored";

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// A line for each ref: its name and value.
    pub refs: String,
    pub logs: String,
    pub heads: String,
    pub config: String,
    /// The files of [`WORKTREE`].
    pub worktree: BTreeMap<PathBuf, Option<Vec<u8>>>,
}

/// Fails unless git can read the config and the refs.
#[track_caller]
pub fn git(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let output = sandbox.command("git").args(arguments).output().unwrap();
    assert!(output.status.success(), "git {arguments:?}: {}", sandbox.shown(&output.stderr));
    sandbox.shown(&output.stdout)
}

impl State {
    pub fn of(sandbox: &Sandbox) -> Self {
        let refs = git(sandbox, &["for-each-ref", "--format=%(refname) %(objectname)"]);
        let mut walk = vec!["log", "-g", "--date=raw", "--format=%gD %H %gn <%ge> %gs"];
        walk.extend(refs.split_whitespace().step_by(2).chain(["--"]));
        let mut logs = git(sandbox, &walk);
        // Git shows neither old values nor the log of a ref that does not exist.
        for (path, text) in Files::under(&sandbox.cwd.join(".git/logs/refs")).0 {
            logs += &format!("{}\n{}", path.display(), sandbox.shown(&text.unwrap_or_default()))
                .repeat(path.is_file().into());
        }
        let heads = git(sandbox, &["worktree", "list", "--porcelain"]);
        let config = fs::read_to_string(sandbox.cwd.join(".git/config")).unwrap();
        Self { refs, logs, heads, config, worktree: Files::under(&sandbox.root.join("three")).0 }
    }

    pub fn tips(&self) -> impl Iterator<Item = &str> {
        self.refs.split_whitespace().skip(1).step_by(2)
    }
}

/// All of a directory but its objects. A directory has no contents.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Files(pub BTreeMap<PathBuf, Option<Vec<u8>>>);

impl Files {
    fn under(root: &Path) -> Self {
        let (mut found, mut directories) = (BTreeMap::new(), vec![root.to_owned()]);
        while let Some(directory) = directories.pop() {
            for path in
                directory.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path())
            {
                if !path.ends_with("objects") {
                    directories.extend(path.is_dir().then(|| path.clone()));
                    found.insert(path.clone(), fs::read(path).ok());
                }
            }
        }
        Self(found)
    }

    pub fn of(sandbox: &Sandbox) -> Self {
        let (mut all, worktree) =
            (Self::under(&sandbox.cwd.join(".git")), sandbox.root.join("three"));
        if worktree.exists() {
            all.0.extend(Self::under(&worktree).0.into_iter().chain([(worktree, None)]));
        }
        all
    }

    pub fn put_back(&self, sandbox: &Sandbox) {
        let now = Self::of(sandbox);
        for (path, contents) in now.0.iter().rev() {
            if self.0.get(path) != Some(contents) {
                if contents.is_some() { fs::remove_file(path) } else { fs::remove_dir(path) }
                    .unwrap();
            }
        }
        for (path, contents) in self.0.iter().filter(|&(path, old)| now.0.get(path) != Some(old)) {
            contents
                .as_ref()
                .map_or_else(|| fs::create_dir(path), |bytes| fs::write(path, bytes))
                .unwrap();
        }
    }

    /// Locks, and our temporary files.
    pub fn litter(&self) -> Vec<&PathBuf> {
        self.0.keys().filter(|path| is_litter(path)).collect()
    }

    /// Only the files that decide the [`State`].
    pub fn visible(mut self) -> Self {
        self.0.retain(|path, contents| {
            contents.is_some() && !is_litter(path) && !path.parent().unwrap().ends_with("branch2")
        });
        self
    }
}

fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap().to_str().unwrap();
    name.ends_with(".lock") || name.ends_with(".temp") || name.contains(".branch2")
}

#[track_caller]
pub fn assert_no_litter(sandbox: &Sandbox) {
    assert_eq!(Files::of(sandbox).litter(), Vec::<&PathBuf>::new());
}

/// What to put before a command so that permissions bind it, which root's do only once it gives up
/// its right to override them. If nothing will do, the test is skipped.
pub fn bound_by_permissions() -> Option<&'static str> {
    let is_root = git_branch2::base::sys::user::is_root();
    let bound = if is_root { "setpriv --bounding-set=-dac_override,-dac_read_search" } else { "" };
    let probe = format!("mkdir -m 555 probe; {bound} sh -c '! touch probe/file'");
    let binds = Sandbox::new("").try_sh(&probe).status.success();
    if !binds {
        crate::support::harness::skip("permissions do not bind this user");
    }
    binds.then_some(bound)
}
