//! `-d` and `-D`.

use super::deletion::delete_and_report;
use super::{Context, Outcome, hints, names};
use crate::base::Result;
use crate::change::{Change, Removal};
use crate::cli::request::{DeleteArgs, Force, Namespace, Run};
use crate::git::history::Commit;
use crate::git::refs::{FullName, Referent, Resolved, name};
use crate::git::repo::Repo;
use crate::git::repo::worktrees::Use;
use crate::git::revision::tracking;
use crate::query::{Branch, Inquiry, Kind, Landed, landings_that_outlast};
use bstr::BString;
use gix::ObjectId;

/// A ref that was named, and what is known of it.
struct Candidate<'a> {
    name: FullName,
    /// `None` if it does not exist.
    held: Option<Referent>,
    used: Option<Use<'a>>,
    /// Only where it has to be merged.
    merging: Option<Merging>,
}

/// Whether a branch is merged to its upstream, or without one to HEAD.
struct Merging {
    is_merged: bool,
    /// The upstream, if HEAD would have given the other answer.
    disagreeing: Option<FullName>,
    /// Where it landed all the same, if anyone wants to know.
    landed: Option<Landed>,
}

/// What `-d` does with a branch that has landed without being merged.
#[derive(Clone, Copy, PartialEq)]
enum IfLanded {
    Refuse,
    /// Refuse, and say where it landed.
    Hint,
    Delete,
}

/// Delete those that may go, and say why the others may not.
pub(super) fn run(context: &mut Context, args: &DeleteArgs) -> Result<Outcome> {
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    // A mark that cannot be expanded ends the command, after the complaints about earlier names.
    let mut names = Vec::new();
    let expansion: Result<()> = args.names.iter().try_for_each(|text| {
        names.push(names::in_namespace(repo, text, args.namespace)?);
        Ok(())
    });
    let mut candidates = look_up(repo, names, args.namespace)?;
    let mut change = Change::default();
    if args.force == Force::No && args.namespace == Namespace::Local {
        check_merging(inquiry, &mut candidates)?;
        if look_for_landings(inquiry, &mut candidates)? == IfLanded::Delete {
            change = admit_landed(&mut candidates);
        }
        context.progress.clear();
    }
    let mut doomed = Vec::new();
    for candidate in candidates {
        doomed.extend(allow(inquiry, candidate, args.namespace)?);
    }
    expansion?;
    delete_and_report(context, &doomed, change, Run::Real)?;
    Ok(if doomed.len() < args.names.len() { Outcome::Failure } else { Outcome::Success })
}

fn look_up(repo: &Repo, names: Vec<FullName>, namespace: Namespace) -> Result<Vec<Candidate<'_>>> {
    let in_use = match namespace {
        Namespace::Local => repo.branches_in_use()?,
        Namespace::Remote => Default::default(),
    };
    let candidate = |name: FullName| {
        let (held, used) = (repo.refs.target(&name)?, in_use.get(&name).copied());
        Ok(Candidate { name, held, used, merging: None })
    };
    names.into_iter().map(candidate).collect()
}

/// One walk answers for all branches.
fn check_merging(inquiry: &mut Inquiry, candidates: &mut [Candidate]) -> Result<()> {
    let head = inquiry.repo.head()?.id.map(|id| inquiry.commit(&id)).transpose()?.flatten();
    let (mut upstreams, mut pairs) = (Vec::new(), Vec::new());
    for Candidate { name, held, used, .. } in candidates.iter() {
        let tip = match held.as_ref().and_then(Referent::id) {
            Some(id) if used.is_none() => inquiry.history()?.peel(&id)?,
            _ => None,
        };
        let upstream = if tip.is_some() { live_upstream(inquiry, name)? } else { None };
        let (upstream, base) = upstream.unzip();
        pairs.extend([tip.zip(base.or(head)), tip.zip(head)]);
        upstreams.push(upstream);
    }
    let answers = inquiry.are_merged(&pairs)?;
    let answers = answers.as_chunks().0.iter().zip(upstreams);
    for (candidate, (&[is_merged, is_in_head], upstream)) in candidates.iter_mut().zip(answers) {
        let disagreeing = upstream.filter(|_| head.is_some() && is_merged != is_in_head);
        candidate.merging = Some(Merging { is_merged, disagreeing, landed: None });
    }
    Ok(())
}

