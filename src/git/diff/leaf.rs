//! What a tree holds at a path, and how that changes.

use gix::ObjectId;
use std::rc::Rc;

/// The kinds of entry in a tree.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FileMode {
    File,
    Executable,
    Link,
    Submodule,
    Tree,
}

impl FileMode {
    /// The mode as a tree spells it.
    pub fn bits(self) -> u32 {
        match self {
            Self::File => 0o100644,
            Self::Executable => 0o100755,
            Self::Link => 0o120000,
            Self::Submodule => 0o160000,
            Self::Tree => 0o040000,
        }
    }
}

/// One version of a path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leaf {
    pub mode: FileMode,
    pub id: ObjectId,
}

impl Leaf {
    /// Whether it is a regular file, executable or not.
    pub fn is_file(self) -> bool {
        matches!(self.mode, FileMode::File | FileMode::Executable)
    }

    /// Whether both are files, both links or both submodules.
    pub fn is_same_kind(self, other: Self) -> bool {
        self.mode == other.mode || (self.is_file() && other.is_file())
    }
}

/// A path from the top of the tree.
pub type Path = Vec<u8>;

/// The contents of an object.
pub type Bytes = Rc<Vec<u8>>;

/// A leaf and where it is.
#[derive(Clone)]
pub struct PathLeaf {
    pub path: Path,
    pub leaf: Leaf,
}

/// The two versions of a path that changed. `None` is its absence.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct PathChange {
    pub path: Path,
    pub old: Option<Leaf>,
    pub new: Option<Leaf>,
}

impl PathChange {
    /// The file, if the change adds one.
    pub fn added(&self) -> Option<PathLeaf> {
        let leaf = self.new.filter(|_| self.old.is_none())?;
        Some(PathLeaf { path: self.path.clone(), leaf })
    }

    /// The file, if the change deletes one.
    pub fn deleted(&self) -> Option<PathLeaf> {
        let leaf = self.old.filter(|_| self.new.is_none())?;
        Some(PathLeaf { path: self.path.clone(), leaf })
    }
}

/// The versions of one path in a merge.
#[derive(Clone, Default)]
pub struct Versions {
    pub result: Option<Leaf>,
    /// In the parents, then in the merge bases.
    pub sides: Vec<Option<Leaf>>,
}

/// A branch turned `base` into `ours`. A commit of the target turned `before` into `after`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TwoEdits<T> {
    pub base: T,
    pub ours: T,
    pub before: T,
    pub after: T,
}

impl<T> TwoEdits<T> {
    /// The same part of each version.
    pub fn map<U>(self, f: impl Fn(T) -> U) -> TwoEdits<U> {
        let Self { base, ours, before, after } = self;
        TwoEdits { base: f(base), ours: f(ours), before: f(before), after: f(after) }
    }
}

/// Two versions that both come from `base`.
#[derive(Clone, Copy)]
pub struct ThreeWay<T> {
    pub base: T,
    pub ours: T,
    pub theirs: T,
}

impl<T> ThreeWay<T> {
    /// The same part of each version.
    pub fn map<U>(self, f: impl Fn(T) -> U) -> ThreeWay<U> {
        ThreeWay { base: f(self.base), ours: f(self.ours), theirs: f(self.theirs) }
    }
}
