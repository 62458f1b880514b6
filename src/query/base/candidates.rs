//! Lists the branches that can be a base: the long-lived ones, every local one, and of the many
//! remote-tracking ones only those that have something to do with a local branch.

use super::graph::TopicGraph;
use super::member::{MemberKind, Members};
use crate::base::Result;
use crate::git::refs::{FullName, Listed, name};
use crate::git::repo::Repo;
use crate::git::revision::{self, tracking};
use crate::query::copies::{self, is_pull_request, without_remote};
use crate::query::protection::Protection;
use crate::query::target::is_in_original_remote;
use crate::query::{Branch, Inquiry, Kind, Target, TargetSource};
use gix::ObjectId;
use rustc_hash::FxHashMap;

/// Decides which branches are long-lived, and adds branches as members.
pub struct Candidates<'a> {
    repo: &'a Repo,
    targets: &'a [Target],
    protection: Protection<'a>,
    /// The remote-tracking branches with protected names.
    long_lived: Vec<Branch>,
    /// The names of the others, end to end, since there may be 50,000.
    topic_names: Vec<u8>,
    /// Where each of those names ends.
    topic_ends: Vec<usize>,
    topic_ids: Vec<ObjectId>,
}

impl<'a> Candidates<'a> {
    /// List the remote-tracking branches.
    pub fn list(repo: &'a Repo, targets: &'a [Target]) -> Result<Self> {
        let protection = Protection::configured(repo)?;
        let (long_lived, topic_names, topic_ends, topic_ids) = Default::default();
        let mut all =
            Self { repo, targets, protection, long_lived, topic_names, topic_ends, topic_ids };
        repo.refs.for_each(name::REMOTES, |name, listed| {
            let Listed::Ref { id, symref: None, .. } = listed else { return Ok(()) };
            if all.is_protected(name)? {
                all.long_lived.push(Branch::new(FullName::new(name), Kind::Remote, id));
            } else {
                all.topic_names.extend_from_slice(name);
                all.topic_ends.push(all.topic_names.len());
                all.topic_ids.push(id);
            }
            Ok(())
        })?;
        Ok(all)
    }

    /// Add those of `branches` that lead to a commit, and return the number of each.
    pub fn add(
        &self,
        inquiry: &mut Inquiry,
        members: &mut Members,
        branches: &[Branch],
    ) -> Result<Vec<Option<usize>>> {
        let mut numbers = Vec::new();
        for (branch, tip) in branches.iter().zip(inquiry.tips(branches)?) {
            let known = members.number(&branch.name);
            let (Some(tip), None) = (tip, known) else {
                numbers.push(known);
                continue;
            };
            let kind = self.kind(branch.symref.as_ref().unwrap_or(&branch.name))?;
            let branch = Branch { id: inquiry.history()?.id(tip), ..branch.clone() };
            numbers.push(Some(members.add(branch, tip, kind)));
        }
        Ok(numbers)
    }

    fn kind(&self, name: &FullName) -> Result<MemberKind> {
        let is_long_lived =
            self.targets.iter().any(|target| target.is(name)) || self.is_protected(name)?;
        Ok(if is_long_lived { MemberKind::LongLived } else { MemberKind::Topic })
    }

    /// A contributor's `bob/main` is the branch of his pull request, and no place where work lands.
    fn is_protected(&self, name: &[u8]) -> Result<bool> {
        let short = without_remote(self.repo, name)?;
        if self.protection.position(short).is_none() {
            return Ok(false);
        }
        let is_namesake =
            |target: &Target| target.local.as_ref().is_some_and(|it| it.short() == short);
        let is_contributors = name.starts_with(name::REMOTES.as_bytes())
            && !name.starts_with(b"refs/remotes/origin/")
            && !is_in_original_remote(name);
        Ok(!(is_contributors && self.targets.iter().any(is_namesake)))
    }

    /// The local branches that are not symbolic.
    pub fn locals(&self) -> Result<Vec<Branch>> {
        let mut locals = Vec::new();
        self.repo.refs.for_each(name::HEADS, |name, listed| {
            if let Listed::Ref { id, symref: None, .. } = listed {
                locals.push(Branch::new(FullName::new(name), Kind::Local, id));
            }
            Ok(())
        })?;
        Ok(locals)
    }

