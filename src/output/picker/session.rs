//! The picker's main loop. Each round takes in the workers' updates, applies the keys that were
//! pressed, draws the screen, requests the facts that are still missing, and waits.

use super::draw::{self, Canvas, Parts};
use super::keys::Keystroke;
use super::list::{Item, List};
use super::preview::{self, Text};
use super::screen::FullScreen;
use super::state::{Effect, PickerState};
use super::workers::{Job, WorkerContext, WorkerUpdate, Workers};
use super::{PickerAction, PickerSetup, Purpose};
use crate::base::Result;
use crate::base::sys::terminal::Typing;
use crate::git::repo::Repo;
use crate::output::listing::Arrangement;
use crate::output::listing::overview::{Counts, Line, Look};
use crate::query::{self, Branch, Row};
use gix::ObjectId;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// Slow facts are also requested for this many rows above and below the screen, so that a short
/// list needs only one search.
const AHEAD: usize = 64;

/// The picker. Dropping it restores the terminal.
pub struct Picker {
    screen: FullScreen,
    state: PickerState,
    setup: PickerSetup,
    workers: Workers,
    /// Whether a worker is still sorting. Until it is done, the visible rows may change.
    awaits_order: bool,
    /// Keys that were pressed but not yet applied.
    keys: VecDeque<Keystroke>,
    /// Finished parts of previews. The fork is in the key because a deletion can change it.
    works: FxHashMap<(Item, Option<ObjectId>), Text>,
    leftovers: FxHashMap<Item, Text>,
    /// The widest that each column has been, so that scrolling does not shake the table.
    widths: Vec<usize>,
}

impl Picker {
    /// Nothing is shown before the first [`Self::run`].
    pub fn new(screen: FullScreen, branches: Vec<Branch>, setup: PickerSetup) -> Self {
        let state = PickerState::new(List::new(branches));
        let workers = workers(&screen, &state.list, &setup);
        let (keys, works, leftovers, widths) = Default::default();
        let awaits_order = !setup.is_in_order();
        Self { screen, state, setup, workers, awaits_order, keys, works, leftovers, widths }
    }

    /// Show the list until the user wants something that only the caller can do.
    pub fn run(&mut self) -> Result<PickerAction> {
        loop {
            while let Ok(update) = self.workers.updates.try_recv() {
                self.apply_update(update)?;
            }
            while let Some(key) = self.keys.pop_front_if(|key| !self.state.must_wait(key)) {
                self.lay_out();
                if let Some(action) = self.state.press(key).and_then(|effect| self.action(effect)) {
                    return Ok(action);
                }
            }
            self.state.apply_query();
            self.draw()?;
            self.request_jobs()?;
            for key in self.screen.wait()? {
                // Leaving must work at once, even if earlier keys still wait for a worker.
                if matches!(key, Keystroke::Interrupt | Keystroke::Escape) && self.is_waiting() {
                    self.keys.clear();
                }
                self.keys.push_back(key);
            }
        }
    }

    /// Show the ordinary screen during a change, so that what is printed stays. A hook may ask a
    /// question, and so gets whole lines; without one, keys that are typed ahead are left alone.
    pub fn suspend(&mut self, has_hooks: bool) -> Result<()> {
        self.screen.lend(if has_hooks { Typing::Lines } else { Typing::Interruptible })
    }

    /// Go on after a change, with the repository as it is now, and say `message`.
    pub fn resume(&mut self, repo: Arc<Repo>, message: String) -> Result<()> {
        self.state.list.refresh(&repo.refs)?;
        self.setup.repo = repo;
        self.workers = workers(&self.screen, &self.state.list, &self.setup);
        self.awaits_order = !self.setup.is_in_order();
        self.works.clear();
        self.leftovers.clear();
        self.state.message = Some(message);
        Ok(())
    }

    fn is_waiting(&mut self) -> bool {
        self.keys.front().is_some_and(|key| self.state.must_wait(key))
    }

