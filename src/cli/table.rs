//! Every option. Git's come in git's order, which its messages about ambiguous prefixes depend on.

/// An option. One that has no row in [`GROUPS`] does not compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[deny(dead_code)]
pub enum Id {
    Verbose,
    Quiet,
    Track,
    SetUpstream,
    SetUpstreamTo,
    UnsetUpstream,
    Color,
    Remotes,
    Contains,
    NoContains,
    Abbrev,
    All,
    Delete,
    ForceDelete,
    Move,
    ForceMove,
    OmitEmpty,
    Copy,
    ForceCopy,
    List,
    ShowCurrent,
    CreateReflog,
    EditDescription,
    DeleteMerged,
    DryRun,
    Force,
    Merged,
    NoMerged,
    Forked,
    Column,
    Sort,
    PointsAt,
    IgnoreCase,
    RecurseSubmodules,
    Format,
    Landed,
    NoLanded,
    Likely,
    Leftover,
    Gone,
    DeleteLanded,
    Worktrees,
    Overview,
    Tree,
    Pick,
    Stale,
    Json,
    Undo,
    Redo,
    Restore,
    Journal,
    JournalObjects,
    InstallDocs,
    UninstallDocs,
    InstallShim,
    UninstallShim,
    Generate,
    Version,
}

/// Whether and how an option takes a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    Nothing,
    /// Only after `=`, or joined to a short option.
    Optional(Value),
    Required(Value),
    /// The next argument, or HEAD if there is none.
    CommitOrHead,
}

/// A value's name in the usage text, and what completes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(pub &'static str, pub Completes);

/// What a shell offers for a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completes {
    Nothing,
    Refs,
    /// Branches and the names of remotes.
    Upstreams,
    SortKeys,
    Directories,
    Words(&'static [&'static str]),
}

/// One row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    pub id: Id,
    pub short: Option<char>,
    pub long: Option<&'static str>,
    pub takes: Takes,
    pub negatable: bool,
    pub hidden: bool,
    pub help: &'static str,
}

const fn long(id: Id, long: &'static str, help: &'static str) -> Spec {
    Spec {
        id,
        short: None,
        long: Some(long),
        takes: Takes::Nothing,
        negatable: true,
        hidden: false,
        help,
    }
}

const fn short(id: Id, short: char, help: &'static str) -> Spec {
    Spec { short: Some(short), long: None, negatable: false, ..long(id, "", help) }
}

const fn own(id: Id, name: &'static str, help: &'static str) -> Spec {
    long(id, name, help).fixed()
}

impl Spec {
    const fn or(self, short: char) -> Self {
        Self { short: Some(short), ..self }
    }

    const fn taking(self, takes: Takes) -> Self {
        Self { takes, ..self }
    }

    const fn needing(self, name: &'static str, completes: Completes) -> Self {
        self.taking(Takes::Required(Value(name, completes)))
    }

    const fn maybe(self, name: &'static str, completes: Completes) -> Self {
        self.taking(Takes::Optional(Value(name, completes)))
    }

    /// It has no `--no-` form.
    const fn fixed(self) -> Self {
        Self { negatable: false, ..self }
    }

    const fn hide(self) -> Self {
        Self { hidden: true, ..self }
    }

    /// The value that it takes, if any.
    pub fn value(&self) -> Option<Value> {
        match self.takes {
            Takes::Nothing => None,
            Takes::Optional(value) | Takes::Required(value) => Some(value),
            Takes::CommitOrHead => Some(Value("<commit>", Completes::Refs)),
        }
    }
}

/// Whose option it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Provider {
    Git,
    /// These match only in full, so that no abbreviation changes its meaning.
    Ours,
}

/// Options under one heading of the usage text.
pub struct Group {
    pub title: &'static str,
    pub origin: Provider,
    pub options: &'static [Spec],
}

/// Git's options or ours, in order.
pub fn specs(origin: Provider) -> impl Iterator<Item = &'static Spec> + Clone {
    GROUPS.iter().filter(move |group| group.origin == origin).flat_map(|group| group.options)
}

/// Git's options, then ours.
pub fn all() -> impl Iterator<Item = &'static Spec> + Clone {
    specs(Provider::Git).chain(specs(Provider::Ours))
}

use Completes::{Directories, Refs, SortKeys, Upstreams, Words};
const CONTAINS: &str = "print only branches that contain the commit";
const NO_CONTAINS: &str = "print only branches that don't contain the commit";
const STYLES: &[&str] = &["always", "never", "auto", "column", "row", "plain", "dense", "nodense"];

