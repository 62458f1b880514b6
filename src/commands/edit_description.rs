//! `--edit-description`.

use super::upstream::Several;
use super::{Context, names, upstream};
use crate::base::{Error, Result};
use crate::git::config::edit::Key;
use crate::git::refs::FullName;
use crate::git::text::{message::strip_space, until_nul};
use crate::output::terminal::editor;
use bstr::BString;

/// Edit the description of `named`, or of the current branch.
pub(super) fn run(context: &mut Context, named: Option<&BString>) -> Result<()> {
    let repo = context.repo;
    let branch = match named {
        None => context
            .current_branch()?
            .ok_or_else(|| fatal!("cannot give description to detached HEAD"))?,
        Some(text) => names::local(repo, text)?,
    };
    if !repo.refs.exists(&FullName::local(&branch))? {
        let is_unborn = named.is_none() || names::is_unborn(repo, &branch)?;
        return Err(Error::failed(bformat!(
            if is_unborn { "no commit on branch '{}' yet" } else { "no branch named '{}'" },
            branch
        )));
    }
    let (key, comment) = (Key::new(&branch, "description"), &repo.settings.comment);
    let old = repo.config.text(key.full())?;
    let mut text = old.unwrap_or_default().to_vec();
    text.extend((!text.ends_with(b"\n")).then_some(b'\n'));
    for line in [
        "Please edit the description for the branch".into(),
        bformat!("  {}", branch),
        bformat!("Lines starting with '{}' will be stripped.", comment),
    ] {
        text.extend(bformat!("{} {}\n", comment, line).iter());
    }
    let edited = strip_space(
        &editor::edit(repo, &repo.location.git_dir.join("EDIT_DESCRIPTION"), &text)?,
        Some(comment),
    );
    if edited.is_empty() && old.is_none() {
        return Ok(());
    }
    upstream::set_keys(
        context,
        vec![(key, (!edited.is_empty()).then(|| until_nul(&edited).into()))],
        Several::Refuse,
    )
}
