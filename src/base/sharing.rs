//! Who owns what we create in a repository, and who else may use it.

use super::sys::fs::Ownership;
use super::sys::{self, System};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

const SET_GROUP_ID: u32 = 0o2000;

/// `core.sharedRepository`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Permissions {
    #[default]
    Umask,
    /// These bits are added to what the umask leaves.
    AtLeast(u32),
    Exactly(u32),
}

impl Permissions {
    fn of_file(self, created: u32) -> u32 {
        match self {
            Self::Umask => created,
            Self::AtLeast(bits) => created | bits,
            Self::Exactly(bits) => created & 0o7000 | bits,
        }
    }

    /// Whoever may read a directory may enter it. Its files are to take its group, which FreeBSD
    /// sees to unasked.
    fn of_directory(self, created: u32, system: System) -> u32 {
        if self == Self::Umask {
            return created;
        }
        let mode = self.of_file(created);
        let needs_bit = mode & 0o060 != 0 && system != System::FreeBsd;
        mode | (mode & 0o444) >> 2 | if needs_bit { SET_GROUP_ID } else { 0 }
    }
}

/// The permissions and the owner of what we create.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sharing {
    pub permissions: Permissions,
    /// Set when root works in another user's repository, who must be able to go on afterwards.
    pub owner: Option<Ownership>,
}

impl Sharing {
    /// On Windows a new file takes its access rights from its directory.
    fn changes_nothing(self) -> bool {
        self == Self::default() || System::CURRENT == System::Windows
    }

    /// Give the new `file` its permissions and its owner.
    pub fn apply(self, file: &File) -> io::Result<()> {
        if self.changes_nothing() {
            return Ok(());
        }
        self.give_away(file);
        let metadata = file.metadata()?;
        let old = sys::fs::mode(&metadata);
        let new = match metadata.is_dir() {
            true => self.permissions.of_directory(old, System::CURRENT),
            false => self.permissions.of_file(old),
        };
        if new == old { Ok(()) } else { sys::fs::set_mode(file, new) }
    }

    /// Give `file` its owner. Where root may not, as on some mounts, it stays as git would leave it.
    pub fn give_away(self, file: &File) {
        if let Some(owner) = self.owner {
            let _ = sys::fs::set_owner(file, owner);
        }
    }

    /// Create `path`, which must not exist.
    pub fn create_new(self, path: &Path) -> io::Result<File> {
        let file = sys::fs::create_new(path)?;
        self.apply(&file).inspect_err(|_| drop(sys::fs::remove_file(path)))?;
        Ok(file)
    }

    /// Create `directory` and whatever is missing above it.
    pub fn create_directories(self, directory: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = directory
            .ancestors()
            .take_while(|path| !path.as_os_str().is_empty() && !path.is_dir())
            .collect();
        for path in missing.into_iter().rev() {
            match fs::create_dir(path) {
                Ok(()) if self.changes_nothing() => {}
                Ok(()) => {
                    sys::fs::open_unless_link(path)?.map_or(Ok(()), |made| self.apply(&made))?
                }
                Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
                Err(_) if path.is_dir() => {}
                Err(_) => return Err(ErrorKind::NotADirectory.into()),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_directory_gets_the_set_group_id_bit_except_on_freebsd() {
        let modes = [System::Other, System::MacOs, System::FreeBsd]
            .map(|system| Permissions::AtLeast(0o660).of_directory(0o700, system));
        assert_eq!(modes, [0o2770, 0o2770, 0o770]);
        assert_eq!(Permissions::Exactly(0o600).of_directory(0o755, System::Other), 0o700);
    }
}
