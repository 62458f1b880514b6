//! `trailer.*` and the comment string.

use crate::base::{Error, Reporter, Result};
use bstr::{BString, ByteSlice};

#[derive(Debug)]
pub struct Settings {
    pub(super) separators: Vec<u8>,
    pub(super) comment: Vec<u8>,
    aliases: Vec<Alias>,
}

/// One `[trailer "<name>"]` section.
#[derive(Debug, Default)]
pub(super) struct Alias {
    name: Vec<u8>,
    key: Option<Vec<u8>>,
    /// Commands are never run here, but git warns when one is given twice.
    has_cmd: bool,
    has_command: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { separators: b":".to_vec(), comment: b"#".to_vec(), aliases: Vec::new() }
    }
}

impl Settings {
    /// An error is about the last entry taken; the caller adds where that was set.
    pub fn from_config<'a>(
        mut entries: impl Iterator<Item = (&'a [u8], Option<&'a [u8]>)>,
        reporter: &Reporter,
    ) -> Result<Settings> {
        let mut settings = Self::default();
        // Git warns about the general variables first.
        let mut alias_warnings = Vec::new();
        let outcome = entries.try_for_each(|(key, value)| {
            let entry = Variable { key, value };
            match key.strip_prefix(b"trailer.").map(|rest| (rest, rest.rsplit_once_str("."))) {
                Some((_, Some((alias, name)))) => {
                    settings.set_alias(alias, name, &entry, &mut alias_warnings)?;
                }
                Some((b"separators", _)) => settings.separators = entry.required()?.to_vec(),
                Some((name, _)) => {
                    if let Some(text) = entry.unknown_choice(name) {
                        reporter.warning(text);
                    }
                }
                None if matches!(key, b"core.commentchar" | b"core.commentstring") => {
                    settings.comment = entry.comment()?.to_vec();
                }
                None => {}
            }
            Ok(())
        });
        alias_warnings.iter().for_each(|text| reporter.warning(text));
        outcome.map(|()| settings)
    }

    fn set_alias(
        &mut self,
        alias: &[u8],
        name: &[u8],
        entry: &Variable,
        warnings: &mut Vec<BString>,
    ) -> Result<()> {
        if choices(name).is_none() && !matches!(name, b"key" | b"cmd" | b"command") {
            return Ok(());
        }
        let known = self.aliases.iter().position(|known| known.name.eq_ignore_ascii_case(alias));
        let index = known.unwrap_or_else(|| {
            self.aliases.push(Alias { name: alias.to_vec(), ..Alias::default() });
            self.aliases.len() - 1
        });
        let alias = &mut self.aliases[index];
        let is_repeated = match name {
            b"key" => std::mem::replace(&mut alias.key, entry.value.map(Vec::from)).is_some(),
            b"cmd" => std::mem::replace(&mut alias.has_cmd, true),
            b"command" => std::mem::replace(&mut alias.has_command, true),
            _ => {
                warnings.extend(entry.unknown_choice(name));
                return Ok(());
            }
        };
        warnings.extend(is_repeated.then(|| bformat!("more than one {}", entry.key)));
        entry.required().map(drop)
    }

    pub(super) fn is_comment(&self, line: &[u8]) -> bool {
        line.starts_with(&self.comment)
    }

    /// The first alias whose name or key starts with `key`.
    pub(super) fn alias(&self, key: &[u8]) -> Option<&Alias> {
        let extends =
            |long: &[u8]| long.get(..key.len()).is_some_and(|head| head.eq_ignore_ascii_case(key));
        self.aliases.iter().find(|it| extends(&it.name) || it.key.as_deref().is_some_and(extends))
    }

    /// `key` as the configuration spells it.
    pub(super) fn spell<'a>(&'a self, key: &'a [u8]) -> &'a [u8] {
        let stem = key.trim_end_with(|c| !c.is_ascii_alphanumeric());
        self.alias(stem).and_then(|alias| alias.key.as_deref()).unwrap_or(key)
    }
}

struct Variable<'a> {
    key: &'a [u8],
    value: Option<&'a [u8]>,
}

impl<'a> Variable<'a> {
    fn required(&self) -> Result<&'a [u8]> {
        self.value.ok_or_else(|| Error::failed(bformat!("missing value for '{}'", self.key)))
    }

    fn comment(&self) -> Result<&'a [u8]> {
        let complaint = match self.required()? {
            [] => "must have at least one character",
            value if value.contains(&b'\n') => "cannot contain newline",
            value if value.eq_ignore_ascii_case(b"auto") => return Ok(b"#"),
            value => return Ok(value),
        };
        Err(Error::failed(bformat!("{} {}", self.key, complaint)))
    }

    fn unknown_choice(&self, name: &[u8]) -> Option<BString> {
        let value = self.value?;
        let is_known = choices(name)?.iter().any(|it| value.eq_ignore_ascii_case(it.as_bytes()));
        (!is_known).then(|| bformat!("unknown value '{}' for key '{}'", value, self.key))
    }
}

fn choices(variable: &[u8]) -> Option<&'static [&'static str]> {
    Some(match variable {
        b"where" => &["after", "before", "end", "start"],
        b"ifexists" => &["addIfDifferent", "addIfDifferentNeighbor", "add", "replace", "doNothing"],
        b"ifmissing" => &["add", "doNothing"],
        _ => return None,
    })
}
