//! The key bindings: from a terminal event to the [`Keystroke`] that the picker acts on.

use termina::event::{Event, KeyCode, KeyEvent, KeyEventKind, Modifiers};

/// The meaning of a key.
#[derive(Clone, Debug, PartialEq)]
pub enum Keystroke {
    Type(char),
    /// Pasted text. It only extends the query, even if it holds control characters.
    Paste(String),
    Erase(EraseUnit),
    Move(Way, Stride),
    /// Scroll the preview.
    Scroll(Way, Stride),
    /// Mark or unmark, and move on.
    Mark(Way),
    Accept,
    Delete,
    Undo,
    /// Answer no if a question is open, and otherwise leave.
    Escape,
    Interrupt,
}

/// How much of the query is erased.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EraseUnit {
    Letter,
    Word,
    All,
}

/// A direction on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Up,
    Down,
}

/// How far a key goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stride {
    Line,
    Page,
    End,
}

impl Way {
    /// The place, from 0 to `last`, that is one `stride` this way of `from`.
    pub fn step(self, from: usize, stride: Stride, page: usize, last: usize) -> usize {
        let length = match stride {
            Stride::Line => 1,
            Stride::Page => page.max(1),
            Stride::End => usize::MAX,
        };
        match self {
            Self::Up => from.saturating_sub(length).min(last),
            Self::Down => from.saturating_add(length).min(last),
        }
    }
}

impl Keystroke {
    /// `None` for an event that means nothing here.
    pub fn of(event: Event) -> Option<Self> {
        let KeyEvent { code, modifiers, .. } = match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => key,
            Event::Paste(text) => return Some(Self::Paste(text)),
            _ => return None,
        };
        let is_shifted = modifiers.contains(Modifiers::SHIFT);
        Some(match code {
            KeyCode::Char(letter) if modifiers.contains(Modifiers::CONTROL) => control(letter)?,
            KeyCode::Backspace if modifiers.contains(Modifiers::ALT) => {
                Self::Erase(EraseUnit::Word)
            }
            _ if modifiers.contains(Modifiers::ALT) => return None,
            KeyCode::Char(letter) => Self::Type(letter),
            KeyCode::Backspace => Self::Erase(EraseUnit::Letter),
            KeyCode::Up if is_shifted => Self::Scroll(Way::Up, Stride::Line),
            KeyCode::Down if is_shifted => Self::Scroll(Way::Down, Stride::Line),
            KeyCode::Up => Self::Move(Way::Up, Stride::Line),
            KeyCode::Down => Self::Move(Way::Down, Stride::Line),
            KeyCode::PageUp => Self::Move(Way::Up, Stride::Page),
            KeyCode::PageDown => Self::Move(Way::Down, Stride::Page),
            KeyCode::Home => Self::Move(Way::Up, Stride::End),
            KeyCode::End => Self::Move(Way::Down, Stride::End),
            KeyCode::Tab => Self::Mark(Way::Down),
            KeyCode::BackTab => Self::Mark(Way::Up),
            KeyCode::Enter => Self::Accept,
            KeyCode::Escape => Self::Escape,
            _ => return None,
        })
    }
}

fn control(letter: char) -> Option<Keystroke> {
    Some(match letter {
        'b' => Keystroke::Scroll(Way::Up, Stride::Page),
        'c' => Keystroke::Interrupt,
        'f' => Keystroke::Scroll(Way::Down, Stride::Page),
        'g' => Keystroke::Escape,
        'h' => Keystroke::Erase(EraseUnit::Letter),
        // An Enter that was typed ahead arrives as a line feed.
        'j' => Keystroke::Accept,
        'n' => Keystroke::Move(Way::Down, Stride::Line),
        'p' => Keystroke::Move(Way::Up, Stride::Line),
        'u' => Keystroke::Erase(EraseUnit::All),
        'w' => Keystroke::Erase(EraseUnit::Word),
        'x' => Keystroke::Delete,
        'z' => Keystroke::Undo,
        _ => return None,
    })
}
