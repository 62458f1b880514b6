//! `--tree`: the overview with each branch under its parent, and the commands that restack.

use super::Lines;
use super::overview::{Counts, Line, Look};
use crate::base::Result;
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::output::advice;
use crate::output::style::Glyphs;
use crate::query::{Parent, Row};
use rustc_hash::FxHashMap;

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
    let mut lines = look.table(repo, &table, Counts::FromParent)?;
    let mut notes = Vec::new();
    for Line { row, .. } in table {
        notes.extend(advice::restack(repo, row)?);
    }
    notes.extend(advice::about_unknown(repo, rows)?);
    lines.add_notes(notes);
    Ok(lines)
}
