//! What each key does. Nothing here reads the repository or the terminal.

use super::keys::{Extent, Key, Stride};
use super::list::{Item, List};
use crate::query::Row;

/// What a key asks of the world outside.
#[derive(Debug, PartialEq)]
pub enum Action {
    Leave,
    Accept,
    Delete(Vec<Item>),
    Undo,
}

/// "Delete these?"
pub struct Question {
    pub items: Vec<Item>,
    /// Their rows, once it is known which have landed. Until then it cannot be answered.
    pub rows: Option<Vec<Row>>,
}

/// How many lines a page key goes by.
#[derive(Clone, Copy, Default)]
pub struct Pages {
    pub list: usize,
    pub preview: usize,
}

/// All that the user has done so far.
pub struct State {
    pub list: List,
    pub question: Option<Question>,
    /// Shown until the next key.
    pub message: Option<String>,
    /// The first line of the preview that is on the screen.
    pub scroll: usize,
    pub pages: Pages,
    /// The query with the latest keys, which the list has yet to get. Keys that come at once so
    /// cost one search.
    typed: String,
}

impl State {
    /// As at the start.
    pub fn new(list: List) -> Self {
        let (pages, typed) = (Pages::default(), String::new());
        Self { list, question: None, message: None, scroll: 0, pages, typed }
    }

    /// Filter the list by all that was typed.
    pub fn catch_up(&mut self) {
        if self.typed != self.list.query() {
            self.list.set_query(self.typed.clone());
            self.scroll = 0;
        }
    }

    /// Whether `key` has to wait for something that is being worked out. So keys that are typed
    /// ahead do what they would have done later.
    pub fn holds_back(&mut self, key: &Key) -> bool {
        match (key, &self.question) {
            (Key::Interrupt | Key::Escape, _) => false,
            (_, Some(question)) => question.rows.is_none(),
            (Key::Accept | Key::Delete | Key::Mark(_), None) => {
                self.catch_up();
                self.list.is_searching()
            }
            (Key::Type(_) | Key::Paste(_) | Key::Erase(_), None) => false,
            (Key::Move(..) | Key::Scroll(..) | Key::Undo, None) => false,
        }
    }

    /// Obey `key`.
    pub fn press(&mut self, key: Key) -> Option<Action> {
        self.message = None;
        if !matches!(key, Key::Type(_) | Key::Paste(_) | Key::Erase(_)) {
            self.catch_up();
            self.list.touch();
        }
        match key {
            Key::Interrupt => return Some(Action::Leave),
            Key::Scroll(way, stride) => {
                self.scroll = way.step(self.scroll, stride, self.pages.preview, usize::MAX);
            }
            _ if self.question.is_some() => return self.answer(&key),
            Key::Escape => return Some(Action::Leave),
            Key::Accept => return (!self.list.chosen().is_empty()).then_some(Action::Accept),
            Key::Undo => return Some(Action::Undo),
            Key::Type(letter) => self.typed.push(letter),
            Key::Paste(text) => self.typed.extend(text.chars().filter(|it| !it.is_control())),
            Key::Erase(extent) => self.erase(extent),
            Key::Move(way, stride) => {
                self.list.step(way, stride, self.pages.list);
                self.scroll = 0;
            }
            Key::Mark(way) => {
                let item = self.list.current()?;
                self.list.entries[item].is_marked ^= true;
                return self.press(Key::Move(way, Stride::Line));
            }
            Key::Delete => {
                let items = Some(self.list.chosen()).filter(|items| !items.is_empty())?;
                (self.question, self.scroll) = (Some(Question { items, rows: None }), 0);
            }
        }
        None
    }

    /// Any key but `y` is a no.
    fn answer(&mut self, key: &Key) -> Option<Action> {
        self.scroll = 0;
        let question = self.question.take()?;
        let is_yes = matches!(key, Key::Type('y' | 'Y')) && question.rows.is_some();
        is_yes.then_some(Action::Delete(question.items))
    }

    fn erase(&mut self, extent: Extent) {
        let kept = match extent {
            Extent::Letter => self.typed.char_indices().next_back().map_or(0, |(at, _)| at),
            Extent::Word => {
                let without_end = self.typed.trim_end_matches(|it: char| !it.is_alphanumeric());
                without_end.trim_end_matches(char::is_alphanumeric).len()
            }
            Extent::All => 0,
        };
        self.typed.truncate(kept);
    }
}

#[cfg(test)]
mod tests {
    use super::super::keys::Way;
    use super::super::list::tests::list;
    use super::*;

    #[test]
    fn marks_outlive_the_query_that_found_them() {
        let mut state = State::new(list(&["a", "b", "c"]));
        let mark = || Key::Mark(Way::Down);
        for key in [Key::Type('c'), mark(), Key::Erase(Extent::Letter), Key::Type('a'), mark()] {
            assert_eq!(state.press(key), None);
        }
        assert_eq!(state.list.chosen(), [0, 2]);
    }

    #[test]
    fn only_a_yes_to_a_finished_question_deletes() {
        let mut state = State::new(list(&["a"]));
        for (key, expected) in [
            (Key::Accept, None),
            (Key::Escape, None),
            (Key::Paste("y".into()), None),
            (Key::Type('y'), Some(Action::Delete(vec![0]))),
        ] {
            state.press(Key::Delete);
            assert!(state.holds_back(&Key::Type('y')));
            state.question.as_mut().unwrap().rows = Some(Vec::new());
            assert_eq!(state.press(key), expected);
            assert!(state.question.is_none());
        }
    }

    #[test]
    fn enter_waits_for_the_subjects_if_no_name_matches() {
        let mut state = State::new(list(&["a", "b"]));
        state.press(Key::Type('z'));
        assert!(state.holds_back(&Key::Accept));
        state.list.set_subjects(vec![b"y".to_vec(), b"z".to_vec()]);
        assert!(!state.holds_back(&Key::Accept));
        assert_eq!(
            (state.press(Key::Accept), state.list.chosen()),
            (Some(Action::Accept), vec![1])
        );
    }

    #[test]
    fn a_word_is_erased_with_the_marks_after_it() {
        let mut state = State::new(list(&[]));
        state.press(Key::Paste("fix/été-\n".into()));
        state.press(Key::Erase(Extent::Word));
        assert_eq!(state.typed, "fix/");
    }
}
