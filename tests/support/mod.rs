//! A throwaway home directory in which git and git-branch2 run with a cleared environment.

// Each test executable uses its own part of this.
#![allow(dead_code)]

pub mod caseless;
pub mod contents;
pub mod harness;
mod reftable;

use bstr::ByteSlice;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::LazyLock;

/// Under `make test-windows`, the directory that `t/windows/prepare` has set up.
pub static WINE: LazyLock<Option<PathBuf>> =
    LazyLock::new(|| std::env::var_os("BRANCH2_TEST_WINE").map(PathBuf::from));

/// Our executable, or a script that runs the one for Windows.
pub static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| match &*WINE {
    Some(wine) => wine.join("bin/git-branch2"),
    None => env!("CARGO_BIN_EXE_git-branch2").into(),
});

/// The time of every commit and reflog entry, unless a test says otherwise.
pub const DATE: &str = "1700000000 +0000";

/// `work`, a clone of `upstream` with `main` (checked out), `release` and `topic` (one ahead).
pub const CLONE: &str = r#"
git init -q -b main upstream && (cd upstream && save one && git branch release && save two)
git clone -q upstream work && cd work
git branch -q --track release origin/release
git switch -qc topic --track origin/main && save three && git switch -q main
"#;

/// What scripts can call: `save <text> [<file>]` commits one more line.
const FUNCTIONS: &str =
    r#"save() { echo "$1" >>"${2:-file}" && git add "${2:-file}" && git commit -qm "$1"; }"#;

/// What the scripts that are compared with git can use. `at <n>` sets the clock; `$LATIN` is a name that is not UTF-8.
pub const PRELUDE: &str = r#"save() { echo "$1" >>"${2:-file}" && git add "${2:-file}" && git commit -qm "$1"; }
at() { export GIT_COMMITTER_DATE="$((1700000000 + $1)) ${2:-+0000}" GIT_AUTHOR_DATE="$((1600000000 + $1 * 7919 % 99999999)) ${2:-+0000}"; }
export GIT_TEST_DATE_NOW=1701000000
LATIN=$(printf 'caf\351')
"#;

/// The first git on PATH that is not our shim.
pub static GIT: LazyLock<PathBuf> = LazyLock::new(|| {
    let is_real = |git: &PathBuf| !git.canonicalize().unwrap().ends_with("git-branch2");
    which::which_all("git").unwrap().find(is_real).expect("the tests need git on PATH")
});

/// Its major and minor version.
pub static GIT_VERSION: LazyLock<(u32, u32)> = LazyLock::new(|| {
    let text =
        String::from_utf8(Command::new(&*GIT).arg("version").output().unwrap().stdout).unwrap();
    let mut numbers = text.split([' ', '.']).filter_map(|word| word.parse().ok());
    (numbers.next().unwrap(), numbers.next().unwrap())
});

/// Whether it is the reference. Built from an archive, that does not know its own commit.
pub fn is_reference() -> bool {
    let said = |words: &[&str]| Command::new(&*GIT).args(words).output().unwrap().stdout;
    let version = said(&["version"]);
    version.contains_str(".g1a3e64c")
        || version == b"git version 2.55.GIT\n"
            && said(&["branch", "-h"]).contains_str("--delete-merged")
}

/// Whether the installed git is `version` or later. If not, the test is skipped.
pub fn has_git(version: (u32, u32), purpose: &str) -> bool {
    if *GIT_VERSION < version {
        harness::skip(&format!("{purpose} needs git {}.{}", version.0, version.1));
    }
    *GIT_VERSION >= version
}

/// Whether the installed git can set up a reftable. If not, the test is skipped.
pub fn has_reftable() -> bool {
    has_git((2, 45), "a reftable")
}

/// The ref formats that the installed git can set up. Without both, the test counts as skipped.
pub fn ref_formats() -> &'static [&'static str] {
    if has_reftable() { &["files", "reftable"] } else { &["files"] }
}

pub struct Sandbox {
    _directory: tempfile::TempDir,
    /// The home directory, with links resolved.
    pub root: PathBuf,
    /// Where commands run: `work` if the set-up made it, or else the root.
    pub cwd: PathBuf,
    variables: Vec<(String, String)>,
}

impl Sandbox {
    pub fn new(set_up: &str) -> Self {
        Self::with(&[], set_up)
    }

    pub fn in_format(ref_format: &str, set_up: &str) -> Self {
        Self::with(&[("GIT_DEFAULT_REF_FORMAT", ref_format)], set_up)
    }

