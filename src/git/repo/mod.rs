//! A repository as git sees it: its place, config, refs, objects, remotes and worktrees.

mod advice;
mod discover;
mod extensions;
mod gap;
mod identity;
mod location;
pub mod refspec;
pub mod remotes;
mod rewrites;
pub mod settings;
mod status;
pub mod submodules;
mod trust;
mod unused_settings;
mod urls;
mod worktree_state;
pub mod worktrees;
mod write_options;

pub use location::{Location, start_failure};
pub use status::Obstacle;
pub use worktree_state::Activity;

use crate::base::spelling::Accents;
use crate::base::{Reporter, Result, files, sys};
use crate::git::config::{Config, Loader, Surroundings};
use crate::git::history::changed_paths::FilterVersions;
use crate::git::history::{Grafts, History};
use crate::git::objects::Objects;
use crate::git::refs::{Directories, FullName, Refs, Resolved, Setup, name};
use crate::git::text::until;
use bstr::ByteSlice;
use extensions::Extensions;
use gix::hash;
use location::Opened;
use remotes::Remotes;
use settings::Settings;
use std::path::PathBuf;
use std::sync::OnceLock;
use worktrees::KnownWorktrees;

/// Everything beyond the config is read on first use.
pub struct Repo {
    pub location: Location,
    pub config: Config,
    pub settings: Settings,
    pub refs: Refs,
    pub reporter: Reporter,
    extensions: Extensions,
    objects: Lazy<Objects>,
    grafts: Lazy<Grafts>,
    remotes: Lazy<Remotes>,
    worktrees: Lazy<KnownWorktrees>,
}

/// A value, or the error in making it, computed once.
pub struct Lazy<T>(OnceLock<Result<T>>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Lazy<T> {
    /// The value, which `make` makes the first time.
    pub fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        self.0.get_or_init(make).as_ref().map_err(Clone::clone)
    }
}

impl Repo {
    /// Find the repository and move to its top.
    pub fn discover(reporter: &Reporter) -> Result<Self> {
        Self::new(Opened::discover(reporter)?, reporter)
    }

    fn new(Opened { location, extensions, entries }: Opened, reporter: &Reporter) -> Result<Self> {
        let directories = ref_directories(&location, &extensions)?;
        let open = |accents| {
            let (hash, reporter) = (extensions.hash, reporter.clone());
            let setup = Setup { directories: directories.clone(), hash, accents, reporter };
            Refs::open(extensions.refs, setup, &location.git_dir)
        };
        let mut refs = open(Accents::AsGiven);
        let branch =
            || Some(name::as_local(&refs.resolve(&FullName::head()).ok()??.name)?.to_vec());
        let surroundings = Surroundings {
            git_dir: Some(&location.git_dir),
            work_tree: location.work_tree.as_deref(),
            branch: Some(&branch),
        };
        let config = Loader::new(surroundings, reporter).load(entries)?;
        let settings = Settings::read(&config, reporter)?;
        if settings.accents != Accents::AsGiven {
            refs = open(settings.accents);
        }
        Ok(Self {
            settings,
            location,
            config,
            refs,
            extensions,
            reporter: reporter.clone(),
            objects: Lazy::default(),
            grafts: Lazy::default(),
            remotes: Lazy::default(),
            worktrees: Lazy::default(),
        })
    }

    /// The repository's hash function.
    pub fn hash(&self) -> hash::Kind {
        self.extensions.hash
    }

    /// Whether git takes it for bare.
    pub fn is_bare(&self) -> bool {
        self.location.work_tree.is_none() && self.settings.bare != Some(false)
    }

    /// Where this worktree's HEAD leads.
    pub fn head(&self) -> Result<Resolved> {
        self.refs
            .resolve(&FullName::head())?
            .ok_or_else(|| fatal!("failed to resolve HEAD as a valid ref"))
    }

    /// The remotes, and each branch's settings for them.
    pub fn remotes(&self) -> Result<&Remotes> {
        self.remotes.get(|| Remotes::read(&self.config, &self.reporter))
    }

    /// The object database.
    pub fn objects(&self) -> Result<&Objects> {
        self.objects.get(|| {
            unused_settings::check_for_objects(&self.config)?;
            let extra = sys::env("GIT_ALTERNATE_OBJECT_DIRECTORIES")
                .filter(|_| self.location.from_environment);
            let extra = extra.map(|list| path_list(&list)).unwrap_or_default();
            let directory = self.location.overridable("GIT_OBJECT_DIRECTORY", "objects");
            Ok(Objects::open(&directory, &extra, self.hash(), &self.reporter)
                .with_multi_pack_index(self.config.bool("core.multipackindex")? != Some(false))
                .replacing(self.replacements()?))
        })
    }

    /// The grafts and the shallow boundary.
    pub fn grafts(&self) -> Result<&Grafts> {
        self.grafts.get(|| self.read_grafts())
    }

    /// A new view of history. Share one between questions, so that no commit is read twice.
    pub fn history(&self) -> Result<History<'_>> {
        let grafts = self.grafts()?;
        Ok(History::new(
            self.objects()?,
            grafts,
            self.config.bool("core.commitgraph")? != Some(false),
            &self.reporter,
        ))
    }

    /// Which changed-path filters may be read.
    pub fn filter_versions(&self) -> Result<FilterVersions> {
        let reads = self.config.bool("commitgraph.readchangedpaths")? != Some(false);
        Ok(match self.config.int("commitgraph.changedpathsversion")? {
            None if reads => FilterVersions::Any,
            Some(-1) => FilterVersions::Any,
            Some(version @ (1 | 2)) => FilterVersions::Only(version as u32),
            Some(_) | None => FilterVersions::None,
        })
    }

    /// `id` abbreviated as `core.abbrev` asks.
    pub fn short_id(&self, id: &gix::oid) -> Result<Vec<u8>> {
        Ok(self.objects()?.reader().short(id, self.settings.abbrev))
    }
}

fn ref_directories(location: &Location, extensions: &Extensions) -> Result<Directories> {
    Ok(match &extensions.refs_directory {
        None => Directories {
            // Git takes all but its refs from `GIT_COMMON_DIR`.
            shared: match std::env::var_os("GIT_COMMON_DIR") {
                Some(_) => discover::common_dir(&location.git_dir, discover::Variables::Ignored)?
                    .unwrap_or_else(|| location.git_dir.clone()),
                None => location.common_dir.clone(),
            },
            current: location.git_dir.clone(),
        },
        Some(directory) => {
            let shared = files::real_path(&location.common_dir.join(directory));
            let current = location
                .worktree_id()
                .map_or_else(|| shared.clone(), |id| shared.join("worktrees").join(id));
            Directories { shared, current }
        }
    })
}

/// Paths as in `PATH`. One in C-style quotes may hold the separator itself.
fn path_list(mut list: &[u8]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    while !list.is_empty() {
        let plain = until(list, sys::LIST_SEPARATOR);
        let quoted = gix::quote::ansi_c::undo(list.as_bstr()).ok().filter(|_| list[0] == b'"');
        let (path, length) = quoted.unwrap_or((plain.as_bstr().into(), plain.len()));
        paths.extend((!path.is_empty()).then(|| files::real_path(sys::path(&path))));
        list = list.get(length + 1..).unwrap_or_default();
    }
    paths
}
