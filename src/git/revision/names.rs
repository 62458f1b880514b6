//! Short ref names: what one stands for, and the shortest that stands for a ref.

use crate::base::Result;
use crate::git::refs::{FullName, Referent, Resolved, name};
use crate::git::repo::Repo;
use gix::ObjectId;

/// What goes before and after a short name, in the order tried.
const RULES: [(&str, &str); 6] = [
    ("", ""),
    ("refs/", ""),
    ("refs/tags/", ""),
    ("refs/heads/", ""),
    ("refs/remotes/", ""),
    ("refs/remotes/", "/HEAD"),
];

/// The full names that `short` can stand for, in the order tried.
pub(super) fn spellings(short: &[u8]) -> impl Iterator<Item = FullName> {
    RULES.iter().map(move |(before, after)| {
        FullName::new([before.as_bytes(), short, after.as_bytes()].concat())
    })
}

/// `core.warnAmbiguousRefs`.
pub(super) fn warns_of_ambiguity(repo: &Repo) -> Result<bool> {
    Ok(repo.config.bool("core.warnambiguousrefs")? != Some(false))
}

/// The ref that a short name stands for.
pub struct FoundRef {
    /// The full name, with symbolic refs followed.
    pub name: FullName,
    pub id: ObjectId,
    pub is_ambiguous: bool,
}

/// The ref that `short`, which is no mark, names.
pub(super) fn look_up(repo: &Repo, short: &[u8]) -> Result<Option<FoundRef>> {
    let mut found: Option<FoundRef> = None;
    for full in spellings(short) {
        match (repo.refs.resolve(&full)?, &mut found) {
            (Some(Resolved { id: Some(_), .. }), Some(first)) => first.is_ambiguous = true,
            (Some(Resolved { id: Some(id), name, .. }), None) => {
                found = Some(FoundRef { name, id, is_ambiguous: false });
                if !warns_of_ambiguity(repo)? {
                    break;
                }
            }
            (Some(Resolved { is_symbolic: false, .. }), _) => {}
            _ if !full.contains(&b'/') || !name::is_valid(&full) => {}
            _ => {
                let is_symbolic = matches!(repo.refs.target(&full)?, Some(Referent::Symbolic(_)));
                repo.reporter.warning(bformat!(
                    "ignoring {} {}",
                    if is_symbolic { "dangling symref" } else { "broken ref" },
                    full
                ));
            }
        }
    }
    Ok(found)
}

/// As `%(refname:short)` gives it.
pub fn shorten<'a>(repo: &Repo, full: &'a [u8]) -> Result<&'a [u8]> {
    let rivals = if warns_of_ambiguity(repo)? { Rivals::All } else { Rivals::TriedEarlier };
    shorten_against(repo, full, rivals)
}

/// The other refs that may not share a short name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rivals {
    All,
    TriedEarlier,
}

/// The shortest name for `full` that none of the `rivals` has.
pub(super) fn shorten_against<'a>(repo: &Repo, full: &'a [u8], rivals: Rivals) -> Result<&'a [u8]> {
    'rules: for (rule, (before, after)) in RULES.iter().enumerate().skip(1).rev() {
        let Some(short) = full
            .strip_prefix(before.as_bytes())
            .and_then(|rest| rest.strip_suffix(after.as_bytes()))
        else {
            continue;
        };
        for (other, spelling) in spellings(short).enumerate() {
            if (other < rule || (rivals == Rivals::All && other > rule))
                && repo.refs.exists(&spelling)?
            {
                continue 'rules;
            }
        }
        return Ok(short);
    }
    Ok(full)
}
