//! Git's rules for options, on top of lexopt's tokens: prefixes, `--no-` forms and optional values.

use super::options::{Options, Sign};
use super::request::{Shown, Standalone, Stray};
use super::table::{self, Completes, Provider, Spec, Takes, Value};
use super::usage;
use crate::base::{Error, Result, sys};
use crate::git::text::until;
use bstr::BString;
use lexopt::{Arg, Parser};
use std::ffi::OsString;

/// Fill in `options` up to the first fault.
pub(super) fn read(words: &[BString], options: &mut Options) -> Result<()> {
    if let [only] = words {
        options.standalone = match &only[..] {
            b"--help" => Some(Standalone::Help),
            b"--git-completion-helper" => Some(Standalone::CompletionHelper(Shown::Usual)),
            b"--git-completion-helper-all" => Some(Standalone::CompletionHelper(Shown::HiddenToo)),
            _ => None,
        };
        if options.standalone.is_some() {
            return Ok(());
        }
    }
    let mut parser = Parser::from_args(words.iter().map(|word| sys::os_str(word)));
    parser.set_short_equals(false);
    Scanner { parser, options, word: BString::default(), letters_taken: 0 }.read_all()
}

fn text(argument: OsString) -> BString {
    argument.into_encoded_bytes().into()
}

struct Scanner<'a> {
    parser: Parser,
    options: &'a mut Options,
    /// The argument being read, and how many short options have been taken from it.
    word: BString,
    letters_taken: usize,
}

impl Scanner<'_> {
    /// Asking for the usage ends the reading.
    fn read_all(&mut self) -> Result<()> {
        while self.options.usage().is_none() {
            self.start_word();
            match self.parser.next().map_err(|error| Error::usage(error.to_string()))? {
                None => break,
                Some(Arg::Value(operand)) => self.options.operands.push(text(operand)),
                Some(Arg::Long(_)) => self.read_long()?,
                Some(Arg::Short(letter)) => self.read_short(letter)?,
            }
        }
        Ok(())
    }

    /// Between two arguments, note the next. After `--`, all that follows is an operand.
    fn start_word(&mut self) {
        let Some(rest) = self.parser.try_raw_args() else { return };
        self.word = rest.peek().map(sys::bytes).unwrap_or_default().into();
        self.letters_taken = 0;
        if self.word == "--" || self.word == "--end-of-options" {
            self.options.operands.extend(rest.skip(1).map(text));
        }
    }

    fn read_long(&mut self) -> Result<()> {
        if self.word == "--help" || self.word == "--help-all" {
            let shown = if self.word == "--help" { Shown::Usual } else { Shown::HiddenToo };
            self.options.standalone = Some(Standalone::Usage(shown));
            return Ok(());
        }
        let typed = until(&self.word[2..], b'=');
        let Spelling { spec, sign, name } = find_long(&self.word[2..]).inspect_err(|_| {
            self.options.unknown = candidates(typed).is_empty().then(|| typed.into());
        })?;
        let shown = bformat!("option `{}'", name);
        let joined = self.parser.optional_value().map(text);
        if joined.is_some() && (sign == Sign::Negated || spec.takes == Takes::Nothing) {
            return Err(Error::usage(bformat!("{} takes no value", shown)));
        }
        if joined.is_none() && matches!(spec.takes, Takes::Optional(Value(_, Completes::Refs))) {
            self.note_stray(name);
        }
        let value = match sign {
            Sign::Plain => self.value(spec, joined, &shown)?,
            Sign::Negated => None,
        };
        self.options.set(spec.id, sign, value)
    }

    /// Note the operand that follows `option`, if one does.
    fn note_stray(&mut self, option: String) {
        let next = self.parser.try_raw_args().and_then(|rest| Some(text(rest.peek()?.into())));
        if let Some(word) = next.filter(|word| !word.starts_with(b"-")) {
            self.options.stray = Some(Stray { option, word });
        }
    }

    fn read_short(&mut self, letter: char) -> Result<()> {
        self.letters_taken += 1;
        let spec = table::all().find(|spec| spec.short == Some(letter));
        let takes_value = spec.is_some_and(|spec| spec.takes != Takes::Nothing);
        let joined = if takes_value { self.parser.optional_value().map(text) } else { None };
        if self.letters_taken == 1 && joined.is_none() {
            refuse_single_dash(&self.word[1..])?;
        }
        match spec {
            Some(spec) => {
                let value = self.value(spec, joined, &bformat!("switch `{}'", letter))?;
                self.options.set(spec.id, Sign::Plain, value)
            }
            None if letter == 'h' => {
                self.options.standalone = Some(Standalone::Usage(Shown::Usual));
                Ok(())
            }
            None if letter.is_ascii() => Err(usage::error(bformat!("unknown switch `{}'", letter))),
            None => {
                let rest = &self.word[self.letters_taken..];
                Err(usage::error(bformat!("unknown non-ascii option in string: `-{}'", rest)))
            }
        }
    }

    /// `shown` is how messages name the option.
    fn value(
        &mut self,
        spec: &Spec,
        joined: Option<BString>,
        shown: &[u8],
    ) -> Result<Option<BString>> {
        let next = || self.parser.value().ok().map(text);
        match spec.takes {
            Takes::Nothing | Takes::Optional(_) => Ok(joined),
            Takes::CommitOrHead => Ok(joined.or_else(next).or(Some("HEAD".into()))),
            Takes::Required(_) => match joined.or_else(next) {
                None => Err(Error::usage(bformat!("{} requires a value", shown))),
                value => Ok(value),
            },
        }
    }
}

