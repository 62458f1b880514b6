//! The words of `column.ui` and `--column`.

use super::When;
use crate::base::{Error, Result};

/// The order in which cells fill the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fill {
    #[default]
    Columns,
    Rows,
    Plain,
}

/// When and how a list is set out in columns.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColumnStyle {
    pub when: When,
    pub fill: Fill,
    /// Each column is as wide as its own cells, not as the widest of all.
    pub dense: bool,
}

impl ColumnStyle {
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
