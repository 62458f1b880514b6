//! How well a branch answers a query.

use bstr::ByteSlice;
use nucleo_matcher::{Config, Matcher, Utf32Str, Utf32String, chars};
use std::cmp::Reverse;

/// The better fit is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact,
    ExactButForCase,
    /// Words that only the subject has count against it, before any score does.
    Fuzzy {
        in_subject: u16,
        score: Reverse<u32>,
    },
}

/// Among more branches than this, a word is scored where it first matches, not where it fits best.
const MOST_SCORED_FULLY: usize = 4000;

/// Words that must each match the name or the subject.
pub struct Query<'a> {
    text: &'a str,
    words: Vec<Word>,
    is_greedy: bool,
    matcher: Matcher,
    /// Room for a text that is not ASCII.
    letters: Vec<char>,
}

/// A capital makes it mind case, and an accent makes it mind accents.
struct Word {
    letters: Utf32String,
    ignores_case: bool,
    ignores_accents: bool,
}

impl<'a> Query<'a> {
    /// For a search among `count` branches. Only white space is special in `text`, since `!`, `$`
    /// and `'` can all be part of a name.
    pub fn new(text: &'a str, count: usize) -> Self {
        let word = |word: &str| Word {
            letters: word.into(),
            ignores_case: !word.chars().any(chars::is_upper_case),
            ignores_accents: word.chars().all(|letter| chars::normalize(letter) == letter),
        };
        Self {
            text: text.trim(),
            words: text.split_whitespace().map(word).collect(),
            is_greedy: count > MOST_SCORED_FULLY,
            matcher: Matcher::new(Config::DEFAULT),
            letters: Vec::new(),
        }
    }

    /// `None` if it does not match.
    pub fn fit(&mut self, name: &[u8], subject: &[u8]) -> Option<Fit> {
        let text = self.text.as_bytes();
        if name.eq_ignore_ascii_case(text) {
            return Some(if name == text { Fit::Exact } else { Fit::ExactButForCase });
        }
        let (mut in_subject, mut total) = (0u16, 0u32);
        for word in 0..self.words.len() {
            let in_name = self.score(word, name);
            in_subject = in_subject.saturating_add(in_name.is_none().into());
            total = total.saturating_add(in_name.or_else(|| self.score(word, subject))?.into());
        }
        Some(Fit::Fuzzy { in_subject, score: Reverse(total) })
    }

    fn score(&mut self, word: usize, text: &[u8]) -> Option<u16> {
        let Word { letters: word, ignores_case, ignores_accents } = &self.words[word];
        self.matcher.config.ignore_case = *ignores_case;
        self.matcher.config.normalize = *ignores_accents;
        let text = if text.is_ascii() {
            Utf32Str::Ascii(text)
        } else {
            self.letters.clear();
            self.letters.extend(text.chars());
            Utf32Str::Unicode(&self.letters)
        };
        match self.is_greedy {
            true => self.matcher.fuzzy_match_greedy(text, word.slice(..)),
            false => self.matcher.fuzzy_match(text, word.slice(..)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(query: &str, name: impl AsRef<[u8]>, subject: &str) -> Option<Fit> {
        let fit = |count| Query::new(query, count).fit(name.as_ref(), subject.as_bytes());
        assert_eq!(fit(1).is_some(), fit(usize::MAX).is_some());
        fit(1)
    }

    #[test]
    fn an_exact_name_beats_a_fuzzy_one_which_beats_a_subject() {
        let fits = [("fix", ""), ("Fix", ""), ("fix-it", ""), ("affix", ""), ("other", "fix")];
        let fits = fits.map(|(name, subject)| fit("fix", name, subject).unwrap());
        assert!(fits.is_sorted_by(|a, b| a < b), "{fits:?}");
    }

    #[test]
    fn every_word_must_match_the_name_or_the_subject() {
        assert!(fit("pars crash", "parser", "Mend a crash").is_some());
        assert!(fit("pars leak", "parser", "Mend a crash").is_none());
    }

    #[test]
    fn names_match_without_their_accents_and_in_spite_of_stray_bytes() {
        assert!(fit("cafe", "café", "").is_some());
        assert!(fit("é", "École", "").is_some() && fit("é", "e", "").is_none());
        assert!(fit("cf!$", b"caf\xe9!$", "").is_some());
    }
}
