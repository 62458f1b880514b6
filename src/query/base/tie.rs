//! Lets landings decide between long-lived branches that leave a branch equally few commits.
//!
//! Say `fix` forks below both `main` and `1.x`, and `main` has an older copy of its change. Then it
//! is a backport: it goes to `1.x`, and is kept until it lands there.

use super::graph::TopicGraph;
use super::member::{Member, Members};
use crate::base::Result;
use crate::git::refs::FullName;
use crate::query::copies::RemoteCopy;
use crate::query::landed::How;
use crate::query::{Inquiry, Landed, Target, TargetSource, verdicts};

/// Work is put on these to be tried out, so a landing there decides no tie.
const TRIAL_BRANCHES: [&str; 6] = ["next", "staging", "stage", "qa", "uat", "preprod"];

/// The lines that one branch could be going to. Line 0 is the default branch.
pub struct Tie {
    pub member: usize,
    /// The line that it goes to unless a landing says otherwise.
    pub favourite: usize,
    pub others: Vec<usize>,
    /// Whether its upstream or its reflog names the favourite.
    pub is_named: bool,
    pub copy: RemoteCopy,
    /// Whether the default branch has its very commits.
    pub is_in_default: bool,
    /// The favourite was fast-forwarded to it, or it has no work yet, and no reflog tells which.
    pub is_tip_on_favourite: bool,
}

/// What a line has of a branch's work.
#[derive(Clone, Copy, PartialEq)]
enum Finding {
    Nothing,
    /// Its copy has an earlier committer date than the branch's tip, as `main` has for a backport.
    Earlier,
    Accepted(How),
}

/// A tie that is still open, and what its favourite has of the work.
struct Dispute<'a> {
    tie: &'a mut Tie,
    on_favourite: Finding,
    /// The line that it goes to if none fits better.
    second_best: Option<usize>,
}

/// Where nothing is named, prefer the line that has merged the most of a branch's leading commits.
/// Those were its parent's, which went there.
pub fn prefer_merged_parents(
    inquiry: &mut Inquiry,
    graph: &TopicGraph,
    lines: &[Target],
    members: &Members,
    ties: &mut [Tie],
) -> Result<()> {
    let (mut asked, mut pairs) = (Vec::new(), Vec::new());
    for tie in ties.iter_mut().filter(|tie| !tie.is_named && !tie.others.is_empty()) {
        let Member { branch, tip, beginning, .. } = &members[tie.member];
        if branch.as_local().is_some()
            && beginning.start.is_none_or(|start| !graph.is_on_chain(start))
            && graph.node(&branch.id).is_some_and(|it| graph.commits[it].height > 1)
        {
            let others = tie.others.iter().copied().filter(|&line| !is_trial(&lines[line]));
            let tied: Vec<_> = std::iter::once(tie.favourite).chain(others).collect();
            pairs.extend(tied.iter().map(|&line| Some((*tip, lines[line].commit))));
            asked.push((tie, tied));
        }
    }
    let mut counts = inquiry.divergences(&pairs)?.into_iter().flatten();
    for (tie, tied) in asked {
        let own: Vec<_> = tied.into_iter().zip(counts.by_ref().map(|it| it.ahead)).collect();
        // A line that has all of them is a matter for the landings.
        if let Some(&(best, _)) =
            own.iter().min_by_key(|&&(_, ahead)| ahead).filter(|&&(_, ahead)| ahead > 0)
        {
            tie.switch_to(best);
        }
    }
    Ok(())
}

