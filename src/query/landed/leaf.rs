//! What a tree holds at a path, and how that changes.

use gix::ObjectId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FileMode {
    File = 0o100644,
    Executable = 0o100755,
    Link = 0o120000,
    Submodule = 0o160000,
    Tree = 0o040000,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leaf {
    pub mode: FileMode,
    pub id: ObjectId,
}

impl Leaf {
    pub fn is_file(self) -> bool {
        matches!(self.mode, FileMode::File | FileMode::Executable)
    }

    /// Whether both are files, both links or both submodules.
    pub fn is_same_kind(self, other: Self) -> bool {
        self.mode == other.mode || (self.is_file() && other.is_file())
    }
}

pub type Path = Vec<u8>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct PathChange {
    pub path: Path,
    pub old: Option<Leaf>,
    pub new: Option<Leaf>,
}
