//! Two copies of one home directory: in one `git` is git, in the other it is our shim.
//!
//! Each copy is moved to the same place while a command runs, so no path needs to be masked.

use crate::allowances;
use crate::support::contents::Contents;
use crate::support::{GIT, GIT_VERSION, PRELUDE, PROGRAM, Sandbox, WINE, levelled};
use bstr::ByteSlice;
use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

pub type Version = (u32, u32);

/// The reference lies between two releases, so it counts as the later one.
pub const REFERENCE: Version = (2, 56);

/// The version of the installed git.
pub static VERSION: LazyLock<Version> = LazyLock::new(|| {
    let usage = Command::new(&*GIT).args(["branch", "-h"]).output().unwrap().stdout;
    if usage.contains_str("--delete-merged") { REFERENCE.max(*GIT_VERSION) } else { *GIT_VERSION }
});

pub struct Twins {
    sandbox: Sandbox,
    _directory: tempfile::TempDir,
    home: PathBuf,
    theirs: PathBuf,
    ours: PathBuf,
}

/// Whether the repositories are to be where letter case is ignored.
pub fn ignores_case() -> bool {
    std::env::var_os("DIFFERENTIAL_CASELESS").is_some()
}

/// The stand-in for such a file system, unless `DIFFERENTIAL_DIR` names a real one.
fn preloaded() -> Option<&'static str> {
    (ignores_case() && WINE.is_none() && std::env::var_os("DIFFERENTIAL_DIR").is_none())
        .then(crate::support::caseless::library)?
}

impl Twins {
    /// Run `set_up` with git in a new directory under `parent`, and copy the result.
    pub fn new(parent: &Path, set_up: &str) -> Self {
        let directory = tempfile::tempdir_in(parent).unwrap();
        let root = directory.path().canonicalize().unwrap();
        let [home, theirs, ours] = ["home", "theirs", "ours"].map(|name| root.join(name));
        let twins = Self { sandbox: Sandbox::new(""), _directory: directory, home, theirs, ours };
        fs::create_dir_all(twins.theirs.join("bin")).unwrap();
        symlink(&*GIT, twins.theirs.join("bin/git")).unwrap();
        // Maintenance would go on in the background while the copies are moved about.
        fs::write(twins.theirs.join(".gitconfig"), "[maintenance]\nauto = false\n[gc]\nauto = 0\n")
            .unwrap();
        let output = twins.run(&twins.theirs, set_up);
        assert!(
            output.status.success(),
            "the set-up failed:\n{set_up}\n{}",
            output.stderr.as_bstr()
        );
        twins.start_again();
        twins
    }

    /// Make our copy equal to git's.
    pub fn start_again(&self) {
        let _ = fs::remove_dir_all(&self.ours);
        assert!(
            Command::new("cp")
                .arg("-a")
                .args([&self.theirs, &self.ours])
                .status()
                .unwrap()
                .success()
        );
        fs::remove_file(self.ours.join("bin/git")).unwrap();
        symlink(&*PROGRAM, self.ours.join("bin/git")).unwrap();
    }

    fn run(&self, copy: &Path, script: &str) -> Output {
        fs::rename(copy, &self.home).unwrap();
        let path = format!("{}/bin:{}", self.home.display(), std::env::var("PATH").unwrap());
        let mut shell = self.sandbox.command("sh");
        shell.current_dir(&self.home).env("PATH", path).env("HOME", &self.home);
        shell.env("GIT_CEILING_DIRECTORIES", self.home.parent().unwrap());
        shell.env("REAL_GIT", &*GIT).envs(preloaded().map(|library| ("LD_PRELOAD", library)));
        // On Windows no argument can be anything but Unicode.
        let unicode = if WINE.is_some() { "LATIN=café\n" } else { "" };
        let output = shell.arg("-c").arg(format!("{PRELUDE}{unicode}{script}")).output().unwrap();
        fs::rename(&self.home, copy).unwrap();
        output
    }

    /// Run `script` in both copies, and describe any difference in what it printed or returned.
    ///
    /// Messages are reworded between releases, so standard error counts only with the reference.
    pub fn compare(&self, script: &str) -> Comparison {
        let [mut theirs, ours] = [&self.theirs, &self.ours].map(|copy| self.run(copy, script));
        let troubles = [
            allowances::git_met_its_own_lock,
            allowances::git_met_another_log,
            allowances::git_met_an_impossible_name,
        ];
        if (ignores_case() || WINE.is_some())
            && troubles.iter().any(|is_in_it| is_in_it(&theirs, &ours))
        {
            self.start_again();
            return Comparison { difference: String::new(), theirs };
        }
        allowances::allow(script, &mut theirs, &ours);
        let status = |output: &Output| output.status.to_string().into_bytes();
        let mut difference = describe("output", &theirs.stdout, &ours.stdout);
        difference += &describe("status", &status(&theirs), &status(&ours));
        if *VERSION == REFERENCE || !difference.is_empty() {
            difference += &describe("errors", &levelled(&theirs.stderr), &levelled(&ours.stderr));
        }
        Comparison { difference, theirs }
    }

    /// Describe any difference in refs, reflogs, config and other files.
    ///
    /// Git unpacks a ref that a rename or a copy leaves at its value; we leave it alone. Only
    /// `%(flag)` can tell, so if nothing else differs, our copy takes on git's layout.
    pub fn compare_state(&self) -> String {
        let [theirs, ours] = [&self.theirs, &self.ours].map(|copy| Contents::read(copy));
        if theirs.files == ours.files && theirs.loose != ours.loose {
            self.start_again();
        }
        let (theirs, ours) = (theirs.files, ours.files);
        if theirs == ours {
            return String::new();
        }
        let (names, absent) =
            (BTreeSet::from_iter(theirs.keys().chain(ours.keys())), "(absent)".into());
        let difference = |name: &PathBuf| {
            let [theirs, ours] = [&theirs, &ours].map(|files| files.get(name).unwrap_or(&absent));
            describe(&name.to_string_lossy(), theirs, ours)
        };
        names.into_iter().map(difference).collect()
    }
}

pub struct Comparison {
    /// Empty if there is none.
    pub difference: String,
    pub theirs: Output,
}

/// The first few lines between the common start and the common end.
fn describe(what: &str, theirs: &[u8], ours: &[u8]) -> String {
    if theirs == ours {
        return String::new();
    }
    let [mut theirs, mut ours] =
        [theirs, ours].map(|text| text.lines_with_terminator().collect::<Vec<_>>());
    while theirs.last().is_some() && theirs.last() == ours.last() {
        theirs.pop();
        ours.pop();
    }
    let same = theirs.iter().zip(&ours).take_while(|(a, b)| a == b).count();
    let show = |who: &str, lines: &[&[u8]]| -> String {
        lines[same..]
            .iter()
            .take(4)
            .map(|line| {
                format!("    {who} {:.400}\n", line.escape_ascii().to_string().replace("\\'", "'"))
            })
            .collect()
    };
    format!("  {what}, from line {}:\n{}{}", same + 1, show("git: ", &theirs), show("ours:", &ours))
}
