//! Finds the commits that stay a topic's even though a long-lived branch was fast-forwarded to
//! them, as by `git push origin topic:staging`.

use super::chains::FirstParentChains;
use super::member::Member;
use super::start::MOST_OWN_COMMITS;
use super::tie::is_trial;
use crate::base::Result;
use crate::git::history::{Commit, History};
use crate::git::refs::FullName;
use crate::query::Target;

/// The commits that `member` has made since its start. If it was pushed to a trial branch that it
/// was not started from, also those below them that only trial branches have: its parent's.
pub fn own_commits(
    history: &mut History,
    chains: &mut FirstParentChains,
    lines: &[Target],
    member: &Member,
) -> Result<Vec<Commit>> {
    let mut own = match member.beginning.start {
        Some(start) => {
            history.first_parents_until(member.tip, start, MOST_OWN_COMMITS)?.unwrap_or_default()
        }
        None => Vec::new(),
    };
    let is_named = |line: &Target| {
        let mut sources = member.beginning.sources.iter();
        sources.any(|(name, _)| line.is(&FullName::local(name)) || line.is(&FullName::remote(name)))
    };
    let is_idle_trial: Vec<_> =
        lines.iter().map(|line| is_trial(line) && !is_named(line)).collect();
    let mut parents = vec![own.last().copied().unwrap_or(member.tip)];
    while let Some(&commit) = parents.first().filter(|_| is_idle_trial.contains(&true)) {
        if own.len() > MOST_OWN_COMMITS || !history.is_present(commit)? {
            break;
        }
        let date = history.date(commit)?;
        chains.read_down_to(history, date)?;
        let mut holders = (0..lines.len()).filter(|&line| chains.has(line, commit));
        if chains.spot(commit).is_none() || !holders.all(|line| is_idle_trial[line]) {
            break;
        }
        own.push(commit);
        history.parents(commit, &mut parents)?;
    }
    Ok(own)
}
