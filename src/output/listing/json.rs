//! A listing's `--json`.

use super::Lines;
use crate::base::{Result, sys};
use crate::git::repo::Repo;
use crate::git::revision;
use crate::output::advice;
use crate::output::json::{self, Object};
use crate::query::{Cause, Kind, Parent, Remedy, Restack, Row, Standing, Tip};

/// The fields that are present only under their options, because they cost a search.
#[derive(Clone, Copy)]
pub struct Extras {
    pub landed: bool,
    pub likely: bool,
    pub tree: bool,
}

/// An array with an object for each row.
pub fn render(repo: &Repo, rows: &[Row], extras: Extras) -> Result<Lines> {
    let objects = rows.iter().map(|row| object(repo, row, extras)).collect::<Result<Vec<_>>>()?;
    let mut lines = Lines::default();
    lines.text.extend(json::array(objects).as_bytes());
    lines.end_line();
    Ok(lines)
}

fn object(repo: &Repo, row: &Row, extras: Extras) -> Result<Object> {
    let (branch, tip) = (&row.branch, row.tip.as_ref());
    let kind = match branch.kind {
        Kind::Local => "local",
        Kind::Remote => "remote",
        Kind::Detached => "detached",
    };
    let mut object = Object::default()
        .with_text("name", Some(branch.short_name()))
        .with_text("ref", Some(&branch.name))
        .with("kind", kind)
        .with("current", row.is_current)
        .with("commit", tip.map_or(branch.id, |tip| tip.id).to_string())
        .with_text("subject", tip.map(|tip| &tip.subject[..]))
        .with("author", tip.map(author))
        .with_date("date", tip.and_then(|tip| tip.date))
        .with_text("symref", branch.symref.as_deref())
        .with_text("worktree", row.worktree.as_deref().map(sys::path_bytes).as_deref())
        .with_text("description", row.description.as_ref().map(|text| &text[..]))
        .with("upstream", row.upstream.as_ref().map(|it| upstream(repo, it)).transpose()?);
    if extras.landed {
        object = object.with("landed", row.landed.as_ref().map(Object::from));
    }
    if extras.likely {
        object = object.with("likely", row.likely.as_ref().map(Object::from));
    }
    if extras.tree {
        object = object
            .with("parent", row.parent.as_ref().map(|it| parent(row, it)))
            .with("fork", row.fork.map(|fork| fork.to_string()))
            .with("restack", row.restack.as_ref().map(|it| restack(repo, row, it)).transpose()?);
    }
    Ok(object)
}

fn parent(row: &Row, parent: &Parent) -> Object {
    Object::from(parent)
        .with("ahead", row.distance.map(|counts| counts.ahead))
        .with("behind", row.distance.map(|counts| counts.behind))
}

fn restack(repo: &Repo, row: &Row, restack: &Restack) -> Result<Object> {
    let reason = match restack.cause {
        Cause::ParentMoved => "parent-moved",
        Cause::ParentLanded => "parent-landed",
        Cause::ParentWillMove => "parent-will-move",
    };
    let (command, comment) = match &restack.remedy {
        Remedy::Rebase(rebase) => {
            (Some(bstr::join(" && ", advice::commands(repo, row, restack, rebase)?)), None)
        }
        Remedy::Withheld(harm) => (None, Some(advice::comment(repo, row, restack, harm)?)),
    };
    Ok(Object::default()
        .with("reason", reason)
        .with_text("command", command.as_deref())
        .with_text("comment", comment.as_ref().map(|comment| &comment[..])))
}

fn author(tip: &Tip) -> Object {
    Object::default()
        .with_text("name", Some(&tip.author_name))
        .with_text("email", Some(&tip.author_email))
}

fn upstream(repo: &Repo, standing: &Standing) -> Result<Object> {
    Ok(Object::default()
        .with_text("name", Some(revision::shorten(repo, &standing.name)?))
        .with_text("ref", Some(&standing.name))
        .with("ahead", standing.divergence.map(|counts| counts.ahead))
        .with("behind", standing.divergence.map(|counts| counts.behind))
        .with("gone", standing.divergence.is_none()))
}
