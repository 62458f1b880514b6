//! Choosing branches: by name first, then by the questions that cost more.

use super::{Branch, Inquiry, Kind, Link, Target, keep_where, landings, likelihoods};
use crate::base::{Result, glob};
use crate::git::history::Commit;
use crate::git::refs::{FullName, Listed, name};
use crate::git::repo::Repo;
use crate::git::revision;
use bstr::BString;
use gix::ObjectId;

/// Which branches are looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scope {
    #[default]
    Local,
    Remote,
    All,
}

/// What a branch must satisfy to be selected.
#[derive(Default)]
pub struct Filter {
    pub scope: Scope,
    pub patterns: Vec<BString>,
    pub case: glob::Case,
    pub points_at: Vec<ObjectId>,
    pub contains: Vec<Commit>,
    pub no_contains: Vec<Commit>,
    pub merged: Vec<Commit>,
    pub no_merged: Vec<Commit>,
    pub forked: Vec<UpstreamPattern>,
    pub gone: bool,
    /// The time after which nothing may have happened to it.
    pub stale: Option<u64>,
    pub landed: Vec<Target>,
    pub no_landed: Vec<Target>,
    pub likely: Vec<Target>,
}

impl Filter {
    /// Whether it asks about nothing but names.
    pub fn is_by_name(&self) -> bool {
        let Self {
            scope: _,
            patterns: _,
            case: _,
            points_at,
            contains,
            no_contains,
            merged,
            no_merged,
            forked,
            gone,
            stale,
            landed,
            no_landed,
            likely,
        } = self;
        [contains, no_contains, merged, no_merged].iter().all(|commits| commits.is_empty())
            && [landed, no_landed, likely].iter().all(|targets| targets.is_empty())
            && points_at.is_empty()
            && forked.is_empty()
            && !gone
            && stale.is_none()
    }

    /// The targets of `--landed` and `--no-landed`.
    pub fn landed_targets(&self) -> Vec<Target> {
        [&self.landed[..], &self.no_landed].concat()
    }

    /// Those and the targets of `--likely`.
    pub fn named_targets(&self) -> Vec<Target> {
        [&self.landed[..], &self.no_landed, &self.likely].concat()
    }
}

/// The argument of `--forked` or `--delete-merged`.
pub enum UpstreamPattern {
    Glob(BString),
    Ref(FullName),
}

impl UpstreamPattern {
    /// A glob if it has a wildcard, and otherwise a branch.
    pub fn parse(repo: &Repo, text: &[u8]) -> Result<Self> {
        if text.iter().any(|byte| b"*?[".contains(byte)) {
            return Ok(Self::Glob(text.into()));
        }
        match revision::find_ref(repo, text)? {
            Some(found) if !found.is_ambiguous && found.name.short() != &found.name[..] => {
                Ok(Self::Ref(found.name))
            }
            _ => Err(fatal!("'{}' is not a valid branch or pattern", text)),
        }
    }

    fn matches(&self, upstream: &FullName) -> bool {
        match self {
            Self::Glob(pattern) => glob::matches_path(pattern, upstream.short(), glob::Case::Exact),
            Self::Ref(name) => name == upstream,
        }
    }
}

