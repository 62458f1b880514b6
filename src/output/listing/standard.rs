//! The listing without `--format`: plain, `-v` and `-vv`.

use super::{Lines, Sink};
use crate::base::{Result, parallel, sys};
use crate::git::objects::{Abbrev, Reader};
use crate::git::refs::FullName;
use crate::git::repo::{Repo, settings::Palette};
use crate::git::revision;
use crate::git::text::message::{Message, Part};
use crate::output::format::track_summary;
use crate::output::width;
use crate::query::{
    Branch, Inquiry, Kind, Link, Scope, Standing, describe_detached_head, keep_where,
};
use bstr::BString;
use gix::objs;
use rustc_hash::FxHashMap;
use std::path::Path;

const LINES_PER_WRITE: usize = 2048;
const OBJECTS_PER_THREAD: usize = 256;

/// How the lines are to look.
pub struct Style<'a> {
    pub palette: &'a Palette,
    pub verbose: u32,
    pub abbrev: Abbrev,
    pub scope: Scope,
}

struct Renderer<'a> {
    repo: &'a Repo,
    style: &'a Style<'a>,
    head: FullName,
    detached: BString,
    checkouts: FxHashMap<&'a [u8], &'a Path>,
}

/// A tip's short name and subject, in one buffer.
struct Summary {
    text: Vec<u8>,
    subject_at: usize,
}

/// Print a line for each branch.
pub fn render(
    style: &Style,
    inquiry: &mut Inquiry,
    mut branches: Vec<Branch>,
    sink: Sink,
) -> Result<()> {
    let repo = inquiry.repo;
    let has = |kind| branches.iter().any(|branch| branch.kind == kind);
    let renderer = Renderer {
        repo,
        style,
        head: repo.head()?.name,
        detached: if has(Kind::Detached) {
            describe_detached_head(repo)?
        } else {
            BString::default()
        },
        checkouts: if has(Kind::Local) { repo.checkouts()? } else { FxHashMap::default() },
    };
    let (mut summaries, mut standings, mut widest) = (Vec::new(), Vec::new(), 0);
    if style.verbose > 0 {
        let objects = repo.objects()?;
        let summarize_all = |reader: &mut Reader, branches: &[Branch]| {
            branches
                .iter()
                .map(|branch| summarize(reader, branch, style.abbrev))
                .collect::<Result<Vec<_>>>()
        };
        summaries.extend(
            parallel::map_chunks(
                &branches,
                OBJECTS_PER_THREAD,
                || objects.reader(),
                summarize_all,
            )?
            .into_iter()
            .flatten(),
        );
        keep_where(&mut branches, summaries.iter().map(Option::is_some));
        summaries.retain(Option::is_some);
        standings = inquiry.standings(&branches, Link::Upstream)?;
        widest = branches.iter().map(|branch| renderer.name_width(branch)).max().unwrap_or(0);
    }
    let mut short_names = FxHashMap::default();
    for (run, branches) in branches.chunks(LINES_PER_WRITE).enumerate() {
        let mut lines = Lines::default();
        for (at, branch) in (run * LINES_PER_WRITE..).zip(branches) {
            let out = &mut lines.text;
            renderer.write_name(branch, widest, out);
            match (summaries.get(at).and_then(Option::as_ref), &branch.symref) {
                (summary, Some(symref)) if summary.is_none() || branch.kind == Kind::Remote => {
                    out.extend(bformat!(" -> {}", revision::shorten(repo, symref)?).iter())
                }
                (Some(summary), _) => {
                    out.extend_from_slice(&summary.text[..summary.subject_at]);
                    renderer.write_worktree(branch, out);
                    if let Some(standing) = &standings[at] {
                        renderer.write_standing(standing, &mut short_names, out)?;
                    }
                    out.extend_from_slice(&summary.text[summary.subject_at..]);
                }
                (None, _) => {}
            }
            lines.end_line();
        }
        sink(lines)?;
    }
    // The process is about to end, and freeing each name takes a tenth of a large listing's time.
    std::mem::forget((branches, summaries));
    Ok(())
}

/// `None` for a branch that leads to no commit, which `-v` leaves out.
fn summarize(reader: &mut Reader, branch: &Branch, abbrev: Abbrev) -> Result<Option<Summary>> {
    let mut text = Vec::with_capacity(80);
    text.push(b' ');
    reader.abbreviate(&branch.id, abbrev, &mut text);
    text.push(b' ');
    let subject_at = text.len();
    let Some((kind, object)) = reader.read(&branch.id)? else { return Ok(None) };
    Message::of(object).write(&Part::Subject, &mut text);
    let is_commit = kind == objs::Kind::Commit
        || matches!(reader.peel(&branch.id)?, Some((_, objs::Kind::Commit)));
    Ok(is_commit.then_some(Summary { text, subject_at }))
}

impl Renderer<'_> {
    fn name<'b>(&'b self, branch: &'b Branch) -> &'b [u8] {
        match branch.kind {
            Kind::Detached => &self.detached,
            Kind::Remote if self.style.scope == Scope::All => &branch.name["refs/".len()..],
            _ => branch.short_name(),
        }
    }

    fn name_width(&self, branch: &Branch) -> usize {
        width::of_text(self.name(branch))
    }

    fn write_name(&self, branch: &Branch, widest: usize, out: &mut Vec<u8>) {
        let palette = self.style.palette;
        let (mark, color) = match branch.kind {
            Kind::Remote => (b"  ", &palette.remote),
            _ if branch.name == self.head => (b"* ", &palette.current),
            _ if self.checkouts.contains_key(&branch.name[..]) => (b"+ ", &palette.worktree),
            _ => (b"  ", &palette.local),
        };
        out.extend_from_slice(mark);
        out.extend_from_slice(color);
        out.extend_from_slice(self.name(branch));
        if widest > 0 {
            out.resize(out.len() + widest - self.name_width(branch), b' ');
        }
        out.extend_from_slice(&palette.reset);
    }

    fn write_worktree(&self, branch: &Branch, out: &mut Vec<u8>) {
        if self.style.verbose > 1
            && branch.kind == Kind::Local
            && branch.name != self.head
            && let Some(path) = self.checkouts.get(&branch.name[..])
        {
            out.extend(
                bformat!(
                    "({}{}{}) ",
                    self.style.palette.worktree,
                    sys::bytes(path),
                    self.style.palette.reset
                )
                .iter(),
            );
        }
    }

    fn write_standing<'b>(
        &self,
        standing: &'b Standing,
        short_names: &mut FxHashMap<&'b [u8], &'b [u8]>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let (summary, palette) = (track_summary(standing), self.style.palette);
        if self.style.verbose > 1 {
            let known = short_names.get(&standing.name[..]).copied();
            let short = known.map_or_else(|| revision::shorten(self.repo, &standing.name), Ok)?;
            short_names.insert(&standing.name, short);
            out.extend(
                bformat!(
                    "[{}{}{}{}{}] ",
                    palette.upstream,
                    short,
                    palette.reset,
                    if summary.is_empty() { "" } else { ": " },
                    summary
                )
                .iter(),
            );
        } else if !summary.is_empty() {
            out.extend(bformat!("[{}] ", summary).iter());
        }
        Ok(())
    }
}
