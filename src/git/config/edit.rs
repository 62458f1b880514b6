//! Edits to the `[branch "…"]` sections of a config file that keep every other byte, and put new
//! bytes where git would.

use super::sections::{self, Section};
use super::syntax::{BadLine, Token, Tokens, end_line, header};
use bstr::BString;
use std::ops::Range;

/// One change to a config file.
#[derive(Clone, Debug)]
pub enum ConfigEdit {
    /// Replace the key's one value, or add it. `None` removes it. A key with several values is
    /// left as it is.
    Set {
        key: Key,
        value: Option<BString>,
    },
    Add {
        key: Key,
        value: BString,
    },
    /// Replace all of the key's values.
    SetAll {
        key: Key,
        values: Vec<Option<BString>>,
    },
    Rename {
        from: BString,
        to: BString,
    },
    Copy {
        from: BString,
        to: BString,
    },
    Remove(Vec<BString>),
    /// Put these, as they are, in place of all sections of `branches`.
    Restore {
        branches: Vec<BString>,
        sections: Vec<Section>,
    },
}

/// `branch.<branch>.<name>`, with `name` in lower case.
#[derive(Clone, Debug)]
pub struct Key {
    pub branch: BString,
    pub name: BString,
}

impl Key {
    /// The key `name` of `branch`.
    pub fn new(branch: &[u8], name: impl Into<BString>) -> Self {
        Self { branch: branch.into(), name: name.into() }
    }

    /// As git's messages spell it.
    pub fn full(&self) -> BString {
        bformat!("branch.{}.{}", self.branch, self.name)
    }
}

impl ConfigEdit {
    /// `text` with this edit made.
    pub fn apply(&self, text: &[u8]) -> Result<Vec<u8>, BadLine> {
        Ok(match self {
            Self::Set { key, value } => {
                let file = File::parse(text, key)?;
                match (&file.entries()[..], value) {
                    ([], Some(value)) => file.add(Some(value)),
                    (&[at], Some(value)) => {
                        file.splice(file.tokens[at].1.clone(), &line(key, Some(value)))
                    }
                    (&[at], None) => file.remove(at),
                    _ => text.to_vec(),
                }
            }
            Self::Add { key, value } => File::parse(text, key)?.add(Some(value)),
            Self::SetAll { key, values } => {
                let mut text = text.to_vec();
                while let file = File::parse(&text, key)?
                    && let Some(&at) = file.entries().last()
                {
                    text = file.remove(at);
                }
                values.iter().try_fold(text, |text, value| {
                    Ok(File::parse(&text, key)?.add(value.as_ref()))
                })?
            }
            Self::Rename { from, to } => sections::rename(text, from, to)?,
            Self::Copy { from, to } => sections::copy(text, from, to)?,
            Self::Remove(branches) => sections::remove(text, branches)?,
            Self::Restore { branches, sections } => sections::restore(text, branches, sections)?,
        })
    }
}

/// How many values `key` has in `text`.
pub fn count_values(text: &[u8], key: &Key) -> Result<usize, BadLine> {
    Ok(File::parse(text, key)?.entries().len())
}

fn line(key: &Key, value: Option<&BString>) -> Vec<u8> {
    let Some(value) = value else { return bformat!("\t{}\n", key.name).into() };
    let is_fragile = value.starts_with(b" ")
        || value.ends_with(b" ")
        || value.iter().any(|byte| b";#\r".contains(byte));
    let quote = if is_fragile { "\"" } else { "" };
    let mut escaped = Vec::new();
    for &byte in value.iter() {
        match byte {
            b'\n' => escaped.extend(b"\\n"),
            b'\t' => escaped.extend(b"\\t"),
            b'"' | b'\\' => escaped.extend([b'\\', byte]),
            _ => escaped.push(byte),
        }
    }
    bformat!("\t{} = {}{}{}\n", key.name, quote, escaped, quote).into()
}

/// A file seen from one key.
struct File<'a> {
    text: &'a [u8],
    tokens: Vec<(Token, Range<usize>)>,
    key: &'a Key,
    section: BString,
}

impl<'a> File<'a> {
    fn parse(text: &'a [u8], key: &'a Key) -> Result<Self, BadLine> {
        Ok(Self {
            text,
            tokens: Tokens::new(text).collect::<Result<_, _>>()?,
            key,
            section: bformat!("branch.{}", key.branch),
        })
    }

