//! The repository's format version and extensions. What we do not know, we refuse.

use crate::base::{Result, sys};
use crate::git::config::Entry;
use crate::git::refs::StoreFormat;
use bstr::{BString, ByteSlice};
use gix::hash;
use std::path::PathBuf;

/// What the repository's own config says of its format.
pub struct Extensions {
    pub hash: hash::Kind,
    pub refs: StoreFormat,
    /// Where the refs are, if not in the git directory.
    pub refs_directory: Option<PathBuf>,
    pub worktree_config: bool,
    pub submodule_path_config: bool,
}

impl Extensions {
    /// `entries` are those of the repository's own file, without includes.
    pub fn read(entries: &[Entry]) -> Result<Self> {
        let mut this = Self {
            hash: hash::Kind::Sha1,
            refs: StoreFormat::Files,
            refs_directory: None,
            worktree_config: false,
            submodule_path_config: false,
        };
        let version = entries
            .iter()
            .rfind(|entry| entry.key == b"core.repositoryformatversion")
            .map(Entry::int)
            .transpose()?;
        let Some(version) = version.filter(|&version| version >= 0) else { return Ok(this) };
        let (mut unknown, mut needing_version_1) = (Vec::new(), Vec::new());
        for (name, entry) in entries
            .iter()
            .filter_map(|entry| Some((entry.key.strip_prefix(b"extensions.")?, entry)))
        {
            let invalid = || {
                entry.refuse_line(bformat!(
                    "invalid value for '{}': '{}'",
                    entry.key,
                    entry.shown()
                ))
            };
            let hash = || match entry.text_on_line()? {
                b"sha1" => Ok(hash::Kind::Sha1),
                b"sha256" => Ok(hash::Kind::Sha256),
                _ => Err(invalid()),
            };
            match name {
                b"noop" => continue,
                b"preciousobjects" => {
                    entry.bool()?;
                    continue;
                }
                b"partialclone" => {
                    entry.text_on_line()?;
                    continue;
                }
                b"worktreeconfig" => {
                    this.worktree_config = entry.bool()?;
                    continue;
                }
                b"noop-v1" => {}
                b"relativeworktrees" => _ = entry.bool()?,
                b"objectformat" => this.hash = hash()?,
                b"compatobjectformat" => _ = hash()?,
                b"refstorage" => this.use_ref_storage(entry.text_on_line()?).ok_or_else(invalid)?,
                b"submodulepathconfig" => this.submodule_path_config = entry.bool()?,
                _ => {
                    unknown.push(name);
                    continue;
                }
            }
            needing_version_1.push(name);
        }
        let found = |names: &[&[u8]]| {
            let list: BString = names.iter().map(|name| bformat!("\n\t{}", name)).collect();
            bformat!("extension{} found:{}", if names.len() == 1 { "" } else { "s" }, list)
        };
        match version {
            0 if !needing_version_1.is_empty() => {
                bail!("repo version is 0, but v1-only {}", found(&needing_version_1))
            }
            1 if !unknown.is_empty() => bail!("unknown repository {}", found(&unknown)),
            0 | 1 => Ok(this),
            _ => bail!("Expected git repo version <= 1, found {}", version),
        }
    }

    /// `value` is `<format>` or `<format>://<directory>`.
    pub fn use_ref_storage(&mut self, value: &[u8]) -> Option<()> {
        let (format, directory) = value.split_once_str("://").unwrap_or((value, b""));
        self.refs = match format {
            b"files" => StoreFormat::Files,
            b"reftable" => StoreFormat::Reftable,
            _ => return None,
        };
        self.refs_directory = (!directory.is_empty()).then(|| sys::path(directory).to_owned());
        Some(())
    }
}
