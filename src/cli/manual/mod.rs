//! The manual page. `page.txt` has its sections and `options.txt` what each option does; the
//! table gives the options' order and spelling.

mod html;
mod roff;

use super::table::{GROUPS, Spec};
use super::{REFERENCE_RELEASE, VERSION, usage};
use crate::query::USUALLY_PROTECTED;

/// When the text was last revised. A build date would make every build differ.
const REVISED: &str = "2026-12-24";

/// The whole page, in man(7).
pub fn page() -> String {
    format!(
        ".TH GIT-BRANCH2 1 {REVISED} \"git-branch2 {VERSION}\" \"User Commands\"\n.nr HY 0\n.nh\n.ad l\n{}",
        roff::render(&text())
    )
}

/// The same as HTML, which is what Git for Windows shows for `--help`.
pub fn html_page() -> String {
    html::render("git-branch2(1)", &text(), &format!("git-branch2 {VERSION}, {REVISED}"))
}

fn text() -> String {
    include_str!("page.txt")
        .replace("@OPTIONS@\n", &options())
        .replace("@PROTECTED@", USUALLY_PROTECTED)
        .replace("@REFERENCE@", REFERENCE_RELEASE)
}

const OPTIONS: &str = include_str!("options.txt");

// An option that the manual does not describe does not compile.
const _: () = {
    let (mut rows, mut group) = (0, 0);
    while group < GROUPS.len() {
        rows += GROUPS[group].options.len();
        group += 1;
    }
    let (mut described, mut rest) = (1, OPTIONS.as_bytes());
    while let [_, tail @ ..] = rest {
        described += matches!(rest, [b'\n', b'@', b' ', ..]) as usize;
        rest = tail;
    }
    assert!(rows == described, "options.txt needs one entry for each row of the table");
};

/// Each option's name, without its dashes, and its description.
fn descriptions() -> impl Iterator<Item = (&'static str, &'static str)> {
    OPTIONS.split("@ ").filter_map(|entry| entry.split_once('\n'))
}

fn key(spec: &Spec) -> String {
    spec.long.map_or_else(|| spec.short.into_iter().collect(), String::from)
}

fn options() -> String {
    let mut text = String::new();
    for group in GROUPS {
        text += &format!("## {}\n", group.title.trim_end_matches(':'));
        for spec in group.options {
            let described = descriptions().find(|(name, _)| *name == key(spec));
            let description = described.map_or(spec.help, |(_, description)| description);
            text += &format!(": `{}`\n{}\n", usage::synopsis(spec), description.trim_end());
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::table;

    #[test]
    fn the_manual_describes_the_options_of_the_table_and_no_others() {
        let described: Vec<_> = descriptions().map(|(name, _)| name).collect();
        assert_eq!(described, table::all().map(key).collect::<Vec<_>>());
    }

    #[test]
    fn every_option_that_the_text_mentions_exists() {
        let text = [include_str!("page.txt"), OPTIONS].concat();
        let of_git = ["global", "add", "help", "git-dir", "no-pager", "git-completion-helper"];
        let words = text.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
        for name in words.filter_map(|word| word.strip_prefix("--")).filter(|name| !name.is_empty())
        {
            let is_it = |spec: &Spec| {
                spec.long == Some(name) || (spec.negatable && spec.long == name.strip_prefix("no-"))
            };
            let is_special = of_git.contains(&name) || ["no-", "end-of-options"].contains(&name);
            assert!(is_special || table::all().any(is_it), "--{name}");
        }
    }

    #[test]
    fn every_sort_key_is_described() {
        let text = [include_str!("page.txt"), OPTIONS].concat();
        for name in crate::output::format::NAMES {
            assert!(text.contains(&format!("`{name}")), "{name}");
        }
    }
}