    fn action(&self, effect: Effect) -> Option<PickerAction> {
        let list = &self.state.list;
        let branch = |item: Item| list.branches[item].clone();
        Some(match (effect, self.setup.purpose) {
            (Effect::Leave, _) => PickerAction::Leave,
            (Effect::Accept, Purpose::Print) => {
                PickerAction::Print(list.chosen().into_iter().map(branch).collect())
            }
            (Effect::Accept, Purpose::Switch) => PickerAction::Switch(branch(list.current()?)),
            (Effect::Delete(items), _) => {
                PickerAction::Delete(items.into_iter().map(branch).collect())
            }
            (Effect::Undo, _) => PickerAction::Undo,
        })
    }

    fn apply_update(&mut self, update: WorkerUpdate) -> Result<()> {
        let PickerState { list, question, message, .. } = &mut self.state;
        match update {
            WorkerUpdate::Subjects(subjects) => list.set_subjects(subjects),
            WorkerUpdate::Order(order) => {
                self.awaits_order = false;
                list.set_order(order.iter().map(|(item, _)| *item).collect());
                order.into_iter().for_each(|(item, indent)| list.entries[item].indent = indent);
            }
            WorkerUpdate::Counted(items, rows) => {
                for (item, row) in items.into_iter().zip(rows) {
                    // Keep a row that has a state until its complete replacement arrives.
                    let known = &mut list.entries[item].row;
                    if known.as_ref().is_none_or(|known| known.state.is_none()) {
                        *known = Some(Box::new(row));
                    }
                }
            }
            WorkerUpdate::Complete(items, rows) => {
                for (item, row) in items.into_iter().zip(rows) {
                    let entry = &mut list.entries[item];
                    (entry.row, entry.is_complete) = (Some(Box::new(row)), true);
                }
            }
            WorkerUpdate::Verdicts(items, rows) => {
                if let Some(question) = question.as_mut().filter(|it| it.items == items) {
                    question.rows = Some(rows);
                }
            }
            WorkerUpdate::Work(item, fork, text) => _ = self.works.insert((item, fork), text),
            WorkerUpdate::Leftover(item, text) => _ = self.leftovers.insert(item, text),
            WorkerUpdate::Failed(Job::Subjects, error) => return Err(error),
            WorkerUpdate::Failed(Job::Work(item, fork), error) => {
                self.works.insert((item, fork), preview::failure(&error));
            }
            WorkerUpdate::Failed(Job::Leftover(item), error) => {
                self.leftovers.insert(item, preview::failure(&error));
            }
            WorkerUpdate::Failed(Job::Facts(_), error) if self.awaits_order => return Err(error),
            WorkerUpdate::Failed(Job::Facts(_), error) => *message = Some(error.to_string()),
            WorkerUpdate::Failed(Job::Verdicts(_), error) => {
                (*question, *message) = (None, Some(format!("Nothing deleted: {error}")));
                self.keys.clear();
            }
        }
        Ok(())
    }

    fn request_jobs(&mut self) -> Result<()> {
        let window = self.state.list.window(self.state.pages.list);
        let PickerState { list, question, .. } = &self.state;
        let lacks_facts = |item: &Item| !list.entries[*item].is_complete;
        if self.awaits_order {
            self.workers.request(Job::Facts(Vec::new()))?;
        } else if list.shown()[window.clone()].iter().any(lacks_facts) {
            let near =
                window.start.saturating_sub(AHEAD)..list.shown().len().min(window.end + AHEAD);
            let items = list.shown()[near].iter().copied().filter(lacks_facts);
            self.workers.request(Job::Facts(items.collect()))?;
        }
        if !list.has_subjects() {
            self.workers.request(Job::Subjects)?;
        }
        match question.as_ref().filter(|question| question.rows.is_none()) {
            Some(question) => self.workers.request(Job::Verdicts(question.items.clone()))?,
            None => self.workers.forget_verdicts(),
        }
        let Some((item, row)) = self.current() else { return Ok(()) };
        // A branch's own work starts at its fork, which comes with its state.
        let (fork, is_placed) = (row.fork, row.state.is_some());
        let is_likely = row.state == Some(query::State::Likely);
        if is_placed && !self.works.contains_key(&(item, fork)) {
            self.workers.request(Job::Work(item, fork))?;
        }
        if is_likely && !self.leftovers.contains_key(&item) {
            self.workers.request(Job::Leftover(item))?;
        }
        Ok(())
    }