    fn entries(&self) -> Vec<usize> {
        let full = self.key.full();
        (0..self.tokens.len())
            .filter(|&at| matches!(&self.tokens[at].0, Token::Entry { key, .. } if *key == full))
            .collect()
    }

    /// `[branch.name]` reads in lower case, so unlike git we add no key of `Name` under it.
    fn is_our_header(&self, token: &Token) -> bool {
        matches!(token, Token::Header { name, .. } if *name == self.section)
    }

    /// Replace `range`, with the indentation before it, by whole lines.
    fn splice(&self, range: Range<usize>, lines: &[u8]) -> Vec<u8> {
        let mut out = self.text[..range.start].to_vec();
        while !range.is_empty() && out.pop_if(|byte| matches!(byte, b' ' | b'\t' | b'\r')).is_some()
        {
        }
        end_line(&mut out);
        [&out, lines, &self.text[range.end..]].concat()
    }

    fn add(&self, value: Option<&BString>) -> Vec<u8> {
        let (mut inside, mut end) = (false, None);
        for (token, span) in &self.tokens {
            if let Token::Header { .. } = token {
                inside = self.is_our_header(token);
            }
            if inside && matches!(token, Token::Header { .. } | Token::Entry { .. }) {
                end = Some(span.end);
            }
        }
        let line = line(self.key, value);
        match end {
            Some(end) => {
                let end = end
                    + usize::from(
                        self.text[end - 1] != b'\n' && self.text.get(end) == Some(&b'\n'),
                    );
                self.splice(end..end, &line)
            }
            None => self.splice(
                self.text.len()..self.text.len(),
                &[header(&self.key.branch), line].concat(),
            ),
        }
    }

    /// Remove an entry, and its section if no entry or comment is left in or before that.
    fn remove(&self, at: usize) -> Vec<u8> {
        let is_void =
            |(token, _): &&(Token, _)| *token == Token::Blank || self.is_our_header(token);
        let first = at - self.tokens[..at].iter().rev().take_while(is_void).count();
        let next = at + 1 + self.tokens[at + 1..].iter().take_while(is_void).count();
        let is_alone = self.tokens[first..at].iter().any(|(token, _)| self.is_our_header(token))
            && !matches!(self.tokens[..first].last(), Some((Token::Comment, _)))
            && matches!(self.tokens.get(next), None | Some((Token::Header { .. }, _)));
        let (first, last) = if is_alone { (first, next - 1) } else { (at, at) };
        self.splice(self.tokens[first].1.start..self.tokens[last].1.end, b"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(text: &str, edit: ConfigEdit) -> String {
        String::from_utf8(edit.apply(text.as_bytes()).unwrap()).unwrap()
    }

    fn set(name: &str, value: Option<&str>) -> ConfigEdit {
        ConfigEdit::Set { key: Key::new(b"x", name), value: value.map(Into::into) }
    }

    #[test]
    fn a_new_key_follows_the_last_entry_of_its_section() {
        let edited = apply("[branch \"x\"]\n  a=1\n# note\n[b]\n", set("c", Some("two; \"3\"\n")));
        assert_eq!(edited, "[branch \"x\"]\n  a=1\n\tc = \"two; \\\"3\\\"\\n\"\n# note\n[b]\n");
    }

    #[test]
    fn an_emptied_section_goes_unless_a_comment_is_near() {
        assert_eq!(
            apply("[a]\nb\n\n[branch \"x\"]\n\tc = 1\n[d]\n", set("c", None)),
            "[a]\nb\n[d]\n"
        );
        assert_eq!(
            apply("# why\n[branch \"x\"]\n\tc = 1\n", set("c", None)),
            "# why\n[branch \"x\"]\n"
        );
    }

    #[test]
    fn an_unfinished_last_line_is_never_joined_to_what_we_add() {
        let copy = || ConfigEdit::Copy { from: "x".into(), to: "y".into() };
        assert_eq!(
            apply("[branch \"x\"]\n\trebase", copy()),
            "[branch \"x\"]\n\trebase\n[branch \"y\"]\n\trebase\n"
        );
        assert_eq!(
            apply("[a]\nb = c\\", set("d", Some("e"))),
            "[a]\nb = c\\\n\n[branch \"x\"]\n\td = e\n"
        );
    }

    #[test]
    fn a_bracket_in_a_continued_value_is_not_a_header() {
        let text = "[branch \"x\"]\n\tdescription = a\\\n[wip]\n[b]\n";
        assert_eq!(apply(text, ConfigEdit::Remove(vec!["x".into()])), "[b]\n");
    }
}
