//! Reads from a branch's reflog where it was started, and from which branch.

use crate::base::Result;
use crate::git::history::{Commit, History};
use crate::git::refs::{FullName, LogEntry, log, name};
use crate::git::repo::{Lazy, Repo};
use crate::git::revision::checkouts::Checkouts;
use crate::git::revision::tracking;
use crate::query::copies::{self, is_pull_request};
use crate::query::reflog::{self, Movement};
use bstr::{BString, ByteSlice};
use gix::ObjectId;

/// No more of a branch's own commits than this are followed back to its start.
pub const MOST_OWN_COMMITS: usize = 1000;

/// What the reflog says of a branch's beginning. Without a reflog it is empty.
#[derive(Default)]
pub struct Beginning {
    /// The commit on which it was last created, reset or rebased. All later ones are its own.
    pub start: Option<Commit>,
    /// The branch that this commit was taken from.
    pub source: Option<BString>,
    /// Each branch that it has ever been put on, with the commit, oldest first.
    pub sources: Vec<(BString, ObjectId)>,
}

/// A reflog entry that put the branch somewhere else.
enum Move {
    /// To this commit, which was named by this revision.
    To(ObjectId, BString),
    /// To commits that were made elsewhere, so that its start is no longer known.
    Unknown,
}

/// Reads the beginning of one branch after another.
pub struct BeginningReader<'a> {
    pub repo: &'a Repo,
    pub checkouts: Lazy<Checkouts>,
}

impl BeginningReader<'_> {
    /// Follow the reflog `entries` of the local `branch`.
    pub fn read(
        &self,
        history: &mut History,
        branch: &FullName,
        entries: &[LogEntry],
    ) -> Result<Beginning> {
        let renames = entries.iter().filter_map(log::rename);
        let mut names: Vec<_> = renames.map(|(old, _)| name::without_kind(old)).collect();
        names.push(branch.short());
        let mut beginning = Beginning::default();
        for entry in entries {
            let (id, revision) = match self.moved(branch, &names, entry)? {
                Some(Move::To(id, revision)) => (id, revision),
                Some(Move::Unknown) => {
                    (beginning.start, beginning.source) = (None, None);
                    continue;
                }
                None => continue,
            };
            let start = history.peel(&id)?;
            if is_own_commit(history, start, &entry.old, beginning.start)? {
                continue;
            }
            let source = self.source(&names, &revision, id)?;
            beginning.sources.extend(source.clone().map(|source| (source, id)));
            if source.is_some() || start != beginning.start {
                (beginning.start, beginning.source) = (start, source);
            }
        }
        Ok(beginning)
    }

    /// `names` are those that the branch has had.
    fn moved(&self, branch: &FullName, names: &[&[u8]], entry: &LogEntry) -> Result<Option<Move>> {
        if let Some(onto) = reflog::rebased_onto(entry) {
            return Ok(Some(Move::To(onto, "HEAD".into())));
        }
        if let Some(original) = reflog::copied_from(entry) {
            return Ok(Some(Move::To(entry.new, original.into())));
        }
        let is_itself = |word: &[u8]| {
            let is_name =
                |&name: &&[u8]| word.strip_suffix(name).is_some_and(|it| it.ends_with(b"/"));
            word == b"FETCH_HEAD" || is_pull_request(word) || names.iter().any(is_name)
        };
        let upstream = || -> Result<Option<BString>> {
            let is_own = copies::own_upstream(self.repo, branch)?.is_some();
            let upstream = tracking::upstream(self.repo, branch.short())?;
            Ok(upstream.filter(|_| !is_own).map(|name| name[..].into()))
        };
        Ok(match reflog::step(entry) {
            Some(Movement::Taken(revision)) if revision.contains_str("@{u") => {
                Some(upstream()?.map_or(Move::Unknown, |name| Move::To(entry.new, name)))
            }
            Some(Movement::Taken(revision)) if is_itself(&revision) => Some(Move::Unknown),
            Some(Movement::Taken(revision)) => Some(Move::To(entry.new, revision)),
            Some(Movement::Pulled) => upstream()?.map(|name| Move::To(entry.new, name)),
            Some(Movement::Fetched(_)) => Some(Move::Unknown),
            Some(Movement::Work | Movement::Inherited | Movement::Unknown) | None => None,
        })
    }

    /// The short name of the branch in `revision`. For `HEAD`, the reflog of HEAD may tell.
    fn source(&self, names: &[&[u8]], revision: &[u8], id: ObjectId) -> Result<Option<BString>> {
        let mut revision = revision;
        if revision == b"HEAD" {
            let checkouts = self.checkouts.get(|| Checkouts::read(self.repo))?;
            revision = names.iter().find_map(|name| checkouts.source(name, id)).unwrap_or_default();
        }
        let name = &revision[..revision.find_byteset("~^").unwrap_or(revision.len())];
        let name = name::without_kind(name);
        let name = name.strip_prefix(b"heads/").or(name.strip_prefix(b"remotes/")).unwrap_or(name);
        let is_id = name.len() >= 7 && name.iter().all(u8::is_ascii_hexdigit);
        let is_relative =
            matches!(name, b"" | b"@" | b"-") || name.ends_with(b"HEAD") || name.contains_str("@{");
        Ok((!is_id && !is_relative && !names.contains(&name)).then(|| name.into()))
    }
}

/// Whether `new` lies between `start` and the tip `old`, as after `git rebase -i HEAD~2`.
fn is_own_commit(
    history: &mut History,
    new: Option<Commit>,
    old: &ObjectId,
    start: Option<Commit>,
) -> Result<bool> {
    let (Some(new), false) = (new, old.is_null() || new == start) else { return Ok(false) };
    let Some(old) = history.peel(old)? else { return Ok(false) };
    let way = history.first_parents_until(old, new, MOST_OWN_COMMITS)?;
    Ok(way.is_some_and(|way| !way.is_empty() && start.is_none_or(|start| !way.contains(&start))))
}
