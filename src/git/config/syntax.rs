//! The syntax of a config file, as a list of spans that cover it.
//!
//! gix-config accepts files that git refuses, and edits need the exact spans.

use crate::base::bytes::is_space;
use crate::git::text::until_nul;
use std::ops::Range;

/// What some Windows editors put first.
pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// One span of a config file.
#[derive(Debug, PartialEq)]
pub enum Token {
    Blank,
    Comment,
    /// `name` is `section` or `section.subsection`, folded to lower case outside the quotes.
    Header {
        name: Vec<u8>,
        quoted: bool,
    },
    /// `key` is the full key. The span runs to the end of the line. A bare key has no value.
    Entry {
        key: Vec<u8>,
        value: Option<Vec<u8>>,
        line: u32,
    },
}

/// The number of a line that git refuses.
#[derive(Debug, PartialEq)]
pub struct BadLine(pub u32);

/// The tokens of a file with their spans, up to the first bad line.
pub struct Tokens<'a> {
    text: &'a [u8],
    at: usize,
    line: u32,
    /// The current header's name and a dot.
    stem: Vec<u8>,
}

/// Whether `byte` may be in a section's or a key's name.
pub fn is_key_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'-'
}

impl<'a> Tokens<'a> {
    /// Start reading `text`.
    pub fn new(text: &'a [u8]) -> Self {
        let at = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        Self { text, at, line: 1, stem: Vec::new() }
    }

    /// The next byte. CRLF, and the end of the file, read as a newline.
    fn peek(&self) -> u8 {
        match self.text[self.at..] {
            [] | [b'\r', b'\n', ..] => b'\n',
            [byte, ..] => byte,
        }
    }

    fn take(&mut self) -> u8 {
        let byte = self.peek();
        if byte == b'\n' {
            self.line += 1;
            self.at += usize::from(self.text.get(self.at) == Some(&b'\r'));
        }
        self.at = self.text.len().min(self.at + 1);
        byte
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let length = rest.iter().take_while(|&&byte| byte != b'\n' && wanted(byte)).count();
        let taken = match rest.split_at(length) {
            ([line @ .., b'\r'], [b'\n', ..]) => line,
            (taken, _) => taken,
        };
        self.at += taken.len();
        taken
    }

    fn token(&mut self) -> Option<Token> {
        match self.peek() {
            b'[' => self.header(),
            b'#' | b';' => {
                self.take_while(|_| true);
                Some(Token::Comment)
            }
            byte if byte.is_ascii_alphabetic() => self.entry(),
            byte if is_space(byte) => {
                while self.at < self.text.len() && is_space(self.peek()) {
                    self.take();
                }
                Some(Token::Blank)
            }
            _ => None,
        }
    }

    fn header(&mut self) -> Option<Token> {
        self.at += 1;
        let mut name =
            self.take_while(|byte| is_key_byte(byte) || byte == b'.').to_ascii_lowercase();
        let quoted = !self.take_while(is_space).is_empty();
        if quoted {
            (self.peek() == b'"').then(|| self.take())?;
            name.push(b'.');
            loop {
                name.extend(self.take_while(|byte| !matches!(byte, b'"' | b'\\')));
                match (self.peek() != b'\n').then(|| self.take())? {
                    b'"' => break,
                    _ => name.push((self.peek() != b'\n').then(|| self.take())?),
                }
            }
        }
        // Git has counted the newline by the time it misses the bracket, except after a bare name.
        if !quoted && self.peek() == b'\n' && self.at < self.text.len() {
            return None;
        }
        (self.take() == b']' && !name.is_empty()).then_some(())?;
        self.stem.clone_from(&name);
        self.stem.push(b'.');
        Some(Token::Header { name, quoted })
    }

    fn entry(&mut self) -> Option<Token> {
        let name = self.take_while(is_key_byte);
        let mut key = [&self.stem, name].concat();
        key[self.stem.len()..].make_ascii_lowercase();
        self.take_while(|byte| matches!(byte, b' ' | b'\t'));
        let value = match self.take() {
            b'\n' => None,
            b'=' => Some(self.value()?),
            _ => return None,
        };
        Some(Token::Entry { key, value, line: self.line - 1 })
    }

