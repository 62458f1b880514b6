//! How well a branch answers a query.

use bstr::ByteSlice;
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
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

/// Words that must each match the name or the subject. One with a capital minds case.
pub struct Query<'a> {
    text: &'a str,
    words: Pattern,
    matcher: Matcher,
    letters: Vec<char>,
}

impl<'a> Query<'a> {
    /// No character but the blank is special: `!`, `$` and `'` can all be part of a name.
    pub fn new(text: &'a str) -> Self {
        let words = Pattern::new(text, CaseMatching::Smart, Normalization::Smart, AtomKind::Fuzzy);
        Self {
            text: text.trim(),
            words,
            matcher: Matcher::new(Config::DEFAULT),
            letters: Vec::new(),
        }
    }

    /// `None` if it does not match.
    pub fn fit(&mut self, name: &[u8], subject: &[u8]) -> Option<Fit> {
        if name.eq_ignore_ascii_case(self.text.as_bytes()) {
            return Some(if name == self.text.as_bytes() {
                Fit::Exact
            } else {
                Fit::ExactButForCase
            });
        }
        let (mut in_subject, mut total) = (0u16, 0);
        for word in &self.words.atoms {
            let mut score = |text: &[u8]| match text.is_ascii() {
                true => word.score(Utf32Str::Ascii(text), &mut self.matcher),
                false => {
                    self.letters.clear();
                    self.letters.extend(text.chars());
                    word.score(Utf32Str::Unicode(&self.letters), &mut self.matcher)
                }
            };
            let in_name = score(name);
            in_subject = in_subject.saturating_add(in_name.is_none().into());
            total += u32::from(in_name.or_else(|| score(subject))?);
        }
        Some(Fit::Fuzzy { in_subject, score: Reverse(total) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(query: &str, name: impl AsRef<[u8]>, subject: &str) -> Option<Fit> {
        Query::new(query).fit(name.as_ref(), subject.as_bytes())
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
        assert!(fit("cf!$", b"caf\xe9!$", "").is_some());
    }
}
