//! Atoms whose values are worked out for all branches at once.

use super::atom::{Date, Joint, LinkSetting, RemoteField};
use super::name::write_name;
use crate::base::Result;
use crate::git::history::Divergence;
use crate::git::refs::FullName;
use crate::git::repo::Repo;
use crate::git::revision::checkouts::{Checkouts, Moment};
use crate::git::revision::tracking;
use crate::query::{self, Bases, Branch, DescribeOptions, Inquiry, Link, Measure, Standing};
use bstr::BString;
use gix::ObjectId;

/// One atom's value for each branch.
#[derive(Default)]
pub(super) struct Batch {
    pub texts: Vec<Vec<u8>>,
    /// Empty unless the atom sorts as a number.
    pub numbers: Vec<u64>,
}

/// Work `atom` out for all of `branches`.
pub(super) fn compute(atom: &Joint, inquiry: &mut Inquiry, branches: &[Branch]) -> Result<Batch> {
    let landings = |inquiry: &mut Inquiry, target| {
        let targets = inquiry.targets(std::slice::from_ref(target))?;
        query::landings(inquiry, branches, &targets)
    };
    let texts = match atom {
        Joint::Landed(target) => texts(landings(inquiry, target)?, |landed| landed.how.word()),
        Joint::LandedAt(target) => {
            texts(landings(inquiry, target)?, |landed| landed.at.to_string())
        }
        Joint::Likely(target) => {
            let targets = inquiry.targets(std::slice::from_ref(target))?;
            texts(query::likelihoods(inquiry, branches, &targets)?, |likely| likely.at.to_string())
        }
        Joint::ParentBranch(target) => {
            let targets = match target {
                Some(_) => inquiry.targets(std::slice::from_ref(target))?,
                None => inquiry.default_targets()?,
            };
            let bases = Bases::find(inquiry, branches, &targets, Measure::FromBase)?;
            texts(query::parents(&bases, branches), |parent| parent.shown)
        }
        Joint::AheadBehind(base) => ahead_behind(inquiry, branches, base)?,
        &Joint::Remote { link, field } => remote_fields(inquiry, branches, link, field)?,
        Joint::Describe { options, peeled: false } => inquiry.describe(branches, options)?,
        Joint::Describe { options, peeled: true } => describe_tags(inquiry, branches, options)?,
        Joint::CheckoutDate(date) => return checkout_dates(inquiry.repo, branches, date),
    };
    Ok(Batch { texts, numbers: Vec::new() })
}

fn ahead_behind(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    base: &ObjectId,
) -> Result<Vec<Vec<u8>>> {
    let base = inquiry.commit(base)?;
    let pairs = branches.iter().map(|branch| Ok(inquiry.tip(&branch.id)?.zip(base)));
    let pairs = pairs.collect::<Result<Vec<_>>>()?;
    Ok(texts(inquiry.divergences(&pairs)?, |counts| format!("{} {}", counts.ahead, counts.behind)))
}

/// Empty for a branch that points at no tag.
fn describe_tags(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    options: &DescribeOptions,
) -> Result<Vec<Vec<u8>>> {
    let mut names = inquiry.describe(branches, options)?;
    let mut reader = inquiry.repo.objects()?.reader();
    for (name, branch) in names.iter_mut().zip(branches) {
        if reader.kind(&branch.id)? != Some(gix::objs::Kind::Tag) {
            name.clear();
        }
    }
    Ok(names)
}

fn checkout_dates(repo: &Repo, branches: &[Branch], date: &Date) -> Result<Batch> {
    const LINE_BITS: u32 = 24;
    let mut batch = Batch::default();
    for moment in Checkouts::read(repo)?.of_all(repo, branches.iter().map(Branch::as_local))? {
        let mut text = Vec::new();
        date.write(moment.map(|moment| (moment.time, moment.zone)), &mut text)?;
        batch.texts.push(text);
        // The line of the log orders checkouts within a second.
        batch.numbers.push(moment.map_or(0, |Moment { time, line, .. }| {
            time << LINE_BITS | u64::from(line.min((1 << LINE_BITS) - 1))
        }));
    }
    Ok(batch)
}

fn texts<T, S: Into<Vec<u8>>>(values: Vec<Option<T>>, show: impl Fn(T) -> S) -> Vec<Vec<u8>> {
    values
        .into_iter()
        .map(|value| value.map(|value| show(value).into()).unwrap_or_default())
        .collect()
}

/// "ahead 1, behind 2", "gone", or nothing when level.
pub fn track_summary(standing: &Standing) -> String {
    match standing.divergence {
        None => "gone".into(),
        Some(Divergence { ahead: 0, behind: 0 }) => String::new(),
        Some(Divergence { ahead, behind: 0 }) => format!("ahead {ahead}"),
        Some(Divergence { ahead: 0, behind }) => format!("behind {behind}"),
        Some(Divergence { ahead, behind }) => format!("ahead {ahead}, behind {behind}"),
    }
}

fn track_sign(standing: Standing) -> &'static str {
    match standing.divergence {
        None => "",
        Some(Divergence { ahead: 0, behind: 0 }) => "=",
        Some(Divergence { behind: 0, .. }) => ">",
        Some(Divergence { ahead: 0, .. }) => "<",
        Some(_) => "<>",
    }
}

fn remote_fields(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    link: Link,
    field: RemoteField,
) -> Result<Vec<Vec<u8>>> {
    Ok(match field {
        RemoteField::Track { brackets } => {
            texts(inquiry.standings(branches, link)?, |standing| match track_summary(&standing) {
                summary if brackets && !summary.is_empty() => format!("[{summary}]"),
                summary => summary,
            })
        }
        RemoteField::TrackShort => texts(inquiry.standings(branches, link)?, track_sign),
        RemoteField::Setting(setting) => {
            let values = branches.iter().map(|branch| link_setting(inquiry, branch, link, setting));
            texts(values.collect::<Result<_>>()?, |value| value)
        }
    })
}

fn link_setting(
    inquiry: &Inquiry,
    branch: &Branch,
    link: Link,
    setting: LinkSetting,
) -> Result<Option<BString>> {
    let (repo, Some(short)) = (inquiry.repo, branch.as_local()) else { return Ok(None) };
    let (remotes, short) = (repo.remotes()?, &tracking::configured_as(repo, short)?);
    let tracked = inquiry.tracked(branch, link)?;
    let upstream = remotes.branch(short).upstream().filter(|_| tracked.is_some());
    Ok(match (setting, link) {
        (LinkSetting::Name(style), _) => {
            let (Some(name), mut text) = (tracked, Vec::new()) else { return Ok(None) };
            write_name(repo, &name, style, &mut text)?;
            Some(text.into())
        }
        (LinkSetting::RemoteName, Link::Push) => remotes.named_push_remote(short).cloned(),
        (LinkSetting::RemoteName, Link::Upstream) => upstream.map(|(remote, _)| remote.clone()),
        (LinkSetting::RemoteRef, Link::Push) => remotes
            .get(remotes.push_remote(short))
            .and_then(|remote| remote.push.destination(&FullName::local(short))),
        (LinkSetting::RemoteRef, Link::Upstream) => upstream.map(|(_, merge)| merge.clone()),
    })
}
