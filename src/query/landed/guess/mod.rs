//! Guesses which commit of the target is a branch's work as it came out of review.
//!
//! Up to 16 of the branch's files each put forward the next 12 commits that changed them, within
//! 180 days. The quietest file is followed without a limit. The 12 of those commits that share the
//! most files, soonest, get the points of [`Evidence`], and the one with the most is named.

mod evidence;

use super::commit_text::CommitText;
use super::index::Touch;
use super::index::trail::Trail;
use super::prove::rebase;
use super::search::Search;
use super::topic::Topic;
use crate::git::diff::leaf::PathChange;
use crate::git::diff::{Try, unless_in_doubt};
use crate::git::history::numbered::Node;
use evidence::Evidence;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::rc::Rc;

/// A larger branch is compared by this many of its files, spread evenly.
const MOST_FILES: usize = 16;
/// A longer branch is compared by the authors and subjects of this many commits, the latest.
const MOST_COMMITS: usize = 32;
/// How many commits each file puts forward, and how many of all those are examined.
const NOMINEES: usize = 12;
/// For this long after a branch's last work, each of its files is followed.
const SEASON: u64 = 180 * evidence::DAY;

/// As much of a branch as is compared.
struct Sketch<'a> {
    files: Vec<SampledFile<'a>>,
    /// How many files the branch changes in all.
    file_count: usize,
    notes: Vec<CommitText>,
    /// The first commit of the target that the branch may lack.
    fork: Node,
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

/// The commit with the best evidence, if that is good enough.
pub fn likely(search: &mut Search, branch: &Topic) -> Try<Option<Node>> {
    let mut sketch = sketch(search, branch)?;
    let mut nominees: Vec<_> = nominees(search, &mut sketch)?.into_iter().collect();
    nominees.sort_unstable_by_key(|(node, nominee)| (Reverse(nominee.weight), *node));
    let (mut best, mut most) = (None, 0);
    for (node, nominee) in nominees.into_iter().take(NOMINEES) {
        if let Some(points) = unless_in_doubt(points(search, node, &nominee, &mut sketch, most))?
            && !rebase::is_early_pick(search, node, branch, branch.tip)?
        {
            (best, most) = (Some(node), points);
        }
    }
    if let Some(node) = best {
        search.commits.assume_apart(node, branch.tip);
    }
    Ok(best)
}

fn sketch<'a>(search: &mut Search<'a>, branch: &Topic) -> Try<Sketch<'a>> {
    let graph = search.graph;
    let known = Rc::new(graph.ancestry(&branch.bases));
    // Merging several bases is slow, and the newest is good enough for a guess.
    let changes = search.commits.work(&branch.bases[..1], branch.tip)?;
    let file_count = changes.len();
    let files = (changes.iter().step_by(file_count.div_ceil(MOST_FILES).max(1)).cloned())
        .map(|change| SampledFile { trail: Trail::new(&change.path, branch.tip, &known), change });
    let (mut notes, mut finished) = (Vec::new(), 0);
    let plain = branch.commits.iter().rev().filter(|&&node| graph.parents(node).len() < 2);
    for &node in plain.take(MOST_COMMITS) {
        let note = search.commits.text(node)?;
        finished = finished.max(note.date().unwrap_or(u64::MAX).min(graph.date(node)));
        notes.push(note);
    }
    Ok(Sketch { files: files.collect(), file_count, notes, fork: known.floor(), finished })
}

fn nominees<'a>(search: &mut Search<'a>, sketch: &mut Sketch<'a>) -> Try<FxHashMap<Node, Nominee>> {
    let (graph, finished) = (search.graph, sketch.finished);
    let horizon = graph.first_after(sketch.fork, finished.saturating_add(SEASON));
    let lists = sketch.files.iter_mut().map(|file| next_changes(search, file, finished, horizon));
    let mut lists = lists.collect::<Try<Vec<_>>>()?;
    // A later commit would need most of the files, so the quietest one is enough to find it.
    if let Some(quietest) = (0..lists.len()).min_by_key(|&file| lists[file].len()) {
        lists[quietest] =
            next_changes(search, &mut sketch.files[quietest], finished, graph.target())?;
    }
    let mut nominees = FxHashMap::<Node, Nominee>::default();
    for (rank, node) in lists.into_iter().flat_map(|list| list.into_iter().enumerate()) {
        let nominee = nominees.entry(node).or_default();
        nominee.weight += 100 + 400 / (4 + rank);
        nominee.is_first |= rank == 0;
    }
    Ok(nominees)
}

/// The first few commits up to `last` that changed `file`, are no merges, and are dated `since`
/// or later.
fn next_changes<'a>(
    search: &mut Search<'a>,
    file: &mut SampledFile<'a>,
    since: u64,
    last: Node,
) -> Try<Vec<Node>> {
    let (mut nodes, mut number) = (Vec::new(), 0);
    while nodes.len() < NOMINEES
        && let Some(&Touch { node, .. }) = file.trail.nth_touch(search, number, last)?
    {
        number += 1;
        if search.graph.date(node) >= since && search.graph.parents(node).len() == 1 {
            nodes.push(node);
        }
    }
    Ok(nodes)
}

/// The points of `node`, if it is likely and has more than `rival`. Each step reads more than
/// the last, and until then its part of the evidence is taken at its best.
fn points<'a>(
    search: &mut Search<'a>,
    node: Node,
    nominee: &Nominee,
    sketch: &mut Sketch<'a>,
    rival: usize,
) -> Try<Option<usize>> {
    let score = |evidence: &Evidence| evidence.points().filter(|&points| points > rival);
    let mut evidence = Evidence::at_best(&sketch.notes, &search.commits.text(node)?);
    evidence.delay = search.graph.date(node) - sketch.finished;
    evidence.is_first = nominee.is_first;
    // To follow every file as far as a late commit costs more than to count that one's files.
    if evidence.delay > SEASON {
        let their_files = search.commits.work(search.graph.parents(node), node)?.len();
        evidence.set_files(sketch.file_count, their_files, their_files);
    }
    if score(&evidence).is_none() {
        return Ok(None);
    }

    let touches = sketch.files.iter_mut().map(|file| file.trail.touch_at(search, node));
    let touches = touches.collect::<Try<Vec<_>>>()?;
    let shared_files = touches.iter().flatten().count() * sketch.file_count / touches.len();
    evidence.set_files(sketch.file_count, shared_files, shared_files);
    if score(&evidence).is_none() {
        return Ok(None);
    }

    let their_files = search.commits.work(search.graph.parents(node), node)?.len();
    evidence.set_files(sketch.file_count, their_files, shared_files);
    if score(&evidence).is_none() {
        return Ok(None);
    }

    let mut tally = evidence::LineTally::default();
    for (file, touch) in sketch.files.iter().zip(touches) {
        let theirs = touch.map(|touch| touch.lines(&mut search.commits.store)).transpose()?;
        tally.add(&*search.commits.lines_of(&file.change)?, theirs);
    }
    evidence.lines = tally.percent();
    Ok(score(&evidence))
}