    /// The branches that work goes to: the targets, and then the long-lived ones in the order in
    /// which they win a tie. Work has arrived only when it is on the remote, so a local branch
    /// counts only if no remote has its name.
    pub fn lines(&self, inquiry: &mut Inquiry, members: &Members) -> Result<Vec<Target>> {
        let (repo, mut lines) = (self.repo, self.targets.to_vec());
        if !lines.is_empty() && lines.iter().all(|line| line.source == TargetSource::Named) {
            return Ok(lines);
        }
        let locals =
            members.iter().filter(|it| it.kind == MemberKind::LongLived).map(|it| &it.branch);
        let mut ranked = Vec::new();
        for branch in self.long_lived.iter().chain(locals) {
            let short = without_remote(repo, &branch.name)?;
            let local = FullName::local(short);
            let is_stand_in =
                || ranked.iter().any(|(_, it): &(_, Target)| it.local.as_ref() == Some(&local));
            if lines.iter().any(|line| line.is(&branch.name))
                || (branch.kind == Kind::Local && is_stand_in())
            {
                continue;
            }
            let Some(commit) = inquiry.history()?.peel(&branch.id)? else { continue };
            // `develop` before a release, `3.x` before `3.1.x`, and the target's remote first.
            let is_elsewhere = !self.is_preferred(&branch.name, short)?;
            let rank = (self.protection.position(short), short.len(), is_elsewhere);
            let line = Target {
                commit,
                id: inquiry.history()?.id(commit),
                shown: revision::shorten(repo, &branch.name)?.into(),
                name: Some(branch.name.clone()),
                local: Some(local),
                source: TargetSource::Protected,
            };
            ranked.push((rank, line));
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        lines.extend(ranked.into_iter().map(|(_, line)| line));
        Ok(lines)
    }

    /// Whether the local branch `short` tracks `name`, or else the first target is on its remote.
    fn is_preferred(&self, name: &FullName, short: &[u8]) -> Result<bool> {
        if let Some(upstream) = tracking::upstream(self.repo, short)? {
            return Ok(upstream == *name);
        }
        let remote = &name[..name.len() - short.len()];
        Ok(self
            .targets
            .first()
            .and_then(|it| it.name.as_ref())
            .is_some_and(|it| it.starts_with(remote)))
    }

    /// The remote-tracking topic that `source` names, or that is left of the local branch `source`.
    pub fn remote_topic(&self, source: &[u8]) -> Result<Option<Branch>> {
        let (repo, local) = (self.repo, FullName::local(source));
        if !name::is_valid(&local) || repo.refs.exists(&local)? {
            return Ok(None);
        }
        for name in
            std::iter::once(FullName::remote(source)).chain(copies::pushed_namesake(repo, &local)?)
        {
            if let Some(found) = repo.refs.resolve(&name)?
                && let Some(id) = found.id
                && self.kind(&found.name)? == MemberKind::Topic
            {
                return Ok(Some(Branch::new(found.name, Kind::Remote, id)));
            }
        }
        Ok(None)
    }

    /// The remote-tracking topics whose first parents lead into `graph`.
    pub fn remote_topics_in(
        &self,
        inquiry: &mut Inquiry,
        graph: &TopicGraph,
    ) -> Result<Vec<Branch>> {
        let history = inquiry.history()?;
        let tips = history.peel_all(self.topic_ids.iter())?;
        let mut found = Vec::new();
        for at in graph.leading_in(history, &tips)? {
            let start = at.checked_sub(1).map_or(0, |before| self.topic_ends[before]);
            let name = &self.topic_names[start..self.topic_ends[at]];
            // A pull request is a copy of some branch, and nobody's base.
            if !is_pull_request(name) {
                found.push(Branch::new(FullName::new(name), Kind::Remote, self.topic_ids[at]));
            }
        }
        Ok(found)
    }
}

/// Fill in `copy_of`.
pub fn pair_copies(repo: &Repo, members: &mut Members) -> Result<()> {
    let mut upstreams = FxHashMap::default();
    for (at, member) in members.iter().enumerate() {
        upstreams.extend(copies::own_upstream(repo, &member.branch.name)?.map(|name| (name, at)));
    }
    for at in 0..members.len() {
        let Branch { name, kind: Kind::Remote, .. } = &members[at].branch else { continue };
        let namesake = members.number(&FullName::local(without_remote(repo, name)?));
        members[at].copy_of = upstreams.get(name).copied().or(namesake);
    }
    Ok(())
}
