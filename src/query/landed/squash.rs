//! Whether one commit of the target contains the whole change of a branch.

use super::claim::Claim;
use super::graph::{Ancestry, Node};
use super::search::Search;
use super::text::Match;
use super::topic::Topic;
use super::{Try, unless_in_doubt};

impl Search<'_> {
    /// The earliest commit that contains the whole change.
    pub fn squashed_at(&mut self, branch: &Topic) -> Try<Option<Node>> {
        // Merging the target after the squash leaves no change to look for, so look before that.
        let mut last = branch.tip;
        while let Some(parent) = unless_in_doubt(self.idle_above(last))? {
            last = parent;
        }
        let mut found = None;
        if last != branch.tip {
            let shorter = Topic::of(self.graph, last)?;
            found = unless_in_doubt(self.container(&shorter, last))?;
        }
        match found {
            Some(_) => Ok(found),
            None => self.container(branch, last),
        }
    }

    /// The only parent of `node` outside the target, if `node` adds no work to it.
    fn idle_above(&mut self, node: Node) -> Try<Option<Node>> {
        let parents = self.graph.parents(node);
        let mut own = parents.iter().filter(|&&parent| !self.graph.in_target(parent));
        let (Some(&parent), None) = (own.next(), own.next()) else { return Ok(None) };
        Ok(self.work(parents, node)?.is_empty().then_some(parent))
    }

    /// `last` is the last commit of the branch that did any work.
    fn container(&mut self, branch: &Topic, last: Node) -> Try<Option<Node>> {
        let graph = self.graph;
        let known = graph.ancestry(&branch.bases);
        if branch.bases.len() > 1 && !self.may_have_last_edits(branch, last, &known)? {
            return Ok(None);
        }
        let changes = self.work(&branch.bases, branch.tip)?;
        let Some(mut claims) = self.claims(changes, branch.tip, &known)? else { return Ok(None) };
        if claims.is_empty() {
            return Ok(None);
        }
        // Most branches that have not landed end here, at the first and rarest path.
        let mut start = 0;
        for claim in &mut claims {
            self.find_taken_draft(branch, claim)?;
            let Some(first) = self.first_holder(claim)? else { return Ok(None) };
            start = start.max(first);
        }

        let mut withdrawals = self.withdrawals(branch, &known)?;
        let all = claims.iter().chain(withdrawals.iter().map(|withdrawal| &withdrawal.claim));
        let mut candidates: Vec<_> = all.flat_map(|claim| &claim.trail.commits).copied().collect();
        candidates.retain(|&candidate| candidate >= start);
        candidates.sort_unstable();
        candidates.dedup();
        for candidate in candidates {
            // A line that forked earlier may still have what the branch only brings back.
            let is_later = branch.bases.iter().all(|&base| graph.contains(candidate, base));
            let wanted = if is_later { Match::Holds } else { Match::Makes };
            if graph.may_hide(&known, candidate) && !is_later
                || !self.has_all(candidate, &mut claims, wanted)?
            {
                continue;
            }
            self.assume_apart(candidate, branch.tip);
            if self.honours(candidate, &mut withdrawals, graph.date(last))? {
                let went_on = graph.date(last) > graph.date(candidate) && self.is_return(last)?;
                return Ok((!went_on).then_some(candidate));
            }
        }
        Ok(None)
    }

    /// Merging many bases is slow, so try the files that were edited last before all the others.
    fn may_have_last_edits(&mut self, branch: &Topic, last: Node, known: &Ancestry) -> Try<bool> {
        let edits = self.cache.changes(self.graph.parent(last), last)?;
        let mut changes = self.work_at(&branch.bases, branch.tip, edits)?;
        // An added file may be a rename, which only the whole change can show.
        changes.retain(|change| change.old.is_some());
        let Some(claims) = self.claims(changes, branch.tip, known)? else { return Ok(false) };
        for mut claim in claims {
            if self.first_holder(&mut claim)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn first_holder(&mut self, claim: &mut Claim) -> Try<Option<Node>> {
        for node in claim.trail.commits.clone() {
            if self.has(node, claim, Match::Holds)? {
                return Ok(Some(node));
            }
        }
        Ok(None)
    }

    fn has_all(&mut self, node: Node, claims: &mut [Claim], wanted: Match) -> Try<bool> {
        for number in 0..claims.len() {
            if !self.has(node, &mut claims[number], wanted)? {
                // It is likely to fail the next candidate too.
                claims[..=number].rotate_right(1);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A file that the branch added can land in stages, with the target's edits in between. The
    /// last version that the target took as it was is then the base for the rest.
    fn find_taken_draft(&mut self, branch: &Topic, claim: &mut Claim) -> Try<()> {
        let (None, Some(ours)) = (claim.change.old, claim.change.new) else { return Ok(()) };
        let mut taken = Vec::new();
        for &node in &claim.trail.commits {
            match self.cache.entry(Some(node), &claim.change.path)? {
                Some(entry) if entry == ours => return Ok(()),
                entry => taken.extend(entry.map(|entry| (node, entry))),
            }
        }
        for &node in branch.commits.iter().rev() {
            let draft = self.cache.entry(Some(node), &claim.change.path)?;
            claim.draft = taken.iter().find(|(_, entry)| Some(*entry) == draft).copied();
            if claim.draft.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// Whether the commits that lead to `last` only return to an earlier state of the branch.
    fn is_return(&mut self, last: Node) -> Try<bool> {
        let graph = self.graph;
        let tree = self.cache.root(Some(last))?;
        let earlier = std::iter::successors(graph.parent(last), |&node| graph.parent(node));
        let mut has_left = false;
        for node in earlier.take_while(|&node| !graph.in_target(node)) {
            let is_same = self.cache.root(Some(node))? == tree;
            if is_same && has_left {
                return Ok(true);
            }
            has_left |= !is_same;
        }
        Ok(false)
    }
}
