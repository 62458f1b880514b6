//! Finds out whether a target's history holds all the work of a branch. `docs/landed.md` has the
//! rules. Nothing is written, no attribute or merge driver is consulted, and no patch id is used.
//! A branch's verdict does not depend on which other branches are asked about.
//!
//! | step | what it does |
//! |---|---|
//! | `index` | Says which of the target's commits changed a path, and follows renames. |
//! | `nominate` | Picks those of them that could hold the branch's change to that path. |
//! | `prove` | Compares contents, and finds a squash or a copy of each commit. |
//! | `guess` | Failing that, gives points to commits that look like the branch after review. |
//!
//! `prefix`, `revert`, `replay` and `leftover` ask further questions with the same steps. `batch`
//! numbers the commits once, and runs one question for many branches on all cores.

mod batch;
mod commit_text;
mod commits;
mod guess;
mod index;
mod leftover;
mod nominate;
mod prefix;
mod prove;
mod replay;
mod revert;
mod search;
mod topic;
mod work;

pub use batch::MOST_FILTERED;
pub use replay::{CopiedCommit, Replay};

use crate::base::Result;
use crate::git::diff::patch::FilePatch;
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::Node;
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use batch::{Window, ask};
use bstr::BString;
use gix::ObjectId;
use prove::Arrival;
use search::Search;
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

/// A branch to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BranchTip<C = Commit> {
    pub tip: C,
    pub fork: Fork<C>,
}

/// Where a branch's own commits start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fork<C = Commit> {
    /// Every commit that the target lacks is its own.
    OnTarget,
    /// After this commit. To have landed, it still needs the earlier ones on the target too.
    At(C),
    /// After this commit, and the earlier ones are the target's own in an older form.
    OnOldTarget(C),
    /// Its first commits may be those of a parent that has been deleted.
    Unknown,
}

impl<C: Copy> Fork<C> {
    /// The commit, if it is given.
    pub fn commit(self) -> Option<C> {
        match self {
            Self::At(commit) | Self::OnOldTarget(commit) => Some(commit),
            Self::OnTarget | Self::Unknown => None,
        }
    }
}

impl From<Commit> for BranchTip {
    fn from(tip: Commit) -> Self {
        Self { tip, fork: Fork::OnTarget }
    }
}

/// How far a search goes for a branch that has not landed. Each step costs more than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    Proof,
    /// Look for a likely commit.
    Guess,
    /// Where the fork is unknown, also look for leading commits that have landed.
    Prefix,
}

/// What became of a branch's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The target's history provably holds all of it.
    Landed(Landing),
    /// Not proved, but this commit of the target looks like its reviewed form.
    Likely(ObjectId),
    /// Only its leading commits have landed.
    Partly(Prefix),
    /// A shallow boundary or a missing object hides the answer.
    Unknown,
    Open,
}

/// The leading commits of a branch, which landed as the work of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    /// The newest of them.
    pub last: ObjectId,
    /// The commit of the target that completed their landing.
    pub at: ObjectId,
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

/// For each query, what became of the branch on `target`.
///
/// `progress` gets the work done and the total, in no particular unit, often and from any thread.
pub fn find_verdicts(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    queries: &[BranchTip],
    depth: Depth,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Verdict>> {
    let question = |search: &mut Search, query| verdict(search, query, depth);
    ask(objects, history, target, queries, Window::SinceForks, progress, question)
}

/// For each branch that has landed on `target`, the commit that reverted its work, if one did and
/// this clone has the trees that show it.
pub fn find_reverts(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    queries: &[BranchTip],
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Option<ObjectId>>> {
    ask(objects, history, target, queries, Window::SinceMerges, progress, |search, query| {
        let revert = unless_in_doubt(revert::of_branch(search, query))?;
        Ok(revert.map(|node| search.graph.id(node)))
    })
}

/// For each branch, what a rebase onto `target` must skip or would lose.
pub fn find_replays(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    queries: &[BranchTip],
) -> Result<Vec<Replay>> {
    ask(objects, history, target, queries, Window::SinceForks, &|_, _| (), replay::examine)
}

/// The changes of a branch that `target` lacks, by path, as patches to the likely commit if there
/// is one, and otherwise to the target. A landed branch has none. `None` if that cannot be told.
pub fn leftover(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    query: BranchTip,
) -> Result<Option<Vec<FilePatch>>> {
    ask_about_one(objects, history, target, query, |search, query| {
        match verdict(search, query, Depth::Guess)? {
            Verdict::Landed(_) => Ok(Vec::new()),
            _ => leftover::leftover(search, query),
        }
    })
}

/// The files that `tip` changed since it forked from `target`, by path. A merged branch has none.
/// `None` if that cannot be told.
pub fn changed_files(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    tip: Commit,
) -> Result<Option<Vec<ChangedFile>>> {
    ask_about_one(objects, history, target, tip.into(), |search, it| {
        leftover::changed_files(search, it.tip)
    })
}

fn ask_about_one<T: Clone + Send>(
    objects: &Objects,
    history: &mut History,
    target: Commit,
    query: BranchTip,
    question: impl Fn(&mut Search, BranchTip<Node>) -> Try<T> + Sync,
) -> Result<Option<T>> {
    let question = |search: &mut Search, query| unless_in_doubt(question(search, query).map(Some));
    let mut answers =
        ask(objects, history, target, &[query], Window::SinceForks, &|_, _| (), question)?;
    Ok(answers.pop().flatten())
}

fn verdict(search: &mut Search, query: BranchTip<Node>, depth: Depth) -> Result<Verdict> {
    let graph = search.graph;
    search.commits.store.has_missed.set(false);
    if let Some(Arrival { how, node }) = prove::arrival(search, query)? {
        return Ok(Verdict::Landed(Landing { how, at: graph.id(node) }));
    }
    let is_unknown = search.commits.store.has_missed.get() || Topic::is_cut_off(graph, query.tip);
    if depth >= Depth::Guess
        && let Some(node) = prefix::likely_for_own_commits(search, query)?
    {
        return Ok(Verdict::Likely(graph.id(node)));
    }
    if depth == Depth::Prefix
        && query.fork == Fork::Unknown
        && let Some(found) = unless_in_doubt(prefix::landed(search, query.tip, None))?
    {
        return Ok(Verdict::Partly(Prefix { last: graph.id(found.last), at: graph.id(found.at) }));
    }
    Ok(if is_unknown { Verdict::Unknown } else { Verdict::Open })
}
