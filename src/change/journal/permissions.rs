//! Keeps the journal as private as the config, whose text it holds: a URL may contain a password.

use crate::base::files;
use crate::base::sys::{self, fs::Ownership};
use std::fs::File;
use std::io;
use std::path::Path;

const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;

/// Who besides its owner can read the config.
#[derive(Clone, Copy)]
pub enum Readers {
    Everyone,
    Group(u32),
    Nobody,
}

impl Readers {
    /// The readers of the file `config`.
    pub fn of(config: &Path) -> io::Result<Self> {
        let metadata = match config.metadata() {
            Err(error) if files::is_absent(&error) => return Ok(Self::Everyone),
            metadata => metadata?,
        };
        // A link can lead into a directory that is closed to others.
        if config.is_symlink() {
            for directory in sys::fs::canonicalize(config)?.ancestors().skip(1) {
                if sys::fs::mode(&directory.metadata()?) & 0o011 != 0o011 {
                    return Ok(Self::Nobody);
                }
            }
        }
        Ok(match sys::fs::mode(&metadata) & 0o044 {
            0o044 => Self::Everyone,
            0o040 => sys::fs::owner(&metadata).map_or(Self::Nobody, |it| Self::Group(it.group)),
            _ => Self::Nobody,
        })
    }

    /// Take away everyone else's access to `file`. None is ever added, since the file may hold
    /// secrets from a time when the config was more private.
    pub fn restrict(self, file: &File) -> io::Result<()> {
        let metadata = file.metadata()?;
        let (mode, owner) = (sys::fs::mode(&metadata), sys::fs::owner(&metadata));
        let set_group = |group| {
            owner.is_some_and(|owner| {
                owner.group == group
                    || sys::fs::set_owner(file, Ownership { group, ..owner }).is_ok()
            })
        };
        let forbidden = match self {
            Self::Everyone => 0,
            Self::Group(group) if set_group(group) => OTHERS,
            Self::Group(_) | Self::Nobody => GROUP | OTHERS,
        };
        if mode & forbidden == 0 { Ok(()) } else { sys::fs::set_mode(file, mode & !forbidden) }
    }
}
