//! Finding the config files and following their includes.

use super::syntax::{BadLine, Token, Tokens};
use super::{Config, Entry, Surroundings, env_bool, expand_path, parameters};
use crate::base::{Reporter, Result, files, glob, programs, sys};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_INCLUDE_DEPTH: usize = 10;

/// The entries of `text` alone, without its includes.
pub fn parse_file(path: &Path, text: &[u8]) -> Result<Vec<Entry>> {
    let file: Arc<Path> = path.into();
    let mut entries = Vec::new();
    for token in Tokens::new(text) {
        match token {
            Ok((Token::Entry { key, value, line }, _)) => {
                entries.push(Entry { key, value, origin: Some((file.clone(), line)) })
            }
            Ok(_) => {}
            Err(BadLine(line)) => bail!("bad config line {} in file {}", line, path),
        }
    }
    Ok(entries)
}

/// Gathers the entries of every scope.
pub struct Loader<'a> {
    surroundings: Surroundings<'a>,
    reporter: &'a Reporter,
    entries: Vec<Entry>,
    /// Entries that count only if some remote's URL matches the pattern.
    if_remote_url: Vec<(Vec<u8>, std::ops::Range<usize>)>,
}

impl<'a> Loader<'a> {
    /// One that judges conditional includes by `surroundings`.
    pub fn new(surroundings: Surroundings<'a>, reporter: &'a Reporter) -> Self {
        Self { surroundings, reporter, entries: Vec::new(), if_remote_url: Vec::new() }
    }

    /// The system's and the user's files, then `local` (the repository's), then the command line.
    pub fn load(mut self, local: Vec<Entry>) -> Result<Config> {
        if env_bool("GIT_CONFIG_NOSYSTEM")? != Some(true) {
            let named = std::env::var_os("GIT_CONFIG_SYSTEM").map(PathBuf::from);
            self.add_file(&named.unwrap_or_else(programs::system_config), Closed::Fatal)?;
        }
        for path in user_configs() {
            self.add_file(&path, Closed::Skipped)?;
        }
        self.add(local, 0)?;
        self.add(parameters::entries()?, 0)?;
        self.settle_remote_conditions().map(Config::new)
    }

    fn add_file(&mut self, path: &Path, closed: Closed) -> Result<()> {
        let error = match sys::fs::read(path) {
            Ok(text) => return self.add(parse_file(path, &text)?, 0),
            Err(error) if files::is_absent(&error) => return Ok(()),
            Err(error) => error,
        };
        let cause = bformat!("unable to access '{}': {}", path, error);
        match error.kind() {
            ErrorKind::PermissionDenied if closed == Closed::Skipped => Ok(()),
            ErrorKind::IsADirectory => {
                self.reporter.warning(cause);
                Err(fatal!("unknown error occurred while reading the configuration files"))
            }
            _ => Err(fatal!("{}", cause)),
        }
    }

    fn add(&mut self, entries: Vec<Entry>, depth: usize) -> Result<()> {
        self.entries.reserve(entries.len());
        for entry in entries {
            let condition = entry
                .within("includeif")
                .filter(|(_, name)| name == b"path")
                .map(|(condition, _)| condition);
            let url_pattern =
                condition.and_then(|condition| condition.strip_prefix(b"hasconfig:remote.*.url:"));
            let file = entry.origin.as_ref().map(|(file, _)| &**file);
            if entry.key == b"include.path"
                || url_pattern.is_some()
                || condition
                    .map_or(Ok(false), |condition| self.surroundings.satisfy(condition, file))?
            {
                let start = self.entries.len();
                self.include(&entry, file, depth)?;
                self.if_remote_url.extend(
                    url_pattern.map(|pattern| (pattern.to_vec(), start..self.entries.len())),
                );
            }
            self.entries.push(entry);
        }
        Ok(())
    }

    fn include(&mut self, entry: &Entry, from: Option<&Path>, depth: usize) -> Result<()> {
        let refuse = |cause: bstr::BString| entry.refuse_line(cause);
        let written = entry
            .value
            .as_ref()
            .ok_or_else(|| refuse("missing value for 'include.path'".into()))?;
        let path = expand_path(written)
            .map_err(|_| refuse(bformat!("could not expand include path '{}'", written)))?;
        let path = match from.and_then(Path::parent) {
            Some(directory) => directory.join(path),
            None if path.has_root() => path,
            None => return Err(refuse("relative config includes must come from files".into())),
        };
        let text = match sys::fs::read(&path) {
            Ok(text) => text,
            Err(error) if files::is_absent(&error) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::IsADirectory => {
                self.reporter.warning(bformat!("unable to access '{}': {}", path, error));
                return Err(refuse("".into()));
            }
            Err(error) => bail!("unable to access '{}': {}", path, error),
        };
        if depth == MAX_INCLUDE_DEPTH {
            bail!(
                "exceeded maximum include depth ({}) while including\n\t{}\nfrom\n\t{}\nThis might be due to circular includes.",
                MAX_INCLUDE_DEPTH,
                path,
                from.unwrap_or("the command line".as_ref())
            );
        }
        self.add(parse_file(&path, &text)?, depth + 1)
    }

    fn settle_remote_conditions(self) -> Result<Vec<Entry>> {
        let Self { mut entries, if_remote_url, .. } = self;
        let is_url =
            |entry: &&Entry| entry.within("remote").is_some_and(|(_, name)| name == b"url");
        let mut dropped = Vec::new();
        for (pattern, range) in if_remote_url {
            if entries[range.clone()].iter().any(|entry| is_url(&entry)) {
                bail!(
                    "remote URLs cannot be configured in file directly or indirectly included by includeIf.hasconfig:remote.*.url"
                );
            }
            if !entries
                .iter()
                .filter(is_url)
                .any(|url| glob::matches_path(&pattern, url.shown(), glob::Case::Exact))
            {
                dropped.push(range);
            }
        }
        let mut places = 0..;
        entries.retain(|_| {
            places.next().is_some_and(|at| !dropped.iter().any(|range| range.contains(&at)))
        });
        Ok(entries)
    }
}

/// What a config file that we may not read means. After `su`, HOME can still be another user's.
#[derive(Clone, Copy, PartialEq)]
enum Closed {
    Fatal,
    Skipped,
}

fn user_configs() -> Vec<PathBuf> {
    match std::env::var_os("GIT_CONFIG_GLOBAL") {
        Some(named) => vec![named.into()],
        None => user_file("config")
            .into_iter()
            .chain(home().map(|home| home.join(".gitconfig")))
            .collect(),
    }
}

/// The file `name` in git's own directory of the user's settings.
pub fn user_file(name: &str) -> Option<PathBuf> {
    let base = std::env::var_os("XDG_CONFIG_HOME").filter(|base| !base.is_empty());
    // Git for Windows prefers this place, if the file is there.
    let roaming =
        std::env::var_os("APPDATA").filter(|_| sys::System::CURRENT == sys::System::Windows);
    let roaming = roaming.map(|data| Path::new(&data).join("Git").join(name));
    if base.is_none() && roaming.as_deref().is_some_and(Path::is_file) {
        return roaming;
    }
    let base = base.map(PathBuf::from).or_else(|| Some(home()?.join(".config")))?;
    Some(base.join("git").join(name))
}

fn home() -> Option<PathBuf> {
    std::env::var_os("HOME").map(files::directory_named)
}
