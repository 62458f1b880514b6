//! `--column`: a list set out as a table.

use super::{When, width};
use crate::base::{Error, Result};
use std::iter::repeat_n;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Fill {
    #[default]
    Columns,
    Rows,
    Plain,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub when: When,
    fill: Fill,
    /// Each column is as wide as its own cells, not as the widest of all.
    dense: bool,
}

impl Style {
    /// Lay a value of `column.ui` or `--column=` over this style.
    pub fn apply(&mut self, words: &[u8]) -> Result<()> {
        let (mut when, mut fill) = (None, None);
        for word in words.split(|byte| matches!(byte, b' ' | b',')) {
            match word {
                b"" => {}
                b"always" => when = Some(When::Always),
                b"never" => when = Some(When::Never),
                b"auto" => when = Some(When::Auto),
                b"column" => fill = Some(Fill::Columns),
                b"row" => fill = Some(Fill::Rows),
                b"plain" => fill = Some(Fill::Plain),
                b"dense" => self.dense = true,
                b"nodense" => self.dense = false,
                _ => return Err(Error::failed(bformat!("unsupported option '{}'", word))),
            }
        }
        // Naming a layout turns columns on.
        self.when = when.or(fill.map(|_| When::Always)).unwrap_or(self.when);
        self.fill = fill.unwrap_or(self.fill);
        Ok(())
    }
}

/// Whether to use columns at all is the caller's choice: `style.when` is not looked at.
pub fn write(out: &mut Vec<u8>, cells: &[&[u8]], style: Style, terminal_width: usize) {
    // A span is a cell with the blank after it. The terminal's last column stays empty.
    let spans: Vec<usize> = cells.iter().map(|cell| width::of_cell(cell) + 1).collect();
    let Some(&widest) = spans.iter().max() else { return };
    let room = if style.fill == Fill::Plain { 0 } else { terminal_width.saturating_sub(1) };
    let columns = (room / widest).clamp(1, cells.len());
    let mut grid = Grid { rows: cells.len().div_ceil(columns), columns, fill: style.fill };
    let mut column_spans = vec![widest; columns];
    if style.dense {
        (grid, column_spans) = tighten(grid, &spans, room);
    }
    for row in (0..grid.rows).take_while(|&row| grid.index(row, 0) < cells.len()) {
        let mut gap = 0;
        for (column, column_span) in column_spans.iter().enumerate() {
            let index = grid.index(row, column);
            let Some(cell) = cells.get(index) else { break };
            out.extend(repeat_n(b' ', gap));
            out.extend_from_slice(cell);
            gap = column_span - spans[index] + 1;
        }
        out.push(b'\n');
    }
}

#[derive(Clone, Copy)]
struct Grid {
    rows: usize,
    columns: usize,
    fill: Fill,
}

impl Grid {
    fn index(self, row: usize, column: usize) -> usize {
        match self.fill {
            Fill::Rows => row * self.columns + column,
            Fill::Columns | Fill::Plain => column * self.rows + row,
        }
    }
}

/// Take away one row at a time until the next would not fit. Yields the span of each column too.
fn tighten(mut grid: Grid, spans: &[usize], room: usize) -> (Grid, Vec<usize>) {
    let maxima = Maxima::new(spans);
    let measure = |grid: Grid| -> Vec<usize> {
        let span = |column: usize| match grid.fill {
            Fill::Rows => spans[column..].iter().step_by(grid.columns).copied().fold(0, usize::max),
            _ => maxima.between(grid.index(0, column), grid.index(0, column + 1)),
        };
        (0..grid.columns).map(span).collect()
    };
    let mut column_spans = measure(grid);
    for rows in (1..grid.rows).rev() {
        let next = Grid { rows, columns: spans.len().div_ceil(rows), ..grid };
        // Filled by rows, the same number of columns is the same table.
        if grid.fill == Fill::Rows && next.columns == grid.columns {
            continue;
        }
        let next_spans = measure(next);
        if next_spans.iter().sum::<usize>() > room {
            break;
        }
        (grid, column_spans) = (next, next_spans);
    }
    (grid, column_spans)
}

/// A segment tree, so that trying a row count does not read every cell again.
struct Maxima(Vec<usize>);

impl Maxima {
    fn new(values: &[usize]) -> Self {
        let mut tree = values.repeat(2);
        for node in (1..values.len()).rev() {
            tree[node] = tree[2 * node].max(tree[2 * node + 1]);
        }
        Self(tree)
    }

    /// The largest of the values in `start..end` that exist, or 0.
    fn between(&self, start: usize, end: usize) -> usize {
        let count = self.0.len() / 2;
        let (mut start, mut end) = (count + start, count + end.min(count));
        let mut largest = 0;
        while start < end {
            largest = largest.max(self.0[start]).max(self.0[end - 1]);
            (start, end) = (start.div_ceil(2), end / 2);
        }
        largest
    }
}
