//! Resolving the revisions that the filtering options name.

use crate::base::{Error, Result};
use crate::cli::{self, Options};
use crate::git::history::Commit;
use crate::git::repo::Repo;
use crate::git::revision;
use crate::query::{Filter, Inquiry, Scope, UpstreamPattern};

pub fn resolve(options: &Options, inquiry: &mut Inquiry) -> Result<Filter> {
    let repo = inquiry.repo;
    let mut filter = Filter {
        scope: options.scope,
        patterns: options.arguments.clone(),
        ignore_case: options.ignore_case,
        gone: options.gone,
        ..Filter::default()
    };
    for given in &options.filters {
        match given {
            cli::Criterion::Contains(text) => filter.contains.push(contained(inquiry, text)?),
            cli::Criterion::NoContains(text) => filter.no_contains.push(contained(inquiry, text)?),
            cli::Criterion::Merged(text) => {
                filter.merged.push(merged_into(inquiry, "merged", text)?)
            }
            cli::Criterion::NoMerged(text) => {
                filter.no_merged.push(merged_into(inquiry, "no-merged", text)?)
            }
            cli::Criterion::Forked(text) => filter.forked.push(UpstreamPattern::parse(repo, text)?),
            cli::Criterion::Landed(text) => {
                filter.landed.push(inquiry.target(text.as_ref().map(|text| &text[..]))?)
            }
            cli::Criterion::NoLanded(text) => {
                filter.no_landed.push(inquiry.target(text.as_ref().map(|text| &text[..]))?)
            }
            cli::Criterion::PointsAt(text) => filter.points_at.push(object(inquiry, text)?),
            cli::Criterion::Withdrawn(text) => _ = object(inquiry, text)?,
        }
    }
    Ok(filter)
}

/// `--delete-merged` takes local branches by their exact names, and its own upstream patterns.
pub fn for_delete_merged(repo: &Repo, options: &Options, filter: Filter) -> Result<Filter> {
    let patterns = options.delete_merged.iter().map(|text| UpstreamPattern::parse(repo, text));
    let forked = patterns.collect::<Result<_>>()?;
    Ok(Filter { forked, scope: Scope::Local, ignore_case: false, ..filter })
}

fn object(inquiry: &Inquiry, text: &[u8]) -> Result<gix::ObjectId> {
    revision::resolve(inquiry.repo, text)?
        .ok_or_else(|| Error::usage(bformat!("malformed object name '{}'", text)))
}

fn contained(inquiry: &mut Inquiry, text: &[u8]) -> Result<Commit> {
    let id = revision::resolve(inquiry.repo, text)?
        .ok_or_else(|| Error::usage(bformat!("malformed object name {}", text)))?;
    inquiry.commit(&id)?.ok_or_else(|| Error::usage(bformat!("no such commit {}", text)))
}

fn merged_into(inquiry: &mut Inquiry, option: &str, text: &[u8]) -> Result<Commit> {
    let id = revision::resolve(inquiry.repo, text)?
        .ok_or_else(|| fatal!("malformed object name {}", text))?;
    inquiry
        .commit(&id)?
        .ok_or_else(|| Error::usage(bformat!("option `{}' must point to a commit", option)))
}
