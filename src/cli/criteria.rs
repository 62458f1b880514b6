//! Resolving the revisions that the filtering options name.

use super::options::{Criterion, Options};
use crate::base::{Error, Result};
use crate::git::date;
use crate::git::history::Commit;
use crate::git::revision;
use crate::query::{Filter, Inquiry, UpstreamPattern};
use bstr::BString;
use std::slice::from_ref;

/// In the order given, since each can warn or fail.
pub(super) fn resolve(options: &Options, inquiry: &mut Inquiry) -> Result<Filter> {
    let repo = inquiry.repo;
    let mut filter = Filter {
        scope: options.scope,
        patterns: options.operands.clone(),
        case: options.case,
        gone: options.gone,
        ..Filter::default()
    };
    for given in &options.criteria {
        match given {
            Criterion::Contains(text) => filter.contains.push(contained(inquiry, text)?),
            Criterion::NoContains(text) => filter.no_contains.push(contained(inquiry, text)?),
            Criterion::Merged(text) => filter.merged.push(merged_into(inquiry, "merged", text)?),
            Criterion::NoMerged(text) => {
                filter.no_merged.push(merged_into(inquiry, "no-merged", text)?)
            }
            Criterion::Forked(text) => filter.forked.push(UpstreamPattern::parse(repo, text)?),
            Criterion::Landed(text) => filter.landed.extend(inquiry.targets(from_ref(text))?),
            Criterion::NoLanded(text) => filter.no_landed.extend(inquiry.targets(from_ref(text))?),
            Criterion::Likely(text) => filter.likely.extend(inquiry.targets(from_ref(text))?),
            Criterion::Stale(date) => filter.stale = Some(stale_since(date.as_ref())?),
            Criterion::PointsAt(text) => filter.points_at.push(object(inquiry, text)?),
            Criterion::Withdrawn(text) => _ = object(inquiry, text)?,
        }
    }
    Ok(filter)
}

fn stale_since(given: Option<&BString>) -> Result<u64> {
    let (text, now) = (given.map_or(&b"90d"[..], |text| text), date::now());
    date::parse_cutoff(text, now).ok_or_else(|| {
        fatal!("invalid date '{}' for --stale: {}", text, date::explain_refusal(text, now))
    })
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
