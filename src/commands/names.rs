//! Checking the names that the user gives for branches.

use crate::base::{Error, Result};
use crate::cli::request::{Force, Namespace};
use crate::git::refs::{FullName, Referent, name};
use crate::git::repo::Repo;
use crate::git::revision::{self, Allowed};
use bstr::BString;

/// The short name of the local branch that `text` means.
pub fn local(repo: &Repo, text: &[u8]) -> Result<BString> {
    revision::expand(repo, text, Allowed::Local)
}

/// The full name, and whether a branch may be given it.
pub fn checked(repo: &Repo, text: &[u8]) -> Result<(FullName, bool)> {
    let short = local(repo, text)?;
    let full = FullName::local(&short);
    let is_valid = !text.starts_with(b"-") && short != "HEAD" && name::is_valid(&full);
    Ok((full, is_valid))
}

/// `error`, with git's pointer to the rules for names.
pub fn with_syntax_advice(repo: &Repo, error: Error) -> Error {
    repo.advice("refSyntax", "See 'git help check-ref-format'")
        .map_or_else(|other| other, |advice| error.with_trailer(advice))
}

/// A branch that is about to be written.
pub struct Destination {
    pub name: FullName,
    /// What it holds now. A dangling symbolic ref holds something and yet does not exist.
    pub old: Option<Referent>,
    pub exists: bool,
}

impl Destination {
    /// Refuses only an invalid name.
    pub fn unchecked(repo: &Repo, text: &[u8]) -> Result<Self> {
        let (name, true) = checked(repo, text)? else {
            return Err(with_syntax_advice(repo, fatal!("'{}' is not a valid branch name", text)));
        };
        let old = repo.refs.target(&name)?;
        Ok(Self { exists: old.is_some() && repo.refs.exists(&name)?, old, name })
    }

    /// Refuses an existing branch without force, and one in use even with it.
    pub fn new(repo: &Repo, text: &[u8], force: Force) -> Result<Self> {
        Self::of_move(repo, text, force, None)
    }

    /// The same, where another spelling of the `source` is no obstacle.
    pub fn of_move(
        repo: &Repo,
        text: &[u8],
        force: Force,
        source: Option<&FullName>,
    ) -> Result<Self> {
        let this = Self::unchecked(repo, text)?;
        if this.exists && force == Force::No {
            bail!("a branch named '{}' already exists", this.short());
        }
        if !this.exists {
            return Ok(this);
        }
        let in_use = repo.branches_in_use()?;
        let is_source = source.is_some_and(|source| repo.refs.store().is_alias(source, &this.name));
        if let Some(used) =
            if is_source { in_use.exactly(&this.name) } else { in_use.get(&this.name) }
        {
            bail!(
                "cannot force update the branch '{}' used by worktree at '{}'",
                this.short(),
                used.worktree.path
            );
        }
        Ok(this)
    }

    /// The name without `refs/heads/`.
    pub fn short(&self) -> &[u8] {
        self.name.short()
    }
}

/// Whether a branch that does not exist is one that a worktree is about to start.
pub fn is_unborn(repo: &Repo, branch: &[u8]) -> Result<bool> {
    Ok(repo.branches_in_use()?.contains_key(&FullName::local(branch)))
}

/// The branch in `namespace` that `text` means.
pub fn in_namespace(repo: &Repo, text: &[u8], namespace: Namespace) -> Result<FullName> {
    Ok(match namespace {
        Namespace::Local => FullName::local(&local(repo, text)?),
        Namespace::Remote => FullName::remote(&revision::expand(repo, text, Allowed::Remote)?),
    })
}
