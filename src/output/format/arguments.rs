//! What may follow an atom's colon, and git's words for what may not.

use super::atom::{
    Alignment, Condition, Date, Field, Length, LinkSetting, NameStyle, PersonPart, RemoteField,
};
use crate::base::bytes::{parse_number, trim_start};
use crate::base::{Error, Result};
use crate::git::appearance::color;
use crate::git::config::parse_bool;
use crate::git::date;
use crate::git::objects::{Abbrev, MINIMUM_ABBREV};
use crate::git::signature;
use crate::git::text::header::EmailStyle;
use crate::git::text::{message::Part, trailers, until};
use crate::query::DescribeOptions;
use bstr::ByteSlice;

/// The widest `%(align)`. No screen or report comes near it, and it bounds a line's memory.
const MAX_ALIGN_WIDTH: usize = 100_000;

/// What follows an atom's colon.
pub struct Argument<'a> {
    /// The whole atom.
    pub atom: &'a [u8],
    pub given: Option<&'a [u8]>,
    pub interactive: bool,
}

fn number<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    parse_number(trim_start(text))
}

impl<'a> Argument<'a> {
    /// An empty argument counts as none.
    pub fn text(&self) -> Option<&'a [u8]> {
        self.given.filter(|given| !given.is_empty())
    }

    fn name(&self) -> &[u8] {
        until(self.atom.strip_prefix(b"*").unwrap_or(self.atom), b':')
    }

    fn unrecognized(&self, text: &[u8]) -> Error {
        fatal!("unrecognized %({}) argument: {}", self.name(), text)
    }

    /// The same, where git repeats the atom's name with its `*`.
    fn unrecognized_as_written(&self, text: &[u8]) -> Error {
        fatal!("unrecognized %({}) argument: {}", until(self.atom, b':'), text)
    }

    /// `value`, provided that there is no argument.
    pub fn none<T>(&self, value: T) -> Result<T> {
        self.text().map_or(Ok(value), |_| Err(fatal!("%({}) does not take arguments", self.name())))
    }

    /// The argument, which messages call `what`.
    pub fn required(&self, what: &str) -> Result<&'a [u8]> {
        self.text().ok_or_else(|| fatal!("expected format: %({}:{})", self.name(), what))
    }

    /// The value that the argument names, or `default` without one.
    pub fn choice<T: Clone>(&self, default: T, choices: &[(&str, T)]) -> Result<T> {
        let Some(text) = self.text() else { return Ok(default) };
        choices
            .iter()
            .find(|(word, _)| word.as_bytes() == text)
            .map(|(_, value)| value.clone())
            .ok_or_else(|| self.unrecognized(text))
    }

    /// That of `%(refname)` and `%(symref)`.
    pub fn name_style(&self) -> Result<NameStyle> {
        let Some(text) = self.text() else { return Ok(NameStyle::Full) };
        let count = |side: &str, digits: &[u8]| {
            number(digits)
                .ok_or_else(|| fatal!("Integer value expected refname:{}={}", side, digits))
        };
        match text.split_once_str("=") {
            None if text == b"short" => Ok(NameStyle::Short),
            Some((b"lstrip" | b"strip", digits)) => {
                count("lstrip", digits).map(NameStyle::StripLeft)
            }
            Some((b"rstrip", digits)) => count("rstrip", digits).map(NameStyle::StripRight),
            _ => Err(self.unrecognized_as_written(text)),
        }
    }

    /// That of `%(upstream)` and `%(push)`.
    pub fn remote_field(&self) -> Result<RemoteField> {
        let words = || self.text().into_iter().flat_map(|text| text.split_str(","));
        let name = |style| RemoteField::Setting(LinkSetting::Name(style));
        words().try_fold(name(NameStyle::Full), |field, word| match word {
            b"track" => {
                Ok(RemoteField::Track { brackets: !words().any(|word| word == b"nobracket") })
            }
            b"trackshort" => Ok(RemoteField::TrackShort),
            b"remotename" => Ok(RemoteField::Setting(LinkSetting::RemoteName)),
            b"remoteref" => Ok(RemoteField::Setting(LinkSetting::RemoteRef)),
            b"nobracket" => Ok(field),
            _ => self.name_style().map(name),
        })
    }

    /// That of an atom that shows ids.
    pub fn length(&self) -> Result<Length> {
        match self.text() {
            None => Ok(Some(Abbrev::Full)),
            Some(b"short") => Ok(None),
            Some(text) => {
                let digits = text
                    .strip_prefix(b"short=")
                    .ok_or_else(|| self.unrecognized_as_written(text))?;
                let length = number::<u32>(digits).filter(|&length| length > 0);
                let length = length.ok_or_else(|| {
                    fatal!("positive value expected '{}' in %({})", digits, self.atom)
                })?;
                Ok(Some(Abbrev::AtLeast(MINIMUM_ABBREV.max(length as usize))))
            }
        }
    }

    /// That of an atom that shows a date.
    pub fn date(&self) -> Date {
        Date(self.given.map(|spec| date::Format::parse(spec, self.interactive)))
    }

    /// That of an atom that shows an address.
    pub fn email(&self) -> Result<PersonPart> {
        let (mut style, mut mailmap) = (EmailStyle::Bracketed, false);
        let mut rest = self.text();
        while let Some(text) = rest {
            let word = ["trim", "localpart", "mailmap"]
                .into_iter()
                .find(|word| text.starts_with_str(word))
                .ok_or_else(|| self.unrecognized(text))?;
            match word {
                "mailmap" => mailmap = true,
                "trim" if style == EmailStyle::Bracketed => style = EmailStyle::Trim,
                "trim" => {}
                _ => style = EmailStyle::LocalPart,
            }
            rest = match &text[word.len()..] {
                [] => None,
                [b',', more @ ..] => Some(more),
                other => return Err(self.unrecognized(other)),
            };
        }
        Ok(PersonPart::Email { style, mailmap })
    }

    /// That of `%(contents)`.
    pub fn contents(&self) -> Result<Field> {
        let text = self.text().unwrap_or_default();
        if let Some(options) =
            text.strip_prefix(b"trailers:").or((text == b"trailers").then_some(b""))
        {
            return trailers::TrailerOptions::parse(options).map(Field::Trailers);
        }
        let parts = [
            ("body", Part::Body),
            ("size", Part::Size),
            ("signature", Part::Signature),
            ("subject", Part::Subject),
        ];
        Ok(Field::Message(match text.strip_prefix(b"lines=") {
            Some(digits) => Part::Lines(
                number(digits)
                    .ok_or_else(|| fatal!("positive value expected contents:lines={}", digits))?,
            ),
            None => self.choice(Part::Whole, &parts)?,
        }))
    }

    /// That of `%(signature)`.
    pub fn signature(&self) -> Result<signature::Aspect> {
        use signature::Aspect::*;
        let fields = [
            ("grade", Grade),
            ("signer", Signer),
            ("key", Key),
            ("fingerprint", Fingerprint),
            ("primarykeyfingerprint", PrimaryKeyFingerprint),
            ("trustlevel", TrustLevel),
        ];
        self.choice(Output, &fields)
    }

    /// That of `%(describe)`.
    pub fn describe(&self) -> Result<DescribeOptions> {
        let mut options = DescribeOptions::default();
        let mut rest = self.text().unwrap_or_default();
        while !rest.is_empty() {
            let word = until(rest, b',');
            let (key, value) =
                word.split_once_str("=").map_or((word, None), |(key, value)| (key, Some(value)));
            match (key, value.filter(|value| !value.is_empty())) {
                (b"tags", _) => {
                    options.lightweight = value
                        .map_or(Some(true), parse_bool)
                        .ok_or_else(|| self.unrecognized(rest))?
                }
                (b"abbrev", None) => bail!("argument expected for describe:abbrev"),
                (b"abbrev", Some(digits)) => match number::<i64>(digits).map(usize::try_from) {
                    Some(Ok(length)) => options.abbrev = Some(length),
                    Some(Err(_)) => {
                        bail!("positive value expected describe:abbrev={}", &rest[key.len() + 1..])
                    }
                    None => bail!("cannot fully parse describe:abbrev={}", &rest[key.len() + 1..]),
                },
                (b"match" | b"exclude", None) => bail!("value expected describe:{}=", key),
                (b"match", Some(pattern)) => options.matching.push(pattern.into()),
                (b"exclude", Some(pattern)) => options.excluding.push(pattern.into()),
                _ => return Err(self.unrecognized(rest)),
            }
            rest = rest.get(word.len() + 1..).unwrap_or_default();
        }
        Ok(options)
    }

    /// That of `%(color)`, as an escape sequence.
    pub fn color(&self) -> Result<Vec<u8>> {
        let text = self.required("<color>")?;
        color::parse(text).ok_or_else(|| {
            fatal!("invalid color value: {}", text)
                .followed_by(fatal!("unrecognized color: %(color:{})", text))
        })
    }

    /// That of `%(if)`.
    pub fn condition(&self) -> Result<Condition> {
        let Some(text) = self.text() else { return Ok(Condition::NotBlank) };
        match text.split_once_str("=") {
            Some((b"equals", value)) => Ok(Condition::Equals(value.into())),
            Some((b"notequals", value)) => Ok(Condition::Differs(value.into())),
            _ => Err(self.unrecognized(text)),
        }
    }

    /// That of `%(align)`.
    pub fn alignment(&self) -> Result<Alignment> {
        let position = |word: &[u8]| {
            ["left", "middle", "right"].iter().position(|known| known.as_bytes() == word)
        };
        let (mut width, mut left_halves) = (None, 0);
        for word in self.required("<width>,<position>")?.split_str(",") {
            match (word.split_once_str("="), number::<u32>(word)) {
                (Some((b"position", value)), _) => {
                    left_halves =
                        position(value).ok_or_else(|| fatal!("unrecognized position:{}", value))?
                }
                (Some((b"width", value)), _) => {
                    width =
                        Some(number(value).ok_or_else(|| fatal!("unrecognized width:{}", value))?)
                }
                (_, Some(number)) => width = Some(number),
                _ => left_halves = position(word).ok_or_else(|| self.unrecognized(word))?,
            }
        }
        match width.filter(|&width| width != u32::MAX).map(|width| width as usize) {
            None => Err(fatal!("positive width expected with the %(align) atom")),
            Some(width) if width > MAX_ALIGN_WIDTH => {
                Err(fatal!("%(align) width {} is above the limit of {}", width, MAX_ALIGN_WIDTH))
            }
            Some(width) => Ok(Alignment { width, left_halves }),
        }
    }
}
