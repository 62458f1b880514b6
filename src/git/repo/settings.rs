//! The settings that git reads, and so checks, before every `git branch`.

use super::unused_settings;
use crate::base::bytes::trim_start;
use crate::base::files::Durability;
use crate::base::spelling::Accents;
use crate::base::sys::System;
use crate::base::{Error, Reporter, Result};
use crate::git::appearance::When;
use crate::git::appearance::color;
use crate::git::appearance::columns::ColumnStyle;
use crate::git::config::{Config, Entry};
use crate::git::objects::{Abbrev, MINIMUM_ABBREV};
use crate::git::text::until;
use bstr::BString;

/// When a new branch gets an upstream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Track {
    Never,
    /// When the start point is a remote-tracking branch.
    Remote,
    Always,
    /// Asked for by an option, so failing is an error.
    Explicit,
    Inherit,
    /// When the remote's branch has the same name.
    Simple,
}

/// `push.default`, as far as it decides `@{push}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PushDefault {
    Nothing,
    SameName,
    Upstream,
    Simple,
}

/// Whether a new branch rebases, by the kind of its upstream.
#[derive(Clone, Copy, Default)]
pub struct AutoRebase {
    pub local: bool,
    pub remote: bool,
}

/// Escape sequences for the parts of a listing. The default is no colour.
#[derive(Clone, Default)]
pub struct Palette {
    pub reset: Vec<u8>,
    pub remote: Vec<u8>,
    pub local: Vec<u8>,
    pub current: Vec<u8>,
    pub upstream: Vec<u8>,
    pub worktree: Vec<u8>,
}

/// Their values.
pub struct Settings {
    pub bare: Option<bool>,
    pub abbrev: Abbrev,
    pub comment: BString,
    pub accents: Accents,
    fsync_refs: bool,
    fsync_method: Option<BString>,
    pub track: Track,
    pub auto_rebase: AutoRebase,
    pub push_default: PushDefault,
    pub sort: Vec<BString>,
    pub columns: ColumnStyle,
    pub color_ui: When,
    pub color_branch: Option<When>,
    pub color_advice: Option<When>,
    pub color_pager: bool,
    pub palette: Palette,
    pub hint_color: Vec<u8>,
    pub recurse_submodules: bool,
    pub propagate_branches: bool,
}

impl Default for Settings {
    fn default() -> Self {
        let escape = |code: &str| format!("\x1b[{code}m").into_bytes();
        Self {
            bare: None,
            abbrev: Abbrev::Auto,
            comment: "#".into(),
            accents: Accents::AsGiven,
            fsync_refs: false,
            fsync_method: None,
            track: Track::Remote,
            auto_rebase: AutoRebase::default(),
            push_default: PushDefault::Simple,
            sort: Vec::new(),
            columns: Default::default(),
            color_ui: When::Auto,
            color_branch: None,
            color_advice: None,
            color_pager: true,
            palette: Palette {
                reset: escape(""),
                remote: escape("31"),
                local: Vec::new(),
                current: escape("32"),
                upstream: escape("34"),
                worktree: escape("36"),
            },
            hint_color: escape("33"),
            recurse_submodules: false,
            propagate_branches: false,
        }
    }
}

impl Settings {
    /// Read and check them, in the order of the config.
    pub fn read(config: &Config, reporter: &Reporter) -> Result<Self> {
        let mut settings = Self::default();
        for entry in config.entries() {
            let section = until(&entry.key, b'.');
            let name = entry.key.get(section.len() + 1..).unwrap_or_default();
            unused_settings::check_at_start(section, name, entry)?;
            match (section, name) {
                (b"core", _) => settings.read_core(name, entry, reporter)?,
                (b"color", _) => settings.read_color(name, entry)?,
                (b"pager", b"color") => settings.color_pager = entry.bool()?,
                (b"branch", b"sort") => settings.sort.push(entry.text()?.into()),
                (b"branch", b"autosetupmerge") => settings.track = track(entry)?,
                (b"branch", b"autosetuprebase") => settings.auto_rebase = auto_rebase(entry)?,
                (b"push", b"default") => settings.push_default = push_default(entry)?,
                (b"column", b"ui" | b"branch") => settings.read_columns(entry)?,
                (b"submodule", b"recurse") => settings.recurse_submodules = entry.bool()?,
                (b"submodule", b"propagatebranches") => {
                    settings.propagate_branches = entry.bool()?
                }
                _ => {}
            }
        }
        Ok(settings)
    }

    /// How far refs, the config and the journal are pushed towards the disk.
    pub fn durability(&self) -> Durability {
        if !self.fsync_refs {
            return Durability::Unsynced;
        }
        Durability::of_method(self.fsync_method.as_ref().map(|name| &name[..]), System::CURRENT)
    }

    fn read_core(&mut self, name: &[u8], entry: &Entry, reporter: &Reporter) -> Result<()> {
        match name {
            b"bare" => self.bare = Some(entry.bool()?),
            b"abbrev" => self.abbrev = abbrev(entry)?,
            b"commentchar" | b"commentstring" => self.comment = comment(entry)?,
            b"fsync" => self.fsync_refs = fsync_refs(entry.text()?, reporter),
            b"precomposeunicode" => {
                self.accents = Accents::of(Some(entry.bool()?), System::CURRENT)
            }
            b"fsyncmethod" if matches!(entry.text()?, b"fsync" | b"writeout-only" | b"batch") => {
                self.fsync_method = Some(entry.shown().into())
            }
            b"fsyncmethod" => {
                reporter.warning(bformat!(
                    "ignoring unknown core.fsyncMethod value '{}'",
                    entry.shown()
                ));
            }
            b"fsyncobjectfiles" => {
                reporter.warning("core.fsyncObjectFiles is deprecated; use core.fsync instead")
            }
            _ => {}
        }
        Ok(())
    }

