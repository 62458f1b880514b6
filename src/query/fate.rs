//! What became of each branch's work, over several targets.

use super::landed::{self, How, Landing, Verdict};
use super::{Branch, Inquiry, Kind, Link, Target};
use crate::base::Result;
use crate::git::history::Commit;
use crate::git::refs::{FullName, name};
use bstr::{BString, ByteSlice};
use gix::ObjectId;

/// How and where a branch landed.
#[derive(Clone, Debug, PartialEq)]
pub struct Landed {
    pub how: How,
    /// The commit of the target that completed the landing.
    pub at: ObjectId,
    /// The target, as it is shown.
    pub target: BString,
    /// The branch's upstream, if that is what landed, with later commits on top of the branch.
    pub through: Option<FullName>,
}

/// The commit that looks like the reviewed form of a branch which has not landed.
#[derive(Clone, Debug, PartialEq)]
pub struct Likely {
    pub at: ObjectId,
    /// The target, as it is shown.
    pub target: BString,
}

/// How far a search goes. Looking for a likely commit costs more.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Proof,
    Likeness,
}

/// An upstream that has all of its branch and more, and so can land for it.
struct StandIn {
    name: FullName,
    tip: Commit,
}

impl Inquiry<'_> {
    /// For each branch, its landing on the first of `targets` that it has landed on.
    pub fn landings(
        &mut self,
        branches: &[Branch],
        targets: &[Target],
    ) -> Result<Vec<Option<Landed>>> {
        self.land(branches, targets, Depth::Proof)
    }

    /// For each branch that has landed on none of `targets`, the first likely commit. Whoever
    /// wants the landings too should ask this first: one search then answers both.
    pub fn likelihoods(
        &mut self,
        branches: &[Branch],
        targets: &[Target],
    ) -> Result<Vec<Option<Likely>>> {
        let landings = self.land(branches, targets, Depth::Likeness)?;
        let tips = self.tips(branches)?;
        let likely = |tip: Commit| {
            targets.iter().find_map(|target| {
                let at = (*self.likely.get(&(target.commit, tip))?)?;
                Some(Likely { at, target: target.shown.clone() })
            })
        };
        let open = tips.into_iter().zip(landings).map(|(tip, it)| tip.filter(|_| it.is_none()));
        Ok(open.map(|tip| tip.and_then(likely)).collect())
    }

    /// The landings on those default targets that would still be there without `branches`. A
    /// target has always landed on itself, which is no reason to delete it.
    pub fn landings_that_outlast(&mut self, branches: &[Branch]) -> Result<Vec<Option<Landed>>> {
        let mut targets = self.default_targets()?;
        targets.retain(|target| {
            target.name.as_ref().is_some_and(|name| branches.iter().all(|it| it.name != *name))
        });
        self.landings(branches, &targets)
    }

    fn land(
        &mut self,
        branches: &[Branch],
        targets: &[Target],
        depth: Depth,
    ) -> Result<Vec<Option<Landed>>> {
        let tips = self.tips(branches)?;
        let stand_ins = self.stand_ins(branches, &tips)?;
        let mut found: Vec<Option<Landed>> = vec![None; branches.len()];
        for target in self.worth_searching(targets)? {
            let open: Vec<_> = (0..branches.len()).filter(|&at| found[at].is_none()).collect();
            let asked = open.iter().map(|&at| [tips[at], stand_ins[at].as_ref().map(|it| it.tip)]);
            self.search(target.commit, asked.flatten().flatten().collect(), depth)?;
            let landed = |tip: Commit, through: Option<&FullName>| {
                let Landing { how, at } = (*self.landings.get(&(target.commit, tip))?)?;
                Some(Landed { how, at, target: target.shown.clone(), through: through.cloned() })
            };
            for at in open {
                let by_upstream =
                    || stand_ins[at].as_ref().and_then(|it| landed(it.tip, Some(&it.name)));
                found[at] = tips[at].and_then(|tip| landed(tip, None)).or_else(by_upstream);
            }
        }
        Ok(found)
    }

    /// A target that an earlier one contains has nothing to add.
    pub(super) fn worth_searching<'t>(&mut self, targets: &'t [Target]) -> Result<Vec<&'t Target>> {
        let mut kept = Vec::<&Target>::new();
        for target in targets {
            let earlier: Vec<_> = kept.iter().map(|earlier| earlier.commit).collect();
            if earlier.is_empty() || self.history()?.merged(&[target.commit], &earlier)? == [false]
            {
                kept.push(target);
            }
        }
        Ok(kept)
    }

    /// Ask the engine about those of `tips` that it has not answered for yet.
    fn search(&mut self, target: Commit, mut tips: Vec<Commit>, depth: Depth) -> Result<()> {
        tips.retain(|&tip| match self.landings.get(&(target, tip)) {
            None => true,
            Some(None) => depth == Depth::Likeness && !self.likely.contains_key(&(target, tip)),
            Some(Some(_)) => false,
        });
        tips.sort_unstable();
        tips.dedup();
        if tips.is_empty() {
            return Ok(());
        }
        let (objects, progress) = (self.repo.objects()?, self.progress);
        let keys = tips.iter().map(|&tip| (target, tip));
        if depth == Depth::Proof {
            let landings = landed::judge(objects, self.history()?, target, &tips, progress)?;
            self.landings.extend(keys.zip(landings));
            return Ok(());
        }
        let verdicts = landed::appraise(objects, self.history()?, target, &tips, progress)?;
        for (key, verdict) in keys.zip(verdicts) {
            let (landing, likely) = match verdict {
                Verdict::Landed(landing) => (Some(landing), None),
                Verdict::Likely(at) => (None, Some(at)),
                Verdict::Open => (None, None),
            };
            self.landings.insert(key, landing);
            self.likely.insert(key, likely);
        }
        Ok(())
    }

    fn stand_ins(
        &mut self,
        branches: &[Branch],
        tips: &[Option<Commit>],
    ) -> Result<Vec<Option<StandIn>>> {
        let (mut candidates, mut pairs) = (Vec::new(), Vec::new());
        for (branch, &tip) in branches.iter().zip(tips) {
            let upstream = match self.own_upstream(branch)? {
                Some(name) => self.remote_branch(name)?.filter(|it| it.id != branch.id),
                None => None,
            };
            let theirs = match &upstream {
                Some(upstream) => self.history()?.peel(&upstream.id)?,
                None => None,
            };
            pairs.push(tip.zip(theirs));
            candidates.push(upstream.zip(theirs).map(|(it, tip)| StandIn { name: it.name, tip }));
        }
        let answers = candidates.into_iter().zip(self.are_merged(&pairs)?);
        Ok(answers.map(|(candidate, is_behind)| candidate.filter(|_| is_behind)).collect())
    }

    /// The upstream, if it is the same branch on a remote, rather than one that this was cut from.
    /// There its name may have a prefix, as `alice/topic` has.
    pub(super) fn own_upstream(&self, branch: &Branch) -> Result<Option<FullName>> {
        let Some(ours) = branch.as_local() else { return Ok(None) };
        let Some((remote, merge)) = self.repo.remotes()?.branch(ours).upstream() else {
            return Ok(None);
        };
        let theirs = name::without_kind(merge);
        let extends = |long: &[u8], short: &[u8]| {
            long.strip_suffix(short).is_some_and(|prefix| prefix.ends_with_str("/"))
        };
        let is_same = ours == theirs || extends(theirs, ours) || is_pull_request(merge);
        if remote == "." || !is_same {
            return Ok(None);
        }
        self.tracked(branch, Link::Upstream)
    }

    /// The remote-tracking ref `name` as a branch, if it exists.
    pub(super) fn remote_branch(&self, name: FullName) -> Result<Option<Branch>> {
        let id = self.repo.refs.id(&name)?;
        Ok(id.map(|id| Branch::new(name, Kind::Remote, id)))
    }
}

/// Whether `name` is how a forge, or a common refspec, names a pull request: `refs/pull/7/head`,
/// `merge-requests/7/head`, `origin/pr/7`.
pub(super) fn is_pull_request(name: &[u8]) -> bool {
    const KINDS: [&str; 6] = ["pull", "pr", "mr", "merge-requests", "pull-requests", "changes"];
    let parts: Vec<_> = name.split_str("/").collect();
    parts.array_windows().any(|[kind, number]| {
        KINDS.iter().any(|known| known.as_bytes() == *kind) && number.iter().all(u8::is_ascii_digit)
    })
}
