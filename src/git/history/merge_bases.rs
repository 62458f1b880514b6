//! The best common ancestors of two commits, whatever the clocks said. gix can give another
//! answer than git where commits share a date.

use super::by_date::DateQueue;
use super::{Commit, History};
use crate::base::Result;

/// What a walk from both sides has learned about a commit.
#[derive(Clone, Copy, Default, PartialEq)]
enum Reach {
    #[default]
    Unmet,
    Left,
    Right,
    Both,
    /// An ancestor of a commit that both sides reach, and so no merge base.
    Below,
}

impl Reach {
    fn joined(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unmet, known) | (known, Self::Unmet) => known,
            (Self::Below, _) | (_, Self::Below) => Self::Below,
            _ if self == other => self,
            _ => Self::Both,
        }
    }
}

impl History<'_> {
    /// The common ancestors of `left` and `right` that no other common ancestor contains.
    pub fn merge_bases(&mut self, left: Commit, right: Commit) -> Result<Vec<Commit>> {
        let meetings = self.meeting_points(left, right)?;
        let mut bases = Vec::new();
        for &commit in &meetings {
            let others: Vec<_> = meetings.iter().copied().filter(|&it| it != commit).collect();
            if others.is_empty() || !self.contains(&others, commit)?.contains(&true) {
                bases.push(commit);
            }
        }
        Ok(bases)
    }

    /// Every merge base, and perhaps some of their ancestors if the dates are misleading.
    fn meeting_points(&mut self, left: Commit, right: Commit) -> Result<Vec<Commit>> {
        let (mut reach, mut queue) = (self.marks::<Reach>(), DateQueue::default());
        let (mut meetings, mut parents) = (Vec::new(), Vec::new());
        let mut news = vec![(left, Reach::Left), (right, Reach::Right)];
        loop {
            for (commit, learned) in news.drain(..) {
                let known = reach.get(commit).joined(learned);
                if reach.set(commit, known) != known {
                    queue.push(self, commit)?;
                    meetings.extend((known == Reach::Both).then_some(commit));
                }
            }
            let is_open = queue.commits().any(|commit| reach.get(commit) != Reach::Below);
            let Some(commit) = queue.pop().filter(|_| is_open) else { break };
            let known = reach.get(commit);
            let inherited = if known == Reach::Both { Reach::Below } else { known };
            self.parents(commit, &mut parents)?;
            news.extend(parents.iter().map(|&parent| (parent, inherited)));
        }
        meetings.retain(|&commit| reach.get(commit) == Reach::Both);
        Ok(meetings)
    }
}
