//! Listing: select, sort, render.

use super::{Context, hints};
use crate::base::Result;
use crate::cli::request::{Layout, ListArgs};
use crate::git::appearance::columns::ColumnStyle;
use crate::git::repo::{Repo, settings::Palette};
use crate::git::text::until_nul;
use crate::output::format::{Atom, Lookups, Template};
use crate::output::grid;
use crate::output::listing::sort::{self, SortKey};
use crate::output::listing::{self, Arrangement, Lines, Sink, json, overview, standard, tree};
use crate::output::style::{self, Glyphs};
use crate::output::terminal::{Console, Paging, Screen};
use crate::query::{self, Advice, Bases, Branch, Filter, Inquiry, Kind, Measure, Row, row};
use crate::query::{describe_detached_head, keep_where};

const USUAL_WIDTH: usize = 80;

/// The order of the steps is that of git's errors and warnings.
pub(super) fn run(context: &mut Context, args: &ListArgs) -> Result<()> {
    let Context { repo, inquiry, console, progress, .. } = context;
    hints::commit_taken_for_pattern(repo, args.stray.as_ref())?;
    console.start_pager(repo, Paging::AsConfigured)?;
    let screen = match args.layout {
        Layout::Standard { .. } | Layout::Format { .. } => console.screen(repo, args.color),
        Layout::Json(_) | Layout::Overview(_) => console.own_screen(repo, args.color),
    };
    let find_base = &mut |name: &[u8]| sort::named_commit(repo, name);
    let lookups = &mut Lookups::new(find_base);
    let keys = args.sort.iter().map(|key| SortKey::parse(key, lookups));
    let mut keys = keys.collect::<Result<Vec<_>>>()?;
    if let Layout::Standard { verbose: 0, abbrev } = args.layout
        && args.columns.is_none()
        && args.filter.is_by_name()
        && sort::is_by_name(&keys, args.filter.case)
    {
        let palette = &palette(repo, screen);
        let style = standard::Style { palette, verbose: 0, abbrev, scope: args.filter.scope };
        let sink = &mut |lines: Lines| console.write(&lines.text);
        return standard::render_by_name(&style, inquiry, &args.filter, &keys, sink);
    }
    let mut branches = inquiry.select(&args.filter)?;
    let mut template = match &args.layout {
        Layout::Format { text, .. } => Some(Template::parse(text, screen, lookups)?),
        Layout::Standard { .. } | Layout::Json(_) | Layout::Overview(_) => None,
    };
    let shown = template.iter_mut().flat_map(Template::atoms_mut);
    let atoms = shown.chain(keys.iter_mut().map(|key| &mut key.atom)).collect();
    Atom::settle_delta_bases(atoms, lookups.has_star);
    if template.as_ref().is_some_and(|template| names_detached_head(template, &keys, &branches)) {
        describe_detached_head(repo)?;
    }
    drop_those_without_commit(inquiry, &mut branches, &args.layout)?;
    sort::sort(&mut branches, &keys, args.filter.case, inquiry)?;

    let mut held_back = Vec::new();
    render(args, template.as_ref(), screen, inquiry, branches, &mut |lines| {
        progress.clear();
        match args.columns {
            Some(_) => held_back.push(lines),
            None => console.write(&lines.text)?,
        }
        Ok(())
    })?;
    args.columns.map_or(Ok(()), |style| write_in_columns(console, &held_back, style))
}

/// Git describes a detached HEAD, with any warning, even for a name that it only sorts by.
fn names_detached_head(template: &Template, keys: &[SortKey], branches: &[Branch]) -> bool {
    let is_name = |atom: &Atom| matches!(atom, Atom::RefName { .. });
    let sorts_by_name = branches.len() > 1 && keys.iter().any(|key| is_name(&key.atom));
    branches.last().is_some_and(|last| last.kind == Kind::Detached)
        && (sorts_by_name || template.atoms().iter().any(is_name))
}

/// Some layouts have no line for a branch that leads to no commit.
fn drop_those_without_commit(
    inquiry: &mut Inquiry,
    branches: &mut Vec<Branch>,
    layout: &Layout,
) -> Result<()> {
    match layout {
        Layout::Overview(_) | Layout::Json(Arrangement::Tree) => inquiry.keep_commits(branches)?,
        Layout::Format { only_commits: true, .. } => {
            let tips = inquiry.tips(branches)?;
            keep_where(branches, tips.iter().map(Option::is_some));
        }
        Layout::Format { .. } | Layout::Standard { .. } | Layout::Json(Arrangement::List) => {}
    }
    Ok(())
}

