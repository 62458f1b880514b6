//! Random command lines.

use crate::dice::Dice;
use crate::repository::STIRS;
use crate::twins::REFERENCE;
use crate::{Kind, Step};

const LIST_OPTIONS: &[&str] = &[
    "-a",
    "-a",
    "-r",
    "--all",
    "--remotes",
    "-v",
    "-vv",
    "-vv",
    "-avv",
    "-rv",
    "--verbose",
    "--no-verbose",
    "-i",
    "--ignore-case",
    "-q",
    "--list <pattern>",
    "-l <pattern> <pattern>",
    "--abbrev=<n>",
    "--abbrev=5<n>",
    "--abbrev",
    "--no-abbrev",
    "--contains <rev>",
    "--no-contains <rev>",
    "--with <rev>",
    "--without=<rev>",
    "--merged <rev>",
    "--no-merged <rev>",
    "--merged=<rev>",
    "--points-at <rev>",
    "--no-points-at",
    "ref:--forked <branch>",
    "ref:--forked <pattern>",
    "--sort=<key>",
    "--sort=<key>",
    "--sort <key>",
    "2.44:--no-sort",
    "--format=<format>",
    "--format=<format>",
    "--format=<format>",
    "--format <format>",
    "--no-format",
    "2.41:--omit-empty",
    "--color",
    "--color=always",
    "--color=auto",
    "--color=never",
    "--no-color",
    "--column",
    "--column=row",
    "--column=dense",
    "--column=plain",
    "--column=auto",
    "--column=row,dense",
    "--no-column",
];

const WRITES: &[&str] = &[
    "<name>",
    "<name> <rev>",
    "<name> <rev>",
    "<name> <branch>",
    "-f <name> <rev>",
    "--force <name> <branch>",
    "-t <name> <branch>",
    "-ft <name> <branch>",
    "-f --track=inherit <name> <branch>",
    "--track=direct <name> <rev>",
    "--no-track <name> <tracking>",
    "--create-reflog <name> <rev>",
    "-d <name>",
    "--delete <name> <name>",
    "-D <name>",
    "-df <name>",
    "-D <name> <name> <name>",
    "-dr <tracking>",
    "-D --remotes <tracking> <name>",
    "-m <name>",
    "-m <name> <name>",
    "--move <good> <good>",
    "-M <name>",
    "-M <name> <name>",
    "-mf <good> <good>",
    "-c <name>",
    "-c <name> <name>",
    "--copy <good> <good>",
    "-C <name>",
    "-C <name> <name>",
    "-u <branch>",
    "-u <branch> <name>",
    "--set-upstream-to=<tracking> <good>",
    "-u<good> <good>",
    "-u <rev> <name>",
    "-u <remote> <good>",
    "--unset-upstream",
    "--unset-upstream <name>",
    "--edit-description",
    "--edit-description <name>",
    "ref:--delete-merged <branch>",
    "ref:--delete-merged <pattern>",
    "ref:--delete-merged '**' <pattern>",
    "ref:--dry-run --delete-merged '**'",
    "ref:--delete-merged 'origin/*' --delete-merged <pattern>",
];

/// Thrown into any command, where they mostly clash or are ignored.
const STRAYS: &[&str] = &[
    "-q",
    "--quiet",
    "--no-quiet",
    "-f",
    "--no-force",
    "-v",
    "-r",
    "-a",
    "-d",
    "-D",
    "-m",
    "-M",
    "-c",
    "-C",
    "-l",
    "-t",
    "-i",
    "ref:--no-delete",
    "ref:--no-move",
    "ref:--no-copy",
    "--no-list",
    "--show-current",
    "--no-show-current",
    "--create-reflog",
    "--no-create-reflog",
    "--no-track",
    "--track=bad",
    "--set-upstream",
    "--no-set-upstream",
    "--no-set-upstream-to",
    "--unset-upstream",
    "--no-unset-upstream",
    "--no-edit-description",
    "--recurse-submodules",
    "--no-recurse-submodules",
    "ref:--dry-run",
    "ref:--no-dry-run",
    "ref:--no-forked",
    "ref:--no-delete-merged",
    "ref:--no-all",
    "ref:--no-remotes",
    "--no-ignore-case",
    "2.41:--no-omit-empty",
    "--contains",
    "--merged",
    "--no-merged",
    "--no-contains",
    "--points-at",
    "--sort",
    "ref:--format",
    "-u",
    "--color=bad",
    "--column=bad",
    "--abbrev=x",
    "--abbrev=-1",
    "--list=x",
    "--unknown",
    "-x",
    "-list",
    "ref:-h",
    "ref:--help-all",
    "--",
    "ref:--end-of-options",
    "<name>",
    "--column",
    "--sort=<key>",
    "--format=<format>",
    "ref:--no-",
    "ref:--no-no-merged",
];

const VARIABLES: &[&str] = &[
    "COLUMNS=3<n>",
    "COLUMNS=12<n>",
    "TZ=EST5EDT",
    "TZ=IST-5:30",
    "GIT_ADVICE=0",
    "GIT_COMMITTER_NAME='Some One.'",
    "GIT_REFLOG_ACTION=other",
    "NO_COLOR=1",
];

const EDITORS: &[&str] = &[
    "true",
    "false",
    "'echo words >>'",
    "'cat'",
    "': >'",
    "'printf \"a \\042b\\042 ;\\n\\n\\n\\tc\\\\\\\\ \\n# d\\n\" >'",
];

/// A worktree that was never made stands for the main one.
fn enter(dice: &mut Dice, places: &[&'static str]) -> String {
    format!("{}; cd {} 2>/dev/null || cd work;", dice.tick(), dice.pick(places))
}

pub fn plain(dice: &mut Dice) -> Step {
    let script = format!("{} {}", enter(dice, &["work", "work", "one", "two"]), dice.fill(STIRS));
    Step { script, kind: Kind::Plain }
}

pub fn branch(dice: &mut Dice) -> Step {
    let (mut kind, mut parts) = match dice.below(40) {
        0 => (Kind::Read, vec!["--show-current".to_owned()]),
        1..20 => (Kind::Read, (0..dice.below(5)).map(|_| dice.fill(LIST_OPTIONS)).collect()),
        _ => (Kind::Write, vec![dice.fill(WRITES)]),
    };
    while dice.one_in(7) {
        kind = Kind::Write;
        parts.insert(dice.below(parts.len() + 1), dice.fill(STRAYS));
    }
    for part in &mut parts {
        // New options change what a prefix means.
        if part.starts_with("--") && dice.one_in_since(10, REFERENCE) {
            let end = part.find([' ', '=']).unwrap_or(part.len());
            part.replace_range(end - dice.below(end - 1).min(end.saturating_sub(3))..end, "");
            kind = Kind::Write;
        }
    }
    let mut words =
        vec![enter(dice, &["work", "work", "work", "work/sub", "work/.git", "one", "one", "two"])];
    let may_edit = parts.iter().any(|part| part.starts_with("--e"));
    words.extend(may_edit.then(|| format!("GIT_EDITOR={}", dice.pick(EDITORS))));
    words.extend(dice.one_in(6).then(|| dice.fill(VARIABLES)));
    words.push("git".into());
    words.extend(
        dice.one_in(5).then(|| format!("-c {}", dice.fill(&["<setting>"]).replacen(' ', "=", 1))),
    );
    words.push("branch".into());
    words.extend(parts);
    Step { script: words.join(" "), kind }
}
