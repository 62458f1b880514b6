//! What the options ask for.

use super::table::Id;
use crate::base::bytes::{parse_number, trim_start};
use crate::base::{Error, Result};
use crate::git::appearance::When;
use crate::git::appearance::columns::ColumnStyle;
use crate::git::objects::{Abbrev, MINIMUM_ABBREV};
use crate::git::repo::settings::Track;
use crate::query::Scope;
use bstr::BString;

/// An option that narrows a listing. They are kept in order, as each is resolved in turn.
#[derive(Clone, Debug, PartialEq)]
pub enum Criterion {
    Contains(BString),
    NoContains(BString),
    Merged(BString),
    NoMerged(BString),
    PointsAt(BString),
    /// Taken back by `--no-points-at`, after git has resolved it.
    Withdrawn(BString),
    Forked(BString),
    Landed(Option<BString>),
    NoLanded(Option<BString>),
}

/// A request that needs no repository.
#[derive(Clone, Debug, PartialEq)]
pub enum Standalone {
    Usage { hidden_too: bool },
    CompletionHelper { hidden_too: bool },
    Help,
    Version,
    Generate(Document),
    InstallShim(Option<BString>),
    UninstallShim(Option<BString>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Document {
    Manual,
    Bash,
    Zsh,
    Fish,
}

#[derive(Default)]
pub struct Options {
    pub standalone: Option<Standalone>,
    /// Usage asked for after a filter, which git resolves first. True shows hidden options.
    pub late_usage: Option<bool>,
    pub arguments: Vec<BString>,
    pub verbose: u32,
    pub quiet: bool,
    pub force: bool,
    pub dry_run: bool,
    pub scope: Scope,
    pub filters: Vec<Criterion>,
    pub gone: bool,
    pub ignore_case: bool,
    /// The keys given since the last `--no-sort`, and whether there was one.
    pub sort: Vec<BString>,
    pub clears_sort: bool,
    pub format: Option<BString>,
    pub omit_empty: bool,
    pub json: bool,
    pub overview: bool,
    pub color: Option<When>,
    /// Words to apply to the configured column style.
    pub columns: Vec<BString>,
    /// `None` is the configured length.
    pub abbrev: Option<Abbrev>,
    pub track: Option<Track>,
    pub wants_old_set_upstream: bool,
    pub create_reflog: bool,
    pub recurse_submodules: bool,
    pub delete_merged: Vec<BString>,
    /// Each verb named, with the option that named it.
    pub(super) verbs: Vec<(Id, Verb)>,
}

impl Options {
    /// `on` is false for the `--no-` form.
    pub(super) fn set(&mut self, id: Id, on: bool, value: Option<BString>) -> Result<()> {
        let text = || value.clone().unwrap_or_default();
        match id {
            Id::Verbose => self.verbose = if on { self.verbose + 1 } else { 0 },
            Id::Quiet => self.quiet = on,
            Id::Force => self.force = on,
            Id::DryRun => self.dry_run = on,
            Id::IgnoreCase => self.ignore_case = on,
            Id::OmitEmpty => self.omit_empty = on,
            Id::CreateReflog => self.create_reflog = on,
            Id::RecurseSubmodules => self.recurse_submodules = on,
            Id::Gone => self.gone = true,
            Id::Json => self.json = true,
            Id::Overview => self.overview = true,
            Id::Remotes => self.scope = Scope::Remote,
            Id::All => self.scope = Scope::All,
            Id::Format => self.format = value,
            Id::Sort if on => self.sort.push(text()),
            Id::Sort => (self.sort, self.clears_sort) = (Vec::new(), true),
            Id::Track | Id::SetUpstream => {
                self.wants_old_set_upstream = on && id == Id::SetUpstream;
                self.track = Some(if on { track(value)? } else { Track::Never });
            }
            Id::Color if on => {
                let when = value.map_or(Some(When::Always), |word| When::named(&word));
                self.color = Some(when.ok_or_else(|| {
                    Error::usage("option `color' expects \"always\", \"auto\", or \"never\"")
                })?);
            }
            Id::Color => self.color = Some(When::Never),
            Id::Column => {
                ColumnStyle::default()
                    .apply(&text())
                    .map_err(|error| Error::usage(error.message.clone()))?;
                self.columns.extend([if on { "always" } else { "never" }.into(), text()]);
            }
            Id::Abbrev if on => self.abbrev = value.map(|digits| abbrev(&digits)).transpose()?,
            Id::Abbrev => self.abbrev = Some(Abbrev::Full),
            Id::Contains => self.filters.push(Criterion::Contains(text())),
            Id::NoContains => self.filters.push(Criterion::NoContains(text())),
            Id::Merged => self.filters.push(Criterion::Merged(text())),
            Id::NoMerged => self.filters.push(Criterion::NoMerged(text())),
            Id::Forked => self.filters.push(Criterion::Forked(text())),
            Id::Landed => self.filters.push(Criterion::Landed(value)),
            Id::NoLanded => self.filters.push(Criterion::NoLanded(value)),
            Id::PointsAt if on => self.filters.push(Criterion::PointsAt(text())),
            Id::PointsAt => self.withdraw_points_at(),
            Id::List => self.name_verb(id, on, Verb::List),
            Id::ShowCurrent => self.name_verb(id, on, Verb::ShowCurrent),
            Id::Delete | Id::ForceDelete => self.name_verb(id, on, Verb::Delete),
            Id::Move | Id::ForceMove => self.name_verb(id, on, Verb::Rename),
            Id::Copy | Id::ForceCopy => self.name_verb(id, on, Verb::Copy),
            Id::EditDescription => self.name_verb(id, on, Verb::EditDescription),
            Id::SetUpstreamTo => self.name_verb(id, on, Verb::SetUpstream(text())),
            Id::UnsetUpstream => self.name_verb(id, on, Verb::UnsetUpstream),
            Id::DeleteMerged => {
                self.delete_merged.push(text());
                self.name_verb(id, on, Verb::DeleteMerged);
            }
            Id::DeleteLanded => self.name_verb(id, on, Verb::DeleteLanded(value)),
            Id::Undo => self.name_verb(id, on, Verb::Undo),
            Id::Redo => self.name_verb(id, on, Verb::Redo),
            Id::Restore => self.name_verb(id, on, Verb::Restore(text())),
            Id::Journal => self.name_verb(id, on, Verb::Journal),
            Id::JournalObjects => self.name_verb(id, on, Verb::JournalObjects),
            Id::InstallShim => self.standalone = Some(Standalone::InstallShim(value)),
            Id::UninstallShim => self.standalone = Some(Standalone::UninstallShim(value)),
            Id::Generate => self.standalone = Some(Standalone::Generate(document(&text())?)),
            Id::Version => self.standalone = Some(Standalone::Version),
        }
        Ok(())
    }

    fn withdraw_points_at(&mut self) {
        for filter in &mut self.filters {
            if let Criterion::PointsAt(text) = filter {
                *filter = Criterion::Withdrawn(std::mem::take(text));
            }
        }
    }

    fn name_verb(&mut self, id: Id, on: bool, verb: Verb) {
        self.verbs.retain(|(known, _)| *known != id);
        self.verbs.extend(on.then_some((id, verb)));
    }
}

fn track(value: Option<BString>) -> Result<Track> {
    match value.as_ref().map(|value| &value[..]) {
        None | Some(b"direct") => Ok(Track::Explicit),
        Some(b"inherit") => Ok(Track::Inherit),
        Some(_) => Err(Error::usage("option `--track' expects \"direct\" or \"inherit\"")),
    }
}

fn abbrev(digits: &[u8]) -> Result<Abbrev> {
    // Git reads a long and keeps an int.
    let length = parse_number::<i128>(trim_start(digits))
        .ok_or_else(|| Error::usage("option `abbrev' expects a numerical value"))?;
    Ok(match length.clamp(i64::MIN.into(), i64::MAX.into()) as i32 {
        0 => Abbrev::Full,
        length => Abbrev::AtLeast(MINIMUM_ABBREV.max(length.max(0) as usize)),
    })
}

fn document(word: &[u8]) -> Result<Document> {
    match word {
        b"man" => Ok(Document::Manual),
        b"bash" => Ok(Document::Bash),
        b"zsh" => Ok(Document::Zsh),
        b"fish" => Ok(Document::Fish),
        _ => Err(Error::usage("option `generate' expects \"man\", \"bash\", \"zsh\", or \"fish\"")),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verb {
    List,
    ShowCurrent,
    Create,
    Delete,
    DeleteMerged,
    Rename,
    Copy,
    EditDescription,
    SetUpstream(BString),
    UnsetUpstream,
    DeleteLanded(Option<BString>),
    Undo,
    Redo,
    Restore(BString),
    Journal,
    JournalObjects,
}