/// Find where the unmerged branches landed, unless nothing would come of it.
fn look_for_landings(inquiry: &mut Inquiry, candidates: &mut [Candidate]) -> Result<IfLanded> {
    let (repo, mut branches, mut unmerged) = (inquiry.repo, Vec::new(), Vec::new());
    for Candidate { name, held, used, merging } in candidates {
        if let (Some(Referent::Object(id)), None, Some(merging)) = (held, used, merging)
            && !merging.is_merged
        {
            let (name, id) = (name.clone(), *id);
            branches.push(Branch::new(name, Kind::Local, id));
            unmerged.push(merging);
        }
    }
    let if_landed = if branches.is_empty() {
        IfLanded::Refuse
    } else if repo.config.bool("branch2.deletelanded")? == Some(true) {
        IfLanded::Delete
    } else if hints::are_wanted(repo)? {
        IfLanded::Hint
    } else {
        IfLanded::Refuse
    };
    let landings = match if_landed {
        IfLanded::Refuse => Vec::new(),
        // A hint that cannot be worked out must not change how git's command ends.
        IfLanded::Hint => landings_that_outlast(inquiry, &branches).unwrap_or_default(),
        IfLanded::Delete => landings_that_outlast(inquiry, &branches)?,
    };
    unmerged.into_iter().zip(landings).for_each(|(merging, landed)| merging.landed = landed);
    Ok(if_landed)
}

/// Count the landed branches as merged. Git would not delete them, so that must be undoable.
fn admit_landed(candidates: &mut [Candidate]) -> Change {
    let mut change = Change::default();
    for merging in candidates.iter_mut().filter_map(|candidate| candidate.merging.as_mut()) {
        if merging.landed.is_some() {
            *merging = Merging { is_merged: true, disagreeing: None, landed: None };
            change = Change::undoable();
        }
    }
    change
}

/// The upstream's name and commit, if it has one.
fn live_upstream(inquiry: &mut Inquiry, branch: &[u8]) -> Result<Option<(FullName, Commit)>> {
    let repo = inquiry.repo;
    let Some(configured) = tracking::upstream(repo, name::without_kind(branch))? else {
        return Ok(None);
    };
    let Some(Resolved { name, id: Some(id), .. }) = repo.refs.resolve(&configured)? else {
        return Ok(None);
    };
    Ok(inquiry.commit(&id)?.map(|commit| (name, commit)))
}

/// `None`, after saying why, if it may not go.
fn allow(
    inquiry: &mut Inquiry,
    candidate: Candidate,
    namespace: Namespace,
) -> Result<Option<Removal>> {
    let (repo, Candidate { name, held, used, merging }) = (inquiry.repo, candidate);
    let short = name.short();
    if let Some(used) = used {
        repo.reporter.error(bformat!(
            "cannot delete branch '{}' used by worktree at '{}'{}",
            short,
            used.bisecting.unwrap_or(used.worktree).path,
            if used.bisecting.is_some() { " for bisect" } else { "" }
        ));
        return Ok(None);
    }
    let Some(held) = held else {
        repo.reporter.error(not_found(repo, namespace, short)?);
        return Ok(None);
    };
    let is_allowed = match (held.id().filter(|_| name::is_valid(&name)), merging) {
        (Some(id), Some(merging)) => merging.allows(inquiry, &name, &id)?,
        _ => true,
    };
    Ok(is_allowed.then_some(Removal { name, held }))
}

fn not_found(repo: &Repo, namespace: Namespace, short: &[u8]) -> Result<BString> {
    Ok(if namespace == Namespace::Remote {
        bformat!("remote-tracking branch '{}' not found", short)
    } else if repo.refs.target(&FullName::remote(short))?.is_some() {
        bformat!("branch '{}' not found.\nDid you forget --remote?", short)
    } else {
        bformat!("branch '{}' not found", short)
    })
}

impl Merging {
    fn allows(&self, inquiry: &mut Inquiry, name: &[u8], id: &ObjectId) -> Result<bool> {
        let (repo, short) = (inquiry.repo, name::without_kind(name));
        if inquiry.commit(id)?.is_none() {
            repo.reporter.error(bformat!("couldn't look up commit object for '{}'", name));
            return Ok(false);
        }
        if let Some(upstream) = &self.disagreeing {
            let (action, state, contrast) = match self.is_merged {
                true => ("deleting", "has been merged", "but not yet merged"),
                false => ("not deleting", "is not yet merged", "even though it is merged"),
            };
            repo.reporter.warning(bformat!(
                "{} branch '{}' that {} to\n         '{}', {} to HEAD",
                action,
                short,
                state,
                upstream,
                contrast
            ));
        }
        if !self.is_merged {
            repo.reporter.error(bformat!("the branch '{}' is not fully merged", short));
            repo.reporter.verbatim(repo.advice(
                "forceDeleteBranch",
                bformat!("If you are sure you want to delete it, run 'git branch -D {}'", short),
            )?);
            if let Some(landed) = &self.landed {
                hints::landed_all_the_same(repo, short, landed)?;
            }
        }
        Ok(self.is_merged)
    }
}
