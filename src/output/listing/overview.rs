//! `--overview`: what was I doing, and what can go?

use super::tip;
use super::{Lines, Sink};
use crate::base::{Result, sys};
use crate::git::date;
use crate::git::history::Divergence;
use crate::git::repo::settings::Palette;
use crate::output::table::{self, Cell, Column};
use crate::query::{Branch, Inquiry, Kind, Link, Target, describe_detached_head};
use std::path::Path;

/// The sort keys that put the most recently used first.
pub const ORDER: [&str; 2] = ["-committerdate", "-checkoutdate"];

/// How the table is to look.
pub struct Look<'a> {
    /// `None` for no colour.
    pub palette: Option<&'a Palette>,
    pub width: usize,
}

impl Look<'_> {
    fn cell(&self, text: impl AsRef<[u8]>, code: &str) -> Cell {
        Cell::new(
            text,
            self.palette
                .filter(|_| !code.is_empty())
                .map(|_| format!("\x1b[{code}m"))
                .unwrap_or_default()
                .as_bytes(),
        )
    }

    fn column(
        &self,
        heading: impl AsRef<[u8]>,
        narrowest: Option<usize>,
        cells: Vec<Cell>,
    ) -> Column {
        Column { heading: self.cell(heading, "1"), cells, narrowest }
    }

    fn counts(&self, Divergence { ahead, behind }: Divergence) -> Cell {
        match (ahead, behind) {
            (0, 0) => self.cell("=", "2"),
            (_, 0) => self.cell(format!("+{ahead}"), "32"),
            (0, _) => self.cell(format!("-{behind}"), "2"),
            _ => self.cell(format!("+{ahead} -{behind}"), "33"),
        }
    }
}

/// Print the table. Without a target, the columns that need one are left out.
pub fn render(
    style: &Look,
    inquiry: &mut Inquiry,
    branches: &[Branch],
    target: Option<&Target>,
    sink: Sink,
) -> Result<()> {
    let repo = inquiry.repo;
    let (head, checkouts, no_colors) = (repo.head()?.name, repo.checkouts()?, Palette::default());
    let palette = style.palette.unwrap_or(&no_colors);
    let elsewhere =
        |branch: &Branch| checkouts.get(&branch.name[..]).filter(|_| branch.name != head);
    let name = |branch: &Branch| {
        Ok(match branch.kind {
            Kind::Detached => {
                Cell::new(bformat!("* {}", describe_detached_head(repo)?), &palette.current)
            }
            Kind::Remote => Cell::new(bformat!("  {}", branch.short_name()), &palette.remote),
            _ if branch.name == head => {
                Cell::new(bformat!("* {}", branch.short_name()), &palette.current)
            }
            _ if elsewhere(branch).is_some() => {
                Cell::new(bformat!("+ {}", branch.short_name()), &palette.worktree)
            }
            _ => Cell::new(bformat!("  {}", branch.short_name()), &palette.local),
        })
    };
    let (tips, now) = (tip::read_all(repo, branches)?, date::now());
    let ages = tips.iter().map(|tip| {
        style.cell(
            tip.as_ref()
                .and_then(|tip| tip.date)
                .map(|(time, _)| age(time, now))
                .unwrap_or_default(),
            "2",
        )
    });
    let mut columns = vec![
        style.column("  BRANCH", Some(18), branches.iter().map(name).collect::<Result<_>>()?),
        style.column("AGE", None, ages.collect()),
    ];
    let mut states = None;
    if let Some(target) = target {
        let pairs: Vec<_> =
            inquiry.tips(branches)?.into_iter().map(|tip| Some((tip?, target.commit))).collect();
        let counts = inquiry
            .divergences(&pairs)?
            .into_iter()
            .map(|counts| counts.map(|counts| style.counts(counts)).unwrap_or_default());
        columns.push(style.column(&target.shown, Some(13), counts.collect()));
        states = Some(style.column("STATE", None, self::states(style, inquiry, branches, target)?));
    }
    let upstreams = inquiry.standings(branches, Link::Upstream)?.into_iter().map(|standing| {
        standing
            .map(|standing| {
                standing
                    .divergence
                    .map_or_else(|| style.cell("gone", "31"), |counts| style.counts(counts))
            })
            .unwrap_or_default()
    });
    let place = |path: &&Path| {
        Cell::new(sys::bytes(path.file_name().unwrap_or(path.as_os_str())), &palette.worktree)
    };
    columns.push(style.column("UPSTREAM", None, upstreams.collect()));
    columns.extend(states);
    columns.push(style.column(
        "WORKTREE",
        Some(8),
        branches.iter().map(|branch| elsewhere(branch).map(place).unwrap_or_default()).collect(),
    ));
    columns.push(
        style.column(
            "SUBJECT",
            Some(7),
            tips.iter()
                .map(|tip| style.cell(tip.as_ref().map_or(&[][..], |tip| &tip.subject), ""))
                .collect(),
        ),
    );
    let mut lines = Lines::default();
    for line in table::lines(columns, style.width) {
        lines.text.extend(line);
        lines.end_line();
    }
    sink(lines)
}

fn states(
    style: &Look,
    inquiry: &mut Inquiry,
    branches: &[Branch],
    target: &Target,
) -> Result<Vec<Cell>> {
    let counterpart = target.local_counterpart(inquiry.repo)?;
    let landings = inquiry.landings(branches, target)?;
    let state = |(branch, landing): (&Branch, Option<_>)| {
        let name = Some(branch.symref.as_ref().unwrap_or(&branch.name));
        Ok(match landing {
            _ if name == target.name.as_ref() || name == counterpart.as_ref() => {
                style.cell("target", "2")
            }
            Some(landing)
                if branch.kind == Kind::Local
                    && inquiry.has_no_work(branch, &landing, target)? =>
            {
                style.cell("new", "2")
            }
            Some(landing) => style.cell(landing.how.word(), "35"),
            None => Cell::default(),
        })
    };
    branches.iter().zip(landings).map(state).collect()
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
