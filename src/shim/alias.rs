//! `alias.branch`, which git itself ignores because it names a built-in.

use crate::base::{Result, words};
use crate::config::Config;
use bstr::BString;

/// A name that is no built-in, under which the real git expands the alias for us.
const STAND_IN: &str = "branch2-alias";

pub enum Alias {
    /// Serve these arguments.
    Ours(Vec<BString>),
    /// Give these to the real git.
    Git(Vec<BString>),
}

impl Alias {
    /// What `git branch <arguments>` comes to. `None` if there is no alias.
    pub fn expand(config: &Config, arguments: &[BString]) -> Result<Option<Self>> {
        let Some(value) = config.text("alias.branch")? else { return Ok(None) };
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
