//! Which commit of the target looks like the reviewed form of a branch.
//!
//! Paths and dates nominate a few commits, so that few files are read. [`Evidence`] decides.

use super::evidence::{self, Evidence};
use super::graph::Node;
use super::leaf::PathChange;
use super::note::CommitNote;
use super::search::Search;
use super::topic::Topic;
use super::trail::Trail;
use super::{Try, unless_in_doubt};
use crate::base::Result;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::rc::Rc;

/// A larger branch is judged by this many of its files, spread evenly.
const MOST_FILES: usize = 16;
/// A longer branch is judged by the authors and subjects of this many commits, the latest.
const MOST_COMMITS: usize = 32;
/// How many commits each file puts forward, and how many of all those are examined.
const NOMINEES: usize = 12;

/// As much of a branch as is compared.
struct Sketch<'a> {
    files: Vec<SampledFile<'a>>,
    /// How many files the branch changes in all.
    file_count: usize,
    notes: Vec<CommitNote>,
    /// When the last work was done. No earlier commit can be its reviewed form.
    finished: u64,
}

struct SampledFile<'a> {
    change: PathChange,
    trail: Trail<'a>,
}

/// A commit that changed some of the branch's files soon after the branch was finished.
#[derive(Default)]
struct Nominee {
    /// Higher for more of those files, and for fewer commits before it in each.
    weight: usize,
    is_first: bool,
}

impl<'a> Search<'a> {
    /// The commit with the best evidence, if that is good enough. In doubt there is none.
    pub fn likely(&mut self, tip: Node) -> Result<Option<Node>> {
        let Some(branch) = Topic::related(self.graph, tip) else { return Ok(None) };
        unless_in_doubt(self.best_nominee(&branch))
    }

    fn best_nominee(&mut self, branch: &Topic) -> Try<Option<Node>> {
        let mut sketch = self.sketch(branch)?;
        let mut nominees: Vec<_> = self.nominees(&mut sketch)?.into_iter().collect();
        nominees.sort_unstable_by_key(|(node, nominee)| (Reverse(nominee.weight), *node));
        let (mut best, mut most) = (None, 0);
        for (node, nominee) in nominees.into_iter().take(NOMINEES) {
            if let Some(points) = unless_in_doubt(self.points(node, &nominee, &mut sketch, most))?
                && !self.is_early_pick(node, branch, branch.tip)?
            {
                (best, most) = (Some(node), points);
            }
        }
        if let Some(node) = best {
            self.assume_apart(node, branch.tip);
        }
        Ok(best)
    }

    fn sketch(&mut self, branch: &Topic) -> Try<Sketch<'a>> {
        let graph = self.graph;
        let known = Rc::new(graph.ancestry(&branch.bases));
        let changes = self.work(&branch.bases, branch.tip)?;
        let file_count = changes.len();
        let files =
            (changes.into_iter().step_by(file_count.div_ceil(MOST_FILES).max(1))).map(|change| {
                SampledFile { trail: Trail::new(&change.path, branch.tip, &known), change }
            });
        let (mut notes, mut finished) = (Vec::new(), 0);
        let plain = branch.commits.iter().rev().filter(|&&node| graph.parents(node).len() < 2);
        for &node in plain.take(MOST_COMMITS) {
            let note = self.note(node)?;
            finished = finished.max(note.date().unwrap_or(u64::MAX).min(graph.date(node)));
            notes.push(note);
        }
        Ok(Sketch { files: files.collect(), file_count, notes, finished })
    }

    fn nominees(&mut self, sketch: &mut Sketch<'a>) -> Try<FxHashMap<Node, Nominee>> {
        let graph = self.graph;
        let mut nominees = FxHashMap::<Node, Nominee>::default();
        for file in &mut sketch.files {
            let (mut number, mut rank) = (0, 0);
            while rank < NOMINEES
                && let Some(touch) = self.nth_touch(&mut file.trail, number)?
            {
                number += 1;
                if graph.date(touch.node) >= sketch.finished && graph.parents(touch.node).len() == 1
                {
                    let nominee = nominees.entry(touch.node).or_default();
                    nominee.weight += 100 + 400 / (4 + rank);
                    nominee.is_first |= rank == 0;
                    rank += 1;
                }
            }
        }
        Ok(nominees)
    }

    /// The points of `node`, if it is likely and has more than `rival`. Each step reads more than
    /// the last, and until then its part of the evidence is taken at its best.
    fn points(
        &mut self,
        node: Node,
        nominee: &Nominee,
        sketch: &mut Sketch<'a>,
        rival: usize,
    ) -> Try<Option<usize>> {
        let judge = |evidence: &Evidence| evidence.points().filter(|&points| points > rival);
        let touches = sketch.files.iter_mut().map(|file| self.touch_at(&mut file.trail, node));
        let touches = touches.collect::<Try<Vec<_>>>()?;
        let shared_files = touches.iter().flatten().count() * sketch.file_count / touches.len();
        let mut evidence = Evidence::at_best(&sketch.notes, &self.note(node)?);
        evidence.delay = self.graph.date(node) - sketch.finished;
        evidence.is_first = nominee.is_first;
        evidence.files = evidence::percent(shared_files, sketch.file_count);
        if judge(&evidence).is_none() {
            return Ok(None);
        }

        let their_files = self.work(self.graph.parents(node), node)?.len();
        let all_files = sketch.file_count + their_files.saturating_sub(shared_files);
        evidence.files = evidence::percent(shared_files.min(their_files), all_files);
        if judge(&evidence).is_none() {
            return Ok(None);
        }

        let mut tally = evidence::LineTally::default();
        for (file, touch) in sketch.files.iter().zip(touches) {
            let theirs = touch.map(|touch| touch.lines(&mut self.cache)).transpose()?;
            tally.add(&*self.lines_of(&file.change)?, theirs);
        }
        evidence.lines = tally.percent();
        Ok(judge(&evidence))
    }
}
