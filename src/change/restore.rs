//! Bringing back a ref whose commits may have been pruned since.

use super::Change;
use super::plan::logged;
use crate::base::Result;
use crate::git::refs::{Edit, FullName, LogBase, LogEdit, LogEntry, Referent};
use crate::git::repo::Repo;
use bstr::{BString, ByteSlice};

impl Change {
    /// Create `name` again with the log that it had, if that is known.
    pub fn restore_ref(
        &mut self,
        repo: &Repo,
        name: &FullName,
        target: Referent,
        log: Option<BString>,
    ) -> Result<()> {
        check_objects(repo, name, &target)?;
        let base = LogBase::Given(log.map(|log| without_pruned(repo, name, &log)).transpose()?);
        self.refs.push(Edit {
            name: name.clone(),
            old: None,
            new: Some(target),
            log: LogEdit { base, ..LogEdit::default() },
        });
        self.announce();
        Ok(())
    }

    /// The same with a new log.
    pub fn recreate_ref(
        &mut self,
        repo: &Repo,
        name: &FullName,
        target: Referent,
        message: &[u8],
    ) -> Result<()> {
        check_objects(repo, name, &target)?;
        let log = logged(repo, name, target.id().map(|id| (None, Some(id))).as_slice(), message)?;
        self.refs.push(Edit { name: name.clone(), old: None, new: Some(target), log });
        self.announce();
        Ok(())
    }
}

/// Refuse to point `name` at a commit that is gone.
pub(super) fn check_objects(repo: &Repo, name: &FullName, target: &Referent) -> Result<()> {
    const HINT: &str = "To keep such commits in future, run\n  \
        git config gc.recentObjectsHook 'git branch2 --journal-objects'";
    if let Some(id) = target.id()
        && repo.objects()?.reader().kind(&id)?.is_none()
    {
        let name = name.short();
        let error =
            fatal!("commit {} of branch '{}' is gone, probably pruned by 'git gc'", id, name);
        return Err(error.with_trailer(repo.hint(HINT)));
    }
    Ok(())
}

/// An entry that names a pruned commit would make `git fsck` and `git gc` complain.
pub(super) fn without_pruned(repo: &Repo, name: &FullName, log: &[u8]) -> Result<BString> {
    let mut reader = repo.objects()?.reader();
    let (mut kept, mut dropped) = (BString::default(), 0);
    for line in log.lines_with_terminator() {
        let mut is_whole = true;
        for id in LogEntry::parse(line, repo.hash()).iter().flat_map(|entry| [entry.old, entry.new])
        {
            is_whole &= id.is_null() || reader.kind(&id)?.is_some();
        }
        if is_whole { kept.extend(line) } else { dropped += 1 }
    }
    if dropped > 0 {
        repo.reporter.warning(bformat!(
            "leaving out {} of the reflog entries of '{}': their commits are gone",
            dropped,
            name.short()
        ));
    }
    Ok(kept)
}
