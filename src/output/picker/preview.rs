//! Builds the text below the list: the preview of a branch, or the branches that a deletion is
//! about to remove.

use crate::base::{Error, Result};
use crate::git::diff::patch::FilePatch;
use crate::git::repo::Repo;
use crate::output::style::{BOLD, CYAN, DIM, GREEN, MAGENTA, PLAIN, RED, YELLOW};
use crate::output::table::Cell;
use crate::output::terminal::Screen;
use crate::output::{advice, cleanup, patch};
use crate::query::landed::FileStatus;
use crate::query::{Kind, Row, State, Target, Work};
use anstyle::Style;
use bstr::ByteSlice;

/// A list of files or a patch is cut here.
const MOST_LINES: usize = 2000;

/// Lines, each made of styled pieces.
pub type Text = Vec<Vec<Cell>>;

/// A line in one style.
pub fn line(text: impl AsRef<[u8]>, style: Style) -> Vec<Cell> {
    vec![Cell::styled(text, style)]
}

/// The same for a text that holds a name or a path, whose end must stay visible.
pub fn line_with_name(text: impl AsRef<[u8]>, style: Style) -> Vec<Cell> {
    vec![Cell::styled(text, style).cut_in_middle(0)]
}

/// "1 commit", "2 commits".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// The part that needs no worker: the description, the worktree, the landing and the rebase.
pub fn summary(repo: &Repo, row: &Row) -> Result<Text> {
    let description = row.description.iter().flat_map(|text| text.lines());
    let mut lines: Text = description.map(|text| line(spelt_out(text), PLAIN)).collect();
    if let Some(path) = row.other_worktree() {
        lines.push(line_with_name(bformat!("Checked out at {}", path), CYAN));
    }
    match (row.state, &row.landed, &row.likely) {
        (Some(State::Landed(_) | State::OnParent), Some(landed), _) => {
            lines.push(line_with_name(
                bformat!("Landed: {}", cleanup::landing(repo, landed)?),
                MAGENTA,
            ));
        }
        (Some(State::Likely), _, Some(likely)) => {
            let at = repo.short_id(&likely.at)?;
            lines.push(line_with_name(
                bformat!("Likely landed on {} as {}", likely.target, at),
                CYAN,
            ));
        }
        _ => {}
    }
    let notes = advice::restack(repo, row)?
        .into_iter()
        .chain(advice::about_unknown(repo, std::slice::from_ref(row))?);
    lines.extend(notes.map(|note| line_with_name(note, YELLOW)));
    Ok(lines)
}

/// The commits and the files.
pub fn work(repo: &Repo, work: &Work) -> Result<Text> {
    let mut lines = vec![match work.count {
        0 => line("No commits of its own. The latest:", BOLD),
        count => line(counted(count, "commit", "commits"), BOLD),
    }];
    for commit in &work.commits {
        lines.push(vec![
            Cell::styled(bformat!("  {} ", repo.short_id(&commit.id)?), YELLOW),
            Cell::styled(spelt_out(&commit.subject), PLAIN),
            Cell::styled(bformat!("  {}", commit.author_name), DIM),
        ]);
    }
    lines.extend(more(work.count, work.commits.len()));
    match &work.files {
        Ok(files) if files.is_empty() => {}
        Ok(files) => {
            lines.push(line(counted(files.len(), "changed file", "changed files"), BOLD));
            for file in files.iter().take(MOST_LINES) {
                let status = match file.status {
                    FileStatus::Added => Cell::styled("  A ", GREEN),
                    FileStatus::Modified => Cell::styled("  M ", YELLOW),
                    FileStatus::Deleted => Cell::styled("  D ", RED),
                };
                lines.push(vec![
                    status,
                    Cell::styled(spelt_out(&file.path), PLAIN).cut_in_middle(0),
                ]);
            }
            lines.extend(more(files.len(), MOST_LINES));
        }
        Err(error) => lines.extend(failure(error)),
    }
    Ok(lines)
}

