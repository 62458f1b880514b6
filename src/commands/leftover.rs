//! `--leftover`: what would be lost with a branch.

use super::Context;
use crate::base::Result;
use crate::cli::request::LeftoverArgs;
use crate::git::appearance::When;
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::git::revision::{self, Allowed};
use crate::output::terminal::Paging;
use crate::output::{cleanup, patch};
use crate::query::{self, Branch, Kind, Leftover};
use is_terminal::IsTerminal;

/// Print the patch. A person is also told what it is measured against.
pub(super) fn run(context: &mut Context, args: &LeftoverArgs) -> Result<()> {
    let repo = context.repo;
    let branch = find(repo, args.branch.as_ref().map_or(b"HEAD", |text| &text[..]))?;
    let leftover = query::leftover(&mut context.inquiry, &branch, &args.targets)?;
    context.progress.clear();
    let name = branch.short_name();
    let (summary, patches) = match leftover {
        Leftover::Landed(landed) => (
            bformat!("Nothing is left of {}: {}.", name, cleanup::landing(repo, &landed)?),
            Vec::new(),
        ),
        Leftover::BeyondLikely(likely, patches) => {
            let at = repo.short_id(&likely.at)?;
            (
                bformat!(
                    "What {} has beyond {}, where it likely landed on {}:",
                    name,
                    at,
                    likely.target
                ),
                patches,
            )
        }
        Leftover::BeyondBase(target, patches) if patches.is_empty() => {
            (bformat!("{} has not landed, but has no change that {} lacks.", name, target), patches)
        }
        Leftover::BeyondBase(target, patches) => {
            (bformat!("What {} has that {} lacks:", name, target), patches)
        }
        Leftover::PerhapsBeyond(base, patches) => (
            bformat!("What {} has that {} may lack, since {}", name, base, repo.gap()?.describe()),
            patches,
        ),
    };
    let is_watched = context.console.is_interactive() && std::io::stderr().is_terminal();
    let console = &mut context.console;
    if !patches.is_empty() {
        console.start_pager(repo, Paging::AsConfigured)?;
    }
    if is_watched && !context.quiet {
        repo.reporter.verbatim(patch::spelt_out(&summary) + "\n");
    }
    let screen = console.own_screen(repo, Some(args.color.unwrap_or(diff_color(repo))));
    console.write(patch::render(repo, &patches, screen)?)
}

/// The local branch of this name, or else whatever the revision names.
fn find(repo: &Repo, text: &[u8]) -> Result<Branch> {
    let local = FullName::local(&revision::expand(repo, text, Allowed::Local)?);
    if let Some(id) = repo.refs.id(&local)? {
        return Ok(Branch::new(local, Kind::Local, id));
    }
    let Some(id) = revision::resolve(repo, text)? else { bail!("no such branch: '{}'", text) };
    Ok(match revision::find_ref(repo, text)? {
        Some(found) if found.name.as_local().is_some() => Branch::new(found.name, Kind::Local, id),
        Some(_) | None => Branch::new(FullName::new(text), Kind::Detached, id),
    })
}

/// `color.diff`, or else `color.ui`.
fn diff_color(repo: &Repo) -> When {
    let Some(entry) = repo.config.get("color.diff") else { return repo.settings.color_ui };
    let plain = if entry.maybe_bool() == Some(false) { When::Never } else { When::Auto };
    When::named(entry.shown()).unwrap_or(plain)
}
