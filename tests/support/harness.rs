//! Runs tests that may find that they cannot run, which Rust's own harness would count as passed.
//!
//! `docs/testing.md` says how a test executable takes this harness.

use libtest_mimic::{Arguments, Completion, Failed, Trial};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::process::ExitCode;

/// A function marked `#[test]`.
pub struct Test {
    /// Its path, from the name of the executable.
    pub path: &'static str,
    pub run: fn(),
}

inventory::collect!(Test);

impl Test {
    /// The name that cargo shows and filters by.
    pub fn name(&self) -> &'static str {
        self.path.split_once("::").unwrap().1
    }
}

thread_local! {
    /// Why this thread's test is skipped. `None` in a thread that this harness did not start.
    static REASONS: RefCell<Option<BTreeSet<String>>> = const { RefCell::new(None) };
}

/// Have the running test reported as skipped. It may go on with what it can do, and still fail.
#[track_caller]
pub fn skip(reason: &str) {
    let is_noted =
        REASONS.with_borrow_mut(|all| all.as_mut().map(|all| all.insert(reason.into())).is_some());
    assert!(
        is_noted,
        "{reason}; to skip, a test needs tests/support/harness.rs and its own thread"
    );
}

/// [`skip`] for want of something that `.ci/run` installs, so in CI it is a failure.
#[track_caller]
pub fn skip_unless_in_ci(reason: &str) {
    assert!(std::env::var_os("CI").is_none_or(|ci| ci != "true"), "{reason}, and CI=true");
    skip(reason);
}

/// Whether `program` is on PATH. If not, the test is skipped, or fails in CI.
#[track_caller]
pub fn has(program: &str) -> bool {
    let is_found = which::which(program).is_ok();
    if !is_found {
        skip_unless_in_ci(&format!("{program} is not installed"));
    }
    is_found
}

/// The `main` of a test executable.
pub fn main() -> ExitCode {
    let mut tests = Vec::from_iter(inventory::iter::<Test>);
    assert!(!tests.is_empty(), "no test is listed: `#[macro_use] extern crate test_attribute;`");
    tests.sort_by_key(|test| test.path);
    let trial = |test: &'static Test| Trial::ignorable_test(test.name(), move || run(test));
    libtest_mimic::run(&Arguments::from_args(), tests.into_iter().map(trial).collect()).exit_code()
}

fn run(test: &'static Test) -> Result<Completion, Failed> {
    // A panic is printed at once, under the name of its thread.
    let thread = std::thread::Builder::new().name(test.name().into()).spawn(|| {
        REASONS.set(Some(BTreeSet::new()));
        (test.run)();
        Vec::from_iter(REASONS.take().unwrap())
    })?;
    let reasons = thread.join().map_err(|_| "it panicked: see above")?;
    Ok(match reasons.is_empty() {
        true => Completion::Completed,
        false => Completion::ignored_with(reasons.join("; ")),
    })
}
