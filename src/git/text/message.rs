//! The message of a commit or tag, and its parts.

use super::until_nul;
use crate::base::bytes::trim_end;
use bstr::ByteSlice;

/// A part of a message that an atom can show.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    /// `%(contents)`
    Whole,
    Size,
    Subject,
    SanitizedSubject,
    /// `%(contents:body)`
    Body,
    /// `%(body)`
    BodyWithSignature,
    Signature,
    Lines(u32),
}

/// The kinds of signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignatureFormat {
    OpenPgp,
    X509,
    Ssh,
}

impl SignatureFormat {
    /// The format of the signature that `text` starts with.
    pub fn of(text: &[u8]) -> Option<Self> {
        let label = text.strip_prefix(b"-----BEGIN ")?;
        [
            ("PGP SIGNATURE-----", Self::OpenPgp),
            ("PGP MESSAGE-----", Self::OpenPgp),
            ("SIGNED MESSAGE-----", Self::X509),
            ("SSH SIGNATURE-----", Self::Ssh),
        ]
        .into_iter()
        .find_map(|(known, format)| label.starts_with_str(known).then_some(format))
    }
}

/// From the first line after the header that is not empty, to the end or the first NUL.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a>(&'a [u8]);

impl<'a> Message<'a> {
    /// The message of a commit or a tag.
    pub fn of(object: &'a [u8]) -> Self {
        let object = until_nul(object);
        let rest = &object[empty_line(object).unwrap_or(object.len())..];
        Self(&rest[rest.iter().take_while(|&&byte| byte == b'\n').count()..])
    }

    /// Its length in bytes.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// All that precedes the last line that opens a signature.
    pub fn without_signature(&self) -> &'a [u8] {
        let start = memchr::memrchr_iter(b'\n', self.0)
            .map(|newline| newline + 1)
            .chain([0])
            .find(|&start| SignatureFormat::of(&self.0[start..]).is_some());
        &self.0[..start.unwrap_or(self.0.len())]
    }

    /// Append `part`.
    pub fn write(&self, part: &Part, out: &mut Vec<u8>) {
        match *part {
            Part::Whole => out.extend_from_slice(self.0),
            Part::Size => out.extend_from_slice(self.size().to_string().as_bytes()),
            Part::Subject => join(self.subject().lines(), b" ", out),
            Part::SanitizedSubject => sanitize(self.subject(), out),
            Part::Body => {
                out.extend_from_slice(
                    self.without_signature().get(self.body_start()..).unwrap_or_default(),
                );
            }
            Part::BodyWithSignature => out.extend_from_slice(&self.0[self.body_start()..]),
            Part::Signature => out.extend_from_slice(&self.0[self.without_signature().len()..]),
            Part::Lines(count) => {
                let lines = self.without_signature().lines_with_terminator().take(count as usize);
                join(lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line)), b"\n    ", out);
            }
        }
    }

    /// The first paragraph. An empty CRLF line ends it only if there is no empty LF line at all.
    fn subject(&self) -> &'a [u8] {
        let end = empty_line(self.0)
            .or_else(|| self.0.find_byte(b'\r').and_then(|_| self.0.find("\r\n\r\n")));
        let mut subject = &self.0[..end.unwrap_or(self.0.len())];
        // A signature can only cut it short if one opens here; that spares reading the body.
        if subject.lines().any(|line| SignatureFormat::of(line).is_some()) {
            subject = &subject[..subject.len().min(self.without_signature().len())];
        }
        let ending = subject.iter().rev().take_while(|byte| is_line_ending(byte)).count();
        &subject[..subject.len() - ending]
    }

    fn body_start(&self) -> usize {
        let end = self.subject().len();
        end + self.0[end..].iter().take_while(|byte| is_line_ending(byte)).count()
    }
}

fn is_line_ending(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Where the first empty line starts.
fn empty_line(text: &[u8]) -> Option<usize> {
    let starts = memchr::memchr_iter(b'\n', text).map(|newline| newline + 1);
    [0].into_iter().chain(starts).find(|&start| text.get(start) == Some(&b'\n'))
}

fn join<'a>(pieces: impl Iterator<Item = &'a [u8]>, separator: &[u8], out: &mut Vec<u8>) {
    for (index, piece) in pieces.enumerate() {
        if index > 0 {
            out.extend_from_slice(separator);
        }
        out.extend_from_slice(piece);
    }
}

