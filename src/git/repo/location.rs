//! Where a repository's parts are.
//!
//! Like git, we move to the top of the work tree and spell paths from there. Messages, hooks and
//! relative paths in the config then mean what they mean to git.

use super::discover::{self, Found, Variables};
use super::extensions::Extensions;
use crate::base::{Error, Reporter, Result, files, sys};
use crate::git::config::{self, Entry, env_bool};
use crate::git::text::until;
use std::path::{Path, PathBuf};

/// The directories of a repository.
pub struct Location {
    pub git_dir: PathBuf,
    pub common_dir: PathBuf,
    /// Absolute, with links resolved.
    pub work_tree: Option<PathBuf>,
    /// The directory that the user is in, from the top of the work tree.
    pub prefix: PathBuf,
    /// False for a submodule, which the variables that point at a repository do not describe.
    pub from_environment: bool,
    /// Whether a child process needs `GIT_DIR` to find this repository.
    must_be_named: bool,
}

/// A repository that was found, with what its own config files say.
pub struct Opened {
    pub location: Location,
    pub extensions: Extensions,
    pub entries: Vec<Entry>,
}

fn read_entries(path: &Path) -> Result<Vec<Entry>> {
    match sys::fs::read(path) {
        Ok(text) => config::parse_file(path, &text),
        Err(error) if files::is_absent(&error) => Ok(Vec::new()),
        Err(error) => Err(fatal!("unable to access '{}': {}", path, error)),
    }
}

fn enter(directory: &Path) -> Result<()> {
    std::env::set_current_dir(directory)
        .map_err(|error| fatal!("cannot change to '{}': {}", directory, error))
}

/// Only the last part of a work tree's path may be missing.
fn work_tree_at(path: &Path) -> Result<PathBuf> {
    let missing =
        path.ancestors().skip(1).map_while(|above| Some((above, above.metadata().err()?)));
    match missing.last() {
        Some((above, error)) => {
            Err(fatal!("Invalid path '{}': {}", files::real_path(above), error))
        }
        None => Ok(files::real_path(path)),
    }
}

impl Opened {
    /// Find the repository, and move to its top.
    pub fn discover(reporter: &Reporter) -> Result<Self> {
        let cwd = sys::fs::current_dir()
            .map_err(|error| fatal!("Unable to read current working directory: {}", error))?;
        let mut here = cwd.clone();
        let (git_dir, implied_top) = match discover::find(&cwd, reporter)? {
            Found::Named(git_dir) => {
                (git_dir, (env_bool("GIT_IMPLICIT_WORK_TREE")? != Some(false)).then(|| cwd.clone()))
            }
            Found::InWorkTree { top, pointed_to: Some(git_dir) } => (git_dir, Some(top)),
            Found::InWorkTree { top, .. } => {
                enter(&top)?;
                here.clone_from(&top);
                (".git".into(), Some(top))
            }
            Found::Bare(directory) => (if directory == cwd { ".".into() } else { directory }, None),
        };
        let (mut opened, own_entries) = Self::at(git_dir, Variables::Apply)?;
        let own = |key: &str| {
            opened.entries[own_entries.clone()].iter().rfind(|entry| entry.key == key.as_bytes())
        };
        let is_bare = own("core.bare").map(Entry::bool).transpose()? == Some(true);
        let configured = own("core.worktree").map(Entry::text).transpose()?;
        let location = &mut opened.location;
        location.work_tree = match (std::env::var_os("GIT_WORK_TREE"), configured) {
            (Some(named), _) if named.is_empty() => bail!("The empty string is not a valid path"),
            (Some(named), _) => Some(work_tree_at(&cwd.join(named))?),
            (None, Some(_)) if is_bare => {
                reporter.warning("core.bare and core.worktree do not make sense");
                None
            }
            (None, Some(configured)) => {
                let path = location.git_dir.join(sys::path(configured));
                if let (true, Err(error)) = (!sys::path(configured).has_root(), path.metadata()) {
                    bail!("cannot chdir to '{}': {}", configured, error);
                }
                Some(work_tree_at(&path)?)
            }
            (None, None) => implied_top.filter(|_| !is_bare),
        };
        let top = location.work_tree.as_deref().filter(|top| cwd.starts_with(top)).unwrap_or(&cwd);
        location.prefix = cwd.strip_prefix(top).unwrap_or(&cwd).to_owned();
        if top != here {
            (location.git_dir, location.common_dir) =
                (files::real_path(&location.git_dir), files::real_path(&location.common_dir));
            enter(top)?;
        }
        location.must_be_named =
            location.git_dir != Path::new(".git") || std::env::var_os("GIT_DIR").is_some();
        if let Some(storage) = sys::env("GIT_REFERENCE_BACKEND")
            && opened.extensions.use_ref_storage(&storage).is_none()
        {
            bail!("unknown ref storage format: '{}'", until(&storage, b':'));
        }
        Ok(opened)
    }

