//! Revision names, as gitrevisions(7) defines them.
//!
//! gix's parser would leave every lookup, warning and message to a delegate, and those are most
//! of this module.

pub mod checkouts;
mod marks;
mod names;
mod reflog;
mod short_id;
mod steps;
pub mod tracking;

pub use marks::{Allowed, expand};
pub use names::{FoundRef, shorten};

use crate::base::{Result, files, sys};
use crate::git::history::{Commit, History};
use crate::git::objects::{parse, tree};
use crate::git::refs::name;
use crate::git::repo::Repo;
use bstr::ByteSlice;
use gix::objs::Kind;
use gix::{ObjectId, oid};
use short_id::{Ambiguity, Wanted};
use steps::Step;

const HEX_NAMED_REF: &str = "Git normally never creates a ref that ends with 40 hex characters\n\
    because it will be ignored when you just specify 40-hex. These refs\n\
    may be created by mistake. For example,\n\n  git switch -c $br $(git rev-parse ...)\n\n\
    where \"$br\" is somehow empty and a 40-hex ref is created. Please\n\
    examine these refs and maybe delete them. Turn this message off by\n\
    running \"git config set advice.objectNameWarning false\"\n";

/// The ref that `short` names. It may be `@{-1}`, `@{upstream}` or the like.
pub fn find_ref(repo: &Repo, short: &[u8]) -> Result<Option<FoundRef>> {
    let expanded = marks::expand_whole(repo, short, Allowed::Any)?;
    names::look_up(repo, expanded.as_deref().map_or(short, |expanded| expanded))
}

/// The object that `text` names. It need not exist if it was given in full.
pub fn resolve(repo: &Repo, text: &[u8]) -> Result<Option<ObjectId>> {
    resolve_as(repo, text, Wanted::Anything)
}

/// The same, where an abbreviation is meant to be a commit.
fn resolve_commitish(repo: &Repo, text: &[u8]) -> Result<Option<ObjectId>> {
    resolve_as(repo, text, Wanted::Commitish)
}

/// The same as [`resolve`], and `A...B` gives the two sides' only merge base.
pub fn start_point(repo: &Repo, text: &[u8]) -> Result<Option<ObjectId>> {
    let Some((left, right)) = text.split_once_str("...") else { return resolve(repo, text) };
    let mut history = repo.history()?;
    let mut side = |side: &[u8]| {
        named_commit(repo, &mut history, if side.is_empty() { b"HEAD" } else { side })
    };
    let Some(left) = side(left)? else { return Ok(None) };
    let Some(right) = side(right)? else { return Ok(None) };
    Ok(match history.merge_bases(left, right)?[..] {
        [base] => Some(history.id(base)),
        _ => None,
    })
}

/// The commit that the revision `text` leads to.
pub fn named_commit(repo: &Repo, history: &mut History, text: &[u8]) -> Result<Option<Commit>> {
    resolve_commitish(repo, text)?.map_or(Ok(None), |id| commit(repo, history, &id))
}

/// The commit that `id` leads to. If it leads to another kind of object, that is reported.
pub fn commit(repo: &Repo, history: &mut History, id: &oid) -> Result<Option<Commit>> {
    let commit = history.peel(id)?;
    if commit.is_none()
        && let Some((_, kind @ (Kind::Tree | Kind::Blob))) = repo.objects()?.reader().peel(id)?
    {
        repo.reporter.error(bformat!("object {} is a {}, not a commit", id, kind));
    }
    Ok(commit)
}

fn resolve_as(repo: &Repo, text: &[u8], wanted: Wanted) -> Result<Option<ObjectId>> {
    match text {
        [b':', b'/', pattern @ ..] if !pattern.is_empty() => {
            // Among commits of one date, git looks at HEAD first and then at the last ref.
            let refs = repo.refs.ids("refs/")?.into_iter().rev().map(|(_, id)| id);
            steps::search(
                repo,
                &repo.head()?.id.into_iter().chain(refs).collect::<Vec<_>>(),
                pattern,
            )
        }
        [b':', stage @ b'0'..=b'3', b':', path @ ..] => in_index(repo, path, (stage - b'0').into()),
        [b':', path @ ..] => in_index(repo, path, 0),
        _ => {
            let mut depth = 0u32;
            let colon = text.iter().position(|&byte| {
                depth = (depth + u32::from(byte == b'{')).saturating_sub(u32::from(byte == b'}'));
                byte == b':' && depth == 0
            });
            let Some((revision, [_, path @ ..])) = colon.map(|colon| text.split_at(colon)) else {
                return with_steps(repo, text, wanted);
            };
            let Some(id) = with_steps(repo, revision, Wanted::Treeish)? else { return Ok(None) };
            let mut reader = repo.objects()?.reader();
            let root = match reader.peel(&id)? {
                Some((commit, Kind::Commit)) => tree::of_commit(&mut reader, &commit)?,
                other => other.filter(|&(_, kind)| kind == Kind::Tree).map(|(id, _)| id),
            };
            let Some(root) = root else { return Ok(None) };
            Ok(tree::find(&mut reader, root, &from_top(repo, path)?)?.map(|entry| entry.id))
        }
    }
}

