//! Listing: select, sort, render.

use super::Context;
use crate::base::Result;
use crate::cli::Options;
use crate::git::appearance::When;
use crate::git::appearance::columns::ColumnStyle;
use crate::git::repo::settings::Palette;
use crate::git::revision;
use crate::git::text::until_nul;
use crate::output::format::{Atom, Bases, Template};
use crate::output::grid;
use crate::output::listing::{self, Lines, Sink, json, overview, sort, standard};
use crate::output::terminal::Progress;
use crate::query::{Branch, Filter, Inquiry, Kind, describe_detached_head, keep_where};

const USUAL_WIDTH: usize = 80;

pub fn run(
    context: &mut Context,
    inquiry: &mut Inquiry,
    filter: &Filter,
    columns: ColumnStyle,
    progress: &Progress,
) -> Result<()> {
    let (repo, options) = (context.repo, context.options);
    context.console.start_pager(repo, false)?;
    let resolve = &mut |name: &[u8]| {
        let history = &mut repo.history()?;
        Ok(revision::named_commit(repo, history, name)?.map(|commit| history.id(commit)))
    };
    let bases = &mut Bases::new(resolve);
    let mut keys = sort_keys(context, bases)?;
    let console = &mut *context.console;
    let (colored, width) = (console.wants_color(repo, options.color), console.width());
    let mut branches = inquiry.select(filter)?;
    let mut template = options
        .format
        .as_ref()
        .map(|format| Template::parse(format, colored, console.is_interactive(), bases))
        .transpose()?;
    let shown = template.iter_mut().flat_map(|template| &mut template.atoms);
    Atom::settle_delta_bases(shown.chain(keys.iter_mut().map(|key| &mut key.atom)).collect());
    if template.as_ref().is_some_and(|template| names_detached_head(template, &keys, &branches)) {
        describe_detached_head(repo)?;
    }
    if options.overview || (options.verbose > 0 && template.is_some()) {
        let tips = inquiry.tips(&branches)?;
        for (branch, _) in
            branches.iter().zip(&tips).filter(|(_, tip)| options.overview && tip.is_none())
        {
            repo.reporter.warning(bformat!("ignoring {}, which leads to no commit", branch.name));
        }
        keep_where(&mut branches, tips.iter().map(Option::is_some));
    }
    sort::sort(&mut branches, &keys, options.ignore_case, inquiry)?;

    let in_columns = columns.when == When::Always;
    let mut cells = Vec::new();
    let sink = &mut |lines: Lines| {
        progress.clear();
        if in_columns {
            cells.push(lines)
        } else {
            console.write(&lines.text)?
        }
        Ok(())
    };
    match &template {
        Some(template) => {
            let omit_empty = options.omit_empty && !in_columns;
            listing::formatted(template, inquiry, &branches, omit_empty, sink)?
        }
        None => {
            let palette = colored.then_some(&repo.settings.palette);
            render_built_in(options, inquiry, filter, branches, palette, width, sink)?
        }
    }
    let cells: Vec<_> = cells.iter().flat_map(Lines::iter).map(until_nul).collect();
    let mut text = Vec::new();
    grid::write(&mut text, &cells, columns, width.unwrap_or(USUAL_WIDTH));
    console.write(text)
}

/// Git describes a detached HEAD, with any warning, even for a name that it only sorts by.
fn names_detached_head(template: &Template, keys: &[sort::Key], branches: &[Branch]) -> bool {
    let is_name = |atom: &Atom| matches!(atom, Atom::RefName { .. });
    let sorts_by_name = branches.len() > 1 && keys.iter().any(|key| is_name(&key.atom));
    branches.last().is_some_and(|last| last.kind == Kind::Detached)
        && (sorts_by_name || template.atoms.iter().any(is_name))
}

/// The layouts other than `--format`.
fn render_built_in(
    options: &Options,
    inquiry: &mut Inquiry,
    filter: &Filter,
    branches: Vec<Branch>,
    palette: Option<&Palette>,
    width: Option<usize>,
    sink: Sink,
) -> Result<()> {
    let targets: Vec<_> = filter.landed.iter().chain(&filter.no_landed).collect();
    if options.json {
        json::render(inquiry, &branches, &targets, sink)
    } else if options.overview {
        let usual = if targets.is_empty() { inquiry.optional_target(None)? } else { None };
        let target = targets.first().copied().or(usual.as_ref());
        let style = overview::Style { palette, width: width.unwrap_or(usize::MAX) };
        overview::render(&style, inquiry, &branches, target, sink)
    } else {
        let no_colors = Palette::default();
        let style = standard::Style {
            palette: palette.unwrap_or(&no_colors),
            verbose: options.verbose,
            abbrev: options.abbrev.unwrap_or(inquiry.repo.settings.abbrev),
            scope: filter.scope,
        };
        standard::render(&style, inquiry, branches, sink)
    }
}

fn sort_keys(context: &Context, bases: &mut Bases) -> Result<Vec<sort::Key>> {
    let (configured, options) = (&context.repo.settings.sort, context.options);
    let defaults: Vec<&[u8]> = match configured.is_empty() {
        _ if options.clears_sort => Vec::new(),
        _ if options.overview => overview::ORDER.map(str::as_bytes).into(),
        true => vec![b"refname"],
        false => configured.iter().map(|key| &key[..]).collect(),
    };
    defaults
        .into_iter()
        .chain(options.sort.iter().map(|key| &key[..]))
        .map(|key| sort::Key::parse(key, bases))
        .collect()
}
