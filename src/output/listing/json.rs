//! A listing's `--json`.

use super::Lines;
use crate::base::{Result, sys};
use crate::git::repo::Repo;
use crate::git::revision;
use crate::output::json::{self, Object};
use crate::query::{Kind, Row, Standing, Tip};

/// The fields that are present only under their filters, because they cost a search.
#[derive(Clone, Copy)]
pub struct Extras {
    pub landed: bool,
    pub likely: bool,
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
        .with_text("worktree", row.worktree.as_ref().map(sys::bytes))
        .with_text("description", row.description.as_ref().map(|text| &text[..]))
        .with("upstream", row.upstream.as_ref().map(|it| upstream(repo, it)).transpose()?);
    if extras.landed {
        object = object.with("landed", row.landed.as_ref().map(Object::from));
    }
    if extras.likely {
        object = object.with("likely", row.likely.as_ref().map(Object::from));
    }
    Ok(object)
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
