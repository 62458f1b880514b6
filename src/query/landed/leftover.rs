//! What a branch changed, and how much of that the target lacks.

use super::index::trail::Trail;
use super::prove::claim::Claim;
use super::prove::withdrawn::Withdrawal;
use super::prove::{claim, withdrawn};
use super::search::Search;
use super::topic::Topic;
use super::{BranchTip, ChangedFile, FileStatus, prefix};
use crate::git::diff::leaf::{Bytes, FileMode, Leaf, Path, PathChange, ThreeWay};
use crate::git::diff::patch::{FilePatch, FileVersion, PatchBody};
use crate::git::diff::text::Match;
use crate::git::diff::{Try, text};
use crate::git::history::numbered::{Ancestry, Node};
use gix::objs::Kind;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The files that the branch changed since it forked.
pub fn changed_files(search: &mut Search, tip: Node) -> Try<Vec<ChangedFile>> {
    if search.graph.in_target(tip) {
        return Ok(Vec::new());
    }
    let mut changes = search.commits.work(&Topic::of(search.graph, tip)?.bases, tip)?.to_vec();
    changes.dedup_by(|a, b| a.path == b.path);
    let file = |PathChange { path, old, new }| {
        let status = match (old, new) {
            (None, _) => FileStatus::Added,
            (_, None) => FileStatus::Deleted,
            (Some(_), Some(_)) => FileStatus::Modified,
        };
        ChangedFile { path: path.into(), status }
    };
    Ok(changes.into_iter().map(file).collect())
}

/// The patches that would give the likely commit, or the target, all the work of the branch.
pub fn leftover(search: &mut Search, query: BranchTip<Node>) -> Try<Vec<FilePatch>> {
    let tip = query.tip;
    let branch = Topic::of(search.graph, tip)?;
    let known = Rc::new(search.graph.ancestry(&branch.bases));
    let mut withdrawals = withdrawn::withdrawals(search, &branch, &known)?;
    let likely = prefix::likely_for_own_commits(search, query)?;
    let mut against = likely.unwrap_or(search.graph.target());
    let mut missing = missing_from(search, &branch, &known, &mut withdrawals, against)?;
    // What the branch took back may have reached the target only after the likely commit.
    if missing.is_empty()
        && !withdrawn::honours(search, against, &mut withdrawals, search.graph.date(tip))?
    {
        against = search.graph.target();
        missing = missing_from(search, &branch, &known, &mut withdrawals, against)?;
    }
    if missing.is_empty() && likely.is_none() {
        missing = unproved(search, &branch, &known)?;
    }

    let mut patches = Vec::new();
    for PathChange { path, old, new } in missing {
        if old.zip(new).is_some_and(|(old, new)| !old.is_same_kind(new)) {
            patches.extend([patch(search, &path, old, None)?, patch(search, &path, None, new)?]);
        } else {
            patches.push(patch(search, &path, old, new)?);
        }
    }
    Ok(patches)
}

/// From each file of the commit `against` to that file with the branch's work, if they differ.
fn missing_from<'a>(
    search: &mut Search<'a>,
    branch: &Topic,
    known: &Rc<Ancestry>,
    withdrawals: &mut [Withdrawal<'a>],
    against: Node,
) -> Try<Vec<PathChange>> {
    let mut changes = search.commits.work(&branch.bases, branch.tip)?.to_vec();
    give_renames_their_bases(search, &mut changes, against)?;
    for withdrawal in withdrawals {
        if withdrawn::is_taken_by(search, withdrawal, against)? {
            changes.push(withdrawal.claim.change.clone());
        }
    }
    let mut missing = BTreeMap::<Path, PathChange>::new();
    for change in changes {
        let found = Trail::new(&change.path, branch.tip, known).find_file(search, against)?;
        let theirs = found.as_ref().map(|file| file.leaf);
        let path = found.map_or_else(|| change.path.clone(), |file| file.path);
        // An edit to a file that the target deleted can only be shown as it was made.
        let old = theirs.or(change.new.and(change.old));
        let so_far = missing.entry(path.clone()).or_insert(PathChange { path, old, new: old });
        so_far.new = carry_over(search, &change, so_far.new)?;
    }
    Ok(missing.into_values().filter(|change| change.old != change.new).collect())
}

