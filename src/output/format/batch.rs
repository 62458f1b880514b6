//! Atoms whose values are worked out for all branches at once.

use super::atom::{Atom, RemoteField};
use super::name::write_name;
use crate::base::Result;
use crate::git::history::Divergence;
use crate::git::refs::name;
use crate::git::revision::checkouts::{Checkouts, Moment};
use crate::git::revision::tracking;
use crate::query::{Branch, Inquiry, Standing};

pub enum Batch {
    Text(Vec<Vec<u8>>),
    Moments(Vec<Option<Moment>>),
}

/// `None` for an atom that each row answers by itself.
pub fn compute(atom: &Atom, inquiry: &mut Inquiry, branches: &[Branch]) -> Result<Option<Batch>> {
    let repo = inquiry.repo;
    Ok(Some(Batch::Text(match atom {
        Atom::AheadBehind(base) => {
            let base = inquiry.commit(base)?;
            let pairs = branches
                .iter()
                .map(|branch| Ok(inquiry.commit(&branch.id)?.zip(base)))
                .collect::<Result<Vec<_>>>()?;
            texts(inquiry.divergences(&pairs)?, |Divergence { ahead, behind }| {
                format!("{ahead} {behind}")
            })
        }
        &Atom::Remote { push, field: RemoteField::Track { brackets } } => {
            texts(inquiry.standings(branches, push)?, |standing| match track_summary(&standing) {
                summary if brackets && !summary.is_empty() => format!("[{summary}]"),
                summary => summary,
            })
        }
        &Atom::Remote { push, field: RemoteField::TrackShort } => {
            texts(inquiry.standings(branches, push)?, |standing| {
                standing.divergence.map_or("", |counts| {
                    ["=", ">", "<", "<>"]
                        [usize::from(counts.ahead > 0) + 2 * usize::from(counts.behind > 0)]
                })
            })
        }
        &Atom::Remote { push, field } => branches
            .iter()
            .map(|branch| remote_field(inquiry, branch, push, field))
            .collect::<Result<_>>()?,
        Atom::Describe { options, peeled } => {
            let mut names = inquiry.describe(branches, options)?;
            let mut reader = repo.objects()?.reader();
            for (name, branch) in names.iter_mut().zip(branches).filter(|_| *peeled) {
                if reader.kind(&branch.id)? != Some(gix::objs::Kind::Tag) {
                    name.clear();
                }
            }
            names
        }
        Atom::Landed { target, commit } => {
            let target = inquiry.target(target.as_ref().map(|target| &target[..]))?;
            texts(inquiry.landings(branches, &target)?, |landing| {
                if *commit { landing.at.to_string() } else { landing.how.word().to_owned() }
            })
        }
        Atom::CheckoutDate(_) => {
            return Checkouts::read(repo)?
                .of_all(repo, branches.iter().map(Branch::as_local))
                .map(|all| Some(Batch::Moments(all)));
        }
        _ => return Ok(None),
    })))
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

fn remote_field(
    inquiry: &Inquiry,
    branch: &Branch,
    push: bool,
    field: RemoteField,
) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let Some(short) = branch.as_local() else { return Ok(out) };
    let (remotes, short) =
        (inquiry.repo.remotes()?, &tracking::configured_as(inquiry.repo, short)?);
    let tracked = inquiry.tracked(branch, push)?;
    let upstream = remotes.branch(short).upstream().filter(|_| tracked.is_some());
    let value = match field {
        RemoteField::Name(style) => {
            return tracked
                .map_or(Ok(()), |name| write_name(inquiry.repo, &name, style, &mut out))
                .map(|()| out);
        }
        RemoteField::RemoteName if push => remotes.named_push_remote(short).cloned(),
        RemoteField::RemoteName => upstream.map(|(remote, _)| remote.clone()),
        _ if push => remotes
            .get(remotes.push_remote(short))
            .and_then(|remote| remote.push.destination(&name::local(short))),
        _ => upstream.map(|(_, merge)| merge.clone()),
    };
    Ok(value.unwrap_or_default().into())
}