/// Words joined by dashes, fit to be a file name.
fn sanitize(subject: &[u8], out: &mut Vec<u8>) {
    let words = subject.split(|&byte| !byte.is_ascii_alphanumeric() && !b"._".contains(&byte));
    let mut name = Vec::with_capacity(subject.len());
    join(words.filter(|word| !word.is_empty()), b"-", &mut name);
    name.dedup_by(|a, b| *a == b'.' && *b == b'.');
    out.extend_from_slice(name.trim_end_with(|c| c == '.' || c == '-'));
}

/// `git stripspace`: end each line with a bare newline, keep one empty line between paragraphs
/// and none around them, and drop the lines that start with `comment`.
pub fn strip_space(text: &[u8], comment: Option<&[u8]>) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len() + 1);
    let mut gap = false;
    for line in text.lines_with_terminator() {
        if comment.is_some_and(|comment| line.starts_with(comment)) {
            continue;
        }
        let line = trim_end(line);
        if !line.is_empty() {
            if gap && !out.is_empty() {
                out.push(b'\n');
            }
            out.extend_from_slice(line);
            out.push(b'\n');
        }
        gap = line.is_empty();
    }
    out
}

#[cfg(test)]
mod tests {
    use super::Part::*;
    use super::*;

    const SIGNATURE: &str = "-----BEGIN PGP SIGNATURE-----\nx\n";

    /// In both `message` and the answer, `$` stands for a signature.
    fn part(message: &str, part: Part) -> String {
        let object = format!("tree t\n{}", message.replace('$', SIGNATURE));
        let mut out = Vec::new();
        Message::of(object.as_bytes()).write(&part, &mut out);
        String::from_utf8(out).unwrap().replace(SIGNATURE, "$")
    }

    #[test]
    fn a_message_splits_into_subject_body_and_signature() {
        for (message, expected) in [
            ("", ["", "", "", ""]),
            ("\n\n\na\n", ["a", "", "", ""]),
            ("\na\nb\n\n\nc\n", ["a b", "c\n", "c\n", ""]),
            ("\na\r\nb\r\n\r\nc\r\n", ["a b", "c\r\n", "c\r\n", ""]),
            ("\na \n b\r\nc\r\n\r\nd\n\ne", ["a   b c  d", "e", "e", ""]),
            ("\n\r\n\r\na\r\n", ["", "a\r\n", "a\r\n", ""]),
            ("\na\0b\n\nc", ["a", "", "", ""]),
            ("\n$", ["", "", "$", "$"]),
            ("\na\n$", ["a", "", "$", "$"]),
            ("\na\n\n$\n$", ["a", "$\n", "$\n$", "$"]),
        ] {
            let parts = [Subject, Body, BodyWithSignature, Signature];
            assert_eq!(parts.map(|which| part(message, which)), expected, "{message:?}");
        }
    }

    #[test]
    fn the_whole_runs_from_the_subject_to_the_first_nul() {
        assert_eq!(part("\n\na\n\nb\0c", Whole), "a\n\nb");
        assert_eq!(part("\n\na\n\nb\0c", Size), "4");
    }

    #[test]
    fn lines_are_indented_and_stop_at_the_signature() {
        assert_eq!(part("\na\n\nb\r\n$", Lines(9)), "a\n    \n    b\r");
        assert_eq!(part("\na\nb\n", Lines(1)), "a");
        assert_eq!(part("\na\n", Lines(0)), "");
    }

    #[test]
    fn a_sanitized_subject_is_a_file_name() {
        assert_eq!(part("\n.a..b-- c_é. \n", SanitizedSubject), ".a.b-c_");
    }

    #[test]
    fn stripping_space_leaves_tidy_paragraphs() {
        let text = b"\n \n a \r\n# c\n\n\t\nb\x0c\n\n#";
        assert_eq!(strip_space(text, Some(b"#")).as_bstr(), " a\n\nb\x0c\n");
        assert_eq!(strip_space(text, None).as_bstr(), " a\n# c\n\nb\x0c\n\n#\n");
    }
}