impl Inquiry<'_> {
    /// Local branches, then remote-tracking ones, each in name order, then a detached HEAD.
    pub fn select(&mut self, filter: &Filter) -> Result<Vec<Branch>> {
        let mut branches = Vec::new();
        each_by_name(self.repo, filter, |branch| {
            branches.push(branch.clone());
            Ok(())
        })?;
        if !filter.points_at.is_empty() {
            let answers = branches
                .iter()
                .map(|branch| self.points_at(branch, &filter.points_at))
                .collect::<Result<Vec<_>>>()?;
            keep_where(&mut branches, answers);
        }
        if !filter.forked.is_empty() || filter.gone {
            let answers = branches
                .iter()
                .map(|branch| self.has_wanted_upstream(branch, filter))
                .collect::<Result<Vec<_>>>()?;
            keep_where(&mut branches, answers);
        }
        if let Some(since) = filter.stale {
            self.keep_stale(&mut branches, since)?;
        }
        self.keep_by_ancestry(&mut branches, filter)?;
        if !filter.likely.is_empty() {
            let likelihoods = likelihoods(self, &branches, &filter.likely)?;
            keep_where(&mut branches, likelihoods.iter().map(Option::is_some));
        }
        for (targets, wanted) in [(&filter.landed, true), (&filter.no_landed, false)] {
            if !targets.is_empty() {
                let landings = landings(self, &branches, targets)?;
                keep_where(&mut branches, landings.iter().map(|it| it.is_some() == wanted));
            }
        }
        Ok(branches)
    }

    /// Our own views have no line for a branch that leads to no commit, and warn of it instead.
    pub fn keep_commits(&mut self, branches: &mut Vec<Branch>) -> Result<()> {
        let tips = self.tips(branches)?;
        for (branch, _) in branches.iter().zip(&tips).filter(|(_, tip)| tip.is_none()) {
            let warning = bformat!("ignoring {}, which leads to no commit", branch.name);
            self.repo.reporter.warning(warning);
        }
        keep_where(branches, tips.iter().map(Option::is_some));
        Ok(())
    }

    fn points_at(&mut self, branch: &Branch, wanted: &[ObjectId]) -> Result<bool> {
        if wanted.contains(&branch.id) {
            return Ok(true);
        }
        let history = self.history()?;
        if history.is_recorded(&branch.id)
            || history.peel(&branch.id)?.is_some_and(|commit| history.id(commit) == branch.id)
        {
            return Ok(false);
        }
        let chain = self.repo.objects()?.reader().tag_chain(&branch.id)?;
        Ok(chain
            .ok_or_else(|| fatal!("malformed object at '{}'", branch.name))?
            .iter()
            .any(|(id, _)| wanted.contains(id)))
    }

    fn has_wanted_upstream(&self, branch: &Branch, filter: &Filter) -> Result<bool> {
        let Some(upstream) = self.tracked(branch, Link::Upstream)? else { return Ok(false) };
        let is_forked = filter.forked.is_empty()
            || filter.forked.iter().any(|pattern| pattern.matches(&upstream));
        Ok(is_forked && !(filter.gone && self.repo.refs.exists(&upstream)?))
    }

    fn keep_by_ancestry(&mut self, branches: &mut Vec<Branch>, filter: &Filter) -> Result<()> {
        let questions = [
            (&filter.contains, true, true),
            (&filter.no_contains, true, false),
            (&filter.merged, false, true),
            (&filter.no_merged, false, false),
        ];
        if questions.iter().all(|(commits, ..)| commits.is_empty()) {
            return Ok(());
        }
        let tips = self.tips(branches)?;
        keep_where(branches, tips.iter().map(Option::is_some));
        let mut tips: Vec<_> = tips.into_iter().flatten().collect();
        let history = self.history()?;
        for (commits, asks_contains, wanted) in
            questions.into_iter().filter(|(commits, ..)| !commits.is_empty())
        {
            let mut answers = if asks_contains {
                vec![false; tips.len()]
            } else {
                history.merged(&tips, commits)?
            };
            for &commit in commits.iter().filter(|_| asks_contains) {
                answers
                    .iter_mut()
                    .zip(history.contains(&tips, commit)?)
                    .for_each(|(any, contains)| *any |= contains);
            }
            keep_where(branches, answers.iter().map(|&answer| answer == wanted));
            keep_where(&mut tips, answers.iter().map(|&answer| answer == wanted));
        }
        Ok(())
    }
}

/// Visit the branches of the filter's scope and patterns, in the order of [`Inquiry::select`].
/// They are lent one at a time, so that a long listing need not hold them all.
pub fn each_by_name(
    repo: &Repo,
    filter: &Filter,
    mut visit: impl FnMut(&Branch) -> Result<()>,
) -> Result<()> {
    let is_wanted = |short: &[u8]| {
        filter.patterns.is_empty()
            || filter.patterns.iter().any(|pattern| glob::matches(pattern, short, filter.case))
    };
    let unnamed = |kind, id| Branch::new(FullName::head(), kind, id);
    for (prefix, kind, unless) in
        [(name::HEADS, Kind::Local, Scope::Remote), (name::REMOTES, Kind::Remote, Scope::Local)]
    {
        if filter.scope == unless {
            continue;
        }
        let mut branch = unnamed(kind, ObjectId::null(Default::default()));
        repo.refs.for_each(prefix, |name, listed| {
            match listed {
                Listed::Ref { id, symref, packed } if is_wanted(&name[prefix.len()..]) => {
                    branch.name.set(name);
                    (branch.id, branch.symref, branch.packed) = (id, symref, packed);
                    visit(&branch)?;
                }
                Listed::Ref { .. } => {}
                Listed::BadName => {
                    repo.reporter.warning(bformat!("ignoring ref with broken name {}", name))
                }
                Listed::Broken => repo.reporter.warning(bformat!("ignoring broken ref {}", name)),
            }
            Ok(())
        })?;
    }
    let head = repo.head()?;
    let is_listed = !head.is_symbolic && filter.scope != Scope::Remote && is_wanted(b"HEAD");
    head.id.filter(|_| is_listed).map_or(Ok(()), |id| visit(&unnamed(Kind::Detached, id)))
}
