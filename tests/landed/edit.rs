//! Changes to the files of a [`Story`](crate::story::Story).

#[derive(Clone, Debug)]
pub enum Edit {
    /// Replace the first occurrence in a file.
    Swap(String, String, String),
    Put(String, u32, String),
    Chmod(String, u32),
    Remove(String),
    /// Remove a file if it is there.
    Discard(String),
    Move(String, String),
}

pub const FILE: u32 = 100644;
pub const EXECUTABLE: u32 = 100755;
pub const LINK: u32 = 120000;
pub const SUBMODULE: u32 = 160000;

pub fn swap(path: &str, old: &str, new: &str) -> Edit {
    Edit::Swap(path.into(), old.into(), new.into())
}

pub fn put(path: &str, contents: &str) -> Edit {
    put_as(path, FILE, contents)
}

pub fn put_as(path: &str, mode: u32, contents: &str) -> Edit {
    Edit::Put(path.into(), mode, contents.into())
}

pub fn chmod(path: &str, mode: u32) -> Edit {
    Edit::Chmod(path.into(), mode)
}

pub fn remove(path: &str) -> Edit {
    Edit::Remove(path.into())
}

pub fn discard(path: &str) -> Edit {
    Edit::Discard(path.into())
}

pub fn rename(old: &str, new: &str) -> Edit {
    Edit::Move(old.into(), new.into())
}

pub fn numbered(prefix: &str, count: usize) -> String {
    (1..=count).map(|line| format!("{prefix}<{line}>\n")).collect()
}

pub fn mark_in(path: &str, line: usize) -> Edit {
    swap(path, &format!("<{line}>"), &format!("<{line}>!"))
}

/// Change a line of `text`.
pub fn mark(line: usize) -> Edit {
    mark_in("text", line)
}

pub fn unmark(line: usize) -> Edit {
    swap("text", &format!("<{line}>!"), &format!("<{line}>"))
}

pub fn insert(below: usize, line: &str) -> Edit {
    swap("text", &format!("<{below}>\n"), &format!("<{below}>\n{line}\n"))
}

pub fn delete(line: usize) -> Edit {
    swap("text", &format!("<{line}>\n"), "")
}
