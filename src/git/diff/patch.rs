//! A patch as plain data.

use bstr::BString;
use gix::ObjectId;

/// The change to one file. As in git, a change of kind, such as from a file to a symbolic link,
/// is two patches: a deletion, then an addition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FilePatch {
    pub path: BString,
    /// `None` if the patch adds the file.
    pub old: Option<FileVersion>,
    /// `None` if the patch deletes the file. The object need not exist in the repository.
    pub new: Option<FileVersion>,
    pub body: PatchBody,
}

/// One side of a [`FilePatch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileVersion {
    /// As in a tree: `0o100644`, `0o100755`, `0o120000` or `0o160000`.
    pub mode: u32,
    pub id: ObjectId,
}

/// How the contents change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatchBody {
    /// They differ, and one side is not text.
    Binary,
    /// There are none for a mere change of mode, or for an empty file. The text of a link is its
    /// target, and that of a submodule is `Subproject commit <id>`.
    Hunks(Vec<PatchHunk>),
}

/// Changed lines, with up to three lines of context around them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatchHunk {
    pub old: LineSpan,
    pub new: LineSpan,
    pub lines: Vec<PatchLine>,
}

/// The two numbers for one side of a hunk's `@@` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineSpan {
    /// The first line, counting from 1. For an empty span, the line above it.
    pub start: u32,
    pub count: u32,
}

/// One line of a hunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatchLine {
    pub role: LineRole,
    /// With its newline, which only the last line of a file can lack.
    pub text: BString,
}

/// Which sides of a patch have a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineRole {
    Context,
    Removed,
    Added,
}
