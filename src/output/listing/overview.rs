//! `--overview`: what was I doing, and what can go?

use super::Lines;
use crate::base::{Result, sys};
use crate::git::date;
use crate::git::history::Divergence;
use crate::git::repo::Repo;
use crate::git::repo::settings::Palette;
use crate::output::advice;
use crate::output::style::{BOLD, CYAN, DIM, GREEN, Glyphs, MAGENTA, PLAIN, RED, YELLOW};
use crate::output::table::{self, Cell, Column};
use crate::query::{Cause, Kind, Parent, Row, State, Target, describe_detached_head};
use anstyle::Style;

/// The sort keys that put the most recently used first.
pub const ORDER: [&str; 2] = ["-committerdate", "-checkoutdate"];

/// How the table is to look. It is always in colour, for whoever shows it to strip.
pub struct Look<'a> {
    palette: &'a Palette,
    width: usize,
    pub glyphs: Glyphs,
}

/// A row as a line of the table.
pub struct Line<'a> {
    pub row: &'a Row,
    /// What a tree puts before its name.
    pub indent: &'a str,
}

/// The table. `target` is what the rows' distances are from. A fact that no row has takes no room.
pub fn render(repo: &Repo, look: &Look, rows: &[Row], target: Option<&Target>) -> Result<Lines> {
    let lines: Vec<_> = rows.iter().map(|row| Line { row, indent: "" }).collect();
    let mut text = look.table(repo, &lines, Counts::FromTarget(target))?;
    text.add_notes(Vec::from_iter(advice::about_unknown(repo, rows)?));
    Ok(text)
}

/// What the heading says that commits are counted from. A row names any other base.
#[derive(Clone, Copy)]
pub enum Counts<'a> {
    FromTarget(Option<&'a Target>),
    /// The branch that a tree shows it under, or at the left edge the default branch.
    FromParent,
}

impl Counts<'_> {
    fn heading(&self) -> &[u8] {
        match self {
            Self::FromTarget(target) => target.map_or(&[], |target| &target.shown),
            Self::FromParent => b"PARENT",
        }
    }

    fn cell(self, row: &Row) -> Option<Cell> {
        let is_implied = |parent: &&Parent| match self {
            Self::FromTarget(_) => parent.is_default,
            Self::FromParent => {
                parent.is_default
                    || (parent.listed.is_some()
                        && (parent.listed == parent.name
                            || parent.name.as_ref().is_some_and(|it| it.as_local().is_some())))
            }
        };
        let (text, style) = counts(row.distance?);
        Some(match row.parent.as_ref().filter(|parent| !is_implied(parent)) {
            Some(parent) => Cell::styled(bformat!("{} on {}", text, parent.shown), style)
                .cut_in_middle(text.len() + 1),
            None => Cell::styled(text, style),
        })
    }
}

impl<'a> Look<'a> {
    /// With the colours of `color.branch`.
    pub fn new(repo: &'a Repo, width: usize, glyphs: Glyphs) -> Self {
        Self { palette: &repo.settings.palette, width, glyphs }
    }

    pub(super) fn table(&self, repo: &Repo, lines: &[Line], counts: Counts) -> Result<Lines> {
        let mut text = Lines::default();
        for line in table::lines(self.columns(repo, lines, counts)?, self.width, self.glyphs) {
            text.text.extend(line);
            text.end_line();
        }
        Ok(text)
    }

