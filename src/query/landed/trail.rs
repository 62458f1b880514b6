//! Following a file forwards through the target's commits and renames, only as far as is needed.

use super::graph::{Ancestry, Node};
use super::index::Touch;
use super::leaf::{Path, PathLeaf};
use super::search::Search;
use super::{Stop, Try};
use std::rc::Rc;

/// A name that a file has on the target.
struct Alias {
    path: Path,
    since: Node,
}

/// The names that a file went by, and the commits that changed it under any of them.
pub struct Trail<'a> {
    /// Renames to a path that this commit has are not followed, since that is judged by itself.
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
}

impl<'a> Search<'a> {
    /// The touch with this number, counting from 0, if there are that many up to `last`.
    pub fn nth_touch(
        &mut self,
        trail: &mut Trail<'a>,
        number: usize,
        last: Node,
    ) -> Try<Option<&'a Touch>> {
        while trail.touches.len() <= number && trail.next <= last {
            self.extend(trail)?;
        }
        Ok(trail.touches.get(number).copied().filter(|touch| touch.node <= last))
    }

    /// All touches up to and with those of `last`.
    pub fn touches_through<'t>(
        &mut self,
        trail: &'t mut Trail<'a>,
        last: Node,
    ) -> Try<&'t [&'a Touch]> {
        while trail.next <= last.min(self.graph.target()) {
            self.extend(trail)?;
        }
        Ok(&trail.touches[..trail.touches.partition_point(|touch| touch.node <= last)])
    }

    /// What `node` did to the file, if anything.
    pub fn touch_at(&mut self, trail: &mut Trail<'a>, node: Node) -> Try<Option<&'a Touch>> {
        Ok(self.touches_through(trail, node)?.last().copied().filter(|touch| touch.node == node))
    }

    /// The names that the file has had by the time of `node`, oldest first.
    pub fn names_at(&mut self, trail: &mut Trail<'a>, node: Node) -> Try<Vec<Path>> {
        self.touches_through(trail, node)?;
        let names = trail.names.iter().filter(|name| name.since <= node);
        Ok(names.map(|name| name.path.clone()).collect())
    }

    /// The file in the commit `node`, under the oldest of its names that is in use there.
    pub fn find_file(&mut self, trail: &mut Trail<'a>, node: Node) -> Try<Option<PathLeaf>> {
        for path in self.names_at(trail, node)? {
            if let Some(leaf) = self.entry(node, &path)? {
                return Ok(Some(PathLeaf { path, leaf }));
            }
        }
        Ok(None)
    }

    /// Follow the file through one more run of the index.
    fn extend(&mut self, trail: &mut Trail<'a>) -> Try<()> {
        let (first, mut number) = (trail.touches.len(), 0);
        while let Some(name) = trail.names.get(number) {
            let start = name.since.max(trail.next);
            for touch in self.index.touches(&mut self.cache, &name.path, start)? {
                if !trail.known.has(touch.node) {
                    trail.touches.push(touch);
                    self.note_rename(trail, number, touch)?;
                }
            }
            number += 1;
        }
        trail.next = self.index.end_of_run(trail.next);
        if trail.names.len() > 1 {
            trail.names.sort_by_key(|name| name.since);
            trail.touches[first..].sort_by_key(|touch| touch.node);
        }
        Ok(())
    }

    /// If `touch` deletes the name with this number, add the name that the file went to.
    fn note_rename(&mut self, trail: &mut Trail<'a>, number: usize, touch: &Touch) -> Try<()> {
        let &Touch { node, old: Some(leaf), new: None, .. } = touch else { return Ok(()) };
        let deleted = PathLeaf { path: trail.names[number].path.clone(), leaf };
        match self.destination(node, deleted) {
            Ok(Some(path)) => {
                if !trail.names.iter().any(|name| name.path == path && name.since <= node)
                    && self.cache.entry(Some(trail.tip), &path)?.is_none()
                {
                    trail.names.push(Alias { path, since: node });
                }
            }
            Ok(None) => {}
            Err(Stop::Doubt) => trail.doubtful = Some(trail.doubtful.unwrap_or(node).min(node)),
            Err(error @ Stop::Error(_)) => return Err(error),
        }
        Ok(())
    }
}