/// The changes, as the branch made them, that the target may have only in another place.
fn unproved(search: &mut Search, branch: &Topic, known: &Rc<Ancestry>) -> Try<Vec<PathChange>> {
    let (changes, mut unproved) = (search.commits.work(&branch.bases, branch.tip)?, Vec::new());
    for mut claim in Claim::for_each(&changes, branch.tip, known, &branch.commits) {
        if !claim::has(search, search.graph.target(), &mut claim, Match::Holds)? {
            unproved.push(claim.change);
        }
    }
    Ok(unproved)
}

/// Where the target has a file under the new name that the branch gave it, only the edits
/// since the old name are the branch's.
fn give_renames_their_bases(
    search: &mut Search,
    changes: &mut [PathChange],
    against: Node,
) -> Try<()> {
    let deleted: Vec<_> = changes.iter().filter_map(PathChange::deleted).collect();
    for change in changes {
        if let (None, Some(ours)) = (change.old, change.new)
            && search.commits.entry(Some(against), &change.path)?.is_some()
        {
            change.old =
                search.commits.store.most_like(&change.path, ours, &deleted)?.map(|file| file.leaf);
        }
    }
    Ok(())
}

/// `theirs` with `change` made to it. What cannot be merged is the branch's.
fn carry_over(search: &mut Search, change: &PathChange, theirs: Option<Leaf>) -> Try<Option<Leaf>> {
    let (Some(ours), Some(theirs)) = (change.new, theirs) else { return Ok(change.new) };
    if !ours.is_same_kind(theirs) {
        return Ok(Some(ours));
    }
    let base = change.old;
    let mode = if base.is_some_and(|it| it.mode == ours.mode) { theirs.mode } else { ours.mode };
    if base.is_some_and(|base| base.id == ours.id) {
        return Ok(Some(Leaf { mode, id: theirs.id }));
    }
    let base = search.commits.store.text_or_nothing(base)?;
    let id = match search.commits.store.texts([ours, theirs])? {
        Some([ours, theirs]) => {
            search.commits.store.make(text::carry_over(&ThreeWay { base, ours, theirs }))?
        }
        None => ours.id,
    };
    Ok(Some(Leaf { mode, id }))
}

fn patch(search: &mut Search, path: &[u8], old: Option<Leaf>, new: Option<Leaf>) -> Try<FilePatch> {
    let body = if old.map(|leaf| leaf.id) == new.map(|leaf| leaf.id) {
        PatchBody::Hunks(Vec::new())
    } else if let (Some(old), Some(new)) = (shown(search, old)?, shown(search, new)?) {
        PatchBody::Hunks(text::unified(&old, &new))
    } else {
        PatchBody::Binary
    };
    let version = |leaf: Leaf| FileVersion { mode: leaf.mode.bits(), id: leaf.id };
    Ok(FilePatch { path: path.into(), old: old.map(version), new: new.map(version), body })
}

/// The text that stands for `leaf` in a patch. A binary file has none.
fn shown(search: &mut Search, leaf: Option<Leaf>) -> Try<Option<Bytes>> {
    let Some(leaf) = leaf else { return Ok(Some(Bytes::default())) };
    match leaf.mode {
        FileMode::File | FileMode::Executable | FileMode::Tree => search.commits.store.text(leaf),
        FileMode::Link => search.commits.store.read(leaf.id, Kind::Blob).map(Some),
        FileMode::Submodule => {
            Ok(Some(format!("Subproject commit {}\n", leaf.id).into_bytes().into()))
        }
    }
}
