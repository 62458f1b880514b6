//! The commands and comments below a table. Each line can be pasted into a shell as it is.

use super::style;
use crate::base::{Result, sys, words};
use crate::git::repo::Repo;
use crate::query::{Harm, Rebase, Remedy, Restack, Row, State};
use bstr::{BString, ByteSlice};

/// The commands that restack `row`, or the comment that stands in their place.
pub fn restack(repo: &Repo, row: &Row) -> Result<Vec<BString>> {
    let Some(restack) = &row.restack else { return Ok(Vec::new()) };
    match &restack.remedy {
        Remedy::Rebase(rebase) => {
            Ok(commands(repo, row, restack, rebase)?.into_iter().map(words::to_paste).collect())
        }
        Remedy::Withheld(harm) => Ok(vec![words::comment(&comment(repo, row, restack, harm)?)]),
    }
}

/// A comment on how to find out, if the state of any row is unknown.
pub fn about_unknown(repo: &Repo, rows: &[Row]) -> Result<Option<BString>> {
    if rows.iter().all(|row| row.state != Some(State::Unknown)) {
        return Ok(None);
    }
    Ok(Some(words::comment(&bformat!("unknown: {}", style::harmless(&repo.gap()?.describe())))))
}

/// One command, and one more for each commit to skip. Those replay the commits up to the skipped
/// one on a detached HEAD, on which the next command builds.
pub fn commands(
    repo: &Repo,
    row: &Row,
    restack: &Restack,
    rebase: &Rebase,
) -> Result<Vec<BString>> {
    let start = bformat!("{} rebase{}", git(row), options(repo, row)?);
    let branch = row.branch.short_name();
    let dashes = if branch.starts_with(b"-") { " --" } else { "" };
    let (mut onto, mut lines) = (typed(&restack.onto), Vec::new());
    let upstream = match rebase {
        Rebase::Lacking => onto.clone(),
        &Rebase::After { mut fork, ref skipped } => {
            for commit in skipped {
                if commit.parent != fork {
                    let (fork, last) = (repo.short_id(&fork)?, repo.short_id(&commit.parent)?);
                    lines.push(bformat!("{} --onto {} {} {}", start, onto, fork, last));
                    onto = "HEAD".into();
                }
                fork = commit.id;
            }
            repo.short_id(&fork)?.into()
        }
    };
    lines.push(bformat!("{} --onto {}{} {} {}", start, onto, dashes, upstream, typed(branch)));
    Ok(lines)
}

/// Git works on a branch only where that is checked out, if it is.
fn git(row: &Row) -> BString {
    row.other_worktree()
        .map_or("git".into(), |path| bformat!("git -C {}", typed(&sys::path_bytes(path))))
}

/// The options that turn off settings under which a rebase would do something else. Older gits
/// refuse them, so each is given only where its setting may be on.
fn options(repo: &Repo, row: &Row) -> Result<String> {
    let config = &repo.config;
    let has_own_config =
        row.other_worktree().is_some() && config.bool("extensions.worktreeconfig")? == Some(true);
    let depends_on_branch =
        config.entries().iter().any(|entry| entry.key.starts_with(b"includeif.onbranch:"));
    let is_on = |key| config.get(key).is_some_and(|entry| entry.maybe_bool() != Some(false));
    let settings = [
        (" --no-update-refs", is_on("rebase.updaterefs")),
        (" --no-rebase-merges", is_on("rebase.rebasemerges")),
        (" --merge", config.get("rebase.backend").is_some_and(|entry| entry.shown() != b"merge")),
    ];
    let needed =
        settings.into_iter().filter(|&(_, is_on)| is_on || has_own_config || depends_on_branch);
    Ok(needed.map(|(option, _)| option).collect())
}

/// Why no rebase is offered, and what to do instead.
pub fn comment(repo: &Repo, row: &Row, restack: &Restack, harm: &Harm) -> Result<BString> {
    let onto = &restack.onto;
    let words = match harm {
        Harm::Entangled => bformat!(
            "has merged other work, which a rebase would replay too; merge {} into it instead",
            onto
        ),
        Harm::Snapshot => {
            "only keeps an earlier form of its parent, which a rebase would drop".into()
        }
        Harm::MergeHasWork(merge) => bformat!(
            "has work in the merge {}, which a rebase would drop; merge {} into it instead",
            repo.short_id(merge)?,
            onto
        ),
        Harm::Restacked(copy) => {
            bformat!(
                "is restacked already as {}; switch to it and run: git rebase --fork-point {}",
                copy.short(),
                typed(copy.short())
            )
        }
        Harm::CopyIsAhead(copy) => {
            bformat!(
                "lacks commits of {}; switch to it and first run: git merge --ff-only {}",
                copy.short(),
                typed(copy.short())
            )
        }
        Harm::ParentReverted(revert) => {
            bformat!(
                "builds on work that {} reverted; leave it until that lands again",
                repo.short_id(revert)?
            )
        }
        Harm::Bisecting => "is being bisected; when you are done, run: git bisect reset".into(),
        Harm::Rebasing => "is in the middle of a rebase; finish or abort that first".into(),
        Harm::InMissingWorktree => {
            "is checked out in a worktree that is missing; repair or prune that first".into()
        }
    };
    Ok(style::harmless(&bformat!("{} {}", row.branch.short_name(), words)).into())
}

/// `word` for a shell. Bytes that cannot be shown as they are come from `printf`.
pub fn typed(word: &[u8]) -> BString {
    if word.is_utf8() && !word.chars().any(style::is_obeyed) {
        return words::quote(word).into();
    }
    let spelt = |&byte: &u8| match byte.is_ascii_alphanumeric() || byte == b'/' {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    bformat!("\"$(printf '{}')\"", word.iter().map(spelt).collect::<String>())
}
