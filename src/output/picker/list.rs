//! The list of branches: its order, which of them match the query, the marks and the cursor.
//! Order and subjects can arrive late from a worker; the cursor then stays on its branch.

use super::keys::{Stride, Way};
use super::matching::Query;
use crate::base::Result;
use crate::git::refs::{Refs, name};
use crate::query::{Branch, Kind, Row};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

/// A branch, by its place in [`List::branches`], which never changes.
pub type Item = usize;

/// What the list knows of a branch beyond its name.
#[derive(Default)]
pub struct ListEntry {
    /// Read when it is first on the screen, and replaced as slower facts come in.
    pub row: Option<Box<Row>>,
    /// Whether `row` has all its facts.
    pub is_complete: bool,
    pub is_marked: bool,
    /// Whether it has been deleted. An undo can bring it back.
    is_gone: bool,
    /// The tree lines before its name.
    pub indent: String,
}

/// The list.
pub struct List {
    pub branches: Arc<Vec<Branch>>,
    pub entries: Vec<ListEntry>,
    /// The branches that exist, in their order when there is no query.
    order: Vec<Item>,
    /// The latest order that was set, which may have branches that are gone now.
    arranged: Vec<Item>,
    /// `None` until they have been read.
    subjects: Option<Vec<Vec<u8>>>,
    query: String,
    /// Those that match, the best first.
    shown: Vec<Item>,
    /// The cursor and the top line, as places in `shown`.
    cursor: usize,
    top: usize,
    /// Whether the user has yet to type or move.
    is_untouched: bool,
}

impl List {
    /// All of `branches`, in their order.
    pub fn new(branches: Vec<Branch>) -> Self {
        let order: Vec<_> = (0..branches.len()).collect();
        Self {
            entries: branches.iter().map(|_| ListEntry::default()).collect(),
            branches: Arc::new(branches),
            shown: order.clone(),
            arranged: order.clone(),
            order,
            subjects: None,
            query: String::new(),
            cursor: 0,
            top: 0,
            is_untouched: true,
        }
    }

    /// What has been typed.
    pub fn query(&self) -> &str {
        &self.query
    }

    /// The branches that exist.
    pub fn order(&self) -> &[Item] {
        &self.order
    }

    /// The branches that match.
    pub fn shown(&self) -> &[Item] {
        &self.shown
    }

    /// The branch under the cursor.
    pub fn current(&self) -> Option<Item> {
        self.shown.get(self.cursor).copied()
    }

    /// The marked branches, whether or not they match.
    pub fn marked(&self) -> impl Iterator<Item = Item> {
        self.order.iter().copied().filter(|&item| self.entries[item].is_marked)
    }

    /// The marked branches, or else the one under the cursor.
    pub fn chosen(&self) -> Vec<Item> {
        let marked: Vec<_> = self.marked().collect();
        if marked.is_empty() { Vec::from_iter(self.current()) } else { marked }
    }

    /// Whether nothing matches, but a subject that has not been read yet may.
    pub fn is_searching(&self) -> bool {
        self.shown.is_empty() && self.subjects.is_none() && !self.order.is_empty()
    }

    /// Filter anew, and go to the best match.
    pub fn set_query(&mut self, query: String) {
        if query == self.query {
            return;
        }
        // A longer query matches nothing new, except that `Fix` finds `fix` and `Fi` does not.
        let narrows = query.starts_with(&self.query) && !query.chars().any(char::is_uppercase);
        let mut may_match = vec![!narrows; self.entries.len()];
        self.shown.iter().for_each(|&item| may_match[item] = true);
        self.query = query;
        self.filter(|item| may_match[item]);
        (self.cursor, self.top, self.is_untouched) = (0, 0, false);
    }

    /// Move the cursor. `page` is the height of the list.
    pub fn step(&mut self, way: Way, stride: Stride, page: usize) {
        self.cursor = way.step(self.cursor, stride, page, self.shown.len().saturating_sub(1));
        self.is_untouched = false;
    }

    /// Let the query see a subject for each branch.
    pub fn set_subjects(&mut self, subjects: Vec<Vec<u8>>) {
        self.subjects = Some(subjects);
        self.filter_under_cursor();
    }

    /// Offer these branches, in this order.
    pub fn set_order(&mut self, order: Vec<Item>) {
        self.arranged.clone_from(&order);
        self.order = order;
        self.filter_under_cursor();
        if self.is_untouched {
            // The user has not moved yet: stay on the current branch, or else go to the new top.
            let row = self.current().and_then(|item| self.entries[item].row.as_ref());
            self.cursor = if row.is_some_and(|row| row.is_current) { self.cursor } else { 0 };
            self.top = 0;
        }
    }