    /// Open a submodule or another worktree, and stay where we are.
    pub fn other(git_dir: &Path, work_tree: &Path) -> Result<Self> {
        let (mut opened, _) = Self::at(files::real_path(git_dir), Variables::Ignored)?;
        opened.location.work_tree = Some(files::real_path(work_tree));
        Ok(opened)
    }

    /// Also gives the entries that can speak about this worktree.
    fn at(git_dir: PathBuf, variables: Variables) -> Result<(Self, std::ops::RangeFrom<usize>)> {
        let shared = discover::common_dir(&git_dir, variables)?;
        let common_dir = shared.clone().unwrap_or_else(|| git_dir.clone());
        let mut entries = read_entries(&common_dir.join("config"))?;
        let extensions = Extensions::read(&entries)?;
        let own =
            if shared.is_some() && !extensions.worktree_config { entries.len().. } else { 0.. };
        if extensions.worktree_config {
            entries.extend(read_entries(&git_dir.join("config.worktree"))?);
        }
        let location = Location {
            git_dir,
            common_dir,
            work_tree: None,
            prefix: PathBuf::new(),
            from_environment: variables == Variables::Apply,
            must_be_named: true,
        };
        Ok((Self { location, extensions, entries }, own))
    }
}

impl Location {
    /// The path that a variable such as `GIT_OBJECT_DIRECTORY` gives, or else `name` in the
    /// common directory.
    pub fn overridable(&self, variable: &str, name: &str) -> PathBuf {
        std::env::var_os(variable)
            .filter(|_| self.from_environment)
            .map_or_else(|| self.common_dir.join(name), PathBuf::from)
    }

    /// The name of the current worktree under `worktrees/`, unless it is the main one.
    pub fn worktree_id(&self) -> Option<&std::ffi::OsStr> {
        self.git_dir.file_name().filter(|_| self.git_dir != self.common_dir)
    }

    /// Give `command` the directory and variables that git gives its children.
    pub fn introduce(&self, command: &mut std::process::Command) {
        let slash = if self.prefix.as_os_str().is_empty() { "" } else { "/" };
        command.env("GIT_PREFIX", sys::os_str(&bformat!("{}{}", self.prefix, slash)));
        if self.must_be_named {
            command.env("GIT_DIR", sys::os_str(&sys::path_bytes(&self.git_dir)));
        }
        if !self.from_environment {
            for variable in
                ["GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_INDEX_FILE"]
            {
                command.env_remove(variable);
            }
            if let Some(top) = self.work_tree.as_ref().filter(|top| top.is_dir()) {
                command.current_dir(top);
            }
        } else if let Some(top) =
            self.work_tree.as_ref().filter(|_| std::env::var_os("GIT_WORK_TREE").is_some())
        {
            command.env("GIT_WORK_TREE", sys::os_str(&sys::path_bytes(top)));
        }
    }
}

/// Git's line for a child that did not start. It words a failed search of PATH differently.
pub fn start_failure(program: &[u8], error: &std::io::Error) -> bstr::BString {
    if sys::System::CURRENT == sys::System::Windows {
        Error::failed(bformat!("cannot spawn {}: {}", program, error)).rendered()
    } else if program.contains(&b'/') {
        fatal!("cannot exec '{}': {}", program, error).rendered()
    } else {
        Error::failed(bformat!("cannot run {}: {}", program, error)).rendered()
    }
}