    fn current(&self) -> Option<(Item, &Row)> {
        let item = self.state.list.current()?;
        Some((item, self.state.list.entries[item].row.as_deref()?))
    }

    fn lay_out(&mut self) -> Canvas {
        let (size, state) = (self.screen.size(), &mut self.state);
        state.pages = draw::pages(size, state.list.branches.len(), state.question.is_some());
        Canvas { size, glyphs: self.setup.glyphs, colored: self.setup.colored }
    }

    /// Return the visible items, after reading the row of each that has none yet.
    fn read_window(&mut self) -> Result<Vec<Item>> {
        let list = &mut self.state.list;
        let window = list.window(self.state.pages.list);
        let items = list.shown()[window].to_vec();
        let new: Vec<_> = items.iter().filter(|&&item| list.entries[item].row.is_none()).collect();
        let branches = new.iter().map(|&&item| list.branches[item].clone()).collect();
        for (&item, row) in new.into_iter().zip(Row::read_all(&self.setup.repo, branches)?) {
            list.entries[item].row = Some(Box::new(row));
        }
        Ok(items)
    }

    fn draw(&mut self) -> Result<()> {
        let canvas = self.lay_out();
        let items = self.read_window()?;
        let (PickerSetup { repo, targets, .. }, list) = (&self.setup, &self.state.list);
        // A query orders rows by score, so the lines of a tree would be wrong.
        let is_whole = list.query().trim().is_empty();
        let line = |&item: &Item| {
            let entry = &list.entries[item];
            Some(Line {
                row: entry.row.as_deref()?,
                indent: if is_whole { &entry.indent } else { "" },
            })
        };
        let counts = match self.setup.arrangement {
            Arrangement::Tree => Counts::FromParent,
            Arrangement::List => Counts::FromTarget(targets.first()),
        };
        let look = Look::new(repo, canvas.size.width, canvas.glyphs);
        let mut columns =
            look.columns(repo, &Vec::from_iter(items.iter().filter_map(line)), counts)?;
        self.widths.resize(columns.len(), 0);
        for (column, widest) in columns.iter_mut().zip(&mut self.widths) {
            *widest = column.width().max(*widest);
            column.reserved = *widest;
        }
        let verb = if self.setup.purpose == Purpose::Print { "print" } else { "switch" };
        let mut parts = Parts { columns, title: b"", preview: Vec::new(), question: None, verb };
        let branches = list.branches.clone();
        match (self.state.question.as_ref().map(|question| &question.rows), self.current()) {
            (Some(None), _) => parts.question = Some("Looking for unlanded work".into()),
            (Some(Some(rows)), _) => {
                let (question, lines) = preview::question(repo, rows, targets, canvas.size.width)?;
                (parts.question, parts.preview) = (Some(question), lines);
            }
            (None, Some((item, row))) => {
                (parts.title, parts.preview) =
                    (branches[item].short_name(), preview::summary(repo, row)?);
                let slow = [self.works.get(&(item, row.fork)), self.leftovers.get(&item)];
                parts.preview.extend(slow.into_iter().flatten().flatten().cloned());
            }
            (None, None) => {}
        }
        self.screen.show(canvas.draw(&mut self.state, parts))
    }
}

fn workers(screen: &FullScreen, list: &List, setup: &PickerSetup) -> Workers {
    let (branches, order) = (list.branches.clone(), list.existing().collect());
    Workers::new(WorkerContext { setup: setup.clone(), branches, order, waker: screen.waker() })
}
