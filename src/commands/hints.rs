//! Hints about our own features. They go only to a terminal, so that scripts see what git gives.

use crate::base::{Result, words};
use crate::change::journal::Record;
use crate::cli::request::Stray;
use crate::git::history::changed_paths::FilterVersions;
use crate::git::repo::Repo;
use crate::git::{date, revision};
use crate::output::cleanup;
use crate::query::{Inquiry, Landed};
use is_terminal::IsTerminal;
use std::time::Duration;

/// The `advice.*` key that turns them all off.
const TOPIC: &str = "branch2";

/// Whether a hint would be shown, and so is worth working out.
pub(super) fn are_wanted(repo: &Repo) -> Result<bool> {
    Ok(std::io::stderr().is_terminal() && repo.wants_advice(TOPIC)?)
}

fn give(repo: &Repo, text: &[u8]) -> Result<()> {
    if are_wanted(repo)? {
        repo.reporter.verbatim(repo.plain_advice(TOPIC, text)?);
    }
    Ok(())
}

/// `-d` refused `branch`, although it has landed.
pub(super) fn landed_all_the_same(repo: &Repo, branch: &[u8], landed: &Landed) -> Result<()> {
    let text = bformat!(
        "Nothing would be lost: '{}' was {}.\n\
         To let -d delete such branches, run 'git config branch2.deleteLanded true'",
        branch,
        cleanup::landing(repo, landed)?
    );
    give(repo, &text)
}

/// A search took long, and changed-path filters would have made it quick. We never write them.
pub(super) fn slow_search(inquiry: &mut Inquiry) -> Result<()> {
    const PATIENCE: Duration = Duration::from_secs(1);
    let repo = inquiry.repo;
    if inquiry.search_time <= PATIENCE
        || repo.filter_versions()? == FilterVersions::None
        || !inquiry.history()?.lacks_changed_paths()
    {
        return Ok(());
    }
    give(
        repo,
        b"To make this search faster, run:\n  git commit-graph write --reachable --changed-paths",
    )
}

/// `--landed main` looks like `--merged main`, but `main` is a pattern there.
pub(super) fn commit_taken_for_pattern(repo: &Repo, stray: Option<&Stray>) -> Result<()> {
    let Some(Stray { option, word }) = stray else { return Ok(()) };
    // A pattern that is no revision at all is no fault.
    if !are_wanted(repo)? || !matches!(revision::resolve(repo, word), Ok(Some(_))) {
        return Ok(());
    }
    let text = bformat!(
        "'{}' is taken as a pattern for branch names. To make it the target, write --{}={}",
        word,
        option,
        words::quote(word)
    );
    give(repo, &text)
}

/// `--undo` reverses our latest change, `record`, which need not be what the user did last.
pub(super) fn undo_knows_only_our_changes(repo: &Repo, record: Option<&Record>) -> Result<()> {
    let mut text = Vec::new();
    if let Some(record) = record {
        text.extend(b"That change was made ");
        date::Format::parse(b"relative", false)?.write(&mut text, record.time, 0)?;
        text.extend(b". ");
    }
    text.extend(
        b"What plain git does is not recorded.\n\
          To bring back a branch that it deleted, run 'git branch2 --restore <name>'",
    );
    give(repo, &text)
}
