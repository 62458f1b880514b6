//! `--restore`: bring back one deleted branch.

use super::Context;
use super::journal::shown_command;
use crate::base::{Error, Result};
use crate::branches::Scope;
use crate::change::{Change, own_config, settings_of};
use crate::config::edit::{Edit, Key};
use crate::config::sections::{self, Section};
use crate::journal::{Action, Journal, Record, RefChange, State, Timeline};
use crate::refs::{LogEffect, Target, name};
use crate::revision::checkouts::Checkouts;
use crate::revision::{self, Allowed};
use bstr::BString;

pub fn run(context: &mut Context, text: &[u8]) -> Result<()> {
    let (repo, options) = (context.repo, context.options);
    let is_remote = options.scope == Scope::Remote;
    let short =
        revision::expand(repo, text, if is_remote { Allowed::Remote } else { Allowed::Local })?;
    let full = bformat!("{}{}", if is_remote { name::REMOTES } else { name::HEADS }, short);
    if !name::is_valid(&full) {
        bail!("'{}' is not a valid branch name", text);
    }
    if repo.refs.read(&full)?.is_some() {
        bail!("a branch named '{}' already exists", short);
    }
    let records = Journal::of(repo).records()?;
    let touching = |record| Some((record, Record::change_to(record, &full)?));
    let last =
        records.iter().rev().filter(|record| record.state != State::Abandoned).find_map(touching);
    // Plain git may have made the branch again, and deleted it, after the journal last saw it.
    let is_news = |&(moment, id): &(revision::checkouts::Moment, _)| {
        last.is_none_or(|(record, change)| match &change.new {
            None => moment.time > record.time && change.old != Some(Target::Object(id)),
            Some(_) => moment.time >= record.time || record.renamed.is_none(),
        })
    };
    let seen = Checkouts::read(repo)?.last_tip(&short).filter(|_| !is_remote).filter(is_news);
    // If the name was only vacated, by a rename or an undo, an earlier deletion is what is meant.
    let is_deletion =
        |record: &Record| record.renamed.is_none() && !matches!(record.action, Action::Undo(_));
    let last = match last {
        Some((record, RefChange { new: None, .. })) if !is_deletion(record) => {
            let in_effect = Timeline::of(&records).in_effect.into_iter().rev();
            let mut earlier = in_effect.filter(|record| is_deletion(record)).filter_map(touching);
            earlier.find(|(_, change)| change.new.is_none()).or(last)
        }
        last => last,
    };

    let mut change = Change::default();
    let (target, source) = match (seen, last) {
        (Some((_, id)), _) => (Target::Object(id), Some(BString::from("HEAD's reflog"))),
        (None, Some((record, RefChange { old: Some(old), new: None, log, .. }))) => {
            if let Some((_, to)) =
                record.renamed.as_ref().filter(|(_, to)| repo.refs.exists(to).unwrap_or(false))
            {
                return Err(Error::failed(bformat!(
                    "branch '{}' was not deleted but renamed to '{}'",
                    short,
                    name::without_kind(to)
                )));
            }
            let log =
                if let LogEffect::Replaced { before, .. } = log { before.clone() } else { None };
            change.restore_ref(repo, &full, old.clone(), log)?;
            change.config = own_config(repo, sections::of_branches)
                .map(|current| config_edits(&short, record, &current))?;
            (old.clone(), None)
        }
        (None, Some((record, RefChange { new: Some(new), .. }))) => {
            (new.clone(), Some(bformat!("the journal's record of '{}'", shown_command(record))))
        }
        _ => {
            return Err(Error::failed(bformat!(
                "no deleted branch '{}' in the journal or in any HEAD reflog",
                short
            )));
        }
    };
    if let Some(source) = &source {
        change.recreate_ref(
            repo,
            &full,
            target.clone(),
            &bformat!("branch2: Restored from {}", source),
        )?;
    }
    if !options.dry_run {
        context.commit(&change)?;
    }
    let at = match &target {
        Target::Object(id) => repo.short_id(id)?,
        Target::Symbolic(other) => name::without_kind(other).into(),
    };
    let caveat = source.map(|source| bformat!(", its last tip in {}.\nPlain git deleted it, so its reflog, upstream and description are lost", source));
    context.inform(bformat!(
        "{} branch {} at {}{}.",
        if options.dry_run { "Would restore" } else { "Restored" },
        short,
        at,
        caveat.unwrap_or_default()
    ))
}

/// The sections as they were; or, if the name has settings now, the keys that it lacks.
fn config_edits(branch: &BString, record: &Record, current: &[Section]) -> Vec<Edit> {
    let of_branch = |sections: &[Section]| {
        sections.iter().filter(|section| section.branch == *branch).cloned().collect::<Vec<_>>()
    };
    let (saved, current) = (of_branch(&record.config.before), of_branch(current));
    if current == of_branch(&record.config.after) && !saved.is_empty() {
        return vec![Edit::Restore { branches: vec![branch.clone()], sections: saved }];
    }
    let [saved, current] = [&saved, &current]
        .map(|sections| settings_of(sections.iter().map(|section| &section.text)));
    let missing = saved.into_iter().filter(|(name, _)| !current.contains_key(name));
    missing.map(|(name, values)| Edit::SetAll { key: Key::new(branch, name), values }).collect()
}
