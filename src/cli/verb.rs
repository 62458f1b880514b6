//! The one verb that the options add up to.

use super::options::{Criterion, Options, Verb};
use super::request::{Force, Run, Worktrees};
use super::table::Id;
use super::usage;
use crate::base::{Error, Result};

/// What a verb accepts besides its own options.
struct Accepts {
    dry_run: bool,
    operands: bool,
}

impl Verb {
    fn accepts(&self) -> Accepts {
        match self {
            Self::List
            | Self::Pick
            | Self::ShowCurrent
            | Self::Create
            | Self::Delete
            | Self::Move(_)
            | Self::EditDescription
            | Self::SetUpstream(_)
            | Self::Leftover
            | Self::UnsetUpstream => Accepts { dry_run: false, operands: true },
            Self::DeleteMerged | Self::DeleteLanded | Self::Restore(None) => {
                Accepts { dry_run: true, operands: true }
            }
            Self::Undo | Self::Redo | Self::Restore(Some(_)) => {
                Accepts { dry_run: true, operands: false }
            }
            Self::Journal | Self::JournalObjects => Accepts { dry_run: false, operands: false },
        }
    }
}

impl Criterion {
    fn names_target(&self) -> bool {
        matches!(self, Self::Landed(_) | Self::NoLanded(_) | Self::Likely(_))
    }
}

impl Options {
    /// Whether `-f` or a capital letter was given.
    pub(super) fn force(&self) -> Force {
        let is_capital = |id: &Id| matches!(id, Id::ForceDelete | Id::ForceMove | Id::ForceCopy);
        if self.force || self.verbs.iter().any(|(id, _)| is_capital(id)) {
            Force::Yes
        } else {
            Force::No
        }
    }

    /// The verb, unless the options contradict it or each other.
    pub(super) fn verb(&self) -> Result<Verb> {
        let verb = self.only_verb()?;
        if self.run == Run::Dry && !verb.accepts().dry_run {
            bail!("--dry-run requires --delete-merged");
        }
        if self.worktrees == Worktrees::Remove && verb != Verb::DeleteLanded {
            bail!("--worktrees requires --delete-landed");
        }
        if !verb.accepts().operands {
            self.refuse_operands()?;
        }
        self.check_one_layout(&verb)?;
        Ok(verb)
    }

    /// Fail if any word is not an option.
    pub(super) fn refuse_operands(&self) -> Result<()> {
        match self.operands.first() {
            Some(extra) => Err(Error::usage(bformat!("unexpected argument '{}'", extra))),
            None => Ok(()),
        }
    }

    fn only_verb(&self) -> Result<Verb> {
        // The picker is a listing, and takes all that one takes.
        let picks = self.verbs.iter().any(|(_, verb)| *verb == Verb::Pick);
        if picks && self.verbs.iter().all(|(_, verb)| matches!(verb, Verb::Pick | Verb::List)) {
            return Ok(Verb::Pick);
        }
        let named = self.verbs.first().map(|(_, verb)| verb.clone());
        let is_taken = |given: &Criterion| match named {
            Some(Verb::DeleteLanded) => true,
            Some(Verb::Leftover) => given.names_target(),
            _ => matches!(given, Criterion::Withdrawn(_)),
        };
        let cleans_up = named == Some(Verb::DeleteLanded);
        let has_own_json = named == Some(Verb::Journal)
            || (named == Some(Verb::Restore(None)) && self.operands.is_empty());
        let lists = self.overview
            || self.tree
            || (self.json && !cleans_up && !has_own_json)
            || (self.gone && !cleans_up)
            || !self.criteria.iter().all(is_taken);
        let implied = if lists || self.operands.is_empty() { Verb::List } else { Verb::Create };
        let verb = named.unwrap_or(implied);
        if self.verbs.iter().any(|(_, other)| *other != verb) || (lists && verb != Verb::List) {
            return Err(usage::error(""));
        }
        Ok(verb)
    }

    /// A tree is an overview, and the picker shows either. Only the tree has a form in JSON.
    fn check_one_layout(&self, verb: &Verb) -> Result<()> {
        let table = match verb {
            Verb::Pick => Some("--pick"),
            _ if self.overview => Some("--overview"),
            _ => (self.tree && !self.json).then_some("--tree"),
        };
        let layouts =
            [self.json.then_some("--json"), table, self.format.is_some().then_some("--format")];
        let mut given = layouts.into_iter().flatten();
        if let (Some(first), Some(second)) = (given.next(), given.next()) {
            bail!("options '{}' and '{}' cannot be used together", first, second);
        }
        Ok(())
    }
}