/// The table.
#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { title: "Generic options", origin: Provider::Git, options: &[
        long(Id::Verbose, "verbose", "show hash and subject, give twice for upstream branch").or('v'),
        long(Id::Quiet, "quiet", "suppress informational messages").or('q'),
        long(Id::Track, "track", "set branch tracking configuration").or('t').maybe("(direct|inherit)", Words(&["direct", "inherit"])),
        long(Id::SetUpstream, "set-upstream", "do not use").hide(),
        long(Id::SetUpstreamTo, "set-upstream-to", "change the upstream info").or('u').needing("<upstream>", Upstreams),
        long(Id::UnsetUpstream, "unset-upstream", "unset the upstream info"),
        long(Id::Color, "color", "use colored output").maybe("<when>", Words(&["always", "never", "auto"])),
        long(Id::Remotes, "remotes", "act on remote-tracking branches").or('r').fixed(),
        long(Id::Contains, "contains", CONTAINS).taking(Takes::CommitOrHead).fixed(),
        long(Id::NoContains, "no-contains", NO_CONTAINS).taking(Takes::CommitOrHead).fixed(),
        long(Id::Contains, "with", CONTAINS).taking(Takes::CommitOrHead).fixed().hide(),
        long(Id::NoContains, "without", NO_CONTAINS).taking(Takes::CommitOrHead).fixed().hide(),
        long(Id::Abbrev, "abbrev", "use <n> digits to display object names").maybe("<n>", Completes::Nothing),
    ]},
    Group { title: "Specific git-branch actions:", origin: Provider::Git, options: &[
        long(Id::All, "all", "list both remote-tracking and local branches").or('a').fixed(),
        long(Id::Delete, "delete", "delete fully merged branch").or('d'),
        short(Id::ForceDelete, 'D', "delete branch (even if not merged)"),
        long(Id::Move, "move", "move/rename a branch and its reflog").or('m'),
        short(Id::ForceMove, 'M', "move/rename a branch, even if target exists"),
        long(Id::OmitEmpty, "omit-empty", "do not output a newline after empty formatted refs"),
        long(Id::Copy, "copy", "copy a branch and its reflog").or('c'),
        short(Id::ForceCopy, 'C', "copy a branch, even if target exists"),
        long(Id::List, "list", "list branch names").or('l'),
        long(Id::ShowCurrent, "show-current", "show current branch name"),
        long(Id::CreateReflog, "create-reflog", "create the branch's reflog"),
        long(Id::EditDescription, "edit-description", "edit the description for the branch"),
        long(Id::DeleteMerged, "delete-merged", "delete merged branches whose upstream matches <pattern> (repeatable)").needing("<pattern>", Upstreams).fixed(),
        long(Id::DryRun, "dry-run", "with --delete-merged, only print which branches would be deleted"),
        long(Id::Force, "force", "force creation, move/rename, deletion").or('f'),
        long(Id::Merged, "merged", "print only branches that are merged").taking(Takes::CommitOrHead).fixed(),
        long(Id::NoMerged, "no-merged", "print only branches that are not merged").taking(Takes::CommitOrHead).fixed(),
        long(Id::Forked, "forked", "print only branches whose upstream matches <branch> (repeatable)").needing("<branch>", Upstreams).fixed(),
        long(Id::Column, "column", "list branches in columns").maybe("<style>", Words(STYLES)),
        long(Id::Sort, "sort", "field name to sort on").needing("<key>", SortKeys),
        long(Id::PointsAt, "points-at", "print only branches of the object").needing("<object>", Refs),
        long(Id::IgnoreCase, "ignore-case", "sorting and filtering are case insensitive").or('i'),
        long(Id::RecurseSubmodules, "recurse-submodules", "recurse through submodules"),
        long(Id::Format, "format", "format to use for the output").needing("<format>", Completes::Nothing),
    ]},
    Group { title: "Seeing and cleaning up:", origin: Provider::Ours, options: &[
        own(Id::Overview, "overview", "show a table of branches, most recently used first"),
        own(Id::Tree, "tree", "show each branch under the one that it was built on"),
        own(Id::Pick, "pick", "choose, switch to or delete branches in a full-screen list"),
        own(Id::Json, "json", "print a listing, a clean-up or the journal as JSON"),
        own(Id::Landed, "landed", "print only branches merged, rebased or squashed into the target").maybe("<commit>", Refs),
        own(Id::NoLanded, "no-landed", "print only branches that have not landed").maybe("<commit>", Refs),
        own(Id::Likely, "likely", "print only branches that seem to have landed with changes").maybe("<commit>", Refs),
        own(Id::Leftover, "leftover", "print the changes of a branch that the target lacks"),
        own(Id::Gone, "gone", "act only on branches whose upstream no longer exists"),
        own(Id::Stale, "stale", "act only on branches unused since the date, or for 90 days").maybe("<date>", Completes::Nothing),
        own(Id::DeleteLanded, "delete-landed", "delete local branches that have landed").maybe("<commit>", Refs),
        own(Id::Worktrees, "worktrees", "with --delete-landed, also remove their clean worktrees"),
    ]},
    Group { title: "Undoing:", origin: Provider::Ours, options: &[
        own(Id::Undo, "undo", "reverse the latest change"),
        own(Id::Redo, "redo", "make an undone change again"),
        own(Id::Restore, "restore", "bring back a deleted branch, or list them").maybe("<name>", Completes::Nothing),
        own(Id::Journal, "journal", "list the recorded changes"),
        own(Id::JournalObjects, "journal-objects", "print the object names that the journal needs"),
    ]},
    Group { title: "Installing:", origin: Provider::Ours, options: &[
        own(Id::InstallDocs, "install-docs", "install the manual and completions for this user"),
        own(Id::UninstallDocs, "uninstall-docs", "remove those files"),
        own(Id::InstallShim, "install-shim", "make 'git branch' run git-branch2").maybe("<dir>", Directories),
        own(Id::UninstallShim, "uninstall-shim", "remove that shim").maybe("<dir>", Directories),
        own(Id::Generate, "generate", "print the manual or a shell's completions").needing("(man|html|bash|zsh|fish)", Words(&["man", "html", "bash", "zsh", "fish"])),
        own(Id::Version, "version", "print our version and that of the git we match"),
    ]},
];