/// Refuse `-list` rather than read it as four letters.
fn refuse_single_dash(letters: &[u8]) -> Result<()> {
    let mut names = table::specs(Provider::Git).filter_map(|spec| spec.long);
    if letters.len() >= 3
        && (letters.starts_with(b"no-") || names.any(|long| long.as_bytes().starts_with(letters)))
    {
        return Err(Error::usage(bformat!("did you mean `--{}` (with two dashes)?", letters)));
    }
    Ok(())
}

/// A long option written out in full, without its dashes.
#[derive(Clone)]
struct Spelling {
    spec: &'static Spec,
    sign: Sign,
    name: String,
}

/// The spellings of git's options that start with `typed`, in git's order.
fn candidates(typed: &[u8]) -> Vec<Spelling> {
    let mut all = Vec::new();
    for spec in table::specs(Provider::Git) {
        let Some(long) = spec.long else { continue };
        // `--no` and `--n` abbreviate every negation, but never `--no-contains` itself.
        if typed.starts_with(b"no-") == long.starts_with("no-") {
            all.push(Spelling { spec, sign: Sign::Plain, name: long.into() });
        }
        if spec.negatable {
            // Git's complaint about a bare `--no-` names the last negation twice.
            let times = if typed == b"no-" { 2 } else { 1 };
            let negated = Spelling { spec, sign: Sign::Negated, name: format!("no-{long}") };
            all.extend(std::iter::repeat_n(negated, times));
        }
    }
    all.retain(|spelling| spelling.name.as_bytes().starts_with(typed));
    all
}

/// The option that `written`, without its dashes, names.
fn find_long(written: &[u8]) -> Result<Spelling> {
    let typed = until(written, b'=');
    let candidates = candidates(typed);
    let exact = candidates.iter().find(|spelling| spelling.name.as_bytes() == typed);
    match (exact, &candidates[..]) {
        (Some(found), _) | (None, [found]) => Ok(found.clone()),
        (None, [.., first, second]) => Err(usage::error(bformat!(
            "ambiguous option: {} (could be --{} or --{})",
            written,
            first.name,
            second.name
        ))),
        (None, []) => {
            find_ours(typed).ok_or_else(|| usage::error(bformat!("unknown option `{}'", written)))
        }
    }
}

fn find_ours(typed: &[u8]) -> Option<Spelling> {
    table::specs(Provider::Ours).find_map(|spec| {
        let name = spec.long.filter(|long| long.as_bytes() == typed)?;
        Some(Spelling { spec, sign: Sign::Plain, name: name.into() })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::options::{Criterion, Verb};

    fn parsed(line: &str) -> Result<Options> {
        let mut options = Options::default();
        read(&line.split(' ').map(BString::from).collect::<Vec<_>>(), &mut options)?;
        Ok(options)
    }

    #[test]
    fn letters_bundle_and_prefixes_stand_for_options() {
        let options = parsed("-vvu=x --sor=a --no-verb -v -- -d").unwrap();
        assert_eq!((options.verbose, options.verb().unwrap()), (1, Verb::SetUpstream("=x".into())));
        assert_eq!((options.sort, options.operands), (vec!["a".into()], vec!["-d".into()]));
    }

    #[test]
    fn contains_takes_the_next_word_whatever_it_is_and_head_when_last() {
        assert_eq!(
            parsed("--contains -v --no-merged").unwrap().criteria,
            [Criterion::Contains("-v".into()), Criterion::NoMerged("HEAD".into())]
        );
    }

    #[test]
    fn none_of_our_options_changes_what_git_makes_of_a_prefix() {
        for own in table::specs(Provider::Ours).filter_map(|spec| spec.long) {
            assert!(
                table::specs(Provider::Ours)
                    .any(|spec| spec.id == find_long(own.as_bytes()).unwrap().spec.id),
                "{own} is hidden by git's"
            );
            for prefix in
                (1..own.len()).map(|length| &own[..length]).filter(|prefix| *prefix != "journal")
            {
                assert!(
                    find_long(prefix.as_bytes())
                        .ok()
                        .is_none_or(
                            |found| table::specs(Provider::Git).any(|git| git.id == found.spec.id)
                        ),
                    "{prefix}"
                );
            }
        }
    }
}