    /// Take note of the branches that have gone, come back or moved. Slow facts are read again.
    pub fn refresh(&mut self, refs: &Refs) -> Result<()> {
        let mut ids = FxHashMap::from_iter(refs.ids(name::HEADS)?);
        if self.branches.iter().any(|branch| branch.kind == Kind::Remote) {
            ids.extend(refs.ids(name::REMOTES)?);
        }
        for (branch, entry) in Arc::make_mut(&mut self.branches).iter_mut().zip(&mut self.entries) {
            let id = ids.get(&branch.name).copied();
            entry.is_gone = id.is_none() && branch.kind != Kind::Detached;
            entry.is_marked &= !entry.is_gone;
            entry.is_complete = false;
            if let Some(id) = id.filter(|&id| id != branch.id) {
                (branch.id, entry.row) = (id, None);
            }
        }
        let mut unplaced = vec![true; self.entries.len()];
        self.arranged.iter().for_each(|&item| unplaced[item] = false);
        self.arranged.extend((0..unplaced.len()).filter(|&item| unplaced[item]));
        self.order =
            self.arranged.iter().copied().filter(|&it| !self.entries[it].is_gone).collect();
        self.filter_under_cursor();
        Ok(())
    }

    /// The branches that exist, in the order that they came in.
    pub fn existing(&self) -> impl Iterator<Item = Item> {
        (0..self.entries.len()).filter(|&item| !self.entries[item].is_gone)
    }

    /// Whether [`Self::set_subjects`] has been called.
    pub fn has_subjects(&self) -> bool {
        self.subjects.is_some()
    }

    /// Keep the cursor where it is from now on, whatever order arrives.
    pub fn touch(&mut self) {
        self.is_untouched = false;
    }

    /// Scroll so that the cursor is among `height` lines, and give their places in [`Self::shown`].
    pub fn window(&mut self, height: usize) -> Range<usize> {
        let lowest = (self.cursor + 1).saturating_sub(height.max(1));
        self.top = self.top.clamp(lowest, self.cursor).min(self.shown.len().saturating_sub(height));
        self.top..self.shown.len().min(self.top + height)
    }

    /// Filter again, keeping the cursor on its branch and, if possible, on its screen line.
    fn filter_under_cursor(&mut self) {
        let (current, line) = (self.current(), self.cursor.saturating_sub(self.top));
        self.filter(|_| true);
        let found = self.shown.iter().position(|&item| Some(item) == current);
        self.cursor = found.unwrap_or(self.cursor.min(self.shown.len().saturating_sub(1)));
        self.top = self.cursor.saturating_sub(line);
    }

    fn filter(&mut self, may_match: impl Fn(Item) -> bool) {
        if self.query.trim().is_empty() {
            return self.shown.clone_from(&self.order);
        }
        // Names lie in memory in the order of their items, and are read much faster in that order.
        let mut ranks = vec![None; self.entries.len()];
        let ranked = (0u32..).zip(&self.order).filter(|&(_, &item)| may_match(item));
        ranked.for_each(|(rank, &item)| ranks[item] = Some(rank));
        let mut query = Query::new(&self.query, ranks.iter().flatten().count());
        let mut fits = vec![None; self.order.len()];
        for (item, rank) in ranks.into_iter().enumerate() {
            let Some(rank) = rank else { continue };
            let subject = self.subjects.as_ref().map_or(&[][..], |subjects| &subjects[item]);
            fits[rank as usize] = query.fit(self.branches[item].short_name(), subject);
        }
        let fits = fits.into_iter().zip(&self.order);
        let mut fits: Vec<_> = fits.filter_map(|(fit, &item)| Some((fit?, item))).collect();
        fits.sort_by_key(|&(fit, _)| fit);
        self.shown = fits.into_iter().map(|(_, item)| item).collect();
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::git::refs::FullName;

    pub fn list(names: &[&str]) -> List {
        let id = gix::hash::Kind::Sha1.null();
        let branch = |name: &&str| Branch::new(FullName::local(name.as_bytes()), Kind::Local, id);
        List::new(names.iter().map(branch).collect())
    }

    #[test]
    fn equal_matches_keep_their_order_behind_an_exact_name() {
        let mut list = list(&["ab-2", "other", "ab-1", "ab"]);
        list.set_query("a".into());
        list.set_query("ab".into());
        assert_eq!(list.shown(), [3, 0, 2]);
        list.set_query("o".into());
        assert_eq!(list.shown(), [1]);
    }

    #[test]
    fn what_arrives_late_leaves_the_cursor_on_its_branch_and_its_line() {
        let mut list = list(&["a1", "a2", "a3", "a4", "b"]);
        list.set_query("a".into());
        list.step(Way::Down, Stride::Line, 2);
        list.set_order(vec![4, 3, 2, 1, 0]);
        list.set_subjects(vec![b"a".to_vec(); 5]);
        assert_eq!(list.shown(), [3, 2, 1, 0, 4]);
        assert_eq!((list.current(), list.window(2)), (Some(1), 1..3));
    }

    #[test]
    fn an_empty_list_has_an_empty_window_of_any_height() {
        let mut list = list(&[]);
        list.step(Way::Down, Stride::End, 0);
        assert_eq!((list.window(0), list.window(9), list.chosen()), (0..0, 0..0, vec![]));
    }
}
