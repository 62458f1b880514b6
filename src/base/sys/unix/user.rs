//! Looking up users and hosts. Any thread may, so only reentrant calls are used.

use crate::base::sys::types::Account;
use bstr::{BString, ByteSlice};
use std::ffi::{CStr, CString, c_char, c_int};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// No password entry is longer; this stops a C library that always asks for more room.
const LARGEST_ENTRY: usize = 1 << 24;

/// Have a static executable look up users and hosts only in the ways that are built in.
fn avoid_lookup_plugins() {
    #[cfg(target_env = "gnu")]
    if super::IS_STATIC {
        unsafe extern "C" {
            fn __nss_configure_lookup(database: *const c_char, services: *const c_char) -> c_int;
        }
        static CONFIGURED: std::sync::Once = std::sync::Once::new();
        CONFIGURED.call_once(|| {
            for (database, services) in [(c"passwd", c"files"), (c"hosts", c"files dns")] {
                // SAFETY: both are C strings, as <nss.h> asks, and every look-up waits for this.
                unsafe { __nss_configure_lookup(database.as_ptr(), services.as_ptr()) };
            }
        });
    }
}

/// The user whose rights we have, as a part of a file's name.
pub fn id() -> String {
    effective_id().to_string()
}

fn effective_id() -> u32 {
    // SAFETY: the call has no arguments and cannot fail.
    unsafe { libc::geteuid() }
}

/// Whether we can give files away.
pub fn is_root() -> bool {
    effective_id() == 0
}

/// Whether `path` is the user's. A link at its end is not followed.
pub fn owns(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|file| file.uid() == effective_id())
}

/// The same as `safe.directory` means it: under `sudo`, what belongs to its caller counts too.
/// The error is what git says of the two users, which on Unix is nothing.
pub fn owns_repository(path: &Path) -> Result<(), BString> {
    let caller = std::env::var("SUDO_UID").ok().filter(|_| is_root());
    let caller = caller.and_then(|id| id.parse().ok());
    let is_callers = || path.symlink_metadata().is_ok_and(|file| Some(file.uid()) == caller);
    if owns(path) || is_callers() { Ok(()) } else { Err(BString::default()) }
}

/// An entry of the password database.
#[derive(Debug, PartialEq)]
struct Entry {
    login: BString,
    comment: BString,
    home: Option<BString>,
}

/// The real user. The full name is the comment's first field, where `&` stands for the login.
pub fn account() -> Option<Account> {
    let Entry { login, comment, .. } = look_up(None)?;
    let mut capitalised = login.clone();
    capitalised.iter_mut().take(1).for_each(u8::make_ascii_uppercase);
    let field = comment.split_str(",").next().unwrap_or_default();
    let full_name = field.replace("&", capitalised).trim_ascii().into();
    Some(Account { login, full_name, email: None })
}

/// The home directory of `user`, by the password database.
pub fn home_of(user: &[u8]) -> Option<BString> {
    look_up(Some(&CString::new(user).ok()?))?.home
}

/// The entry of `login`, or else of the real user.
fn look_up(login: Option<&CStr>) -> Option<Entry> {
    avoid_lookup_plugins();
    let mut texts: Vec<c_char> = vec![0; 1024];
    loop {
        let (start, room, mut found) = (texts.as_mut_ptr(), texts.len(), std::ptr::null_mut());
        // SAFETY: all zeroes is a valid entry, and at most `room` bytes are written. `found` is
        // null or points to `entry`, whose strings are in `texts` and are copied out at once.
        unsafe {
            let mut entry = std::mem::zeroed();
            let status: c_int = match login {
                Some(login) => {
                    libc::getpwnam_r(login.as_ptr(), &mut entry, start, room, &mut found)
                }
                None => libc::getpwuid_r(libc::getuid(), &mut entry, start, room, &mut found),
            };
            if status != libc::ERANGE || room >= LARGEST_ENTRY {
                let text = |field: *const c_char| {
                    (!field.is_null()).then(|| BString::from(CStr::from_ptr(field).to_bytes()))
                };
                return found.as_ref().map(|entry| Entry {
                    login: text(entry.pw_name).unwrap_or_default(),
                    comment: text(entry.pw_gecos).unwrap_or_default(),
                    home: text(entry.pw_dir),
                });
            }
        }
        texts.resize(room * 4, 0);
    }
}

/// This machine's own idea of its name.
pub fn host_name() -> Option<BString> {
    let mut name = [0u8; 256];
    // SAFETY: the length given is less than the buffer's, so a NUL always follows the name.
    let status = unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len() - 1) };
    let name = CStr::from_bytes_until_nul(&name).ok()?;
    (status == 0).then(|| name.to_bytes().into())
}

/// The resolver's canonical name for `host`.
pub fn canonical_host_name(host: &[u8]) -> Option<BString> {
    avoid_lookup_plugins();
    let host = CString::new(host).ok()?;
    // SAFETY: all zeroes is a valid `addrinfo`; the answer is read before it is freed, once.
    unsafe {
        let hints = libc::addrinfo { ai_flags: libc::AI_CANONNAME, ..std::mem::zeroed() };
        let mut found = std::ptr::null_mut();
        if libc::getaddrinfo(host.as_ptr(), std::ptr::null(), &hints, &mut found) != 0 {
            return None;
        }
        let name = (*found).ai_canonname;
        let name = (!name.is_null()).then(|| CStr::from_ptr(name).to_bytes().into());
        libc::freeaddrinfo(found);
        name
    }
}

#[cfg(test)]
mod tests {
    use super::look_up;

    #[test]
    fn threads_that_look_up_different_users_each_get_their_own() {
        std::thread::scope(|scope| {
            for login in [Some(c"root"), Some(c"nobody"), Some(c"daemon"), None] {
                let alone = look_up(login);
                scope.spawn(move || (0..2000).for_each(|_| assert_eq!(look_up(login), alone)));
            }
        });
        assert_eq!(look_up(Some(c"root")).unwrap().login, "root");
        assert_eq!(look_up(Some(c"no such user")), None);
    }
}
