//! `--json`. `docs/json.md` gives the schema, which only ever gains fields.

use super::tip::{self, Tip};
use super::{Lines, Sink};
use crate::base::{Result, sys};
use crate::git::date;
use crate::git::repo::Repo;
use crate::git::revision;
use crate::query::{Branch, Inquiry, Kind, Link, Standing, Target};
use bstr::ByteSlice;
use serde_json::{Map, Value};

#[derive(Default)]
struct Object(Map<String, Value>);

impl Object {
    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    /// JSON holds only Unicode, so other bytes also go, in hex, into a field beside it.
    fn with_text(self, key: &str, text: Option<&[u8]>) -> Self {
        let this = self.with(key, text.map(|text| text.to_str_lossy()));
        match text.filter(|text| !text.is_utf8()) {
            Some(text) => this.with(
                &format!("{key}_hex"),
                text.iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
            ),
            None => this,
        }
    }
}

/// With `targets`, each branch also says how it landed on the first that it has landed on.
pub fn render(
    inquiry: &mut Inquiry,
    branches: &[Branch],
    targets: &[&Target],
    sink: Sink,
) -> Result<()> {
    let repo = inquiry.repo;
    let (head, checkouts) = (repo.head()?.name, repo.checkouts()?);
    let (tips, standings) =
        (tip::read_all(repo, branches)?, inquiry.standings(branches, Link::Upstream)?);
    let landings = targets
        .iter()
        .map(|target| inquiry.landings(branches, target))
        .collect::<Result<Vec<_>>>()?;
    let mut lines = Lines::default();
    lines.text.push(b'[');
    for (at, branch) in branches.iter().enumerate() {
        let description = branch
            .as_local()
            .map(|name| repo.config.text(bformat!("branch.{}.description", name)))
            .transpose()?;
        let kind = match branch.kind {
            Kind::Local => "local",
            Kind::Remote => "remote",
            Kind::Detached => "detached",
        };
        let mut object = commit_fields(branch, tips[at].as_ref())
            .with_text("name", Some(branch.short_name()))
            .with_text("ref", Some(&branch.name))
            .with("kind", kind)
            .with("current", branch.name == head)
            .with_text("symref", branch.symref.as_ref().map(|name| &name[..]))
            .with_text("worktree", checkouts.get(&branch.name[..]).map(sys::bytes))
            .with_text("description", description.flatten())
            .with(
                "upstream",
                standings[at].as_ref().map(|standing| upstream(repo, standing)).transpose()?,
            );
        if !targets.is_empty() {
            let landed = targets
                .iter()
                .zip(&landings)
                .find_map(|(target, landings)| Some((target, landings[at]?)));
            let verdict = |(target, landing): (&&Target, crate::query::landed::Landing)| {
                Object::default()
                    .with("how", landing.how.word())
                    .with("commit", landing.at.to_string())
                    .with_text("target", Some(&target.shown))
                    .0
            };
            object = object.with("landed", landed.map(verdict));
        }
        lines.text.extend((at > 0).then_some(b','));
        lines.end_line();
        lines.text.extend(Value::Object(object.0).to_string().as_bytes());
    }
    lines.text.extend(if branches.is_empty() { &b"]"[..] } else { b"\n]" });
    lines.end_line();
    sink(lines)
}

fn commit_fields(branch: &Branch, tip: Option<&Tip>) -> Object {
    let author = |tip: &Tip| {
        Object::default()
            .with_text("name", Some(&tip.author_name))
            .with_text("email", Some(&tip.author_email))
            .0
    };
    let date = tip.and_then(|tip| tip.date).and_then(|(time, zone)| {
        let mut text = Vec::new();
        date::Format::iso_strict().write(&mut text, time, zone).ok().map(|()| text)
    });
    Object::default()
        .with("commit", tip.map_or(branch.id, |tip| tip.id).to_string())
        .with_text("subject", tip.map(|tip| &tip.subject[..]))
        .with("author", tip.map(author))
        .with_text("date", date.as_deref())
}

fn upstream(repo: &Repo, standing: &Standing) -> Result<Map<String, Value>> {
    let object = Object::default()
        .with_text("name", Some(revision::shorten(repo, &standing.name)?))
        .with_text("ref", Some(&standing.name))
        .with("ahead", standing.divergence.map(|counts| counts.ahead))
        .with("behind", standing.divergence.map(|counts| counts.behind))
        .with("gone", standing.divergence.is_none());
    Ok(object.0)
}
