//! A table with a heading that is cut to fit a terminal.

use super::style::{self, Glyphs};
use super::width;
use crate::git::appearance::color::RESET;
use anstyle::Style;

const GAP: usize = 2;

/// A text that is safe to show, and its colour.
#[derive(Clone, Default)]
pub struct Cell {
    text: String,
    color: Vec<u8>,
}

impl Cell {
    /// Control characters and stray bytes become `?`, so that no text can bend the table.
    pub fn new(text: impl AsRef<[u8]>, color: &[u8]) -> Self {
        Self { text: style::harmless(text.as_ref()), color: color.to_vec() }
    }

    /// The same in one of our own styles.
    pub fn styled(text: impl AsRef<[u8]>, style: Style) -> Self {
        Self::new(text, style.to_string().as_bytes())
    }

    /// How many columns it takes.
    pub fn width(&self) -> usize {
        width::of_text(self.text.as_bytes())
    }

    /// The text in its colour, and its width, with an ellipsis if it has to be cut.
    fn fitted(&self, room: usize, glyphs: Glyphs) -> (Vec<u8>, usize) {
        let (mut text, mut used) = (self.text.clone(), self.width());
        if used > room {
            let ellipsis: String = glyphs.ellipsis.chars().take(room).collect();
            used = ellipsis.chars().count();
            let fits = |c: &char| {
                let needed = used + width::of_text(c.encode_utf8(&mut [0; 4]).as_bytes());
                used = if needed <= room { needed } else { used };
                needed <= room
            };
            text = self.text.chars().take_while(fits).chain(ellipsis.chars()).collect();
        }
        let is_plain = text.is_empty() || self.color.is_empty();
        (
            if is_plain { text.into() } else { bformat!("{}{}{}", self.color, text, RESET).into() },
            used,
        )
    }
}

/// `cells` one after the other, as far as they fit.
pub fn run(cells: &[Cell], mut room: usize, glyphs: Glyphs) -> Vec<u8> {
    let mut line = Vec::new();
    for cell in cells {
        let (text, used) = cell.fitted(room, glyphs);
        line.extend(text);
        room = if used < cell.width() { 0 } else { room - used };
    }
    line
}

/// A heading and the cells below it.
pub struct Column {
    pub heading: Cell,
    pub cells: Vec<Cell>,
    /// The width that it is cut to before any column is left out; `None` if it is never cut.
    pub narrowest: Option<usize>,
    /// The room that it asks for even if its cells need less.
    pub reserved: usize,
}

impl Column {
    /// What its cells need, or else what is reserved. Zero if it has nothing to show.
    pub fn width(&self) -> usize {
        self.cells.iter().map(Cell::width).max().unwrap_or(0).max(self.reserved)
    }
}

/// Empty columns are left out. When room is short, the widest of those that may be cut gives way,
/// and after that the columns on the right go.
pub fn lines(mut columns: Vec<Column>, room: usize, glyphs: Glyphs) -> Vec<Vec<u8>> {
    columns.retain(|column| column.width() > 0);
    let natural = |column: &Column| column.width().max(column.heading.width()).min(room);
    let least = |column: &Column| natural(column).min(column.narrowest.unwrap_or(usize::MAX));
    let total =
        |widths: &[usize]| widths.iter().sum::<usize>() + GAP * widths.len().saturating_sub(1);
    let mut floors: Vec<_> = columns.iter().map(least).collect();
    while floors.len() > 1 && total(&floors) > room {
        floors.pop();
    }
    columns.truncate(floors.len());
    let mut widths: Vec<_> = columns.iter().map(natural).collect();
    while total(&widths) > room
        && let Some(at) = (0..widths.len()).max_by_key(|&at| widths[at] - floors[at])
    {
        widths[at] -= 1;
    }
    let line = |row: usize| {
        let (mut line, mut pending) = (Vec::new(), 0);
        for (column, &room) in columns.iter().zip(&widths) {
            let cell = row.checked_sub(1).map_or(&column.heading, |row| &column.cells[row]);
            let (text, used) = cell.fitted(room, glyphs);
            if !text.is_empty() {
                line.extend(" ".repeat(std::mem::take(&mut pending)).bytes().chain(text));
            }
            pending += room.saturating_sub(used) + GAP;
        }
        line
    };
    columns.first().map_or(Vec::new(), |first| (0..=first.cells.len()).map(line).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(room: usize) -> Vec<String> {
        let column = |heading, text, narrowest| Column {
            heading: Cell::new(heading, b""),
            cells: vec![Cell::new(text, b"")],
            narrowest,
            reserved: 0,
        };
        let columns = vec![
            column("NAME", "日本語の枝", Some(6)),
            column("NONE", "", None),
            column("SUBJECT", "ring \x07 the bell", Some(8)),
        ];
        lines(columns, room, Glyphs::UNICODE)
            .into_iter()
            .map(|line| String::from_utf8(line).unwrap())
            .collect()
    }

    #[test]
    fn columns_are_cut_and_then_dropped_to_fit() {
        assert_eq!(shown(80), ["NAME        SUBJECT", "日本語の枝  ring ? the bell"]);
        assert_eq!(shown(16), ["NAME    SUBJECT", "日本…   ring ? …"]);
        assert_eq!(shown(10), ["NAME", "日本語の枝"]);
    }
}
