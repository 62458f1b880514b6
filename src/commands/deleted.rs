//! What the journal and the HEAD reflogs know of deleted branches, and the list of them.

use super::Context;
use crate::base::Result;
use crate::change::journal::{Action, Journal, Record, RecordState, RefChange, Timeline};
use crate::cli::request::{Audience, ListDeletedArgs};
use crate::git::refs::{FullName, Referent, log, name};
use crate::git::repo::Repo;
use crate::git::revision;
use crate::git::revision::checkouts::{Checkouts, Moment};
use crate::output::deleted::{self, DeletedBranch};
use crate::output::json;
use crate::output::terminal::Paging;
use crate::query::{Branch, Kind, Row, Scope};
use gix::ObjectId;
use rustc_hash::{FxHashMap, FxHashSet};

/// The last that is known of a branch which no longer exists.
pub(super) struct Trace<'a> {
    pub tip: Referent,
    /// When it was deleted, or else when it was last seen.
    pub time: u64,
    pub source: TraceSource<'a>,
}

/// Where a trace was found.
#[derive(Clone, Copy)]
pub(super) enum TraceSource<'a> {
    /// This record deleted it, and has its reflog and settings.
    Deletion(&'a Record, &'a RefChange),
    /// This record gave it that tip, and another tool deleted it.
    LastChange(&'a Record),
    HeadReflog,
}

/// A record, and what it did to the branch.
type Touch<'a> = (&'a Record, &'a RefChange);

/// The journal and the HEAD reflogs, by branch.
pub(super) struct Traces<'a> {
    /// The latest record that changed each ref.
    last: FxHashMap<&'a FullName, Touch<'a>>,
    /// The latest that deleted it on purpose, and has not been undone.
    deletions: FxHashMap<&'a FullName, Touch<'a>>,
    checkouts: Checkouts,
}

impl<'a> Traces<'a> {
    pub fn read(repo: &Repo, records: &'a [Record]) -> Result<Self> {
        let touches = |record: &'a Record| {
            let moved = record.refs.iter().filter(|change| change.old != change.new);
            moved.map(move |change| (&change.name, (record, change)))
        };
        let made = records.iter().filter(|record| record.state != RecordState::Abandoned);
        let in_effect = Timeline::of(records).in_effect.into_iter().flat_map(touches);
        Ok(Self {
            last: made.flat_map(touches).collect(),
            deletions: in_effect.filter(|(_, touch)| is_deletion(*touch)).collect(),
            checkouts: Checkouts::read(repo)?,
        })
    }

    /// What `--restore` would bring back as `name`.
    pub fn of(&self, name: &FullName) -> Option<Trace<'a>> {
        let last = self.last.get(name).copied();
        let seen = name.as_local().and_then(|branch| self.checkouts.last_tip(branch));
        if let Some((moment, id)) = seen.filter(|&(moment, id)| is_later(moment, id, last)) {
            let tip = Referent::Object(id);
            return Some(Trace { tip, time: moment.time, source: TraceSource::HeadReflog });
        }
        // If the name was only vacated, by a rename or an undo, an earlier deletion is meant.
        let (record, change) = match last? {
            touch if touch.1.new.is_some() || is_deletion(touch) => touch,
            touch => self.deletions.get(name).copied().unwrap_or(touch),
        };
        let (tip, source) = match &change.new {
            Some(new) => (new.clone(), TraceSource::LastChange(record)),
            None => (change.old.clone()?, TraceSource::Deletion(record, change)),
        };
        Some(Trace { tip, time: record.time, source })
    }

    fn names(&self) -> FxHashSet<FullName> {
        let seen = self.checkouts.names().map(|name| FullName::local(name));
        self.last.keys().copied().cloned().chain(seen).collect()
    }
}

fn is_deletion((record, change): Touch) -> bool {
    change.new.is_none() && record.renamed.is_none() && !matches!(record.action, Action::Undo(_))
}

/// Plain git may have made the branch again, and deleted it, after the journal last saw it.
fn is_later(seen: Moment, id: ObjectId, last: Option<Touch>) -> bool {
    last.is_none_or(|(record, change)| match &change.new {
        None => seen.time > record.time && change.old != Some(Referent::Object(id)),
        Some(_) => seen.time >= record.time || record.renamed.is_none(),
    })
}

