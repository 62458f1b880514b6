//! The header lines of a commit or tag, and the people they name.

use super::{until, until_nul};
use crate::base::bytes::{parse_number, split_digits, trim_end, trim_start};
use bstr::ByteSlice;
use gix::actor::SignatureRef;
use gix::mailmap::Snapshot;

/// The value of the first header line called `name`.
pub fn field<'a>(object: &'a [u8], name: &str) -> Option<&'a [u8]> {
    field_onward(object, name).map(|rest| until(rest, b'\n'))
}

/// The value of [`field`] and all that follows it in the object.
pub fn field_onward<'a>(object: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let mut rest = until_nul(object);
    while !rest.starts_with(b"\n") {
        if let Some([b' ', value @ ..]) = rest.strip_prefix(name.as_bytes()) {
            return Some(value);
        }
        rest = &rest[rest.find_byte(b'\n')? + 1..];
    }
    None
}

/// How much of an address is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmailStyle {
    Bracketed,
    Trim,
    LocalPart,
}

/// An author, committer or tagger, read as leniently as the format atoms read one.
#[derive(Clone, Copy, Debug)]
pub struct Person<'a>(&'a [u8]);

impl<'a> Person<'a> {
    /// `line` comes from [`field`] or [`field_onward`]. When a line lacks a bracket, an `@` or a
    /// date, git takes it from the lines below; only the second source reproduces that.
    pub fn new(line: &'a [u8]) -> Self {
        Self(line)
    }

    /// What precedes the address.
    pub fn name(&self) -> &'a [u8] {
        let line = until(self.0, b'\n');
        line.find(" <").map_or(&[], |end| &line[..end])
    }

    /// The address, or nothing if it is malformed.
    pub fn email(&self, style: EmailStyle) -> &'a [u8] {
        let Some(open) = self.0.find_byte(b'<') else { return &[] };
        let rest = &self.0[open..];
        let close = rest.find_byte(b'>');
        let email = match style {
            EmailStyle::Bracketed => close.map(|end| &rest[..=end]),
            EmailStyle::Trim => close.map(|end| &rest[1..end]),
            EmailStyle::LocalPart => rest.find_byte(b'@').or(close).map(|end| &rest[1..end]),
        };
        email.unwrap_or_default()
    }

    /// Seconds since the epoch, and the zone as a decimal number: `-0130` is -130.
    pub fn date(&self) -> Option<(u64, i32)> {
        let (_, rest) = self.0.split_once_str("> ")?;
        let (seconds, rest) = leading_integer(rest)?;
        let (zone, _) = leading_integer(rest)?;
        // Git wraps both numbers, and takes the largest time for an overflow.
        let seconds = Some(seconds as u64).filter(|&seconds| seconds != u64::MAX)?;
        Some((seconds, i64::try_from(zone).ok()? as i32))
    }
}

/// The number that `text` starts with (0 if none) and the rest. `None` beyond 64 bits.
fn leading_integer(text: &[u8]) -> Option<(i128, &[u8])> {
    let blanks = text.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count();
    let (sign, unsigned) = match &text[blanks..] {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    match split_digits(unsigned) {
        ([], _) => Some((0, text)),
        (digits, rest) => Some((sign * i128::from(parse_number::<u64>(digits)?), rest)),
    }
}

/// A line that has both brackets, as mailmaps and signature checks require.
pub struct Contact<'a> {
    pub name: &'a [u8],
    pub email: &'a [u8],
    after_email: &'a [u8],
}

impl<'a> Contact<'a> {
    /// `None` if a bracket is missing.
    pub fn parse(line: &'a [u8]) -> Option<Self> {
        let (name, rest) = line.split_once_str("<")?;
        let (email, after_email) = rest.split_once_str(">")?;
        Some(Self { name: trim_end(name), email, after_email })
    }

    /// The time, if a zone follows it. Saturates.
    pub fn seconds(&self) -> Option<u64> {
        let date = self.after_email.rsplit_str(">").next()?;
        let (digits, zone) = split_digits(trim_start(date));
        let has_zone = matches!(trim_start(zone), [b'+' | b'-', b'0'..=b'9', ..]);
        (has_zone && !digits.is_empty()).then(|| parse_number(digits).unwrap_or(u64::MAX))
    }

