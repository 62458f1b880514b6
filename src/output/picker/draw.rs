//! Lays out the screen. From the top: the query, the table of branches, the preview, and a line for
//! the keys, a message or the question.

use super::preview::{Text, counted, line, line_with_name};
use super::screen::{ScreenContent, Size};
use super::state::{Pages, PickerState};
use crate::git::appearance::color::RESET;
use crate::output::style::{self, BOLD, DIM, Glyphs, PLAIN, YELLOW};
use crate::output::table::{self, Cell, Column};
use anstyle::Style;

/// The columns before the table, for the cursor and the mark.
const GUTTER: usize = 2;
/// The query, the table's heading and the last line.
const FIXED_LINES: usize = 3;
/// A shorter screen shows only the list, or only the details of the question.
const LOWEST_WITH_PREVIEW: usize = 10;

/// The keys, the most needed first. As many are shown as fit.
const KEYS: [&str; 7] =
    ["Tab mark", "^X delete", "Esc quit", "^Z undo", "^N/^P move", "^F/^B preview", "^U clear"];

/// How many lines the list and the preview get. A short list leaves the rest to the preview.
pub fn pages(size: Size, branches: usize, is_asking: bool) -> Pages {
    let free = size.height.saturating_sub(FIXED_LINES);
    if size.height < LOWEST_WITH_PREVIEW {
        let list = if is_asking { 0 } else { free };
        return Pages { list, preview: (free - list).saturating_sub(1) };
    }
    let list = branches.clamp(1, free / 2);
    Pages { list, preview: free - list - 1 }
}

/// What is shown besides the state.
pub struct Parts<'a> {
    /// A cell for each branch in the list's window.
    pub columns: Vec<Column>,
    /// The title of the preview.
    pub title: &'a [u8],
    pub preview: Text,
    /// Takes the place of the keys.
    pub question: Option<String>,
    /// What Enter does.
    pub verb: &'a str,
}

/// The size of the screen, and what it can show.
pub struct Canvas {
    pub size: Size,
    pub glyphs: Glyphs,
    pub colored: bool,
}

impl Canvas {
    /// A line for each line of the screen.
    pub fn draw(&self, state: &mut PickerState, mut parts: Parts) -> ScreenContent {
        let Pages { list, preview } = state.pages;
        let (prompt, caret) = self.prompt(state);
        let mut lines = vec![prompt];
        lines.extend(self.table(state, std::mem::take(&mut parts.columns)));
        lines.resize(2 + list, Vec::new());
        if preview > 0 {
            state.scroll = state.scroll.min(parts.preview.len().saturating_sub(preview));
            let hidden = parts.preview.len().saturating_sub(state.scroll + preview);
            lines.push(self.rule(parts.title, hidden));
            let shown = parts.preview.iter().skip(state.scroll).take(preview);
            lines.extend(shown.map(|cells| self.line(cells)));
        }
        lines.resize(self.size.height.saturating_sub(1), Vec::new());
        lines.push(self.line(&match parts.question.as_ref().or(state.message.as_ref()) {
            Some(text) => line_with_name(text, YELLOW.bold()),
            None => line(self.keys(parts.verb), DIM),
        }));
        ScreenContent { lines, caret }
    }

    fn line(&self, cells: &[Cell]) -> Vec<u8> {
        self.painted(table::run(cells, self.size.width, self.glyphs))
    }

    fn painted(&self, line: Vec<u8>) -> Vec<u8> {
        if self.colored { line } else { style::stripped(&line) }
    }

    /// The top line, and the column of the text cursor in it. A long query shows its end.
    fn prompt(&self, state: &PickerState) -> (Vec<u8>, usize) {
        let list = &state.list;
        let mut tally = format!("  {}/{}", list.shown().len(), list.order().len());
        if let marked @ 1.. = list.marked().count() {
            tally += &format!(", {marked} marked");
        }
        let room = self.size.width.saturating_sub(GUTTER + tally.len());
        let starts = list.query().char_indices().map(|(at, _)| at).rev().take(room);
        let ends = starts.map(|at| Cell::styled(&list.query()[at..], PLAIN));
        let query = ends.take_while(|end| end.width() <= room).last().unwrap_or_default();
        let (caret, gap) = (GUTTER + query.width(), " ".repeat(room - query.width()));
        (self.line(&[Cell::styled("> ", BOLD), query, Cell::styled(gap + &tally, DIM)]), caret)
    }

