//! How our own views look: their colours, their lines, and what they let through to a terminal.

use crate::base::sys;
use anstyle::{AnsiColor, Style};
use bstr::ByteSlice;

/// No colour.
pub const PLAIN: Style = Style::new();
/// A heading.
pub const BOLD: Style = Style::new().bold();
/// What matters least.
pub const DIM: Style = Style::new().dimmed();
/// What is lost or wrong.
pub const RED: Style = AnsiColor::Red.on_default();
/// What is added.
pub const GREEN: Style = AnsiColor::Green.on_default();
/// What needs attention.
pub const YELLOW: Style = AnsiColor::Yellow.on_default();
/// What has landed.
pub const MAGENTA: Style = AnsiColor::Magenta.on_default();
/// What is likely to have.
pub const CYAN: Style = AnsiColor::Cyan.on_default();

/// The characters that a view is drawn with.
#[derive(Clone, Copy)]
pub struct Glyphs {
    /// Before a child that has a later sibling, and before the last.
    pub child: &'static str,
    pub last_child: &'static str,
    /// On the way down to a later sibling.
    pub trunk: &'static str,
    pub rule: &'static str,
    pub ellipsis: &'static str,
}

impl Glyphs {
    /// For a terminal that takes UTF-8.
    pub const UNICODE: Self =
        Self {
            child: "├─ ", last_child: "└─ ", trunk: "│  ", rule: "─", ellipsis: "…"
        };
    const ASCII: Self =
        Self { child: "|- ", last_child: "`- ", trunk: "|  ", rule: "-", ellipsis: ".." };

    /// Those that the locale can show.
    pub fn of_locale() -> Self {
        let named = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(sys::env);
        let locale = named.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
        match locale.to_ascii_lowercase().replace("-", "").contains_str("utf8") {
            true => Self::UNICODE,
            false => Self::ASCII,
        }
    }
}

/// Whether a terminal would act on `letter`: a control character, or one that reorders or breaks
/// the line.
pub fn is_obeyed(letter: char) -> bool {
    let is_mark = matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}');
    letter.is_control()
        || is_mark
        || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` for one line of a view. Stray bytes, and all that a terminal would obey, become `?`.
pub fn harmless(text: &[u8]) -> String {
    let shown = |letter| match letter {
        '\t' => ' ',
        _ if is_obeyed(letter) || letter == char::REPLACEMENT_CHARACTER => '?',
        _ => letter,
    };
    text.chars().map(shown).collect()
}

/// `text`, which has no escapes but ours, without them.
pub fn stripped(text: &[u8]) -> Vec<u8> {
    anstream::adapter::strip_bytes(text).into_vec()
}
