//! What is there but cannot be read is worked around or named, and never taken for absent.

use crate::same;
use crate::state::{State, bound_by_permissions};
use crate::support::harness::has;
use crate::support::{CLONE, Sandbox};

const PACK: &str = "git repack -adq";
const BORROW: &str = "git repack -adq; mkdir ~/lent; mv .git/objects/pack ~/lent
    echo ~/lent >.git/objects/info/alternates";
const WORKTREE: &str = "git worktree add -q ../one topic";

/// What `arguments` print once `closed` may not be read.
fn with_closed(set_up: &str, closed: &str, arguments: &str) -> Option<String> {
    let (bound, sandbox) = (bound_by_permissions()?, Sandbox::in_format("files", CLONE));
    sandbox.sh(set_up);
    let old = State::of(&sandbox);
    sandbox.sh(&format!("chmod 0 {closed}"));
    let said = sandbox.transcript(&format!("{bound} git-branch2 {arguments}"));
    sandbox.sh("chmod -R u+rwX ~");
    assert_eq!(State::of(&sandbox), old, "{closed}");
    Some(said)
}

#[test]
fn a_command_that_needs_what_cannot_be_read_fails_and_names_it() {
    for (set_up, closed, arguments, named) in [
        (PACK, ".git/objects/pack/*.pack", "-v", ".pack'"),
        (PACK, ".git/objects/pack/*.idx", "-v", ".idx'"),
        (PACK, ".git/objects/pack", "--contains main", "objects/pack'"),
        (PACK, ".git/objects/pack/*.pack", "--delete-landed", ".pack'"),
        (BORROW, ".git/objects/info/alternates", "-v", "info/alternates'"),
        (BORROW, "~/lent", "--merged", "lent/"),
        (":", ".git/objects/cf", "-v", "objects/cf/9bc51"),
        ("git branch deep/er", ".git/refs/heads/deep", "", "refs/heads/deep"),
        ("git pack-refs --all", ".git/packed-refs", "", "packed-refs"),
        (":", ".git/refs/heads/topic", "-f topic main", "refs/heads/topic'"),
        (":", ".git/refs/heads/topic", "-m topic other", "refs/heads/topic'"),
        (":", ".git/logs/refs/heads/topic", "-D topic", "logs/refs/heads/topic'"),
        (":", ".git/index", "--points-at :file", "index'"),
        (WORKTREE, ".git/worktrees", "-D topic", "worktrees'"),
        (WORKTREE, ".git/worktrees/one", "-f topic main", "one/gitdir'"),
        (WORKTREE, ".git/worktrees/one/HEAD", "-m topic other", "one/HEAD'"),
        ("git bisect start", ".git/BISECT_START", "-D topic", "BISECT_START'"),
    ] {
        let Some(said) = with_closed(set_up, closed, arguments) else { return };
        let names_it = |line: &str| line.contains(named) && line.ends_with("Permission denied");
        assert!(said.lines().any(names_it) && said.contains("exit status"), "{closed}: {said}");
    }
}

#[test]
fn a_listing_goes_on_where_git_does_but_says_what_it_could_not_read() {
    for (set_up, closed, arguments) in [
        (WORKTREE, ".git/worktrees", ""),
        (WORKTREE, ".git/worktrees/one/HEAD", ""),
        ("git branch -qu release topic", ".git/refs/heads/release", "-v --list topic"),
        ("git repack -aq; git multi-pack-index write", ".git/objects/pack/multi-pack-index", "-v"),
    ] {
        let Some(said) = with_closed(set_up, closed, arguments) else { return };
        assert!(said.contains(&format!("! error: unable to read '{closed}'")), "{said}");
        assert!(said.contains(" topic") && !said.contains("exit status"), "{said}");
    }
}

