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
mod prefix;
mod rebase;
mod renames;
mod replay;
mod revert;
mod search;
mod squash;
mod text;
mod topic;
mod trail;
mod trees;
mod walk;
mod withdrawn;

pub use patch::{FilePatch, FileVersion, LineRole, LineSpan, PatchBody, PatchHunk, PatchLine};
pub use replay::{CopiedCommit, Replay};

use crate::base::{Error, Result};
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use bstr::BString;
use gix::ObjectId;
use graph::Node;
use search::{Search, Window, ask};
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

/// For each branch that has landed on `target`, the commit that reverted its work, if one did.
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
            _ => search.leftover(query),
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
    ask_about_one(objects, history, target, tip.into(), |search, it| search.changed_files(it.tip))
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
    search.cache.has_missed.set(false);
    if let Some(Arrival { how, node }) = search.arrival(query)? {
        return Ok(Verdict::Landed(Landing { how, at: graph.id(node) }));
    }
    let is_unknown = search.cache.has_missed.get() || Topic::is_cut_off(graph, query.tip);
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
    /// The earliest arrival, so that nothing which the target does later changes it.
    fn arrival(&mut self, BranchTip { tip, fork }: BranchTip<Node>) -> Result<Option<Arrival>> {
        if let Some(node) = self.graph.merged_at(tip) {
            return Ok(Some(Arrival { how: How::Merged, node }));
        }
        let Some(branch) = Topic::related(self.graph, tip) else { return Ok(None) };
        match (self.arrival_of(&branch)?, fork) {
            (None, Fork::OnOldTarget(fork)) if !self.graph.contains(self.graph.target(), fork) => {
                let own = unless_in_doubt(Topic::since(self.graph, tip, fork).map(Some))?;
                own.map_or(Ok(None), |own| self.arrival_of(&own))
            }
            (found, _) => Ok(found),
        }
    }

    fn arrival_of(&mut self, branch: &Topic) -> Result<Option<Arrival>> {
        let whole = unless_in_doubt(self.whole_change(branch))?;
        // The counterpart of a single commit would contain the whole change.
        if whole.map_or(branch.commits.len() == 1, |arrival| arrival.how == How::Rebased) {
            return Ok(whole);
        }
        let last = whole.map_or(self.graph.target(), |arrival| arrival.node);
        let rebased = unless_in_doubt(self.rebased_at(branch, last))?;
        Ok(rebased.map(|node| Arrival { how: How::Rebased, node }).or(whole))
    }
}
