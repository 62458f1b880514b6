//! The user's own directories, the shells' start-up files, and where `man` looks.

use crate::base::sys::System;
use crate::base::{Result, programs, sys};
use std::path::{Path, PathBuf};

/// The user's directories, by the XDG rules.
pub(super) struct Home {
    pub root: PathBuf,
    pub data: PathBuf,
    pub config: PathBuf,
}

/// A variable that holds a relative path counts as unset.
fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).map(PathBuf::from).filter(|path| path.has_root())
}

/// The absolute paths in a variable such as `PATH`.
pub(super) fn listed(name: &str) -> Vec<PathBuf> {
    let list = std::env::var_os(name).unwrap_or_default();
    std::env::split_paths(&list).filter(|path| path.has_root()).collect()
}

/// `$XDG_DATA_HOME`, or its default, which on Windows is `%LOCALAPPDATA%`.
pub(super) fn data() -> Option<PathBuf> {
    let on_windows = variable("LOCALAPPDATA").filter(|_| System::CURRENT == System::Windows);
    variable("XDG_DATA_HOME")
        .or(on_windows)
        .or_else(|| Some(variable("HOME")?.join(".local/share")))
}

/// zsh's start-up file, to name in a message.
pub(super) fn zsh_start_up() -> PathBuf {
    variable("ZDOTDIR").unwrap_or("~".into()).join(".zshrc")
}

/// The same for fish.
pub(super) fn fish_start_up() -> PathBuf {
    variable("XDG_CONFIG_HOME").unwrap_or("~/.config".into()).join("fish/config.fish")
}

/// The same for tcsh, which reads `.cshrc` only if there is no `.tcshrc`.
pub(super) fn csh_start_up() -> PathBuf {
    let has_own = variable("HOME").is_some_and(|home| home.join(".tcshrc").exists());
    if has_own { "~/.tcshrc" } else { "~/.cshrc" }.into()
}

impl Home {
    /// Fails without `HOME`.
    pub fn find() -> Result<Self> {
        let (Some(root), Some(data)) = (variable("HOME"), data()) else {
            bail!("HOME is not set to an absolute path, so there is no place for the files");
        };
        let config = variable("XDG_CONFIG_HOME").unwrap_or_else(|| root.join(".config"));
        Ok(Self { root, data, config })
    }

    /// The user's directories that `man` searches, best first. It takes `MANPATH`; and unless that
    /// is set and has no empty entry, also `share/man` beside each `bin` on `PATH`.
    pub fn searched_manuals(&self) -> Vec<PathBuf> {
        let mut places = self.named_manuals();
        let named = sys::env("MANPATH").unwrap_or_default();
        if named.split(|&byte| byte == b':').any(<[u8]>::is_empty) {
            places.splice(..0, self.manuals_beside_path());
        }
        places.sort_by_key(|place| *place != self.data.join("man"));
        places
    }

    /// Every directory that an installation may have chosen, each once.
    pub fn possible_manuals(&self) -> Vec<PathBuf> {
        let cargo = variable("CARGO_HOME").unwrap_or_else(|| self.root.join(".cargo"));
        let usual = vec![self.data.join("man"), cargo.join("share/man")];
        let mut places = [usual, self.named_manuals(), self.manuals_beside_path()].concat();
        places.sort();
        places.dedup();
        places
    }

    fn named_manuals(&self) -> Vec<PathBuf> {
        let is_own =
            |place: &PathBuf| place.starts_with(&self.root) || place.starts_with(&self.data);
        listed("MANPATH").into_iter().filter(is_own).collect()
    }

    /// The one beside our executable comes first. Another tool's directory is not ours to add to.
    fn manuals_beside_path(&self) -> Vec<PathBuf> {
        let has_us = |bin: &Path| bin.join(programs::OUR_NAME).exists();
        let is_users = |bin: &PathBuf| {
            let prefix = bin.parent().unwrap_or(bin);
            let is_cargos = sys::user::owns(&prefix.join(".crates.toml"));
            let is_general = prefix == self.root || prefix == self.root.join(".local");
            is_general || (has_us(bin) && (is_cargos || prefix.starts_with(&self.root)))
        };
        let mut bins = listed("PATH");
        bins.retain(|bin| bin.ends_with("bin") && bin.is_dir() && is_users(bin));
        bins.sort_by_key(|bin| !has_us(bin));
        bins.iter().filter_map(|bin| Some(bin.parent()?.join("share/man"))).collect()
    }
}