#[test]
fn a_system_config_that_cannot_be_read_is_fatal_but_the_users_is_not() {
    let Some(bound) = bound_by_permissions() else { return };
    let sandbox = Sandbox::new(CLONE);
    sandbox.sh(": >~/closed; chmod 0 ~/closed");
    let with = |variable| {
        sandbox.transcript(&format!("unset GIT_CONFIG_NOSYSTEM; GIT_CONFIG_SYSTEM=/dev/null; export GIT_CONFIG_SYSTEM {variable}=~/closed; {bound} git-branch2 --show-current"))
    };
    same!(
        with("GIT_CONFIG_SYSTEM"),
        "! fatal: unable to access '~/closed': Permission denied\nexit status: 128\n"
    );
    same!(with("GIT_CONFIG_GLOBAL"), "main\n");
}

#[test]
fn a_pack_that_cannot_be_mapped_is_named_and_other_files_are_read_instead() {
    if !has("strace") {
        return;
    }
    let sandbox = Sandbox::in_format("files", CLONE);
    sandbox.sh("git repack -adq; seq -f 'create refs/heads/b%g HEAD' 1000 | git update-ref --stdin; git pack-refs --all");
    let unmappable = |file| {
        sandbox.transcript(&format!("strace -f -o /dev/null -P \"$PWD\"/.git/{file} -e inject=?mmap,?mmap2:error=ENODEV git-branch2 -v --list topic"))
    };
    same!(unmappable("packed-refs"), "  topic cf9bc51 [ahead 1] three\n");
    let said = unmappable("objects/pack/*.pack");
    assert!(said.ends_with(".pack': No such device\nexit status: 128\n"), "{said}");
}

/// Overwrite part of the object `$1` in the pack with the index `$2`.
const SPOIL: &str = r#"spoil() {
    at=$(git show-index <"$2" | grep "$(git rev-parse "$1")" | cut -d' ' -f1) pack=${2%idx}pack
    chmod u+w "$pack"; printf XXXX | dd of="$pack" bs=1 seek=$((at + 30)) conv=notrunc 2>/dev/null
}"#;

#[test]
fn a_damaged_object_is_read_from_a_good_copy() {
    let second_pack =
        "git rev-parse topic | git pack-objects -q ~/copy >/dev/null; mv ~/copy* .git/objects/pack
        touch -t 200001010000 .git/objects/pack/copy*";
    let damage = "spoil topic .git/objects/pack/pack-*.idx";
    for set_up in [
        format!("git repack -aq --window=0; {damage}"),
        format!("git repack -adq --window=0; {second_pack}; {damage}"),
        format!("git repack -adq --window=0; {second_pack}; git multi-pack-index write; {damage}"),
        "cp -R .git/objects ~/lent; echo ~/lent >.git/objects/info/alternates
            chmod u+w .git/objects/cf/*; echo damage >.git/objects/cf/$(ls .git/objects/cf)"
            .into(),
    ] {
        let sandbox = Sandbox::new(CLONE);
        sandbox.sh(&format!("{SPOIL}\n{set_up}"));
        let said = sandbox.run("-v --list topic");
        assert!(said.starts_with("  topic cf9bc51 [ahead 1] three\n"), "{set_up}\n{said}");
        assert!(said.ends_with("is corrupt; using another copy\n"), "{set_up}\n{said}");
    }
}

#[test]
fn a_delta_is_read_from_a_good_copy_of_its_damaged_base() {
    let sandbox = Sandbox::new(CLONE);
    let said = sandbox.transcript(&format!(
        r#"{SPOIL}
        git branch base $(seq 900 | git commit-tree 'main^{{tree}}')
        git branch delta $(seq 800 | git commit-tree 'main^{{tree}}')
        git rev-parse base | git pack-objects -q --stdout >~/base; git repack -adq
        git rev-parse delta | git cat-file --batch-check='%(deltabase)' | grep -q $(git rev-parse base)
        git rev-parse base | git pack-objects -q ~/copy >/dev/null
        spoil base .git/objects/pack/pack-*.idx; mv ~/copy* .git/objects/pack
        git-branch2 --list delta --format='%(contents)' | grep -c ."#
    ));
    same!(said, "800\n");
}
