//! `-h`, `--help` and `--git-completion-helper`.

use super::request::Shown;
use super::table::{self, GROUPS, Id, Provider, Spec, Takes};
use crate::base::Error;
use bstr::BString;

const HELP_COLUMN: usize = 26;

const GIT_FORMS: [&str; 9] = [
    "[<options>] [-r | -a] [--merged] [--no-merged] [(--forked <branch>)...]",
    "[<options>] [-f] [--recurse-submodules] <branch-name> [<start-point>]",
    "[<options>] [-l] [<pattern>...]",
    "[<options>] [-r] (-d | -D) <branch-name>...",
    "[<options>] (-m | -M) [<old-branch>] <new-branch>",
    "[<options>] (-c | -C) [<old-branch>] <new-branch>",
    "[<options>] [-r | -a] [--points-at]",
    "[<options>] [-r | -a] [--format]",
    "[<options>] (--delete-merged <pattern>)... [<branch-pattern>...]",
];

const OUR_FORMS: [&str; 6] = [
    "[<options>] (--overview | --json) [<pattern>...]",
    "--delete-landed[=<commit>] [--worktrees] [--dry-run] [--json] [<pattern>...]",
    "--leftover [<branch>]",
    "(--undo | --redo | --restore <name>) [--dry-run]",
    "--journal [--json]",
    "(--install-docs | --install-shim)",
];

/// Whose options are shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// Exactly what `git branch` shows.
    Git,
    /// Git's and our own.
    Ours,
}

/// Status 129, with `message` if there is one, and the usage text.
pub fn error(message: impl Into<BString>) -> Error {
    Error::usage(message).with_trailer(text(Shown::Usual, Dialect::Git))
}

/// What `-h` prints.
pub fn text(shown: Shown, dialect: Dialect) -> String {
    let (ours, hidden_too) = (dialect == Dialect::Ours, shown == Shown::HiddenToo);
    let mut text = String::new();
    for (at, form) in GIT_FORMS.iter().chain(OUR_FORMS.iter().filter(|_| ours)).enumerate() {
        text += &format!(
            "{}: git branch{} {form}\n",
            if at == 0 { "usage" } else { "   or" },
            if ours { "2" } else { "" }
        );
    }
    for group in GROUPS.iter().filter(|group| ours || group.origin == Provider::Git) {
        text += &format!("\n{}\n", group.title);
        for spec in group.options.iter().filter(|spec| hidden_too || !spec.hidden) {
            let left = format!("    {}", synopsis(spec));
            text += &match left.len() < HELP_COLUMN {
                true => format!("{left:HELP_COLUMN$}{}\n", spec.help),
                false => format!("{left}\n{:HELP_COLUMN$}{}\n", "", spec.help),
            };
        }
    }
    text + "\n"
}

/// Such as `-t, --[no-]track[=(direct|inherit)]`.
pub(super) fn synopsis(spec: &Spec) -> String {
    let long =
        spec.long.map(|long| format!("--{}{long}", if spec.negatable { "[no-]" } else { "" }));
    let names = spec
        .short
        .map(|letter| format!("-{letter}"))
        .into_iter()
        .chain(long)
        .collect::<Vec<_>>()
        .join(", ");
    match (spec.takes, spec.value()) {
        (Takes::Optional(_), Some(value)) => format!("{names}[={}]", value.0),
        (_, Some(value)) => format!("{names} {}", value.0),
        (_, None) => names,
    }
}

/// The list that git's own completion asks built-ins for.
pub fn completion_helper(shown: Shown, dialect: Dialect) -> String {
    let (ours, hidden_too) = (dialect == Dialect::Ours, shown == Shown::HiddenToo);
    let is_offered = |spec: &&Spec| hidden_too || !(spec.hidden || spec.id == Id::Force);
    let specs = table::specs(Provider::Git)
        .chain(table::specs(Provider::Ours).filter(|_| ours))
        .filter(is_offered)
        .filter_map(|spec| Some((spec, spec.long?)));
    let positive = specs.clone().map(|(spec, long)| {
        format!(" --{long}{}", if matches!(spec.takes, Takes::Required(_)) { "=" } else { "" })
    });
    let negative =
        specs.filter(|(spec, _)| spec.negatable).map(|(_, long)| format!(" --no-{long}"));
    positive.chain([" --".into()]).chain(negative).chain(["\n".into()]).collect()
}
