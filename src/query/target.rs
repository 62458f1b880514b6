//! The commit that branches are expected to land on.

use super::{Inquiry, Target};
use crate::base::{Result, words};
use crate::git::refs::{FullName, name};
use crate::git::repo::Repo;
use crate::git::revision;
use bstr::{BString, ByteSlice};

impl Target {
    /// The local branch that is the target, or that stands for it.
    pub fn local_counterpart(&self, repo: &Repo) -> Result<Option<FullName>> {
        let Some(full) = &self.name else { return Ok(None) };
        let Some(remote_branch) = full.strip_prefix(name::REMOTES.as_bytes()) else {
            return Ok(Some(full.clone()));
        };
        let fetched_from = repo
            .remotes()?
            .fetching_into(full)
            .into_iter()
            .map(|(_, source)| FullName::new(source))
            .next();
        Ok(fetched_from.or_else(|| Some(FullName::local(remote_branch.split_once_str("/")?.1))))
    }
}

impl Inquiry<'_> {
    /// The target that `given` names, or else the default.
    pub fn target(&mut self, given: Option<&[u8]>) -> Result<Target> {
        self.optional_target(given)?.ok_or_else(|| {
            fatal!("cannot tell which branch others land on: there is no remote HEAD, 'main' or 'master'")
                .with_trailer(self.repo.hint("Name it, as in --landed=<commit>, or once and for all:\n  git config branch2.target <branch>"))
        })
    }

    /// The same, but `None` where there is no default.
    pub fn optional_target(&mut self, given: Option<&[u8]>) -> Result<Option<Target>> {
        let repo = self.repo;
        let (text, shown) = match given.or(repo.config.text("branch2.target")?) {
            Some(text) => (BString::from(text), text.into()),
            None => match usual_target(repo)? {
                Some(full) => (BString::from(&full[..]), revision::shorten(repo, &full)?.into()),
                None => return Ok(None),
            },
        };
        let Some(commit) = self.named_commit(&text)? else {
            let source = if given.is_some() { "" } else { " (branch2.target)" };
            bail!("the target {}{} is not a commit", words::quote_always(&text), source);
        };
        Ok(Some(Target {
            commit,
            shown,
            name: revision::find_ref(repo, &text)?.map(|found| found.name),
        }))
    }
}

fn usual_target(repo: &Repo) -> Result<Option<FullName>> {
    let remotes = repo.remotes()?;
    let preferred = repo.config.text("checkout.defaultremote")?.into_iter().chain([&b"origin"[..]]);
    let heads = preferred
        .chain(remotes.all.iter().map(|remote| &remote.name[..]))
        .map(|remote| FullName::remote(&bformat!("{}/HEAD", remote)));
    for candidate in heads.chain([FullName::local(b"main"), FullName::local(b"master")]) {
        if let Some(found) = repo.refs.resolve(&candidate)?.filter(|found| found.id.is_some()) {
            return Ok(Some(found.name));
        }
    }
    Ok(None)
}
