//! Git's settings for how output looks: colours and columns.

pub mod color;
pub mod columns;

/// When to use colour or columns. `Auto` means on a terminal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum When {
    #[default]
    Never,
    Always,
    Auto,
}

impl When {
    /// `never`, `always` or `auto`, in any letter case.
    pub fn named(word: &[u8]) -> Option<Self> {
        let words = [("never", Self::Never), ("always", Self::Always), ("auto", Self::Auto)];
        words
            .into_iter()
            .find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes()))
            .map(|(_, when)| when)
    }
}
