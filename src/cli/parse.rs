//! Git's rules for options, on top of lexopt's tokens: prefixes, `--no-` forms and optional values.

use super::table::{self, Spec, Takes};
use super::{Options, Standalone, usage};
use crate::base::{Error, Result, sys};
use crate::git::text::until;
use bstr::{BString, ByteSlice};
use lexopt::{Arg, Parser};
use std::ffi::OsString;

/// The options up to the first fault, and that fault. Git resolves revisions as it meets them, so
/// an error in an earlier one is reported first.
pub fn parse(arguments: &[BString]) -> (Options, Result<()>) {
    let mut options = Options::default();
    let words: Vec<&[u8]> = arguments.iter().map(|argument| &argument[..]).collect();
    options.standalone = match words[..] {
        [b"--help"] => Some(Standalone::Help),
        [b"--git-completion-helper"] => Some(Standalone::CompletionHelper { hidden_too: false }),
        [b"--git-completion-helper-all"] => Some(Standalone::CompletionHelper { hidden_too: true }),
        _ => None,
    };
    let mut parser = Parser::from_args(arguments.iter().map(|argument| sys::os_str(argument)));
    parser.set_short_equals(false);
    let outcome = read_all(&mut parser, &mut options);
    if let Some(Standalone::Usage { hidden_too }) = options.standalone
        && !options.filters.is_empty()
    {
        (options.standalone, options.late_usage) = (None, Some(hidden_too));
    }
    (options, outcome)
}

fn text(argument: OsString) -> BString {
    argument.into_encoded_bytes().into()
}

fn read_all(parser: &mut Parser, options: &mut Options) -> Result<()> {
    // The argument being read, and how many short options have been taken from it.
    let (mut word, mut taken) = (BString::default(), 0);
    while !matches!(
        options.standalone,
        Some(Standalone::Usage { .. } | Standalone::Help | Standalone::CompletionHelper { .. })
    ) {
        if let Some(mut rest) = parser.try_raw_args() {
            (word, taken) = (rest.peek().map(sys::bytes).unwrap_or_default().into(), 0);
            if word == "--" || word == "--end-of-options" {
                options.arguments.extend(rest.by_ref().skip(1).map(text));
            }
        }
        match parser.next().map_err(|error| Error::usage(error.to_string()))? {
            None => break,
            Some(Arg::Value(argument)) => options.arguments.push(text(argument)),
            Some(Arg::Long(_)) if word == "--help" || word == "--help-all" => {
                options.standalone = Some(Standalone::Usage { hidden_too: word != "--help" })
            }
            Some(Arg::Long(_)) => {
                let (spec, on) = find_long(&word[2..])?;
                let shown = bformat!(
                    "option `{}{}'",
                    if on { "" } else { "no-" },
                    spec.long.unwrap_or_default()
                );
                let joined = parser.optional_value().map(text);
                if joined.is_some() && (!on || spec.takes == Takes::Nothing) {
                    return Err(Error::usage(bformat!("{} takes no value", shown)));
                }
                options.set(
                    spec.id,
                    on,
                    if on { value(parser, spec, joined, &shown)? } else { None },
                )?;
            }
            Some(Arg::Short(letter)) => {
                taken += 1;
                let Some(spec) = table::all().find(|spec| spec.short == Some(letter)) else {
                    check_dashes(&word[1..], taken == 1)?;
                    options.standalone = Some(unknown_short(letter, &word[taken..])?);
                    continue;
                };
                let joined = (spec.takes != Takes::Nothing)
                    .then(|| parser.optional_value())
                    .flatten()
                    .map(text);
                check_dashes(&word[1..], taken == 1 && joined.is_none())?;
                options.set(
                    spec.id,
                    true,
                    value(parser, spec, joined, &bformat!("switch `{}'", letter))?,
                )?;
            }
        }
    }
    Ok(())
}

fn value(
    parser: &mut Parser,
    spec: &Spec,
    joined: Option<BString>,
    shown: &[u8],
) -> Result<Option<BString>> {
    let mut next = || parser.value().ok().map(text);
    match spec.takes {
        Takes::Nothing | Takes::Optional(_) => Ok(joined),
        Takes::CommitOrHead => Ok(joined.or_else(next).or(Some("HEAD".into()))),
        Takes::Required(_) => joined
            .or_else(&mut next)
            .map(Some)
            .ok_or_else(|| Error::usage(bformat!("{} requires a value", shown))),
    }
}

