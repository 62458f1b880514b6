//! The listing without `--format`: plain, `-v` and `-vv`.

use super::details::{Detail, Details};
use super::sort::{self, SortKey};
use super::{Lines, Sink};
use crate::base::{Result, sys};
use crate::git::objects::Abbrev;
use crate::git::refs::FullName;
use crate::git::repo::{Repo, settings::Palette};
use crate::git::revision;
use crate::output::format::track_summary;
use crate::output::width;
use crate::query::{
    Branch, Filter, Inquiry, Kind, Scope, Standing, describe_detached_head, each_by_name,
};
use bstr::BString;
use rustc_hash::FxHashMap;
use std::path::Path;

const LINES_PER_WRITE: usize = 512;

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

/// Print a line for each branch.
pub fn render(
    style: &Style,
    inquiry: &mut Inquiry,
    branches: Vec<Branch>,
    sink: Sink,
) -> Result<()> {
    let renderer = Renderer::new(inquiry.repo, style, &branches)?;
    if style.verbose > 0 {
        let details = Details::gather(inquiry, &branches, style.abbrev)?;
        renderer.verbose(&branches, &details, sink)?;
    } else {
        for branches in branches.chunks(LINES_PER_WRITE) {
            let mut lines = Lines::default();
            branches.iter().try_for_each(|branch| renderer.plain_line(branch, &mut lines))?;
            sink(lines)?;
        }
    }
    // The process is about to end, and freeing each name takes a tenth of a large listing's time.
    std::mem::forget(branches);
    Ok(())
}

/// Select and print in one go, for a listing without `-v` that is chosen and sorted by name alone.
/// Remote-tracking branches, which may be very many, are kept only as lines.
pub(crate) fn render_by_name(
    style: &Style,
    inquiry: &mut Inquiry,
    filter: &Filter,
    keys: &[SortKey],
    sink: Sink,
) -> Result<()> {
    let renderer = Renderer::new(inquiry.repo, style, &[])?;
    let (mut others, mut remote) = (Vec::new(), Lines::default());
    let (mut previous, mut is_in_order) = (Vec::new(), true);
    each_by_name(inquiry.repo, filter, |branch| {
        if branch.kind != Kind::Remote {
            others.push(branch.clone());
            return Ok(());
        }
        is_in_order &= previous[..] <= branch.name[..];
        branch.name[..].clone_into(&mut previous);
        renderer.plain_line(branch, &mut remote)
    })?;
    // Only a `packed-refs` that wrongly claims to be sorted gets here.
    if !is_in_order {
        (others, remote) = (inquiry.select(filter)?, Lines::default());
    }
    sort::sort(&mut others, keys, filter.case, inquiry)?;
    render(style, inquiry, others, sink)?;
    sink(remote)
}

impl<'a> Renderer<'a> {
    fn new(repo: &'a Repo, style: &'a Style, branches: &[Branch]) -> Result<Self> {
        let has = |kind| branches.iter().any(|branch| branch.kind == kind);
        let mut renderer = Self {
            repo,
            style,
            head: FullName::head(),
            detached: BString::default(),
            checkouts: FxHashMap::default(),
        };
        if has(Kind::Detached) {
            renderer.detached = describe_detached_head(repo)?;
        }
        if has(Kind::Local) {
            (renderer.head, renderer.checkouts) = (repo.head()?.name, repo.checkouts()?);
        }
        Ok(renderer)
    }

    fn plain_line(&self, branch: &Branch, lines: &mut Lines) -> Result<()> {
        self.write_name(branch, 0, &mut lines.text);
        if let Some(symref) = &branch.symref {
            self.write_arrow(symref, &mut lines.text)?;
        }
        lines.end_line();
        Ok(())
    }

    fn verbose(&self, branches: &[Branch], details: &Details, sink: Sink) -> Result<()> {
        let rows =
            || branches.iter().zip(details.iter()).filter_map(|(it, more)| Some((it, more?)));
        let widest = rows().map(|(branch, _)| self.name_width(branch)).max().unwrap_or(0);
        let (mut lines, mut short_names) = (Lines::default(), FxHashMap::default());
        for (number, (branch, Detail { short_id, standing, subject })) in (1..).zip(rows()) {
            let out = &mut lines.text;
            self.write_name(branch, widest, out);
            if let Some(symref) = branch.symref.as_ref().filter(|_| branch.kind == Kind::Remote) {
                self.write_arrow(symref, out)?;
            } else {
                out.push(b' ');
                out.extend_from_slice(short_id);
                out.push(b' ');
                self.write_worktree(branch, out);
                if let Some(standing) = standing {
                    self.write_standing(standing, &mut short_names, out)?;
                }
                out.extend_from_slice(subject);
            }
            lines.end_line();
            if number % LINES_PER_WRITE == 0 {
                sink(std::mem::take(&mut lines))?;
            }
        }
        sink(lines)
    }

    fn write_arrow(&self, symref: &FullName, out: &mut Vec<u8>) -> Result<()> {
        out.extend(bformat!(" -> {}", revision::shorten(self.repo, symref)?).iter());
        Ok(())
    }

    fn name<'b>(&'b self, branch: &'b Branch) -> &'b [u8] {
        match branch.kind {
            Kind::Detached => &self.detached,
            Kind::Remote if self.style.scope == Scope::All => &branch.name["refs/".len()..],
            _ => branch.short_name(),
        }
    }

    fn name_width(&self, branch: &Branch) -> usize {
        // No name that is listed has a control character.
        let name = self.name(branch);
        if branch.kind != Kind::Detached && name.is_ascii() {
            name.len()
        } else {
            width::of_text(name)
        }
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
                    sys::path_bytes(path),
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
