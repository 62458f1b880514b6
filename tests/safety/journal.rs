//! The journal's file: its settings, its damage and its versions.

use crate::same;
use crate::support::{CLONE, Sandbox};
use crate::undo::clones;
use snapbox::str;

fn edit(sandbox: &Sandbox, change: impl FnOnce(&mut Vec<u8>)) {
    let path = sandbox.cwd.join(".git/branch2/journal");
    let mut bytes = std::fs::read(&path).unwrap();
    change(&mut bytes);
    std::fs::write(path, bytes).unwrap();
}

fn with_two_records() -> Sandbox {
    let sandbox = clones().next().unwrap();
    sandbox.sh("git-branch2 first; git-branch2 second");
    sandbox
}

#[test]
fn the_journal_can_be_turned_off() {
    let sandbox = Sandbox::new(CLONE);
    sandbox.sh("git config branch2.journal false; git-branch2 -D topic; test ! -e .git/branch2");
    same!(
        sandbox.run("--undo"),
        str![[r#"
! fatal: cannot undo: branch2.journal is false
exit status: 128

"#]]
    );
}

#[test]
fn the_journal_adds_nothing_that_git_can_see() {
    for (ours, theirs) in clones().zip(clones()) {
        ours.sh("git-branch2 new; git-branch2 -D topic");
        theirs.sh("git branch new; git branch -D topic");
        let show = "git for-each-ref; git reflog --all; git count-objects";
        assert_eq!(ours.sh(show), theirs.sh(show));
    }
}

#[test]
fn entries_expire_after_ninety_days_or_as_configured() {
    let sandbox = with_two_records();
    let after = |days: u64, command: &str| {
        sandbox.transcript(&format!(
            "GIT_TEST_DATE_NOW={} git {command}",
            1_700_000_100 + days * 86400
        ))
    };
    let listed =
        |days, config: &str| after(days, &format!("{config} branch2 --journal")).lines().count();
    assert_eq!([listed(89, ""), listed(91, "")], [2, 0]);
    for (expiry, kept, gone) in [("7", 6, 8), ("2.weeks.ago", 13, 15)] {
        let config = format!("-c branch2.journalExpire={expiry}");
        assert_eq!([listed(kept, &config), listed(gone, &config)], [2, 0]);
    }
    assert_eq!(listed(999, "-c branch2.journalExpire=never"), 2);
    same!(after(91, "branch2 --undo"), "! error: nothing to undo\nexit status: 1\n");
    after(92, "branch2 third");
    same!(sandbox.sh("grep ^command .git/branch2/journal"), "command 5:third\n");
}

#[test]
fn a_torn_last_record_is_passed_over_and_then_dropped() {
    for cut in [1, 15, 100] {
        let sandbox = with_two_records();
        edit(&sandbox, |bytes| bytes.truncate(bytes.len() - cut));
        same!(
            sandbox.run("--journal"),
            str![[r#"
2023-11-14 22:15:00 +0000  git branch first  [first]
! warning: ignoring an incomplete record at the end of '.git/branch2/journal'

"#]]
        );
        same!(
            sandbox.transcript("git-branch2 third; git-branch2 --journal"),
            str![[r#"
2023-11-14 22:15:00 +0000  git branch third  [third]
2023-11-14 22:15:00 +0000  git branch first  [first]

"#]]
        );
    }
}

#[test]
fn a_damaged_journal_is_named_and_never_acted_on() {
    let sandbox = with_two_records();
    edit(&sandbox, |bytes| bytes[100] ^= 1);
    for verb in ["--journal", "--undo", "--redo", "--restore gone"] {
        same!(
            sandbox.run(verb),
            str![[r#"
! fatal: the journal '.git/branch2/journal' is damaged at byte 22
! hint: The next change sets that file aside and starts a new journal.
exit status: 128

"#]]
        );
    }
}

#[test]
fn the_next_change_sets_a_damaged_journal_aside_and_can_be_undone() {
    let damages: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes[100] ^= 1,
        |bytes| bytes.fill(0),
        |bytes| bytes[30..90].fill(0),
        |bytes| *bytes.iter_mut().nth_back(30).unwrap() ^= 1,
    ];
    let sandbox = clones().next().unwrap();
    for (number, damage) in (1..).zip(damages) {
        sandbox
            .sh("git-branch2 -f first; git-branch2 -f second topic; git-branch2 -D first second");
        edit(&sandbox, damage);
        sandbox.sh("cp .git/branch2/journal ~/damaged");
        let kept = format!(".git/branch2/journal.damaged-{number}");
        assert!(
            sandbox
                .run("third")
                .ends_with(&format!("it is kept as '{kept}', and a new one is begun\n"))
        );
        sandbox.sh(&format!("cmp ~/damaged {kept}"));
        same!(sandbox.run("--undo"), "Undid 'git branch third':\n  delete third (was 834743e)\n");
        same!(sandbox.run("--undo"), "! error: nothing to undo\nexit status: 1\n");
    }
}

#[test]
fn zeroes_in_place_of_the_last_record_are_a_torn_tail() {
    for lost in [1, 100, 200] {
        let sandbox = with_two_records();
        edit(&sandbox, |bytes| bytes.iter_mut().rev().take(lost).for_each(|byte| *byte = 0));
        same!(
            sandbox.transcript("git-branch2 third; git-branch2 --journal | cut -c28-"),
            "git branch third  [third]\ngit branch first  [first]\n"
        );
    }
}

#[test]
fn a_change_after_unnoticed_damage_in_a_large_journal_can_be_undone() {
    let sandbox = with_two_records();
    sandbox.sh("GIT_EDITOR='seq 200000 >' git-branch2 --edit-description topic; git-branch2 third");
    edit(&sandbox, |bytes| bytes[50_000] ^= 1);
    same!(sandbox.run("fourth"), "");
    let said = sandbox.run("--undo");
    assert!(said.starts_with("Undid 'git branch fourth'") && said.contains("is damaged"), "{said}");
}

#[test]
fn a_damaged_journal_does_not_fail_gc_and_still_keeps_its_commits() {
    let sandbox = with_two_records();
    sandbox.sh("git-branch2 -D topic");
    edit(&sandbox, |bytes| bytes[100] ^= 1);
    assert!(sandbox.sh("git-branch2 --journal-objects").contains("cf9bc51a95e81e9d"));
}

#[test]
fn a_bad_expiry_date_keeps_every_record_and_stops_nothing() {
    let sandbox = with_two_records();
    let said = sandbox.transcript("git -c branch2.journalExpire=soonish branch2 third");
    assert!(said.ends_with("no record expires\n"), "{said}");
    assert_eq!(sandbox.run("--journal").lines().count(), 3);
}

#[test]
fn a_newer_format_is_refused_and_left_as_it_is() {
    let sandbox = with_two_records();
    edit(&sandbox, |bytes| bytes[20] = b'3');
    let old = crate::state::Files::of(&sandbox);
    for verb in ["--journal", "--undo"] {
        same!(
            sandbox.run(verb),
            str![[r#"
! fatal: the journal '.git/branch2/journal' has format version 3, and this git-branch2 knows only up to 2
! hint: Upgrade git-branch2, or set branch2.journal to false to work without a journal.
exit status: 128

"#]]
        );
    }
    assert!(crate::state::Files::of(&sandbox) == old);
    let journal = || sandbox.sh("cat .git/branch2/journal*");
    let newer = journal();
    assert!(sandbox.run("-D topic").contains("warning: this change cannot be undone"));
    assert_eq!(journal(), newer);
}

/// Never regenerate `journal-v1`: it stands for the journals that users already have.
#[test]
fn a_journal_of_version_one_still_opens_and_undoes() {
    for sandbox in clones() {
        sandbox.sh("git branch -m trunk; git branch -D topic; git branch -f --no-track release trunk; mkdir .git/branch2");
        std::fs::write(sandbox.cwd.join(".git/branch2/journal"), include_bytes!("journal-v1"))
            .unwrap();
        same!(
            sandbox.run("--journal"),
            str![[r#"
2023-11-14 22:15:00 +0000  git branch -f --no-track release trunk  [release]
2023-11-14 22:15:00 +0000  redo: git branch -D topic  [topic]
2023-11-14 22:15:00 +0000  undo: git branch -D topic  [topic]
2023-11-14 22:15:00 +0000  git branch -D topic  [topic] (undone)
2023-11-14 22:15:00 +0000  git branch -m trunk  [main trunk]

"#]]
        );
        sandbox.sh("for step in 1 2 3; do git-branch2 --undo; done");
        same!(
            sandbox.sh("git branch -vv; git reflog topic"),
            str![[r#"
* main    834743e [origin/main] two
  release b0ede20 [origin/release] one
  topic   cf9bc51 [origin/main: ahead 1] three
cf9bc51 topic@{0}: commit: three
834743e topic@{1}: branch: Created from origin/main

"#]]
        );
    }
}

/// The state that the journals in the next two tests describe, but for the worktree.
const CLEANED_UP: &str = "git switch -q main && git merge -q topic && git branch -qD topic";

/// Never regenerate `journal-v1-worktree`, which 0.2.0 wrote.
#[test]
fn a_record_of_a_worktree_that_was_deleted_for_good_still_undoes() {
    for sandbox in clones() {
        sandbox.sh(&format!("{CLEANED_UP} && mkdir .git/branch2"));
        let journal = include_bytes!("journal-v1-worktree");
        std::fs::write(sandbox.cwd.join(".git/branch2/journal"), journal).unwrap();
        same!(
            sandbox.run("--undo"),
            "Undid 'git branch --delete-landed=main --worktrees topic':\n  restore topic at cf9bc51\n\
             To bring a removed worktree back, run:\n  git worktree add /tmp/fixture/topic topic\n"
        );
    }
}

/// Never regenerate `journal-v2`.
#[test]
fn a_journal_of_version_two_still_opens_and_undoes() {
    for sandbox in clones() {
        sandbox.sh(&format!("{CLEANED_UP} && mkdir .git/branch2"));
        let journal = include_bytes!("journal-v2");
        std::fs::write(sandbox.cwd.join(".git/branch2/journal"), journal).unwrap();
        let listed: serde_json::Value =
            serde_json::from_str(&sandbox.run("--journal --json")).unwrap();
        assert_eq!(listed[0]["worktrees"][0]["path"], "/tmp/fixture/topic");
        let said = sandbox.run("--undo");
        assert!(said.contains("restore topic at cf9bc51"), "{said}");
        assert!(said.contains("'/tmp/fixture/topic' cannot come back, since it is no longer in"));
    }
}
