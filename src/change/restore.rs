//! Plans bringing back a deleted ref, whose commits `git gc` may have pruned since.

use super::Change;
use super::plan::log_edit;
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
        check_commit_exists(repo, name, &target)?;
        let base = LogBase::Given(log.map(|log| without_pruned(repo, name, &log)).transpose()?);
        self.refs.push(Edit {
            name: name.clone(),
            old: None,
            new: Some(target),
            log: LogEdit { base, ..LogEdit::default() },
        });
        self.tell_hook_of_all_edits();
        Ok(())
    }

    /// Create `name` again with a new reflog.
    pub fn recreate_ref(
        &mut self,
        repo: &Repo,
        name: &FullName,
        target: Referent,
        message: &[u8],
    ) -> Result<()> {
        check_commit_exists(repo, name, &target)?;
        let log = log_edit(repo, name, target.id().map(|id| (None, Some(id))).as_slice(), message)?;
        self.refs.push(Edit { name: name.clone(), old: None, new: Some(target), log });
        self.tell_hook_of_all_edits();
        Ok(())
    }
}

/// Refuse to point `name` at a commit that is gone.
pub(super) fn check_commit_exists(repo: &Repo, name: &FullName, target: &Referent) -> Result<()> {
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

/// `log` without the entries that name a pruned commit, which `git fsck` and `git gc` complain of.
pub(super) fn without_pruned(repo: &Repo, name: &FullName, log: &[u8]) -> Result<BString> {
    let mut reader = repo.objects()?.reader();
    let (mut kept, mut dropped) = (BString::default(), 0);
    for line in log.lines_with_terminator() {
        let mut commits_exist = true;
        for id in LogEntry::parse(line, repo.hash()).iter().flat_map(|entry| [entry.old, entry.new])
        {
            commits_exist &= id.is_null() || reader.kind(&id)?.is_some();
        }
        if commits_exist { kept.extend(line) } else { dropped += 1 }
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