    /// `variables` hold for the set-up and for every later command.
    pub fn with(variables: &[(&str, &str)], set_up: &str) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let root = directory.path().canonicalize().unwrap();
        std::fs::create_dir(root.join("bin")).unwrap();
        for (name, target) in [("git-branch2", &*PROGRAM), ("git", &*GIT)] {
            std::os::unix::fs::symlink(target, root.join("bin").join(name)).unwrap();
        }
        let variables =
            variables.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        let mut sandbox = Self { _directory: directory, cwd: root.clone(), root, variables };
        sandbox.sh(set_up);
        if sandbox.root.join("work").is_dir() {
            sandbox.cwd = sandbox.root.join("work");
        }
        sandbox
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let path = format!("{}/bin:{}", self.root.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command.current_dir(&self.cwd).env_clear().env("PATH", path).env("HOME", &self.root);
        command.env("GIT_CEILING_DIRECTORIES", self.root.parent().unwrap());
        command.envs([
            ("GIT_CONFIG_NOSYSTEM", "1"),
            // A repack in the background would change files while a test compares them.
            ("GIT_TEST_MAINT_AUTO_DETACH", "false"),
            ("LC_ALL", "C"),
            ("TZ", "UTC"),
            ("TERM", "dumb"),
        ]);
        for role in ["AUTHOR", "COMMITTER"] {
            for (part, value) in [("NAME", "Test"), ("EMAIL", "test@example.com"), ("DATE", DATE)] {
                command.env(format!("GIT_{role}_{part}"), value);
            }
        }
        command.envs(self.variables.iter().cloned()).stdin(std::process::Stdio::null());
        command
    }

    /// Run a shell script, which may fail.
    pub fn try_sh(&self, script: &str) -> Output {
        self.command("sh").arg("-ec").arg(format!("{FUNCTIONS}\n{script}")).output().unwrap()
    }

    /// Run a shell script that must succeed, and return its output.
    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        let output = self.try_sh(script);
        assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
        self.shown(&output.stdout)
    }

    /// Run git-branch2 with `arguments` as a shell reads them. Gives standard output, then
    /// standard error with `! ` before each line, then the status unless it is 0.
    pub fn run(&self, arguments: &str) -> String {
        self.transcript(&format!("git-branch2 {arguments}"))
    }

    /// The same for any script.
    pub fn transcript(&self, script: &str) -> String {
        let output = self.try_sh(script);
        let errors: String = self
            .shown(&output.stderr)
            .lines()
            .map(|line| format!("! {line}").trim_end().to_owned() + "\n")
            .collect();
        let status =
            if output.status.success() { String::new() } else { format!("{}\n", output.status) };
        self.shown(&output.stdout) + &errors + &status
    }

    /// The refs, each branch's reflog, each worktree's HEAD and the config's bytes, as git sees them.
    pub fn state(&self) -> String {
        self.sh(r#"
            git for-each-ref --format='%(refname) %(objectname) %(symref)' 2>&1
            git for-each-ref --format='%(refname)' refs/heads refs/remotes 2>/dev/null | while read -r ref; do
                git log -g --date=raw --format='%gD %H %gn <%ge> %gs' "$ref" -- 2>&1 || true
            done
            git worktree list --porcelain
            cat "$(git rev-parse --git-common-dir)/config"
        "#)
    }

    /// `bytes` as text, with the sandbox's place as `~` and other bytes as `\xNN`.
    pub fn shown(&self, bytes: &[u8]) -> String {
        let escaped = |chunk: std::str::Utf8Chunk| {
            format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())
        };
        let (text, root) =
            (String::from_iter(bytes.utf8_chunks().map(escaped)), self.root.display());
        // Wine knows the root directory as drive Z.
        text.replace(&format!("Z:{root}"), "~").replace(&root.to_string(), "~")
    }
}

/// `errors` without two deliberate differences: we quote the command in a hint for the shell, and git
/// repeats its warning about a dangling ref for each use of a detached HEAD's description.
pub fn levelled(errors: &[u8]) -> Vec<u8> {
    let unquoted = |line: &[u8]| match line.contains_str("git branch --set-upstream-to=") {
        true => line.replace("'\\''", "").replace("'", ""),
        false => line.to_vec(),
    };
    let mut lines: Vec<_> = errors.lines_with_terminator().collect();
    lines.dedup_by(|a, b| a == b && a.starts_with(b"warning: ignoring dangling symref"));
    lines.into_iter().flat_map(unquoted).collect()
}

/// Compare with a snapshot exactly: no wildcards, and backslashes as they are.
#[macro_export]
macro_rules! same {
    ($actual:expr, $expected:expr $(,)?) => {
        snapbox::assert_data_eq!($actual, snapbox::IntoData::raw($expected))
    };
}

/// Let signals end `command`, even if the tests were started with them ignored, as by `&` or `nohup`.
pub fn heed_signals(command: &mut Command) {
    let reset = || {
        for signal in [libc::SIGINT, libc::SIGQUIT, libc::SIGHUP, libc::SIGTERM, libc::SIGTSTP] {
            // SAFETY: this sets no handler.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        Ok(())
    };
    // SAFETY: the closure makes only system calls and allocates nothing.
    unsafe { std::os::unix::process::CommandExt::pre_exec(command, reset) };
}
