//! The journal on a machine with several users, or with a file system that has no `flock`.

use crate::same;
use crate::state::{State, bound_by_permissions};
use crate::support::harness::{has, skip};
use crate::support::{CLONE, Sandbox, ref_formats};
use git_branch2::base::sys;
use snapbox::str;

const SECRET: &str = "git config branch.topic.remote https://dev:PLACEHOLDER@example.com/r";

fn is_root() -> bool {
    let probe = tempfile::NamedTempFile::new().unwrap();
    let can_chown =
        sys::fs::set_owner(probe.as_file(), sys::fs::Ownership { user: 61001, group: 61000 })
            .is_ok();
    if !can_chown {
        skip("only root can give files away");
    }
    can_chown
}

#[test]
fn what_root_makes_belongs_to_the_owner_of_the_repository() {
    for format in ref_formats().iter().filter(|_| is_root()) {
        let sandbox = Sandbox::in_format(format, CLONE);
        // The journal is root's, as an earlier release left it.
        sandbox.sh("git-branch2 first; git config --global safe.directory '*'
            chown -R 61001:61000 .; chown -R 0:0 .git/branch2
            git-branch2 -t new/one origin/main; git-branch2 -m topic topic/sub; git-branch2 -D release
            GIT_EDITOR='echo words >' git-branch2 --edit-description");
        same!(sandbox.sh("find .git ! -user 61001 -o ! -group 61000"), "");
        same!(sandbox.sh("git-branch2 --journal | wc -l").trim(), "5");
    }
}

#[test]
fn gits_verbs_go_ahead_with_one_warning_when_no_record_can_be_written() {
    let Some(bound) = bound_by_permissions() else { return };
    for obstacle in [
        "chmod 444 .git/branch2/journal",
        "chmod 0 .git/branch2/*",
        "chmod 555 .git/branch2",
        "chmod 0 .git/branch2",
        "rm -r .git/branch2; : >.git/branch2",
        "rm .git/branch2/journal; mkdir .git/branch2/journal",
        "rm .git/branch2/journal; mkfifo .git/branch2/journal",
        "git config branch2.journal perhaps",
        "echo 'git-branch2 journal 99' >.git/branch2/journal",
    ] {
        let sandbox = Sandbox::new(CLONE);
        sandbox.sh(&format!("git-branch2 first; git merge -q topic; {obstacle}"));
        let old = State::of(&sandbox);
        let said = sandbox.transcript(&format!("{bound} git-branch2 --delete-landed=main"));
        assert!(said.starts_with("! fatal: refusing a change that could not be undone"), "{said}");
        assert_eq!(State::of(&sandbox), old, "{obstacle}");
        for verb in ["new", "-m new newer", "-u main newer", "-D newer"] {
            let said = sandbox.transcript(&format!("{bound} git-branch2 -q {verb}"));
            assert!(said.starts_with("! warning: this change cannot be undone: "), "{said}");
            assert!(said.lines().skip(1).all(|line| line.starts_with("! hint:")), "{said}");
            assert!(said.contains("! hint:"), "{said}");
        }
        assert_eq!(State::of(&sandbox), old, "{obstacle}");
        sandbox.sh("chmod -R u+rwx .git/branch2");
    }
}

#[test]
fn a_limit_on_file_size_that_only_the_journal_meets_stops_nothing() {
    let sandbox = Sandbox::new(CLONE);
    sandbox.sh("for name in 1 2 3 4 5 6; do git-branch2 old$name; done");
    let said = sandbox
        .transcript("ulimit -f 1; git-branch2 new; git rev-parse -q --verify new >/dev/null");
    assert!(said.contains("cannot be undone") && !said.contains("exit status"), "{said}");
}

#[test]
fn nobody_can_read_the_journal_who_cannot_read_the_config() {
    for (config, journal) in [("600", "-rw-------"), ("640", "-rw-r-----"), ("644", "-rw-r--r--")] {
        for earlier in
            [":", "git-branch2 first", "git-branch2 first; echo damage >.git/branch2/journal"]
        {
            let sandbox = Sandbox::new(CLONE);
            sandbox.sh(&format!(
                "umask 022; {earlier}; {SECRET}; chmod {config} .git/config; git-branch2 -D topic"
            ));
            same!(sandbox.sh("ls -l .git/branch2/journal* | cut -c-10 | uniq").trim(), journal);
        }
    }
}

#[test]
fn a_config_behind_a_closed_directory_keeps_the_journal_closed() {
    let sandbox = Sandbox::new(CLONE);
    sandbox.sh(&format!(
        "umask 022; {SECRET}; mkdir -m 700 ~/private; mv .git/config ~/private
        ln -s ~/private/config .git/config; git-branch2 -D topic"
    ));
    same!(sandbox.sh("ls -l .git/branch2/journal | cut -c-10"), "-rw-------\n");
}

const NO_FLOCK: &str = "-e inject=flock:error=ENOLCK";

/// Run a rename that gets `signal` when it is about to publish, and wait until it has its record.
fn rename_until(signal: &str, flock: &str) -> String {
    format!(
        "strace -o ~/trace {flock} -e inject=?rename,?renameat,renameat2:signal={signal}:when=1 \
            git-branch2 -m topic renamed >/dev/null 2>&1 &
        until grep -qs 'SIG{signal}' ~/trace; do sleep 0.01; done\n"
    )
}

#[test]
fn a_live_writer_keeps_its_locks_whichever_of_the_two_lacks_flock() {
    let second = |(first, second)| {
        let sandbox = Sandbox::in_format("files", CLONE);
        let said = sandbox.transcript(&format!(
            "{}locks=$(find .git -name '*.lock')
            strace -o /dev/null {second} git-branch2 other 2>&1 | head -n 1
            test \"$locks\" = \"$(find .git -name '*.lock')\" || echo the locks are gone
            kill -CONT $(ls .git/branch2 | sed -n 's/^writer\\.\\([0-9]*\\).*/\\1/p'); wait $!
            git-branch2 --list other renamed topic",
            rename_until("STOP", first)
        ));
        same!(
            said,
            str![[r#"
warning: this change cannot be undone: another git-branch2 process holds '.git/branch2/journal'
  other
  renamed

"#]]
        );
    };
    if has("strace") {
        std::thread::scope(|scope| {
            for pair in [(NO_FLOCK, NO_FLOCK), (NO_FLOCK, ""), ("", NO_FLOCK)] {
                scope.spawn(move || second(pair));
            }
        });
    }
}

#[test]
fn without_flock_a_writer_that_is_known_to_be_dead_is_still_cleared_up_after() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::in_format("files", CLONE);
    let old = State::of(&sandbox);
    sandbox.sh(&format!(
        "{}wait; strace -o /dev/null {NO_FLOCK} git-branch2 --undo",
        rename_until("KILL", NO_FLOCK)
    ));
    assert_eq!(State::of(&sandbox), old);
    same!(sandbox.sh("ls .git/branch2; find .git -name '*.lock'"), "guard\njournal\n");
}
