//! Sorting a list of branches and rendering it.

mod details;
pub mod json;
pub mod overview;
pub mod sort;
pub mod standard;
pub mod tree;

use crate::base::Result;
use crate::output::format::{Sheet, Template};
use crate::query::{Branch, Inquiry};

/// Whether branches stand under their parents.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrangement {
    List,
    Tree,
}

/// Takes output a run of whole lines at a time.
pub type Sink<'a> = &'a mut dyn FnMut(Lines) -> Result<()>;

/// Lines that may themselves hold newlines, each followed by one.
#[derive(Default)]
pub struct Lines {
    pub text: Vec<u8>,
    ends: Vec<usize>,
}

impl Lines {
    /// Add `notes`, if there are any, after an empty line.
    fn add_notes(&mut self, notes: Vec<bstr::BString>) {
        if !notes.is_empty() {
            self.end_line();
        }
        for note in notes {
            self.text.extend(note.iter());
            self.end_line();
        }
    }

    /// End the line that was appended to `text`.
    pub fn end_line(&mut self) {
        self.ends.push(self.text.len());
        self.text.push(b'\n');
    }

    /// Each line as `change` makes it.
    pub fn map(&self, change: impl Fn(&[u8]) -> Vec<u8>) -> Self {
        let mut changed = Self::default();
        for line in self.iter() {
            changed.text.extend(change(line));
            changed.end_line();
        }
        changed
    }

    /// Each line, without its final newline.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let starts = std::iter::once(0).chain(self.ends.iter().map(|end| end + 1));
        starts.zip(&self.ends).map(|(start, &end)| &self.text[start..end])
    }
}

/// One line for each branch, by a `--format`.
pub fn formatted(
    template: &Template,
    inquiry: &mut Inquiry,
    branches: &[Branch],
    omit_empty: bool,
    sink: Sink,
) -> Result<()> {
    // Wide formats go out in waves, so that memory does not grow with their padding.
    const WAVE_BYTES: usize = 16 << 20;
    let table = Sheet::new(template.atoms(), inquiry, branches)?;
    let wave = (WAVE_BYTES / template.fixed_size.max(1)).max(1);
    for start in (0..branches.len()).step_by(wave) {
        let runs =
            table.map(start..branches.len().min(start + wave), |row, lines: &mut Lines| {
                let length = lines.text.len();
                template.write(row, &mut lines.text)?;
                if !omit_empty || lines.text.len() > length {
                    lines.end_line();
                }
                Ok(())
            })?;
        runs.into_iter().try_for_each(&mut *sink)?;
    }
    Ok(())
}
