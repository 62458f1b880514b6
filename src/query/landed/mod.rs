//! Whether a target's history holds all the work of a branch. `docs/landed.md` has the rules.
//!
//! One walk numbers the commits and an index says which of them changed a path. The index
//! only nominates commits; contents decide. Nothing is written, and no attribute is read.

mod added;
mod cache;
mod claim;
mod evidence;
mod graph;
mod index;
mod leaf;
mod leftover;
mod likely;
mod merge;
mod nominate;
mod note;
mod patch;
mod rebase;
mod renames;
mod search;
mod squash;
mod text;
mod topic;
mod trail;
mod trees;
mod walk;
mod withdrawn;

pub use patch::{FilePatch, FileVersion, LineRole, LineSpan, PatchBody, PatchHunk, PatchLine};

use crate::base::{Error, Result};
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use bstr::BString;
use gix::ObjectId;
use graph::Node;
use search::{Search, ask};
use topic::Topic;

/// The way in which a branch reached the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    /// The tip is an ancestor of the target.
    Merged,
    /// Each commit has a counterpart on the target.
    Rebased,
    /// One commit of the target contains the whole change.
    Squashed,
}

impl How {
    /// The value of `%(landed)`.
    pub fn word(self) -> &'static str {
        match self {
            Self::Merged => "merged",
            Self::Rebased => "rebased",
            Self::Squashed => "squashed",
        }
    }
}

/// How and where a branch landed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Landing {
    pub how: How,
    /// The commit of the target that completed the landing.
    pub at: ObjectId,
}

/// What became of a branch's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The target's history provably holds all of it.
    Landed(Landing),
    /// Not proved, but this commit of the target looks like its reviewed form.
    Likely(ObjectId),
    /// Neither.
    Open,
}

/// A file that a branch changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangedFile {
    pub path: BString,
    pub status: FileStatus,
}

/// What a branch did to a file. A rename is a deletion and an addition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileStatus {
    Added,
    Modified,
    Deleted,
}

/// For each tip, how and where it landed on `target`.
///
/// `progress` gets the work done and the total, in no particular unit, often and from any thread.
pub fn judge(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tips: &[Commit],
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Option<Landing>>> {
    ask(objects, history, target, tips, progress, |search, tip| search.landing(tip))
}

/// As [`judge`], and for each tip that has not landed, whether it is likely to have.
pub fn appraise(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tips: &[Commit],
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Verdict>> {
    ask(objects, history, target, tips, progress, |search, tip| {
        if let Some(landing) = search.landing(tip)? {
            return Ok(Verdict::Landed(landing));
        }
        Ok(search.likely(tip)?.map_or(Verdict::Open, |at| Verdict::Likely(search.graph.id(at))))
    })
}

/// The changes of `tip` that `target` lacks, by path, as patches to the likely commit if there is
/// one, and otherwise to the target. A landed branch has none.
pub fn leftover(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tip: Commit,
) -> Result<Vec<FilePatch>> {
    ask_for_list(objects, history, target, tip, |search, tip| search.leftover(tip))
}

/// The files that `tip` changed since it forked from `target`, by path. A merged branch has none.
pub fn changed_files(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tip: Commit,
) -> Result<Vec<ChangedFile>> {
    ask_for_list(objects, history, target, tip, |search, tip| search.changed_files(tip))
}

/// An empty list is an answer, so here doubt is an error.
fn ask_for_list<T: Clone + Send>(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tip: Commit,
    question: impl Fn(&mut Search, Node) -> Try<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    let mut answers = ask(objects, history, target, &[tip], &|_, _| (), |search, tip| {
        unless_in_doubt(question(search, tip).map(Some))
    })?;
    answers.pop().flatten().ok_or_else(|| {
        fatal!(
            "cannot compare {} with {}: an object is missing, or the history is shallow",
            history.id(tip),
            history.id(target)
        )
    })
}

/// Why a comparison has no answer.
enum Stop {
    /// An object is missing or malformed, so nothing is proved.
    Doubt,
    Error(Error),
}

type Try<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Doubt becomes the empty answer: no, none, nothing.
fn unless_in_doubt<T: Default>(answer: Try<T>) -> Result<T> {
    match answer {
        Ok(answer) => Ok(answer),
        Err(Stop::Doubt) => Ok(T::default()),
        Err(Stop::Error(error)) => Err(error),
    }
}

/// A [`Landing`] at a commit of the graph.
#[derive(Clone, Copy)]
struct Arrival {
    how: How,
    node: Node,
}

impl Search<'_> {
    fn landing(&mut self, tip: Node) -> Result<Option<Landing>> {
        Ok(self.arrival(tip)?.map(|Arrival { how, node }| Landing { how, at: self.graph.id(node) }))
    }

    /// The earliest arrival, so that nothing which the target does later changes it.
    fn arrival(&mut self, tip: Node) -> Result<Option<Arrival>> {
        if let Some(node) = self.graph.merged_at(tip) {
            return Ok(Some(Arrival { how: How::Merged, node }));
        }
        let Some(branch) = Topic::related(self.graph, tip) else { return Ok(None) };
        let whole = unless_in_doubt(self.whole_change(&branch))?;
        // The counterpart of a single commit would contain the whole change.
        if whole.map_or(branch.commits.len() == 1, |arrival| arrival.how == How::Rebased) {
            return Ok(whole);
        }
        let last = whole.map_or(self.graph.target(), |arrival| arrival.node);
        let rebased = unless_in_doubt(self.rebased_at(&branch, last))?;
        Ok(rebased.map(|node| Arrival { how: How::Rebased, node }).or(whole))
    }
}
