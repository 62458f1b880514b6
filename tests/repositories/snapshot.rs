//! The files in `snapshots/`, which hold what the reference git did.
//!
//! With that git first on PATH, this records them again; a name after it chooses cases:
//!
//! ```text
//! RECORD_SNAPSHOTS=1 cargo test --test repositories
//! ```

use crate::support::harness::Test;
use crate::support::is_reference;
use snapbox::assert::Action;
use snapbox::{Assert, Data};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Whether git is to run the steps in our place. Fails if it is not the reference.
pub fn is_recording() -> bool {
    let is_asked = std::env::var_os("RECORD_SNAPSHOTS").is_some_and(|value| value == "1");
    assert!(!is_asked || is_reference(), "only the reference git may record: put it first on PATH");
    is_asked
}

/// Compare `transcript` with the running test's snapshot, or make it that snapshot.
pub fn check_or_record(transcript: &str) {
    let path = path_for(std::thread::current().name().unwrap());
    if is_recording() {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        return std::fs::write(path, transcript).unwrap();
    }
    assert!(path.exists(), "record {} as {} says", path.display(), file!());
    // Not snapbox's usual `SNAPSHOTS=overwrite`, which would take our word for git's.
    Assert::new().action(Action::Verify).eq(transcript, Data::read_from(&path, None).raw());
}

fn directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/repositories/snapshots")
}

/// `config::a_case::reftable` has `config/a_case.reftable.txt`.
fn path_for(test: &str) -> PathBuf {
    directory().join(test.replacen("::", "/", 1).replace("::", ".") + ".txt")
}

#[test]
fn no_snapshot_has_outlived_its_case() {
    let wanted = BTreeSet::from_iter(inventory::iter::<Test>().map(|test| path_for(test.name())));
    let list = |directory: PathBuf| directory.read_dir().unwrap().map(|e| e.unwrap().path());
    let stale = list(directory()).flat_map(list).filter(|path| !wanted.contains(path));
    assert_eq!(Vec::from_iter(stale), Vec::<PathBuf>::new());
}
