//! Background threads for the slow facts, so that typing never waits for the repository.
//!
//! Each kind of [`Job`] has one thread, which skips to the latest job in its queue. It sends back
//! [`WorkerUpdate`]s and wakes the main loop. The threads are never joined.

use super::PickerSetup;
use super::list::Item;
use super::preview::{self, Text};
use crate::base::glob::Case;
use crate::base::sys::terminal::Waker;
use crate::base::{Error, Result};
use crate::output::listing::{Arrangement, overview, sort, tree};
use crate::query::{
    self, Advice, Bases, Branch, Inquiry, Kind, Leftover, Measure, Row, Target, row,
};
use gix::ObjectId;
use rustc_hash::FxHashMap;
use std::mem::{Discriminant, discriminant};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

/// What a thread is asked for.
#[derive(Clone, PartialEq)]
pub enum Job {
    Subjects,
    /// The order, if that is still to be found, and then all facts about these.
    Facts(Vec<Item>),
    /// Whether these have landed.
    Verdicts(Vec<Item>),
    /// Commits and files, since the fork if there is one.
    Work(Item, Option<ObjectId>),
    Leftover(Item),
}

/// What a thread has found.
pub enum WorkerUpdate {
    Subjects(Vec<Vec<u8>>),
    /// The sorted branches, each with its indent in a tree.
    Order(Vec<(Item, String)>),
    /// With the counts, but no state yet.
    Counted(Vec<Item>, Vec<Row>),
    Complete(Vec<Item>, Vec<Row>),
    Verdicts(Vec<Item>, Vec<Row>),
    Work(Item, Option<ObjectId>, Text),
    Leftover(Item, Text),
    Failed(Job, Error),
}

/// The repository and the list as all threads see them.
pub struct WorkerContext {
    pub setup: PickerSetup,
    pub branches: Arc<Vec<Branch>>,
    pub order: Vec<Item>,
    pub waker: Waker,
}

/// The threads.
pub struct Workers {
    context: Arc<WorkerContext>,
    queues: FxHashMap<Discriminant<Job>, JobQueue>,
    sender: Sender<WorkerUpdate>,
    /// Holds what they have found.
    pub updates: Receiver<WorkerUpdate>,
}

struct JobQueue {
    jobs: Sender<Job>,
    latest: Job,
}

impl Workers {
    /// No thread starts before its first job.
    pub fn new(context: WorkerContext) -> Self {
        let (sender, updates) = channel();
        Self { context: Arc::new(context), queues: FxHashMap::default(), sender, updates }
    }

    /// Have `job` done, unless it is the latest of its kind already.
    pub fn request(&mut self, job: Job) -> Result<()> {
        if let Some(queue) = self.queues.get_mut(&discriminant(&job)) {
            if queue.latest != job {
                queue.latest = job.clone();
                let _ = queue.jobs.send(job);
            }
            return Ok(());
        }
        let (context, sender, (jobs, receiver)) =
            (self.context.clone(), self.sender.clone(), channel());
        let _ = jobs.send(job.clone());
        std::thread::Builder::new()
            .spawn(move || serve(&context, &receiver, sender))
            .map_err(|error| fatal!("cannot start a thread: {}", error))?;
        self.queues.insert(discriminant(&job), JobQueue { jobs, latest: job });
        Ok(())
    }

    /// Let the next [`Job::Verdicts`] be done even if it is the same as the last.
    pub fn forget_verdicts(&mut self) {
        if let Some(queue) = self.queues.get_mut(&discriminant(&Job::Verdicts(Vec::new()))) {
            queue.latest = Job::Verdicts(Vec::new());
        }
    }
}

/// The state of one thread.
struct Worker<'a> {
    context: &'a WorkerContext,
    inquiry: Inquiry<'a>,
    sender: Sender<WorkerUpdate>,
    /// Those of the whole list. `None` until the order is settled.
    bases: Option<Bases>,
}

fn serve(context: &WorkerContext, jobs: &Receiver<Job>, sender: Sender<WorkerUpdate>) {
    let PickerSetup { repo, deleted, .. } = &context.setup;
    let deleted = || deleted(repo);
    let inquiry = Inquiry::new(repo).recalling(&deleted);
    let mut worker = Worker { context, inquiry, sender, bases: None };
    while let Ok(first) = jobs.recv() {
        let job = jobs.try_iter().last().unwrap_or(first);
        let update = worker.work(job.clone());
        worker.send(update.unwrap_or_else(|error| WorkerUpdate::Failed(job, error)));
    }
}

