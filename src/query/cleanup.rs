//! Which landed branches may go, and why the others stay.

use super::{Branch, Filter, Inquiry, Kind, Link, Target};
use crate::base::{Result, glob};
use crate::query::landed::{How, Landing};
use bstr::{BString, ByteSlice};
use rustc_hash::FxHashMap;
use std::path::PathBuf;

const PROTECTED: [&str; 4] = ["main", "master", "develop", "trunk"];

/// Why a landed branch is kept.
#[derive(Clone, Debug, PartialEq)]
pub enum Keep {
    Target,
    InUse(PathBuf),
    Symbolic,
    OptedOut,
    Protected(BString),
    NoWorkYet,
    /// Of this branch, which stays.
    Upstream(BString),
}

impl Inquiry<'_> {
    /// For each landed local branch, the reason to keep it, if it has one.
    pub fn reasons_to_keep(
        &mut self,
        branches: &[Branch],
        landings: &[Option<Landing>],
        target: &Target,
    ) -> Result<Vec<Option<Keep>>> {
        let repo = self.repo;
        let (in_use, counterpart) = (repo.branches_in_use()?, target.local_counterpart(repo)?);
        let configured = repo
            .config
            .all("branch2.protect")
            .map(|entry| entry.text())
            .collect::<Result<Vec<_>>>()?;
        let protected: Vec<&[u8]> = if configured.is_empty() {
            PROTECTED.map(str::as_bytes).into()
        } else {
            configured.iter().flat_map(|globs| globs.fields()).collect()
        };
        let mut reasons = vec![None; branches.len()];
        let mut going = FxHashMap::default();
        for (at, (branch, landing)) in branches.iter().zip(landings).enumerate() {
            let (Some(landing), Kind::Local) = (landing, branch.kind) else { continue };
            let short = branch.short_name();
            reasons[at] = if counterpart.as_ref() == Some(&branch.name) {
                Some(Keep::Target)
            } else if let Some(used) = in_use.get(&branch.name) {
                Some(Keep::InUse(used.worktree.path.clone()))
            } else if branch.symref.is_some() {
                Some(Keep::Symbolic)
            } else if repo.config.bool(bformat!("branch.{}.deletemerged", short))? == Some(false) {
                Some(Keep::OptedOut)
            } else if let Some(&pattern) =
                protected.iter().find(|pattern| glob::matches(pattern, short, glob::Case::Exact))
            {
                Some(Keep::Protected(pattern.into()))
            } else if self.has_no_work(branch, landing, target)? {
                Some(Keep::NoWorkYet)
            } else {
                going.insert(&branch.name, at);
                None
            };
        }
        // A branch kept for another's sake keeps its own upstream in turn.
        let mut staying =
            if going.is_empty() { Vec::new() } else { self.select(&Filter::default())? };
        staying.retain(|branch| !going.contains_key(&branch.name));
        if !going.is_empty() && !self.outlives_cleanup(target, &staying)? {
            let id = self.history()?.id(target.commit);
            for (_, at) in going.extract_if(|_, at| branches[*at].id == id) {
                reasons[at] = Some(Keep::Target);
                staying.push(branches[at].clone());
            }
        }
        while let Some(branch) = staying.pop() {
            for needed in self.tracked(&branch, Link::Upstream)?.iter().chain(&branch.symref) {
                if let Some(at) = going.remove(needed) {
                    reasons[at] = Some(Keep::Upstream(branch.short_name().into()));
                    staying.push(branches[at].clone());
                }
            }
        }
        Ok(reasons)
    }

    /// A target that is no ref, like `topic~0`, may be held only by branches that have landed on it.
    fn outlives_cleanup(&mut self, target: &Target, staying: &[Branch]) -> Result<bool> {
        if target.name.as_ref().is_some_and(|name| name.starts_with(b"refs/")) {
            return Ok(true);
        }
        let tips = self.tips(staying)?.into_iter().zip(staying);
        let tips: Vec<_> =
            tips.filter_map(|(tip, branch)| tip.filter(|_| branch.kind == Kind::Local)).collect();
        Ok(self.history()?.contains(&tips, target.commit)?.contains(&true))
    }

    /// Whether `branch` counts as landed only because nothing has been committed on it.
    pub fn has_no_work(
        &mut self,
        branch: &Branch,
        landing: &Landing,
        target: &Target,
    ) -> Result<bool> {
        let log = self.repo.refs.store().open_log(&branch.name)?;
        let entries: Vec<_> = log.entries(self.repo.hash(), &self.repo.reporter).collect();
        let Some(start) =
            entries.first().and_then(|first| first.message.strip_prefix(b"branch: Created from "))
        else {
            return Ok(entries.is_empty() && self.history()?.id(target.commit) == branch.id);
        };
        // `git switch -c` on a finished branch starts new work; naming that branch copies its work.
        if landing.how != How::Merged && start != b"HEAD" {
            return Ok(false);
        }
        // A checkout of the remote's branch of this name came with that branch's work.
        let is_checkout =
            start.strip_suffix(branch.short_name()).is_some_and(|remote| remote.ends_with(b"/"))
                && landing.at != branch.id;
        Ok(!is_checkout
            && entries.iter().all(|entry| entry.new == branch.id || entry.new.is_null()))
    }
}
