//! Completion scripts: a template for each shell, with its `@WORDS@` filled in from the table.

use super::table::{self, Completes, Id, Spec, Takes, Value};
use crate::output::format::NAMES;

/// For fish's `conf.d`: it passes `git branch2` on to the completion of `git-branch2`.
pub const FISH_BRIDGE: &str = include_str!("../../../contrib/fish/git-branch2.fish");
/// The function that the zsh completion which comes with git calls.
pub const ZSH_BRIDGE: &str = include_str!("../../../contrib/zsh/_git_branch2");

/// One way to write an option.
struct Form {
    /// With its dashes.
    name: String,
    takes: Takes,
    value: Option<Value>,
    help: String,
}

fn names(spec: &Spec) -> impl Iterator<Item = String> {
    let short = spec.short.map(|letter| format!("-{letter}"));
    short.into_iter().chain(spec.long.map(|long| format!("--{long}")))
}

fn forms() -> impl Iterator<Item = Form> {
    table::all().filter(|spec| !spec.hidden).flat_map(|spec| {
        let positive = names(spec).map(|name| {
            // Nobody types `-tinherit`, and offering it would get in the way of bundling.
            let is_bare = !name.starts_with("--") && matches!(spec.takes, Takes::Optional(_));
            let takes = if is_bare { Takes::Nothing } else { spec.takes };
            Form { name, takes, value: spec.value().filter(|_| !is_bare), help: spec.help.into() }
        });
        positive.chain(spec.long.filter(|_| spec.negatable).map(|long| Form {
            name: format!("--no-{long}"),
            takes: Takes::Nothing,
            value: None,
            help: format!("cancel --{long}"),
        }))
    })
}

impl Form {
    fn takes_next_word(&self) -> bool {
        matches!(self.takes, Takes::Required(_) | Takes::CommitOrHead)
    }

    /// The arguments of the function that offers candidates, which every template has.
    fn offer(&self) -> Option<String> {
        Some(match self.value?.1 {
            Completes::Nothing => "nothing".into(),
            Completes::Refs => "refs".into(),
            Completes::Upstreams => "upstreams".into(),
            Completes::SortKeys => "keys".into(),
            Completes::Directories => "directories".into(),
            Completes::Words(words) => format!("words {}", words.join(" ")),
        })
    }
}

/// What an option makes of the other arguments. Without one, the second is a start point.
#[derive(Clone, Copy, PartialEq)]
enum Operands {
    Branches,
    None,
}

fn operands(id: Id) -> Option<Operands> {
    use Id::*;
    match id {
        Delete | ForceDelete | Move | ForceMove | Copy | ForceCopy | EditDescription
        | SetUpstreamTo | UnsetUpstream | DeleteMerged | DeleteLanded | List | Contains
        | NoContains | Merged | NoMerged | Forked | PointsAt | Landed | NoLanded | Gone
        | Likely | Leftover | Overview | Tree | Pick | Stale | Json => Some(Operands::Branches),
        ShowCurrent | Undo | Redo | Restore | Journal | JournalObjects | InstallShim
        | UninstallShim | InstallDocs | UninstallDocs | Generate | Version => Some(Operands::None),
        Verbose | Quiet | Track | SetUpstream | Color | Remotes | Abbrev | All | OmitEmpty
        | CreateReflog | DryRun | Force | Column | Sort | IgnoreCase | RecurseSubmodules
        | Format | Worktrees => None,
    }
}

fn joined(words: impl Iterator<Item = String>, separator: &str) -> String {
    words.collect::<Vec<_>>().join(separator)
}

/// `separator` goes between the alternatives of a pattern.
fn fill(template: &str, separator: &str, options: &str) -> String {
    let having = |kind| {
        let specs = table::all().filter(|spec| !spec.hidden && operands(spec.id) == Some(kind));
        joined(specs.flat_map(names), separator)
    };
    let with_value = forms().filter(Form::takes_next_word).map(|form| form.name);
    template
        .replace("@ON_BRANCHES@", &having(Operands::Branches))
        .replace("@ON_NOTHING@", &having(Operands::None))
        .replace("@WITH_VALUE@", &joined(with_value, separator))
        .replace("@KEYS@", &NAMES.join(" "))
        .replace("@OPTIONS@", options)
}

/// The script for bash.
pub fn bash() -> String {
    let long = forms().filter(|form| form.name.starts_with("--")).map(|form| match form.takes {
        Takes::Required(_) => form.name + "=",
        _ => form.name,
    });
    let values = forms().filter_map(|form| Some(format!("'{} {}'", form.name, form.offer()?)));
    fill(include_str!("template.bash"), "|", &joined(long, " "))
        .replace("@VALUES@", &joined(values, "\n\t\t"))
}

/// The script for zsh.
pub fn zsh() -> String {
    let specs = forms().map(|form| {
        let joint = match form.takes {
            Takes::Nothing => "",
            Takes::Optional(_) => "=-",
            _ if form.name.starts_with("--") => "=",
            _ => "+",
        };
        let colons = if form.takes_next_word() { ":" } else { "::" };
        let action = form.value.zip(form.offer()).map(|(Value(name, _), offer)| {
            format!("{colons}{}: __git_branch2_offer {offer}", name.trim_matches(['<', '>']))
        });
        let help = form.help.replace('\'', r"'\''");
        format!("'*{}{joint}[{help}]{}'", form.name, action.unwrap_or_default())
    });
    fill(include_str!("template.zsh"), "|", &joined(specs, "\n  "))
}

/// The script for fish.
pub fn fish() -> String {
    let lines = forms().map(|form| {
        let kind = if form.name.starts_with("--") { "-l" } else { "-s" };
        let needs = if form.takes_next_word() { "-x" } else { "-f" };
        let value =
            form.offer().map(|offer| format!(" {needs} -a '(__git_branch2_offer {offer})'"));
        format!(
            "complete -c git-branch2 {kind} {}{} -d '{}'",
            form.name.trim_start_matches('-'),
            value.unwrap_or_default(),
            form.help.replace('\'', r"\'")
        )
    });
    fill(include_str!("template.fish"), " ", &joined(lines, "\n")) + "\n" + FISH_BRIDGE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::format::{Atom, Lookups};

    #[test]
    fn every_script_has_every_option_and_no_hole_left() {
        let (bash, zsh, fish) = (bash(), zsh(), fish());
        for spec in table::all().filter(|spec| !spec.hidden) {
            let negative = spec.long.filter(|_| spec.negatable).map(|long| format!("no-{long}"));
            for long in spec.long.into_iter().chain(negative.as_deref()) {
                let is_it = |word: &str| word.strip_prefix("--") == Some(long);
                assert!(bash.split([' ', '=', '\'']).any(is_it), "bash: {long}");
                assert!(zsh.split(['*', '=', '[']).any(is_it), "zsh: {long}");
                assert!(fish.contains(&format!(" -l {long} ")), "fish: {long}");
            }
        }
        for script in [bash, zsh, fish] {
            let is_hole = |after: &str| after.starts_with(|first: char| first.is_ascii_uppercase());
            assert!(!script.split('@').any(is_hole), "{script}");
        }
    }

    #[test]
    fn every_sort_key_on_offer_is_accepted() {
        for key in NAMES {
            let atom = key.strip_prefix("version:").unwrap_or(key);
            let parsed = Atom::parse(
                atom.as_bytes(),
                Default::default(),
                &mut Lookups::new(&mut |_| Ok(None)),
            );
            assert!(parsed.is_ok(), "{key}");
        }
    }
}
