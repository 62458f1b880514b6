//! The loop: draw, hand out work, wait, obey.

use super::draw::{self, Canvas, Parts};
use super::keys::Keystroke;
use super::list::{Item, List};
use super::preview::{self, Text};
use super::screen::FullScreen;
use super::state::{Effect, Selection};
use super::workers::{Common, Job, News, Workers};
use super::{Purpose, Supply, Wish};
use crate::base::Result;
use crate::git::repo::Repo;
use crate::output::listing::overview::{Line, Look};
use crate::output::listing::{Arrangement, tree};
use crate::query::{self, Branch, Inquiry, Row};
use gix::ObjectId;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// Slow facts are asked for this many lines around the screen, so that a short list takes one search.
const AHEAD: usize = 64;

/// The picker. Dropping it restores the terminal.
pub struct Picker {
    screen: FullScreen,
    state: Selection,
    source: Supply,
    workers: Workers,
    /// Whether the workers have yet to tell the order, and so which rows will be on the screen.
    awaits_order: bool,
    /// Pressed, and not yet obeyed.
    keys: VecDeque<Keystroke>,
    /// The parts of previews that the workers have made. A deletion can change a fork.
    works: FxHashMap<(Item, Option<ObjectId>), Text>,
    leftovers: FxHashMap<Item, Text>,
    /// The widest that each column has been, so that scrolling does not shake the table.
    widths: Vec<usize>,
}

impl Picker {
    /// Nothing is shown before the first [`Self::run`].
    pub fn new(screen: FullScreen, branches: Vec<Branch>, source: Supply) -> Self {
        let state = Selection::new(List::new(branches));
        let workers = workers(&screen, &state.list, &source);
        let (keys, works, leftovers, widths) = Default::default();
        let awaits_order = !source.is_in_order();
        Self { screen, state, source, workers, awaits_order, keys, works, leftovers, widths }
    }

    /// Show the list until the user wants something that only the caller can do.
    pub fn run(&mut self) -> Result<Wish> {
        loop {
            while let Ok(news) = self.workers.news.try_recv() {
                self.learn(news)?;
            }
            while let Some(key) = self.keys.pop_front_if(|key| !self.state.holds_back(key)) {
                self.lay_out();
                if let Some(wish) = self.state.press(key).and_then(|action| self.wish(action)) {
                    return Ok(wish);
                }
            }
            self.state.catch_up();
            self.draw()?;
            self.hand_out_work()?;
            for key in self.screen.wait()? {
                // The way out does not queue behind a key that waits.
                if matches!(key, Keystroke::Interrupt | Keystroke::Escape) && self.is_waiting() {
                    self.keys.clear();
                }
                self.keys.push_back(key);
            }
        }
    }

    /// Show the ordinary screen during a change, so that what its hooks print stays.
    pub fn step_aside(&mut self) -> Result<()> {
        self.screen.lend()
    }

    /// Go on after a change, with the repository as it is now, and say `message`.
    pub fn resume(&mut self, repo: Arc<Repo>, message: String) -> Result<()> {
        self.state.list.refresh(&repo.refs)?;
        self.source.repo = repo;
        self.workers = workers(&self.screen, &self.state.list, &self.source);
        self.awaits_order = !self.source.is_in_order();
        self.works.clear();
        self.leftovers.clear();
        self.state.message = Some(message);
        Ok(())
    }

    fn is_waiting(&mut self) -> bool {
        self.keys.front().is_some_and(|key| self.state.holds_back(key))
    }

    fn wish(&self, action: Effect) -> Option<Wish> {
        let list = &self.state.list;
        let branch = |item: Item| list.branches[item].clone();
        Some(match (action, self.source.purpose) {
            (Effect::Leave, _) => Wish::Leave,
            (Effect::Accept, Purpose::Print) => {
                Wish::Print(list.chosen().into_iter().map(branch).collect())
            }
            (Effect::Accept, Purpose::Switch) => Wish::Switch(branch(list.current()?)),
            (Effect::Delete(items), _) => Wish::Delete(items.into_iter().map(branch).collect()),
            (Effect::Undo, _) => Wish::Undo,
        })
    }

    fn learn(&mut self, news: News) -> Result<()> {
        let Selection { list, question, message, .. } = &mut self.state;
        match news {
            News::Subjects(subjects) => list.set_subjects(subjects),
            News::Order(order) => {
                self.awaits_order = false;
                list.set_order(order.iter().map(|(item, _)| *item).collect());
                order.into_iter().for_each(|(item, indent)| list.entries[item].indent = indent);
            }
            News::Counted(items, rows) => {
                for (item, row) in items.into_iter().zip(rows) {
                    // An earlier state is better than none.
                    let known = &mut list.entries[item].row;
                    if known.as_ref().is_none_or(|known| known.state.is_none()) {
                        *known = Some(Box::new(row));
                    }
                }
            }
            News::Complete(items, rows) => {
                for (item, row) in items.into_iter().zip(rows) {
                    let entry = &mut list.entries[item];
                    (entry.row, entry.is_complete) = (Some(Box::new(row)), true);
                }
            }
            News::Verdicts(items, rows) => {
                if let Some(question) = question.as_mut().filter(|it| it.items == items) {
                    question.rows = Some(rows);
                }
            }
            News::Work(item, fork, text) => _ = self.works.insert((item, fork), text),
            News::Leftover(item, text) => _ = self.leftovers.insert(item, text),
            News::Failed(Job::Subjects, error) => return Err(error),
            News::Failed(Job::Work(item, fork), error) => {
                self.works.insert((item, fork), preview::failure(&error));
            }
            News::Failed(Job::Leftover(item), error) => {
                self.leftovers.insert(item, preview::failure(&error));
            }
            News::Failed(Job::Facts(_), error) => *message = Some(error.to_string()),
            News::Failed(Job::Verdicts(_), error) => {
                (*question, *message) = (None, Some(format!("Nothing deleted: {error}")));
                self.keys.clear();
            }
        }
        Ok(())
    }

