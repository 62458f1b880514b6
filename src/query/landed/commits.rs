//! Reads the commits of a [`Graph`] by their numbers, and remembers what they change.

use super::commit_text::CommitText;
use crate::git::diff::Try;
use crate::git::diff::leaf::{FileMode, Leaf, PathChange, TwoEdits};
use crate::git::diff::store::TreeStore;
use crate::git::diff::text::{ChangedLines, Match};
use crate::git::history::numbered::{Graph, Node};
use crate::git::history::{Commit, History};
use crate::git::objects::Objects;
use gix::objs::Kind;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// One thread's reader.
pub struct CommitReader<'a> {
    pub graph: &'a Graph,
    pub store: TreeStore<'a>,
    /// What the answer for the current tip rests on.
    pub premises: Premises,
    pub memo: Memo,
}

/// What was worked out for the current tip, since the proofs and the guess ask much the same.
#[derive(Default)]
pub struct Memo {
    /// By parents and commit.
    pub work: FxHashMap<(Vec<Node>, Node), Rc<[PathChange]>>,
    pub compared: FxHashMap<TwoEdits<Leaf>, Match>,
    /// By old and new version.
    lines: FxHashMap<(Option<Leaf>, Option<Leaf>), Rc<ChangedLines>>,
}

/// With wrong clocks, the unread history can hide that one commit is an ancestor of another.
#[derive(Default)]
pub struct Premises {
    apart: Vec<Apart>,
    /// A merge base may lie in the history that was not read.
    pub needs_all_history: bool,
}

/// `old` is taken to be no ancestor of `new`.
struct Apart {
    old: Commit,
    new: Commit,
}

impl Premises {
    /// Whether they hold in the whole history.
    pub fn hold(&self, history: &mut History) -> bool {
        let is_true =
            |pair: &Apart| history.contains(&[pair.new], pair.old).is_ok_and(|is| is == [false]);
        !self.needs_all_history && self.apart.iter().all(is_true)
    }
}

impl<'a> CommitReader<'a> {
    /// A reader that has read nothing yet.
    pub fn new(objects: &'a Objects, graph: &'a Graph) -> Self {
        Self {
            graph,
            store: TreeStore::new(objects),
            premises: Premises::default(),
            memo: Memo::default(),
        }
    }

    /// Forget the current tip, and return what its answer rests on.
    pub fn finish_tip(&mut self) -> Premises {
        self.memo = Memo::default();
        self.store.forget_made();
        std::mem::take(&mut self.premises)
    }

    /// The tree of a commit. `None` gives `None`, which stands for the empty tree.
    pub fn root(&self, node: Option<Node>) -> Try<Option<Leaf>> {
        let id =
            node.map(|node| self.graph.tree(node).ok_or_else(|| self.store.doubt())).transpose()?;
        Ok(id.map(|id| Leaf { mode: FileMode::Tree, id }))
    }

    /// The leaf at `path` in a commit.
    pub fn entry(&mut self, node: Option<Node>, path: &[u8]) -> Try<Option<Leaf>> {
        self.store.entry(self.root(node)?, path)
    }

    /// The leaves that differ between two commits, sorted by path.
    pub fn changes(&mut self, old: Option<Node>, new: Node) -> Try<Vec<PathChange>> {
        self.store.changes(self.root(old)?, self.root(Some(new))?)
    }

    /// The author and the message of a commit.
    pub fn text(&mut self, node: Node) -> Try<CommitText> {
        self.store.read(self.graph.id(node), Kind::Commit).map(CommitText)
    }

    /// The lines that `change` adds or removes.
    pub fn lines_of(&mut self, change: &PathChange) -> Try<Rc<ChangedLines>> {
        let key = (change.old, change.new);
        if !self.memo.lines.contains_key(&key) {
            self.memo.lines.insert(key, self.store.changed_lines(change.old, change.new)?.into());
        }
        Ok(self.memo.lines[&key].clone())
    }

    /// Note that the answer takes `old` to be no ancestor of `new`.
    pub fn assume_apart(&mut self, old: Node, new: Node) {
        if !self.graph.is_above_the_unread(old) {
            let (old, new) = (self.graph.commit(old), self.graph.commit(new));
            self.premises.apart.push(Apart { old, new });
        }
    }
}
