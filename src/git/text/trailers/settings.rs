//! `trailer.*`, and the comment string: what makes a line a trailer, and how its key is spelled.

use crate::base::bytes::trim_end;
use crate::base::{Error, Reporter, Result};
use bstr::{BString, ByteSlice};

/// The configuration that bears on reading trailers.
#[derive(Debug)]
pub struct TrailerSettings {
    /// What a line of comment starts with.
    pub(super) comment: Vec<u8>,
    separators: Vec<u8>,
    aliases: Vec<Alias>,
}

/// A `[trailer "<name>"]` section.
#[derive(Debug, Default)]
struct Alias {
    name: Vec<u8>,
    key: Option<Vec<u8>>,
    /// The variables met so far that should be set only once.
    given: Vec<Vec<u8>>,
}

impl TrailerSettings {
    /// An error is about the last entry taken; the caller adds where that was set.
    pub fn from_config<'a>(
        mut entries: impl Iterator<Item = (&'a [u8], Option<&'a [u8]>)>,
        reporter: &Reporter,
    ) -> Result<Self> {
        let mut settings = Self { comment: b"#".into(), separators: b":".into(), aliases: vec![] };
        // Git warns about aliases after the rest, wherever they stand.
        let mut alias_warnings = Vec::new();
        let outcome = entries.try_for_each(|(key, value)| {
            match (key, key.strip_prefix(b"trailer.")) {
                (b"core.commentchar" | b"core.commentstring", _) => {
                    let text = required(key, value)?;
                    let is_auto = text.eq_ignore_ascii_case(b"auto");
                    settings.comment = if is_auto { b"#".into() } else { text.into() };
                }
                (b"trailer.separators", _) => settings.separators = required(key, value)?.into(),
                (_, Some(rest)) => match rest.rsplit_once_str(".") {
                    Some((name, variable)) => {
                        settings.set_alias(name, variable, key, value, &mut alias_warnings)?;
                    }
                    None => bad_choice(rest, key, value).iter().for_each(|it| reporter.warning(it)),
                },
                (_, None) => {}
            }
            Ok(())
        });
        alias_warnings.iter().for_each(|warning| reporter.warning(warning));
        outcome.map(|()| settings)
    }

    /// Take in `key`, which is `trailer.<name>.<variable>`.
    fn set_alias(
        &mut self,
        name: &[u8],
        variable: &[u8],
        key: &[u8],
        value: Option<&[u8]>,
        warnings: &mut Vec<BString>,
    ) -> Result<()> {
        if matches!(variable, b"key" | b"cmd" | b"command") {
            let alias = self.alias_named(name);
            if alias.given.iter().any(|given| given == variable) {
                warnings.push(bformat!("more than one {}", key));
            }
            alias.given.push(variable.into());
            let value = required(key, value)?;
            if variable == b"key" {
                alias.key = Some(value.into());
            }
        } else if choices(variable).is_some() {
            self.alias_named(name);
            warnings.extend(bad_choice(variable, key, value));
        }
        Ok(())
    }

    /// It is made if it is new.
    fn alias_named(&mut self, name: &[u8]) -> &mut Alias {
        let known = self.aliases.iter().position(|alias| alias.name.eq_ignore_ascii_case(name));
        let at = known.unwrap_or_else(|| {
            self.aliases.push(Alias { name: name.into(), ..Alias::default() });
            self.aliases.len() - 1
        });
        &mut self.aliases[at]
    }

    /// Whether `line` starts with the comment string.
    pub(super) fn is_comment(&self, line: &[u8]) -> bool {
        line.starts_with(&self.comment)
    }

    /// Where the separator is, if `line` is a trailer: a key, perhaps blanks, and a separator.
    pub(super) fn find_separator(&self, line: &[u8]) -> Option<usize> {
        let at = line.find_byteset(&self.separators)?;
        let key = line[..at].trim_end_with(|c| c == ' ' || c == '\t');
        let is_key = key.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-');
        (is_key && !key.is_empty()).then_some(at)
    }

    /// The separator to show after `key`. None if it brings its own, as `Bug #` does.
    pub(super) fn separator_after(&self, key: &[u8]) -> Option<u8> {
        let last = trim_end(key).last()?;
        self.separators.first().copied().filter(|_| !self.separators.contains(last))
    }

    /// Whether some alias stands for `key`.
    pub(super) fn is_configured(&self, key: &[u8]) -> bool {
        self.alias_for(key).is_some()
    }

    /// How the configuration spells `key`, if it does.
    pub(super) fn spelling(&self, key: &[u8]) -> Option<&[u8]> {
        self.alias_for(key.trim_end_with(|c| c == '-'))?.key.as_deref()
    }

    /// The first alias whose name or key starts with `key`, in any case.
    fn alias_for(&self, key: &[u8]) -> Option<&Alias> {
        let fits =
            |full: &[u8]| full.get(..key.len()).is_some_and(|it| it.eq_ignore_ascii_case(key));
        self.aliases
            .iter()
            .find(|alias| fits(&alias.name) || alias.key.as_deref().is_some_and(fits))
    }
}

fn required<'a>(key: &[u8], value: Option<&'a [u8]>) -> Result<&'a [u8]> {
    value.ok_or_else(|| Error::failed(bformat!("missing value for '{}'", key)))
}

/// The values of the variables that steer the adding of trailers. We add none, but git checks them.
fn choices(variable: &[u8]) -> Option<&'static [&'static str]> {
    Some(match variable {
        b"where" => &["end", "start", "after", "before"],
        b"ifexists" => &["addIfDifferentNeighbor", "addIfDifferent", "add", "replace", "doNothing"],
        b"ifmissing" => &["add", "doNothing"],
        _ => return None,
    })
}

/// The warning, if `value` is not one of the choices for `variable`.
fn bad_choice(variable: &[u8], key: &[u8], value: Option<&[u8]>) -> Option<BString> {
    let (choices, value) = (choices(variable)?, value?);
    let is_known = choices.iter().any(|choice| choice.as_bytes().eq_ignore_ascii_case(value));
    (!is_known).then(|| bformat!("unknown value '{}' for key '{}'", value, key))
}