    fn mapped(&self, map: &Snapshot) -> Option<Vec<u8>> {
        let look_up = |email: &[u8]| {
            let (name, email) = (self.name.as_bstr(), email.as_bstr());
            map.try_resolve_ref(SignatureRef { name, email, time: "" })
        };
        let mut found = look_up(self.email)?;
        // gix also answers with the map's spelling of an address that differs only in case,
        // which git keeps. Asked with that spelling, it gives only what the map really changes.
        if let Some(spelling) = found.email.filter(|email| email.eq_ignore_ascii_case(self.email)) {
            found = look_up(spelling)?;
        }
        let name = found.name.map_or(self.name, |name| name);
        let email = found.email.map_or(self.email, |email| email);
        Some([name, b" <", email, b">", self.after_email].concat())
    }
}

/// `line`, from [`field`] or [`field_onward`], as the `:mailmap` modifiers see it.
pub fn apply_mailmap(line: &[u8], map: &Snapshot) -> Vec<u8> {
    let mut out = Vec::with_capacity(line.len());
    let mut lines = line.lines_with_terminator();
    let mut next = lines.next().map(|first| (Some(""), first));
    while let Some((role, text)) = next {
        let mapped = role.and_then(|role| {
            Some([role.as_bytes(), &Contact::parse(&text[role.len()..])?.mapped(map)?].concat())
        });
        out.extend_from_slice(mapped.as_deref().unwrap_or(text));
        if lines.as_bytes().starts_with(b"\n") {
            break;
        }
        next = lines.next().map(|text| (role_of(text), text));
    }
    out.extend_from_slice(lines.as_bytes());
    out
}

fn role_of(line: &[u8]) -> Option<&'static str> {
    ["author ", "committer ", "tagger "].into_iter().find(|role| line.starts_with_str(role))
}

#[cfg(test)]
mod tests {
    use super::EmailStyle::*;
    use super::*;

    #[test]
    fn a_field_is_the_first_such_line_of_the_header() {
        let object = b"tree t\nauthors x\nauthor A\n more\nauthor B\n\ntagger T\n";
        assert_eq!(field(object, "author"), Some(&b"A"[..]));
        assert_eq!(field(object, "tagger"), None);
        assert_eq!(field(b"tree t\nauthor A", "author"), Some(&b"A"[..]));
        assert_eq!(field(b"tree t\0\nauthor A\n", "author"), None);
    }

    #[test]
    fn malformed_people_give_what_git_gives() {
        for (line, name, emails, date) in [
            ("A <a@b> 1 -0130", "A", ["<a@b>", "a@b", "a"], Some((1, -130))),
            ("A<a@b> 1", "", ["<a@b>", "a@b", "a"], Some((1, 0))),
            (" A  <ab> x", " A ", ["<ab>", "ab", "ab"], Some((0, 0))),
            ("A <x<a@b>> 5 +1", "A", ["<x<a@b>", "x<a@b", "x<a"], Some((5, 1))),
            ("A <> -1 +0", "A", ["<>", "", ""], None),
            ("A <> 1 +99999999999999999999", "A", ["<>", "", ""], None),
            ("A <> 1 99999999999", "A", ["<>", "", ""], Some((1, 1215752191))),
            ("A <a", "A", ["", "", ""], None),
            ("A\ncommitter C <c@d> 17 +0100\n", "", ["<c@d>", "c@d", "c"], Some((17, 100))),
        ] {
            let person = Person::new(line.as_bytes());
            assert_eq!(person.name().as_bstr(), name, "{line}");
            let found = [Bracketed, Trim, LocalPart].map(|style| person.email(style).as_bstr());
            assert_eq!(found, emails, "{line}");
            assert_eq!(person.date(), date, "{line}");
        }
    }

    #[test]
    fn a_mailmap_ignores_case_and_changes_only_what_it_names() {
        let map = Snapshot::from_bytes(b"New <new@x> <a@b>\nOnly <e@f>\n<g@h> <G@H>\n");
        for (line, expected) in [
            ("A<A@B> 1 +0", "New <new@x> 1 +0"),
            ("X <E@F> 1 +0", "Only <E@F> 1 +0"),
            ("X <G@h> 1 +0", "X <g@h> 1 +0"),
            ("X  <other> 1 +0", "X  <other> 1 +0"),
            ("X\ncommitter <a@b>\n\nauthor <a@b>", "X\ncommitter New <new@x>\n\nauthor <a@b>"),
        ] {
            assert_eq!(apply_mailmap(line.as_bytes(), &map).as_bstr(), expected);
        }
    }
}