/// A path that starts with `./` or `../` is relative to where the user is.
fn from_top(repo: &Repo, path: &[u8]) -> Result<Vec<u8>> {
    if !path.starts_with(b"./") && !path.starts_with(b"../") {
        return Ok(path.to_vec());
    }
    let Some(top) = &repo.location.work_tree else {
        bail!("relative path syntax can't be used outside working tree")
    };
    let mut parts = Vec::new();
    let prefix = sys::path_bytes(&repo.location.prefix);
    for part in prefix.split_str("/").chain(path.split_str("/")) {
        match part {
            b"" | b"." => {}
            b".." if parts.pop().is_none() => {
                bail!("'{}' is outside repository at '{}'", path, top)
            }
            b".." => {}
            _ => parts.push(part),
        }
    }
    Ok(bstr::join("/", parts))
}

fn in_index(repo: &Repo, path: &[u8], stage: u32) -> Result<Option<ObjectId>> {
    let file: std::path::PathBuf = std::env::var_os("GIT_INDEX_FILE")
        .map_or_else(|| repo.location.git_dir.join("index"), Into::into);
    let path = from_top(repo, path)?;
    match std::fs::File::open(&file) {
        Err(error) if files::is_absent(&error) => return Ok(None),
        opened => drop(opened.map_err(|error| files::unreadable(&file, &error))?),
    }
    let index = gix::index::File::at(&file, repo.hash(), true, Default::default())
        .map_err(|error| fatal!("unable to read the index '{}': {}", file, error.to_string()))?;
    Ok(index
        .entries()
        .iter()
        .find(|entry| entry.path(&index) == path.as_bstr() && entry.stage_raw() == stage)
        .map(|entry| entry.id))
}

fn with_steps(repo: &Repo, text: &[u8], wanted: Wanted) -> Result<Option<ObjectId>> {
    let (mut base, mut steps) = (text, Vec::new());
    while let Some((rest, step)) = Step::split_last(base) {
        steps.push((step, base));
        base = rest;
    }
    let mut id = without_steps(repo, base, steps.last().map_or(wanted, |(step, _)| step.wants()))?;
    for (step, written) in steps.iter().rev() {
        let Some(from) = id else { break };
        id = step.take(repo, from, written)?;
    }
    Ok(id)
}

fn without_steps(repo: &Repo, text: &[u8], wanted: Wanted) -> Result<Option<ObjectId>> {
    let warn = |name: &[u8]| repo.reporter.warning(bformat!("refname '{}' is ambiguous.", name));
    if let Some(id) = parse::id(text, repo.hash()) {
        if names::warns_of_ambiguity(repo)? && find_ref(repo, text)?.is_some() {
            warn(text);
            repo.reporter.verbatim(if repo.wants_advice("objectNameWarning")? {
                HEX_NAMED_REF
            } else {
                ""
            });
        }
        return Ok(Some(id));
    }
    let warn_if = |name: &[u8], is_ambiguous: bool| -> Result<()> {
        if names::warns_of_ambiguity(repo)?
            && (is_ambiguous
                || short_id::find(repo, name, Wanted::Anything, Ambiguity::Ignore)?.is_some())
        {
            warn(name);
        }
        Ok(())
    };
    if let Some((steps, [])) = marks::previous_mark(text)
        && let Some(id) =
            marks::previous_checkout(repo, steps)?.and_then(|left| parse::id(&left, repo.hash()))
    {
        return Ok(Some(id));
    }
    let selector = text.strip_suffix(b"}").and_then(|text| text.rsplit_once_str("@{"));
    let is_mark = |short: &[u8], selector: &[u8]| {
        matches!(selector, [] | [b'-', ..]) || marks::tracking_mark(&text[short.len()..]).is_some()
    };
    if let Some((short, selector)) = selector.filter(|&(short, selector)| !is_mark(short, selector))
    {
        let Some(log) = reflog::find(repo, short)? else { return Ok(None) };
        warn_if(short, log.is_ambiguous)?;
        return reflog::select(repo, short, &log, selector);
    }
    if let Some(found) = find_ref(repo, text)? {
        return warn_if(text, found.is_ambiguous).map(|()| Some(found.id));
    }
    match text.rsplit_once_str("-g") {
        Some((described, hex)) if is_description(described) => {
            short_id::find(repo, hex, Wanted::Exactly(Kind::Commit), Ambiguity::Ignore)
        }
        _ => short_id::find(repo, text, wanted, Ambiguity::Report),
    }
}

/// Whether `text` is `<tag>-<distance>`, as `git describe` prints before `-g<id>`.
fn is_description(text: &[u8]) -> bool {
    text.rsplit_once_str("-").is_some_and(|(tag, distance)| {
        name::is_valid(tag) && !distance.is_empty() && distance.iter().all(u8::is_ascii_digit)
    })
}
