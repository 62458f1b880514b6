//! `alias.branch`, which git itself ignores because it names a built-in.

use crate::base::{Reporter, Result, words};
use crate::git::config::{Config, Loader, Surroundings};
use bstr::BString;

/// A name that is no built-in, under which the real git expands the alias for us.
const STAND_IN: &str = "branch2-alias";

/// What `git branch` expands to.
pub enum Alias {
    /// Serve these arguments.
    Ours(Vec<BString>),
    /// Give these to the real git.
    Git(Vec<BString>),
}

impl Alias {
    /// [`Self::expand`] where no repository could be opened. The user's own config still counts.
    pub fn expand_outside(arguments: &[BString]) -> Result<Option<Self>> {
        let nowhere = Surroundings { git_dir: None, work_tree: None, branch: None };
        let config = Loader::new(nowhere, &Reporter::silent()).load(Vec::new());
        config.map_or(Ok(None), |config| Self::expand(&config, arguments))
    }

    /// What `git branch <arguments>` comes to. `None` if there is no alias.
    pub fn expand(config: &Config, arguments: &[BString]) -> Result<Option<Self>> {
        let is_alias = |key: &[u8]| key == b"alias.branch" || key == b"alias.branch.command";
        let Some(entry) = config.entries().iter().rfind(|entry| is_alias(&entry.key)) else {
            return Ok(None);
        };
        let value = entry.text()?;
        let then =
            |words: Vec<BString>| words.into_iter().chain(arguments.iter().cloned()).collect();
        let by_git = || {
            Self::Git(then(vec![
                "-c".into(),
                bformat!("alias.{}={}", STAND_IN, value),
                STAND_IN.into(),
            ]))
        };
        if value.starts_with(b"!") {
            return Ok(Some(by_git()));
        }
        let words =
            words::split(value).map_err(|fault| fatal!("bad alias.branch string: {}", fault))?;
        let words: Vec<BString> = words.into_iter().map(BString::from).collect();
        Ok(Some(match words.first().map(|first| &first[..]) {
            None => bail!("empty alias for branch"),
            Some(b"branch2") => Self::Ours(then(words[1..].to_vec())),
            Some(b"branch") => Self::Git(then(words)),
            Some(_) => by_git(),
        }))
    }
}