    fn hand_out_work(&mut self) -> Result<()> {
        let window = self.state.list.window(self.state.pages.list);
        let Selection { list, question, .. } = &self.state;
        let lacks_facts = |item: &Item| !list.entries[*item].is_complete;
        if self.awaits_order {
            self.workers.ask(Job::Facts(Vec::new()))?;
        } else if list.shown()[window.clone()].iter().any(lacks_facts) {
            let near =
                window.start.saturating_sub(AHEAD)..list.shown().len().min(window.end + AHEAD);
            let items = list.shown()[near].iter().copied().filter(lacks_facts);
            self.workers.ask(Job::Facts(items.collect()))?;
        }
        if !list.has_subjects() {
            self.workers.ask(Job::Subjects)?;
        }
        match question.as_ref().filter(|question| question.rows.is_none()) {
            Some(question) => self.workers.ask(Job::Verdicts(question.items.clone()))?,
            None => self.workers.forget_verdicts(),
        }
        let Some((item, row)) = self.current() else { return Ok(()) };
        let fork = row.fork();
        // In a tree, a branch's own work starts at its fork.
        let is_placed = self.source.arrangement == Arrangement::List
            || row.parent.is_some()
            || row.state.is_some();
        let is_likely = row.state == Some(query::State::Likely);
        if is_placed && !self.works.contains_key(&(item, fork)) {
            self.workers.ask(Job::Work(item, fork))?;
        }
        if is_likely && !self.leftovers.contains_key(&item) {
            self.workers.ask(Job::Leftover(item))?;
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
        Canvas { size, glyphs: self.source.glyphs, colored: self.source.colored }
    }

    /// Read the rows that are on the screen for the first time. Returns all that are on it.
    fn read_window(&mut self) -> Result<Vec<Item>> {
        let list = &mut self.state.list;
        let window = list.window(self.state.pages.list);
        let items = list.shown()[window].to_vec();
        let new: Vec<_> = items.iter().filter(|&&item| list.entries[item].row.is_none()).collect();
        let branches = new.iter().map(|&&item| list.branches[item].clone()).collect();
        for (&item, row) in new.into_iter().zip(Inquiry::new(&self.source.repo).rows(branches)?) {
            list.entries[item].row = Some(Box::new(row));
        }
        Ok(items)
    }

    fn draw(&mut self) -> Result<()> {
        let canvas = self.lay_out();
        let items = self.read_window()?;
        let (Supply { repo, targets, .. }, list) = (&self.source, &self.state.list);
        // Matches are ranked, and so make no tree.
        let is_whole = list.query().trim().is_empty();
        let line = |&item: &Item| {
            let entry = &list.entries[item];
            Some(Line {
                row: entry.row.as_deref()?,
                indent: if is_whole { &entry.indent } else { "" },
            })
        };
        let heading = match self.source.arrangement {
            Arrangement::Tree => tree::HEADING,
            Arrangement::List => targets.first().map_or(&[][..], |target| &target.shown),
        };
        let look = Look::new(repo, canvas.size.width, canvas.glyphs);
        let mut columns =
            look.columns(repo, &Vec::from_iter(items.iter().filter_map(line)), heading)?;
        self.widths.resize(columns.len(), 0);
        for (column, widest) in columns.iter_mut().zip(&mut self.widths) {
            *widest = column.width().max(*widest);
            column.reserved = *widest;
        }
        let verb = if self.source.purpose == Purpose::Print { "print" } else { "switch" };
        let mut parts = Parts { columns, title: b"", preview: Vec::new(), question: None, verb };
        let branches = list.branches.clone();
        match (self.state.question.as_ref().map(|question| &question.rows), self.current()) {
            (Some(None), _) => parts.question = Some("Looking for unlanded work".into()),
            (Some(Some(rows)), _) => {
                let (question, lines) = preview::question(repo, rows, targets)?;
                (parts.question, parts.preview) = (Some(question), lines);
            }
            (None, Some((item, row))) => {
                (parts.title, parts.preview) =
                    (branches[item].short_name(), preview::summary(repo, row)?);
                let slow = [self.works.get(&(item, row.fork())), self.leftovers.get(&item)];
                parts.preview.extend(slow.into_iter().flatten().flatten().cloned());
            }
            (None, None) => {}
        }
        self.screen.show(canvas.draw(&mut self.state, parts))
    }
}

fn workers(screen: &FullScreen, list: &List, source: &Supply) -> Workers {
    let (branches, order) = (list.branches.clone(), list.existing().collect());
    Workers::new(Common { source: source.clone(), branches, order, waker: screen.waker() })
}
