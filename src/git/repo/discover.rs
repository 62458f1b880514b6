//! Finding the repository from the working directory and the environment.

use super::trust;
use crate::base::{Reporter, Result, bytes, files, sys};
use crate::git::config::env_bool;
use bstr::ByteSlice;
use std::io::Read;
use std::path::{Path, PathBuf};

const LARGEST_GIT_FILE: u64 = 1 << 20;

/// Whether the variables that point at a repository describe this one. They do not describe a
/// submodule.
#[derive(Clone, Copy, PartialEq)]
pub enum Variables {
    Apply,
    Ignored,
}

/// How a repository was found.
pub enum Found {
    /// By `GIT_DIR`.
    Named(PathBuf),
    /// As `<top>/.git`, a directory or a file that points to one.
    InWorkTree { top: PathBuf, pointed_to: Option<PathBuf> },
    /// The working directory is this git directory, or lies in it.
    Bare(PathBuf),
}

/// The repository that a command started in `cwd` is about.
pub fn find(cwd: &Path, reporter: &Reporter) -> Result<Found> {
    if let Some(named) = std::env::var_os("GIT_DIR").map(PathBuf::from) {
        let git_dir = if named.is_file() { read_git_file(&named)? } else { named };
        if git_dir.as_os_str().is_empty() || !is_git_dir(&git_dir, Variables::Apply)? {
            bail!("not a git repository: '{}'", git_dir);
        }
        return Ok(Found::Named(git_dir));
    }
    let ceiling = ceiling(cwd);
    let one_filesystem = env_bool("GIT_DISCOVERY_ACROSS_FILESYSTEM")? != Some(true);
    for directory in cwd.ancestors().take_while(|&directory| Some(directory) != ceiling.as_deref())
    {
        if directory != cwd && one_filesystem && sys::fs::device(directory) != sys::fs::device(cwd)
        {
            bail!(
                "not a git repository (or any parent up to mount point {})\n\
                 Stopping at filesystem boundary (GIT_DISCOVERY_ACROSS_FILESYSTEM not set).",
                directory
            );
        }
        let dot_git = directory.join(".git");
        let pointed_to = match dot_git.metadata() {
            Ok(metadata) if metadata.is_file() => Some(read_git_file(&dot_git)?),
            Ok(metadata) if !metadata.is_dir() => bail!("not a regular file: '{}'", dot_git),
            Ok(_) if is_git_dir(&dot_git, Variables::Apply)? => None,
            Err(error) if !files::is_absent(&error) => bail!("error reading '{}'", dot_git),
            _ if is_git_dir(directory, Variables::Apply)? => {
                trust::check_bare(directory, reporter)?;
                trust::check_owner(&[directory], reporter)?;
                return Ok(Found::Bare(directory.to_owned()));
            }
            _ => continue,
        };
        let owned: Vec<&Path> =
            [directory, &dot_git].into_iter().chain(pointed_to.as_deref()).collect();
        trust::check_owner(&owned, reporter)?;
        return Ok(Found::InWorkTree { top: directory.to_owned(), pointed_to });
    }
    bail!("not a git repository (or any of the parent directories): .git")
}

/// The nearest directory above `cwd` that the search must not enter.
fn ceiling(cwd: &Path) -> Option<PathBuf> {
    let list = std::env::var_os("GIT_CEILING_DIRECTORIES")?;
    // After an empty entry, links are not resolved: that can be slow.
    let mut resolve = true;
    let real = std::env::split_paths(&list).filter_map(|entry| {
        resolve &= !entry.as_os_str().is_empty();
        Some(entry)
            .filter(|entry| entry.has_root())
            .map(|entry| if resolve { files::real_path(&entry) } else { entry })
    });
    real.filter(|entry| cwd != entry && cwd.starts_with(entry))
        .max_by_key(|entry| entry.as_os_str().len())
}

/// The git directory that a `.git` file points to.
pub fn read_git_file(path: &Path) -> Result<PathBuf> {
    if path.metadata().is_ok_and(|metadata| metadata.len() > LARGEST_GIT_FILE) {
        bail!("too large to be a .git file: '{}'", path);
    }
    let line = match sys::fs::read(path) {
        Ok(text) => text.trim_end_with(|end| end == '\n' || end == '\r').to_vec(),
        Err(error) => bail!("error opening '{}': {}", path, error),
    };
    let git_dir = match line.strip_prefix(b"gitdir: ") {
        None => bail!("invalid gitfile format: {}", path),
        Some([]) => bail!("no path in gitfile: {}", path),
        Some(git_dir) => path.with_file_name("").join(sys::path(git_dir)),
    };
    if !is_git_dir(&git_dir, Variables::Ignored)? {
        bail!("gitfile does not point to a valid repository: {}", path);
    }
    Ok(files::real_path(&git_dir))
}

/// The directory that all worktrees share, if it is not `git_dir` itself.
pub fn common_dir(git_dir: &Path, variables: Variables) -> Result<Option<PathBuf>> {
    if let Some(named) =
        std::env::var_os("GIT_COMMON_DIR").filter(|_| variables == Variables::Apply)
    {
        return Ok(Some(files::directory_named(named)));
    }
    let line = files::read_line(&git_dir.join("commondir"))?;
    Ok(line.map(|line| files::real_path(&git_dir.join(sys::path(&line)))))
}

/// Whether `path` has what git looks for in a repository.
pub fn is_git_dir(path: &Path, variables: Variables) -> Result<bool> {
    if !has_head(&path.join("HEAD")) {
        return Ok(false);
    }
    let common = common_dir(path, variables)?.unwrap_or_else(|| path.to_owned());
    let objects = std::env::var_os("GIT_OBJECT_DIRECTORY")
        .map_or_else(|| common.join("objects"), PathBuf::from);
    Ok(sys::fs::is_executable(&objects) && sys::fs::is_executable(&common.join("refs")))
}

fn has_head(path: &Path) -> bool {
    let mut start = [0; 255];
    match sys::fs::open_unless_link(path) {
        Ok(None) => path.read_link().is_ok_and(|link| link.starts_with("refs")),
        Ok(Some(mut file)) => {
            file.read(&mut start).is_ok_and(|_| match start.strip_prefix(b"ref:") {
                Some(name) => bytes::trim_start(name).starts_with(b"refs/"),
                None => start[..40].iter().all(u8::is_ascii_hexdigit),
            })
        }
        Err(_) => false,
    }
}
