//! The picker's deletions, and undoing them.

use crate::base::Result;
use crate::change::journal::{Action, Journal, Record, Timeline};
use crate::change::{self, Change, Removal};
use crate::cli::request::Run;
use crate::commands::deletion;
use crate::git::refs::Referent;
use crate::git::repo::Repo;
use crate::output::picker::counted;
use crate::query::{Branch, Kind};
use bstr::{BString, ByteSlice};

/// What was done.
pub struct Report {
    /// For the picker's last line.
    pub summary: String,
    /// To stay on the ordinary screen.
    pub lines: Vec<BString>,
}

/// The changes that one picker has made.
pub struct Changes {
    /// For the journal.
    command: BString,
    /// The journal's numbers for those that are in effect, the latest last.
    made: Vec<u64>,
}

impl Changes {
    /// None yet.
    pub fn new(command: BString) -> Self {
        Self { command, made: Vec::new() }
    }

    /// Delete, as one change, those of `branches` that are unused and still as they were shown.
    pub fn delete(&mut self, repo: &Repo, branches: &[Branch]) -> Result<Report> {
        change::recover(repo)?;
        let (removals, mut kept) = partition(repo, branches)?;
        let journal = Journal::of(repo);
        let before = journal.records()?.last().map(|record| record.number);
        let mut lines = deletion::reports(repo, &removals, Run::Real)?;
        lines.iter_mut().for_each(|line| line.push(b'.'));
        let mut words = Vec::new();
        if !removals.is_empty() {
            let mut change = Change::undoable();
            deletion::plan(repo, &removals, &mut change)?;
            change.commit(repo, &self.command)?;
            let is_ours = |record: &&Record| {
                let has =
                    |it: &Removal| record.change_to(&it.name).is_some_and(|it| it.new.is_none());
                Some(record.number) > before && record.command == self.command && has(&removals[0])
            };
            let number = journal.records()?.iter().find(is_ours).map(|record| record.number);
            self.made.extend(number);
            let undo = if number.is_some() { "^Z undoes it" } else { "the journal is off" };
            words.push(format!(
                "Deleted {}; {undo}.",
                counted(removals.len(), "branch", "branches")
            ));
        }
        words.extend(kept.iter().map(|line| line.to_str_lossy().into_owned()));
        lines.append(&mut kept);
        Ok(Report { summary: words.join(" "), lines })
    }

    /// Reverse the latest deletion, and never a change that someone else has made since.
    pub fn undo(&mut self, repo: &Repo) -> Result<Report> {
        let Some(&number) = self.made.last() else {
            return Ok(Report { summary: "Nothing was deleted here.".into(), lines: Vec::new() });
        };
        change::release_stale_locks(repo)?;
        let records = Journal::of(repo).records()?;
        let in_effect = Timeline::of(&records).in_effect;
        let Some(record) = in_effect.last().filter(|record| record.number == number) else {
            if in_effect.iter().any(|record| record.number == number) {
                bail!("cannot undo: another change came later; see 'git branch2 --journal'");
            }
            self.made.pop();
            return Ok(Report { summary: "That is undone already.".into(), lines: Vec::new() });
        };
        let change = Change::undoing(repo, record, Action::Undo(number), records.last());
        change.map_err(|error| error.prefixed("cannot undo: "))?.commit(repo, &record.command)?;
        self.made.pop();
        let names = record.branches();
        Ok(Report {
            summary: format!("Restored {}.", counted(names.len(), "branch", "branches")),
            lines: names.iter().map(|name| bformat!("Restored {}.", name)).collect(),
        })
    }
}

/// Split `branches` into those that can be deleted, and a message for each of the others.
fn partition(repo: &Repo, branches: &[Branch]) -> Result<(Vec<Removal>, Vec<BString>)> {
    let in_use = repo.branches_in_use()?;
    let (mut removals, mut kept) = (Vec::new(), Vec::new());
    for branch in branches {
        let held = repo.refs.target(&branch.name)?;
        let is_as_shown = |held: &Referent| match held {
            Referent::Object(id) => *id == branch.id && branch.symref.is_none(),
            Referent::Symbolic(_) => branch.symref.is_some(),
        };
        let reason = match (in_use.get(&branch.name), held) {
            _ if branch.kind == Kind::Detached => "it is no branch".into(),
            (Some(used), _) => bformat!("it is used by the worktree at '{}'", used.worktree.path),
            (None, Some(held)) if is_as_shown(&held) => {
                removals.push(Removal { name: branch.name.clone(), held });
                continue;
            }
            (None, Some(_)) => "it has moved".into(),
            (None, None) => "it is gone already".into(),
        };
        kept.push(bformat!("Did not delete {}: {}.", branch.short_name(), reason));
    }
    Ok((removals, kept))
}
