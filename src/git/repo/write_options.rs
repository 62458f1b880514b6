//! The settings that govern writing.

use super::Repo;
use crate::base::lock::Timeout;
use crate::base::sharing::{Permissions, Sharing};
use crate::base::{Result, files, sys};
use crate::git::refs::{WriteOptions, reftable};

impl Repo {
    /// Read and check them all, before any lock is taken.
    pub fn write_options(&self) -> Result<WriteOptions> {
        let (sharing, durability) = (self.sharing()?, self.settings.durability());
        self.config.bool("core.prefersymlinkrefs")?;
        let mut tables = reftable::TableOptions::new(self.hash());
        let bounded = |key: &str, limit: i64, excess: &str| match self.config.int(key)? {
            Some(value) if !(0..=limit).contains(&value) => Err(fatal!("reftable {}", excess)),
            value => Ok(value.unwrap_or(0)),
        };
        tables.block_size =
            bounded("reftable.blocksize", (1 << 24) - 1, "block size cannot exceed 16MB")? as u32;
        tables.restart_interval =
            bounded("reftable.restartinterval", u16::MAX.into(), "block size cannot exceed 65535")?
                as u16;
        tables.geometric_factor = bounded(
            "reftable.geometricfactor",
            u8::MAX.into(),
            "geometric factor cannot exceed 255",
        )? as u8;
        tables.index_objects = self.config.bool("reftable.indexobjects")?.unwrap_or(true);
        tables.lock_timeout = self.timeout("reftable.locktimeout", 100)?;
        Ok(WriteOptions {
            sharing,
            durability,
            ref_timeout: self.timeout("core.filesreflocktimeout", 100)?,
            packed_timeout: self.timeout("core.packedrefstimeout", 1000)?,
            reftable: reftable::TableOptions { sharing, durability, ..tables },
        })
    }

    /// The time-out that `key` sets.
    pub fn timeout(&self, key: &str, default_millis: i64) -> Result<Timeout> {
        Ok(Timeout::from_millis(self.config.int(key)?.unwrap_or(default_millis)))
    }

    /// The permissions and the owner of what we create.
    pub fn sharing(&self) -> Result<Sharing> {
        let mut owner = None;
        if sys::user::is_root() {
            let directory = &self.location.common_dir;
            let metadata =
                directory.metadata().map_err(|error| files::unreadable(directory, &error))?;
            owner = sys::fs::owner(&metadata).filter(|owner| owner.user != 0);
        }
        Ok(Sharing { permissions: self.permissions()?, owner })
    }

    fn permissions(&self) -> Result<Permissions> {
        let Some(entry) = self.config.get("core.sharedrepository") else {
            return Ok(Permissions::Umask);
        };
        let octal = str::from_utf8(entry.shown())
            .ok()
            .and_then(|digits| u32::from_str_radix(digits, 8).ok());
        Ok(match (entry.shown(), octal) {
            (b"umask", _) | (_, Some(0)) => Permissions::Umask,
            (b"group", _) | (_, Some(1)) => Permissions::AtLeast(0o660),
            (b"all" | b"world" | b"everybody", _) | (_, Some(2)) => Permissions::AtLeast(0o664),
            (_, Some(mode)) if mode & 0o600 == 0o600 => Permissions::Exactly(mode & 0o666),
            (_, Some(mode)) => bail!(
                "problem with core.sharedRepository filemode value (0{}).\nThe owner of files must always have read and write permissions.",
                format!("{mode:03o}")
            ),
            _ if entry.bool()? => Permissions::AtLeast(0o660),
            _ => Permissions::Umask,
        })
    }

    /// Whether updating `name` starts a reflog if it has none.
    pub fn starts_log(&self, name: &[u8]) -> Result<bool> {
        let usual = name == b"HEAD"
            || ["refs/heads/", "refs/remotes/", "refs/notes/"]
                .iter()
                .any(|prefix| name.starts_with(prefix.as_bytes()));
        Ok(match self.config.get("core.logallrefupdates") {
            Some(entry) if entry.is("always") => true,
            Some(entry) => entry.bool()? && usual,
            None => !self.is_bare() && usual,
        })
    }
}