/// `rest` is the argument from that letter on.
fn unknown_short(letter: char, rest: &[u8]) -> Result<Standalone> {
    match letter {
        'h' => Ok(Standalone::Usage { hidden_too: false }),
        _ if letter.is_ascii() => Err(usage::error(bformat!("unknown switch `{}'", letter))),
        _ => Err(usage::error(bformat!("unknown non-ascii option in string: `-{}'", rest))),
    }
}

/// Refuse `-list` rather than read it as four letters.
fn check_dashes(letters: &[u8], applies: bool) -> Result<()> {
    let is_long = || {
        letters.starts_with(b"no-")
            || table::specs(false)
                .filter_map(|spec| spec.long)
                .any(|long| long.as_bytes().starts_with(letters))
    };
    if applies && letters.len() >= 3 && is_long() {
        return Err(Error::usage(bformat!("did you mean `--{}` (with two dashes)?", letters)));
    }
    Ok(())
}

/// The option that `written` (without its dashes) names, and whether it is turned on.
fn find_long(written: &[u8]) -> Result<(&'static Spec, bool)> {
    let typed = until(written, b'=');
    let forms =
        table::specs(false).filter_map(|spec| Some((spec, spec.long?))).flat_map(|(spec, long)| {
            let is_negated = typed.starts_with(b"no-");
            // `--no` and `--n` abbreviate every negation, but never `--no-contains` itself.
            let positive =
                (is_negated == long.starts_with("no-")).then(|| (spec, true, long.to_owned()));
            let negative = spec.negatable.then(|| (spec, false, format!("no-{long}")));
            let again = negative.clone().filter(|_| typed == b"no-");
            [positive, negative, again].into_iter().flatten()
        });
    let candidates: Vec<_> =
        forms.filter(|(.., form)| form.as_bytes().starts_with(typed)).collect();
    let exact = candidates
        .iter()
        .find(|(.., form)| form.as_bytes() == typed)
        .map(|&(spec, on, _)| (spec, on));
    let ours = || {
        table::specs(true)
            .find(|spec| spec.long.is_some_and(|long| long.as_bytes() == typed))
            .map(|spec| (spec, true))
    };
    match (exact, &candidates[..]) {
        (Some(found), _) => Ok(found),
        (None, &[(spec, on, _)]) => Ok((spec, on)),
        (None, [.., (.., first), (.., second)]) => Err(usage::error(bformat!(
            "ambiguous option: {} (could be --{} or --{})",
            written,
            first,
            second
        ))),
        (None, []) => {
            ours().ok_or_else(|| usage::error(bformat!("unknown option `{}'", written.as_bstr())))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::{Criterion, Verb};

    fn parsed(line: &str) -> Result<Options> {
        let (options, outcome) = parse(&line.split(' ').map(BString::from).collect::<Vec<_>>());
        outcome.map(|()| options)
    }

    #[test]
    fn letters_bundle_and_prefixes_stand_for_options() {
        let options = parsed("-vvu=x --sor=a --no-verb -v -- -d").unwrap();
        assert_eq!((options.verbose, options.verb().unwrap()), (1, Verb::SetUpstream("=x".into())));
        assert_eq!((options.sort, options.arguments), (vec!["a".into()], vec!["-d".into()]));
    }

    #[test]
    fn contains_takes_the_next_word_whatever_it_is_and_head_when_last() {
        assert_eq!(
            parsed("--contains -v --no-merged").unwrap().filters,
            [Criterion::Contains("-v".into()), Criterion::NoMerged("HEAD".into())]
        );
    }

    #[test]
    fn none_of_our_options_changes_what_git_makes_of_a_prefix() {
        for own in table::specs(true).filter_map(|spec| spec.long) {
            assert!(
                table::specs(true).any(|spec| spec.id == find_long(own.as_bytes()).unwrap().0.id),
                "{own} is hidden by git's"
            );
            for prefix in
                (1..own.len()).map(|length| &own[..length]).filter(|prefix| *prefix != "journal")
            {
                assert!(
                    find_long(prefix.as_bytes())
                        .ok()
                        .is_none_or(|(spec, _)| table::specs(false).any(|git| git.id == spec.id)),
                    "{prefix}"
                );
            }
        }
    }
}