impl Worker<'_> {
    /// Sending fails, harmlessly, once the picker has closed or has started new workers.
    fn send(&self, update: WorkerUpdate) {
        if self.sender.send(update).is_ok() {
            self.context.waker.wake();
        }
    }

    fn work(&mut self, job: Job) -> Result<WorkerUpdate> {
        let (repo, all) = (self.inquiry.repo, &self.context.branches);
        Ok(match job {
            Job::Subjects => WorkerUpdate::Subjects(query::subjects(repo, all)?),
            Job::Facts(items) => {
                let rows = self.facts(&items)?;
                WorkerUpdate::Complete(items, rows)
            }
            Job::Verdicts(items) => {
                let (branches, targets) = (self.branches(&items), self.targets()?);
                let bases = Bases::find(&mut self.inquiry, &branches, &targets, Measure::FromBase)?;
                let mut rows = Row::read_all(repo, branches)?;
                row::add_states(&mut self.inquiry, &bases, &mut rows)?;
                row::add_reverts(&mut self.inquiry, &bases, &mut rows)?;
                WorkerUpdate::Verdicts(items, rows)
            }
            Job::Work(item, fork) => {
                let targets = self.context.setup.targets.iter().map(|target| target.id);
                let ends: Vec<_> = targets.chain(fork).collect();
                let work = query::own_work(&mut self.inquiry, &all[item].id, &ends)?;
                WorkerUpdate::Work(item, fork, preview::work(repo, &work)?)
            }
            Job::Leftover(item) => {
                let targets = self.targets()?;
                let patches = match query::leftover(&mut self.inquiry, &all[item], &targets)? {
                    Leftover::BeyondLikely(_, it)
                    | Leftover::BeyondBase(_, it)
                    | Leftover::PerhapsBeyond(_, it) => it,
                    Leftover::Landed(_) => Vec::new(),
                };
                WorkerUpdate::Leftover(item, preview::leftover(repo, &patches)?)
            }
        })
    }

    fn branches(&self, items: &[Item]) -> Vec<Branch> {
        items.iter().map(|&item| self.context.branches[item].clone()).collect()
    }

    /// The targets, looked up again because each thread's history has its own commit numbers.
    fn targets(&mut self) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        for target in &self.context.setup.targets {
            let commit = self.inquiry.commit(&target.id)?;
            targets.extend(commit.map(|commit| Target { commit, ..target.clone() }));
        }
        Ok(targets)
    }

    fn facts(&mut self, items: &[Item]) -> Result<Vec<Row>> {
        let (setup, targets) = (&self.context.setup, self.targets()?);
        let bases = match self.bases.take() {
            Some(bases) => bases,
            None => self.find_order_and_bases(&targets)?,
        };
        let is_tree = setup.arrangement == Arrangement::Tree;
        let mut rows = Row::read_all(&setup.repo, self.branches(items))?;
        row::add_parents(&mut self.inquiry, &bases, &mut rows)?;
        row::add_upstreams(&mut self.inquiry, &mut rows)?;
        self.send(WorkerUpdate::Counted(items.to_vec(), rows.clone()));
        row::add_forks(&mut self.inquiry, &bases, &mut rows)?;
        match is_tree {
            true => row::add_restacks(&mut self.inquiry, &bases, &mut rows, Advice::Urgent)?,
            false => row::add_states(&mut self.inquiry, &bases, &mut rows)?,
        }
        self.bases = Some(bases);
        Ok(rows)
    }

    /// Send the final order, unless the list has it already. That of a tree depends on the bases.
    fn find_order_and_bases(&mut self, targets: &[Target]) -> Result<Bases> {
        let WorkerContext { setup, branches: all, order, .. } = self.context;
        let mut branches = self.branches(order);
        if !setup.is_sorted {
            self.inquiry.keep_commits(&mut branches)?;
            // The sort expects a detached HEAD at the end.
            branches.sort_by_key(|branch| branch.kind == Kind::Detached);
            let keys = sort::keys(&setup.repo, &overview::ORDER)?;
            sort::sort(&mut branches, &keys, Case::Exact, &mut self.inquiry)?;
        }
        let places: FxHashMap<_, _> = order.iter().map(|&item| (&all[item].name, item)).collect();
        let items: Vec<_> = branches.iter().map(|branch| places[&branch.name]).collect();
        if setup.arrangement == Arrangement::List && !setup.is_in_order() {
            self.send(WorkerUpdate::Order(
                items.iter().map(|&item| (item, String::new())).collect(),
            ));
        }
        let measure = match setup.arrangement {
            Arrangement::List => Measure::FromLine,
            Arrangement::Tree => Measure::FromBase,
        };
        let bases = Bases::find(&mut self.inquiry, &branches, targets, measure)?;
        if setup.arrangement == Arrangement::Tree {
            let parents = query::parents(&bases, &branches);
            let pairs =
                branches.iter().zip(&parents).map(|(it, parent)| (&it.name, parent.as_ref()));
            let tree = tree::arrange(pairs, setup.glyphs).into_iter();
            self.send(WorkerUpdate::Order(
                tree.map(|place| (items[place.at], place.indent)).collect(),
            ));
        }
        Ok(bases)
    }
}
