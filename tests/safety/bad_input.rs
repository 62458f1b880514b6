//! Damaged files are named, and input past a limit is refused in little memory.

use crate::same;
use crate::support::{CLONE, PROGRAM, Sandbox, has_reftable};
use snapbox::str;
use std::fs;

/// What a command printed.
struct Said {
    output: String,
    errors: String,
}

/// Damage `file` in seeded ways. Each time `arguments` must name it, or `is_right` must hold for
/// the sound output and what is said now.
fn damage(sandbox: &Sandbox, file: &str, arguments: &str, is_right: impl Fn(&str, &Said) -> bool) {
    let run = || sandbox.command(&*PROGRAM).args(arguments.split(' ')).output().unwrap();
    let path = sandbox.cwd.join(sandbox.sh(&format!("ls {file}")).lines().next().unwrap());
    let (sound, expected) = (fs::read(&path).unwrap(), sandbox.shown(&run().stdout));
    let (mut rng, mut named) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..if crate::is_exhaustive() { 400 } else { 40 } {
        let (mut bytes, at) = (sound.clone(), rng.usize(1..sound.len()));
        match rng.u8(..3) {
            0 if bytes[at - 1] != b'\n' => bytes.truncate(at),
            _ => bytes[at] ^= rng.u8(1..),
        }
        fs::remove_file(&path).and_then(|()| fs::write(&path, bytes)).unwrap();
        let output = run();
        let said =
            Said { output: sandbox.shown(&output.stdout), errors: sandbox.shown(&output.stderr) };
        let Said { output: shown, errors } = &said;
        assert!(matches!(output.status.code(), Some(0 | 1 | 128)), "{file} at {at}: {errors}");
        let is_named = errors.contains(path.file_name().unwrap().to_str().unwrap());
        named += usize::from(is_named);
        assert!(is_named || is_right(&expected, &said), "{file} at {at}: {shown}{errors}");
    }
    fs::write(&path, sound).unwrap();
    assert!(named > 0, "no damage to {file} was noticed");
}

fn is_same(sound: &str, now: &Said) -> bool {
    now.output == sound && now.errors.is_empty()
}

#[test]
fn a_damaged_commit_graph_is_named_or_changes_no_answer() {
    for (option, file) in [
        ("", "commit-graph"),
        ("--split", "commit-graphs/*.graph"),
        ("--split", "commit-graphs/*chain"),
    ] {
        let sandbox = Sandbox::new(CLONE);
        sandbox.sh(&format!("git commit-graph write --reachable {option}"));
        damage(&sandbox, &format!(".git/objects/info/{file}"), "-vv --contains release", is_same);
    }
}

#[test]
fn any_damage_to_the_journal_is_named() {
    let sandbox = Sandbox::new(CLONE);
    sandbox.sh("git-branch2 -m trunk; git-branch2 -D topic");
    damage(&sandbox, ".git/branch2/journal", "--journal", is_same);
}

#[test]
fn a_damaged_reftable_is_named_or_loses_no_row() {
    if has_reftable() {
        let sandbox = Sandbox::in_format("reftable", CLONE);
        sandbox.sh("git pack-refs");
        // Ref blocks have no sum, so a name, an id or HEAD's target can turn into another.
        // Names share their prefix, so one byte there moves every branch out of `refs/heads/`.
        // A row may go only with a name that is moved or broken, and then git must lose it too.
        let prefixes = || sandbox.sh("grep -ao refs/heads/ .git/reftable/*.ref | wc -l");
        let sound_prefixes = prefixes();
        let has_rows = |sound: &str, now: &Said| {
            let by_git = || sandbox.sh("git branch --format='%(refname)'");
            let is_renamed = now.errors.starts_with("warning: ignoring ref with broken name")
                || prefixes() != sound_prefixes;
            now.output.lines().count() >= sound.lines().count()
                || now.errors.starts_with("fatal: ") && now.errors.contains("HEAD")
                || is_renamed && by_git() == now.output
        };
        damage(&sandbox, ".git/reftable/*.ref", "--format=%(refname)", has_rows);
        damage(&sandbox, ".git/reftable/tables.list", "--list", is_same);
    }
}

#[test]
fn a_damaged_name_in_packed_refs_hides_no_other_branch() {
    let sandbox = Sandbox::in_format("files", CLONE);
    sandbox.sh(
        "for n in 1 2 3 4 5 6; do git branch b$n; git tag -am v v$n; done; git pack-refs --all",
    );
    let path = sandbox.cwd.join(".git/packed-refs");
    let (sound, branches) = (fs::read(&path).unwrap(), sandbox.run("--list"));
    for at in bstr::ByteSlice::find_iter(&sound[..], " refs/") {
        for byte in *b"az" {
            fs::write(&path, [&sound[..=at], &[byte], &sound[at + 2..]].concat()).unwrap();
            let said = sandbox.run("--list");
            // At either end, the damaged name may still be in order, as some other ref's.
            let rows = said.lines().filter(|line| branches.lines().any(|row| row == *line));
            let is_whole = rows.count() + 1 >= branches.lines().count();
            assert!(
                said.contains("line in ") && said.contains("packed-refs") || is_whole,
                "{at}: {said}"
            );
        }
    }
}