    fn read_columns(&mut self, entry: &Entry) -> Result<()> {
        let invalid = Error::failed(bformat!("invalid {} mode {}", entry.key, entry.text()?));
        self.columns.apply(entry.shown()).map_err(|cause| entry.blame(cause.followed_by(invalid)))
    }

    fn read_color(&mut self, name: &[u8], entry: &Entry) -> Result<()> {
        let escape = || {
            color::parse(entry.text()?)
                .ok_or_else(|| entry.refuse(bformat!("invalid color value: {}", entry.shown())))
        };
        match name {
            b"ui" => self.color_ui = when(entry)?,
            b"branch" => self.color_branch = Some(when(entry)?),
            b"advice" => self.color_advice = Some(when(entry)?),
            b"pager" => self.color_pager = entry.bool()?,
            b"advice.hint" => self.hint_color = escape()?,
            b"branch.reset" => self.palette.reset = escape()?,
            b"branch.remote" => self.palette.remote = escape()?,
            b"branch.local" => self.palette.local = escape()?,
            b"branch.current" => self.palette.current = escape()?,
            b"branch.upstream" => self.palette.upstream = escape()?,
            b"branch.worktree" => self.palette.worktree = escape()?,
            b"branch.plain" => _ = escape()?,
            _ => {}
        }
        Ok(())
    }
}

fn when(entry: &Entry) -> Result<When> {
    match When::named(entry.shown()) {
        Some(when) => Ok(when),
        None if entry.bool()? => Ok(When::Auto),
        None => Ok(When::Never),
    }
}

fn comment(entry: &Entry) -> Result<BString> {
    match entry.text()? {
        _ if entry.is("auto") => Ok("#".into()),
        [] => Err(entry.refuse(bformat!("{} must have at least one character", entry.key))),
        text if text.contains(&b'\n') => {
            Err(entry.refuse(bformat!("{} cannot contain newline", entry.key)))
        }
        text => Ok(text.into()),
    }
}

fn abbrev(entry: &Entry) -> Result<Abbrev> {
    if entry.is("auto") {
        return Ok(Abbrev::Auto);
    }
    if entry.text()?.is_empty() || ["no", "off", "false"].iter().any(|word| entry.is(word)) {
        return Ok(Abbrev::Full);
    }
    let length = entry.int()?;
    let valid = usize::try_from(length).ok().filter(|&length| length >= MINIMUM_ABBREV);
    valid
        .map(Abbrev::AtLeast)
        .ok_or_else(|| entry.refuse(bformat!("abbrev length out of range: {}", length)))
}

fn track(entry: &Entry) -> Result<Track> {
    Ok(match entry.shown() {
        b"always" => Track::Always,
        b"inherit" => Track::Inherit,
        b"simple" => Track::Simple,
        _ if entry.bool()? => Track::Remote,
        _ => Track::Never,
    })
}

fn auto_rebase(entry: &Entry) -> Result<AutoRebase> {
    match entry.text()? {
        word @ (b"never" | b"local" | b"remote" | b"always") => Ok(AutoRebase {
            local: matches!(word, b"local" | b"always"),
            remote: matches!(word, b"remote" | b"always"),
        }),
        _ => Err(entry.refuse(bformat!("malformed value for {}", entry.key))),
    }
}

fn push_default(entry: &Entry) -> Result<PushDefault> {
    match entry.text()? {
        b"nothing" => Ok(PushDefault::Nothing),
        b"matching" | b"current" => Ok(PushDefault::SameName),
        b"upstream" | b"tracking" => Ok(PushDefault::Upstream),
        b"simple" => Ok(PushDefault::Simple),
        value => Err(Error::failed(bformat!("malformed value for {}: {}", entry.key, value))
            .followed_by(
                entry.refuse("must be one of nothing, matching, simple, upstream or current"),
            )),
    }
}

/// Refs are not hardened by default, so only what a list adds matters. A word may be cut short.
fn fsync_refs(list: &[u8], reporter: &Reporter) -> bool {
    const WITH_REFS: [&str; 4] = ["reference", "committed", "added", "all"];
    const OTHERS: [&str; 8] = [
        "none",
        "loose-object",
        "pack",
        "pack-metadata",
        "commit-graph",
        "index",
        "objects",
        "derived-metadata",
    ];
    let mut hardened = false;
    for word in list.split(|&byte| byte == b',').map(trim_start).filter(|word| !word.is_empty()) {
        let component = word.strip_prefix(b"-").unwrap_or(word);
        let is_among =
            |names: &[&str]| names.iter().any(|name| name.as_bytes().starts_with(component));
        hardened |= component == word && is_among(&WITH_REFS);
        if !is_among(&WITH_REFS) && !is_among(&OTHERS) {
            reporter.warning(bformat!("ignoring unknown core.fsync component '{}'", component));
        }
    }
    hardened
}