/// `--restore` without a name: the branches that it can bring back, newest first.
pub(super) fn list(context: &mut Context, args: &ListDeletedArgs) -> Result<()> {
    let repo = context.repo;
    let records = Journal::of(repo).records()?;
    let (branches, traces): (Vec<_>, Vec<_>) =
        restorable(repo, &Traces::read(repo, &records)?, args.scope)?.into_iter().unzip();
    let rows = Row::read_all(context.repo, branches)?.into_iter().zip(traces);
    let rows: Vec<_> = rows
        .map(|(row, Trace { time, source, .. })| DeletedBranch {
            row,
            time,
            is_recorded: matches!(source, TraceSource::Deletion(..)),
        })
        .collect();
    context.console.start_pager(repo, Paging::AsConfigured)?;
    match args.audience {
        Audience::Program => {
            context.console.line(json::array(rows.iter().map(DeletedBranch::object)))
        }
        Audience::Person if rows.is_empty() => {
            context.inform("No deleted branch is known to the journal or to a HEAD reflog.")
        }
        Audience::Person => {
            deleted::lines(repo, &rows)?.iter().try_for_each(|it| context.console.line(it))
        }
    }
}

fn restorable<'a>(
    repo: &Repo,
    traces: &Traces<'a>,
    scope: Scope,
) -> Result<Vec<(Branch, Trace<'a>)>> {
    let (renamed, mut found) = (former_names(repo)?, Vec::new());
    let mut reader = repo.objects()?.reader();
    for name in traces.names().into_iter().filter(|name| name::is_valid(name)) {
        let kind = match name.as_local() {
            Some(_) if scope != Scope::Remote => Kind::Local,
            None if scope != Scope::Local && name.starts_with(name::REMOTES.as_bytes()) => {
                Kind::Remote
            }
            _ => continue,
        };
        let Some(trace) = traces.of(&name) else { continue };
        let Some(id) = trace.tip.id() else { continue };
        let lives_on = renamed.get(&name).is_some_and(|&time| time >= trace.time)
            && !matches!(trace.source, TraceSource::Deletion(record, _) if record.renamed.is_none());
        let is_no_branch = matches!(trace.source, TraceSource::HeadReflog)
            && was_detached(repo, name.short(), id)?;
        if repo.refs.read(&name)?.is_none()
            && !lives_on
            && !is_no_branch
            && reader.kind(&id)?.is_some()
        {
            found.push((Branch::new(name, kind, id), trace));
        }
    }
    found.sort_by(|(a, first), (b, second)| {
        let order = |trace: &Trace, name: &FullName| match trace.source {
            TraceSource::Deletion(record, _) | TraceSource::LastChange(record) => {
                (trace.time, record.number)
            }
            TraceSource::HeadReflog => {
                let seen = traces.checkouts.last_tip(name.short());
                (trace.time, seen.map_or(0, |(moment, _)| moment.line.into()))
            }
        };
        order(second, &b.name).cmp(&order(first, &a.name)).then_with(|| a.name.cmp(&b.name))
    });
    Ok(found)
}

/// The names that today's branches had before a rename, with when they gave them up.
fn former_names(repo: &Repo) -> Result<FxHashMap<FullName, u64>> {
    let mut names = FxHashMap::default();
    for (branch, _) in repo.refs.ids(name::HEADS)? {
        for entry in repo.refs.store().open_log(&branch)?.entries(repo.hash(), &repo.reporter) {
            if let Some((from, _)) = log::rename(&entry) {
                let time = names.entry(FullName::new(from)).or_insert(0);
                *time = entry.who.time.max(*time);
            }
        }
    }
    Ok(names)
}

/// A HEAD reflog names a commit or a tag that was checked out just as it names a branch.
fn was_detached(repo: &Repo, name: &[u8], id: ObjectId) -> Result<bool> {
    if name == b"HEAD" || (name.len() >= 4 && id.to_string().as_bytes().starts_with(name)) {
        return Ok(true);
    }
    let Some(other) = revision::find_ref(repo, name)?.map(|found| found.id) else {
        return Ok(false);
    };
    Ok(repo.objects()?.reader().peel(&other)?.is_some_and(|(commit, _)| commit == id))
}
