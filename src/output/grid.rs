//! `--column`: a list set out in rows and columns.

use super::width;
use crate::git::appearance::columns::{ColumnStyle, Fill};
use std::iter::repeat_n;

/// Whether to use columns at all is the caller's choice: `style.when` is not looked at.
pub fn write(out: &mut Vec<u8>, cells: &[&[u8]], style: ColumnStyle, terminal_width: usize) {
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