fn render(
    args: &ListArgs,
    template: Option<&Template>,
    screen: Screen,
    inquiry: &mut Inquiry,
    branches: Vec<Branch>,
    sink: Sink,
) -> Result<()> {
    match args.layout {
        Layout::Standard { verbose, abbrev } => {
            let palette = &palette(inquiry.repo, screen);
            let style = standard::Style { palette, verbose, abbrev, scope: args.filter.scope };
            standard::render(&style, inquiry, branches, sink)
        }
        Layout::Format { omit_empty, .. } => template.map_or(Ok(()), |template| {
            listing::formatted(template, inquiry, &branches, omit_empty, sink)
        }),
        Layout::Json(arrangement) => sink(as_json(inquiry, branches, &args.filter, arrangement)?),
        Layout::Overview(arrangement) => {
            let width = screen.width.unwrap_or(usize::MAX);
            let lines = match arrangement {
                Arrangement::List => as_overview(inquiry, branches, &args.filter, width)?,
                Arrangement::Tree => {
                    let rows = tree_rows(inquiry, branches, &args.filter, Advice::Urgent)?;
                    let look = overview::Look::new(inquiry.repo, width, Glyphs::of_locale());
                    tree::render(inquiry.repo, &look, &rows)?
                }
            };
            sink(if screen.colored { lines } else { lines.map(style::stripped) })
        }
    }
}

fn palette(repo: &Repo, screen: Screen) -> Palette {
    if screen.colored { repo.settings.palette.clone() } else { Palette::default() }
}

fn as_json(
    inquiry: &mut Inquiry,
    branches: Vec<Branch>,
    filter: &Filter,
    arrangement: Arrangement,
) -> Result<Lines> {
    let targets = filter.landed_targets();
    let extras = json::Extras {
        landed: !targets.is_empty(),
        likely: !filter.likely.is_empty(),
        tree: arrangement == Arrangement::Tree,
    };
    let mut rows;
    if extras.tree {
        let unplaced = tree_rows(inquiry, branches, filter, Advice::All)?;
        let places = tree::places(&unplaced, Glyphs::UNICODE);
        rows = places.iter().map(|place| unplaced[place.at].clone()).collect::<Vec<_>>();
    } else {
        rows = Row::read_all(inquiry.repo, branches)?;
        row::add_upstreams(inquiry, &mut rows)?;
    }
    // These two fields are those of the filters, which ask about targets and not about bases.
    if extras.likely {
        let likelihoods = query::likelihoods(inquiry, &row::branches(&rows), &filter.likely)?;
        rows.iter_mut().zip(likelihoods).for_each(|(row, likely)| row.likely = likely);
    }
    if extras.landed {
        let landings = query::landings(inquiry, &row::branches(&rows), &targets)?;
        rows.iter_mut().zip(landings).for_each(|(row, landed)| row.landed = landed);
    }
    json::render(inquiry.repo, &rows, extras)
}

fn as_overview(
    inquiry: &mut Inquiry,
    branches: Vec<Branch>,
    filter: &Filter,
    width: usize,
) -> Result<Lines> {
    let targets = inquiry.targets_in_view(filter)?;
    let mut rows = Row::read_all(inquiry.repo, branches)?;
    if targets.is_empty() {
        row::add_upstreams(inquiry, &mut rows)?;
    } else {
        let bases = Bases::find(inquiry, &row::branches(&rows), &targets, Measure::FromLine)?;
        row::add_overview(inquiry, &bases, &mut rows)?;
    }
    let look = overview::Look::new(inquiry.repo, width, Glyphs::UNICODE);
    overview::render(inquiry.repo, &look, &rows, targets.first())
}

fn tree_rows(
    inquiry: &mut Inquiry,
    branches: Vec<Branch>,
    filter: &Filter,
    advice: Advice,
) -> Result<Vec<Row>> {
    let targets = inquiry.targets_in_view(filter)?;
    let bases = Bases::find(inquiry, &branches, &targets, Measure::FromBase)?;
    let mut rows = Row::read_all(inquiry.repo, branches)?;
    row::add_parents(inquiry, &bases, &mut rows)?;
    row::add_forks(inquiry, &bases, &mut rows)?;
    row::add_restacks(inquiry, &bases, &mut rows, advice)?;
    row::add_upstreams(inquiry, &mut rows)?;
    Ok(rows)
}

fn write_in_columns(console: &mut Console, runs: &[Lines], style: ColumnStyle) -> Result<()> {
    let cells: Vec<_> = runs.iter().flat_map(Lines::iter).map(until_nul).collect();
    let mut text = Vec::new();
    grid::write(&mut text, &cells, style, console.width().unwrap_or(USUAL_WIDTH));
    console.write(text)
}