#[test]
fn malformed_lines_in_packed_refs_are_named() {
    let sandbox = Sandbox::in_format("files", CLONE);
    let lines = ["junk\\n", "junk", "^123\\n"];
    let said = lines
        .map(|line| sandbox.transcript(&format!("printf '{line}' >.git/packed-refs; git-branch2")));
    same!(
        said.concat(),
        str![[r#"
! fatal: unexpected line in .git/packed-refs: junk
exit status: 128
! fatal: unterminated line in .git/packed-refs: junk
exit status: 128
! fatal: unexpected line in .git/packed-refs: ^123
exit status: 128

"#]]
    );
}

#[test]
fn restore_names_a_damaged_reflog_and_uses_the_rest() {
    let sandbox = Sandbox::in_format("files", CLONE);
    sandbox.sh("git branch -D topic; echo junk >>.git/logs/HEAD");
    same!(
        sandbox.run("--restore topic"),
        str![[r#"
Restored branch topic at cf9bc51, its last tip in HEAD's reflog.
Plain git deleted it, so its reflog, upstream and description are lost.
! error: reflog '.git/logs/HEAD' is damaged at line 5; using its other entries

"#]]
    );
}

#[test]
fn whatever_reads_a_damaged_reflog_names_it_and_goes_on_as_git_does() {
    let sandbox = Sandbox::in_format("files", CLONE);
    sandbox.sh("git branch fresh; git switch -qd; for log in HEAD refs/heads/topic refs/heads/fresh; do echo junk >>.git/logs/$log; done");
    for (arguments, log) in [
        ("--list", "HEAD"),
        ("--list topic --format='%(checkoutdate)'", "HEAD"),
        ("a @{-1}", "HEAD"),
        ("b topic@{1}", "refs/heads/topic"),
        ("--delete-landed=main --dry-run", "refs/heads/fresh"),
    ] {
        let said = sandbox.sh(&format!("git-branch2 {arguments} 2>&1"));
        assert!(said.contains(&format!("reflog '.git/logs/{log}' is damaged at line")), "{said}");
    }
}

#[test]
fn a_damaged_line_of_a_reflog_survives_rename_deletion_and_undo() {
    let sandbox = Sandbox::in_format("files", CLONE);
    let log = sandbox.sh(
        "printf 'junk\\n\\377 torn' >>.git/logs/refs/heads/topic; cat .git/logs/refs/heads/topic",
    );
    sandbox
        .sh("git-branch2 -m topic new; git-branch2 -D new; git-branch2 --undo; git-branch2 --undo");
    assert_eq!(sandbox.sh("cat .git/logs/refs/heads/topic"), log);
}

const CAPPED: &str = "ulimit -v 200000; ulimit -t 10; git-branch2";

#[test]
fn formats_past_the_limits_are_refused_under_a_memory_cap() {
    let sandbox = Sandbox::new(CLONE);
    let nested = |depth| "%(align:1)".repeat(depth) + "x" + &"%(end)".repeat(depth);
    let run =
        |format: &str| sandbox.transcript(&format!("{CAPPED} --list main --format='{format}'"));
    assert_eq!(run(&nested(200)), "x\n");
    assert_eq!(run("%(align:100000)%(end)").len(), 100_001);
    same!(
        [&nested(201), &nested(5000), "%(align:2000000000)%(end)"].map(run).concat(),
        str![[r#"
! fatal: format: atoms are nested deeper than the limit of 200
exit status: 128
! fatal: format: atoms are nested deeper than the limit of 200
exit status: 128
! fatal: %(align) width 2000000000 is above the limit of 100000
exit status: 128

"#]]
    );
}

#[test]
fn a_log_block_that_claims_a_huge_size_is_refused_under_a_memory_cap() {
    if has_reftable() {
        let sandbox = Sandbox::in_format("reftable", CLONE);
        let name = sandbox.sh("git pack-refs; cat .git/reftable/tables.list");
        let path = sandbox.cwd.join(".git/reftable").join(name.trim());
        let mut table = fs::read(&path).unwrap();
        let logs = u64::from_be_bytes(table[table.len() - 20..][..8].try_into().unwrap()) as usize;
        assert_eq!(table[logs], b'g');
        table[logs + 1..logs + 4].fill(0xff);
        fs::write(&path, table).unwrap();
        let said = sandbox.transcript(&format!("{CAPPED} -D topic")).replace(name.trim(), "TABLE");
        same!(
            said,
            str![[r#"
! error: could not delete reference refs/heads/topic: reftable '.git/reftable/TABLE' is corrupt: bad block length
exit status: 1

"#]]
        );
    }
}
