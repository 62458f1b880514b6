//! Decides whether a branch matches the query, and how well. nucleo does the fuzzy matching.
//!
//! Text that is not ASCII goes through [`fold`] first, on both sides. That splits each accent from
//! its letter, so a query without the accent matches by skipping it, like any other character.

use bstr::ByteSlice;
use nucleo_matcher::{Config, Matcher, Utf32Str, Utf32String, chars};
use std::cmp::Reverse;
use unicode_normalization::UnicodeNormalization;

/// How well a branch matches. The better fit sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact,
    /// The same name but for case, or for how its accents are encoded.
    Equivalent,
    /// `in_subject` counts the words that the name lacks. It outweighs the score.
    Fuzzy {
        in_subject: u16,
        score: Reverse<u32>,
    },
}

/// Among more branches than this, a word is scored where it first matches, not where it fits best.
const MOST_SCORED_FULLY: usize = 4000;

/// Stands for the stroke or hook of a letter such as `ł`, which Unicode does not decompose.
const STROKE: char = '\u{335}';

/// Words that must each match the name or the subject.
pub struct Query<'a> {
    text: &'a str,
    words: Vec<Word>,
    is_greedy: bool,
    matcher: Matcher,
    /// A buffer for the folded form of a name or subject.
    letters: Vec<char>,
}

struct Word {
    letters: Utf32String,
    /// True unless the word has a capital.
    ignores_case: bool,
}

/// `text` in the form that is compared: accents follow their letters, and each letter has one small
/// form, so that `ς` equals `σ` and `ß` equals `ss`.
fn fold(text: &[u8], ignores_case: bool) -> impl Iterator<Item = char> {
    text.chars().nfkd().flat_map(move |letter| {
        let stays_capital = !ignores_case && letter.is_uppercase();
        let capitals = letter.to_lowercase().flat_map(char::to_uppercase);
        capitals.flat_map(char::to_lowercase).flat_map(move |small| {
            let base = chars::normalize(small);
            let cased = base.to_uppercase().next().filter(|_| stays_capital).unwrap_or(base);
            std::iter::once(cased).chain((base != small).then_some(STROKE))
        })
    })
}

impl<'a> Query<'a> {
    /// For a search among `count` branches. Only white space is special in `text`, since `!`, `$`
    /// and `'` can all be part of a name.
    pub fn new(text: &'a str, count: usize) -> Self {
        let word = |word: &str| {
            let ignores_case = !word.chars().any(char::is_uppercase);
            let letters = String::from_iter(fold(word.as_bytes(), ignores_case));
            Word { letters: letters.into(), ignores_case }
        };
        let mut config = Config::DEFAULT;
        config.normalize = false;
        Self {
            text: text.trim(),
            words: text.split_whitespace().map(word).collect(),
            is_greedy: count > MOST_SCORED_FULLY,
            matcher: Matcher::new(config),
            letters: Vec::new(),
        }
    }

    /// `None` if it does not match.
    pub fn fit(&mut self, name: &[u8], subject: &[u8]) -> Option<Fit> {
        let text = self.text.as_bytes();
        let is_equivalent = match name.is_ascii() && text.is_ascii() {
            true => name.eq_ignore_ascii_case(text),
            false => fold(name, true).eq(fold(text, true)),
        };
        if is_equivalent {
            return Some(if name == text { Fit::Exact } else { Fit::Equivalent });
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
        let Word { letters: word, ignores_case } = &self.words[word];
        self.matcher.config.ignore_case = *ignores_case && text.is_ascii();
        let text = if text.is_ascii() {
            Utf32Str::Ascii(text)
        } else {
            self.letters.clear();
            self.letters.extend(fold(text, *ignores_case));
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
    fn case_accents_and_their_encoding_do_not_hide_a_name() {
        for (query, name) in [
            ("lodz", "Łódź"),
            ("Lodz", "Łódź"),
            ("łodz", "ŁÓDŹ"),
            ("café", "cafe\u{301}"),
            ("cafe\u{301}", "café"),
            ("οδος", "ΟΔΟΣ"),
            ("οδοσ", "οδός"),
            ("Οδος", "Οδός"),
            ("strasse", "Straße"),
            ("straße", "STRASSE"),
            ("istanbul", "İSTANBUL"),
            ("ışık", "IŞIK"),
            ("dong", "Đồng"),
            ("soren", "SØREN"),
            ("елка", "Ёлка"),
            ("한글", "\u{1112}\u{1161}\u{11ab}\u{1100}\u{1173}\u{11af}"),
            ("api", "ＡＰＩ"),
        ] {
            assert!(fit(query, format!("fix/{name}-2"), "").is_some(), "{query} in {name}");
            assert!(fit(query, "x", name).is_some(), "{query} in the subject {name}");
        }
        assert_eq!(fit("café", "CAFE\u{301}", ""), Some(Fit::Equivalent));
    }

    #[test]
    fn a_capital_or_an_accent_in_the_query_must_be_there() {
        for (query, name) in [("Łó", "łódź"), ("Οδ", "οδος"), ("ł", "lodz"), ("ó", "ödön")]
        {
            assert_eq!(fit(query, name, ""), None, "{query} in {name}");
        }
    }

    #[test]
    fn names_match_without_their_accents_and_in_spite_of_stray_bytes() {
        assert!(fit("cafe", "café", "").is_some());
        assert!(fit("é", "École", "").is_some() && fit("é", "e", "").is_none());
        assert!(fit("cf!$", b"caf\xe9!$", "").is_some());
    }
}
