//! The marks that stand for a branch's name: `@{-1}`, `@`, `@{upstream}` and `@{push}`.

use super::{names, tracking};
use crate::base::Result;
use crate::base::bytes::{parse_number, trim_start};
use crate::git::refs::{FullName, log, name};
use crate::git::repo::Repo;
use bstr::{BString, ByteSlice};

/// The kind of ref that a mark may expand to.
#[derive(Clone, Copy, PartialEq)]
pub enum Allowed {
    Any,
    Local,
    Remote,
}

/// `text` with a leading mark replaced by the short name that it stands for.
pub fn expand(repo: &Repo, text: &[u8], allowed: Allowed) -> Result<BString> {
    Ok(match expand_start(repo, text, allowed)? {
        Some((name, rest)) => [&name, rest].concat().into(),
        None => text.into(),
    })
}

/// The short name, if all of `text` is a mark.
pub(super) fn expand_whole(repo: &Repo, text: &[u8], allowed: Allowed) -> Result<Option<BString>> {
    Ok(expand_start(repo, text, allowed)?.filter(|(_, rest)| rest.is_empty()).map(|(name, _)| name))
}

fn expand_start<'a>(
    repo: &Repo,
    text: &'a [u8],
    allowed: Allowed,
) -> Result<Option<(BString, &'a [u8])>> {
    if let Some((steps, rest)) = previous_mark(text).filter(|_| allowed != Allowed::Remote) {
        let Some(previous) = previous_checkout(repo, steps)? else { return Ok(None) };
        return Ok(Some(tracked(repo, &previous, rest, allowed)?.unwrap_or((previous, rest))));
    }
    for at in text.find_iter("@") {
        let (branch, rest) = text.split_at(at);
        if at == 0 && allowed == Allowed::Any && (rest == b"@" || rest.starts_with(b"@@{")) {
            return Ok(Some(
                tracked(repo, b"", &rest[1..], allowed)?.unwrap_or(("HEAD".into(), &rest[1..])),
            ));
        }
        if let found @ Some(_) = tracked(repo, branch, rest, allowed)? {
            return Ok(found);
        }
    }
    Ok(None)
}

/// The `n` of a leading `@{-n}`, and what follows.
pub(super) fn previous_mark(text: &[u8]) -> Option<(usize, &[u8])> {
    let (number, rest) = text.strip_prefix(b"@{-")?.split_once_str("}")?;
    Some((parse_number(trim_start(number)).filter(|&steps| steps > 0)?, rest))
}

/// The branch, or the commit, that HEAD left `steps` checkouts ago.
pub(super) fn previous_checkout(repo: &Repo, mut steps: usize) -> Result<Option<BString>> {
    repo.refs.search_log(&FullName::head(), &repo.reporter, |entry| {
        let (left, _) = log::checkout(&entry)?;
        steps -= 1;
        (steps == 0).then(|| left.into())
    })
}

/// Whether a leading mark asks for the push destination, and what follows it.
pub(super) fn tracking_mark(text: &[u8]) -> Option<(bool, &[u8])> {
    let (word, rest) = text.strip_prefix(b"@{")?.split_once_str("}")?;
    match &word.to_ascii_lowercase()[..] {
        b"u" | b"upstream" => Some((false, rest)),
        b"push" => Some((true, rest)),
        _ => None,
    }
}

fn tracked<'a>(
    repo: &Repo,
    branch: &[u8],
    mark: &'a [u8],
    allowed: Allowed,
) -> Result<Option<(BString, &'a [u8])>> {
    let Some((is_push, rest)) = tracking_mark(mark).filter(|_| !branch.contains(&b':')) else {
        return Ok(None);
    };
    let head = repo.head()?;
    let branch = match branch {
        b"" | b"HEAD" => {
            head.name.as_local().ok_or_else(|| fatal!("HEAD does not point to a branch"))?
        }
        _ => branch,
    };
    let full = if is_push {
        tracking::push(repo, branch)??
    } else {
        tracking::explained_upstream(repo, branch)??
    };
    let is_allowed = match allowed {
        Allowed::Any => true,
        Allowed::Local => full.starts_with_str(name::HEADS),
        Allowed::Remote => full.starts_with_str(name::REMOTES),
    };
    Ok(is_allowed.then_some((
        names::shorten_against(repo, &full, names::Rivals::TriedEarlier)?.into(),
        rest,
    )))
}
