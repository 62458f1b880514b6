//! The steps beside the proof, each alone on a few commits.

use crate::edit::*;
use crate::story::{ROOT, Story, ask};
use git_branch2::git::diff::leaf::{FileMode, Leaf, ThreeWay};
use git_branch2::git::diff::merge::Merged;
use git_branch2::git::diff::store::TreeStore;
use git_branch2::git::history::numbered::read::{Extent, read};
use git_branch2::git::history::{Commit, Grafts, History};
use git_branch2::git::objects::Objects;
use git_branch2::query::landed::{self, BranchTip, CopiedCommit, Depth, Fork, Prefix, Verdict};
use gix::ObjectId;

/// Import the story, and ask about `target` and `others`. Also gives each commit's id.
fn with<T>(
    story: &Story,
    target: usize,
    others: &[usize],
    question: impl FnOnce(&Objects, &mut History, Commit, &[Commit]) -> T,
) -> (T, Vec<ObjectId>) {
    let (repo, ids) = story.import("sha1", "");
    let others: Vec<_> = others.iter().map(|&at| ids[at]).collect();
    (ask(&repo, &Grafts::default(), ids[target], &others, question), ids)
}

#[test]
fn commits_are_numbered_in_the_order_in_which_they_reached_the_target() {
    let mut s = Story::new();
    let [side, first] = [mark(10), mark(20)].map(|edit| s.commit(ROOT, &[edit]));
    let (merge, open) = (s.merge(&[first, side], &[mark(10)]), s.commit(side, &[mark(30)]));
    let (order, ids) = with(&s, merge, &[open], |_, history, target, tips| {
        let graph = read(history, target, tips, Extent::Whole, &|| ()).unwrap();
        assert_eq!(graph.merge_bases(&[graph.target()], graph.tips()[0]), [2]);
        assert_eq!(graph.merged_at(2), Some(graph.target()));
        (0..5).map(|node| graph.id(node)).collect::<Vec<_>>()
    });
    assert_eq!(order, [ROOT, first, side, merge, open].map(|at| ids[at]));
}

#[test]
fn edits_to_different_lines_merge_and_those_to_one_line_conflict() {
    let mut s = Story::new();
    let [ours, theirs, clash] = [mark(10), mark(30), delete(10)].map(|it| s.commit(ROOT, &[it]));
    let both = s.commit(ours, &[mark(30)]);
    with(&s, both, &[ROOT, ours, theirs, clash, both], |objects, history, _, commits| {
        let mut store = TreeStore::new(objects);
        let [base, ours, theirs, clash, both] = std::array::from_fn(|at| {
            let root =
                history.recorded_tree(commits[at]).map(|id| Leaf { mode: FileMode::Tree, id });
            store.entry(root, b"text").ok().unwrap()
        });
        let mut merge = |theirs| store.merge(ThreeWay { base, ours, theirs }).ok();
        assert!(merge(theirs) == Some(Merged::Clean(both)));
        assert!(merge(clash) == Some(Merged::Conflict));
    });
}

#[test]
fn leading_commits_that_landed_are_found_only_where_the_fork_is_unknown() {
    let mut s = Story::new();
    let parent = s.each(ROOT, &[mark(10), mark(30)]);
    let child = s.commit(parent, &[put("child", "the work of the child")]);
    let squash = s.commit(ROOT, &[mark(10), mark(30)]);
    let (verdicts, ids) = with(&s, squash, &[child, parent], |objects, history, target, tips| {
        let queries =
            [Fork::Unknown, Fork::At(tips[1])].map(|fork| BranchTip { tip: tips[0], fork });
        landed::find_verdicts(objects, history, target, &queries, Depth::Prefix, &|_, _| ())
            .unwrap()
    });
    assert_eq!(
        verdicts,
        [Verdict::Partly(Prefix { last: ids[parent], at: ids[squash] }), Verdict::Open]
    );
}

#[test]
fn a_revert_counts_until_the_work_is_back() {
    let mut s = Story::new();
    let (tip, squash) = s.squashed();
    let later = s.commit(squash, &[mark(20)]);
    let revert = s.commit(later, &[unmark(10), unmark(30)]);
    let again = s.commit(revert, &[mark(10), mark(30)]);
    for (target, expected) in [(later, None), (revert, Some(revert)), (again, None)] {
        let (found, ids) = with(&s, target, &[tip], |objects, history, target, tips| {
            landed::find_reverts(objects, history, target, &[tips[0].into()], &|_, _| ()).unwrap()
        });
        assert_eq!(found, [expected.map(|at| ids[at])]);
    }
}

#[test]
fn a_replay_skips_what_the_target_picked_and_notices_work_in_a_merge() {
    let mut s = Story::new();
    let own = s.commit(ROOT, &[mark(10)]);
    let picked = s.commit(own, &[mark(20)]);
    let side = s.commit(ROOT, &[mark(40)]);
    let merge = s.merge(&[picked, side], &[mark(40), mark(50)]);
    let target = s.each(side, &[mark(20)]);
    let (replays, ids) = with(&s, target, &[merge, side], |objects, history, target, tips| {
        let query = BranchTip { tip: tips[0], fork: Fork::At(tips[1]) };
        landed::find_replays(objects, history, target, &[query]).unwrap()
    });
    assert_eq!(replays[0].copied, [CopiedCommit { id: ids[picked], parent: ids[own] }]);
    assert_eq!((replays[0].landed_up_to, replays[0].merge_with_work), (None, Some(ids[merge])));
}
