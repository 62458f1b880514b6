//! `--restore`: bring back one deleted branch.

use super::journal::shown_command;
use super::{Context, names};
use crate::base::{Error, Result};
use crate::change::journal::{Action, Journal, Record, RecordState, RefChange, Timeline};
use crate::change::{Change, own_config, settings_of};
use crate::cli::request::{Namespace, RestoreArgs, Run};
use crate::git::config::edit::{ConfigEdit, Key};
use crate::git::config::sections::{self, Section};
use crate::git::refs::{FullName, LogEffect, Referent, name};
use crate::git::repo::Repo;
use crate::git::revision::checkouts::{Checkouts, Moment};
use bstr::BString;
use gix::ObjectId;

/// Bring the branch back from the journal, or else from a HEAD reflog.
pub(super) fn run(context: &mut Context, args: &RestoreArgs) -> Result<()> {
    let (repo, text) = (context.repo, &args.name);
    let is_remote = args.namespace == Namespace::Remote;
    let full = names::in_namespace(repo, text, args.namespace)?;
    let short = BString::from(full.short());
    if !name::is_valid(&full) {
        bail!("'{}' is not a valid branch name", text);
    }
    if repo.refs.read(&full)?.is_some() {
        bail!("a branch named '{}' already exists", short);
    }
    let records = Journal::of(repo).records()?;
    let last = last_touch(&records, &full);
    let seen = Checkouts::read(repo)?.last_tip(&short);
    let seen = seen.filter(|&(moment, id)| !is_remote && is_news(moment, id, last));

    let mut change = Change::default();
    // `source` is where the tip was found, if nothing else of the branch is known.
    let (target, source) = match (seen, meant(&records, &full, last)) {
        (Some((_, id)), _) => (Referent::Object(id), Some(BString::from("HEAD's reflog"))),
        (None, Some((record, RefChange { old: Some(old), new: None, log, .. }))) => {
            refuse_if_renamed(repo, record, &short)?;
            let log =
                if let LogEffect::Replaced { before, .. } = log { before.clone() } else { None };
            change.restore_ref(repo, &full, old.clone(), log)?;
            change.config = config_edits(&short, record, &own_config(repo, sections::of_branches)?);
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
        let message = bformat!("branch2: Restored from {}", source);
        change.recreate_ref(repo, &full, target.clone(), &message)?;
    }
    if args.run == Run::Real {
        context.commit(&change)?;
    }
    report(context, &short, &target, source, args.run)
}

/// A record, and what it did to the branch.
type Touch<'a> = (&'a Record, &'a RefChange);

fn touch<'a>(record: &'a Record, name: &FullName) -> Option<Touch<'a>> {
    Some((record, record.change_to(name)?))
}

fn last_touch<'a>(records: &'a [Record], name: &FullName) -> Option<Touch<'a>> {
    let made = records.iter().filter(|record| record.state != RecordState::Abandoned);
    made.rev().find_map(|record| touch(record, name))
}

/// Plain git may have made the branch again, and deleted it, after the journal last saw it.
fn is_news(seen: Moment, id: ObjectId, last: Option<Touch>) -> bool {
    last.is_none_or(|(record, change)| match &change.new {
        None => seen.time > record.time && change.old != Some(Referent::Object(id)),
        Some(_) => seen.time >= record.time || record.renamed.is_none(),
    })
}

/// If `last` only vacated the name, by a rename or an undo, an earlier deletion is what is meant.
fn meant<'a>(records: &'a [Record], name: &FullName, last: Option<Touch<'a>>) -> Option<Touch<'a>> {
    let is_deletion =
        |record: &Record| record.renamed.is_none() && !matches!(record.action, Action::Undo(_));
    let (record, change) = last?;
    if change.new.is_some() || is_deletion(record) {
        return last;
    }
    let in_effect = Timeline::of(records).in_effect.into_iter().rev();
    in_effect
        .filter(|record| is_deletion(record))
        .filter_map(|record| touch(record, name))
        .find(|(_, change)| change.new.is_none())
        .or(last)
}

fn refuse_if_renamed(repo: &Repo, record: &Record, branch: &[u8]) -> Result<()> {
    match &record.renamed {
        Some((_, to)) if repo.refs.exists(to).unwrap_or(false) => Err(Error::failed(bformat!(
            "branch '{}' was not deleted but renamed to '{}'",
            branch,
            name::without_kind(to)
        ))),
        _ => Ok(()),
    }
}

fn report(
    context: &mut Context,
    branch: &[u8],
    target: &Referent,
    source: Option<BString>,
    run: Run,
) -> Result<()> {
    const LOST: &str = "Plain git deleted it, so its reflog, upstream and description are lost";
    let done = run.word("Restored", "Would restore");
    let at = match target {
        Referent::Object(id) => context.repo.short_id(id)?,
        Referent::Symbolic(other) => name::without_kind(other).into(),
    };
    let caveat = source.map(|source| bformat!(", its last tip in {}.\n{}", source, LOST));
    context.inform(bformat!("{} branch {} at {}{}.", done, branch, at, caveat.unwrap_or_default()))
}

/// The sections as they were; or, if the name has settings now, the keys that it lacks.
fn config_edits(branch: &BString, record: &Record, current: &[Section]) -> Vec<ConfigEdit> {
    let of_branch = |sections: &[Section]| {
        sections.iter().filter(|section| section.branch == *branch).cloned().collect::<Vec<_>>()
    };
    let (saved, current) = (of_branch(&record.config.before), of_branch(current));
    if current == of_branch(&record.config.after) && !saved.is_empty() {
        return vec![ConfigEdit::Restore { branches: vec![branch.clone()], sections: saved }];
    }
    let [saved, current] = [&saved, &current]
        .map(|sections| settings_of(sections.iter().map(|section| &section.text)));
    let missing = saved.into_iter().filter(|(name, _)| !current.contains_key(name));
    missing
        .map(|(name, values)| ConfigEdit::SetAll { key: Key::new(branch, name), values })
        .collect()
}
