//! `--tree`: the overview with each branch under its parent, and the commands that restack.

use super::Lines;
use super::overview::{Line, Look};
use crate::base::{Result, sys, words};
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::output::style::{self, Glyphs};
use crate::query::{Parent, Rebase, Remedy, Row};
use bstr::{BString, ByteSlice};
use rustc_hash::FxHashMap;

/// The heading of the counts.
pub const HEADING: &[u8] = b"PARENT";

/// A line of the tree.
pub struct TreeLine {
    /// The branch, by its place in the list that was arranged.
    pub at: usize,
    pub indent: String,
}

/// Each branch with its parent, in; each before its children, out. Siblings keep their order.
pub fn arrange<'a>(
    branches: impl Iterator<Item = (&'a FullName, Option<&'a Parent>)> + Clone,
    glyphs: Glyphs,
) -> Vec<TreeLine> {
    let places: FxHashMap<_, _> = branches.clone().map(|(name, _)| name).zip(0..).collect();
    let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); places.len()]);
    for (at, (_, parent)) in branches.enumerate() {
        match parent.and_then(|parent| places.get(parent.listed.as_ref()?)) {
            Some(&above) => Vec::push(&mut children[above], at),
            None => roots.push(at),
        }
    }
    // Each waits with what goes before the lines of its children.
    let root = |at| (TreeLine { at, indent: String::new() }, String::new());
    let mut waiting: Vec<_> = roots.into_iter().rev().map(root).collect();
    let mut tree = Vec::with_capacity(children.len());
    while let Some((place, margin)) = waiting.pop() {
        for (later, &at) in children[place.at].iter().rev().enumerate() {
            let (own, below) =
                if later == 0 { (glyphs.last_child, "   ") } else { (glyphs.child, glyphs.trunk) };
            waiting.push((TreeLine { at, indent: margin.clone() + own }, margin.clone() + below));
        }
        tree.push(place);
    }
    tree
}

/// The lines of `rows` in the order of the tree.
pub fn places(rows: &[Row], glyphs: Glyphs) -> Vec<TreeLine> {
    arrange(rows.iter().map(|row| (&row.branch.name, row.parent.as_ref())), glyphs)
}

/// The table, then the commands in an order in which they can be run.
pub fn render(repo: &Repo, look: &Look, rows: &[Row]) -> Result<Lines> {
    let places = places(rows, look.glyphs);
    let table = places.iter().map(|TreeLine { at, indent }| Line { row: &rows[*at], indent });
    let table: Vec<_> = table.collect();
    let mut lines = look.table(repo, &table, HEADING)?;
    let mut advice = Vec::new();
    for Line { row, .. } in table {
        let note = |words| bformat!("# {} {}", style::harmless(row.branch.short_name()), words);
        match row.restack.as_ref().map(|restack| &restack.remedy) {
            Some(Remedy::Rebase(rebase)) => advice.push(command(repo, row, rebase)?),
            Some(Remedy::Entangled) => {
                advice.push(note("has merged other work, which a rebase would replay too"))
            }
            Some(Remedy::Snapshot) => advice
                .push(note("only keeps an earlier form of its parent, which a rebase would drop")),
            None => {}
        }
    }
    if !advice.is_empty() {
        lines.end_line();
    }
    for line in advice {
        lines.text.extend(line.iter());
        lines.end_line();
    }
    Ok(lines)
}

/// The command as a shell needs it. Git rebases a branch only where that is checked out, if it is.
pub fn command(repo: &Repo, row: &Row, rebase: &Rebase) -> Result<BString> {
    let place = row.other_worktree().map(|path| bformat!(" -C {}", typed(sys::bytes(path))));
    let branch = row.branch.short_name();
    Ok(bformat!(
        "git{} rebase --onto {}{} {} {}",
        place.unwrap_or_default(),
        typed(&rebase.onto),
        if branch.starts_with(b"-") { " --" } else { "" },
        repo.short_id(&rebase.fork)?,
        typed(branch)
    ))
}

/// `word` for a shell. Bytes that cannot be shown as they are come from `printf`.
fn typed(word: &[u8]) -> BString {
    if word.is_utf8() && !word.chars().any(style::is_obeyed) {
        return words::quote(word).into();
    }
    let spelt = |&byte: &u8| match byte.is_ascii_alphanumeric() || byte == b'/' {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    bformat!("\"$(printf '{}')\"", word.iter().map(spelt).collect::<String>())
}
