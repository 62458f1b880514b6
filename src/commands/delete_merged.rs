//! `--delete-merged`: delete the branches whose upstream has all their commits.

use super::Context;
use super::deletion::delete_and_report;
use crate::base::Result;
use crate::change::{Change, Removal};
use crate::cli::request::DeleteMergedArgs;
use crate::git::config::edit::{ConfigEdit, Key};
use crate::git::refs::{FullName, Referent, name};
use crate::git::repo::Repo;
use crate::git::revision::tracking;
use crate::query::{Branch, Kind, Link, keep_where};
use rustc_hash::FxHashSet;

/// Delete the merged branches as one change.
pub(super) fn run(context: &mut Context, args: &DeleteMergedArgs) -> Result<()> {
    let (repo, inquiry) = (context.repo, &mut context.inquiry);
    let in_use = repo.branches_in_use()?;
    let mut branches = inquiry.select(&args.filter)?;
    branches.retain(|branch| branch.kind == Kind::Local && !in_use.contains_key(&branch.name));
    let standings = inquiry.standings(&branches, Link::Upstream)?;
    let mut answers = Vec::new();
    for (branch, standing) in branches.iter().zip(standings) {
        let merged =
            standing.filter(|standing| standing.divergence.is_some_and(|counts| counts.ahead == 0));
        let is_candidate = merged.map_or(Ok(false), |upstream| {
            pushes_to(repo, branch, &upstream.name).map(|pushes| !pushes)
        })?;
        let opts_out = is_candidate
            && repo.config.bool(bformat!("branch.{}.deletemerged", branch.short_name()))?
                == Some(false);
        if opts_out && !context.quiet {
            repo.reporter.verbatim(bformat!(
                "Skipping '{}' (branch.{}.deleteMerged is false)\n",
                branch.short_name(),
                branch.short_name()
            ));
        }
        answers.push(is_candidate && !opts_out);
    }
    keep_where(&mut branches, answers);

    let candidates: FxHashSet<&FullName> = branches.iter().map(|branch| &branch.name).collect();
    let mut needed = FxHashSet::default();
    for (survivor, _) in
        repo.refs.ids(name::HEADS)?.iter().filter(|(name, _)| !candidates.contains(name))
    {
        needed.extend(
            tracking::upstream(repo, name::without_kind(survivor))?
                .filter(|upstream| candidates.contains(upstream)),
        );
    }
    let mut change = Change::default();
    for kept in branches.iter().filter(|branch| needed.contains(&branch.name)) {
        if inquiry
            .tracked(kept, Link::Upstream)?
            .is_some_and(|upstream| candidates.contains(&upstream) && !needed.contains(&upstream))
        {
            change.config.extend(["merge", "remote"].map(|name| ConfigEdit::SetAll {
                key: Key::new(kept.short_name(), name),
                values: Vec::new(),
            }));
        }
    }
    let mut doomed = Vec::new();
    for branch in
        in_gits_order(&branches).into_iter().filter(|branch| !needed.contains(&branch.name))
    {
        let held = if branch.symref.is_some() {
            repo.refs.target(&branch.name)?
        } else {
            Some(Referent::Object(branch.id))
        };
        doomed.extend(held.map(|held| Removal { name: branch.name.clone(), held }));
    }
    delete_and_report(context, &doomed, change, args.run)
}

/// A branch that pushes to its own upstream looks merged after every pull.
fn pushes_to(repo: &Repo, branch: &Branch, upstream: &FullName) -> Result<bool> {
    let remotes = repo.remotes()?;
    let Some(remote) =
        remotes.branch(branch.short_name()).remote.as_ref().and_then(|remote| remotes.get(remote))
    else {
        return Ok(false);
    };
    let pushed = if remote.push.is_empty() {
        Some(branch.name[..].into())
    } else {
        remote.push.destination(&branch.name)
    };
    Ok(pushed
        .and_then(|pushed| remote.fetch.destination(&pushed))
        .is_some_and(|name| name == **upstream))
}

/// Git reports these branches in the order of a hash table: by FNV-1 hash modulo a size that
/// starts at 64 and quadruples when four fifths full, the latest arrival in a bucket first.
fn in_gits_order(branches: &[Branch]) -> Vec<&Branch> {
    let hash = |branch: &Branch| {
        branch
            .short_name()
            .iter()
            .fold(0x811c_9dc5u32, |hash, &byte| hash.wrapping_mul(0x0100_0193) ^ u32::from(byte))
    };
    let by_bucket = |arrivals: &mut Vec<&Branch>, size: usize| {
        arrivals.reverse();
        arrivals.sort_by_key(|branch| hash(branch) as usize % size);
    };
    let (mut arrivals, mut size) = (Vec::new(), 64);
    for branch in branches {
        arrivals.push(branch);
        if arrivals.len() > size * 80 / 100 {
            by_bucket(&mut arrivals, size);
            size *= 4;
        }
    }
    by_bucket(&mut arrivals, size);
    arrivals
}