/// Give each tie the favourite that landings point to. Searches are slow, so a line is searched
/// only for the branches that it could win.
pub fn consult_landings(
    inquiry: &mut Inquiry,
    lines: &[Target],
    members: &Members,
    ties: &mut [Tie],
) -> Result<()> {
    let is_open = |tie: &&mut Tie| {
        tie.others
            .iter()
            .any(|&line| tie.may_yield_to(lines, line) || tie.may_be_backport_for(lines, line))
    };
    let dispute = |tie| Dispute { tie, on_favourite: Finding::Nothing, second_best: None };
    let mut disputes: Vec<_> = ties.iter_mut().filter(is_open).map(dispute).collect();
    for (line, target) in lines.iter().enumerate() {
        let is_asked = |it: &&mut Dispute| it.tie.favourite == line && !it.tie.is_tip_on_favourite;
        let asked: Vec<_> = disputes.iter_mut().filter(is_asked).collect();
        let found = findings(inquiry, target, asked.iter().map(|it| &members[it.tie.member]))?;
        for (dispute, found) in asked.into_iter().zip(found) {
            // This release is the favourite only by sort order. If the branch is still in review,
            // the copy here may be another backport.
            let is_in_review = matches!(dispute.tie.copy, RemoteCopy::Live(_));
            let is_copy = matches!(found, Finding::Accepted(How::Rebased | How::Squashed));
            let is_doubtful = is_copy && is_in_review && !dispute.tie.is_named && line != 0;
            dispute.on_favourite = if is_doubtful { Finding::Earlier } else { found };
        }
    }
    for (line, target) in lines.iter().enumerate() {
        let asked: Vec<_> = disputes.extract_if(.., |it| it.could_go_to(lines, line)).collect();
        let found = findings(inquiry, target, asked.iter().map(|it| &members[it.tie.member]))?;
        for (mut dispute, found) in asked.into_iter().zip(found) {
            let is_in_review = matches!(dispute.tie.copy, RemoteCopy::Live(_));
            let wins = match (dispute.on_favourite, found) {
                (_, Finding::Earlier) => false,
                // Of backports to two releases, the one in review is for the one that lacks it.
                (Finding::Earlier, found) => {
                    dispute.second_best.get_or_insert(line);
                    is_in_review == (found == Finding::Nothing)
                }
                (_, Finding::Accepted(how)) => dispute.tie.yields_to(lines, line, how),
                (_, Finding::Nothing) => false,
            };
            match wins {
                true => dispute.tie.switch_to(line),
                false => disputes.push(dispute),
            }
        }
    }
    for Dispute { tie, second_best, .. } in disputes {
        second_best.into_iter().for_each(|line| tie.switch_to(line));
    }
    Ok(())
}

impl Dispute<'_> {
    fn could_go_to(&self, lines: &[Target], line: usize) -> bool {
        self.tie.others.contains(&line)
            && match self.on_favourite {
                Finding::Nothing => self.tie.may_yield_to(lines, line),
                Finding::Earlier => self.tie.may_be_backport_for(lines, line),
                Finding::Accepted(_) => false,
            }
    }
}

impl Tie {
    fn switch_to(&mut self, line: usize) {
        self.others.push(std::mem::replace(&mut self.favourite, line));
        self.others.retain(|&other| other != line);
    }

    /// Whether a landing on `line` outweighs the favourite, which lacks the work. While a branch
    /// is in review, what another line has of it is only somebody's backport, or half of a hotfix.
    fn yields_to(&self, lines: &[Target], line: usize, how: How) -> bool {
        let is_target = |line: usize| lines[line].source != TargetSource::Protected;
        let are_targets = is_target(line) && is_target(self.favourite);
        match self.copy {
            _ if is_trial(&lines[line]) => false,
            _ if self.is_tip_on_favourite => line == 0 && how != How::Merged,
            _ if self.is_in_default && line == 0 => true,
            RemoteCopy::Gone => true,
            RemoteCopy::None => !self.is_named || are_targets,
            RemoteCopy::Live(_) => !self.is_named && are_targets,
        }
    }

    fn may_yield_to(&self, lines: &[Target], line: usize) -> bool {
        [How::Merged, How::Squashed].into_iter().any(|how| self.yields_to(lines, line, how))
    }

    /// Whether it would be meant for `line`, if the favourite had its change before it was made.
    fn may_be_backport_for(&self, lines: &[Target], line: usize) -> bool {
        !self.is_named
            && !is_trial(&lines[line])
            && lines[line].local != lines[self.favourite].local
    }
}

/// Whether work is put on `line` only to be tried out.
pub fn is_trial(line: &Target) -> bool {
    let is_named_so =
        |local: &FullName| TRIAL_BRANCHES.iter().any(|name| name.as_bytes() == local.short());
    line.source == TargetSource::Protected && line.local.as_ref().is_some_and(is_named_so)
}

fn findings<'a>(
    inquiry: &mut Inquiry,
    line: &Target,
    members: impl Iterator<Item = &'a Member> + Clone,
) -> Result<Vec<Finding>> {
    let branches: Vec<_> = members.clone().map(|member| member.branch.clone()).collect();
    let landings = verdicts::landings(inquiry, &branches, std::slice::from_ref(line))?;
    let history = inquiry.history()?;
    let finding = |(member, landed): (&Member, Option<Landed>)| {
        let Some(Landed { how, at, .. }) = landed else { return Ok(Finding::Nothing) };
        let landed = history.peel(&at)?.map(|at| history.date(at)).transpose()?;
        let finished = history.date(member.tip)?;
        let is_earlier = how != How::Merged && landed.is_some_and(|landed| landed < finished);
        Ok(if is_earlier { Finding::Earlier } else { Finding::Accepted(how) })
    };
    members.zip(landings).map(finding).collect()
}