    fn table(&self, state: &mut PickerState, columns: Vec<Column>) -> Vec<Vec<u8>> {
        let window = state.list.window(state.pages.list);
        let list = &state.list;
        if list.shown().is_empty() {
            let words = match list.order() {
                [] => "  No branches",
                _ if list.is_searching() => "  Reading subjects",
                _ => "  No match",
            };
            return vec![self.line(&line(words, DIM))];
        }
        let room = self.size.width.saturating_sub(GUTTER);
        let mut texts = table::lines(columns, room, self.glyphs).into_iter();
        let mut lines =
            Vec::from_iter(texts.next().map(|it| self.painted(bformat!("  {}", it).into())));
        for (&item, text) in list.shown()[window].iter().zip(texts) {
            let mark = if list.entries[item].is_marked { '#' } else { ' ' };
            lines.push(if list.current() == Some(item) {
                let plain = Cell::styled(style::stripped(&text), PLAIN);
                let gap = " ".repeat(room.saturating_sub(plain.width()));
                let text = table::run(&[plain], room, self.glyphs);
                bformat!("{}>{}{}{}{}", Style::new().invert().to_string(), mark, text, gap, RESET)
                    .into()
            } else {
                self.painted(bformat!(" {}{}", mark, text).into())
            });
        }
        lines
    }

    /// The line above the preview. `hidden` counts the lines that are below the screen.
    fn rule(&self, title: &[u8], hidden: usize) -> Vec<u8> {
        let rule = |length| Cell::styled(self.glyphs.rule.repeat(length), DIM);
        let more = format!("({}) ", counted(hidden, "more line", "more lines"));
        let more = Cell::styled(if hidden > 0 { &more } else { "" }, DIM);
        let mut cells = vec![rule(2)];
        if !title.is_empty() {
            // On a narrow screen, the name matters more than the count.
            let room = self.size.width.saturating_sub(2 + more.width()).max(self.size.width / 2);
            let title = Cell::styled(bformat!(" {} ", title), BOLD).cut_in_middle(0);
            cells.push(title.shortened(room, self.glyphs));
        }
        cells.push(more);
        cells.push(rule(self.size.width.saturating_sub(cells.iter().map(Cell::width).sum())));
        self.line(&cells)
    }

    fn keys(&self, verb: &str) -> String {
        let mut text = format!("Enter {verb}");
        for key in KEYS {
            if text.len() + 2 + key.len() <= self.size.width {
                text = text + "  " + key;
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::super::keys::Keystroke;
    use super::super::list::tests::list;
    use super::*;
    use crate::output::width;

    #[test]
    fn every_size_of_screen_is_filled_and_never_overrun() {
        for (width, height) in (2..50).flat_map(|width| (1..14).map(move |height| (width, height)))
        {
            let size = Size { width, height };
            let mut state = PickerState::new(list(&["日本語の枝", "日本語の枝-2"]));
            state.press(Keystroke::Paste("日本語の枝".into()));
            state.apply_query();
            state.pages = pages(size, 2, false);
            let cells = vec![Cell::styled("日本語の枝".repeat(9), BOLD); 2];
            let column = Column { heading: Cell::default(), cells, narrowest: None, reserved: 0 };
            let preview = vec![line("日本語".repeat(20), DIM); 20];
            let parts =
                Parts { columns: vec![column], title: b"t", preview, question: None, verb: "go" };
            let canvas = Canvas { size, glyphs: Glyphs::UNICODE, colored: true };
            let lines = canvas.draw(&mut state, parts).lines;
            assert_eq!(lines.len(), height);
            assert!(lines.iter().all(|line| width::of_cell(line) <= width), "{size:?}");
        }
    }
}
