//! The rules of gitignore(5), gathered on the way down a work tree.

use super::Repo;
use crate::base::{Result, files};
use crate::git::config;
use bstr::ByteSlice;
use gix::glob::pattern::Case;
use gix::glob::{Pattern, wildmatch};
use std::path::Path;
use std::rc::Rc;

/// The patterns that apply in one directory, weakest first.
#[derive(Clone)]
pub struct Ignored {
    lists: Vec<Rc<PatternList>>,
    case: Case,
}

/// Those of one file.
struct PatternList {
    directory: Vec<u8>,
    patterns: Vec<Pattern>,
}

impl Ignored {
    /// The user's and the repository's patterns.
    pub fn everywhere(repo: &Repo) -> Result<Self> {
        let ignores_case = repo.config.bool("core.ignorecase")? == Some(true);
        let mut this = Self {
            lists: Vec::new(),
            case: if ignores_case { Case::Fold } else { Case::Sensitive },
        };
        let users = repo.config.path("core.excludesfile")?.or_else(|| config::user_file("ignore"));
        for file in users.into_iter().chain([repo.location.common_dir.join("info/exclude")]) {
            this.add(b"", &file)?;
        }
        Ok(this)
    }

    /// Add those of `file`, for the paths that start with `directory`.
    pub fn add(&mut self, directory: &[u8], file: &Path) -> Result<()> {
        let Some(text) = files::read_optional(file)? else { return Ok(()) };
        let lines = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&text).lines();
        let patterns = lines.filter(|line| !line.starts_with(b"#")).filter_map(|line| {
            let trimmed = line.trim_end_with(|last| last == ' ');
            let keeps_blank = trimmed.ends_with(b"\\") && trimmed.len() < line.len();
            Pattern::from_bytes(&line[..trimmed.len() + usize::from(keeps_blank)])
        });
        self.lists.push(Rc::new(PatternList {
            directory: directory.into(),
            patterns: patterns.collect(),
        }));
        Ok(())
    }

    /// Whether the last pattern that matches `path` ignores it.
    pub fn has(&self, path: &[u8], kind: std::fs::FileType) -> bool {
        let deciding = self.lists.iter().rev().find_map(|list| {
            let PatternList { directory, patterns } = &**list;
            let path = path[directory.len()..].as_bstr();
            let name_at = path.rfind_byte(b'/').map(|slash| slash + 1);
            let mode = wildmatch::Mode::NO_MATCH_SLASH_LITERAL;
            patterns.iter().rfind(|pattern| {
                pattern.matches_repo_relative_path(
                    path,
                    name_at,
                    Some(kind.is_dir()),
                    self.case,
                    mode,
                )
            })
        });
        deciding.is_some_and(|pattern| !pattern.is_negative())
    }
}