/// The changes that the likely commit lacks.
pub fn leftover(repo: &Repo, patches: &[FilePatch]) -> Result<Text> {
    let mut lines =
        vec![line(if patches.is_empty() { "Nothing left over" } else { "Left over" }, BOLD)];
    let text = patch::render(repo, patches, Screen::default())?;
    for text in text.lines().take(MOST_LINES) {
        let style = match text.first() {
            Some(b'+') => GREEN,
            Some(b'-') => RED,
            Some(b'@') => CYAN,
            Some(b' ') => PLAIN,
            _ => DIM,
        };
        lines.push(line(spelt_out(text), style));
    }
    lines.extend(more(text.lines().count(), MOST_LINES));
    Ok(lines)
}

/// An error, shown in place of the part that failed.
pub fn failure(error: &Error) -> Text {
    error.causes.iter().chain([&error.message]).map(|text| line(text, RED)).collect()
}

fn more(count: usize, shown: usize) -> Option<Vec<Cell>> {
    (count > shown).then(|| line(format!("  and {} more", count - shown), DIM))
}

fn spelt_out(text: &[u8]) -> String {
    patch::spelt_out(text).replace('\t', "    ")
}

/// What a deletion would do to a branch, the gravest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Risk {
    Unlanded,
    Stays,
    Nothing,
}

/// The question, and each branch with what its deletion would mean, for a screen `width` wide.
pub fn question(
    repo: &Repo,
    rows: &[Row],
    targets: &[Target],
    width: usize,
) -> Result<(String, Text)> {
    let mut lines = Vec::new();
    for row in rows {
        let is_target = targets.iter().any(|target| target.name.as_ref() == Some(&row.branch.name));
        let (risk, words) = match (&row.worktree, &row.landed) {
            _ if row.branch.kind == Kind::Detached => (Risk::Stays, "stays: no branch".into()),
            (Some(path), _) => (Risk::Stays, bformat!("stays: checked out at {}", path)),
            _ if row.is_checked_out => (Risk::Stays, "stays: checked out in a worktree".into()),
            _ if is_target => {
                (Risk::Unlanded, "is the target: its work may be nowhere else".into())
            }
            _ if row.state == Some(State::New) => (Risk::Nothing, "has no work yet".into()),
            _ if row.state == Some(State::Unknown) => {
                (Risk::Unlanded, "may hold unlanded work".into())
            }
            (None, Some(landed)) if row.state == Some(State::OnParent) => (
                Risk::Unlanded,
                bformat!("{}, which has not landed", cleanup::landing(repo, landed)?),
            ),
            (None, Some(landed)) if row.reverted.is_some() => {
                (Risk::Unlanded, bformat!("{}, but reverted", cleanup::landing(repo, landed)?))
            }
            (None, Some(landed)) => (Risk::Nothing, cleanup::landing(repo, landed)?),
            _ if row.likely.is_some() => {
                (Risk::Unlanded, "likely landed, but may hold unlanded work".into())
            }
            (None, None) => (Risk::Unlanded, "holds unlanded work".into()),
        };
        let style = if risk == Risk::Unlanded { RED } else { DIM };
        let name = Cell::styled(row.branch.short_name(), BOLD);
        lines.push((risk, in_full(name, Cell::styled(words, style), width)));
    }
    lines.sort_by(|(a, _), (b, _)| a.cmp(b));
    let count = |wanted| lines.iter().filter(|(risk, _)| *risk == wanted).count();
    let going = counted(rows.len() - count(Risk::Stays), "branch", "branches");
    let question = match count(Risk::Unlanded) {
        _ if count(Risk::Stays) == rows.len() => "Nothing can be deleted. Press a key.".into(),
        0 => format!("Delete {going}? [y/N]"),
        unlanded => format!("Delete {going}, {unlanded} unlanded? [y/N]"),
    };
    Ok((question, lines.into_iter().flat_map(|(_, text)| text).collect()))
}

/// A name and its remark on one line, or else on as many as they need. Nothing is cut, because
/// the user must see exactly which branch is meant.
fn in_full(name: Cell, remark: Cell, width: usize) -> Text {
    let gap = |length| Cell::styled(" ".repeat(length), PLAIN);
    if 2 + name.width() + 2 + remark.width() <= width {
        return vec![vec![gap(2), name, gap(2), remark]];
    }
    let indented = |cell: Cell, indent: usize| {
        let pieces = cell.wrapped(width.saturating_sub(indent));
        pieces.into_iter().map(move |piece| vec![gap(indent), piece])
    };
    indented(name, 2).chain(indented(remark, 4)).collect()
}
