//! Deliberate differences from `docs/compatibility.md`, each taken out of what git said.
//!
//! Every other line, the status and the state are still compared.

use bstr::ByteSlice;
use std::process::Output;

/// Make `theirs` what we should have said to `script`.
pub fn allow(script: &str, theirs: &mut Output, ours: &Output) {
    name_the_cause_of_a_failed_copy(theirs, ours);
    drop_claims_of_a_failed_deletion(theirs);
    if may_count_commits(script) {
        drop_warnings_from_counting(theirs, ours);
    }
}

/// Where one name lies below the other, git trips over its own copy of the reflog. We name the clash.
fn name_the_cause_of_a_failed_copy(theirs: &mut Output, ours: &Output) {
    let mut lines = Vec::from_iter(theirs.stderr.lines_with_terminator());
    let [.., tripped, b"fatal: branch copy failed\n"] = &mut lines[..] else { return };
    let Some(log) = tripped.strip_prefix(b"error: directory not empty: ") else { return };
    let Some((_, new)) = log.trim_end().split_once_str("logs/refs/heads/") else { return };
    let is_cause = |line: &&[u8]| {
        let rest = line.strip_prefix(b"error: unable to copy '");
        rest.is_some_and(|rest| {
            rest.ends_with(&[b"cannot create 'refs/heads/", new, b"'\n"].concat())
        })
    };
    if let Some(cause) = ours.stderr.lines_with_terminator().find(is_cause) {
        *tripped = cause;
        theirs.stderr = lines.concat();
    }
}

/// Git says "Deleted" of a symbolic ref that leads nowhere even when nothing was deleted.
fn drop_claims_of_a_failed_deletion(theirs: &mut Output) {
    let is_claim = |line: &[u8]| line.starts_with(b"Deleted ") && line.contains_str(" (was refs/");
    if theirs.stderr.contains_str("error: could not delete references: multiple updates for ref") {
        let kept = theirs.stdout.lines_with_terminator().filter(|line| !is_claim(line));
        theirs.stdout = Vec::from_iter(kept).concat();
    }
}

/// Where letter case is ignored, git cannot delete two spellings of a name at once, and we can.
pub fn git_met_its_own_lock(theirs: &Output, ours: &Output) -> bool {
    let refusal = "error: could not delete references: cannot lock ref";
    let is_refusal = |line: &[u8]| line.starts_with_str(refusal) && line.ends_with(b"File exists.");
    theirs.stderr.lines().any(is_refusal) && !ours.stderr.contains_str(refusal)
}

/// There, too, git trips over a reflog of another spelling in the middle of a rename or a copy.
pub fn git_met_another_log(theirs: &Output, ours: &Output) -> bool {
    let names_a_log = |output: &Output| output.stderr.contains_str("logs/refs/heads/");
    theirs.stderr.contains_str("error: directory not empty: ")
        && theirs.status == ours.status
        && names_a_log(theirs)
        && names_a_log(ours)
}

/// Where Windows cannot hold the new name, git finds out half way through a rename or a copy.
pub fn git_met_an_impossible_name(theirs: &Output, ours: &Output) -> bool {
    let fails_on = |output: &Output, what: &str| {
        let is_it = |line: &[u8]| line.contains_str(what) && line.ends_with(b": Invalid argument");
        output.stderr.lines().any(is_it)
    };
    fails_on(theirs, "error: unable to move logfile ")
        && fails_on(ours, "Unable to create ")
        && theirs.status == ours.status
}

fn may_count_commits(script: &str) -> bool {
    let is_verbose = |word: &str| match word.strip_prefix("--") {
        Some(long) => long.starts_with('v'),
        None => word.starts_with('-') && word.contains('v'),
    };
    script.split(' ').any(is_verbose) || script.contains("track")
}

/// Git warns of a ref that is named like an id each time it counts from that id. Those warnings
/// follow the ones about the arguments, which we give too.
fn drop_warnings_from_counting(theirs: &mut Output, ours: &Output) {
    let is_warning = |line: &&[u8]| {
        let name = line.strip_prefix(b"warning: refname '");
        let name = name.and_then(|rest| rest.strip_suffix(b"' is ambiguous.\n"));
        name.is_some_and(|id| matches!(id.len(), 40 | 64) && id.iter().all(u8::is_ascii_hexdigit))
    };
    let mut lines = Vec::from_iter(theirs.stderr.lines_with_terminator());
    let due = ours.stderr.lines_with_terminator().filter(is_warning).count();
    while let Some(at) = (0..lines.len()).filter(|&at| is_warning(&lines[at])).nth(due) {
        let is_advised =
            lines.get(at + 1).is_some_and(|line| line.contains_str("ends with 40 hex characters"));
        let end = lines[at..].iter().position(|line| line.contains_str("objectNameWarning"));
        lines.drain(at..=at + end.filter(|_| is_advised).unwrap_or(0));
    }
    theirs.stderr = lines.concat();
}

#[test]
fn an_allowance_leaves_every_other_line_to_be_compared() {
    let said = |stdout: &str, stderr: &str| Output {
        status: Default::default(),
        stdout: stdout.into(),
        stderr: stderr.into(),
    };
    let left = |script, mut theirs: Output, our_errors| {
        allow(script, &mut theirs, &said("", our_errors));
        String::from_utf8([theirs.stdout, theirs.stderr].concat()).unwrap()
    };

    let failed = "fatal: branch copy failed\n";
    let tripped = format!("error: directory not empty: .git/logs/refs/heads/a/b\n{failed}");
    let cause = "error: unable to copy 'x' to 'y': 'x' exists; cannot create 'refs/heads/a/b'\n";
    assert_eq!(left("-c", said("", &tripped), cause), format!("{cause}{failed}"));
    assert_eq!(left("-c", said("", &tripped), "error: something else\n"), tripped);

    let refusal = "error: could not delete references: multiple updates for ref 'x' not allowed\n";
    let (symbolic, plain) =
        ("Deleted branch s (was refs/x).\n", "Deleted branch a (was 1234567).\n");
    assert_eq!(
        left("-D", said(&[symbolic, plain].concat(), refusal), ""),
        [plain, refusal].concat()
    );
    assert_eq!(left("-D", said(symbolic, ""), ""), symbolic);

    let warning = format!("warning: refname '{}' is ambiguous.\n", "a".repeat(40));
    let advised = format!("{warning}ends with 40 hex characters\n\nobjectNameWarning\n");
    let warned = format!("{advised}{advised}other\n");
    assert_eq!(left("-av", said("row\n", &warned), ""), "row\nother\n");
    assert_eq!(left("-av", said("", &warned), &advised), format!("{advised}other\n"));
    assert_eq!(left("-a", said("", &warned), ""), warned);
}
