//! What a clean-up decided, in words for a person and as JSON for a program.

use super::json::{self, Object};
use crate::base::{Result, sys, words};
use crate::git::repo::{Obstacle, Repo};
use crate::query::landed::How;
use crate::query::{Decision, Keep, Landed, Target};
use bstr::BString;
use std::path::Path;

/// Such as "squashed into origin/main at 4e01fac".
pub fn landing(repo: &Repo, landed: &Landed) -> Result<BString> {
    let way = match landed.how {
        How::Merged | How::Squashed => "into",
        How::Rebased => "onto",
    };
    let through = landed.through.as_ref().map(|name| bformat!(", as part of {}", name.short()));
    let (how, at) = (landed.how.word(), repo.short_id(&landed.at)?);
    Ok(bformat!("{} {} {} at {}{}", how, way, landed.target, at, through.unwrap_or_default()))
}

/// The targets' names, with `last` before the last one.
pub fn listed(targets: &[Target], last: &str) -> BString {
    let names: Vec<_> = targets.iter().map(|target| &target.shown).collect();
    match &names[..] {
        [earlier @ .., end] if !earlier.is_empty() => {
            bformat!("{} {} {}", bstr::join(", ", earlier), last, end)
        }
        _ => bstr::concat(names).into(),
    }
}

/// Why the branch stays, without the full stop.
pub fn reason(repo: &Repo, decision: &Decision, keep: &Keep) -> Result<BString> {
    let (branch, targets) = (decision.branch.short_name(), &decision.places);
    Ok(match keep {
        Keep::Target => "it is the target".into(),
        Keep::LocalOfTarget(target) => bformat!("it is the local branch of the target {}", target),
        Keep::Symbolic => "it is a symbolic ref".into(),
        Keep::OptedOut => bformat!("branch.{}.deleteMerged is false", branch),
        Keep::Protected(pattern) => bformat!("protected by '{}' in branch2.protect", pattern),
        Keep::DefaultOf(remote) => bformat!("it is the default branch of {}", remote),
        Keep::NoWorkYet => "just created, with no work yet".into(),
        Keep::Reverted(revert) => {
            let landing = decision.landed.as_ref().map(|it| landing(repo, it)).transpose()?;
            bformat!("{}, but reverted by {}", landing.unwrap_or_default(), repo.short_id(revert)?)
        }
        Keep::OnParent(landed) => {
            bformat!(
                "{}, and has not reached {} from there",
                landing(repo, landed)?,
                listed(targets, "or")
            )
        }
        Keep::Unknown => bformat!("cannot tell whether it is on {}", listed(targets, "or")),
        Keep::GoesOn(side) => bformat!("{} has work that has not landed", side.short()),
        Keep::InUse(path, None) => bformat!("used by worktree at '{}'", path),
        Keep::InUse(path, Some(why)) => {
            bformat!("used by worktree at '{}', which {}", path, why.describe())
        }
        Keep::InMissingWorktree(path) => {
            bformat!("used by a worktree that is missing from '{}'; --worktrees frees it", path)
        }
        Keep::Upstream(other) => bformat!("it is the upstream of {}", other),
        Keep::Elsewhere(landed) => bformat!(
            "{}, but it has not landed on {}",
            landing(repo, landed)?,
            listed(targets, "or")
        ),
        Keep::Likely(likely) => bformat!(
            "likely landed on {} at {}, with changes; see '{}'",
            likely.target,
            repo.short_id(&likely.at)?,
            words::to_paste(bformat!("git branch2 --leftover {}", words::quote(branch)))
        ),
        Keep::Gone => {
            bformat!("its upstream is gone, but it has not landed on {}", listed(targets, "or"))
        }
    })
}

/// The stable word for a reason.
fn word(keep: &Keep) -> &'static str {
    match keep {
        Keep::Target | Keep::LocalOfTarget(_) => "target",
        Keep::Symbolic => "symbolic",
        Keep::OptedOut => "opted-out",
        Keep::Protected(_) | Keep::DefaultOf(_) => "protected",
        Keep::NoWorkYet => "new",
        Keep::Reverted(_) => "reverted",
        Keep::OnParent(_) => "landed-on-parent",
        Keep::Unknown => "unknown",
        Keep::GoesOn(_) => "upstream-has-work",
        Keep::InUse(_, None) | Keep::InMissingWorktree(_) => "worktree",
        Keep::InUse(_, Some(Obstacle::Main)) => "worktree-main",
        Keep::InUse(_, Some(Obstacle::Current)) => "worktree-current",
        Keep::InUse(_, Some(Obstacle::Locked)) => "worktree-locked",
        Keep::InUse(_, Some(Obstacle::Busy)) => "worktree-busy",
        Keep::InUse(_, Some(Obstacle::Modified | Obstacle::HiddenEdit(_))) => "worktree-dirty",
        Keep::InUse(_, Some(Obstacle::Untracked)) => "worktree-untracked",
        Keep::InUse(_, Some(Obstacle::Submodule(_))) => "worktree-submodules",
        Keep::InUse(_, Some(Obstacle::Nested)) => "worktree-nested",
        Keep::InUse(_, Some(Obstacle::Repository(_))) => "worktree-repository",
        Keep::InUse(_, Some(Obstacle::OwnRef(_))) => "worktree-refs",
        Keep::InUse(_, Some(Obstacle::InUse)) => "worktree-in-use",
        Keep::InUse(_, Some(Obstacle::Refused(_))) => "worktree-refused",
        Keep::Upstream(_) => "tracked",
        Keep::Elsewhere(_) => "landed-elsewhere",
        Keep::Likely(_) => "likely",
        Keep::Gone => "gone",
    }
}

/// One decision as JSON. `removed` is the worktree that goes with the branch.
pub fn object(repo: &Repo, decision: &Decision, removed: Option<&Path>) -> Result<json::Object> {
    let Decision { branch, base, landed, keep, .. } = decision;
    let message = match (keep, landed) {
        (Some(keep), _) => Some(reason(repo, decision, keep)?),
        (None, landed) => landed.as_ref().map(|landed| landing(repo, landed)).transpose()?,
    };
    let likely = if let Some(Keep::Likely(likely)) = keep { Some(likely) } else { None };
    let holder = match keep {
        Some(Keep::InUse(path, _) | Keep::InMissingWorktree(path)) => Some(&**path),
        _ => None,
    };
    Ok(Object::default()
        .with_text("name", Some(branch.short_name()))
        .with_text("ref", Some(&branch.name))
        .with("commit", branch.id.to_string())
        .with("action", if keep.is_some() { "keep" } else { "delete" })
        .with("reason", keep.as_ref().map_or("landed", word))
        .with_text("message", message.as_ref().map(|text| &text[..]))
        .with("base", base.as_ref().map(Object::from))
        .with("landed", landed.as_ref().map(Object::from))
        .with("likely", likely.map(Object::from))
        .with_text("worktree", removed.or(holder).map(sys::path_bytes).as_deref())
        .with("worktree_removed", removed.is_some()))
}
