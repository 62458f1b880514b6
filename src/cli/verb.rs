//! The one verb that the options add up to.

use super::table::Id;
use super::{Criterion, Options, Verb, usage};
use crate::base::{Error, Result};

impl Verb {
    /// Whether it starts a new change, rather than only reading or undoing.
    pub fn starts_change(&self) -> bool {
        !matches!(
            self,
            Self::List | Self::ShowCurrent | Self::Journal | Self::JournalObjects | Self::Undo
        )
    }

    fn has_dry_run(&self) -> bool {
        matches!(
            self,
            Self::DeleteMerged | Self::DeleteLanded(_) | Self::Undo | Self::Redo | Self::Restore(_)
        )
    }

    fn refuses_arguments(&self) -> bool {
        matches!(
            self,
            Self::Undo | Self::Redo | Self::Restore(_) | Self::Journal | Self::JournalObjects
        )
    }
}

impl Options {
    /// Whether `-f`, or a capital letter, overrides the verb's safety checks.
    pub fn is_forced(&self) -> bool {
        let is_capital = |id: &Id| matches!(id, Id::ForceDelete | Id::ForceMove | Id::ForceCopy);
        self.force || self.verbs.iter().any(|(id, _)| is_capital(id))
    }

    /// The verb, unless the options contradict it or each other.
    pub fn verb(&self) -> Result<Verb> {
        let verb = self.only_verb()?;
        if self.dry_run && !verb.has_dry_run() {
            bail!("--dry-run requires --delete-merged");
        }
        if verb.refuses_arguments()
            && let Some(extra) = self.arguments.first()
        {
            return Err(Error::usage(bformat!("unexpected argument '{}'", extra)));
        }
        self.check_one_layout()?;
        Ok(verb)
    }

    fn only_verb(&self) -> Result<Verb> {
        let named = self.verbs.first().map(|(_, verb)| verb.clone());
        let cleans_up = matches!(named, Some(Verb::DeleteLanded(_)));
        let narrows = self.filters.iter().any(|filter| !matches!(filter, Criterion::Withdrawn(_)));
        let lists = self.json || self.overview || (!cleans_up && (self.gone || narrows));
        let implied = if lists || self.arguments.is_empty() { Verb::List } else { Verb::Create };
        let verb = named.unwrap_or(implied);
        if self.verbs.iter().any(|(_, other)| *other != verb) || (lists && verb != Verb::List) {
            return Err(usage::error(""));
        }
        Ok(verb)
    }

    fn check_one_layout(&self) -> Result<()> {
        let layouts = [
            self.json.then_some("--json"),
            self.overview.then_some("--overview"),
            self.format.is_some().then_some("--format"),
        ];
        let mut given = layouts.into_iter().flatten();
        if let (Some(first), Some(second)) = (given.next(), given.next()) {
            bail!("options '{}' and '{}' cannot be used together", first, second);
        }
        Ok(())
    }
}