    /// The same before it is cut to fit.
    pub(in crate::output) fn columns(
        &self,
        repo: &Repo,
        lines: &[Line],
        counts: Counts,
    ) -> Result<Vec<Column>> {
        let column = |heading: &[u8], narrowest, cell: &dyn Fn(&Line) -> Option<Cell>| Column {
            heading: Cell::styled(heading, BOLD).cut_in_middle(0),
            cells: lines.iter().map(|line| cell(line).unwrap_or_default()).collect(),
            narrowest,
            reserved: 0,
        };
        let is_detached = lines.iter().any(|line| line.row.branch.kind == Kind::Detached);
        let detached = if is_detached { describe_detached_head(repo)? } else { "".into() };
        let indent = lines.iter().map(|line| line.indent.chars().count()).max().unwrap_or(0);
        let now = date::now();
        let age = |row: &Row| Some(Cell::styled(age(row.tip.as_ref()?.date?.0, now), DIM));
        let subject = |row: &Row| Some(Cell::styled(&row.tip.as_ref()?.subject, PLAIN));
        Ok(vec![
            column(b"  BRANCH", Some(18 + indent), &|line| Some(self.name(line, &detached))),
            column(b"AGE", None, &|line| age(line.row)),
            column(counts.heading(), Some(13), &|line| counts.cell(line.row)),
            column(b"UPSTREAM", None, &|line| upstream(line.row)),
            column(b"STATE", None, &|line| state(line.row)),
            column(b"WORKTREE", Some(8), &|line| self.worktree(line.row)),
            column(b"SUBJECT", Some(7), &|line| subject(line.row)),
        ])
    }

    /// `detached` is the name of a detached HEAD.
    fn name(&self, Line { row, indent }: &Line, detached: &[u8]) -> Cell {
        let (name, colors) = (row.branch.short_name(), self.palette);
        let (sign, name, color) = match row.branch.kind {
            Kind::Detached => ('*', detached, &colors.current),
            Kind::Remote => (' ', name, &colors.remote),
            Kind::Local if row.is_current => ('*', name, &colors.current),
            Kind::Local if row.is_checked_out => ('+', name, &colors.worktree),
            Kind::Local => (' ', name, &colors.local),
        };
        Cell::new(bformat!("{} {}{}", sign, indent, name), color)
            .cut_in_middle(2 + indent.chars().count())
    }

    fn worktree(&self, row: &Row) -> Option<Cell> {
        let path = row.other_worktree()?;
        let name = path.file_name().unwrap_or(path.as_os_str());
        Some(Cell::new(sys::bytes(name), &self.palette.worktree).cut_in_middle(0))
    }
}

fn counts(Divergence { ahead, behind }: Divergence) -> (String, Style) {
    match (ahead, behind) {
        (0, 0) => ("=".into(), DIM),
        (_, 0) => (format!("+{ahead}"), GREEN),
        (0, _) => (format!("-{behind}"), DIM),
        _ => (format!("+{ahead} -{behind}"), YELLOW),
    }
}

fn upstream(row: &Row) -> Option<Cell> {
    let (text, style) = row.upstream.as_ref()?.divergence.map_or(("gone".into(), RED), counts);
    Some(Cell::styled(text, style))
}

fn state(row: &Row) -> Option<Cell> {
    let (word, style) = match (row.restack.as_ref().map(|restack| restack.cause), row.state?) {
        (Some(Cause::ParentMoved), _) => ("parent moved", YELLOW),
        (Some(Cause::ParentLanded), _) => ("parent landed", YELLOW),
        (Some(Cause::ParentWillMove), _) | (None, State::Open) => return None,
        (None, State::Target) => ("target", DIM),
        (None, State::New) => ("new", DIM),
        (None, State::Landed(how)) => (how.word(), MAGENTA),
        (None, State::OnParent) => ("in parent", MAGENTA),
        (None, State::Likely) => ("likely", CYAN),
        (None, State::Unknown) => ("unknown", YELLOW),
    };
    Some(Cell::styled(word, style))
}

/// How long before `now` the `time` is, such as `3w`.
pub fn age(time: u64, now: i64) -> String {
    const DAY: u64 = 24 * 60 * 60;
    let seconds = (now.max(0) as u64).saturating_sub(time);
    // Each unit, and the age from which it is used.
    let units = [
        ("y", 365 * DAY, 730 * DAY),
        ("mo", 30 * DAY, 60 * DAY),
        ("w", 7 * DAY, 14 * DAY),
        ("d", DAY, DAY),
        ("h", 3600, 3600),
        ("m", 60, 60),
    ];
    units
        .iter()
        .find(|&&(_, _, from)| seconds >= from)
        .map_or("now".into(), |(unit, size, _)| format!("{}{unit}", seconds / size))
}
