//! Says why a repository lacks commits or files, and how to fetch them.

use super::Repo;
use crate::base::{Result, files, words};
use bstr::BString;

/// What a repository is missing.
pub struct Gap {
    pub cause: &'static str,
    /// The command that brings it, or that shows the damage.
    pub command: BString,
}

impl Gap {
    /// The cause and the command, without a full stop.
    pub fn describe(&self) -> BString {
        bformat!("{}; run: {}", self.cause, self.command)
    }
}

impl Repo {
    /// The likely reason for an object or a parent that could not be read.
    pub fn gap(&self) -> Result<Gap> {
        let shallow =
            files::read_optional(&self.location.overridable("GIT_SHALLOW_FILE", "shallow"))?;
        let (remotes, mut promisor) =
            (&self.remotes()?.all, self.config.text("extensions.partialclone")?);
        for remote in remotes {
            if self.config.bool(bformat!("remote.{}.promisor", remote.name))? == Some(true) {
                promisor = promisor.or(Some(&remote.name));
            }
        }
        let usual = remotes.iter().find(|remote| remote.name == "origin").or(remotes.first());
        let remote = promisor.or(usual.map(|remote| &remote.name[..])).unwrap_or(b"origin");
        let dashes = if remote.starts_with(b"-") { " --" } else { "" };
        let fetch = |options| bformat!("git fetch {}{} {}", options, dashes, words::quote(remote));
        let (cause, command) =
            match (shallow.is_some_and(|text| !text.is_empty()), promisor.is_some()) {
                (true, true) => (
                    "this clone is shallow and partial",
                    fetch("--unshallow --refetch --no-filter"),
                ),
                (true, false) => ("this clone is shallow", fetch("--unshallow")),
                (false, true) => {
                    ("objects are missing from this partial clone", fetch("--refetch --no-filter"))
                }
                (false, false) => ("objects are missing", "git fsck".into()),
            };
        Ok(Gap { cause, command })
    }
}