    fn value(&mut self) -> Option<Vec<u8>> {
        let mut value = Vec::new();
        // The length without white space that may turn out to be trailing.
        let mut solid = 0;
        let mut in_quotes = false;
        loop {
            match self.peek() {
                b'\n' if in_quotes => return None,
                b'\n' => {
                    self.take();
                    // A value is a C string to git.
                    value.truncate(solid.min(until_nul(&value).len()));
                    return Some(value);
                }
                b'#' | b';' if !in_quotes => {
                    self.take_while(|_| true);
                    continue;
                }
                byte if is_space(byte) && !in_quotes => {
                    let blank = self.take_while(is_space);
                    if !value.is_empty() {
                        value.extend(blank);
                    }
                    continue;
                }
                b'"' => {
                    self.at += 1;
                    in_quotes = !in_quotes;
                }
                b'\\' => {
                    self.at += 1;
                    match self.take() {
                        b'\n' => {}
                        b'n' => value.push(b'\n'),
                        b't' => value.push(b'\t'),
                        b'b' => value.push(8),
                        byte @ (b'\\' | b'"') => value.push(byte),
                        _ => return None,
                    }
                }
                _ => {
                    let start = self.at;
                    self.at += 1;
                    self.take_while(|byte| {
                        !matches!(byte, b'"' | b'\\' | b'#' | b';') && !is_space(byte)
                    });
                    value.extend(&self.text[start..self.at]);
                }
            }
            solid = value.len();
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Result<(Token, Range<usize>), BadLine>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = Some(self.at).filter(|&at| at < self.text.len())?;
        Some(match self.token() {
            Some(token) => Ok((token, start..self.at)),
            None => {
                self.at = self.text.len();
                Err(BadLine(self.line))
            }
        })
    }
}

/// The line that opens a section of `branch`.
pub(super) fn header(branch: &[u8]) -> Vec<u8> {
    let mut header = b"[branch \"".to_vec();
    for &byte in branch {
        header.extend(matches!(byte, b'"' | b'\\').then_some(b'\\'));
        header.push(byte);
    }
    header.extend(b"\"]\n");
    header
}

/// Make `text` end in a finished line, so that what is appended stands alone.
pub(super) fn end_line(text: &mut Vec<u8>) {
    if !matches!(&text[..], [] | [.., b'\n']) && text != BYTE_ORDER_MARK {
        text.push(b'\n');
    }
    // A backslash at the very end of a file would continue its value into the next line.
    let ends_in_backslash = text.trim_ascii_end().ends_with(b"\\");
    if ends_in_backslash {
        let probe = [&text[..], b"#"].concat();
        if !matches!(Tokens::new(&probe).last(), Some(Ok((Token::Comment, _)))) {
            text.push(b'\n');
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use bstr::ByteSlice;

    fn entries(text: &str) -> Result<Vec<String>, BadLine> {
        let shown = |(token, _)| match token {
            Token::Entry { key, value, line } => {
                Some(format!("{line}:{}={:?}", key.as_bstr(), value.as_ref().map(|v| v.as_bstr())))
            }
            _ => None,
        };
        Tokens::new(text.as_bytes()).filter_map(|token| token.map(shown).transpose()).collect()
    }

    #[test]
    fn files_typed_by_people_and_saved_on_windows_are_read() {
        let text = "\u{feff}[Branch \"Mi\\\"ne\"] # kept\r\n  Remote=origin ; why\r\n MERGE = \"a \\\r\nb\"  c \n[branch.Old]rebase";
        let expected = [
            "2:branch.Mi\"ne.remote=Some(\"origin\")",
            "4:branch.Mi\"ne.merge=Some(\"a b  c\")",
            "5:branch.old.rebase=None",
        ];
        assert_eq!(entries(text).unwrap(), expected);
    }

    #[test]
    fn a_fault_is_reported_with_its_line() {
        for (text, line) in [
            ("[a]\nb = \"c\n", 2),
            ("[a\n", 1),
            ("[a]\n\n1 = 2", 3),
            ("[a]\nb # c", 2),
            ("[a]\nb=\\x", 2),
            ("[]", 1),
        ] {
            assert_eq!(entries(text), Err(BadLine(line)), "{text:?}");
        }
    }
}
