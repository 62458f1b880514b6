//! What a tree holds at a path, and how that changes.

use gix::ObjectId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FileMode {
    File,
    Executable,
    Link,
    Submodule,
    Tree,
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
}

pub type Path = Vec<u8>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct PathChange {
    pub path: Path,
    pub old: Option<Leaf>,
    pub new: Option<Leaf>,
}
