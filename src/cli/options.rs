//! The options as they were given, before any is checked against another or a repository.

use super::request::{Document, Run, Shown, Standalone, Stray, Worktrees};
use super::table::Id;
use crate::base::bytes::{parse_number, trim_start};
use crate::base::glob::Case;
use crate::base::{Error, Result};
use crate::git::appearance::When;
use crate::git::appearance::columns::ColumnStyle;
use crate::git::objects::{Abbrev, MINIMUM_ABBREV};
use crate::git::refs::MoveKind;
use crate::git::repo::settings::Track;
use crate::query::Scope;
use bstr::BString;

/// Whether an option was written with `--no-`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sign {
    Plain,
    Negated,
}

/// An option that narrows a listing. They are kept in order, as each is resolved in turn.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Criterion {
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
    Likely(Option<BString>),
    Stale(Option<BString>),
}

/// What a command line is to do.
#[derive(Clone, Debug, PartialEq)]
#[deny(dead_code)]
pub(super) enum Verb {
    List,
    Pick,
    ShowCurrent,
    Create,
    Delete,
    DeleteMerged,
    Move(MoveKind),
    EditDescription,
    SetUpstream(BString),
    UnsetUpstream,
    DeleteLanded,
    Leftover,
    Undo,
    Redo,
    Restore(Option<BString>),
    Journal,
    JournalObjects,
}

/// A field that nothing reads is an option that does nothing, and does not compile.
#[derive(Default)]
#[deny(dead_code)]
pub(super) struct Options {
    pub standalone: Option<Standalone>,
    pub operands: Vec<BString>,
    pub verbose: u32,
    pub quiet: bool,
    pub force: bool,
    pub run: Run,
    pub scope: Scope,
    pub criteria: Vec<Criterion>,
    pub gone: bool,
    pub case: Case,
    /// The keys given since the last `--no-sort`, and whether there was one.
    pub sort: Vec<BString>,
    pub clears_sort: bool,
    pub format: Option<BString>,
    pub omit_empty: bool,
    pub json: bool,
    pub overview: bool,
    pub tree: bool,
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
    /// The targets of `--delete-landed`, with `None` for the default ones.
    pub delete_landed: Vec<Option<BString>>,
    pub worktrees: Worktrees,
    pub stray: Option<Stray>,
    /// The long option, without its dashes, that ended the reading because nothing has its name.
    pub unknown: Option<BString>,
    /// Each verb named, with the option that named it.
    pub verbs: Vec<(Id, Verb)>,
}

impl Options {
    /// The usage text, if that is what was asked for.
    pub fn usage(&self) -> Option<Shown> {
        match self.standalone {
            Some(Standalone::Usage(shown)) => Some(shown),
            _ => None,
        }
    }

    /// Take note of one option.
    pub fn set(&mut self, id: Id, sign: Sign, value: Option<BString>) -> Result<()> {
        let on = sign == Sign::Plain;
        let text = || value.clone().unwrap_or_default();
        match id {
            Id::Verbose => self.verbose = if on { self.verbose + 1 } else { 0 },
            Id::Quiet => self.quiet = on,
            Id::Force => self.force = on,
            Id::DryRun => self.run = if on { Run::Dry } else { Run::Real },
            Id::IgnoreCase => self.case = if on { Case::Ignored } else { Case::Exact },
            Id::OmitEmpty => self.omit_empty = on,
            Id::CreateReflog => self.create_reflog = on,
            Id::RecurseSubmodules => self.recurse_submodules = on,
            Id::Gone => self.gone = true,
            Id::Json => self.json = true,
            Id::Overview => self.overview = true,
            Id::Tree => self.tree = true,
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
            Id::Contains => self.criteria.push(Criterion::Contains(text())),
            Id::NoContains => self.criteria.push(Criterion::NoContains(text())),
            Id::Merged => self.criteria.push(Criterion::Merged(text())),
            Id::NoMerged => self.criteria.push(Criterion::NoMerged(text())),
            Id::Forked => self.criteria.push(Criterion::Forked(text())),
            Id::Landed => self.criteria.push(Criterion::Landed(value)),
            Id::NoLanded => self.criteria.push(Criterion::NoLanded(value)),
            Id::Likely => self.criteria.push(Criterion::Likely(value)),
            Id::Stale => self.criteria.push(Criterion::Stale(value)),
            Id::PointsAt if on => self.criteria.push(Criterion::PointsAt(text())),
            Id::PointsAt => self.withdraw_points_at(),
            Id::List => self.name_verb(id, sign, Verb::List),
            Id::Pick => self.name_verb(id, sign, Verb::Pick),
            Id::ShowCurrent => self.name_verb(id, sign, Verb::ShowCurrent),
            Id::Delete | Id::ForceDelete => self.name_verb(id, sign, Verb::Delete),
            Id::Move | Id::ForceMove => self.name_verb(id, sign, Verb::Move(MoveKind::Rename)),
            Id::Copy | Id::ForceCopy => self.name_verb(id, sign, Verb::Move(MoveKind::Copy)),
            Id::EditDescription => self.name_verb(id, sign, Verb::EditDescription),
            Id::SetUpstreamTo => self.name_verb(id, sign, Verb::SetUpstream(text())),
            Id::UnsetUpstream => self.name_verb(id, sign, Verb::UnsetUpstream),
            Id::DeleteMerged => {
                self.delete_merged.push(text());
                self.name_verb(id, sign, Verb::DeleteMerged);
            }
            Id::DeleteLanded => {
                self.delete_landed.push(value);
                self.name_verb(id, sign, Verb::DeleteLanded);
            }
            Id::Worktrees => self.worktrees = Worktrees::Remove,
            Id::Leftover => self.name_verb(id, sign, Verb::Leftover),
            Id::Undo => self.name_verb(id, sign, Verb::Undo),
            Id::Redo => self.name_verb(id, sign, Verb::Redo),
            Id::Restore => self.name_verb(id, sign, Verb::Restore(value)),
            Id::Journal => self.name_verb(id, sign, Verb::Journal),
            Id::JournalObjects => self.name_verb(id, sign, Verb::JournalObjects),
            Id::InstallDocs => self.standalone = Some(Standalone::InstallDocs),
            Id::UninstallDocs => self.standalone = Some(Standalone::UninstallDocs),
            Id::InstallShim => self.standalone = Some(Standalone::InstallShim(value)),
            Id::UninstallShim => self.standalone = Some(Standalone::UninstallShim(value)),
            Id::Generate => self.standalone = Some(Standalone::Generate(document(&text())?)),
            Id::Version => self.standalone = Some(Standalone::Version),
        }
        Ok(())
    }

    fn withdraw_points_at(&mut self) {
        for filter in &mut self.criteria {
            if let Criterion::PointsAt(text) = filter {
                *filter = Criterion::Withdrawn(std::mem::take(text));
            }
        }
    }

    fn name_verb(&mut self, id: Id, sign: Sign, verb: Verb) {
        self.verbs.retain(|(known, _)| *known != id);
        self.verbs.extend((sign == Sign::Plain).then_some((id, verb)));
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
        b"html" => Ok(Document::Html),
        b"bash" => Ok(Document::Bash),
        b"zsh" => Ok(Document::Zsh),
        b"fish" => Ok(Document::Fish),
        _ => Err(Error::usage(
            "option `generate' expects \"man\", \"html\", \"bash\", \"zsh\", or \"fish\"",
        )),
    }
}
