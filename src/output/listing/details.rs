//! What `-v` adds to the name of each branch.

use crate::base::{Result, parallel};
use crate::git::objects::{Abbrev, Objects, Reader};
use crate::git::text::message::{Message, Part};
use crate::query::{Branch, Inquiry, Kind, Link, Standing, keep_where};
use gix::objs;

const OBJECTS_PER_THREAD: usize = 256;

/// The details of a list of branches.
pub struct Details {
    runs: Vec<Run>,
    /// Up to the last local branch.
    standings: Vec<Option<Standing>>,
}

/// The details of one branch.
pub struct Detail<'a> {
    pub short_id: &'a [u8],
    pub standing: Option<&'a Standing>,
    pub subject: &'a [u8],
}

/// The short ids and subjects that one thread read in one go, end to end.
struct Run {
    text: Vec<u8>,
    /// `None` for a branch that leads to no commit.
    spans: Vec<Option<Span>>,
}

#[derive(Clone, Copy)]
struct Span {
    start: usize,
    subject_at: usize,
    end: usize,
}

impl Details {
    /// Read the tips, and compare them with their upstreams.
    pub fn gather(inquiry: &mut Inquiry, branches: &[Branch], abbrev: Abbrev) -> Result<Self> {
        let objects = inquiry.repo.objects()?;
        let read = || read_all(objects, branches, abbrev);
        let last_local = branches.iter().rposition(|branch| branch.kind == Kind::Local);
        let tracking = &branches[..last_local.map_or(0, |at| at + 1)];
        if tracking.len() > OBJECTS_PER_THREAD && are_known_commits(inquiry, tracking)? {
            let (runs, standings) =
                parallel::join(read, || inquiry.standings(tracking, Link::Upstream));
            return Ok(Self { runs: runs?, standings: standings? });
        }
        // Asking about a branch that leads to no commit would report it, and git leaves it out.
        let runs = read()?;
        let are_commits = runs.iter().flat_map(|run| &run.spans).map(Option::is_some);
        let mut asked = tracking.to_vec();
        keep_where(&mut asked, are_commits.clone());
        let mut answers = inquiry.standings(&asked, Link::Upstream)?.into_iter();
        let answer = |is_commit| if is_commit { answers.next().flatten() } else { None };
        let standings = are_commits.take(tracking.len()).map(answer).collect();
        Ok(Self { runs, standings })
    }

    /// One for each branch: `None` if it leads to no commit.
    pub fn iter(&self) -> impl Iterator<Item = Option<Detail<'_>>> {
        let spans = self.runs.iter().flat_map(|run| run.spans.iter().map(move |it| (run, *it)));
        spans.enumerate().map(|(at, (run, span))| {
            let Span { start, subject_at, end } = span?;
            Some(Detail {
                short_id: &run.text[start..subject_at],
                standing: self.standings.get(at).and_then(Option::as_ref),
                subject: &run.text[subject_at..end],
            })
        })
    }
}

/// Whether the commit-graph vouches for each tip, so that none has to be read first.
fn are_known_commits(inquiry: &mut Inquiry, branches: &[Branch]) -> Result<bool> {
    let dates = inquiry.history()?.recorded_dates(branches.iter().map(|branch| &branch.id));
    Ok(dates.iter().all(Option::is_some))
}

fn read_all(objects: &Objects, branches: &[Branch], abbrev: Abbrev) -> Result<Vec<Run>> {
    let read_run = |reader: &mut Reader, branches: &[Branch]| {
        if branches.len() == OBJECTS_PER_THREAD {
            reader.warm(branches.iter().map(|branch| &branch.id));
        }
        let mut text = Vec::with_capacity(branches.len() * 64);
        let spans = branches.iter().map(|branch| read(reader, branch, abbrev, &mut text));
        let spans = spans.collect::<Result<_>>()?;
        Ok(Run { text, spans })
    };
    parallel::map_chunks(branches, OBJECTS_PER_THREAD, || objects.reader(), read_run)
}

fn read(
    reader: &mut Reader,
    branch: &Branch,
    abbrev: Abbrev,
    text: &mut Vec<u8>,
) -> Result<Option<Span>> {
    let start = text.len();
    reader.abbreviate(&branch.id, abbrev, text);
    let subject_at = text.len();
    let Some((kind, object)) = reader.read(&branch.id)? else { return Ok(None) };
    Message::of(object).write(&Part::Subject, text);
    let is_commit = kind == objs::Kind::Commit
        || matches!(reader.peel(&branch.id)?, Some((_, objs::Kind::Commit)));
    Ok(is_commit.then_some(Span { start, subject_at, end: text.len() }))
}
