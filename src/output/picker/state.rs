//! The picker's state, and how each key changes it. Nothing here reads the repository or the
//! terminal, so it can be tested alone.

use super::keys::{EraseUnit, Keystroke, Stride};
use super::list::{Item, List};
use crate::query::Row;

/// What a key needs beyond a change of state.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Leave,
    Accept,
    Delete(Vec<Item>),
    Undo,
}

/// The confirmation before a deletion.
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

/// The list with its query and marks, and any open question.
pub struct PickerState {
    pub list: List,
    pub question: Option<Question>,
    /// Shown until the next key.
    pub message: Option<String>,
    /// The first line of the preview that is on the screen.
    pub scroll: usize,
    pub pages: Pages,
    /// The query as typed. The list gets it in [`Self::apply_query`], so that a burst of keys
    /// costs only one search.
    typed: String,
}

impl PickerState {
    /// With an empty query and no question.
    pub fn new(list: List) -> Self {
        let (pages, typed) = (Pages::default(), String::new());
        Self { list, question: None, message: None, scroll: 0, pages, typed }
    }

    /// Filter the list by all that was typed.
    pub fn apply_query(&mut self) {
        if self.typed != self.list.query() {
            self.list.set_query(self.typed.clone());
            self.scroll = 0;
        }
    }

    /// Whether `key` depends on a result that a worker has yet to deliver. Holding it back makes
    /// a key that is typed ahead act as if it were typed afterwards.
    pub fn must_wait(&mut self, key: &Keystroke) -> bool {
        match (key, &self.question) {
            (Keystroke::Interrupt | Keystroke::Escape, _) => false,
            (_, Some(question)) => question.rows.is_none(),
            (
                Keystroke::Accept | Keystroke::Delete | Keystroke::Mark(_) | Keystroke::Move(..),
                None,
            ) => {
                self.apply_query();
                self.list.is_searching()
            }
            (Keystroke::Type(_) | Keystroke::Paste(_) | Keystroke::Erase(_), None) => false,
            (Keystroke::Scroll(..) | Keystroke::Undo, None) => false,
        }
    }

    /// Apply `key`.
    pub fn press(&mut self, key: Keystroke) -> Option<Effect> {
        self.message = None;
        if !matches!(key, Keystroke::Type(_) | Keystroke::Paste(_) | Keystroke::Erase(_)) {
            self.apply_query();
            self.list.touch();
        }
        match key {
            Keystroke::Interrupt => return Some(Effect::Leave),
            Keystroke::Scroll(way, stride) => {
                self.scroll = way.step(self.scroll, stride, self.pages.preview, usize::MAX);
            }
            _ if self.question.is_some() => return self.answer(&key),
            Keystroke::Escape => return Some(Effect::Leave),
            Keystroke::Accept => return (!self.list.chosen().is_empty()).then_some(Effect::Accept),
            Keystroke::Undo => return Some(Effect::Undo),
            Keystroke::Type(letter) => self.typed.push(letter),
            Keystroke::Paste(text) => self.typed.extend(text.chars().filter(|it| !it.is_control())),
            Keystroke::Erase(extent) => self.erase(extent),
            Keystroke::Move(way, stride) => {
                self.list.step(way, stride, self.pages.list);
                self.scroll = 0;
            }
            Keystroke::Mark(way) => {
                let item = self.list.current()?;
                self.list.entries[item].is_marked ^= true;
                return self.press(Keystroke::Move(way, Stride::Line));
            }
            Keystroke::Delete => {
                let items = Some(self.list.chosen()).filter(|items| !items.is_empty())?;
                (self.question, self.scroll) = (Some(Question { items, rows: None }), 0);
            }
        }
        None
    }

    /// Any key but `y` is a no.
    fn answer(&mut self, key: &Keystroke) -> Option<Effect> {
        self.scroll = 0;
        let question = self.question.take()?;
        let is_yes = matches!(key, Keystroke::Type('y' | 'Y')) && question.rows.is_some();
        is_yes.then_some(Effect::Delete(question.items))
    }

    fn erase(&mut self, extent: EraseUnit) {
        let kept = match extent {
            EraseUnit::Letter => self.typed.char_indices().next_back().map_or(0, |(at, _)| at),
            EraseUnit::Word => {
                let without_end = self.typed.trim_end_matches(|it: char| !it.is_alphanumeric());
                without_end.trim_end_matches(char::is_alphanumeric).len()
            }
            EraseUnit::All => 0,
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
        let mut state = PickerState::new(list(&["a", "b", "c"]));
        let mark = || Keystroke::Mark(Way::Down);
        for key in [
            Keystroke::Type('c'),
            mark(),
            Keystroke::Erase(EraseUnit::Letter),
            Keystroke::Type('a'),
            mark(),
        ] {
            assert_eq!(state.press(key), None);
        }
        assert_eq!(state.list.chosen(), [0, 2]);
    }

    #[test]
    fn only_a_yes_to_a_finished_question_deletes() {
        let mut state = PickerState::new(list(&["a"]));
        for (key, expected) in [
            (Keystroke::Accept, None),
            (Keystroke::Escape, None),
            (Keystroke::Paste("y".into()), None),
            (Keystroke::Type('y'), Some(Effect::Delete(vec![0]))),
        ] {
            state.press(Keystroke::Delete);
            assert!(state.must_wait(&Keystroke::Type('y')));
            state.question.as_mut().unwrap().rows = Some(Vec::new());
            assert_eq!(state.press(key), expected);
            assert!(state.question.is_none());
        }
    }

    #[test]
    fn enter_waits_for_the_subjects_if_no_name_matches() {
        let mut state = PickerState::new(list(&["a", "b"]));
        state.press(Keystroke::Type('z'));
        assert!(state.must_wait(&Keystroke::Accept));
        state.list.set_subjects(vec![b"y".to_vec(), b"z".to_vec()]);
        assert!(!state.must_wait(&Keystroke::Accept));
        assert_eq!(
            (state.press(Keystroke::Accept), state.list.chosen()),
            (Some(Effect::Accept), vec![1])
        );
    }

    #[test]
    fn a_word_is_erased_with_the_marks_after_it() {
        let mut state = PickerState::new(list(&[]));
        state.press(Keystroke::Paste("fix/été-\n".into()));
        state.press(Keystroke::Erase(EraseUnit::Word));
        assert_eq!(state.typed, "fix/");
    }
}
