//! Coloured text that is cut or wrapped to fit a terminal, alone or as a table with a heading.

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
    /// If the text is a name, the width of what stands before it. See [`Self::cut_in_middle`].
    name_start: Option<usize>,
}

impl Cell {
    /// Control characters and stray bytes become `?`, so that no text can bend the table.
    pub fn new(text: impl AsRef<[u8]>, color: &[u8]) -> Self {
        Self { text: style::harmless(text.as_ref()), color: color.to_vec(), name_start: None }
    }

    /// The same in one of our own styles.
    pub fn styled(text: impl AsRef<[u8]>, style: Style) -> Self {
        Self::new(text, style.to_string().as_bytes())
    }

    /// Shorten it in the middle, since names and paths often differ only at the end. The first
    /// `margin` columns, such as the lines of a tree, do not count as part of the name.
    pub fn cut_in_middle(self, margin: usize) -> Self {
        Self { name_start: Some(margin), ..self }
    }

    /// How many columns it takes.
    pub fn width(&self) -> usize {
        width::of_text(self.text.as_bytes())
    }

    /// The same in at most `room` columns, with an ellipsis for what is left out.
    pub fn shortened(&self, room: usize, glyphs: Glyphs) -> Self {
        if self.width() <= room {
            return self.clone();
        }
        let ellipsis: String = glyphs.ellipsis.chars().take(room).collect();
        let room = room - ellipsis.chars().count();
        let for_end = self.name_start.map_or(0, |margin| room.saturating_sub(margin).div_ceil(2));
        let end = end_within(&self.text, for_end);
        let start = start_within(&self.text, room - width::of_text(end.as_bytes()));
        Self { text: [start, &ellipsis, end].concat(), ..self.clone() }
    }

    /// All of the text, in pieces of at most `room` columns. They are about equally long, so that
    /// the last is not a stray letter or two.
    pub fn wrapped(&self, room: usize) -> Vec<Self> {
        let (mut pieces, mut rest) = (Vec::new(), &self.text[..]);
        while let Some(first) = rest.chars().next() {
            let left = width::of_text(rest.as_bytes());
            let share = left.div_ceil(left.div_ceil(room.max(1)).max(1));
            let length = start_within(rest, share).len().max(first.len_utf8());
            pieces.push(Self {
                text: rest[..length].into(),
                color: self.color.clone(),
                name_start: None,
            });
            rest = &rest[length..];
        }
        pieces
    }

    /// The text in its colour, [shortened](Self::shortened) to `room`, and its width.
    fn fitted(&self, room: usize, glyphs: Glyphs) -> (Vec<u8>, usize) {
        let cell = self.shortened(room, glyphs);
        let used = cell.width();
        match cell.text.is_empty() || cell.color.is_empty() {
            true => (cell.text.into(), used),
            false => (bformat!("{}{}{}", cell.color, cell.text, RESET).into(), used),
        }
    }
}

fn width_of(letter: char) -> usize {
    width::of_text(letter.encode_utf8(&mut [0; 4]).as_bytes())
}

/// The longest start of `text` that fits in `room` columns.
fn start_within(text: &str, room: usize) -> &str {
    let mut used = 0;
    let too_far = text.find(|letter| {
        used += width_of(letter);
        used > room
    });
    &text[..too_far.unwrap_or(text.len())]
}

/// The longest end of `text` that fits in `room` columns, without accents whose letter does not.
fn end_within(text: &str, room: usize) -> &str {
    let mut used = 0;
    let start = text.trim_end_matches(|letter| {
        used += width_of(letter);
        used <= room
    });
    text[start.len()..].trim_start_matches(|letter| width_of(letter) == 0)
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
    fn a_name_is_cut_in_the_middle_and_keeps_its_margin() {
        let cut = |text: &str, margin, room| {
            Cell::new(text, b"").cut_in_middle(margin).shortened(room, Glyphs::UNICODE).text
        };
        assert_eq!(cut("feature/billing-part-1", 0, 12), "featu…part-1");
        assert_eq!(cut("  │  └─ feature/billing-part-1", 8, 15), "  │  └─ fea…t-1");
        assert_eq!(cut("日本語の枝の二", 0, 8), "日…の二");
        assert_eq!(cut("abcde\u{301}fg", 0, 5), "ab…fg");
        assert_eq!(cut("abcdef", 9, 1), "…");
    }

    #[test]
    fn wrapping_loses_nothing_at_any_width() {
        let text = "feature/日本語の枝-cafe\u{301}-part-2";
        for room in 0..40 {
            let pieces = Cell::new(text, b"").wrapped(room);
            assert!(pieces.iter().all(|piece| piece.width() <= room.max(2)));
            assert_eq!(String::from_iter(pieces.into_iter().map(|piece| piece.text)), text);
        }
    }

    #[test]
    fn columns_are_cut_and_then_dropped_to_fit() {
        assert_eq!(shown(80), ["NAME        SUBJECT", "日本語の枝  ring ? the bell"]);
        assert_eq!(shown(16), ["NAME    SUBJECT", "日本…   ring ? …"]);
        assert_eq!(shown(10), ["NAME", "日本語の枝"]);
    }
}
