//! What a command line asks for: one verb, with its own arguments already checked.

use crate::git::appearance::When;
use crate::git::appearance::columns::ColumnStyle;
use crate::git::objects::Abbrev;
use crate::git::refs::MoveKind;
use crate::git::repo::settings::Track;
use crate::output::listing::Arrangement;
use crate::query::{Filter, Scope, Target};
use bstr::BString;

/// A request that is served in a repository.
pub enum Request {
    Usage(Shown),
    List(ListArgs),
    Pick(PickArgs),
    ShowCurrent,
    Create(CreateArgs),
    Delete(DeleteArgs),
    DeleteMerged(DeleteMergedArgs),
    DeleteLanded(DeleteLandedArgs),
    Leftover(LeftoverArgs),
    Move(MoveArgs),
    /// Of this branch, or of the current one.
    EditDescription(Option<BString>),
    SetUpstream(SetUpstreamArgs),
    /// Of this branch, or of the current one.
    UnsetUpstream(Option<BString>),
    Undo(UndoArgs),
    Restore(RestoreArgs),
    ListDeleted(ListDeletedArgs),
    Journal(Audience),
    JournalObjects,
}

/// A request that needs no repository.
#[derive(Clone, Debug, PartialEq)]
pub enum Standalone {
    Usage(Shown),
    CompletionHelper(Shown),
    Help,
    Version,
    Generate(Document),
    InstallDocs,
    UninstallDocs,
    InstallShim(Option<BString>),
    UninstallShim(Option<BString>),
}

/// Which options a usage text or a completion list shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shown {
    Usual,
    HiddenToo,
}

/// What `--generate` prints.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Document {
    Manual,
    Html,
    Bash,
    Zsh,
    Fish,
}

/// Whether a change is made, or only described.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Run {
    #[default]
    Real,
    Dry,
}

impl Run {
    /// The words for what was done, or for what would be.
    pub fn word<'a>(self, real: &'a str, dry: &'a str) -> &'a str {
        match self {
            Self::Real => real,
            Self::Dry => dry,
        }
    }
}

/// Whether `-f`, or a capital letter, overrides a verb's safety checks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Force {
    No,
    Yes,
}

/// The branches that names refer to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Namespace {
    Local,
    Remote,
}

/// A listing.
pub struct ListArgs {
    pub filter: Filter,
    pub layout: Layout,
    /// The configured or default keys, then the given ones. The last decides first.
    pub sort: Vec<BString>,
    pub color: Option<When>,
    /// `None` for one branch a line.
    pub columns: Option<ColumnStyle>,
    pub stray: Option<Stray>,
}

/// A pattern that directly follows an option such as `--landed`, and may be meant as its commit.
#[derive(Clone)]
pub struct Stray {
    /// Without its dashes.
    pub option: String,
    pub word: BString,
}

/// Whether a report is in words or in JSON.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    Person,
    Program,
}

/// What a clean-up does with the worktree of a landed branch.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Worktrees {
    #[default]
    Keep,
    Remove,
}

/// What a listing shows of each branch.
pub enum Layout {
    Standard { verbose: u32, abbrev: Abbrev },
    Format { text: BString, omit_empty: bool, only_commits: bool },
    Json(Arrangement),
    Overview(Arrangement),
}

/// `--pick`.
pub struct PickArgs {
    pub filter: Filter,
    pub arrangement: Arrangement,
    /// As for a listing.
    pub sort: Vec<BString>,
    pub color: Option<When>,
}

/// A new branch, or with force a reset.
pub struct CreateArgs {
    pub name: BString,
    /// `None` starts from HEAD.
    pub start: Option<BString>,
    pub track: Track,
    pub force: Force,
    pub create_reflog: bool,
    pub in_submodules: bool,
}

/// `-d` and `-D`.
pub struct DeleteArgs {
    /// At least one.
    pub names: Vec<BString>,
    pub namespace: Namespace,
    pub force: Force,
}

/// `--delete-merged`.
pub struct DeleteMergedArgs {
    pub filter: Filter,
    pub run: Run,
}

/// `--delete-landed`.
pub struct DeleteLandedArgs {
    pub filter: Filter,
    /// At least one.
    pub targets: Vec<Target>,
    pub worktrees: Worktrees,
    pub run: Run,
    pub audience: Audience,
    pub stray: Option<Stray>,
}

/// `--leftover`.
pub struct LeftoverArgs {
    /// `None` is the current branch.
    pub branch: Option<BString>,
    /// At least one.
    pub targets: Vec<Target>,
    pub color: Option<When>,
}

/// `-m` and `-c`.
pub struct MoveArgs {
    pub kind: MoveKind,
    /// `None` is the current branch.
    pub old: Option<BString>,
    pub new: BString,
    pub force: Force,
}

/// `--set-upstream-to`.
pub struct SetUpstreamArgs {
    /// `None` is the current branch.
    pub branch: Option<BString>,
    pub upstream: BString,
}

/// `--undo` and `--redo`.
pub struct UndoArgs {
    pub direction: Direction,
    pub run: Run,
}

/// Which way to go through the journal.
#[derive(Clone, Copy)]
pub enum Direction {
    Undo,
    Redo,
}

/// `--restore` without a name.
pub struct ListDeletedArgs {
    pub scope: Scope,
    pub audience: Audience,
}

/// `--restore`.
pub struct RestoreArgs {
    pub name: BString,
    pub namespace: Namespace,
    pub run: Run,
}
