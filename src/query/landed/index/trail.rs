//! Following a file forwards through the target's commits and renames, only as far as is needed.

use super::Touch;
use crate::git::diff::leaf::{Path, PathLeaf};
use crate::git::diff::{Stop, Try};
use crate::git::history::numbered::{Ancestry, Node};
use crate::query::landed::search::Search;
use std::rc::Rc;
use std::sync::PoisonError;

/// A name that a file has on the target.
struct Alias {
    path: Path,
    since: Node,
}

/// The names that a file went by, and the commits that changed it under any of them.
pub struct Trail<'a> {
    /// Renames to a path that this commit has are not followed, since that is compared by itself.
    tip: Node,
    /// The commits that do not count.
    known: Rc<Ancestry>,
    names: Vec<Alias>,
    touches: Vec<&'a Touch>,
    /// The first commit that has not been looked at.
    next: Node,
    /// The first commit in which a missing object may hide a rename.
    doubtful: Option<Node>,
}

impl<'a> Trail<'a> {
    /// The trail of the file that `tip` has at `path`, in the commits outside `known`.
    pub fn new(path: &[u8], tip: Node, known: &Rc<Ancestry>) -> Self {
        let (names, next) = (vec![Alias { path: path.to_vec(), since: 0 }], known.floor());
        Self { tip, known: known.clone(), names, touches: Vec::new(), next, doubtful: None }
    }

    /// The first commit that can count.
    pub fn start(&self) -> Node {
        self.known.floor()
    }

    /// The touches found so far, in order.
    pub fn touches(&self) -> &[&'a Touch] {
        &self.touches
    }

    /// Whether every rename up to `node` is known.
    pub fn is_certain_at(&self, node: Node) -> bool {
        self.doubtful.is_none_or(|doubtful| doubtful > node)
    }

    /// The touch with this number, counting from 0, if there are that many up to `last`.
    pub fn nth_touch(
        &mut self,
        search: &mut Search<'a>,
        number: usize,
        last: Node,
    ) -> Try<Option<&'a Touch>> {
        while self.touches.len() <= number && self.next <= last {
            self.extend(search)?;
        }
        Ok(self.touches.get(number).copied().filter(|touch| touch.node <= last))
    }

    /// All touches up to and with those of `last`.
    pub fn touches_through(&mut self, search: &mut Search<'a>, last: Node) -> Try<&[&'a Touch]> {
        while self.next <= last.min(search.graph.target()) {
            self.extend(search)?;
        }
        Ok(&self.touches[..self.touches.partition_point(|touch| touch.node <= last)])
    }

    /// What `node` did to the file, if anything.
    pub fn touch_at(&mut self, search: &mut Search<'a>, node: Node) -> Try<Option<&'a Touch>> {
        Ok(self.touches_through(search, node)?.last().copied().filter(|touch| touch.node == node))
    }

    /// The names that the file has had by the time of `node`, oldest first.
    pub fn names_at(&mut self, search: &mut Search<'a>, node: Node) -> Try<Vec<Path>> {
        self.touches_through(search, node)?;
        let names = self.names.iter().filter(|name| name.since <= node);
        Ok(names.map(|name| name.path.clone()).collect())
    }

    /// The file in the commit `node`, under the oldest of its names that is in use there.
    pub fn find_file(&mut self, search: &mut Search<'a>, node: Node) -> Try<Option<PathLeaf>> {
        for path in self.names_at(search, node)? {
            if let Some(leaf) = search.entry(node, &path)? {
                return Ok(Some(PathLeaf { path, leaf }));
            }
        }
        Ok(None)
    }

    /// Follow the file through one more run of the index.
    fn extend(&mut self, search: &mut Search<'a>) -> Try<()> {
        let (first, mut number) = (self.touches.len(), 0);
        while let Some(name) = self.names.get(number) {
            let start = name.since.max(self.next);
            for touch in search.index.touches(&mut search.commits, &name.path, start)? {
                if !self.known.has(touch.node) {
                    self.touches.push(touch);
                    self.note_rename(search, number, touch)?;
                }
            }
            number += 1;
        }
        self.next = search.index.end_of_run(self.next);
        if self.names.len() > 1 {
            self.names.sort_by_key(|name| name.since);
            self.touches[first..].sort_by_key(|touch| touch.node);
        }
        Ok(())
    }

    /// If `touch` deletes the name with this number, add the name that the file went to.
    fn note_rename(&mut self, search: &mut Search<'a>, number: usize, touch: &Touch) -> Try<()> {
        let &Touch { node, old: Some(leaf), new: None, .. } = touch else { return Ok(()) };
        let deleted = PathLeaf { path: self.names[number].path.clone(), leaf };
        match Self::destination(search, node, deleted) {
            Ok(Some(path)) => {
                if !self.names.iter().any(|name| name.path == path && name.since <= node)
                    && search.commits.entry(Some(self.tip), &path)?.is_none()
                {
                    self.names.push(Alias { path, since: node });
                }
            }
            Ok(None) => {}
            Err(Stop::Doubt) => self.doubtful = Some(self.doubtful.unwrap_or(node).min(node)),
            Err(error @ Stop::Error(_)) => return Err(error),
        }
        Ok(())
    }

    /// The path to which `node` renamed the file `deleted`.
    fn destination(search: &mut Search, node: Node, deleted: PathLeaf) -> Try<Option<Path>> {
        let renames = &search.index.renames;
        let known = || renames.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (node, deleted.path.clone());
        if let Some(destination) = known().get(&key) {
            return Ok(destination.clone());
        }
        let added = search.commits.added(search.graph.parent(node), node)?;
        let destination = search.commits.store.most_like(&deleted.path, deleted.leaf, &added)?;
        let destination = destination.map(|file| file.path.clone());
        known().insert(key, destination.clone());
        Ok(destination)
    }
}
