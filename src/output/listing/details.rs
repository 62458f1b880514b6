//! What `-v` adds to the name of each branch.

use crate::base::{Result, parallel};
use crate::git::objects::{Abbrev, Reader};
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
        let last_local = branches.iter().rposition(|branch| branch.kind == Kind::Local);
        let tracking = &branches[..last_local.map_or(0, |at| at + 1)];
        let (early, runs) = parallel::map_chunks_after(
            || early_standings(inquiry, tracking),
            branches,
            OBJECTS_PER_THREAD,
            || objects.reader(),
            |reader, branches| read_run(reader, branches, abbrev),
        );
        let runs = runs?;
        if let Some(standings) = early? {
            return Ok(Self { runs, standings });
        }
        // Asking about a branch that leads to no commit would report it, and git leaves it out.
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

/// The standings of many branches that all lead to commits, found while other threads read.
fn early_standings(
    inquiry: &mut Inquiry,
    branches: &[Branch],
) -> Result<Option<Vec<Option<Standing>>>> {
    if branches.len() <= OBJECTS_PER_THREAD {
        return Ok(None);
    }
    let tips = inquiry.tips(branches)?;
    let are_commits = tips.iter().all(Option::is_some);
    are_commits.then(|| inquiry.standings_from(branches, &tips, Link::Upstream)).transpose()
}

fn read_run(reader: &mut Reader, branches: &[Branch], abbrev: Abbrev) -> Result<Run> {
    let mut text = Vec::with_capacity(branches.len() * 64);
    let spans = branches.iter().map(|branch| read(reader, branch, abbrev, &mut text));
    let spans = spans.collect::<Result<_>>()?;
    Ok(Run { text, spans })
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
