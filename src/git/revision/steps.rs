//! The suffixes that lead from one object to another: `~n`, `^n`, `^{kind}` and `^{/text}`.

use super::short_id::Wanted;
use crate::base::Result;
use crate::base::bytes::parse_number;
use crate::base::sys::Regex;
use crate::git::history::{Commit, History};
use crate::git::objects::{parse, tree};
use crate::git::repo::Repo;
use bstr::ByteSlice;
use gix::ObjectId;
use gix::objs::Kind;

/// One suffix.
pub enum Step<'a> {
    Ancestor(u32),
    Parent(u32),
    Peel(Kind),
    PeelTags,
    Exists,
    Search(&'a [u8]),
}

impl<'a> Step<'a> {
    /// The last suffix of `text`, and what it applies to.
    pub fn split_last(text: &'a [u8]) -> Option<(&'a [u8], Self)> {
        let (rest, digits) =
            text.split_at(text.iter().rposition(|byte| !byte.is_ascii_digit())? + 1);
        let count = || if digits.is_empty() { Some(1) } else { parse_number(digits) };
        match rest {
            [base @ .., b'~'] => return Some((base, Self::Ancestor(count()?))),
            [base @ .., b'^'] => return Some((base, Self::Parent(count()?))),
            _ => {}
        }
        let (base, inside) = text.strip_suffix(b"}")?.rsplit_once_str("^{")?;
        let step = match inside {
            b"" => Self::PeelTags,
            b"object" => Self::Exists,
            b"/" => Self::Peel(Kind::Commit),
            [b'/', pattern @ ..] => Self::Search(pattern),
            _ => Self::Peel(Kind::from_bytes(inside).ok()?),
        };
        Some((base, step))
    }

    /// What an abbreviation before this suffix is meant to be.
    pub fn wants(&self) -> Wanted {
        match self {
            Self::Ancestor(_) | Self::Parent(_) | Self::Search(_) | Self::Peel(Kind::Commit) => {
                Wanted::Commitish
            }
            Self::Peel(Kind::Tree) => Wanted::Treeish,
            _ => Wanted::Anything,
        }
    }

    /// `written` is the revision up to and including this step.
    pub fn take(&self, repo: &Repo, from: ObjectId, written: &[u8]) -> Result<Option<ObjectId>> {
        let mut reader = repo.objects()?.reader();
        let (repeat, number) = match *self {
            Self::Ancestor(count) => (count, 1),
            Self::Parent(number) => (number.min(1), number),
            Self::PeelTags => return Ok(reader.peel(&from)?.map(|(id, _)| id)),
            Self::Exists => return Ok(reader.kind(&from)?.map(|_| from)),
            Self::Peel(kind) => return peel_to(repo, from, kind, written),
            Self::Search(pattern) => {
                let Some(id) = peel_to(repo, from, Kind::Commit, written)? else { return Ok(None) };
                return search(repo, &[id], pattern);
            }
        };
        let mut history = repo.history()?;
        let mut commit = super::commit(repo, &mut history, &from)?;
        let mut parents = Vec::new();
        for _ in 0..repeat {
            let Some(child) = commit else { break };
            history.parents(child, &mut parents)?;
            commit = parents.get(number as usize - 1).copied();
        }
        Ok(commit.map(|commit| history.id(commit)))
    }
}

fn peel_to(repo: &Repo, id: ObjectId, wanted: Kind, written: &[u8]) -> Result<Option<ObjectId>> {
    let mut reader = repo.objects()?.reader();
    if reader.kind(&id)? == Some(wanted) {
        return Ok(Some(id));
    }
    let (id, kind) = match reader.peel(&id)? {
        Some((id, Kind::Commit)) if wanted != Kind::Commit => {
            (tree::of_commit(&mut reader, &id)?, Kind::Tree)
        }
        Some((id, kind)) => (Some(id), kind),
        None => return Ok(None),
    };
    if kind != wanted {
        repo.reporter.error(bformat!(
            "{}: expected {} type, but the object dereferences to {} type",
            written,
            wanted,
            kind
        ));
    }
    Ok(id.filter(|_| kind == wanted))
}

/// The newest commit reachable from `tips` whose message matches; after `!-`, that does not.
pub fn search(repo: &Repo, tips: &[ObjectId], pattern: &[u8]) -> Result<Option<ObjectId>> {
    let (pattern, wanted) = match pattern {
        [b'!', b'-', rest @ ..] => (rest, false),
        [b'!', b'!', ..] => (&pattern[1..], true),
        [b'!', ..] => return Ok(None),
        _ => (pattern, true),
    };
    let Some(regex) = Regex::new(pattern) else { return Ok(None) };
    let (mut history, mut reader): (History, _) = (repo.history()?, repo.objects()?.reader());
    let tips: Vec<Commit> =
        tips.iter().filter_map(|id| history.peel(id).transpose()).collect::<Result<_>>()?;
    let found = history.newest_matching(&tips, |id| {
        let message = reader.read(id)?.and_then(|(_, commit)| parse::message(commit));
        Ok(message.is_some_and(|message| regex.is_match(message)) == wanted)
    })?;
    Ok(found.map(|commit| history.id(commit)))
}
