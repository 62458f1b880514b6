//! Applies a change's config edits under the file's lock, and describes them for the journal.

use super::Change;
use crate::base::lock::{Lock, Timeout};
use crate::base::{Result, files, sys};
use crate::change::journal::{ConfigChange, Splice};
use crate::git::config::edit::{self, ConfigEdit};
use crate::git::config::sections::{self, Section};
use crate::git::config::syntax::BadLine;
use crate::git::refs::WriteOptions;
use crate::git::repo::Repo;
use std::path::{Path, PathBuf};

fn path(repo: &Repo) -> PathBuf {
    repo.location.common_dir.join("config")
}

/// Run `read` on the text of the repository's own config file, as it is now.
pub fn own_config<T>(repo: &Repo, read: impl FnOnce(&[u8]) -> Result<T, BadLine>) -> Result<T> {
    let text = files::read_optional(&path(repo))?.unwrap_or_default();
    read(&text).map_err(|BadLine(line)| fatal!("bad config line {} in file {}", line, path(repo)))
}

/// The new config, written to the lock file but not yet in place.
pub struct ConfigUpdate {
    pub lock: Lock,
    pub change: ConfigChange,
}

impl ConfigUpdate {
    /// `None` if the edits change nothing.
    pub fn prepare(repo: &Repo, change: &Change, options: &WriteOptions) -> Result<Option<Self>> {
        let edits = &change.config;
        if edits.is_empty() {
            return Ok(None);
        }
        let target = files::follow_links(&path(repo));
        let Some(mut lock) = lock(repo, &target, edits, options)? else { return Ok(None) };
        let Some((text, change)) = own_config(repo, |text| edited(repo, text, change))? else {
            return Ok(None);
        };
        let keep_mode = match target.metadata() {
            Ok(metadata) => lock.set_mode(sys::fs::mode(&metadata)),
            Err(error) if files::is_absent(&error) => Ok(()),
            Err(error) => Err(error),
        };
        (keep_mode.and_then(|()| lock.fill(&text, options.durability))).map_err(|error| {
            fatal!("failed to write new configuration file {}: {}", lock.path(), error)
        })?;
        Ok(Some(Self { lock, change }))
    }

    /// Make the new file the config.
    pub fn commit(&mut self) -> Result<()> {
        self.lock.commit().map_err(|error| {
            fatal!("could not write config file {}: {}", self.lock.target(), error)
        })
    }
}

/// `None` if another process holds the lock and `edits` would change nothing anyway.
fn lock(
    repo: &Repo,
    target: &Path,
    edits: &[ConfigEdit],
    options: &WriteOptions,
) -> Result<Option<Lock>> {
    if let Ok(lock) = Lock::acquire(target, Timeout::IMMEDIATE, options.sharing) {
        return Ok(Some(lock));
    }
    let is_no_op = |edit: &ConfigEdit, text: &[u8]| edit.apply(text).is_ok_and(|new| new == text);
    if own_config(repo, |text| Ok(edits.iter().all(|edit| is_no_op(edit, text))))? {
        return Ok(None);
    }
    let timeout = repo.timeout("core.configlocktimeout", 1000)?;
    Lock::acquire(target, timeout, options.sharing)
        .map(Some)
        .map_err(|error| fatal!("could not lock config file {}: {}", path(repo), error))
}

/// The new text and its record for the journal, unless it is the same as `old`.
fn edited(
    repo: &Repo,
    old: &[u8],
    change: &Change,
) -> Result<Option<(Vec<u8>, ConfigChange)>, BadLine> {
    let undo_splice =
        change.precondition.as_ref().and_then(|precondition| precondition.undo_splice.as_ref());
    let new = match undo_splice.and_then(|splice| splice.apply(old)) {
        Some(exact) => exact,
        None => apply(repo, old, &change.config)?,
    };
    if new == old {
        return Ok(None);
    }
    let difference = difference(old, &new)?;
    Ok(Some((new, difference)))
}

fn apply(repo: &Repo, old: &[u8], edits: &[ConfigEdit]) -> Result<Vec<u8>, BadLine> {
    let mut text = old.to_vec();
    for edit in edits {
        let next = edit.apply(&text)?;
        if let ConfigEdit::Set { key, .. } = edit
            && next == text
            && edit::count_values(&text, key)? > 1
        {
            repo.reporter.warning(bformat!("{} has multiple values", key.full()));
        }
        text = next;
    }
    Ok(text)
}

/// The sections that differ, and a splice if the text around them changed too.
fn difference(old: &[u8], new: &[u8]) -> Result<ConfigChange, BadLine> {
    let (before, after) = (sections::of_branches(old)?, sections::of_branches(new)?);
    let (old_texts, new_texts) =
        (sections::texts_by_branch(&before), sections::texts_by_branch(&after));
    let changed = |sections: &[Section]| {
        sections
            .iter()
            .filter(|section| old_texts.get(&section.branch) != new_texts.get(&section.branch))
            .cloned()
            .collect()
    };
    let (before, after): (Vec<_>, Vec<_>) = (changed(&before), changed(&after));
    let bytes_outside = |file: &[u8], sections: &[Section]| {
        file.len() - sections.iter().map(|section| section.text.len()).sum::<usize>()
    };
    // Across several sections, a splice would copy whatever lies between, passwords included.
    let is_one_section = before.len() <= 1
        && after.len() <= 1
        && before.iter().zip(&after).all(|(a, b)| a.offset == b.offset);
    let undo_splice = (is_one_section && bytes_outside(old, &before) != bytes_outside(new, &after))
        .then(|| Splice::between(new, old));
    Ok(ConfigChange { before, after, undo_splice })
}
