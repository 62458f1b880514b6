//! `--overview`: what was I doing, and what can go?

use super::Lines;
use crate::base::{Result, sys};
use crate::git::date;
use crate::git::history::Divergence;
use crate::git::repo::Repo;
use crate::git::repo::settings::Palette;
use crate::output::table::{self, Cell, Column};
use crate::query::{Kind, Row, State, Target, describe_detached_head};

/// The sort keys that put the most recently used first.
pub const ORDER: [&str; 2] = ["-committerdate", "-checkoutdate"];

const BOLD: &str = "\x1b[1m";
const DIM: &str = "\x1b[2m";
const RED: &str = "\x1b[31m";
const GREEN: &str = "\x1b[32m";
const YELLOW: &str = "\x1b[33m";
const MAGENTA: &str = "\x1b[35m";
const CYAN: &str = "\x1b[36m";

/// How the table is to look.
pub struct Look<'a> {
    /// `None` for no colour.
    pub palette: Option<&'a Palette>,
    pub width: usize,
}

/// The table. `target` is what the rows' distances are from. A fact that no row has takes no room.
pub fn render(repo: &Repo, look: &Look, rows: &[Row], target: Option<&Target>) -> Result<Lines> {
    let mut lines = Lines::default();
    for line in table::lines(look.columns(repo, rows, target)?, look.width) {
        lines.text.extend(line);
        lines.end_line();
    }
    Ok(lines)
}

impl Look<'_> {
    fn columns(&self, repo: &Repo, rows: &[Row], target: Option<&Target>) -> Result<Vec<Column>> {
        let column = |heading: &[u8], narrowest, cell: &dyn Fn(&Row) -> Option<Cell>| Column {
            heading: self.cell(heading, BOLD),
            cells: rows.iter().map(|row| cell(row).unwrap_or_default()).collect(),
            narrowest,
        };
        let is_detached = rows.iter().any(|row| row.branch.kind == Kind::Detached);
        let detached = if is_detached { describe_detached_head(repo)? } else { "".into() };
        let (now, target) = (date::now(), target.map_or(&[][..], |target| &target.shown));
        Ok(vec![
            column(b"  BRANCH", Some(18), &|row| Some(self.name(row, &detached))),
            column(b"AGE", None, &|row| Some(self.cell(age(row.tip.as_ref()?.date?.0, now), DIM))),
            column(target, Some(13), &|row| Some(self.counts(row.distance?))),
            column(b"UPSTREAM", None, &|row| self.upstream(row)),
            column(b"STATE", None, &|row| self.state(row.state?)),
            column(b"WORKTREE", Some(8), &|row| self.worktree(row)),
            column(b"SUBJECT", Some(7), &|row| Some(self.cell(&row.tip.as_ref()?.subject, ""))),
        ])
    }

    fn cell(&self, text: impl AsRef<[u8]>, color: &str) -> Cell {
        Cell::new(text, if self.palette.is_some() { color.as_bytes() } else { b"" })
    }

    /// A cell in one of the colours that `color.branch` sets.
    fn painted(&self, text: impl AsRef<[u8]>, slot: fn(&Palette) -> &[u8]) -> Cell {
        Cell::new(text, self.palette.map(slot).unwrap_or_default())
    }

    /// `detached` is the name of a detached HEAD.
    fn name(&self, row: &Row, detached: &[u8]) -> Cell {
        let name = row.branch.short_name();
        match row.branch.kind {
            Kind::Detached => self.painted(bformat!("* {}", detached), |it| &it.current),
            Kind::Remote => self.painted(bformat!("  {}", name), |it| &it.remote),
            Kind::Local if row.is_current => self.painted(bformat!("* {}", name), |it| &it.current),
            Kind::Local if row.worktree.is_some() => {
                self.painted(bformat!("+ {}", name), |it| &it.worktree)
            }
            Kind::Local => self.painted(bformat!("  {}", name), |it| &it.local),
        }
    }

    fn counts(&self, Divergence { ahead, behind }: Divergence) -> Cell {
        match (ahead, behind) {
            (0, 0) => self.cell("=", DIM),
            (_, 0) => self.cell(format!("+{ahead}"), GREEN),
            (0, _) => self.cell(format!("-{behind}"), DIM),
            _ => self.cell(format!("+{ahead} -{behind}"), YELLOW),
        }
    }

    fn upstream(&self, row: &Row) -> Option<Cell> {
        Some(match row.upstream.as_ref()?.divergence {
            Some(counts) => self.counts(counts),
            None => self.cell("gone", RED),
        })
    }

    fn state(&self, state: State) -> Option<Cell> {
        match state {
            State::Target => Some(self.cell("target", DIM)),
            State::New => Some(self.cell("new", DIM)),
            State::Landed(how) => Some(self.cell(how.word(), MAGENTA)),
            State::Likely => Some(self.cell("likely", CYAN)),
            State::Open => None,
        }
    }

    fn worktree(&self, row: &Row) -> Option<Cell> {
        let path = row.other_worktree()?;
        let name = path.file_name().unwrap_or(path.as_os_str());
        Some(self.painted(sys::bytes(name), |it| &it.worktree))
    }
}

fn age(time: u64, now: i64) -> String {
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
